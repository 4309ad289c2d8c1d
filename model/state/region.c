#include "model/state/region.h"

static vkt_resource_range range_from(const VkImageSubresourceRange *range)
{
    return (vkt_resource_range){.aspects = range->aspectMask,
                                .mip = range->baseMipLevel,
                                .mips = range->levelCount,
                                .layer = range->baseArrayLayer,
                                .layers = range->layerCount};
}

static uint32_t slices_of(const vkt_resource_state *image, uint32_t mip)
{
    return VKT_MAX(image->shape.layers >> mip, 1);
}

vkt_region vkt_region_whole(vkt_resource_state *resource)
{
    if (!resource->is_image)
        return vkt_region_of_bytes(resource, 0, resource->model->size);
    const vkt_image_shape *shape = &resource->shape;
    return (vkt_region){resource,
                        {.aspects = shape->aspects, .mips = shape->mips, .layers = shape->layers}};
}

vkt_region vkt_region_of_bytes(vkt_resource_state *buffer, uint64_t offset, uint64_t size)
{
    return (vkt_region){buffer, {.offset = offset, .size = size}};
}

vkt_region vkt_region_of_subresource(vkt_resource_state *image, VkImageSubresource subresource)
{
    VkImageSubresourceRange range = {subresource.aspectMask, subresource.mipLevel, 1,
                                     subresource.arrayLayer, 1};
    if (!vkt_range_resolve(&image->model->shape, &range))
        return vkt_region_whole(image);
    return vkt_region_of_range(image, &range, 0, 0);
}

vkt_region vkt_region_of_range(vkt_resource_state *image, const VkImageSubresourceRange *range,
                               uint32_t first_slice, uint32_t slice_count)
{
    vkt_region region = {image, range_from(range)};
    if (image->is_sliced) {
        uint32_t slices = slices_of(image, range->baseMipLevel);
        region.range.layer = first_slice < slices ? first_slice : 0;
        uint32_t rest = slices - region.range.layer;
        region.range.layers = slice_count ? VKT_MIN(slice_count, rest) : rest;
    }
    return region;
}

bool vkt_ranges_equal(const vkt_resource_range *a, const vkt_resource_range *b)
{
    return a->offset == b->offset && a->size == b->size && a->aspects == b->aspects &&
           a->mip == b->mip && a->mips == b->mips && a->layer == b->layer && a->layers == b->layers;
}

bool vkt_ranges_meet(const vkt_resource_range *a, const vkt_resource_range *b)
{
    return a->aspects & b->aspects && a->mip < b->mip + b->mips && b->mip < a->mip + a->mips &&
           a->layer < (uint64_t)b->layer + b->layers && b->layer < (uint64_t)a->layer + a->layers;
}

uint64_t vkt_region_subresources(const vkt_region *region)
{
    const vkt_resource_range *range = &region->range;
    uint64_t count = 0;
    for (uint32_t aspects = range->aspects; aspects; aspects &= aspects - 1)
        count += (uint64_t)range->mips * range->layers;
    return count;
}

static void add_spans(vkt_spans *out, const vkt_image_shape *shape, VkImageSubresourceRange range)
{
    for (vkt_interval span = {0};
         out->count < VKT_COUNT(out->items) && vkt_range_next_span(shape, &range, &span);)
        out->items[out->count++] = span;
}

void vkt_region_spans(const vkt_region *region, vkt_spans *out)
{
    const vkt_resource_state *resource = region->resource;
    const vkt_resource_range *range = &region->range;
    out->count = 0;
    if (!resource->is_image) {
        out->items[out->count++] = (vkt_interval){range->offset, range->offset + range->size};
    } else if (!resource->is_sliced && vkt_region_subresources(region) == resource->positions) {
        out->items[out->count++] = (vkt_interval){0, resource->positions};
    } else if (!resource->is_sliced) {
        add_spans(out, &resource->shape,
                  (VkImageSubresourceRange){range->aspects, range->mip, range->mips, range->layer,
                                            range->layers});
    } else {
        for (uint32_t mip = range->mip; mip < range->mip + range->mips; mip++) {
            uint32_t end = VKT_MIN(range->layer + range->layers, slices_of(resource, mip));
            if (end > range->layer)
                add_spans(out, &resource->shape,
                          (VkImageSubresourceRange){range->aspects, mip, 1, range->layer,
                                                    end - range->layer});
        }
    }
}

void vkt_region_set(const vkt_region *region, vkt_intervals *map, uint64_t value)
{
    const vkt_resource_state *resource = region->resource;
    /* Most images change as a whole. */
    if (value && map->count == 1 && resource->is_image && !resource->is_sliced &&
        vkt_region_subresources(region) == resource->positions) {
        map->items[0] = (vkt_interval){0, resource->positions, value};
        return;
    }
    vkt_spans all;
    vkt_region_spans(region, &all);
    for (size_t i = 0; i < all.count; i++)
        vkt_intervals_set(map, all.items[i].begin, all.items[i].end, value);
}

/* Grows `box` by `next` where the two together are a box too. */
static bool join_boxes(vkt_resource_range *box, const vkt_resource_range *next)
{
    if (box->layer != next->layer || box->layers != next->layers)
        return false;
    if (box->aspects == next->aspects && box->mip + box->mips == next->mip)
        box->mips += next->mips;
    else if (box->mip == next->mip && box->mips == next->mips)
        box->aspects |= next->aspects;
    else
        return false;
    return true;
}

static void add_piece(vkt_state *state, vkt_piece piece, uint64_t mask)
{
    while (state->pieces.count && piece.region.resource->is_image) {
        vkt_piece last = state->pieces.items[state->pieces.count - 1];
        if ((last.value ^ piece.value) & mask ||
            !join_boxes(&last.region.range, &piece.region.range))
            break;
        piece = last;
        state->pieces.count--;
    }
    VKT_PUSH(state->pieces, piece);
}

static void add_run(vkt_state *state, vkt_resource_state *resource, vkt_interval run, uint64_t mask)
{
    uint64_t value = run.value;
    if (!resource->is_image) {
        vkt_region bytes = vkt_region_of_bytes(resource, run.begin, run.end - run.begin);
        add_piece(state, (vkt_piece){bytes, value}, mask);
        return;
    }
    for (VkImageSubresourceRange range; vkt_span_take_range(&resource->shape, &run, &range);)
        add_piece(state, (vkt_piece){{resource, range_from(&range)}, value}, mask);
}

/* The run that starts at `begin`, with those after it that are the same under `mask`. */
static vkt_interval masked_run(const vkt_intervals *map, uint64_t begin, uint64_t end,
                               uint64_t mask)
{
    vkt_interval run = vkt_intervals_run(map, begin, end);
    while (run.end < end) {
        vkt_interval next = vkt_intervals_run(map, run.end, end);
        if ((next.value ^ run.value) & mask)
            break;
        run.end = next.end;
    }
    return run;
}

static vkt_pieces one_piece(vkt_state *state, const vkt_region *region, uint64_t value)
{
    vkt_piece *piece = vkt_arena_try_alloc(&state->scratch, sizeof *piece);
    if (!piece)
        vkt_out_of_memory();
    *piece = (vkt_piece){*region, value};
    return (vkt_pieces){piece, 1};
}

vkt_pieces vkt_region_pieces(vkt_state *state, const vkt_region *region, const vkt_intervals *map,
                             uint64_t mask)
{
    /* Most resources are in one state throughout. */
    if (!region->resource->is_sliced) {
        if (!map->count)
            return one_piece(state, region, 0);
        if (map->items[0].begin == 0 && map->items[0].end >= region->resource->positions)
            return one_piece(state, region, map->items[0].value);
    }
    vkt_spans all;
    vkt_region_spans(region, &all);
    state->pieces.count = 0;
    for (size_t i = 0; i < all.count; i++) {
        for (vkt_interval span = all.items[i]; span.begin < span.end;) {
            vkt_interval run = masked_run(map, span.begin, span.end, mask);
            if (all.count == 1 && run.begin == all.items[0].begin && run.end == span.end)
                return one_piece(state, region, run.value);
            span.begin = run.end;
            add_run(state, region->resource, run, mask);
        }
    }
    if (!state->pieces.count)
        return (vkt_pieces){0};
    size_t size = state->pieces.count * sizeof(vkt_piece);
    return (vkt_pieces){vkt_arena_memdup(&state->scratch, state->pieces.items, size),
                        state->pieces.count};
}
