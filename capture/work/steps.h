/* Submitted work as steps: stretches that the device runs without waiting for the host. A batch is
 * one step unless events part it. Everything here is used under the device's lock. */
#pragma once

#include "capture/work/commands.h"
#include "model/submission.h"

/* A semaphore or an event. A binary semaphore counts its signals, and so works as a timeline. */
typedef struct vkt_live_sync {
    vkt_live base;
    bool is_timeline;
    uint64_t submitted; /* a binary semaphore's signals; for an event, the last submit to set it */
    uint64_t promised;  /* what it comes to without the host doing anything more */
    uint64_t reached;   /* what the program knows that it has come to */
} vkt_live_sync;

/* The values of an event. */
enum {
    VKT_EVENT_UNSET,
    VKT_EVENT_SET,
    VKT_EVENT_UNSETTING, /* by work that the program has not seen complete */
};

typedef struct vkt_sync_point {
    VkObjectType type;
    vkt_ref ref;
    uint64_t value;
    bool is_telling; /* of an event: only this signal can have set it */
} vkt_sync_point;

typedef struct vkt_memory_range {
    vkt_live_allocation *allocation; /* retained */
    uint64_t begin, end;
    uint8_t access; /* vkt_reach_access */
    VkObjectType resource_type;
    vkt_ref resource;
} vkt_memory_range;
typedef VKT_ARRAY(vkt_memory_range) vkt_memory_ranges;

typedef enum vkt_step_state {
    VKT_STEP_HELD,
    VKT_STEP_RUNNING,
    VKT_STEP_FINISHED, /* though the program may not know */
} vkt_step_state;

typedef struct vkt_step {
    struct vkt_step *next;
    uint64_t serial;
    vkt_step_state state;
    uint64_t fence; /* the id of the one that follows it, or 0 */
    VKT_ARRAY(vkt_sync_point) waits, signals;
    vkt_memory_ranges reads, writes;
    /* Writes to memory that the host has never mapped, as most is. They cost next to nothing,
     * unless it is mapped before the step has finished. */
    vkt_memory_ranges unwatched;
} vkt_step;

/* The steps of a submission in order, or NULL where memory runs out. `number` is not 0, and is
 * another for each submission. `may_be_held` where earlier work may hold it back. */
vkt_step *vkt_steps_of_submission(vkt_live_device *device, const vkt_submission *submission,
                                  uint64_t number, bool may_be_held);

/* The one step of a command that the host runs, or NULL. */
vkt_step *vkt_step_of_host_command(vkt_live_device *device, vkt_command command, const void *args);

/* Sorts, and joins the ranges that touch and are alike. The others are released. */
void vkt_memory_ranges_join(vkt_memory_ranges *ranges);

/* Records the host's writes to the ranges, which are released and leave `ranges` empty. */
void vkt_memory_ranges_scan(vkt_memory_ranges *ranges, vkt_caller *caller);

/* Adds what a step reads, as far as the host has had access to it. */
void vkt_step_list_reads(const vkt_step *step, vkt_memory_ranges *ranges);

/* These take a step through its states, and tell the memory that it writes. */
void vkt_step_start(vkt_step *step);
void vkt_step_finish(vkt_step *step);
void vkt_step_see(vkt_step *step, vkt_scope *scope, bool expects_checksums);

/* The host has got access to an allocation for the first time. */
void vkt_step_watch(vkt_step *step, const vkt_live_allocation *allocation);

void vkt_step_free(vkt_step *step);
