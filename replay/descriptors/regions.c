/* Which region serves a set or a heap that a command buffer binds. */
#include "replay/descriptors/state.h"

#include <inttypes.h>
#include <string.h>

enum {
    LARGEST_UNSHARED_SET = 16 << 10,
    MOST_UNUSED_SHARED = 16,
};

bool vkt_region_is_moved_to(const vkt_descriptor_region *region, const vkt_byte_move *move)
{
    uint64_t size = region->layout ? region->layout->size : region->size;
    return move->destination == region->buffer && move->offset < vkt_end_of(region->offset, size) &&
           region->offset < vkt_end_of(move->offset, move->size);
}

static uint32_t watch_count(const vkt_descriptor_region *region)
{
    return region->layout ? region->layout->count : 1;
}

void vkt_region_release(vkt_translated_device *device, vkt_descriptor_region *region)
{
    if (--region->references)
        return;
    for (uint32_t i = 0; region->watches && i < watch_count(region); i++)
        vkt_array_watch_free(&region->watches[i]);
    free(region->watches);
    free(region->stream);
    vkt_placed_layout_release(region->layout);
    vkt_set_space_return(&device->space, region->blocks);
    vkt_region_buffer_destroy(device->live, &region->own_buffer);
    free(region);
}

void vkt_regions_unshare(vkt_translated_device *device, uint64_t buffer)
{
    size_t kept = 0;
    VKT_EACH (region, device->shared) {
        if (buffer && (*region)->buffer != buffer)
            device->shared.items[kept++] = *region;
        else
            vkt_region_release(device, *region);
    }
    device->shared.count = kept;
}

static void drop_oldest_unused(vkt_translated_device *device)
{
    size_t unused = 0, kept = 0;
    VKT_EACH (region, device->shared)
        unused += (*region)->references == 1;
    VKT_EACH (region, device->shared) {
        if ((*region)->references == 1 && unused-- > MOST_UNUSED_SHARED)
            vkt_region_release(device, *region);
        else
            device->shared.items[kept++] = *region;
    }
    device->shared.count = kept;
}

static vkt_descriptor_region *find_shared(const vkt_translated_device *device,
                                          const vkt_descriptor_region *wanted)
{
    VKT_EACH (item, device->shared) {
        vkt_descriptor_region *region = *item;
        if (region->buffer == wanted->buffer && region->offset == wanted->offset &&
            region->layout == wanted->layout && region->heap_kind == wanted->heap_kind &&
            !memcmp(&region->heap, &wanted->heap, sizeof region->heap) &&
            region->size == wanted->size && !region->stream == !wanted->stream &&
            (!region->stream || !memcmp(region->stream, wanted->stream, sizeof *region->stream)))
            return region;
    }
    return NULL;
}

static bool place_alone(vkt_replay *replay, const vkt_device *device, vkt_descriptor_region *region)
{
    const vkt_names *limits = &device->live.facts->values;
    uint64_t step = VKT_MAX(vkt_names_get(limits, "resourceHeapAlignment", 0),
                            VKT_MAX(vkt_names_get(limits, "samplerHeapAlignment", 0), 16));
    if (!vkt_region_buffer_create(replay, device, region->size + step,
                                  region->stream ? VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT
                                                 : VKT_HEAP_USAGE,
                                  &region->own_buffer))
        return false;
    region->live_place = (region->own_buffer.address + step - 1) / step * step;
    region->bytes = region->own_buffer.bytes + (region->live_place - region->own_buffer.address);
    return true;
}

/* Earlier work in the command buffer may need a shared region as it was before the transfer. */
static vkt_descriptor_region *obtain(vkt_replay *replay, vkt_translated_commands *commands,
                                     vkt_descriptor_region *wanted)
{
    vkt_translated_device *device = commands->device;
    bool is_large = !wanted->layout || wanted->size > LARGEST_UNSHARED_SET;
    wanted->is_shared = is_large;
    for (size_t i = 0; wanted->is_shared && i < commands->descriptor_moves.count; i++)
        wanted->is_shared = !vkt_region_is_moved_to(wanted, commands->descriptor_moves.items[i]);
    vkt_descriptor_region *region = wanted->is_shared ? find_shared(device, wanted) : NULL;
    bool is_new = !region;
    if (is_new)
        region = vkt_memdup(wanted, sizeof *wanted);
    region->references++;
    VKT_PUSH(commands->steps, (vkt_translation_step){region});
    if (!is_new)
        return region;
    if (region->layout)
        region->layout->references++;
    region->stream = vkt_memdup(wanted->stream, sizeof *wanted->stream);
    if (is_large)
        region->watches = vkt_alloc(watch_count(region), sizeof *region->watches);
    if (region->is_shared)
        drop_oldest_unused(device);
    if (region->layout ? !vkt_set_space_take(replay, commands, region)
                       : !place_alone(replay, device->live, region))
        return NULL;
    if (region->is_shared) {
        region->references++;
        VKT_PUSH(device->shared, region);
    }
    return region;
}

static const vkt_resource *buffer_at(vkt_replay *replay, const vkt_translated_commands *commands,
                                     uint64_t address)
{
    const vkt_resource *buffer = vkt_objects_buffer_at(
        replay->translation->objects, commands->device->id, address, VK_WHOLE_SIZE);
    if (!buffer)
        vkt_replay_fail(replay, VKT_BAD_INPUT, "no buffer has the address 0x%" PRIx64, address);
    return buffer;
}

vkt_descriptor_region *vkt_region_for_set(vkt_replay *replay, vkt_translated_commands *commands,
                                          vkt_placed_layout *layout, uint64_t address)
{
    const vkt_resource *buffer = buffer_at(replay, commands, address);
    if (!buffer)
        return NULL;
    vkt_descriptor_region wanted = {buffer->object.id, address - buffer->address, layout};
    for (uint32_t i = 0; i < layout->count; i++) {
        /* A binding of variable size ends with the buffer at the latest. */
        uint32_t count = vkt_descriptor_array_of(buffer, wanted.offset, &layout->places[i]).count;
        vkt_descriptor_parts last =
            vkt_descriptor_parts_of(&layout->live[i], VKT_MAX(count, 1) - 1);
        uint32_t part = last.sizes[1] != 0;
        uint32_t planes =
            layout->live[i].descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ? 3 : 1;
        wanted.size =
            VKT_MAX(wanted.size, last.offsets[part] + (uint64_t)last.sizes[part] * planes);
    }
    return obtain(replay, commands, &wanted);
}

vkt_descriptor_region *vkt_region_for_heap(vkt_replay *replay, vkt_translated_commands *commands,
                                           vkt_heap_kind kind, const vkt_heap *heap)
{
    const vkt_resource *buffer = buffer_at(replay, commands, heap->address);
    if (!buffer)
        return NULL;
    vkt_descriptor_region wanted = {buffer->object.id, heap->address - buffer->address,
                                    .heap = *heap, .heap_kind = kind, .size = heap->size};
    if (heap->size > buffer->size - wanted.offset) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "the heap goes past the end of its buffer");
        return NULL;
    }
    return obtain(replay, commands, &wanted);
}

vkt_descriptor_region *vkt_region_for_stream(vkt_replay *replay, vkt_translated_commands *commands,
                                             uint64_t address, uint64_t size,
                                             const vkt_stream_format *format)
{
    const vkt_resource *buffer = buffer_at(replay, commands, address);
    if (!buffer)
        return NULL;
    vkt_stream_format stream = *format;
    uint64_t offset = address - buffer->address;
    return obtain(replay, commands,
                  &(vkt_descriptor_region){buffer->object.id, offset, .stream = &stream,
                                           .size = VKT_MIN(size, buffer->size - offset)});
}
