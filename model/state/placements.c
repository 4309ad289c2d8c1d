#include "model/state/placements.h"

#include "model/state/alias_writes.h"
#include "model/state/contents.h"

#include <string.h>

/* The format of what a placement holds: a disjoint plane counts as an image of its own. */
static VkFormat format_of(const vkt_bound_range *placement)
{
    VkFormat format = placement->resource->shape.format;
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    for (uint32_t plane = 0; facts && plane < facts->plane_count; plane++)
        if (placement->binding.plane == (VkImageAspectFlags)VK_IMAGE_ASPECT_PLANE_0_BIT << plane)
            return facts->planes[plane].format;
    return format;
}

static VkExtent3D extent_of(const vkt_bound_range *placement)
{
    const vkt_image_shape *shape = &placement->resource->shape;
    VkImageAspectFlags plane = placement->binding.plane;
    return plane ? vkt_image_extent(shape, plane, 0) : shape->extent;
}

bool vkt_images_alias_consistently(const vkt_bound_range *one, const vkt_bound_range *other)
{
    const VkImageCreateInfo *a = one->resource->model->image_info;
    const VkImageCreateInfo *b = other->resource->model->image_info;
    if (!a || !b || !(a->flags & b->flags & VK_IMAGE_CREATE_ALIAS_BIT) ||
        one->bytes.begin != other->bytes.begin)
        return false;
    VkExtent3D a_extent = extent_of(one), b_extent = extent_of(other);
    bool has_plane = one->binding.plane || other->binding.plane;
    return format_of(one) == format_of(other) && !memcmp(&a_extent, &b_extent, sizeof a_extent) &&
           (has_plane || a->flags == b->flags) && a->imageType == b->imageType &&
           a->mipLevels == b->mipLevels && a->arrayLayers == b->arrayLayers &&
           a->samples == b->samples && a->tiling == b->tiling && a->usage == b->usage &&
           a->sharingMode == b->sharingMode &&
           one->resource->is_sliced == other->resource->is_sliced;
}

typedef struct pairing {
    vkt_bound_range *placement;
    int change;                  /* 1 as it comes, -1 as it goes */
    vkt_bound_range *consistent; /* any one such alias */
} pairing;

static void count_pair(void *context, vkt_range_node *node)
{
    pairing *p = context;
    vkt_bound_range *other = (vkt_bound_range *)node;
    if (p->placement->resource == other->resource)
        return;
    p->placement->resource->alias_count += p->change;
    other->resource->alias_count += p->change;
    if (vkt_images_alias_consistently(p->placement, other)) {
        p->placement->resource->consistent_alias_count += p->change;
        other->resource->consistent_alias_count += p->change;
        p->consistent = other;
    }
}

/* Returns a consistent alias, or NULL. */
static vkt_bound_range *count_aliases(vkt_bound_range *placement, int change)
{
    pairing p = {placement, change};
    vkt_range_tree_visit(&placement->allocation->placements, placement->bytes.begin,
                         placement->bytes.end, count_pair, &p);
    return p.consistent;
}

void vkt_placements_add(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    vkt_state *state = context;
    vkt_allocation_state *allocation = vkt_state_allocation(state, binding->memory);
    if (!allocation)
        return;
    uint64_t end = vkt_end_of(binding->offset, binding->size);
    vkt_bound_range *placement = VKT_NEW(vkt_bound_range);
    *placement = (vkt_bound_range){
        .bytes = {binding->offset, end},
        .resource = vkt_state_of(resource),
        .allocation = allocation,
        .binding = *binding,
        .is_recycled = vkt_intervals_any(&allocation->vacated, binding->offset, end),
    };
    if (state->listener.bound)
        state->listener.bound(state->listener.context, placement);
    const vkt_bound_range *alias = count_aliases(placement, 1);
    if (alias) {
        vkt_region held = vkt_region_whole(alias->resource);
        vkt_alias_copy_state(state, &held, alias, placement);
    }
    vkt_contents_bind(state, placement);
    allocation->used_end = VKT_MAX(allocation->used_end, end);
    vkt_range_tree_insert(&allocation->placements, &placement->bytes);
    VKT_PUSH(placement->resource->placements, placement);
}

static vkt_bound_range *take_placement(vkt_resource_state *resource, const vkt_binding *binding)
{
    vkt_bound_range **items = resource->placements.items;
    for (size_t i = resource->placements.count; i-- > 0;) {
        vkt_bound_range *placement = items[i];
        const vkt_binding *held = &placement->binding;
        if (held->memory == binding->memory && held->offset == binding->offset &&
            held->size == binding->size && held->resource_offset == binding->resource_offset &&
            held->plane == binding->plane &&
            !memcmp(&held->subresource, &binding->subresource, sizeof held->subresource)) {
            items[i] = items[--resource->placements.count];
            return placement;
        }
    }
    return NULL;
}

void vkt_placements_remove(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    vkt_state *state = context;
    vkt_bound_range *placement = take_placement(vkt_state_of(resource), binding);
    if (!placement)
        return;
    vkt_allocation_state *allocation = placement->allocation;
    vkt_range_tree_remove(&allocation->placements, &placement->bytes);
    if (state->listener.unbound)
        state->listener.unbound(state->listener.context, placement);
    if (placement->resource->alias_count)
        count_aliases(placement, -1);
    if (allocation->was_mapped && state->record)
        vkt_intervals_set(&allocation->vacated, placement->bytes.begin, placement->bytes.end, 1);
    free(placement);
}
