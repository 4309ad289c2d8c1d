/* With VKTRAIL_CHECKSUMS, for a program that does not present: hashes the images that a frame
 * boundary names; or, until the program reads something back, what each frame wrote last.
 *
 * To that end every buffer and plain colour image is followed, wherever it is bound, with the
 * layout of its first mip and layer. */
#pragma once

#include "capture/work/commands.h"
#include "model/calls/effects.h"

bool vkt_results_are_wanted(const vkt_layer_device *device);

/* For the `invoke` hooks of the two creations, which add TRANSFER_SRC where that changes nothing
 * else; and for their `after` hooks, whether the new resource can be hashed. */
VkBufferCreateInfo vkt_results_buffer_info(const vkt_call *call);
void vkt_results_create_image(vkt_call *call);
bool vkt_results_can_hash_new(void);

/* For `recorded` hooks. */
void vkt_results_follow_barrier(vkt_layer_commands *commands, const vkt_barrier *barrier);
void vkt_results_follow_pass(vkt_layer_commands *commands, const VkRenderPassBeginInfo *begin);

/* Before a submit, after which another thread may reset its command buffers. */
void vkt_results_follow_submit(vkt_call *call);

/* After a call that ends a frame. Waits for the queue. `boundary` may be NULL. */
void vkt_results_note(vkt_call *call, const struct VkFrameBoundaryEXT *boundary);
