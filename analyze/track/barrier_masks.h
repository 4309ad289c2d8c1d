/* The stage and access masks of barrier commands, for barrier_history. A buffer or image barrier's
 * go with its first event, and the memory barriers' with the command's own. */
#pragma once

#include "analyze/track/analysis.h"

/* Takes the barriers of a command, which must last until they are done. Returns the
 * vkt_event.masks of the memory barriers among them. */
uint32_t vkt_barrier_masks_begin(vkt_analysis *a, const vkt_step *steps, size_t count);

/* Sets `masks` where the event is the one that stands for the barrier in hand. */
void vkt_barrier_masks_attach(vkt_analysis *a, vkt_event *event);

/* The buffer or image barrier in hand is done. */
void vkt_barrier_masks_advance(vkt_analysis *a);
