/* Queues, and the commands through which the program submits work and learns of its end. */
#pragma once

#include "capture/table.h"

typedef struct vkt_layer_queue {
    vkt_layer_object base;
    _Atomic uint32_t family;
    struct vkt_segment_fifo *submitted_to; /* during a submit */
} vkt_layer_queue;
