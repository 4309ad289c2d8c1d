/* Acceleration structures. Their bytes are one driver's own, so each is saved as the build that its
 * contents go back to, through any copies, with the inputs that the build read then.
 *
 * One thread at a time. Ends the process when memory runs out. */
#pragma once

#include "base/map.h"
#include "model/objects/execution.h"
#include "replay/observer.h"
#include "trim/journal.h"

/* Start with {0}. Positions are those of trim/survey.h. */
typedef struct vkt_structure_state {
    vkt_map by_id;
    vkt_map copied_builds; /* by call: where it last ran, plus 1 */
    uint64_t last_read;    /* the structure that a copy is about to copy */
    /* Where the first serialization or deserialization ran, plus 1. */
    uint64_t first_serialized;
    vkt_map wanted_calls; /* to the first structure that each gives its contents */
} vkt_structure_state;

void vkt_structure_state_free(vkt_structure_state *state);

/* Up to the cut: each note, each step as it runs, and each object that ends. */
void vkt_structure_state_feed(vkt_structure_state *state, const vkt_record *record);
void vkt_structure_state_step(vkt_structure_state *state, const vkt_step *step, uint64_t position);
void vkt_structure_state_forget(vkt_structure_state *state, uint64_t id);

/* At the cut. Any structure may be reached through its address, so all that are built are needed.
 *
 * This and the next return an earlier position to cut at, or UINT64_MAX: where contents come from
 * serialized bytes, or from a command that has run again since. */
uint64_t vkt_structure_state_end_past(vkt_structure_state *state, vkt_journal *journal);
uint64_t vkt_structure_state_origin(const vkt_structure_state *state, const vkt_step *step);

static inline bool vkt_structure_state_needs_replay(const vkt_structure_state *state)
{
    return state->wanted_calls.count;
}

/* For the replay up to the cut: each record before it is replayed, the end, and a device's. */
bool vkt_structure_state_watch(vkt_structure_state *state, vkt_replay *replay,
                               const vkt_record *record);
bool vkt_structure_state_write(const vkt_structure_state *state, vkt_writer *writer);
void vkt_structure_state_close_device(vkt_structure_state *state, const vkt_live_device *device);
