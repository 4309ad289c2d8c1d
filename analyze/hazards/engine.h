/* What the files of this folder share. Each field belongs to the file that its comment names. */
#pragma once

#include "analyze/track/analysis.h"

/* The second scopes of the barriers and waits that have the same masks, and what lies before them.
 */
typedef struct vkt_second_scope {
    vkt_stages stages;
    VkAccessFlags2 access;
    uint64_t batch; /* that last added to it */
    vkt_stage_clock clock;
} vkt_second_scope;

typedef VKT_ARRAY(vkt_second_scope) vkt_second_scopes;

typedef enum vkt_dependency_kind {
    VKT_DEPENDENCY_BARRIER,
    VKT_DEPENDENCY_EVENT,
    VKT_DEPENDENCY_SUBPASS,
    VKT_DEPENDENCY_WAIT,   /* for a semaphore */
    VKT_DEPENDENCY_SIGNAL, /* of one */
} vkt_dependency_kind;

/* One side of a dependency. */
typedef struct vkt_dependency_side {
    VkPipelineStageFlags2 stage_mask; /* as the program gave them */
    VkAccessFlags2 access_mask;
    vkt_stages stages, ordered; /* of its access scope, and of its synchronization scope */
    VkAccessFlags2 access;      /* spelled out */
    vkt_stages needed_stages;   /* advice.c: by the accesses that rely on it */
    VkAccessFlags2 needed_access;
} vkt_dependency_side;

/* A barrier or a semaphore operation of a batch that is still in flight. */
typedef struct vkt_dependency {
    vkt_dependency_kind kind;
    vkt_dependency_side source, destination;
    uint64_t tick, batch, seq;
    vkt_command_site site;
    uint64_t resource; /* 0 where it is global */
    vkt_resource_range range;
    bool is_implied; /* a version 1 command's execution dependency, which its barriers have too */
    /* advice.c */
    uint64_t advice_key; /* 0 where it gets none */
    bool has_transition, is_kept;
    uint64_t kept_from; /* all from this number to this one are kept */
} vkt_dependency;

/* The order that barriers and semaphores have made on one queue. */
typedef struct vkt_queue_order {
    vkt_second_scopes execution, visibility; /* ordering.c */
    vkt_stage_clock signalled;               /* sync.c: by its signals so far */
    /* dependencies.c: `items[i]` has the number `first + i`, and those before `retired` are over.
     */
    VKT_ARRAY(vkt_dependency) log;
    uint64_t first, retired;
} vkt_queue_order;

/* The first synchronization scope that some of a command's barriers share. */
typedef struct vkt_first_scope {
    vkt_stages ordered;
    uint64_t event;
    vkt_stage_clock clock;
} vkt_first_scope;

typedef struct vkt_hazards {
    vkt_queue_order queues[VKT_QUEUE_SLOTS];
    uint64_t tick;

    /* sync.c */
    uint32_t queue_count;
    vkt_map signals;
    vkt_stage_clock awaited; /* by the present or the sparse bind in hand */

    /* hazards.c */
    uint64_t command, pass, subpass, pass_count;
    uint64_t program, inputs;
    uint32_t previous_command, current_command;
    vkt_tracked_accesses found;

    /* barriers.c: of the command in hand */
    const vkt_step *steps;
    size_t step_count;
    uint64_t first_dependency;
    VKT_ARRAY(vkt_first_scope) first_scopes; /* those past `first_scope_count` keep their memory */
    size_t first_scope_count;
    VKT_ARRAY(size_t) scope_of_step;
    vkt_stage_clock events;  /* that vkCmdWaitEvents names */
    vkt_stage_clock globals; /* what its global barriers make available */
    vkt_stage_clock scratch;

    /* advice.c */
    vkt_map advice_by_key;
    VKT_ARRAY(struct vkt_advice *) advice;
} vkt_hazards;

static inline vkt_queue_order *vkt_current_order(const vkt_analysis *a)
{
    return &a->hazards->queues[a->queue->slot];
}
