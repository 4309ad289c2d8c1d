#include "analyze/hazards/ordering.h"

#include "analyze/track/unchecked.h"

enum {
    MOST_SCOPES = 256
};

void vkt_ordering_first_scope(const vkt_analysis *a, vkt_stages ordered, vkt_stage_clock *clock)
{
    VKT_EACH (scope, vkt_current_order(a)->execution)
        if (scope->stages & ordered)
            vkt_stage_clock_join(clock, &scope->clock);
    vkt_stage_clock_advance(clock, a->queue->slot, ordered, a->hazards->tick);
}

static void add_scope(vkt_analysis *a, vkt_second_scopes *scopes, vkt_stages stages,
                      VkAccessFlags2 access, const vkt_stage_clock *clock)
{
    size_t at = 0;
    while (at < scopes->count &&
           (scopes->items[at].stages != stages || scopes->items[at].access != access))
        at++;
    if (at == MOST_SCOPES) {
        vkt_unchecked_count(a, VKT_UNCHECKED_LIMIT);
        at--;
    } else if (at == scopes->count) {
        VKT_PUSH(*scopes, (vkt_second_scope){0});
    }
    vkt_second_scope *scope = &scopes->items[at];
    scope->stages |= stages;
    scope->access |= access;
    scope->batch = a->batch;
    vkt_stage_clock_join(&scope->clock, clock);
}

void vkt_ordering_execute_after(vkt_analysis *a, vkt_stages ordered, const vkt_stage_clock *clock)
{
    add_scope(a, &vkt_current_order(a)->execution, ordered, 0, clock);
}

void vkt_ordering_make_visible(vkt_analysis *a, vkt_stages stages, VkAccessFlags2 access,
                               const vkt_stage_clock *clock)
{
    if (stages && access)
        add_scope(a, &vkt_current_order(a)->visibility, stages, access, clock);
}

static void retire(vkt_second_scopes *scopes, uint64_t last_complete)
{
    size_t kept = 0;
    VKT_EACH (scope, *scopes) {
        if (scope->batch <= last_complete)
            vkt_stage_clock_free(&scope->clock);
        else
            scopes->items[kept++] = *scope;
    }
    scopes->count = kept;
}

void vkt_ordering_retire(vkt_queue_order *order, uint32_t slot, const vkt_batch_clock *host)
{
    retire(&order->execution, host ? host->batches[slot] : UINT64_MAX);
    retire(&order->visibility, host ? host->batches[slot] : UINT64_MAX);
}

static bool is_done(const vkt_tracked_access *access, const vkt_stage_clock *clock)
{
    return vkt_stage_clock_is_done(clock, access->moment.slot, access->stages, access->tick);
}

bool vkt_ordering_is_available(const vkt_tracked_access *write, const vkt_stage_clock *clock)
{
    /* A later barrier chains to a cover as it would to an access in the cover's second scope. */
    for (const vkt_cover *cover = write->covers; cover < write->covers + write->cover_count;
         cover++)
        if (vkt_stage_clock_is_done(clock, cover->slot, cover->ordered, cover->tick))
            return true;
    return vkt_stage_clock_is_available(clock, write->moment.slot, write->stages, write->tick);
}

vkt_gap vkt_ordering_gap_before(const vkt_tracked_access *earlier, const vkt_stage_clock *clock)
{
    if (earlier->is_write && vkt_ordering_is_available(earlier, clock))
        return VKT_GAP_NONE;
    if (!is_done(earlier, clock))
        return VKT_GAP_EXECUTION;
    return earlier->is_write ? VKT_GAP_AVAILABILITY : VKT_GAP_NONE;
}

vkt_gap vkt_ordering_gap(const vkt_analysis *a, const vkt_tracked_access *earlier,
                         const vkt_tracked_access *later)
{
    const vkt_queue_order *order = vkt_current_order(a);
    VkAccessFlags2 needed = vkt_ordering_needed_access(later);
    bool is_available = false;
    for (uint32_t i = 0; i < earlier->cover_count; i++) {
        const vkt_cover *cover = &earlier->covers[i];
        if (cover->slot != a->queue->slot)
            continue;
        if (cover->stages & later->stages && cover->access & needed)
            return VKT_GAP_NONE;
        is_available |= (cover->ordered & later->stages) != 0;
    }
    if (earlier->is_write)
        VKT_EACH (scope, order->visibility)
            if (scope->stages & later->stages && scope->access & needed &&
                vkt_ordering_is_available(earlier, &scope->clock))
                return VKT_GAP_NONE;

    vkt_gap gap = is_available ? VKT_GAP_NONE : VKT_GAP_EXECUTION;
    VKT_EACH (scope, order->execution) {
        if (gap && scope->stages & later->stages) {
            vkt_gap here = vkt_ordering_gap_before(earlier, &scope->clock);
            gap = VKT_MIN(gap, here);
        }
    }
    if (gap || !earlier->is_write)
        return gap;
    /* A write that follows a read, or goes through an alias, replaces nothing that it must see. */
    bool only_writes = needed == vkt_access_writes(needed);
    return only_writes && (earlier->was_read || earlier->resource != later->resource)
               ? VKT_GAP_NONE
               : VKT_GAP_VISIBILITY;
}
