/* Writes the live descriptors of a region. */
#include "replay/descriptors/state.h"

#include <string.h>

typedef struct filling {
    const vkt_descriptor_region *region;
    const VktBindingPlace *live; /* NULL for a heap */
    bool may_be_in_use;
    void (*before_replacing)(void *context);
    void *context;
} filling;

static bool is_replaced(const uint8_t *old, const uint8_t *bytes, uint64_t size)
{
    return memcmp(old, bytes, size) != 0 && (old[0] || memcmp(old, old + 1, size - 1) != 0);
}

/* The program changed what the host wrote only when no work read it. A transfer waits for such work
 * on the device, which the host does not. */
static void put(filling *fill, uint64_t offset, const uint8_t *bytes, uint64_t size, bool is_moved)
{
    const vkt_descriptor_region *region = fill->region;
    if (!size || offset >= region->size)
        return;
    size = VKT_MIN(size, region->size - offset);
    if (offset < vkt_end_of(region->heap.reserved_offset, region->heap.reserved_size) &&
        region->heap.reserved_offset < offset + size)
        return;
    if (is_moved && fill->may_be_in_use && is_replaced(region->bytes + offset, bytes, size)) {
        fill->before_replacing(fill->context);
        fill->may_be_in_use = false;
    }
    memcpy(region->bytes + offset, bytes, size);
}

static void put_in_set(void *context, const vkt_array_element *element)
{
    filling *fill = context;
    const vkt_known_descriptor *descriptor = element->descriptor;
    if (!descriptor || !descriptor->live)
        return;
    bool is_moved = element->is_moved || !fill->region->watches;
    vkt_descriptor_parts parts = vkt_descriptor_parts_of(fill->live, element->index);
    uint32_t first =
        parts.sizes[1] ? VKT_MIN(parts.sizes[0], descriptor->live_size) : descriptor->live_size;
    put(fill, parts.offsets[0], descriptor->live, first, is_moved);
    put(fill, parts.offsets[1], descriptor->live + first, descriptor->live_size - first, is_moved);
}

/* Shaders may read a heap's other bytes as data. */
static void put_in_heap(void *context, const vkt_array_element *element)
{
    const vkt_known_descriptor *descriptor = element->descriptor;
    uint64_t offset = (uint64_t)element->index * VKT_HEAP_STEP;
    if (descriptor && descriptor->live)
        put(context, offset, descriptor->live, descriptor->live_size, element->is_moved);
    else
        put(context, offset, element->bytes, VKT_HEAP_STEP, element->is_moved);
}

static void put_inline_block(filling *fill, const vkt_descriptor_memory *memory,
                             const vkt_descriptor_array *block)
{
    uint8_t bytes[256];
    for (uint32_t done = 0; done < block->count; done += sizeof bytes) {
        uint32_t size = VKT_MIN(block->count - done, sizeof bytes);
        uint64_t offset = block->place.offset + done;
        vkt_buffer_bytes_read(&memory->bytes, block->buffer, offset, bytes, size);
        put(fill, fill->live->offset + done, bytes, size,
            vkt_buffer_bytes_age(&memory->bytes, block->buffer, offset, size).moved);
    }
}

static void fill_set(filling *fill, const vkt_descriptor_memory *memory, const vkt_resource *buffer)
{
    const vkt_descriptor_region *region = fill->region;
    for (uint32_t i = 0; i < region->layout->count; i++) {
        const VktBindingPlace *place = &region->layout->places[i];
        vkt_descriptor_array array = vkt_descriptor_array_of(buffer, region->offset, place);
        fill->live = &region->layout->live[i];
        if (place->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            put_inline_block(fill, memory, &array);
        else if (region->watches)
            vkt_array_watch_look(&region->watches[i], memory, &array, put_in_set, fill);
        else
            vkt_descriptor_array_read(memory, &array, 0, array.count, put_in_set, fill);
    }
}

static void clear(const vkt_descriptor_region *region)
{
    const vkt_heap *heap = &region->heap;
    uint64_t begin = VKT_MIN(heap->reserved_offset, region->size);
    uint64_t end = VKT_MIN(vkt_end_of(heap->reserved_offset, heap->reserved_size), region->size);
    memset(region->bytes, 0, begin);
    memset(region->bytes + end, 0, region->size - end);
}

void vkt_region_fill(vkt_replay *replay, const vkt_translated_commands *commands,
                     const vkt_descriptor_region *region, void (*before_replacing)(void *context),
                     void *context)
{
    const vkt_descriptor_memory *memory = replay->translation->memory;
    bool may_be_in_use = region->is_shared || commands->is_simultaneous;
    const vkt_resource *buffer =
        vkt_objects_find(memory->objects, VK_OBJECT_TYPE_BUFFER, region->buffer);
    if (!buffer || !region->bytes)
        return;
    if (!region->filled_for)
        clear(region);
    filling fill = {region, NULL, may_be_in_use && region->filled_for, before_replacing, context};
    if (region->layout) {
        fill_set(&fill, memory, buffer);
        return;
    }
    if (region->stream) {
        uint8_t *bytes = vkt_arena_alloc(&replay->arena, region->size, 1);
        if (vkt_stream_translate(replay, commands->device, region, bytes))
            put(&fill, 0, bytes, region->size,
                vkt_buffer_bytes_age(&memory->bytes, buffer, region->offset, region->size).moved);
        return;
    }
    vkt_descriptor_array array = vkt_descriptor_array_of_heap(
        buffer, region->offset, region->size,
        region->heap_kind == VKT_HEAP_OF_SAMPLERS ? VKT_SAMPLER_DESCRIPTOR_TYPES
                                                  : VKT_RESOURCE_DESCRIPTOR_TYPES);
    vkt_array_watch_look(region->watches, memory, &array, put_in_heap, &fill);
}
