/* Whether one access is ordered before another ("Execution and Memory Dependencies"). */
#pragma once

#include "analyze/hazards/engine.h"

/* The first thing that two accesses lack. */
typedef enum vkt_gap {
    VKT_GAP_NONE,
    VKT_GAP_VISIBILITY,
    VKT_GAP_AVAILABILITY,
    VKT_GAP_EXECUTION,
} vkt_gap;

/* Adds to `clock` what lies before these stages of the current queue, at the present tick. */
void vkt_ordering_first_scope(const vkt_analysis *a, vkt_stages ordered, vkt_stage_clock *clock);

/* What `clock` knows comes before these stages of all later commands on the current queue. */
void vkt_ordering_execute_after(vkt_analysis *a, vkt_stages ordered, const vkt_stage_clock *clock);

/* The writes that are available by `clock` are visible to such accesses of all later commands. */
void vkt_ordering_make_visible(vkt_analysis *a, vkt_stages stages, VkAccessFlags2 access,
                               const vkt_stage_clock *clock);

/* Drops the scopes that order only what the host has seen complete. NULL drops all. */
void vkt_ordering_retire(vkt_queue_order *order, uint32_t slot, const vkt_batch_clock *host);

bool vkt_ordering_is_available(const vkt_tracked_access *write, const vkt_stage_clock *clock);

/* Before the next command on the current queue. */
vkt_gap vkt_ordering_gap(const vkt_analysis *a, const vkt_tracked_access *earlier,
                         const vkt_tracked_access *later);

/* Before a transition or a present, which follows `clock` and sees all that is available. */
vkt_gap vkt_ordering_gap_before(const vkt_tracked_access *earlier, const vkt_stage_clock *clock);

/* The bits of an access to which an earlier write must be visible. */
static inline VkAccessFlags2 vkt_ordering_needed_access(const vkt_tracked_access *later)
{
    VkAccessFlags2 reads = later->access & ~vkt_access_writes(later->access);
    return reads ? reads : later->access;
}
