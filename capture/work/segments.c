#include "capture/work/segments.h"

static void list_exposed(vkt_memory_ranges *list, const vkt_memory_ranges *ranges)
{
    VKT_EACH (range, *ranges)
        if (range->allocation->is_exposed)
            vkt_memory_ranges_add(list, range);
}

void vkt_segment_list_reads(const vkt_segment *segment, vkt_memory_jobs *jobs)
{
    list_exposed(&jobs->reads, &segment->reads);
}

void vkt_segment_list_changes(const vkt_segment *segment, vkt_memory_jobs *jobs)
{
    list_exposed(segment->state == VKT_SEGMENT_HELD ? &jobs->overtaken_reads
                                                    : &jobs->completed_reads,
                 &segment->reads);
}

void vkt_segment_start(vkt_segment *segment, vkt_memory_jobs *jobs)
{
    segment->state = VKT_SEGMENT_RUNNING;
    vkt_memory_ranges_add_all(&jobs->unwatched_writes, &segment->unwatched);
    vkt_memory_ranges_add_all(&jobs->started_writes, &segment->writes);
}

void vkt_segment_finish(vkt_segment *segment, vkt_memory_jobs *jobs)
{
    segment->state = VKT_SEGMENT_FINISHED;
    vkt_memory_ranges_free(&segment->reads);
    vkt_memory_ranges_free(&segment->unwatched);
    vkt_memory_ranges_add_all(&jobs->finished_writes, &segment->writes);
}

void vkt_segment_see(const vkt_segment *segment, vkt_memory_jobs *jobs)
{
    vkt_memory_ranges_add_all(&jobs->seen_writes, &segment->writes);
}

void vkt_segment_watch(vkt_segment *segment, const vkt_layer_allocation *allocation,
                       vkt_memory_jobs *jobs)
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
            vkt_memory_ranges_add(&jobs->started_writes, range);
    }
    segment->unwatched.count = kept;
}

uint64_t vkt_segment_awaited_bytes(const vkt_segment *segment)
{
    uint64_t bytes = 0;
    if (segment->state != VKT_SEGMENT_FINISHED)
        VKT_EACH (range, segment->writes)
            bytes += range->allocation->is_exposed ? range->end - range->begin : 0;
    return bytes;
}

void vkt_segment_free(vkt_segment *segment)
{
    vkt_memory_ranges_free(&segment->unwatched);
    vkt_memory_ranges_free(&segment->reads);
    vkt_memory_ranges_free(&segment->writes);
    VKT_ARRAY_FREE(segment->waits);
    VKT_ARRAY_FREE(segment->signals);
    free(segment);
}
