#include "analyze/hazards/conflicts.h"

#include "analyze/hazards/advice.h"
#include "analyze/hazards/overlap.h"
#include "analyze/hazards/report.h"
#include "analyze/hazards/sync.h"
#include "analyze/track/unchecked.h"
#include "model/state/extents.h"

enum {
    /* Of boxes in one subresource, as in an atlas. Past it they are forgotten. */
    MOST_BESIDE = 256
};

vkt_new_access vkt_new_access_at(const vkt_analysis *a, const vkt_region *region, uint64_t seq)
{
    const vkt_hazards *h = a->hazards;
    return (vkt_new_access){
        .access = {.moment = a->queue ? vkt_sync_now(a, seq) : (vkt_moment){seq, 0, VKT_HOST_SLOT},
                   .tick = h->tick,
                   .site = vkt_site_now(a),
                   .command = h->command,
                   .pass = h->pass,
                   .subpass = h->subpass,
                   .program = h->program,
                   .inputs = h->inputs,
                   .resource = region->resource->id,
                   .range = region->range},
        .region = *region};
}

static bool was_covered_now(const vkt_tracked_access *write, const vkt_tracked_access *transition)
{
    for (uint32_t i = 0; i < write->cover_count; i++)
        if (write->covers[i].tick == transition->tick)
            return true;
    return false;
}

static vkt_gap gap_before_transition(const vkt_analysis *a, const vkt_tracked_access *earlier,
                                     const vkt_new_access *later)
{
    /* "Image Layout Transitions": those on one queue execute in submission order. */
    if ((earlier->is_transition && earlier->moment.slot == a->queue->slot) ||
        was_covered_now(earlier, &later->access))
        return VKT_GAP_NONE;
    vkt_gap gap = vkt_ordering_gap_before(earlier, later->clock);
    if (!gap || earlier->resource == later->access.resource)
        return gap;
    /* Frame graphs hand memory over with a barrier that holds back the new image's first use. */
    vkt_tracked_access use = later->access;
    use.stages = later->barrier->destination.stages;
    return vkt_ordering_gap(a, earlier, &use) ? gap : VKT_GAP_NONE;
}

static vkt_gap gap_between(const vkt_analysis *a, const vkt_tracked_access *earlier,
                           const vkt_new_access *later)
{
    if (!a->queue)
        return VKT_GAP_EXECUTION;
    if (later->barrier)
        return gap_before_transition(a, earlier, later);
    return later->clock ? vkt_ordering_gap_before(earlier, later->clock)
                        : vkt_ordering_gap(a, earlier, &later->access);
}

/* The host may have waited for the earlier batch where the trace cannot see. */
static bool may_have_waited(const vkt_analysis *a, const vkt_tracked_access *earlier,
                            const vkt_tracked_access *later)
{
    return earlier->moment.batch != later->moment.batch &&
           (a->state->has_outside_waits || vkt_sync_awaits_host(a));
}

/* Returns whether the two are a hazard. */
static bool check(vkt_analysis *a, const vkt_tracked_access *earlier, const vkt_new_access *later,
                  bool is_quiet)
{
    vkt_overlap overlap = vkt_overlap_of(a, earlier, &later->access);
    if (!overlap)
        return false;
    vkt_gap gap = gap_between(a, earlier, later);
    if (!gap) {
        vkt_advice_credit(a, earlier, later);
        return false;
    }
    vkt_advice_keep_since(a, earlier);
    /* Ring buffers are written beside the bytes in flight all the time, and a batch may wait for an
     * event just so that the host can write first. */
    if (!a->queue && (overlap == VKT_OVERLAP_MAYBE || vkt_sync_awaits_host(a)) &&
        earlier->resource == later->access.resource) {
        vkt_unchecked_count(a, VKT_UNCHECKED_HOST_WRITE);
        return false;
    }
    if (!is_quiet)
        vkt_report_hazard(a, &(vkt_hazard){earlier, later, gap,
                                           overlap == VKT_OVERLAP_MAYBE ||
                                               may_have_waited(a, earlier, &later->access)});
    return overlap == VKT_OVERLAP_PROVEN;
}

/* In memory, an access meets only those of other resources. */
static bool is_met(const vkt_tracked_access *earlier, const vkt_tracked_access *later,
                   bool is_in_memory)
{
    if (!is_in_memory)
        return true;
    /* The host writes memory, not a resource: it may have meant the earlier one. */
    return earlier->resource != later->resource &&
           (later->moment.slot != VKT_HOST_SLOT || earlier->is_opaque);
}

/* Returns whether there was a hazard. */
static bool meet_some(vkt_analysis *a, vkt_access_map *map, const vkt_new_access *later,
                      bool writes, bool is_in_memory, bool has_hazard)
{
    const vkt_tracked_access *access = &later->access;
    uint64_t begin = access->positions.begin, end = access->positions.end;
    vkt_tracked_accesses *found = &a->hazards->found;
    vkt_access_map_find(map, writes, begin, end, &a->host_clock, found);
    bool is_found = false;
    size_t beside = 0;
    VKT_EACH (item, *found) {
        vkt_tracked_access *earlier = *item;
        /* Where a write races with a read, that it races with the write before is no news. */
        if (is_met(earlier, access, is_in_memory))
            is_found |= check(a, earlier, later, has_hazard && earlier->was_read);
        if (!a->queue)
            continue;
        if (access->is_write && vkt_overlap_replaces(access, earlier)) {
            vkt_access_map_split(map, earlier, begin, end);
            vkt_access_map_remove(map, earlier);
        } else if (earlier->box_extent.width && ++beside > MOST_BESIDE) {
            vkt_unchecked_count(a, VKT_UNCHECKED_LIMIT);
            vkt_access_map_remove(map, earlier);
        } else if (!access->is_write) {
            earlier->was_read = true;
        }
    }
    return is_found;
}

/* Returns the access as it is remembered, or NULL. */
static vkt_tracked_access *meet(vkt_analysis *a, vkt_access_map *map, vkt_new_access *later,
                                vkt_interval span, bool is_in_memory)
{
    later->access.positions.begin = span.begin;
    later->access.positions.end = span.end;
    bool has_hazard = later->access.is_write && map->reads.root &&
                      meet_some(a, map, later, false, is_in_memory, false);
    if (map->writes.root)
        meet_some(a, map, later, true, is_in_memory, has_hazard);
    if (!a->queue || later->access.cause == VKT_CAUSE_PRESENT)
        return NULL;
    return vkt_access_map_add(map, &later->access, &a->host_clock);
}

static void meet_in_resource(vkt_analysis *a, vkt_new_access *later)
{
    vkt_access_map *map = &vkt_figures_of(later->region.resource)->accesses;
    vkt_spans spans;
    vkt_region_spans(&later->region, &spans);
    for (size_t i = 0; i < spans.count; i++) {
        vkt_tracked_access *kept = meet(a, map, later, spans.items[i], false);
        if (kept && !kept->is_write && spans.count == 1)
            map->last_read = kept;
    }
}

static void meet_in_memory(vkt_analysis *a, const vkt_new_access *later, const vkt_extent *extent)
{
    vkt_new_access in_memory = *later;
    vkt_tracked_access *access = &in_memory.access;
    access->range =
        (vkt_resource_range){.offset = extent->begin, .size = extent->end - extent->begin};
    access->box_offset = (VkOffset3D){0};
    access->box_extent = (VkExtent3D){0};
    access->is_unproven |= extent->is_guess;
    access->is_opaque = !extent->is_host_accessible;
    /* Any texel of an image may lie in any of its bytes. */
    access->is_loose &= !later->region.resource->is_image;
    meet(a, vkt_accesses_in_memory(extent->placement), &in_memory,
         (vkt_interval){extent->begin, extent->end}, true);
}

void vkt_conflicts_meet(vkt_analysis *a, vkt_new_access *later)
{
    meet_in_resource(a, later);
    if (!later->region.resource->alias_count || later->access.cause == VKT_CAUSE_PRESENT)
        return;
    vkt_extents extents = vkt_extents_of_region(a->state, &later->region);
    VKT_EACH (extent, extents)
        meet_in_memory(a, later, extent);
}

void vkt_conflicts_meet_host_write(vkt_analysis *a, vkt_new_access *later, const vkt_extent *extent)
{
    meet_in_resource(a, later);
    if (later->region.resource->alias_count)
        meet_in_memory(a, later, extent);
}
