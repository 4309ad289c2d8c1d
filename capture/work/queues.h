/* Queues, and the commands through which the program submits work and learns of its end. */
#pragma once

#include "capture/table.h"

typedef struct vkt_live_queue {
    vkt_live base;
    _Atomic uint32_t family;
    struct vkt_lane *submitted_to; /* during a submit */
} vkt_live_queue;
