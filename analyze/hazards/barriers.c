/* What the barriers of one command do to their queue's order, and to the writes in their ranges. */
#include "model/state/barriers.h"
#include "analyze/hazards/advice.h"
#include "analyze/hazards/conflicts.h"
#include "analyze/hazards/dependencies.h"
#include "analyze/hazards/hazards.h"
#include "analyze/hazards/ordering.h"
#include "analyze/hazards/sync.h"

enum {
    /* A command's barriers with equal source stages mostly come in a row. */
    MOST_COMPARED_SCOPES = 8
};

static vkt_dependency *dependency_of(const vkt_analysis *a, size_t step)
{
    return vkt_dependencies_at(vkt_current_order(a), a->hazards->first_dependency + step);
}

static const vkt_stage_clock *clock_of(const vkt_hazards *h, size_t step)
{
    return &h->first_scopes.items[h->scope_of_step.items[step]].clock;
}

static size_t find_first_scope(vkt_analysis *a, vkt_stages ordered, const vkt_barrier *barrier)
{
    vkt_hazards *h = a->hazards;
    size_t count = h->first_scope_count;
    for (size_t i = count - VKT_MIN(count, MOST_COMPARED_SCOPES); i < count; i++)
        if (h->first_scopes.items[i].ordered == ordered &&
            h->first_scopes.items[i].event == barrier->event)
            return i;
    if (count == h->first_scopes.count)
        VKT_PUSH(h->first_scopes, (vkt_first_scope){0});
    vkt_first_scope *scope = &h->first_scopes.items[count];
    scope->ordered = ordered;
    scope->event = barrier->event;
    vkt_stage_clock_clear(&scope->clock);
    if (!barrier->event)
        vkt_ordering_first_scope(a, ordered, &scope->clock);
    else if (barrier->version2)
        vkt_sync_wait_event(a, barrier->event, &scope->clock);
    else
        vkt_stage_clock_join(&scope->clock, &h->events);
    return h->first_scope_count++;
}

static vkt_dependency_kind kind_of(const vkt_analysis *a, const vkt_step *step)
{
    vkt_cause cause = vkt_barrier_cause(a->state, step);
    return cause == VKT_CAUSE_BARRIER ? VKT_DEPENDENCY_BARRIER
           : cause == VKT_CAUSE_EVENT ? VKT_DEPENDENCY_EVENT
                                      : VKT_DEPENDENCY_SUBPASS;
}

static void log_barrier(vkt_analysis *a, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    vkt_dependency *logged = vkt_dependencies_add(a, kind_of(a, step));
    logged->source = vkt_source_side(barrier->source_stages, barrier->source_access);
    logged->destination =
        vkt_destination_side(barrier->destination_stages, barrier->destination_access);
    if (step->resource) {
        logged->resource = step->resource->object.id;
        logged->range = vkt_barrier_region(step).range;
    }
    logged->is_implied = !barrier->version2 && !step->resource && a->hazards->step_count > 1 &&
                         !barrier->source_access && !barrier->destination_access;
    vkt_advice_identify(a, logged, step);
    if (barrier->event && barrier->source_stages & VK_PIPELINE_STAGE_2_HOST_BIT)
        a->awaits_host = vkt_sync_now(a, 0);
    VKT_PUSH(a->hazards->scope_of_step, find_first_scope(a, logged->source.ordered, barrier));
}

static void add_cover(vkt_tracked_access *write, vkt_cover cover)
{
    vkt_cover *wider = NULL;
    for (vkt_cover *known = write->covers; known < write->covers + write->cover_count; known++) {
        if (known->slot != cover.slot)
            continue;
        if (known->tick != cover.tick && !write->is_transition && !cover.is_first &&
            !(cover.stages & ~known->stages) && !(cover.access & ~known->access) &&
            !(cover.ordered & ~known->ordered))
            return;
        wider = known;
    }
    if (write->cover_count < VKT_MOST_COVERS) {
        write->covers[write->cover_count++] = cover;
    } else if (wider) {
        /* Two in one order more than they do apart, which can only hide a fault. */
        wider->stages |= cover.stages;
        wider->access |= cover.access;
        wider->ordered |= cover.ordered;
        wider->is_first = false;
    } else {
        write->covers[VKT_MOST_COVERS - 1] = cover;
    }
}

static vkt_cover cover_of(const vkt_analysis *a, size_t step)
{
    const vkt_dependency_side *second = &dependency_of(a, step)->destination;
    vkt_cover cover = {a->hazards->tick, a->hazards->first_dependency + step,
                       second->access,   second->stages,
                       second->ordered,  a->queue->slot};
    /* "Queue Family Ownership Transfer": a release has no destination stages to get wrong. */
    vkt_ownership_transfer transfer;
    const vkt_step *barrier = &a->hazards->steps[step];
    if (barrier->resource && vkt_barrier_transfer(a->state, barrier, &transfer) &&
        transfer.from == a->queue->family)
        cover.ordered = VKT_ALL_STAGES;
    return cover;
}

/* What lies before a buffer or image barrier. It is valid until the next call. */
static const vkt_stage_clock *clock_before(vkt_analysis *a, size_t step)
{
    vkt_hazards *h = a->hazards;
    vkt_ownership_transfer transfer;
    /* Nor has an acquire source stages: it follows whatever its queue has waited for. */
    bool acquires = vkt_barrier_transfer(a->state, &h->steps[step], &transfer) &&
                    transfer.to == a->queue->family;
    if (!acquires && !h->globals.queues.count)
        return clock_of(h, step);
    vkt_stage_clock_clear(&h->scratch);
    vkt_stage_clock_join(&h->scratch, clock_of(h, step));
    vkt_stage_clock_join(&h->scratch, &h->globals);
    if (acquires)
        VKT_EACH (scope, vkt_current_order(a)->execution)
            vkt_stage_clock_join(&h->scratch, &scope->clock);
    return &h->scratch;
}

static void cover_span(vkt_analysis *a, vkt_access_map *map, vkt_interval span, size_t step)
{
    vkt_tracked_accesses *found = &a->hazards->found;
    vkt_access_map_find(map, true, span.begin, span.end, &a->host_clock, found);
    if (!found->count)
        return;
    const vkt_dependency_side *first = &dependency_of(a, step)->source;
    const vkt_stage_clock *clock = clock_before(a, step);
    vkt_cover cover = cover_of(a, step);
    VKT_EACH (item, *found) {
        vkt_tracked_access *write = *item;
        cover.is_first = write->moment.slot == cover.slot && write->stages & first->stages &&
                         vkt_access_writes(write->access) & first->access &&
                         vkt_stage_clock_is_done(clock, cover.slot, write->stages, write->tick);
        if (!cover.is_first && !vkt_ordering_is_available(write, clock))
            continue;
        vkt_access_map_split(map, write, span.begin, span.end);
        add_cover(write, cover);
    }
}

/* It counts for the memory of its range, whichever alias wrote that. */
static void cover_region(vkt_analysis *a, size_t step)
{
    vkt_region region = vkt_barrier_region(&a->hazards->steps[step]);
    vkt_access_map *map = &vkt_figures_of(region.resource)->accesses;
    if (map->writes.root) {
        vkt_spans spans;
        vkt_region_spans(&region, &spans);
        for (size_t i = 0; i < spans.count; i++)
            cover_span(a, map, spans.items[i], step);
    }
    if (!region.resource->alias_count)
        return;
    vkt_extents extents = vkt_extents_of_region(a->state, &region);
    VKT_EACH (extent, extents)
        cover_span(a, vkt_accesses_in_memory(extent->placement),
                   (vkt_interval){extent->begin, extent->end}, step);
}

static bool has_access(const vkt_dependency *barrier)
{
    return barrier->source.access || barrier->destination.access;
}

/* The result is valid until the next call. */
static const vkt_stage_clock *clock_after_global(vkt_analysis *a, size_t step)
{
    vkt_hazards *h = a->hazards;
    const vkt_dependency_side *first = &dependency_of(a, step)->source;
    vkt_stage_clock_clear(&h->scratch);
    vkt_stage_clock_join(&h->scratch, clock_of(h, step));
    vkt_stage_clock_make_available(&h->scratch, a->queue->slot,
                                   first->stages & vkt_stages_writing(first->access));
    return &h->scratch;
}

static void order_later_commands(vkt_analysis *a, size_t step)
{
    vkt_hazards *h = a->hazards;
    const vkt_dependency *barrier = dependency_of(a, step);
    const vkt_dependency_side *second = &barrier->destination;
    if (!barrier->resource && has_access(barrier)) {
        const vkt_stage_clock *clock = clock_after_global(a, step);
        vkt_ordering_execute_after(a, second->ordered, clock);
        vkt_ordering_make_visible(a, second->stages, second->access, clock);
        return;
    }
    bool repeats = step && h->steps[step - 1].kind == VKT_STEP_BARRIER &&
                   h->scope_of_step.items[step - 1] == h->scope_of_step.items[step] &&
                   barrier[-1].destination.ordered == second->ordered;
    if (!repeats)
        vkt_ordering_execute_after(a, second->ordered, clock_of(h, step));
}

/* They do not chain to each other, so all first scopes are taken before any second one. */
void vkt_hazards_barriers(vkt_analysis *a, const vkt_step *steps, size_t count)
{
    vkt_hazards *h = a->hazards;
    if (!a->queue)
        return;
    vkt_dependencies_retire(a, vkt_current_order(a), 0);
    h->tick++;
    h->steps = steps;
    h->step_count = count;
    h->first_dependency = vkt_dependencies_end(vkt_current_order(a));
    h->first_scope_count = h->scope_of_step.count = 0;
    vkt_stage_clock_clear(&h->globals);
    for (size_t i = 0; i < count; i++) {
        log_barrier(a, &steps[i]);
        if (!steps[i].resource && has_access(dependency_of(a, i)))
            vkt_stage_clock_join(&h->globals, clock_after_global(a, i));
    }
    /* A render pass's transition has the masks of dependencies that come as steps of their own. */
    for (size_t i = 0; i < count; i++)
        if (steps[i].resource && (steps[i].kind == VKT_STEP_BARRIER ||
                                  steps[i].barrier.old_layout != steps[i].barrier.new_layout))
            cover_region(a, i);
    for (size_t i = 0; i < count; i++)
        if (steps[i].kind == VKT_STEP_BARRIER)
            order_later_commands(a, i);
    vkt_stage_clock_clear(&h->events);
}

void vkt_hazards_transition(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier)
{
    vkt_hazards *h = a->hazards;
    vkt_new_access later = vkt_new_access_at(a, region, vkt_history_next_seq(a->history));
    later.access.cause = a->queue ? VKT_CAUSE_BARRIER : VKT_CAUSE_HOST;
    later.access.is_write = later.access.is_transition = true;
    if (a->queue) {
        size_t step = (size_t)((const char *)barrier - (const char *)h->steps) / sizeof *h->steps;
        later.barrier = dependency_of(a, step);
        later.barrier->has_transition = true;
        later.clock = clock_before(a, step);
        add_cover(&later.access, cover_of(a, step));
        /* A command's global barriers make its transitions visible too. They come first. */
        for (size_t i = 0; i < h->step_count && i < VKT_MOST_COVERS && !h->steps[i].resource; i++)
            if (has_access(dependency_of(a, i)))
                add_cover(&later.access, cover_of(a, i));
    }
    vkt_conflicts_meet(a, &later);
}
