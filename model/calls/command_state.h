/* What a command leaves in force in its command buffer. */
#pragma once

#include "format/codec/record.h"

/* Whether it binds or sets something for later draws and dispatches, and does nothing else. */
bool vkt_command_sets_state(vkt_command command);

/* A pipeline barrier, or either half of one that is split by an event. */
bool vkt_command_is_barrier(vkt_command command);

/* 1 where it begins a query or conditional rendering, -1 where it ends one, and otherwise 0. */
int vkt_command_scope_change(vkt_command command);

/* Whether a render pass is under way after the call, given whether one was before. One that is
 * suspended still is. `is_suspending` keeps, from call to call, whether the pass will be. */
bool vkt_call_leaves_pass_open(vkt_command command, const void *args, bool was_open,
                               bool *is_suspending);
