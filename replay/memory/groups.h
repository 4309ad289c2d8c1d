/* What passes between the two halves of the memory plan: groups.c makes groups, pack.c places them.
 */
#pragma once

#include "replay/memory/plan.h"

typedef struct vkt_group {
    uint64_t device, size, alignment;
    uint64_t begin, end;
    uint32_t types;
    uint32_t any_flags, all_flags;    /* of its placements */
    VkMemoryPropertyFlags properties; /* of the captured memory */
    /* Set by packing. */
    uint32_t type, block;
    uint64_t position;
} vkt_group;

typedef VKT_ARRAY(vkt_group) vkt_groups;

/* Sets each placement's `cluster`, and the plan's splits. For now, a placement's `block` is its
 * group, and its `position` is from the start of that. */
vkt_groups vkt_groups_make(vkt_memory_plan *plan, const vkt_memory_target *target);

/* The beginnings and ends of things, in order of time. */
typedef struct vkt_lifetime_edge {
    uint64_t time;
    uint32_t index;
    bool is_end;
} vkt_lifetime_edge;

typedef VKT_ARRAY(vkt_lifetime_edge) vkt_timeline;

void vkt_timeline_add(vkt_timeline *timeline, size_t index, uint64_t begin, uint64_t end);
void vkt_timeline_sort(vkt_timeline *timeline);
