/* Cuts a call that makes or binds several objects down to the one that is to be kept. */
#pragma once

#include "format/codec/record.h"

/* The arguments, in `arena`, of a call that does only what `record` does for its object number
 * `index`, and that names no old swapchain. An image's later planes go with it. NULL where the
 * record serves as it is. Ends the process when memory runs out. */
void *vkt_narrow(const vkt_record *record, uint32_t index, vkt_arena *arena);

/* vkt_args_copy, which ends the process when memory runs out. */
void *vkt_args_keep(vkt_command command, const void *args, vkt_arena *arena);
