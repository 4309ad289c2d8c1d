/* Queues, and the commands through which the program submits work and learns of its end. */
#pragma once

#include "capture/work/reach.h"

typedef struct vkt_layer_queue {
    vkt_layer_object base;
    _Atomic uint32_t family;
    _Atomic bool is_internally_synchronized;
    pthread_mutex_t turn; /* all zero is an unlocked mutex on Linux */

    /* For results.h, by the thread that has the queue. */
    vkt_reach last_written;
    bool skips_last_written;
    struct vkt_hasher *hasher;
} vkt_layer_queue;

/* Threads may use an internally synchronized queue at once. The layer makes them take turns, as the
 * driver would, so that the trace has their calls in the queue's order. Returns the lock to hold
 * for the call, or NULL. */
pthread_mutex_t *vkt_queue_turn(const vkt_call *call);
