#include "capture/work/steps.h"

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

void vkt_step_list_reads(const vkt_step *step, vkt_memory_ranges *ranges)
{
    VKT_EACH (range, step->reads) {
        vkt_memory_range *place = range->allocation->is_exposed ? VKT_TRY_APPEND(*ranges) : NULL;
        if (place) {
            *place = *range;
            vkt_allocation_retain(range->allocation);
        }
    }
}

void vkt_step_start(vkt_step *step)
{
    step->state = VKT_STEP_RUNNING;
    release_ranges(&step->reads);
    VKT_EACH (range, step->unwatched)
        vkt_allocation_mark_written(range->allocation, range->begin, range->end);
    vkt_memory_ranges_join(&step->writes);
    VKT_EACH (range, step->writes)
        vkt_allocation_start_write(range->allocation, range->begin, range->end);
}

void vkt_step_finish(vkt_step *step)
{
    step->state = VKT_STEP_FINISHED;
    release_ranges(&step->unwatched);
    VKT_EACH (range, step->writes)
        vkt_allocation_finish_write(range->allocation, range->begin, range->end,
                                    range->access & VKT_REACH_OVERWRITE);
}

void vkt_step_see(vkt_step *step, vkt_scope *scope, bool expects_checksums)
{
    VKT_EACH (range, step->writes) {
        vkt_allocation_see_write(range->allocation, range->begin, range->end);
        const vkt_live_resource *resource =
            expects_checksums ? vkt_ref_resolve(scope, range->resource_type, range->resource)
                              : NULL;
        vkt_checksums_expect(range->allocation, resource, range->begin, range->end);
    }
    VKT_EACH (range, step->writes)
        if (range->access & VKT_REACH_UNSTABLE)
            vkt_checksums_expect(range->allocation, NULL, range->begin, range->end);
}

void vkt_step_watch(vkt_step *step, const vkt_live_allocation *allocation)
{
    size_t kept = 0;
    VKT_EACH (range, step->unwatched) {
        vkt_memory_range *place =
            range->allocation == allocation ? VKT_TRY_APPEND(step->writes) : NULL;
        if (!place) {
            step->unwatched.items[kept++] = *range;
            continue;
        }
        *place = *range;
        if (step->state == VKT_STEP_RUNNING)
            vkt_allocation_start_write(range->allocation, range->begin, range->end);
    }
    step->unwatched.count = kept;
}

void vkt_step_free(vkt_step *step)
{
    release_ranges(&step->unwatched);
    VKT_ARRAY_FREE(step->unwatched);
    release_ranges(&step->reads);
    release_ranges(&step->writes);
    VKT_ARRAY_FREE(step->reads);
    VKT_ARRAY_FREE(step->writes);
    VKT_ARRAY_FREE(step->waits);
    VKT_ARRAY_FREE(step->signals);
    free(step);
}
