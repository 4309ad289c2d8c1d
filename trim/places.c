#include "trim/places.h"

#include <string.h>

bool vkt_place_next(const vkt_trim_place *place, vkt_interval *span)
{
    if (place->shape)
        return vkt_range_next_span(place->shape, &place->range, span);
    if (span->end || !place->size)
        return false;
    *span = (vkt_interval){place->offset, vkt_end_of(place->offset, place->size)};
    return true;
}

void vkt_place_set(const vkt_trim_place *place, vkt_intervals *map, uint64_t value)
{
    VKT_EACH_SPAN (span, place)
        vkt_intervals_set(map, span.begin, span.end, value);
}

bool vkt_places_overlap(const vkt_trim_place *a, const vkt_trim_place *b)
{
    if (a->shape)
        return vkt_range_intersect(&a->range, &b->range, NULL);
    return a->offset < vkt_end_of(b->offset, b->size) && b->offset < vkt_end_of(a->offset, a->size);
}

static void visit_linear_image(const vkt_resource *image, const vkt_binding *binding,
                               vkt_interval bytes, vkt_place_visitor *visit, void *context)
{
    VKT_EACH (known, image->linear_layouts) {
        VkImageSubresource at = known->subresource;
        vkt_trim_place place = {&image->shape, {at.aspectMask, at.mipLevel, 1, at.arrayLayer, 1}};
        if ((!binding->plane || binding->plane == at.aspectMask) &&
            known->layout.offset < bytes.end &&
            bytes.begin < vkt_end_of(known->layout.offset, known->layout.size) &&
            vkt_range_resolve(&image->shape, &place.range))
            visit(context, image, &place);
    }
}

void vkt_places_in_memory(const vkt_resource *resource, uint64_t memory, vkt_interval bytes,
                          vkt_place_visitor *visit, void *context)
{
    VKT_EACH (binding, resource->bindings) {
        vkt_interval bound = vkt_binding_bytes(binding);
        uint64_t begin = VKT_MAX(bound.begin, bytes.begin), end = VKT_MIN(bound.end, bytes.end);
        if (binding->memory != memory || begin >= end)
            continue;
        vkt_interval own = {vkt_end_of(binding->resource_offset, begin - bound.begin),
                            vkt_end_of(binding->resource_offset, end - bound.begin)};
        if (!resource->is_image) {
            if (own.begin < resource->size)
                visit(context, resource,
                      &(vkt_trim_place){.offset = own.begin,
                                        .size = VKT_MIN(own.end, resource->size) - own.begin});
        } else if (resource->linear_layouts.count) {
            visit_linear_image(resource, binding, own, visit, context);
        } else {
            vkt_trim_place place = {&resource->shape, vkt_range_whole(&resource->shape)};
            if (binding->plane)
                place.range.aspectMask &= binding->plane;
            visit(context, resource, &place);
        }
    }
}

void vkt_places_of_all_in_memory(const vkt_objects *objects, uint64_t memory, vkt_interval bytes,
                                 vkt_place_visitor *visit, void *context)
{
    const vkt_memory *allocation = vkt_objects_find(objects, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    if (allocation)
        VKT_EACH (id, allocation->resources)
            vkt_places_in_memory(vkt_objects_resource(objects, *id), memory, bytes, visit, context);
}

bool vkt_images_are_twins(const vkt_resource *a, const vkt_resource *b)
{
    if (!a->is_image || !b->is_image || !a->bindings.count || !b->bindings.count)
        return false;
    return a->shape.flags & VK_IMAGE_CREATE_ALIAS_BIT &&
           memcmp(&a->shape, &b->shape, sizeof a->shape) == 0 &&
           a->image_info->tiling == b->image_info->tiling &&
           a->image_info->usage == b->image_info->usage &&
           a->bindings.items[0].memory == b->bindings.items[0].memory &&
           a->bindings.items[0].offset == b->bindings.items[0].offset;
}

bool vkt_aliases_are_consistent(const vkt_resource *a, const vkt_resource *b)
{
    if (vkt_resource_is_linear(a) && vkt_resource_is_linear(b))
        return true;
    /* A plane of a disjoint image may have a single-plane twin, and sparse blocks may be shared. */
    bool both_may_alias = a->is_image && b->is_image &&
                          a->shape.flags & b->shape.flags & VK_IMAGE_CREATE_ALIAS_BIT &&
                          (a->shape.flags | b->shape.flags) & VK_IMAGE_CREATE_DISJOINT_BIT;
    return both_may_alias || (a->is_sparse && b->is_sparse) || vkt_images_are_twins(a, b);
}
