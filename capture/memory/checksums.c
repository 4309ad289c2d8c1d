#include "capture/memory/checksums.h"

#include "capture/memory/host_writes.h"
#include "format/codec/hash.h"

#include <string.h>

void vkt_checksums_expect(vkt_layer_allocation *allocation, const vkt_layer_resource *resource,
                          uint64_t begin, uint64_t end)
{
    /* Another thread may be changing a sparse buffer's bindings. */
    if (resource && resource->tiling == VKT_SPARSE)
        resource = NULL;
    if (vkt_settings_get()->checksums)
        vkt_session_check_memory(
            vkt_intervals_try_set(&allocation->unchecked, begin, end, (uintptr_t)resource));
}

void vkt_checksums_forget(vkt_layer_allocation *allocation, const vkt_layer_resource *resource,
                          uint64_t begin, uint64_t end)
{
    VKT_EACH_RUN (run, &allocation->unchecked, begin, end)
        if (run.value == (uintptr_t)resource &&
            !vkt_intervals_try_set(&allocation->unchecked, run.begin, run.end, 0))
            allocation->unchecked.count = 0;
}

static void note_subresource(vkt_caller *caller, const vkt_layer_resource *image,
                             const VktSubresourceLayout *entry, const uint8_t *plane, uint64_t size)
{
    VkImageAspectFlags aspect = entry->subresource.aspectMask;
    VkExtent3D extent = vkt_image_extent(&image->shape, aspect, entry->subresource.mipLevel);
    vkt_footprint rows = vkt_footprint_of(image->shape.format, aspect, extent, 1, 0, 0);
    size_t packed_size = (size_t)vkt_footprint_span(&rows);
    rows.row_pitch = entry->layout.rowPitch;
    rows.slice_pitch = entry->layout.depthPitch;
    if (!packed_size || vkt_end_of(entry->layout.offset, vkt_footprint_span(&rows)) > size)
        return;
    uint8_t *packed = malloc(packed_size), *to = packed;
    if (!vkt_session_check_memory(packed))
        return;
    for (uint64_t slice = 0; slice < rows.slices; slice++) {
        const uint8_t *from = plane + entry->layout.offset + slice * rows.slice_pitch;
        for (uint64_t row = 0; row < rows.rows; row++, to += rows.row_bytes)
            memcpy(to, from + row * rows.row_pitch, (size_t)rows.row_bytes);
    }
    VKT_NOTE(caller, vktImageChecksum, VKT_HANDLE(VkImage, image->base.handle), entry->subresource,
             vkt_xxh3(packed, packed_size, 0));
    free(packed);
}

/* The baseline is hashed, since the trace knows exactly those bytes. */
static void note_binding(vkt_caller *caller, const vkt_layer_resource *resource,
                         const vkt_layer_binding *binding, vkt_interval run)
{
    uint64_t start = binding->memory_offset, size = binding->end - binding->begin;
    uint64_t begin = VKT_MAX(run.begin, start), end = VKT_MIN(run.end, start + size);
    const uint8_t *baseline = binding->allocation->watched.baseline;
    if (begin < end && resource->base.type == VK_OBJECT_TYPE_BUFFER)
        VKT_NOTE(caller, vktBufferChecksum, VKT_HANDLE(VkBuffer, resource->base.handle),
                 binding->begin + (begin - start), end - begin,
                 vkt_xxh3(baseline + begin, (size_t)(end - begin), 0));
    if (begin != start || end != start + size)
        return;
    bool is_disjoint = resource->sizes[1] != 0;
    VKT_EACH (entry, resource->layouts)
        if (!is_disjoint || vkt_plane_of(entry->subresource.aspectMask) == binding->plane)
            note_subresource(caller, resource, entry, baseline + start, size);
}

static bool is_opaque(const vkt_layer_allocation *allocation, vkt_interval range)
{
    VKT_EACH_RUN (run, &allocation->state, range.begin, range.end)
        if (run.value & VKT_BYTES_OPAQUE)
            return true;
    return false;
}

void vkt_checksums_note(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                        uint64_t end)
{
    begin = VKT_MAX(begin, allocation->mapped.begin);
    end = VKT_MIN(end, allocation->mapped.end);
    VKT_EACH_RUN (run, &allocation->unchecked, begin, end) {
        const vkt_layer_resource *resource = (const void *)(uintptr_t)run.value;
        if (!resource || vkt_intervals_any(&allocation->writers, run.begin, run.end))
            continue;
        vkt_checksums_forget(allocation, resource, run.begin, run.end);
        if (is_opaque(allocation, run) || !vkt_session_is_recording())
            continue;
        /* A shadow's changes are in neither the baseline nor the trace yet, and can stay out. */
        if (!vkt_allocation_has_shadow(allocation))
            vkt_allocation_scan(allocation, caller, run.begin, run.end, VKT_SCAN_LOOK);
        if (vkt_intervals_any(&allocation->unflushed, run.begin, run.end))
            continue;
        allocation->device->has_read_back = true;
        VKT_EACH (binding, resource->bindings)
            if (binding->allocation == allocation)
                note_binding(caller, resource, binding, run);
    }
}
