/* The recorded section of a chunk: vkCmd* records, turned into columns.
 *
 * Records of one spelling and size have a shape. Only the bytes that vary within a shape are
 * stored, each as a column of differences from the record before. LZ4 then sees counters as runs,
 * and a field that repeats with each frame is not broken up by its noisy neighbours. */
#pragma once

#include "format/wire.h"

enum {
    VKT_MAX_SHAPE_SIZE = 256, /* a larger record has a shape to itself */
    VKT_SHAPE_SLOTS = 4096,
};

typedef struct vkt_packed_shape {
    uint32_t spelling, size, count;
    uint32_t first, previous; /* where those records are in `rows` */
    uint32_t differences;     /* where the OR of each record's XOR with the first is in `masks` */
    uint32_t varying_count, next_row;
    size_t columns; /* where they start in the output */
} vkt_packed_shape;

/* {0} is empty. Never aborts. */
typedef struct vkt_column_packer {
    vkt_bytes rows, masks, order;
    VKT_ARRAY(vkt_packed_shape) shapes;
    uint32_t slots[VKT_SHAPE_SLOTS]; /* a shape's number + 1; a collision only costs a new shape */
} vkt_column_packer;

/* A failure sets `rows.failed`. */
void vkt_columns_add(vkt_column_packer *packer, uint32_t spelling, const uint8_t *payload,
                     size_t size);

/* Appends the section to `out`, and empties the packer. */
void vkt_columns_pack(vkt_column_packer *packer, vkt_bytes *out);
void vkt_columns_free_packer(vkt_column_packer *packer);

typedef struct vkt_shape_cursor {
    uint8_t *row;           /* the current record, changed in place */
    const uint8_t *varying; /* places in `row` */
    const uint8_t *column;  /* the next record's byte in the first column */
    uint32_t spelling, command, flags, size, count, left, varying_count;
} vkt_shape_cursor;

typedef struct vkt_column_reader {
    VKT_ARRAY(vkt_shape_cursor) shapes;
    vkt_span order;
} vkt_column_reader;

/* `section` is changed as it is read. False where it is malformed or memory runs out. */
bool vkt_columns_open(vkt_column_reader *reader, uint8_t *section, size_t size);

/* The shape whose `row` is now the next record; NULL where the section is malformed. */
static inline const vkt_shape_cursor *vkt_columns_next(vkt_column_reader *reader)
{
    uint64_t number = VKT_LIKELY(reader->order.at < reader->order.end && *reader->order.at < 0x80)
                          ? *reader->order.at++
                          : vkt_span_varint(&reader->order);
    if (number >= reader->shapes.count || reader->order.failed ||
        !reader->shapes.items[number].left)
        return NULL;
    vkt_shape_cursor *shape = &reader->shapes.items[number];
    uint8_t *row = shape->row;
    const uint8_t *column = shape->column++, *varying = shape->varying;
    size_t stride = shape->count;
    shape->left--;
    for (size_t i = 0, count = shape->varying_count; i < count; i++)
        row[varying[i]] += column[i * stride];
    return shape;
}
