/* Barriers, and the transitions of render passes and of the host. */
#pragma once

#include "analyze/track/region.h"

/* Takes a VKT_STEP_BARRIER or VKT_STEP_PASS_TRANSITION. The barriers of one command take effect
 * together, so they wait for vkt_barriers_flush: call that before any other step or command. */
void vkt_barriers_add(vkt_analysis *a, const vkt_step *step);
void vkt_barriers_flush(vkt_analysis *a);

/* What a buffer or image barrier names. */
vkt_region vkt_barrier_region(const vkt_step *step);

/* Whether the barrier transfers ownership from or to the current queue's family, and how. */
bool vkt_barrier_transfer(const vkt_analysis *a, const vkt_step *step, vkt_release *transfer);
