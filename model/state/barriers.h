/* Barriers, and the transitions of render passes and of the host. */
#pragma once

#include "model/state/region.h"

/* Lets the barriers that vkt_state_step has gathered take effect. */
void vkt_barriers_flush(vkt_state *state);

/* The cause of a VKT_STEP_BARRIER or VKT_STEP_PASS_TRANSITION. */
vkt_cause vkt_barrier_cause(const vkt_state *state, const vkt_step *step);

/* Whether a command gives the barrier, and not a render pass or the host. */
static inline bool vkt_cause_is_barrier_command(vkt_cause cause)
{
    return cause == VKT_CAUSE_BARRIER || cause == VKT_CAUSE_EVENT;
}

/* What a buffer or image barrier names. */
vkt_region vkt_barrier_region(const vkt_step *step);

/* Whether the barrier transfers ownership from or to the current queue's family, and how. */
bool vkt_barrier_transfer(const vkt_state *state, const vkt_step *step,
                          vkt_ownership_transfer *transfer);
