#include "format/columns.h"

/* Rows and masks are compared a word at a time, so both are followed by this much to spare. */
enum {
    WORD = sizeof(uint64_t)
};

static vkt_packed_shape *find_shape(vkt_column_packer *packer, uint32_t spelling, size_t size)
{
    uint32_t *slot = &packer->slots[(spelling * 97 + size) % VKT_SHAPE_SLOTS];
    vkt_packed_shape *shape = *slot ? &packer->shapes.items[*slot - 1] : NULL;
    if (VKT_LIKELY(shape && shape->spelling == spelling && shape->size == size))
        return shape;

    size_t mask_size = size <= VKT_MAX_SHAPE_SIZE ? size + WORD : 0;
    uint8_t *mask = vkt_bytes_room(&packer->masks, mask_size);
    if (!mask || !VKT_TRY_RESERVE(packer->shapes, packer->shapes.count + 1))
        return NULL;
    memset(mask, 0, mask_size);
    shape = &packer->shapes.items[packer->shapes.count++];
    *shape = (vkt_packed_shape){.spelling = spelling,
                                .size = (uint32_t)size,
                                .first = (uint32_t)packer->rows.count,
                                .differences = (uint32_t)packer->masks.count};
    packer->masks.count += mask_size;
    if (mask_size)
        *slot = (uint32_t)packer->shapes.count;
    return shape;
}

static inline uint64_t load_word(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, WORD);
    return word;
}

void vkt_columns_add(vkt_column_packer *packer, uint32_t spelling, const uint8_t *payload,
                     size_t size)
{
    vkt_packed_shape *shape = find_shape(packer, spelling, size);
    uint8_t *row = vkt_bytes_room(&packer->rows, size + WORD);
    if (!shape || !row) {
        packer->rows.failed = true;
        return;
    }
    packer->rows.count += size;
    vkt_bytes_add_varint(&packer->order, (uint64_t)(shape - packer->shapes.items));
    if (!shape->count++) {
        memcpy(row, payload, size);
        return;
    }
    const uint8_t *first = packer->rows.items + shape->first;
    uint8_t *mask = packer->masks.items + shape->differences;
    size_t at = 0;
    for (; at + WORD <= size; at += WORD) {
        uint64_t word = load_word(payload + at);
        uint64_t differences = load_word(mask + at) | (word ^ load_word(first + at));
        memcpy(row + at, &word, WORD);
        memcpy(mask + at, &differences, WORD);
    }
    for (; at < size; at++) {
        row[at] = payload[at];
        mask[at] |= payload[at] ^ first[at];
    }
}

/* Turns the shape's mask into the list of places that vary, and describes the shape in `out`. */
static void describe_shape(vkt_column_packer *packer, vkt_packed_shape *shape, vkt_bytes *out)
{
    uint8_t *mask = packer->masks.items + shape->differences;
    for (uint32_t at = 0; shape->count > 1 && at < shape->size; at++)
        if (mask[at])
            mask[shape->varying_count++] = (uint8_t)at;
    vkt_bytes_add_varint(out, shape->spelling);
    vkt_bytes_add_varint(out, shape->size);
    vkt_bytes_add_varint(out, shape->count);
    vkt_bytes_add_varint(out, shape->varying_count);
    vkt_bytes_add(out, mask, shape->varying_count);
    vkt_bytes_add(out, packer->rows.items + shape->first, shape->size);

    size_t columns_size = (size_t)shape->varying_count * shape->count;
    shape->columns = out->count;
    shape->previous = shape->first;
    if (vkt_bytes_room(out, columns_size))
        out->count += columns_size;
}

static void fill_columns(vkt_column_packer *packer, uint8_t *out)
{
    const uint8_t *rows = packer->rows.items;
    vkt_span order = vkt_span_of(packer->order.items, packer->order.count);
    for (uint32_t at = 0; vkt_span_left(&order);) {
        vkt_packed_shape *shape = &packer->shapes.items[vkt_span_varint(&order)];
        const uint8_t *row = rows + at, *previous = rows + shape->previous;
        const uint8_t *varying = packer->masks.items + shape->differences;
        uint8_t *column = out + shape->columns + shape->next_row++;
        size_t stride = shape->count, count = shape->varying_count;
        shape->previous = at;
        at += shape->size;
        for (size_t i = 0; i < count; i++)
            column[i * stride] = (uint8_t)(row[varying[i]] - previous[varying[i]]);
    }
}

void vkt_columns_pack(vkt_column_packer *packer, vkt_bytes *out)
{
    out->failed |= packer->rows.failed || packer->order.failed;
    if (!packer->shapes.count || out->failed)
        return;
    vkt_bytes_add_varint(out, packer->shapes.count);
    VKT_EACH (shape, packer->shapes)
        describe_shape(packer, shape, out);
    vkt_bytes_add(out, packer->order.items, packer->order.count);
    if (!out->failed)
        fill_columns(packer, out->items);
    packer->rows.count = packer->masks.count = packer->order.count = packer->shapes.count = 0;
    memset(packer->slots, 0, sizeof packer->slots);
}

void vkt_columns_free_packer(vkt_column_packer *packer)
{
    VKT_ARRAY_FREE(packer->rows);
    VKT_ARRAY_FREE(packer->masks);
    VKT_ARRAY_FREE(packer->order);
    VKT_ARRAY_FREE(packer->shapes);
}

static bool read_shape(vkt_span *span, vkt_shape_cursor *shape)
{
    uint64_t spelling = vkt_span_varint(span), size = vkt_span_varint(span);
    uint64_t count = vkt_span_varint(span), varying_count = vkt_span_varint(span);
    if (!spelling || spelling >= VKT_SPELLING_LIMIT || vkt_spelling_is_note((uint32_t)spelling) ||
        count > vkt_span_left(span) || varying_count > size ||
        (count > 1 && size > VKT_MAX_SHAPE_SIZE))
        return false;
    *shape = (vkt_shape_cursor){.spelling = (uint32_t)spelling,
                                .command = vkt_spelling_command((uint32_t)spelling),
                                .flags = vkt_spelling_flags((uint32_t)spelling),
                                .size = (uint32_t)size,
                                .count = (uint32_t)count,
                                .left = (uint32_t)count,
                                .varying_count = (uint32_t)varying_count};
    if (shape->command && !(shape->flags & VKT_IS_RECORDED))
        return false;
    shape->varying = vkt_span_take(span, varying_count);
    shape->row = (uint8_t *)vkt_span_take(span, size);
    shape->column = vkt_span_take(span, varying_count * count);
    for (uint32_t i = 0; !span->failed && i < varying_count; i++)
        if (shape->varying[i] >= size)
            return false;
    return !span->failed;
}

bool vkt_columns_open(vkt_column_reader *reader, uint8_t *section, size_t size)
{
    enum {
        LEAST_SHAPE_SIZE = 5
    };
    vkt_span span = vkt_span_of(section, size);
    uint64_t count = size ? vkt_span_varint(&span) : 0;
    reader->shapes.count = 0;
    if (count > size / LEAST_SHAPE_SIZE)
        return false;
    for (; reader->shapes.count < count; reader->shapes.count++)
        if (!VKT_TRY_RESERVE(reader->shapes, reader->shapes.count + 1) ||
            !read_shape(&span, &reader->shapes.items[reader->shapes.count]))
            return false;
    reader->order = span;
    return !span.failed;
}
