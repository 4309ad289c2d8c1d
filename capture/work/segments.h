/* Submitted work as segments: stretches that the device runs without waiting for the host. A batch
 * is one segment unless events part it. Everything here is used under the device's lock. */
#pragma once

#include "capture/work/commands.h"
#include "capture/work/memory_jobs.h"
#include "model/calls/submission.h"

/* A semaphore or an event. A binary semaphore counts its signals, and so works as a timeline. */
typedef struct vkt_layer_sync {
    vkt_layer_object base;
    bool is_timeline;
    uint64_t submitted; /* a binary semaphore's signals; for an event, the last submit to set it */
    uint64_t promised;  /* what it comes to without the host doing anything more */
    uint64_t reached;   /* what the program knows that it has come to */
} vkt_layer_sync;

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
    bool is_only_setter; /* of an event: only this signal can have set it */
} vkt_sync_point;

typedef enum vkt_segment_state {
    VKT_SEGMENT_HELD,
    VKT_SEGMENT_RUNNING,
    VKT_SEGMENT_FINISHED, /* though the program may not know */
} vkt_segment_state;

typedef struct vkt_segment {
    struct vkt_segment *next;
    uint64_t serial;
    vkt_segment_state state;
    uint64_t fence; /* the id of the one that follows it, or 0 */
    VKT_ARRAY(vkt_sync_point) waits, signals;
    vkt_memory_ranges reads, writes; /* what it writes is among its reads too */
    /* Writes to memory that the host has never mapped, as most is. They cost next to nothing,
     * unless it is mapped before the segment has finished. */
    vkt_memory_ranges unwatched;
} vkt_segment;

/* The segments of a submission in order, or NULL where memory runs out. `number` is not 0, and is
 * another for each submission. `may_be_held` where earlier work may hold it back. */
vkt_segment *vkt_segments_of_submission(vkt_layer_device *device, const vkt_submission *submission,
                                        uint64_t number, bool may_be_held);

/* The one segment of a command that the host runs, or NULL. */
vkt_segment *vkt_segment_of_host_command(vkt_layer_device *device, vkt_command command,
                                         const void *args);

/* The first is for when it is let go, the second for before it is finished. */
void vkt_segment_list_reads(const vkt_segment *segment, vkt_memory_jobs *jobs);
void vkt_segment_list_changes(const vkt_segment *segment, vkt_memory_jobs *jobs);

/* These take a segment through its states, and list what that means for the memory that it writes.
 */
void vkt_segment_start(vkt_segment *segment, vkt_memory_jobs *jobs);
void vkt_segment_finish(vkt_segment *segment, vkt_memory_jobs *jobs);
void vkt_segment_see(const vkt_segment *segment, vkt_memory_jobs *jobs);

/* The host has got access to an allocation for the first time. */
void vkt_segment_watch(vkt_segment *segment, const vkt_layer_allocation *allocation,
                       vkt_memory_jobs *jobs);

/* How many bytes that the host has access to are to be pulled when it finishes. */
uint64_t vkt_segment_awaited_bytes(const vkt_segment *segment);

void vkt_segment_free(vkt_segment *segment);
