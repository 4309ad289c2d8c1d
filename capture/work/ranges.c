#include "capture/work/ranges.h"

enum {
    /* Passing over clean pages between two reads costs less than keeping them apart, up to here. */
    JOINED_READ_GAP = 64 << 10
};

void vkt_memory_ranges_add(vkt_memory_ranges *ranges, const vkt_memory_range *range)
{
    vkt_memory_range *place = VKT_TRY_APPEND(*ranges);
    if (place) {
        *place = *range;
        vkt_allocation_retain(range->allocation);
    }
}

void vkt_memory_ranges_add_all(vkt_memory_ranges *ranges, const vkt_memory_ranges *others)
{
    VKT_EACH (range, *others)
        vkt_memory_ranges_add(ranges, range);
}

void vkt_memory_ranges_free(vkt_memory_ranges *ranges)
{
    VKT_EACH (range, *ranges)
        vkt_allocation_release(range->allocation);
    VKT_ARRAY_FREE(*ranges);
}

static int by_place(const void *left, const void *right)
{
    const vkt_memory_range *a = left, *b = right;
    if (a->allocation != b->allocation)
        return a->allocation->id < b->allocation->id ? -1 : 1;
    if (a->access != b->access)
        return a->access > b->access ? -1 : 1;
    return (a->begin > b->begin) - (a->begin < b->begin);
}

void vkt_memory_ranges_join(vkt_memory_ranges *ranges, uint64_t gap)
{
    if (ranges->count < 2)
        return;
    qsort(ranges->items, ranges->count, sizeof *ranges->items, by_place);
    vkt_memory_range *kept = ranges->items;
    for (size_t i = 1; i < ranges->count; i++) {
        const vkt_memory_range *range = &ranges->items[i];
        if (range->allocation == kept->allocation && range->access == kept->access &&
            range->resource.id == kept->resource.id && range->begin <= kept->end + gap) {
            kept->end = VKT_MAX(kept->end, range->end);
            vkt_allocation_release(range->allocation);
        } else {
            *++kept = *range;
        }
    }
    ranges->count = (size_t)(kept - ranges->items) + 1;
}

void vkt_resource_visit(const vkt_layer_resource *resource, uint64_t begin, uint64_t end,
                        uint8_t access, const vkt_range_visitor *visitor)
{
    if (resource->tiling == VKT_OPTIMAL)
        return;
    VKT_EACH (binding, resource->bindings) {
        uint64_t from = VKT_MAX(begin, binding->begin), to = VKT_MIN(end, binding->end);
        vkt_memory_range range = {
            binding->allocation,
            binding->memory_offset + (from - binding->begin),
            VKT_MIN(binding->memory_offset + (to - binding->begin), binding->allocation->size),
            access,
            resource->base.type,
            vkt_ref_of(&resource->base)};
        if (from < to && range.begin < range.end)
            visitor->visit(visitor->context, &range);
    }
}

void vkt_reach_visit(vkt_scope *scope, const vkt_reach *reach, const vkt_range_visitor *visitor)
{
    VkObjectType type =
        reach->kind == VKT_REACH_IMAGE ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
    const vkt_layer_resource *resource = vkt_ref_resolve(scope, type, reach->ref);
    if (resource)
        vkt_resource_visit(resource, reach->begin, reach->end, reach->access, visitor);
}

static bool is_gone(const vkt_memory_range *range)
{
    return range->allocation->is_freed ||
           (range->resource.id && !vkt_ref_resolve(&range->allocation->device->scope,
                                                   range->resource_type, range->resource));
}

static void join(vkt_joined_ranges *joined)
{
    vkt_memory_ranges *ranges = &joined->ranges;
    size_t kept = 0;
    VKT_EACH (range, *ranges) {
        if (is_gone(range))
            vkt_allocation_release(range->allocation);
        else
            ranges->items[kept++] = *range;
    }
    ranges->count = kept;
    bool are_reads = kept && !(ranges->items->access & VKT_REACH_WRITES);
    vkt_memory_ranges_join(ranges, are_reads ? JOINED_READ_GAP : 0);
    joined->joined = ranges->count;
}

void vkt_joined_ranges_add(void *context, const vkt_memory_range *range)
{
    vkt_joined_ranges *joined = context;
    vkt_memory_range added = *range;
    if (!(range->access & VKT_REACH_WRITES) ||
        !(joined->keeps_resources || vkt_settings_get()->checksums))
        added.resource = (vkt_ref){0};
    vkt_memory_ranges_add(&joined->ranges, &added);
}

void vkt_joined_ranges_visit(vkt_joined_ranges *joined, const vkt_range_visitor *visitor)
{
    if (joined->ranges.count > joined->joined + joined->joined / 8)
        join(joined);
    VKT_EACH (range, joined->ranges)
        visitor->visit(visitor->context, range);
}

void vkt_joined_ranges_clear(vkt_joined_ranges *joined)
{
    vkt_memory_ranges_free(&joined->ranges);
    joined->joined = 0;
}
