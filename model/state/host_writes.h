/* Writes to mapped memory, as uses of the resources that are bound there. */
#pragma once

#include "model/state/state.h"

void vkt_host_writes_apply(vkt_state *state, const vkt_args_vktHostWrite *write);

/* A trace restates the bytes of a preinitialized image that takes over another resource's memory,
 * before its first read. That looks like a write, whether or not the host wrote. */
bool vkt_host_writes_may_be_restated(const vkt_bound_range *placement);
