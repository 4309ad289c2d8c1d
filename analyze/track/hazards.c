#include "analyze/track/hazards.h"

#include "analyze/track/findings.h"
#include "analyze/track/stages.h"
#include "analyze/track/sync.h"

#include <string.h>

enum {
    /* The oldest use is forgotten when there are more, which can only hide a fault. */
    MOST_PENDING = 512
};

/* A use of aliased memory that may still be running. */
typedef struct vkt_pending {
    vkt_region region;
    const vkt_bound_range *placement;
    const vkt_allocation_state *allocation;
    uint64_t begin, end;
    const vkt_tracked_queue *queue;
    vkt_moment moment;
    uint64_t call, occurrence;
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 reads, writes;
    bool is_write, is_loose, is_unproven, is_opaque;
    /* What barriers on its queue have done for it. */
    VkPipelineStageFlags2 ordered_before;
    VkAccessFlags2 visible_to;
    bool is_available;
} vkt_pending;

static bool overlaps(const vkt_pending *pending, const vkt_allocation_state *allocation,
                     uint64_t begin, uint64_t end)
{
    return pending->allocation == allocation && pending->begin < end && begin < pending->end;
}

static bool covers(const vkt_pending *outer, const vkt_pending *inner)
{
    return outer->allocation == inner->allocation && outer->begin <= inner->begin &&
           inner->end <= outer->end;
}

/* Names what is missing between two uses, or gives NULL. A transition has its barrier's first scope
 * as its stages. It also passes where an earlier barrier holds back the uses that it prepares,
 * which its `ordered_before` names. */
static const char *missing_dependency(const vkt_analysis *a, const vkt_pending *earlier,
                                      const vkt_pending *later, bool is_transition)
{
    if (vkt_sync_is_complete(a, &earlier->moment))
        return NULL;
    if (!a->queue)
        return "the host has not waited for that";
    if (earlier->queue != a->queue)
        return "no semaphore or host wait orders the two queues";
    VkPipelineStageFlags2 ordered = earlier->ordered_before | (is_transition ? earlier->stages : 0);
    if (!(ordered & later->stages) && !(earlier->ordered_before & later->ordered_before))
        return "no barrier orders the two";
    if (earlier->is_write && !earlier->is_available)
        return "no barrier on this memory has that write in its source access mask";
    if (earlier->is_write && !later->is_write && later->reads &&
        !(earlier->visible_to & later->reads))
        return "no barrier on this memory has this read in its destination access mask";
    return NULL;
}

static bool is_proven(const vkt_analysis *a, const vkt_pending *earlier, const vkt_pending *later)
{
    if (earlier->is_unproven || later->is_unproven)
        return false;
    if (earlier->queue != a->queue && (a->state->has_outside_waits || vkt_sync_awaits_host(a)))
        return false;
    return (!earlier->is_loose || covers(later, earlier)) &&
           (!later->is_loose || covers(earlier, later));
}

static void check(vkt_analysis *a, const vkt_pending *later, vkt_cause cause, bool is_transition)
{
    VKT_EACH (earlier, a->pending) {
        if (earlier->region.resource == later->region.resource ||
            !overlaps(earlier, later->allocation, later->begin, later->end) ||
            !(earlier->is_write || later->is_write))
            continue;
        /* The host writes memory, not a resource: it may have meant this very buffer. */
        if (!a->queue && !earlier->is_opaque)
            continue;
        const char *missing = missing_dependency(a, earlier, later, is_transition);
        if (!missing)
            continue;
        /* What one draw or dispatch touches through each of its descriptors is up to its shaders.
         */
        bool is_same_command = cause == VKT_CAUSE_DESCRIPTOR && earlier->call == later->call &&
                               earlier->occurrence == later->occurrence;
        vkt_problem problem = {.kind = VKT_ALIAS_MISSING_BARRIER,
                               .is_unproven = is_same_command || !is_proven(a, earlier, later),
                               .region = later->region,
                               .other = earlier->region.resource->id,
                               .cause_seq = earlier->moment.seq};
        const char *verb = is_transition     ? "changes its layout"
                           : later->is_write ? "writes it"
                                             : "reads it";
        VKT_REPORT(a, &problem,
                   "{command} %s after {cause} %s the same memory through {other}, and %s", verb,
                   earlier->is_write ? "wrote" : "read", missing);
    }
}

/* Whether checking later uses against `later` makes checking them against `earlier` needless. */
static bool supersedes(const vkt_pending *later, const vkt_pending *earlier)
{
    if (!covers(later, earlier) || (later->is_unproven && !earlier->is_unproven))
        return false;
    if (later->is_write && !later->is_loose)
        return true;
    return later->region.resource == earlier->region.resource && later->queue == earlier->queue &&
           later->is_write == earlier->is_write && later->stages == earlier->stages;
}

static void add_pending(vkt_analysis *a, const vkt_pending *pending)
{
    if (a->pending.count == MOST_PENDING)
        memmove(a->pending.items, a->pending.items + 1, --a->pending.count * sizeof *pending);
    VKT_PUSH(a->pending, *pending);
}

static void remember(vkt_analysis *a, const vkt_pending *later)
{
    size_t kept = 0;
    VKT_EACH (earlier, a->pending)
        if (!supersedes(later, earlier))
            a->pending.items[kept++] = *earlier;
    a->pending.count = kept;
    add_pending(a, later);
}

static vkt_pending pending_in(const vkt_analysis *a, const vkt_region *region,
                              const vkt_extent *extent)
{
    return (vkt_pending){.region = *region,
                         .placement = extent->placement,
                         .allocation = extent->placement->allocation,
                         .begin = extent->begin,
                         .end = extent->end,
                         .queue = a->queue,
                         .call = a->call,
                         .occurrence = a->occurrence,
                         .is_unproven = extent->is_guess,
                         .is_opaque = !extent->is_host_accessible};
}

void vkt_hazards_use(vkt_analysis *a, const vkt_resource_use *use, uint64_t seq)
{
    /* Presentation has no stage to order; its semaphores are the swapchain's own business. */
    if (!use->region.resource->alias_count || use->cause == VKT_CAUSE_PRESENT)
        return;
    vkt_extents extents = vkt_extents_of_region(a->state, &use->region);
    VKT_EACH (extent, extents) {
        vkt_pending now = pending_in(a, &use->region, extent);
        now.stages = vkt_stages_spelled_out(use->stages);
        now.reads = vkt_access_reads(use->access);
        now.writes = vkt_access_writes(use->access);
        now.is_write = use->flags & VKT_ACCESS_WRITE;
        now.is_loose = use->reach == VKT_COVERS_SOME && !use->region.resource->is_image;
        now.is_unproven |= (use->flags & VKT_ACCESS_MAYBE) != 0;
        /* A store follows its own pass's other uses of the attachment, which were checked. */
        if (use->cause != VKT_CAUSE_STORE_OP)
            check(a, &now, use->cause, false);
        if (a->queue) {
            now.moment = vkt_sync_now(a, seq);
            remember(a, &now);
        }
    }
}

void vkt_hazards_transition(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier)
{
    if (!region->resource->alias_count || !a->pending.count)
        return;
    vkt_extents extents = vkt_extents_of_region(a->state, region);
    VKT_EACH (extent, extents) {
        vkt_pending now = pending_in(a, region, extent);
        now.stages = vkt_stages_before(barrier->source_stages);
        now.ordered_before = vkt_stages_spelled_out(barrier->destination_stages);
        now.is_write = true;
        check(a, &now, VKT_CAUSE_BARRIER, true);
    }
}

void vkt_hazards_host_write(vkt_analysis *a, const vkt_extent *extent)
{
    vkt_pending now = pending_in(a, &extent->region, extent);
    now.is_write = true;
    if (extent->region.resource->alias_count)
        check(a, &now, VKT_CAUSE_HOST, false);
}

/* Cuts the use at `index` where a barrier's range ends, so that the barrier holds all of it or
 * none. The rest goes to the end of the list. */
static void cut_to(vkt_analysis *a, size_t index, uint64_t begin, uint64_t end)
{
    vkt_pending whole = a->pending.items[index], before = whole, after = whole;
    if (a->pending.count + 2 > MOST_PENDING)
        return;
    before.end = a->pending.items[index].begin = VKT_MAX(whole.begin, begin);
    after.begin = a->pending.items[index].end = VKT_MIN(whole.end, end);
    if (before.begin < before.end)
        VKT_PUSH(a->pending, before);
    if (after.begin < after.end)
        VKT_PUSH(a->pending, after);
}

typedef struct scopes {
    VkPipelineStageFlags2 first, second;
    VkAccessFlags2 writes, reads;
    uint64_t before_seq;
} scopes;

static bool is_in_first_scope(const vkt_analysis *a, const vkt_pending *pending, const scopes *s)
{
    return pending->queue == a->queue && pending->moment.seq < s->before_seq &&
           (pending->stages | pending->ordered_before) & s->first;
}

static void apply_memory(vkt_pending *pending, const scopes *s)
{
    pending->is_available |= !pending->writes || pending->writes & s->writes;
    if (pending->is_available)
        pending->visible_to |= s->reads;
}

static void apply_to_extent(vkt_analysis *a, const vkt_region *region, const vkt_extent *extent,
                            const scopes *s)
{
    for (size_t i = 0, count = a->pending.count; i < count; i++) {
        const vkt_pending *pending = &a->pending.items[i];
        bool is_other_subresource = pending->region.resource == region->resource &&
                                    region->resource->is_image &&
                                    !vkt_ranges_meet(&pending->region.range, &region->range);
        if (!pending->is_write || !is_in_first_scope(a, pending, s) || is_other_subresource ||
            !overlaps(pending, extent->placement->allocation, extent->begin, extent->end))
            continue;
        cut_to(a, i, extent->begin, extent->end);
        apply_memory(&a->pending.items[i], s);
    }
}

void vkt_hazards_barrier(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier)
{
    if (!a->pending.count || !a->queue)
        return;
    scopes s = {
        vkt_stages_before(barrier->source_stages), vkt_stages_after(barrier->destination_stages),
        vkt_access_writes(barrier->source_access), vkt_access_reads(barrier->destination_access),
        barrier->event ? a->queue->last_event_seq : UINT64_MAX};
    if (region && region->resource->alias_count) {
        vkt_extents extents = vkt_extents_of_region(a->state, region);
        VKT_EACH (extent, extents)
            apply_to_extent(a, region, extent, &s);
    }
    VKT_EACH (pending, a->pending) {
        if (!is_in_first_scope(a, pending, &s))
            continue;
        pending->ordered_before |= s.second;
        if (!region)
            apply_memory(pending, &s);
    }
}

void vkt_hazards_forget(vkt_analysis *a, const vkt_bound_range *gone)
{
    size_t kept = 0;
    VKT_EACH (pending, a->pending)
        if (pending->placement != gone && !vkt_sync_host_has_seen(a, &pending->moment))
            a->pending.items[kept++] = *pending;
    a->pending.count = kept;
}
