/* Which submitted work is held back by the host, which may be running, and which the program knows
 * to be complete. The host's writes are recorded when work is let go, and the device's are taken
 * into the baseline when it has finished.
 *
 * A lane is steps that complete in order: a queue has one for commands and one for sparse binding.
 * Except for the first two, these functions are used under the device's lock. */
#pragma once

#include "capture/work/steps.h"

/* False where memory runs out. Destroy before the device's objects, also after a failure. */
bool vkt_lanes_create(vkt_live_device *device);
void vkt_lanes_destroy(vkt_live_device *device);

typedef struct vkt_lane {
    struct vkt_lane *next;
    VkQueue queue;
    bool is_sparse;
    vkt_step *first, *last, *first_held;
    vkt_step *first_let_go; /* while steps are being let go */
    size_t count;
    /* The last running step that may write beside the host's own bytes, until it has finished. */
    uint64_t sharing_serial;
    VkFence fence; /* the layer's own, to wait for that step; see queues.c */
    bool cannot_wait;
} vkt_lane;

/* Call before the submission is recorded. Returns its lane, or NULL. */
vkt_lane *vkt_lanes_submit(vkt_call *call, const vkt_submission *submission);

/* Call when the host gets access to an allocation for the first time. */
void vkt_lanes_watch(const vkt_live_allocation *allocation);

/* Call before a signal from the host is recorded. */
void vkt_lanes_signal(vkt_call *call, vkt_live_sync *sync, uint64_t value);

typedef enum vkt_knowledge {
    VKT_FINISHED, /* only the layer knows, so a replay will not have waited */
    VKT_SEEN,
} vkt_knowledge;

/* Each says that work is complete, with all that it waited for. */
void vkt_lanes_complete(vkt_call *call, vkt_lane *lane, uint64_t serial, vkt_knowledge knowledge);
void vkt_lanes_complete_fence(vkt_call *call, VkFence fence, vkt_knowledge knowledge);
void vkt_lanes_complete_semaphore(vkt_call *call, vkt_ref semaphore, uint64_t value,
                                  vkt_knowledge knowledge);
void vkt_lanes_complete_event(vkt_call *call, VkEvent event);
/* Of all queues where `queue` is null. */
void vkt_lanes_complete_queue(vkt_call *call, VkQueue queue);

/* Notes the checksums of what the calls above have seen. */
void vkt_lanes_note_checksums(vkt_call *call);
