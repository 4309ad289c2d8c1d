#include "capture/work/segments.h"

#include "capture/memory/checksums.h"

static int by_place(const void *left, const void *right)
{
    const vkt_memory_range *a = left, *b = right;
    if (a->allocation != b->allocation)
        return a->allocation->id < b->allocation->id ? -1 : 1;
    if (a->access != b->access)
        return a->access > b->access ? -1 : 1;
    return (a->begin > b->begin) - (a->begin < b->begin);
}

void vkt_memory_ranges_join(vkt_memory_ranges *ranges)
{
    if (ranges->count < 2)
        return;
    qsort(ranges->items, ranges->count, sizeof *ranges->items, by_place);
    vkt_memory_range *kept = ranges->items;
    for (size_t i = 1; i < ranges->count; i++) {
        const vkt_memory_range *range = &ranges->items[i];
        if (range->allocation == kept->allocation && range->access == kept->access &&
            range->resource.id == kept->resource.id && range->begin <= kept->end) {
            kept->end = VKT_MAX(kept->end, range->end);
            vkt_allocation_release(range->allocation);
        } else {
            *++kept = *range;
        }
    }
    ranges->count = (size_t)(kept - ranges->items) + 1;
}

static void release_ranges(vkt_memory_ranges *ranges)
{
    VKT_EACH (range, *ranges)
        vkt_allocation_release(range->allocation);
    ranges->count = 0;
}

void vkt_memory_ranges_scan(vkt_memory_ranges *ranges, vkt_caller *caller)
{
    vkt_memory_ranges_join(ranges);
    VKT_EACH (range, *ranges)
        vkt_allocation_scan(range->allocation, caller, range->begin, range->end,
                            range->access & VKT_REACH_READ ? VKT_SCAN_READ : VKT_SCAN_LOOK);
    release_ranges(ranges);
}

void vkt_segment_list_reads(const vkt_segment *segment, vkt_memory_ranges *ranges)
{
    VKT_EACH (range, segment->reads) {
        vkt_memory_range *place = range->allocation->is_exposed ? VKT_TRY_APPEND(*ranges) : NULL;
        if (place) {
            *place = *range;
            vkt_allocation_retain(range->allocation);
        }
    }
}

void vkt_segment_start(vkt_segment *segment)
{
    segment->state = VKT_SEGMENT_RUNNING;
    release_ranges(&segment->reads);
    VKT_EACH (range, segment->unwatched)
        vkt_allocation_mark_written(range->allocation, range->begin, range->end);
    vkt_memory_ranges_join(&segment->writes);
    VKT_EACH (range, segment->writes)
        vkt_allocation_start_write(range->allocation, range->begin, range->end);
}

void vkt_segment_finish(vkt_segment *segment)
{
    segment->state = VKT_SEGMENT_FINISHED;
    release_ranges(&segment->unwatched);
    VKT_EACH (range, segment->writes)
        vkt_allocation_finish_write(range->allocation, range->begin, range->end,
                                    range->access & VKT_REACH_OVERWRITE);
}

void vkt_segment_see(vkt_segment *segment, vkt_scope *scope, bool expects_checksums)
{
    VKT_EACH (range, segment->writes) {
        vkt_allocation_see_write(range->allocation, range->begin, range->end);
        const vkt_layer_resource *resource =
            expects_checksums ? vkt_ref_resolve(scope, range->resource_type, range->resource)
                              : NULL;
        vkt_checksums_expect(range->allocation, resource, range->begin, range->end);
    }
    VKT_EACH (range, segment->writes)
        if (range->access & VKT_REACH_UNSTABLE)
            vkt_checksums_expect(range->allocation, NULL, range->begin, range->end);
}

void vkt_segment_watch(vkt_segment *segment, const vkt_layer_allocation *allocation)
{
    size_t kept = 0;
    VKT_EACH (range, segment->unwatched) {
        vkt_memory_range *place =
            range->allocation == allocation ? VKT_TRY_APPEND(segment->writes) : NULL;
        if (!place) {
            segment->unwatched.items[kept++] = *range;
            continue;
        }
        *place = *range;
        if (segment->state == VKT_SEGMENT_RUNNING)
            vkt_allocation_start_write(range->allocation, range->begin, range->end);
    }
    segment->unwatched.count = kept;
}

void vkt_segment_free(vkt_segment *segment)
{
    release_ranges(&segment->unwatched);
    VKT_ARRAY_FREE(segment->unwatched);
    release_ranges(&segment->reads);
    release_ranges(&segment->writes);
    VKT_ARRAY_FREE(segment->reads);
    VKT_ARRAY_FREE(segment->writes);
    VKT_ARRAY_FREE(segment->waits);
    VKT_ARRAY_FREE(segment->signals);
    free(segment);
}
