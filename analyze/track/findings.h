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
} vkt_problem;

typedef struct vkt_finding vkt_finding;

void vkt_findings_create(vkt_analysis *a);
void vkt_findings_destroy(vkt_analysis *a);

/* Counts the problem, at most once for each command or render pass. Returns it where it is new, and
 * the caller must then explain it; else NULL. */
vkt_finding *vkt_findings_count(vkt_analysis *a, const vkt_problem *problem);

/* The text follows the resource's name and range. It must hold no users' text, but may hold:
 *   {command}  the current command and its label
 *   {cause}    the earlier command, with its call, frame and label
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
