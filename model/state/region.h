/* Parts of a resource, buffers and images alike, and the resource's maps over them. */
#pragma once

#include "model/state/state.h"

vkt_region vkt_region_whole(vkt_resource_state *resource);
vkt_region vkt_region_of_bytes(vkt_resource_state *buffer, uint64_t offset, uint64_t size);
vkt_region vkt_region_of_subresource(vkt_resource_state *image, VkImageSubresource subresource);

/* `range` is resolved. Where slices have layouts of their own, the region has `slice_count` of them
 * from `first_slice`; a count of 0, or one that is out of range, means all the rest. */
vkt_region vkt_region_of_range(vkt_resource_state *image, const VkImageSubresourceRange *range,
                               uint32_t first_slice, uint32_t slice_count);

bool vkt_ranges_equal(const vkt_resource_range *a, const vkt_resource_range *b);

/* Whether two ranges of an image share a subresource. */
bool vkt_ranges_meet(const vkt_resource_range *a, const vkt_resource_range *b);

uint64_t vkt_region_subresources(const vkt_region *region);

/* The runs of positions that make up a region. */
typedef struct vkt_spans {
    size_t count;
    vkt_interval items[3 * VKT_MAX_MIPS]; /* three planes */
} vkt_spans;

void vkt_region_spans(const vkt_region *region, vkt_spans *out);

void vkt_region_set(const vkt_region *region, vkt_intervals *map, uint64_t value);

/* A box of subresources, or a run of bytes, with the value at its start. */
typedef struct vkt_piece {
    vkt_region region;
    uint64_t value;
} vkt_piece;

/* Lives in vkt_state.scratch. */
typedef struct vkt_pieces {
    vkt_piece *items;
    size_t count;
} vkt_pieces;

/* Cuts the region into few pieces, in each of which the bits `mask` of the map do not change. */
vkt_pieces vkt_region_pieces(vkt_state *state, const vkt_region *region, const vkt_intervals *map,
                             uint64_t mask);

/* A change at the current command, with no layouts and no families. */
static inline vkt_state_change vkt_region_change(const vkt_state *state, const vkt_region *region,
                                                 vkt_change_kind kind, vkt_cause cause)
{
    return (vkt_state_change){
        .kind = kind,
        .region = *region,
        .cause = cause,
        .old_layout = VKT_LAYOUT_UNKNOWN,
        .layout = VKT_LAYOUT_UNKNOWN,
        .queue_family = state->queue ? state->queue->family : VK_QUEUE_FAMILY_IGNORED,
        .from_family = VK_QUEUE_FAMILY_IGNORED,
        .to_family = VK_QUEUE_FAMILY_IGNORED,
    };
}

/* The part of `to` that stands where `part` does in `from`, for two images of the same shape. */
static inline vkt_region vkt_region_moved(const vkt_region *part, const vkt_region *from,
                                          const vkt_region *to)
{
    vkt_region moved = {to->resource, part->range};
    if (from->range.aspects != to->range.aspects)
        moved.range.aspects = to->range.aspects;
    return moved;
}
