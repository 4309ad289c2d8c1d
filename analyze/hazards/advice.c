#include "analyze/hazards/advice.h"

#include "analyze/hazards/dependencies.h"
#include "analyze/hazards/ordering.h"
#include "analyze/track/findings.h"
#include "analyze/track/unchecked.h"
#include "format/codec/hash.h"

#include <string.h>

enum {
    /* A pair looks no further back for its barrier, and then keeps them all. */
    MOST_SEARCHED = 32,
    MOST_ADVICE = 1 << 16,
};

typedef struct vkt_advice {
    vkt_dependency barrier; /* the first, with what all of them needed */
    uint64_t count, last_frame;
} vkt_advice;

static uint64_t hash_text(const char *text)
{
    return text ? vkt_xxh3(text, strlen(text), 0) : 0;
}

void vkt_advice_identify(vkt_analysis *a, vkt_dependency *barrier, const vkt_step *step)
{
    const vkt_barrier *given = &step->barrier;
    /* The host's reads are not in a trace, nor what came before a trimmed one. */
    if (barrier->kind != VKT_DEPENDENCY_BARRIER || barrier->is_implied || a->summary->is_trimmed ||
        (given->source_stages | given->destination_stages) & VK_PIPELINE_STAGE_2_HOST_BIT ||
        given->source_family != given->destination_family ||
        (step->resource && vkt_state_of(step->resource)->is_external))
        return;
    const char *name = step->resource ? step->resource->object.name : NULL;
    /* Outer labels often count the frames. */
    const vkt_tracked_queue *queue = a->queue;
    const char *label =
        queue->labels.count ? queue->labels.items[queue->labels.count - 1].name : NULL;
    const uint64_t words[] = {given->source_stages,
                              given->source_access,
                              given->destination_stages,
                              given->destination_access,
                              (uint64_t)given->old_layout << 32 | given->new_layout,
                              (uint64_t)given->kind << 32 | a->hazards->previous_command,
                              hash_text(label)};
    barrier->advice_key = vkt_xxh3(words, sizeof words, hash_text(name)) | 1;
}

static void keep_after(vkt_queue_order *order, uint64_t tick)
{
    uint64_t number = vkt_dependencies_end(order);
    vkt_dependency *last = vkt_dependencies_at(order, number - 1), *each;
    while ((each = vkt_dependencies_at(order, number - 1)) && each->tick > tick) {
        number = each->kept_from ? each->kept_from - 1 : number - 1;
        each->is_kept = true;
    }
    if (last && last->is_kept && number < vkt_dependencies_end(order))
        last->kept_from = number + 1;
}

void vkt_advice_keep_since(vkt_analysis *a, const vkt_tracked_access *earlier)
{
    /* A transition has its own barrier's tick. */
    uint64_t tick = earlier->tick - earlier->is_transition;
    if (a->queue)
        keep_after(vkt_current_order(a), tick);
    if (earlier->moment.slot < VKT_QUEUE_SLOTS)
        keep_after(&a->hazards->queues[earlier->moment.slot], tick);
}

void vkt_advice_keep_all(vkt_analysis *a)
{
    keep_after(vkt_current_order(a), 0);
}

static bool is_in_source(const vkt_dependency *barrier, const vkt_tracked_access *earlier)
{
    const vkt_dependency_side *side = &barrier->source;
    return earlier->is_write
               ? side->stages & earlier->stages && side->access & vkt_access_writes(earlier->access)
               : side->ordered & earlier->stages;
}

static bool is_in_destination(const vkt_dependency *barrier, const vkt_tracked_access *earlier,
                              const vkt_tracked_access *later)
{
    const vkt_dependency_side *side = &barrier->destination;
    return earlier->is_write
               ? side->stages & later->stages && side->access & vkt_ordering_needed_access(later)
               : side->ordered & later->stages;
}

static vkt_dependency *find_barrier(const vkt_queue_order *order, const vkt_tracked_access *earlier,
                                    const vkt_new_access *later)
{
    if (later->barrier)
        return is_in_source(later->barrier, earlier) ? later->barrier : NULL;
    vkt_dependency *each;
    for (uint32_t i = 0; i < earlier->cover_count; i++) {
        const vkt_cover *cover = &earlier->covers[i];
        if (cover->slot == earlier->moment.slot &&
            (cover->is_first || (earlier->is_transition && !i)) &&
            (each = vkt_dependencies_at(order, cover->dependency)) &&
            is_in_destination(each, earlier, &later->access))
            return each;
    }
    uint64_t end = vkt_dependencies_end(order);
    vkt_dependency *found = NULL;
    for (uint64_t number = end; end - number < MOST_SEARCHED &&
                                (each = vkt_dependencies_at(order, --number)) &&
                                each->tick > earlier->tick;) {
        if (each->kind != VKT_DEPENDENCY_BARRIER || (earlier->is_write && each->resource) ||
            !is_in_source(each, earlier) || !is_in_destination(each, earlier, &later->access))
            continue;
        if (each->resource == earlier->resource)
            return each;
        if (!found || each->advice_key)
            found = each;
    }
    return found;
}

static void credit(vkt_dependency *barrier, const vkt_tracked_access *earlier,
                   const vkt_tracked_access *later)
{
    barrier->source.needed_stages |= earlier->stages;
    barrier->source.needed_access |= vkt_access_writes(earlier->access);
    barrier->destination.needed_stages |= later->stages;
    if (earlier->is_write)
        barrier->destination.needed_access |= later->access;
}

void vkt_advice_credit(vkt_analysis *a, const vkt_tracked_access *earlier,
                       const vkt_new_access *later)
{
    vkt_queue_order *order = vkt_current_order(a);
    const vkt_tracked_access *access = &later->access;
    bool is_one_queue = earlier->moment.slot == a->queue->slot;
    if (is_one_queue && earlier->is_transition && later->barrier)
        return;
    if (earlier->cause == VKT_CAUSE_ACQUIRE && later->barrier) {
        later->barrier->is_kept = true;
        return;
    }
    /* A write that follows a read is ordered by way of that. */
    if (earlier->was_read && access->is_write && is_one_queue &&
        access->access == vkt_access_writes(access->access) && !find_barrier(order, earlier, later))
        return;
    vkt_dependency *barrier = is_one_queue && access->cause != VKT_CAUSE_PRESENT
                                  ? find_barrier(order, earlier, later)
                                  : NULL;
    if (barrier && (barrier->advice_key || barrier->kind == VKT_DEPENDENCY_SUBPASS))
        credit(barrier, earlier, access);
    else
        vkt_advice_keep_since(a, earlier);
}

void vkt_advice_learn(vkt_analysis *a, const vkt_dependency *barrier)
{
    vkt_hazards *h = a->hazards;
    if (!barrier->advice_key)
        return;
    vkt_advice *advice = vkt_map_get(&h->advice_by_key, barrier->advice_key);
    if (!advice && h->advice.count == MOST_ADVICE) {
        vkt_unchecked_count(a, VKT_UNCHECKED_LIMIT);
        return;
    }
    if (!advice) {
        advice = VKT_NEW(vkt_advice);
        advice->barrier = *barrier;
        vkt_map_put(&h->advice_by_key, barrier->advice_key, advice);
        VKT_PUSH(h->advice, advice);
    }
    vkt_dependency *all = &advice->barrier;
    all->source.needed_stages |= barrier->source.needed_stages;
    all->source.needed_access |= barrier->source.needed_access;
    all->destination.needed_stages |= barrier->destination.needed_stages;
    all->destination.needed_access |= barrier->destination.needed_access;
    all->is_kept |= barrier->is_kept;
    all->has_transition |= barrier->has_transition;
    advice->count++;
    advice->last_frame = barrier->site.frame;
}

/* A side that nothing needed stays: the host's waits may be what made it so. */
static bool narrow(vkt_dependency_side *side, vkt_stages (*scope_of)(vkt_stages))
{
    /* Version 1 masks cannot part the stages of transfers, or those of vertex input. */
    vkt_stages needed = side->needed_stages;
    const VkPipelineStageFlags2 groups[] = {VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT,
                                            VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT};
    for (size_t i = 0; i < VKT_COUNT(groups); i++)
        if (needed & vkt_stages_of(groups[i]))
            needed |= vkt_stages_of(groups[i]);
    if (!needed || !(side->ordered & ~scope_of(needed)))
        return false;
    side->stage_mask = vkt_stages_mask(side->needed_stages);
    side->access_mask = side->needed_access;
    return true;
}

static void report(vkt_analysis *a, vkt_advice *advice)
{
    vkt_dependency *barrier = &advice->barrier;
    const vkt_dependency_side *first = &barrier->source, *second = &barrier->destination;
    bool is_needless = !barrier->has_transition && !first->needed_stages && !second->needed_stages;
    bool is_source_wide = narrow(&barrier->source, vkt_stages_before);
    bool is_destination_wide = narrow(&barrier->destination, vkt_stages_after);
    if (barrier->is_kept || !(is_needless || is_source_wide || is_destination_wide))
        return;
    vkt_finding *finding = vkt_findings_add_late(
        a, &(vkt_late_finding){is_needless ? VKT_BARRIER_NEEDLESS : VKT_BARRIER_TOO_WIDE,
                               barrier->site, barrier->seq, barrier->resource, barrier->range,
                               advice->count, advice->last_frame});
    const char *which = barrier->resource ? "this" : "a global";
    if (is_needless)
        vkt_finding_explain(finding, "{command} has %s barrier, and no two accesses need it",
                            which);
    else
        vkt_finding_explain(finding,
                            "{command} has %s barrier, for which these masks would do: "
                            "srcStageMask %s, srcAccessMask %s, dstStageMask %s, dstAccessMask %s",
                            which, vkt_stages_text(first->stage_mask).text,
                            vkt_access_text(first->access_mask).text,
                            vkt_stages_text(second->stage_mask).text,
                            vkt_access_text(second->access_mask).text);
}

void vkt_advice_finish(vkt_analysis *a)
{
    vkt_hazards *h = a->hazards;
    VKT_EACH (advice, h->advice) {
        if (!a->has_gaps)
            report(a, *advice);
        free(*advice);
    }
    VKT_ARRAY_FREE(h->advice);
    vkt_map_free(&h->advice_by_key);
}
