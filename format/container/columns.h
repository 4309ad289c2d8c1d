/* The recorded section of a chunk: vkCmd* records, turned into columns.
 *
 * Records of one spelling and size have a shape. Only the bytes that vary within a shape are
 * stored, each as a column of differences from the record before. LZ4 then sees counters as runs,
 * and a field that repeats with each frame is not broken up by its noisy neighbours. */
#pragma once

#include "format/codec/wire.h"

enum {
    VKT_MAX_SHAPE_SIZE = 256, /* a larger record has a shape to itself */
    VKT_SHAPE_SLOTS = 4096,
};

typedef struct vkt_packed_shape {
    uint32_t spelling, size, count;
    uint32_t first, next; /* where its first record is in `rows`, and where the next one goes */
    uint32_t batch;       /* its newest */
    /* While it is packed. */
    uint32_t mask; /* where the OR of each record's XOR with the first is in `masks` */
    uint32_t varying_count, previous;
    size_t columns; /* where the next batch starts in the output's first column */
} vkt_packed_shape;

/* Records of one shape that lie side by side in `rows`, so that tight loops can make columns. */
typedef struct vkt_row_batch {
    uint32_t shape, start, count, capacity;
} vkt_row_batch;

/* {0} is empty. Never aborts. */
typedef struct vkt_column_packer {
    vkt_bytes rows, masks, order;
    VKT_ARRAY(vkt_packed_shape) shapes;
    VKT_ARRAY(vkt_row_batch) batches;
    uint32_t slots[VKT_SHAPE_SLOTS]; /* a shape's number + 1; a collision only costs a new shape */
} vkt_column_packer;

/* A failure sets `rows.failed`. */
void vkt_columns_add(vkt_column_packer *packer, uint32_t spelling, const uint8_t *payload,
                     size_t size);

/* Appends the section to `out`, and empties the packer. */
void vkt_columns_pack(vkt_column_packer *packer, vkt_bytes *out);
void vkt_columns_free_packer(vkt_column_packer *packer);

typedef struct vkt_shape_cursor {
    uint8_t *row; /* the current record */
    uint32_t spelling, command, flags, size;
    uint32_t ready;         /* records after `row` */
    uint8_t *batch;         /* room for `batch_size` records, which are rebuilt together */
    const uint8_t *varying; /* places in a record */
    const uint8_t *column;  /* the next batch's start in the first column */
    uint32_t batch_size, count, left, varying_count;
} vkt_shape_cursor;

/* {0} is ready to be opened. */
typedef struct vkt_column_reader {
    VKT_ARRAY(vkt_shape_cursor) shapes;
    vkt_span order;
    vkt_bytes batches;
} vkt_column_reader;

/* `section` is changed as it is read. False where it is malformed or memory runs out. */
bool vkt_columns_open(vkt_column_reader *reader, uint8_t *section, size_t size);
void vkt_columns_free_reader(vkt_column_reader *reader);

/* Makes `row` the first of the shape's next batch. False where it has no more records. */
bool vkt_columns_refill(vkt_shape_cursor *shape);

/* The shape whose `row` is now the next record; NULL, from then on, where the section is
 * malformed. */
static inline const vkt_shape_cursor *vkt_columns_next(vkt_column_reader *reader)
{
    uint64_t number = VKT_LIKELY(reader->order.at < reader->order.end && *reader->order.at < 0x80)
                          ? *reader->order.at++
                          : vkt_span_varint(&reader->order);
    vkt_shape_cursor *shape = number < reader->shapes.count && !reader->order.failed
                                  ? &reader->shapes.items[number]
                                  : NULL;
    if (VKT_LIKELY(shape && shape->ready)) {
        shape->ready--;
        shape->row += shape->size;
    } else if (!shape || !vkt_columns_refill(shape)) {
        reader->order.failed = true;
        return NULL;
    }
    return shape;
}
