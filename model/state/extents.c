#include "model/state/extents.h"

#include "model/state/layouts.h"

#include <string.h>

typedef struct search {
    vkt_state *state;
    const vkt_region *region; /* NULL for all of each resource */
    uint64_t begin, end;      /* of the allocation */
    vkt_extents found;
} search;

/* Room for one more. */
static vkt_extent *append(search *s)
{
    vkt_extents *found = &s->found;
    if (found->count == found->capacity) {
        found->capacity = 4 * found->capacity + 2;
        vkt_extent *larger =
            vkt_arena_try_alloc(&s->state->scratch, found->capacity * sizeof *larger);
        if (!larger)
            vkt_out_of_memory();
        if (found->count)
            memcpy(larger, found->items, found->count * sizeof *larger);
        found->items = larger;
    }
    return &found->items[found->count++];
}

static inline void add(search *s, vkt_extent extent)
{
    extent.is_whole = s->begin <= extent.begin && extent.end <= s->end;
    extent.begin = VKT_MAX(extent.begin, s->begin);
    extent.end = VKT_MIN(VKT_MIN(extent.end, s->end), extent.placement->bytes.end);
    if (extent.begin >= extent.end)
        return;
    *append(s) = extent;
}

static void add_buffer(search *s, vkt_bound_range *placement)
{
    /* Positions in the buffer: what is bound, less the padding, cut to what is asked for. */
    const vkt_range_node *bytes = &placement->bytes;
    uint64_t base = placement->binding.resource_offset;
    uint64_t begin = vkt_end_of(base, VKT_MAX(s->begin, bytes->begin) - bytes->begin);
    uint64_t end = vkt_end_of(base, VKT_MIN(s->end, bytes->end) - bytes->begin);
    end = VKT_MIN(end, placement->resource->model->size);
    if (s->region) {
        begin = VKT_MAX(begin, s->region->range.offset);
        end = VKT_MIN(end, s->region->range.offset + s->region->range.size);
    }
    if (begin < end)
        add(s, (vkt_extent){placement, bytes->begin + (begin - base), bytes->begin + (end - base),
                            vkt_region_of_bytes(placement->resource, begin, end - begin),
                            .is_host_accessible = true});
}

static void add_linear_image(search *s, vkt_bound_range *placement)
{
    vkt_resource_state *image = placement->resource;
    VkImageAspectFlags plane = placement->binding.plane;
    VKT_EACH (linear, image->model->linear_layouts) {
        vkt_region region = vkt_region_of_subresource(image, linear->subresource);
        uint64_t begin = vkt_end_of(placement->bytes.begin, linear->layout.offset);
        uint64_t end = vkt_end_of(begin, linear->layout.size), stamp;
        if ((plane && plane != region.range.aspects) || begin >= s->end || end <= s->begin ||
            (s->region && !vkt_ranges_meet(&region.range, &s->region->range)))
            continue;
        bool is_accessible =
            vkt_layout_is_host_accessible(vkt_layouts_first(s->state, &region, &stamp));
        add(s, (vkt_extent){placement, begin, end, region, is_accessible});
    }
}

/* A non-linear image, or a linear one whose subresources the driver did not locate. */
static void add_whole_image(search *s, vkt_bound_range *placement)
{
    vkt_resource_state *image = placement->resource;
    const vkt_binding *binding = &placement->binding;
    vkt_extent extent = {placement, placement->bytes.begin, placement->bytes.end,
                         vkt_region_whole(image)};
    if (binding->subresource.aspectMask)
        extent.region = vkt_region_of_subresource(image, binding->subresource);
    else if (binding->plane & image->shape.aspects)
        extent.region.range.aspects = binding->plane & image->shape.aspects;
    /* Of a partially resident image we know neither which mips an opaque range holds, nor which of
     * a subresource's blocks a command touches. */
    extent.is_guess = image->shape.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT &&
                      (!binding->subresource.aspectMask ||
                       binding->texel_extent.width <
                           VKT_MAX(image->shape.extent.width >> extent.region.range.mip, 1) ||
                       binding->texel_extent.height <
                           VKT_MAX(image->shape.extent.height >> extent.region.range.mip, 1));
    if (vkt_resource_is_linear(image->model)) {
        uint64_t stamp;
        extent.is_host_accessible =
            vkt_layout_is_host_accessible(vkt_layouts_first(s->state, &extent.region, &stamp));
        extent.is_guess |= vkt_region_subresources(&extent.region) > 1;
    }
    if (!s->region || vkt_ranges_meet(&extent.region.range, &s->region->range))
        add(s, extent);
}

/* The same for an optimal image in one piece, of which a transient heap has dozens on each byte. */
static void add_plain_image(search *s, vkt_bound_range *placement)
{
    const vkt_range_node *bytes = &placement->bytes;
    const vkt_image_shape *shape = &placement->resource->shape;
    *append(s) =
        (vkt_extent){placement,
                     VKT_MAX(bytes->begin, s->begin),
                     VKT_MIN(bytes->end, s->end),
                     {placement->resource,
                      {.aspects = shape->aspects, .mips = shape->mips, .layers = shape->layers}},
                     .is_whole = s->begin <= bytes->begin && bytes->end <= s->end};
}

static void add_placement(void *context, vkt_range_node *node)
{
    vkt_bound_range *placement = (vkt_bound_range *)node;
    const vkt_resource *model = placement->resource->model;
    const search *s = context;
    if (!model->is_image)
        add_buffer(context, placement);
    else if (!s->region && !model->is_sparse && !placement->binding.plane &&
             model->image_info->tiling != VK_IMAGE_TILING_LINEAR)
        add_plain_image(context, placement);
    else if (vkt_resource_is_linear(model) && model->linear_layouts.count &&
             model->linear_layouts.items[0].layout.size && !model->is_sparse)
        add_linear_image(context, placement);
    else
        add_whole_image(context, placement);
}

vkt_extents vkt_extents_of_region(vkt_state *state, const vkt_region *region)
{
    search s = {state, region, 0, UINT64_MAX};
    VKT_EACH (placement, region->resource->placements)
        add_placement(&s, &(*placement)->bytes);
    return s.found;
}

vkt_extents vkt_extents_in_memory(vkt_state *state, const vkt_allocation_state *allocation,
                                  uint64_t begin, uint64_t end)
{
    search s = {state, NULL, begin, end};
    vkt_range_tree_visit(&allocation->placements, begin, end, add_placement, &s);
    return s.found;
}

vkt_extents vkt_extents_of_host_write(vkt_state *state, const vkt_args_vktHostWrite *write)
{
    const vkt_allocation_state *allocation = vkt_state_allocation(state, VKT_ID(write->memory));
    if (!allocation)
        return (vkt_extents){0};
    return vkt_extents_in_memory(state, allocation, write->offset,
                                 vkt_end_of(write->offset, write->dataSize));
}
