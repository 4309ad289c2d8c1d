/* Meets a new access with the earlier ones in its resource and in its memory. */
#pragma once

#include "analyze/hazards/engine.h"

typedef struct vkt_new_access {
    vkt_tracked_access access; /* its positions, resource and range are filled in for it */
    vkt_region region;
    /* For a transition or a present: what lies before it. Else NULL. */
    const vkt_stage_clock *clock;
    /* For a transition: its barrier. Else NULL. */
    vkt_dependency *barrier;
} vkt_new_access;

/* An access at the current command, of no kind yet. */
vkt_new_access vkt_new_access_at(const vkt_analysis *a, const vkt_region *region, uint64_t seq);

/* Reports what it conflicts with, and remembers it where a queue makes it. */
void vkt_conflicts_meet(vkt_analysis *a, vkt_new_access *later);

/* The same for a write to mapped memory, which reaches the bytes of `extent`. */
void vkt_conflicts_meet_host_write(vkt_analysis *a, vkt_new_access *later,
                                   const vkt_extent *extent);

static inline vkt_access_map *vkt_accesses_in_memory(const vkt_bound_range *placement)
{
    return &((vkt_allocation_figures *)placement->allocation->user)->accesses;
}
