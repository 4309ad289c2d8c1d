/* Lets the host do work at a point of a command buffer, each time that it runs.
 *
 * The command buffer becomes several live ones, and its bindings and dynamic state are recorded
 * again in each. A submit then waits for the queue between them. */
#pragma once

#include "model/calls/submission.h"
#include "replay/state.h"

/* Runs when `queue` has done all that came before, and is idle. */
typedef bool vkt_host_step(vkt_replay *replay, vkt_live_queue queue, const void *context);

/* Call it before the run allocates any command buffer. It lasts for all runs, and makes binds a
 * little slower. */
void vkt_interruptions_enable(vkt_replay *replay);
void vkt_interruptions_destroy(struct vkt_interruptions *interruptions);

/* Adds a step to a command buffer that is being recorded, outside render passes, queries and
 * conditional rendering. It copies the `size` bytes of `context`. */
bool vkt_interrupt(vkt_replay *replay, uint64_t command_buffer, vkt_host_step *step,
                   const void *context, size_t size);

/* For a submission with live handles: whether it has any step; and to submit it if so. */
bool vkt_submission_is_interrupted(const vkt_replay *replay, const vkt_submission *submission);
bool vkt_submit_interrupted(vkt_replay *replay, vkt_live_queue queue,
                            const vkt_submission *submission, VkFence fence);
