/* Which submitted work is held back by the host, which may be running, and which the program knows
 * to be complete. The host's writes are recorded when work is let go, and the device's are taken
 * into the baseline when it has finished.
 *
 * A fifo is segments that complete in order: a queue has one for commands and one for sparse
 * binding. Except for the first two, these functions are used under the device's lock. */
#pragma once

#include "capture/work/segments.h"

/* False where memory runs out. Destroy before the device's objects, also after a failure. */
bool vkt_in_flight_create(vkt_layer_device *device);
void vkt_in_flight_destroy(vkt_layer_device *device);

typedef struct vkt_segment_fifo {
    struct vkt_segment_fifo *next;
    VkQueue queue;
    bool is_sparse;
    vkt_segment *first, *last, *first_held;
    vkt_segment *first_let_go; /* while segments are being let go */
    size_t count;
    /* The last running segment that may write beside the host's own bytes, until it has finished.
     */
    uint64_t sharing_serial;
    VkFence fence; /* the layer's own, to wait for that segment; see queues.c */
    bool cannot_wait;
} vkt_segment_fifo;

/* Call before the submission is recorded. Returns its fifo, or NULL. */
vkt_segment_fifo *vkt_in_flight_submit(vkt_call *call, const vkt_submission *submission);

/* Call when the host gets access to an allocation for the first time. */
void vkt_in_flight_watch(const vkt_layer_allocation *allocation);

/* Call before a signal from the host is recorded. */
void vkt_in_flight_signal(vkt_call *call, vkt_layer_sync *sync, uint64_t value);

typedef enum vkt_knowledge {
    VKT_FINISHED, /* only the layer knows, so a replay will not have waited */
    VKT_SEEN,
} vkt_knowledge;

/* Each says that work is complete, with all that it waited for. */
void vkt_in_flight_complete(vkt_call *call, vkt_segment_fifo *fifo, uint64_t serial,
                            vkt_knowledge knowledge);
void vkt_in_flight_complete_fence(vkt_call *call, VkFence fence, vkt_knowledge knowledge);
void vkt_in_flight_complete_semaphore(vkt_call *call, vkt_ref semaphore, uint64_t value,
                                      vkt_knowledge knowledge);
void vkt_in_flight_complete_event(vkt_call *call, VkEvent event);
/* Of all queues where `queue` is null. */
void vkt_in_flight_complete_queue(vkt_call *call, VkQueue queue);

/* Notes the checksums of what the calls above have seen. */
void vkt_in_flight_note_checksums(vkt_call *call);
