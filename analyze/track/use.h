/* One access to a resource, by the device or the host. */
#pragma once

#include "analyze/track/region.h"

/* How much of its region a use touches. */
typedef enum vkt_coverage {
    VKT_COVERS_ALL,   /* something of each subresource; each byte */
    VKT_COVERS_START, /* what a shader chooses, which is taken to include a buffer's first byte */
    VKT_COVERS_SOME,  /* what a shader or a draw chooses */
} vkt_coverage;

typedef struct vkt_resource_use {
    vkt_region region;
    vkt_cause cause;
    uint32_t flags; /* VKT_ACCESS_* */
    vkt_coverage reach;
    VkImageLayout layout;
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 access;
} vkt_resource_use;

/* Checks the use against all that is tracked, records it, and applies what it changes. */
void vkt_use_apply(vkt_analysis *a, const vkt_resource_use *use);

/* The same for a step of a command buffer or of a host image copy. */
void vkt_use_apply_access(vkt_analysis *a, vkt_tracked *resource, const vkt_access *access);

/* Only records the use, unless it repeats one with no other kind of event in between, as draws and
 * copies do. Returns the seq that stands for it. */
uint64_t vkt_use_record(vkt_analysis *a, const vkt_resource_use *use, vkt_event_kind kind,
                        vkt_contents contents);

/* The causes that stand for one use in findings: a render pass's operations are all one. */
static inline vkt_cause vkt_cause_family(vkt_cause cause)
{
    bool is_attachment =
        cause == VKT_CAUSE_LOAD_OP || cause == VKT_CAUSE_STORE_OP || cause == VKT_CAUSE_RESOLVE;
    return is_attachment ? VKT_CAUSE_ATTACHMENT : cause;
}
