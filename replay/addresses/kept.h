/* Gets the captured addresses again, where the trace has the driver's opaque ones. Shaders then
 * stay as they are, and run as fast as they did.
 *
 * Each allocation that holds a buffer with an address is made as the program made it, with its
 * buffers at their offsets. A driver may refuse or ignore the request, and a shader cannot be
 * rewritten once it is in use; so all these allocations are first made once, on a device of their
 * own, to see. */
#pragma once

#include "replay/state.h"

/* Set to 1, it has replay translate addresses even where it could keep them. */
#define VKT_ENV_TRANSLATE_ADDRESSES "VKTRAIL_TRANSLATE_ADDRESSES"

/* For the capture device, once the survey has its placements: makes the memory plan, and sets
 * `keeps_addresses`. Returns false, and changes neither, where the addresses cannot all be kept. */
bool vkt_plan_kept_addresses(vkt_replay *replay);

/* vkt_adapt_buffer, but with the request for the captured address where the info has one. */
void vkt_adapt_kept_buffer(const vkt_device *device, VkBufferCreateInfo *info);

/* For a driver that does not do in a run what it did before. Returns false. */
bool vkt_fail_to_keep_address(vkt_replay *replay);
