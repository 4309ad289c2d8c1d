#include "analyze/hazards/report.h"

#include "analyze/hazards/dependencies.h"
#include "analyze/track/findings.h"
#include "model/state/use.h"

#include <stdio.h>

/* The masks of a barrier that would order the two. */
typedef struct fix {
    VkPipelineStageFlags2 source_stages, destination_stages;
    VkAccessFlags2 source_access, destination_access;
} fix;

/* What a dependency lacks, gravest first. */
enum {
    LACKS_RESOURCE = 1 << 5,
    LACKS_RANGE = 1 << 4,
    LACKS_SOURCE_STAGE = 1 << 3,
    LACKS_DESTINATION_STAGE = 1 << 2,
    LACKS_SOURCE_ACCESS = 1 << 1,
    LACKS_DESTINATION_ACCESS = 1 << 0,
};

typedef struct closest {
    const vkt_dependency *dependency; /* NULL where there is none */
    unsigned lacks;
} closest;

static const vkt_dependency *barrier_of(const vkt_analysis *a, const vkt_tracked_access *transition)
{
    return vkt_dependencies_at(&a->hazards->queues[transition->moment.slot],
                               transition->covers[0].dependency);
}

static fix fix_of(const vkt_hazard *hazard)
{
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    return (fix){vkt_stages_mask(earlier->stages), vkt_stages_mask(later->stages),
                 vkt_access_writes(earlier->access), earlier->is_write ? later->access : 0};
}

static bool holds(const vkt_dependency *barrier, const vkt_tracked_access *write)
{
    for (uint32_t i = 0; i < write->cover_count; i++)
        if (write->covers[i].tick == barrier->tick)
            return true;
    return false;
}

static unsigned lacks_of(const vkt_dependency *dependency, const vkt_hazard *hazard)
{
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    const vkt_dependency_side *first = &dependency->source, *second = &dependency->destination;
    unsigned lacks = 0;
    if (!earlier->is_transition && earlier->stages &&
        !(earlier->stages & (earlier->is_write ? first->stages : first->ordered)))
        lacks |= LACKS_SOURCE_STAGE;
    if (!earlier->is_transition && earlier->is_write &&
        !(vkt_access_writes(earlier->access) & first->access))
        lacks |= LACKS_SOURCE_ACCESS;
    bool is_in_first_scope = !lacks;
    if (later->stages && !(later->stages & (earlier->is_write ? second->stages : second->ordered)))
        lacks |= LACKS_DESTINATION_STAGE;
    if (later->stages && earlier->is_write && !(vkt_ordering_needed_access(later) & second->access))
        lacks |= LACKS_DESTINATION_ACCESS;
    if (!dependency->resource || !earlier->is_write || holds(dependency, earlier))
        return lacks;
    if (dependency->resource != earlier->resource && dependency->resource != later->resource)
        return lacks | LACKS_RESOURCE;
    return is_in_first_scope && dependency->kind != VKT_DEPENDENCY_EVENT ? lacks | LACKS_RANGE
                                                                         : lacks;
}

/* A barrier for another resource is further off than any that is for this one. */
static int distance_of(unsigned lacks)
{
    return __builtin_popcount(lacks) + (lacks & LACKS_RESOURCE ? 5 : 0);
}

static closest closest_barrier(const vkt_analysis *a, const vkt_hazard *hazard)
{
    const vkt_dependency *own = hazard->later->barrier           ? hazard->later->barrier
                                : hazard->earlier->is_transition ? barrier_of(a, hazard->earlier)
                                                                 : NULL;
    if (own)
        return (closest){own, lacks_of(own, hazard) & ~(unsigned)(LACKS_RANGE | LACKS_RESOURCE)};
    const vkt_queue_order *order = vkt_current_order(a);
    closest best = {0};
    const vkt_dependency *each;
    for (uint64_t number = vkt_dependencies_end(order);
         (each = vkt_dependencies_at(order, --number)) && each->tick > hazard->earlier->tick;) {
        if (each->is_implied || each->kind == VKT_DEPENDENCY_WAIT ||
            each->kind == VKT_DEPENDENCY_SIGNAL)
            continue;
        unsigned lacks = lacks_of(each, hazard);
        if (!best.dependency || distance_of(lacks) < distance_of(best.lacks))
            best = (closest){each, lacks};
    }
    return best;
}

/* The last semaphore operation of a kind that a queue has made since the earlier access. */
static const vkt_dependency *last_of(const vkt_analysis *a, uint32_t slot, vkt_dependency_kind kind,
                                     const vkt_tracked_access *earlier)
{
    const vkt_queue_order *order = &a->hazards->queues[slot];
    const vkt_dependency *each;
    for (uint64_t number = vkt_dependencies_end(order);
         (each = vkt_dependencies_at(order, --number)) && each->tick > earlier->tick;)
        if (each->kind == kind)
            return each;
    return NULL;
}

static void write_lacks(FILE *out, const closest *found, const fix *masks)
{
    static const char *const nouns[] = {[VKT_DEPENDENCY_BARRIER] = "barrier",
                                        [VKT_DEPENDENCY_EVENT] = "event wait",
                                        [VKT_DEPENDENCY_SUBPASS] = "subpass dependency"};
    const struct {
        unsigned bit;
        const char *member;
        vkt_mask_text names;
    } parts[] = {
        {LACKS_SOURCE_STAGE, "srcStageMask", vkt_stages_text(masks->source_stages)},
        {LACKS_SOURCE_ACCESS, "srcAccessMask", vkt_access_text(masks->source_access)},
        {LACKS_DESTINATION_STAGE, "dstStageMask", vkt_stages_text(masks->destination_stages)},
        {LACKS_DESTINATION_ACCESS, "dstAccessMask", vkt_access_text(masks->destination_access)},
    };
    fprintf(out, "The closest is the %s of {closest}, which", nouns[found->dependency->kind]);
    const char *joint = " ";
    if (found->lacks & (LACKS_RESOURCE | LACKS_RANGE)) {
        fprintf(out, " is for another %s", found->lacks & LACKS_RESOURCE ? "resource" : "range");
        joint = " and ";
    }
    for (size_t i = 0; i < VKT_COUNT(parts); i++) {
        if (found->lacks & parts[i].bit) {
            fprintf(out, "%slacks %s in its %s", joint, parts[i].names.text, parts[i].member);
            joint = " and ";
        }
    }
    if (!found->lacks)
        fputs(found->dependency->kind == VKT_DEPENDENCY_EVENT
                  ? " waits for an event that was set before the first access, or at another stage"
                  : " does not chain to the first access",
              out);
}

static void write_fix(FILE *out, const vkt_hazard *hazard, const fix *masks)
{
    bool is_before = hazard->earlier->is_transition, is_after = hazard->later->barrier;
    fputs(is_before || is_after ? ". Fix: give the transition" : ". Fix: a barrier with", out);
    if (!is_before)
        fprintf(out, " srcStageMask %s, srcAccessMask %s%s",
                vkt_stages_text(masks->source_stages).text,
                vkt_access_text(masks->source_access).text, is_after ? "" : ",");
    if (!is_after)
        fprintf(out, " dstStageMask %s, dstAccessMask %s",
                vkt_stages_text(masks->destination_stages).text,
                vkt_access_text(masks->destination_access).text);
}

static const vkt_dependency *explain_on_one_queue(FILE *out, const vkt_analysis *a,
                                                  const vkt_hazard *hazard)
{
    fix masks = fix_of(hazard);
    closest found = closest_barrier(a, hazard);
    if (found.dependency)
        write_lacks(out, &found, &masks);
    else
        fputs("No barrier lies between them", out);
    write_fix(out, hazard, &masks);
    return found.dependency;
}

/* Whether some wait of the current queue has the earlier access before it. */
static bool is_awaited(const vkt_analysis *a, const vkt_tracked_access *earlier)
{
    VKT_EACH (scope, vkt_current_order(a)->execution)
        if (!vkt_ordering_gap_before(earlier, &scope->clock))
            return true;
    return false;
}

/* On one queue, a semaphore is the closest where this batch waits for one that follows the access.
 */
static bool waits_too_late(const vkt_analysis *a, const vkt_hazard *hazard)
{
    const vkt_dependency *wait = last_of(a, a->queue->slot, VKT_DEPENDENCY_WAIT, hazard->earlier);
    return wait && wait->batch == a->batch && hazard->gap == VKT_GAP_EXECUTION &&
           last_of(a, a->queue->slot, VKT_DEPENDENCY_SIGNAL, hazard->earlier) &&
           is_awaited(a, hazard->earlier);
}

static const vkt_dependency *explain_late_wait(FILE *out, const vkt_hazard *hazard,
                                               const vkt_dependency *wait)
{
    const vkt_dependency *barrier = hazard->later->barrier;
    vkt_mask_text waited = vkt_stages_text(wait->destination.stage_mask);
    fprintf(out, "The closest is the semaphore wait of {closest}, which holds back only %s",
            waited.text);
    if (barrier)
        fprintf(out,
                ", and the transition's srcStageMask %s does not chain to that. Fix: give the "
                "transition srcStageMask %s",
                vkt_stages_text(barrier->source.stage_mask).text, waited.text);
    else
        fprintf(out, ". Fix: wait at %s",
                vkt_stages_text(vkt_stages_mask(hazard->later->access.stages)).text);
    return wait;
}

static const vkt_dependency *explain_across_queues(FILE *out, const vkt_analysis *a,
                                                   const vkt_hazard *hazard)
{
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    bool is_present = later->cause == VKT_CAUSE_PRESENT;
    const vkt_dependency *wait = last_of(a, a->queue->slot, VKT_DEPENDENCY_WAIT, earlier);
    if (wait && !is_present && is_awaited(a, earlier))
        return explain_late_wait(out, hazard, wait);
    vkt_mask_text stages = vkt_stages_text(later->stages ? vkt_stages_mask(later->stages)
                                                         : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
    if (earlier->cause == VKT_CAUSE_ACQUIRE) {
        fprintf(out,
                "Nothing waits for the acquire's semaphore or fence. Fix: wait for the semaphore "
                "at %s",
                stages.text);
        return NULL;
    }
    const vkt_dependency *signal = last_of(a, earlier->moment.slot, VKT_DEPENDENCY_SIGNAL, earlier);
    vkt_stages source = earlier->is_transition ? earlier->covers[0].ordered : earlier->stages;
    if (signal && !(signal->source.ordered & source))
        fprintf(out, "The closest is the semaphore signal of {closest}, which follows only %s",
                vkt_stages_text(signal->source.stage_mask).text);
    else if (signal)
        fputs("The closest is the semaphore signal of {closest}, which this does not wait for",
              out);
    else
        fputs(is_present ? "The present waits for no semaphore that is signalled after it"
                         : "No semaphore or host wait orders the two queues",
              out);
    fprintf(out, ". Fix: signal a semaphore at %s, and wait for it %s%s",
            vkt_stages_text(earlier->stages ? vkt_stages_mask(earlier->stages)
                                            : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT)
                .text,
            is_present ? "in the present" : "at ", is_present ? "" : stages.text);
    return signal;
}

static const char *action_of(const vkt_tracked_access *access)
{
    return access->is_transition                ? "transition"
           : access->cause == VKT_CAUSE_PRESENT ? "present"
           : access->cause == VKT_CAUSE_ACQUIRE ? "acquire"
           : access->is_write                   ? "write"
                                                : "read";
}

static const char *operation_of(const vkt_tracked_access *access)
{
    return access->cause == VKT_CAUSE_LOAD_OP    ? "the load operation of "
           : access->cause == VKT_CAUSE_STORE_OP ? "the store operation of "
           : access->cause == VKT_CAUSE_RESOLVE  ? "the resolve of "
                                                 : "";
}

static void write_accesses(FILE *out, const vkt_hazard *hazard, bool is_read)
{
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    fprintf(out, "%s{command} %s ", operation_of(later),
            later->is_transition                ? "changes its layout"
            : later->cause == VKT_CAUSE_PRESENT ? "presents it"
            : is_read                           ? "reads it"
                                                : "writes it");
    if (earlier->cause == VKT_CAUSE_ACQUIRE)
        fputs("while the presentation engine may still read it after {earlier}. ", out);
    else if (earlier->resource != later->resource)
        fprintf(out, "after {earlier} %s the same memory through {other}. ",
                earlier->is_write ? "wrote" : "read");
    else
        fprintf(out, "after %s{earlier} %s. ", operation_of(earlier),
                earlier->is_transition ? "changed its layout"
                : earlier->is_write    ? "wrote it"
                                       : "read it");
}

static void add_access(vkt_finding *finding, vkt_finding_role role,
                       const vkt_tracked_access *access)
{
    vkt_finding_add_step(finding, role,
                         &(vkt_finding_step){access->site, access->moment.seq, action_of(access),
                                             vkt_stages_mask(access->stages), access->access});
}

static void explain(const vkt_analysis *a, vkt_finding *finding, const vkt_hazard *hazard,
                    bool is_read)
{
    static const char *const actions[] = {"barrier", "event", "subpass-dependency",
                                          "semaphore-wait", "semaphore-signal"};
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        vkt_out_of_memory();
    write_accesses(out, hazard, is_read);
    const vkt_dependency *near = NULL;
    if (!a->queue)
        fputs("The host has not waited for that. Fix: first wait for a fence or a timeline value "
              "that its batch signals",
              out);
    else if (earlier->moment.slot == a->queue->slot && later->cause != VKT_CAUSE_PRESENT &&
             !waits_too_late(a, hazard))
        near = explain_on_one_queue(out, a, hazard);
    else
        near = explain_across_queues(out, a, hazard);
    if (fclose(out) != 0)
        vkt_out_of_memory();
    vkt_finding_explain(finding, "%s", text);
    free(text);

    add_access(finding, VKT_ROLE_EARLIER, earlier);
    add_access(finding, VKT_ROLE_LATER, later);
    if (near)
        vkt_finding_add_step(finding, VKT_ROLE_CLOSEST,
                             &(vkt_finding_step){near->site, near->seq, actions[near->kind],
                                                 near->source.stage_mask, near->source.access_mask,
                                                 near->destination.stage_mask,
                                                 near->destination.access_mask});
}

void vkt_report_hazard(vkt_analysis *a, const vkt_hazard *hazard)
{
    const vkt_tracked_access *earlier = hazard->earlier, *later = &hazard->later->access;
    /* What reads and writes meets an earlier write with its read. */
    bool is_read = !later->is_write ||
                   (earlier->is_write && later->access != vkt_access_writes(later->access));
    vkt_problem problem = {.kind = is_read             ? VKT_HAZARD_READ_AFTER_WRITE
                                   : !a->queue         ? VKT_HOST_WRITE_IN_FLIGHT
                                   : earlier->is_write ? VKT_HAZARD_WRITE_AFTER_WRITE
                                                       : VKT_HAZARD_WRITE_AFTER_READ,
                           .is_unproven = hazard->is_unproven,
                           .region = hazard->later->region,
                           .use = vkt_cause_family(later->cause),
                           .cause_seq = earlier->moment.seq,
                           .cause_call = earlier->site.call};
    if (earlier->resource != later->resource) {
        problem.kind = VKT_ALIAS_MISSING_BARRIER;
        problem.use = VKT_CAUSE_NONE;
        problem.other = earlier->resource;
    }
    vkt_finding *finding = vkt_findings_count(a, &problem);
    if (finding)
        explain(a, finding, hazard, is_read);
}
