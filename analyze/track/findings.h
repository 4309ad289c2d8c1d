/* Collects the distinct problems of a trace, and words them once all names are known. */
#pragma once

#include "analyze/track/analysis.h"

typedef enum vkt_finding_kind {
    VKT_INVALID_USAGE,
    VKT_LAYOUT_MISMATCH,
    VKT_HOST_ACCESS_LAYOUT,
    VKT_OWNERSHIP_MISSING_TRANSFER,
    VKT_OWNERSHIP_UNMATCHED,
    VKT_ALIAS_READ_UNDEFINED,
    VKT_ALIAS_STALE_LAYOUT,
    VKT_ALIAS_MISSING_BARRIER,
    VKT_GRANULARITY_OVERLAP,
    VKT_READ_UNDEFINED,
    VKT_REDUNDANT_TRANSITION,
    VKT_HAZARD_READ_AFTER_WRITE,
    VKT_HAZARD_WRITE_AFTER_READ,
    VKT_HAZARD_WRITE_AFTER_WRITE,
    VKT_HOST_WRITE_IN_FLIGHT,
    VKT_HOST_WRITE_UNFLUSHED,
    VKT_STALE_DESCRIPTOR,
    VKT_BARRIER_NEEDLESS,
    VKT_BARRIER_TOO_WIDE,
} vkt_finding_kind;

/* A problem at the current command. Two are the same where their resource, kind, VUID, proof, use,
 * layouts and `other` are. */
typedef struct vkt_problem {
    vkt_finding_kind kind;
    const char *vuid;  /* static, or NULL */
    bool is_unproven;  /* makes it a note */
    vkt_region region; /* the resource may be NULL, and the range zero */
    vkt_cause use;
    bool has_layouts;
    VkImageLayout expected, found;
    uint64_t other;                 /* a second resource */
    uint64_t cause_seq, cause_call; /* the earlier event; or only its call, where it has none */
    uint64_t destroyed; /* in place of the region: a resource, or a view of one, that is gone */
} vkt_problem;

typedef struct vkt_finding vkt_finding;

void vkt_findings_create(vkt_analysis *a);
void vkt_findings_destroy(vkt_analysis *a);

/* Counts the problem, at most once for each command or render pass. Returns it where it is new, and
 * the caller must then explain it; else NULL. */
vkt_finding *vkt_findings_count(vkt_analysis *a, const vkt_problem *problem);

/* What is known only at the end of the trace. It is no event, and counts in no frame. */
typedef struct vkt_late_finding {
    vkt_finding_kind kind;
    vkt_command_site site; /* of the first time, as is the next */
    uint64_t seq;
    uint64_t resource; /* or 0 */
    vkt_resource_range range;
    uint64_t count, last_frame;
} vkt_late_finding;

/* The caller must explain it. */
vkt_finding *vkt_findings_add_late(vkt_analysis *a, const vkt_late_finding *late);

typedef enum vkt_finding_role {
    VKT_ROLE_EARLIER,
    VKT_ROLE_CLOSEST,
    VKT_ROLE_LATER,
    VKT_FINDING_ROLES
} vkt_finding_role;

/* One of a hazard's accesses, or the dependency that came closest: a row of `finding_steps`. */
typedef struct vkt_finding_step {
    vkt_command_site site;
    uint64_t seq;
    const char *action;           /* static */
    VkPipelineStageFlags2 stages; /* of a dependency, its source masks */
    VkAccessFlags2 access;
    VkPipelineStageFlags2 destination_stages;
    VkAccessFlags2 destination_access;
} vkt_finding_step;

void vkt_finding_add_step(vkt_finding *finding, vkt_finding_role role,
                          const vkt_finding_step *step);

/* The text follows the resource's name and range. It must hold no users' text, but may hold:
 *   {command}  the current command and its label
 *   {cause}    the earlier command, with its call, frame and label
 *   {earlier}, {closest}  the same for those of its steps
 *   {family}   the queue family of that command
 *   {other}    the second resource, or else the alias that the earlier command wrote */
void vkt_finding_explain(vkt_finding *finding, const char *format, ...) VKT_PRINTF(2, 3);

/* Counts the problem, and evaluates the explanation only where it is new. */
#define VKT_REPORT(a, problem, ...)                                                                \
    do {                                                                                           \
        vkt_finding *new_finding = vkt_findings_count(a, problem);                                 \
        if (new_finding)                                                                           \
            vkt_finding_explain(new_finding, __VA_ARGS__);                                         \
    } while (0)

/* Call it when a resource goes. A like resource of a later frame continues its findings. */
void vkt_findings_keep_contents(vkt_analysis *a, vkt_resource_state *resource);

/* Call it last, when the resources and the history are stored. */
void vkt_findings_store(vkt_analysis *a);
