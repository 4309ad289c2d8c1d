#include "format/container/columns.h"

enum {
    /* Rows and masks are compared a word at a time, so both are followed by this much to spare. */
    WORD = sizeof(uint64_t),
    BATCH_SIZE = 64,
    MOST_BATCHED_BYTES = 4 << 20, /* in a reader; further shapes are rebuilt a record at a time */
};

static __attribute__((noinline)) vkt_packed_shape *
add_shape(vkt_column_packer *packer, uint32_t *slot, uint32_t spelling, size_t size)
{
    if (!VKT_TRY_RESERVE(packer->shapes, packer->shapes.count + 1))
        return NULL;
    vkt_packed_shape *shape = &packer->shapes.items[packer->shapes.count++];
    *shape = (vkt_packed_shape){
        .spelling = spelling, .size = (uint32_t)size, .first = (uint32_t)packer->rows.count};
    if (size <= VKT_MAX_SHAPE_SIZE)
        *slot = (uint32_t)packer->shapes.count;
    return shape;
}

/* Each batch is as large as those before it together, so that rare shapes waste little room. */
static __attribute__((noinline)) bool add_batch(vkt_column_packer *packer, vkt_packed_shape *shape)
{
    uint32_t capacity = VKT_MIN(VKT_MAX(shape->count, 1), BATCH_SIZE);
    size_t size = (size_t)capacity * shape->size;
    if (!vkt_bytes_room(&packer->rows, size + WORD) ||
        !VKT_TRY_RESERVE(packer->batches, packer->batches.count + 1))
        return false;
    shape->batch = (uint32_t)packer->batches.count++;
    shape->next = (uint32_t)packer->rows.count;
    packer->batches.items[shape->batch] =
        (vkt_row_batch){(uint32_t)(shape - packer->shapes.items), shape->next, 0, capacity};
    packer->rows.count += size;
    return true;
}

static bool has_room(const vkt_column_packer *packer, const vkt_packed_shape *shape)
{
    return shape->count &&
           packer->batches.items[shape->batch].count < packer->batches.items[shape->batch].capacity;
}

void vkt_columns_add(vkt_column_packer *packer, uint32_t spelling, const uint8_t *payload,
                     size_t size)
{
    uint32_t *slot = &packer->slots[(spelling * 97 + size) % VKT_SHAPE_SLOTS];
    vkt_packed_shape *shape = *slot ? &packer->shapes.items[*slot - 1] : NULL;
    if (!shape || shape->spelling != spelling || shape->size != size)
        shape = add_shape(packer, slot, spelling, size);
    if (!shape || (!has_room(packer, shape) && !add_batch(packer, shape))) {
        packer->rows.failed = true;
        return;
    }
    vkt_row_batch *batch = &packer->batches.items[shape->batch];
    uint8_t *row = packer->rows.items + shape->next;
    shape->next += (uint32_t)size;
    shape->count++;
    batch->count++;
    vkt_bytes_add_varint(&packer->order, batch->shape);
    memcpy(row, payload, size);
}

static inline uint64_t load_word(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, WORD);
    return word;
}

static bool find_differences(vkt_column_packer *packer)
{
    packer->masks.count = 0;
    VKT_EACH (shape, packer->shapes) {
        shape->mask = (uint32_t)packer->masks.count;
        packer->masks.count += shape->count > 1 ? shape->size + WORD : 0;
    }
    if (!vkt_bytes_room(&packer->masks, 0))
        return false;
    memset(packer->masks.items, 0, packer->masks.count);
    VKT_EACH (batch, packer->batches) {
        const vkt_packed_shape *shape = &packer->shapes.items[batch->shape];
        const uint8_t *rows = packer->rows.items + batch->start;
        uint8_t *mask = packer->masks.items + shape->mask;
        for (size_t at = 0, size = shape->size; shape->count > 1 && at < size; at += WORD) {
            uint64_t first = load_word(packer->rows.items + shape->first + at);
            uint64_t differences = load_word(mask + at);
            for (size_t i = 0; i < batch->count; i++)
                differences |= load_word(rows + i * size + at) ^ first;
            memcpy(mask + at, &differences, WORD);
        }
    }
    return true;
}

/* Turns the shape's mask into the list of places that vary, and describes the shape in `out`. */
static void describe_shape(vkt_column_packer *packer, vkt_packed_shape *shape, vkt_bytes *out)
{
    uint8_t *mask = packer->masks.items + shape->mask;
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

static void fill_columns(vkt_column_packer *packer, const vkt_row_batch *batch, uint8_t *out)
{
    vkt_packed_shape *shape = &packer->shapes.items[batch->shape];
    size_t size = shape->size, count = batch->count;
    for (size_t i = 0; i < shape->varying_count; i++) {
        const uint8_t *bytes = packer->rows.items + packer->masks.items[shape->mask + i];
        uint8_t *column = out + shape->columns + i * shape->count,
                previous = bytes[shape->previous];
        bytes += batch->start;
#pragma GCC unroll 4
        for (size_t row = 0; row < count; row++) {
            uint8_t byte = bytes[row * size];
            column[row] = (uint8_t)(byte - previous);
            previous = byte;
        }
    }
    shape->columns += count;
    shape->previous = batch->start + (batch->count - 1) * shape->size;
}

void vkt_columns_pack(vkt_column_packer *packer, vkt_bytes *out)
{
    out->failed |= packer->rows.failed || packer->order.failed || !find_differences(packer);
    if (!packer->shapes.count || out->failed)
        return;
    vkt_bytes_add_varint(out, packer->shapes.count);
    VKT_EACH (shape, packer->shapes)
        describe_shape(packer, shape, out);
    vkt_bytes_add(out, packer->order.items, packer->order.count);
    for (size_t i = 0; i < packer->batches.count && !out->failed; i++)
        fill_columns(packer, &packer->batches.items[i], out->items);
    packer->rows.count = packer->order.count = packer->shapes.count = packer->batches.count = 0;
    memset(packer->slots, 0, sizeof packer->slots);
}

void vkt_columns_free_packer(vkt_column_packer *packer)
{
    VKT_ARRAY_FREE(packer->rows);
    VKT_ARRAY_FREE(packer->masks);
    VKT_ARRAY_FREE(packer->order);
    VKT_ARRAY_FREE(packer->shapes);
    VKT_ARRAY_FREE(packer->batches);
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
                                .batch_size = 1,
                                .varying_count = (uint32_t)varying_count};
    if (shape->command && !(shape->flags & VKT_IS_RECORDED))
        return false;
    shape->varying = vkt_span_take(span, varying_count);
    shape->row = shape->batch = (uint8_t *)vkt_span_take(span, size);
    shape->column = vkt_span_take(span, varying_count * count);
    for (uint32_t i = 0; !span->failed && i < varying_count; i++)
        if (shape->varying[i] >= size)
            return false;
    return !span->failed;
}

static bool make_batches(vkt_column_reader *reader, size_t wanted)
{
    size_t left = VKT_MIN(wanted, MOST_BATCHED_BYTES);
    uint8_t *room = vkt_bytes_room(&reader->batches, left);
    if (!room)
        return false;
    VKT_EACH (shape, reader->shapes) {
        uint32_t count = VKT_MIN(shape->count, BATCH_SIZE);
        if (count < 2 || (size_t)count * shape->size > left)
            continue;
        shape->batch = room;
        shape->batch_size = count;
        for (; count; count--, room += shape->size, left -= shape->size)
            memcpy(room, shape->row, shape->size);
    }
    return true;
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
    size_t wanted = 0;
    for (; reader->shapes.count < count; reader->shapes.count++) {
        if (!VKT_TRY_RESERVE(reader->shapes, reader->shapes.count + 1))
            return false;
        vkt_shape_cursor *shape = &reader->shapes.items[reader->shapes.count];
        if (!read_shape(&span, shape))
            return false;
        if (shape->count > 1 && wanted < MOST_BATCHED_BYTES)
            wanted += (size_t)VKT_MIN(shape->count, BATCH_SIZE) * shape->size;
    }
    reader->order = span;
    return !span.failed && make_batches(reader, wanted);
}

void vkt_columns_free_reader(vkt_column_reader *reader)
{
    VKT_ARRAY_FREE(reader->shapes);
    VKT_ARRAY_FREE(reader->batches);
}

bool vkt_columns_refill(vkt_shape_cursor *shape)
{
    size_t count = VKT_MIN(shape->left, shape->batch_size), size = shape->size;
    if (!count)
        return false;
    for (size_t i = 0; i < shape->varying_count; i++) {
        const uint8_t *column = shape->column + i * shape->count;
        uint8_t *bytes = shape->batch + shape->varying[i], byte = shape->row[shape->varying[i]];
#pragma GCC unroll 4
        for (size_t row = 0; row < count; row++)
            bytes[row * size] = byte += column[row];
    }
    shape->row = shape->batch;
    shape->column += count;
    shape->left -= (uint32_t)count;
    shape->ready = (uint32_t)count - 1;
    return true;
}
