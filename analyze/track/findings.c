#include "analyze/track/findings.h"

#include "analyze/track/wording.h"
#include "format/codec/hash.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    /* Past this many, a problem is counted with the first like it, whatever its resource. */
    MOST_FINDINGS = 1 << 18
};

typedef enum severity {
    ERROR,
    WARNING,
    NOTE,
} severity;

static const char *const severity_names[] = {"error", "warning", "note"};

static const struct {
    const char *name;
    severity severity;
} kinds[] = {
    [VKT_INVALID_USAGE] = {"invalid-usage", ERROR},
    [VKT_LAYOUT_MISMATCH] = {"layout-mismatch", ERROR},
    [VKT_HOST_ACCESS_LAYOUT] = {"host-access-layout", ERROR},
    [VKT_OWNERSHIP_MISSING_TRANSFER] = {"ownership-missing-transfer", ERROR},
    [VKT_OWNERSHIP_UNMATCHED] = {"ownership-unmatched", ERROR},
    [VKT_ALIAS_READ_UNDEFINED] = {"alias-read-undefined", ERROR},
    [VKT_ALIAS_STALE_LAYOUT] = {"alias-stale-layout", ERROR},
    [VKT_ALIAS_MISSING_BARRIER] = {"alias-missing-barrier", ERROR},
    [VKT_GRANULARITY_OVERLAP] = {"granularity-overlap", WARNING},
    [VKT_READ_UNDEFINED] = {"read-undefined", WARNING},
    [VKT_REDUNDANT_TRANSITION] = {"redundant-transition", NOTE},
    [VKT_HAZARD_READ_AFTER_WRITE] = {"hazard-read-after-write", ERROR},
    [VKT_HAZARD_WRITE_AFTER_READ] = {"hazard-write-after-read", ERROR},
    [VKT_HAZARD_WRITE_AFTER_WRITE] = {"hazard-write-after-write", ERROR},
    [VKT_HOST_WRITE_IN_FLIGHT] = {"host-write-in-flight", ERROR},
    [VKT_HOST_WRITE_UNFLUSHED] = {"host-write-unflushed", ERROR},
    [VKT_STALE_DESCRIPTOR] = {"stale-descriptor", ERROR},
    [VKT_BARRIER_NEEDLESS] = {"barrier-needless", NOTE},
    [VKT_BARRIER_TOO_WIDE] = {"barrier-too-wide", NOTE},
};

struct vkt_finding {
    uint64_t id, count, last_frame, last_occurrence;
    vkt_problem problem; /* as first seen; its resource pointer is cleared */
    vkt_event where;
    char *explanation;
    vkt_finding_step *steps; /* by role, or NULL */
    uint64_t key, likeness_key;
    vkt_finding *next; /* of the same live resource */
};

typedef struct vkt_findings {
    VKT_ARRAY(vkt_finding *) all;
    vkt_map by_key;
    vkt_map orphans; /* by likeness_key: those whose resource is gone */
} vkt_findings;

void vkt_findings_create(vkt_analysis *a)
{
    a->findings = VKT_NEW(vkt_findings);
}

void vkt_findings_destroy(vkt_analysis *a)
{
    VKT_EACH (finding, a->findings->all) {
        free((*finding)->explanation);
        free((*finding)->steps);
        free(*finding);
    }
    VKT_ARRAY_FREE(a->findings->all);
    vkt_map_free(&a->findings->by_key);
    vkt_map_free(&a->findings->orphans);
    free(a->findings);
}

static severity severity_of(const vkt_problem *problem)
{
    return problem->is_unproven ? NOTE : kinds[problem->kind].severity;
}

static uint64_t hash_text(const char *text, uint64_t seed)
{
    return text ? vkt_xxh3(text, strlen(text), seed) : seed;
}

static uint64_t hash_sort(const vkt_problem *problem)
{
    const uint32_t words[] = {problem->kind, problem->is_unproven, problem->use, problem->expected,
                              problem->found};
    return hash_text(problem->vuid, vkt_xxh3(words, sizeof words, 0));
}

/* The same for resources that a program would call the same: by name, and by description. */
static uint64_t hash_likeness(const vkt_resource_state *resource, uint64_t seed)
{
    const vkt_image_shape *shape = &resource->shape;
    const char *name = resource->model->object.name;
    const uint64_t words[] = {
        resource->is_image,  shape->format, shape->extent.width, shape->extent.height,
        shape->extent.depth, shape->mips,   shape->layers,       name ? 0 : resource->model->size};
    return hash_text(name, vkt_xxh3(words, sizeof words, seed));
}

static vkt_finding *add_finding(vkt_analysis *a, const vkt_problem *problem)
{
    vkt_finding *finding = VKT_NEW(vkt_finding);
    VKT_PUSH(a->findings->all, finding);
    finding->id = a->findings->all.count;
    finding->problem = *problem;
    finding->problem.region.resource = NULL;
    finding->where = vkt_region_event(a, &problem->region, VKT_EVENT_FINDING, problem->use);
    finding->where.seq = vkt_history_next_seq(a->history);
    finding->where.frame = a->frame.number;
    if (problem->destroyed)
        finding->where.resource = problem->destroyed;
    vkt_history_cite(a->history, problem->cause_seq);
    return finding;
}

static vkt_finding *find_or_add(vkt_analysis *a, const vkt_problem *problem)
{
    vkt_findings *findings = a->findings;
    vkt_resource_state *resource = problem->region.resource;
    uint64_t sort = hash_sort(problem);
    const uint64_t words[] = {sort, resource ? resource->id : problem->destroyed, problem->other};
    uint64_t key = vkt_xxh3(words, sizeof words, 0);
    vkt_finding *finding = vkt_map_get(&findings->by_key, key);
    if (finding)
        return finding;

    if (problem->destroyed && findings->all.count < MOST_FINDINGS) {
        vkt_map_put(&findings->by_key, key, finding = add_finding(a, problem));
        return finding;
    }
    if (!resource || findings->all.count >= MOST_FINDINGS) {
        if (!(finding = vkt_map_get(&findings->by_key, sort)))
            vkt_map_put(&findings->by_key, sort, finding = add_finding(a, problem));
        return finding;
    }
    uint64_t likeness_key = hash_likeness(resource, sort);
    finding = vkt_map_get(&findings->orphans, likeness_key);
    if (finding && finding->last_frame < a->frame.number)
        vkt_map_remove(&findings->orphans, likeness_key);
    else
        finding = add_finding(a, problem);
    finding->key = key;
    finding->likeness_key = likeness_key;
    finding->next = vkt_figures_of(resource)->findings;
    vkt_figures_of(resource)->findings = finding;
    vkt_map_put(&findings->by_key, key, finding);
    return finding;
}

vkt_finding *vkt_findings_count(vkt_analysis *a, const vkt_problem *problem)
{
    /* What trim made up to restore a state is not the program's doing. */
    if (a->record && a->record->is_state && !(a->record->call && problem->vuid && !a->queue))
        return NULL;
    vkt_problem judged = *problem;
    judged.is_unproven |= a->has_gaps;

    vkt_finding *finding = find_or_add(a, &judged);
    if (finding->count && finding->last_occurrence == a->occurrence)
        return NULL;
    finding->last_occurrence = a->occurrence;
    finding->last_frame = a->frame.number;
    a->frame.findings[severity_of(&judged)]++;

    vkt_event event = vkt_region_event(a, &problem->region, VKT_EVENT_FINDING, problem->use);
    event.other = finding->id;
    event.proven = !judged.is_unproven;
    vkt_history_add(a->history, &event);
    return finding->count++ ? NULL : finding;
}

vkt_finding *vkt_findings_add_late(vkt_analysis *a, const vkt_late_finding *late)
{
    vkt_finding *finding = add_finding(a, &(vkt_problem){.kind = late->kind});
    finding->count = late->count;
    finding->last_frame = late->last_frame;
    finding->where = (vkt_event){late->seq,
                                 late->site.frame,
                                 late->site.call,
                                 late->resource,
                                 .label = late->site.label,
                                 .range = late->range,
                                 .command = late->site.command};
    return finding;
}

void vkt_finding_add_step(vkt_finding *finding, vkt_finding_role role, const vkt_finding_step *step)
{
    if (!finding->steps)
        finding->steps = vkt_alloc(VKT_FINDING_ROLES, sizeof *finding->steps);
    finding->steps[role] = *step;
}

void vkt_finding_explain(vkt_finding *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&finding->explanation, format, arguments) < 0)
        vkt_out_of_memory();
    va_end(arguments);
}

void vkt_findings_keep_contents(vkt_analysis *a, vkt_resource_state *resource)
{
    for (vkt_finding *finding = vkt_figures_of(resource)->findings; finding;
         finding = finding->next) {
        vkt_map_remove(&a->findings->by_key, finding->key);
        vkt_map_put(&a->findings->orphans, finding->likeness_key, finding);
    }
    vkt_figures_of(resource)->findings = NULL;
}

static char *signature_of(const vkt_problem *problem)
{
    const char *use = problem->use ? vkt_cause_name(problem->use) : "";
    if (!problem->has_layouts)
        return vkt_strdup(use);
    return vkt_sprintf("%s %s %s", use, VKT_ENUM_NAME(VkImageLayout, problem->expected),
                       VKT_ENUM_NAME(VkImageLayout, problem->found));
}

static void store_steps(vkt_store *store, const vkt_finding *finding)
{
    static const char *const roles[] = {"earlier", "closest", "later"};
    for (size_t role = 0; finding->steps && role < VKT_FINDING_ROLES; role++) {
        const vkt_finding_step *step = &finding->steps[role];
        bool is_dependency = role == VKT_ROLE_CLOSEST;
        if (!step->action)
            continue;
        const vkt_mask_text masks[] = {vkt_stages_text(step->stages), vkt_access_text(step->access),
                                       vkt_stages_text(step->destination_stages),
                                       vkt_access_text(step->destination_access)};
        VKT_INSERT(store, "finding_steps", vkt_cell_number(finding->id), vkt_cell_text(roles[role]),
                   vkt_cell_text(step->action), vkt_cell_id(step->seq),
                   vkt_cell_number(step->site.frame), vkt_cell_number(step->site.call),
                   vkt_cell_text(vkt_wording_command(step->site.command)),
                   vkt_cell_id(step->site.label), vkt_cell_text(masks[0].text),
                   vkt_cell_text(masks[1].text),
                   vkt_cell_text(is_dependency ? masks[2].text : NULL),
                   vkt_cell_text(is_dependency ? masks[3].text : NULL));
    }
}

static void store_finding(vkt_store *store, vkt_finding *finding)
{
    sqlite3_stmt *view =
        finding->problem.destroyed
            ? vkt_store_find(store, "SELECT resource_id FROM resource_views WHERE id = ?",
                             finding->problem.destroyed)
            : NULL;
    if (view)
        finding->where.resource = (uint64_t)sqlite3_column_int64(view, 0);
    store_steps(store, finding);
    const vkt_problem *problem = &finding->problem;
    const vkt_event *where = &finding->where;
    const vkt_resource_range *range = &where->range;
    vkt_wording wording = {finding->explanation, *where,
                           problem->other,       problem->cause_seq,
                           problem->cause_call,  problem->is_unproven};
    if (finding->steps) {
        wording.earlier = finding->steps[VKT_ROLE_EARLIER].site;
        wording.closest = finding->steps[VKT_ROLE_CLOSEST].site;
    }
    char *message = vkt_wording_compose(store, &wording);
    char *name = vkt_wording_name(store, where->resource);
    char *signature = signature_of(problem);
    VKT_INSERT(store, "finding_details", vkt_cell_number(finding->id),
               vkt_cell_text(kinds[problem->kind].name), vkt_cell_text(problem->vuid),
               vkt_cell_text(severity_names[severity_of(problem)]), vkt_cell_number(where->seq),
               vkt_cell_number(where->frame), vkt_cell_number(where->call),
               vkt_cell_text(vkt_commands[where->command].name), vkt_cell_id(where->label),
               vkt_cell_number(finding->count), vkt_cell_number(finding->last_frame),
               vkt_cell_id(where->resource), vkt_cell_text(name), vkt_cell_id(where->resource),
               vkt_cell_id(range->aspects), vkt_cell_if(range->aspects, range->mip),
               vkt_cell_id(range->mips), vkt_cell_if(range->aspects, range->layer),
               vkt_cell_id(range->layers), vkt_cell_if(range->size, range->offset),
               vkt_cell_id(range->size), vkt_cell_id(wording.other),
               vkt_cell_id(problem->cause_seq), vkt_cell_id(wording.cause_call),
               vkt_cell_text(signature), vkt_cell_text(message));
    free(signature);
    free(name);
    free(message);
}

void vkt_findings_store(vkt_analysis *a)
{
    VKT_EACH (finding, a->findings->all)
        store_finding(a->store, *finding);
    for (size_t kind = 0; kind < VKT_COUNT(kinds); kind++)
        VKT_INSERT(a->store, "checked_kinds", vkt_cell_text(kinds[kind].name));
}
