/* Keeps equal what was one piece of memory in the capture and is several here: buffers and their
 * mirrors, and aliasing buffers that the plan had to part. After each command that writes one of
 * them, or after its render pass, the bytes are copied to the others. */
#pragma once

#include "replay/state.h"

typedef struct vkt_copies vkt_copies;

/* After the survey. Sets replay->copies, or leaves it NULL where the device writes no such buffer.
 */
bool vkt_copies_plan(vkt_replay *replay);
void vkt_copies_destroy(vkt_copies *copies);

/* Records what must follow the vkCmd* call that was just replayed. */
void vkt_copies_record(const vkt_replay *replay, uint64_t call);
