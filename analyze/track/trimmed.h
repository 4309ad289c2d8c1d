/* Takes over the state that a trimmed trace starts from (model/state/trim_state.h). It gives no
 * transitions, transfers or findings. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_trimmed_state(vkt_analysis *a, const vkt_args_vktResourceState *state);

/* A vkt_step_visitor for the submits among the state, whose context is the vkt_analysis. */
void vkt_trimmed_step(void *context, const vkt_step *step);
