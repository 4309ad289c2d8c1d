#include "model/objects/descriptor_memory/bytes.h"

#include "model/calls/buffer_usage.h"
#include "model/calls/descriptor_memory.h"

#include <string.h>

/* More than any heap of descriptors has. It bounds what one command makes us allocate. */
#define LARGEST_MOVE ((uint64_t)256 << 20)

typedef struct page {
    vkt_bytes_age age;
    uint8_t bytes[VKT_BYTES_PAGE];
} page;

/* Bytes that lie in one page. `memory` is 0 where none is bound. */
typedef struct piece {
    uint64_t memory, offset, size;
} piece;

static piece piece_of_memory(uint64_t memory, uint64_t offset, uint64_t size)
{
    return (piece){memory, offset, VKT_MIN(size, VKT_BYTES_PAGE - offset % VKT_BYTES_PAGE)};
}

/* The first piece of a range that is not empty. */
static piece piece_of_buffer(const vkt_resource *buffer, uint64_t offset, uint64_t size)
{
    VKT_EACH (binding, buffer->bindings) {
        uint64_t within = offset - binding->resource_offset;
        uint64_t length = buffer->is_sparse ? binding->size : buffer->size;
        if (offset >= binding->resource_offset && within < length)
            return piece_of_memory(binding->memory, binding->offset + within,
                                   VKT_MIN(size, length - within));
    }
    return piece_of_memory(0, offset, size);
}

static uint64_t key_of(piece at)
{
    return at.offset / VKT_BYTES_PAGE + 1;
}

static page *find_page(const vkt_buffer_bytes *bytes, piece at)
{
    const vkt_map *pages = vkt_map_get(&bytes->pages_by_memory, at.memory);
    return pages ? vkt_map_get(pages, key_of(at)) : NULL;
}

static void store(vkt_buffer_bytes *bytes, piece at, const uint8_t *data, bool is_move)
{
    static const page zeroes;
    page *to = find_page(bytes, at);
    size_t start = at.offset % VKT_BYTES_PAGE;
    if (!at.memory || !memcmp((to ? to : &zeroes)->bytes + start, data, at.size))
        return;
    if (!to) {
        vkt_map *pages = vkt_map_get(&bytes->pages_by_memory, at.memory);
        if (!pages)
            vkt_map_put(&bytes->pages_by_memory, at.memory, pages = VKT_NEW(vkt_map));
        vkt_map_put(pages, key_of(at), to = VKT_NEW(page));
    }
    memcpy(to->bytes + start, data, at.size);
    to->age.changed = ++bytes->clock;
    if (is_move)
        to->age.moved = bytes->clock;
}

static void write_buffer(vkt_buffer_bytes *bytes, const vkt_resource *buffer, uint64_t offset,
                         const uint8_t *data, uint64_t size, bool is_move)
{
    for (uint64_t done = 0; done < size;) {
        piece at = piece_of_buffer(buffer, offset + done, size - done);
        store(bytes, at, data + done, is_move);
        done += at.size;
    }
}

void vkt_buffer_bytes_read(const vkt_buffer_bytes *bytes, const vkt_resource *buffer,
                           uint64_t offset, void *to, uint64_t size)
{
    for (uint64_t done = 0; done < size;) {
        piece at = piece_of_buffer(buffer, offset + done, size - done);
        const page *from = find_page(bytes, at);
        if (from)
            memcpy((uint8_t *)to + done, from->bytes + at.offset % VKT_BYTES_PAGE, at.size);
        else
            memset((uint8_t *)to + done, 0, at.size);
        done += at.size;
    }
}

vkt_bytes_age vkt_buffer_bytes_age(const vkt_buffer_bytes *bytes, const vkt_resource *buffer,
                                   uint64_t offset, uint64_t size)
{
    vkt_bytes_age newest = {0};
    for (uint64_t done = 0; done < size;) {
        piece at = piece_of_buffer(buffer, offset + done, size - done);
        const page *found = find_page(bytes, at);
        if (found)
            newest = (vkt_bytes_age){VKT_MAX(newest.changed, found->age.changed),
                                     VKT_MAX(newest.moved, found->age.moved)};
        done += at.size;
    }
    return newest;
}

static const vkt_resource *buffer_of(const vkt_objects *objects, uint64_t id)
{
    return vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, id);
}

bool vkt_byte_move_matters(const vkt_objects *objects, const vkt_byte_move *move)
{
    const vkt_resource *buffer = buffer_of(objects, move->destination);
    return buffer && vkt_buffer_usage_of(buffer->buffer_info) &
                         (VKT_TRANSLATED_USAGE | VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
}

void vkt_buffer_bytes_move(vkt_buffer_bytes *bytes, const vkt_objects *objects,
                           const vkt_byte_move *move)
{
    const vkt_resource *to = buffer_of(objects, move->destination);
    const vkt_resource *from = buffer_of(objects, move->source);
    if (!to || move->offset >= to->size || (move->source && !from))
        return;
    uint64_t size = VKT_MIN(VKT_MIN(move->size, to->size - move->offset), LARGEST_MOVE);
    if (move->data) {
        write_buffer(bytes, to, move->offset, move->data, size, true);
        return;
    }
    uint32_t words[VKT_BYTES_PAGE / sizeof(uint32_t)];
    if (!from) {
        size -= size % sizeof *words;
        for (size_t i = 0; i < VKT_COUNT(words); i++)
            words[i] = move->word;
    }
    for (uint64_t done = 0; done < size; done += sizeof words) {
        uint64_t part = VKT_MIN(size - done, sizeof words);
        if (from)
            vkt_buffer_bytes_read(bytes, from, move->source_offset + done, words, part);
        write_buffer(bytes, to, move->offset + done, (const uint8_t *)words, part, true);
    }
}

static void free_pages(vkt_map *pages)
{
    if (!pages)
        return;
    VKT_MAP_EACH (entry, pages)
        free(entry->value);
    vkt_map_free(pages);
    free(pages);
}

void vkt_buffer_bytes_free(vkt_buffer_bytes *bytes)
{
    VKT_MAP_EACH (entry, &bytes->pages_by_memory)
        free_pages(entry->value);
    vkt_map_free(&bytes->pages_by_memory);
}

static void write_memory(vkt_buffer_bytes *bytes, const vkt_args_vktHostWrite *write)
{
    for (uint64_t done = 0; write->pData && done < write->dataSize;) {
        piece at =
            piece_of_memory(VKT_ID(write->memory), write->offset + done, write->dataSize - done);
        store(bytes, at, (const uint8_t *)write->pData + done, false);
        done += at.size;
    }
}

void vkt_buffer_bytes_feed(vkt_buffer_bytes *bytes, const vkt_objects *objects,
                           const vkt_record *record)
{
    if (record->command == VKT_CMD_vktHostWrite) {
        write_memory(bytes, record->args);
    } else if (record->command == VKT_CMD_vktBufferContents) {
        const vkt_args_vktBufferContents *contents = record->args;
        const vkt_resource *buffer = buffer_of(objects, VKT_ID(contents->buffer));
        if (buffer && contents->pData)
            write_buffer(bytes, buffer, contents->offset, contents->pData, contents->dataSize,
                         false);
    } else if (record->command == VKT_CMD_vkFreeMemory) {
        free_pages(vkt_map_remove(&bytes->pages_by_memory,
                                  VKT_ID(VKT_ARGS(record, vkFreeMemory)->memory)));
    }
}
