/* A thread that pulls the results of work that nobody waits for. A program may learn of them by
 * polling mapped memory, which it could do for ever in a shadow. */
#pragma once

#include "capture/scope.h"

/* {0} has no thread. */
typedef struct vkt_poller {
    pthread_t thread;
    pthread_cond_t wake;
    bool is_started, is_asleep, must_stop;
} vkt_poller;

/* Under the device's lock: work is in flight that writes mapped memory. False where there can be no
 * thread. */
bool vkt_poller_wake(vkt_poller *poller, vkt_layer_device *device);

/* Without the lock. */
void vkt_poller_stop(vkt_poller *poller, vkt_layer_device *device);
