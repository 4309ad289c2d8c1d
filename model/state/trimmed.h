/* The state as the notes of a trimmed trace (model/state/trim_state.h), in both directions. */
#pragma once

#include "model/state/state.h"

void vkt_trimmed_apply_note(vkt_state *state, const vkt_args_vktResourceState *note);

/* Takes the steps of the submits that trim made up, for the releases among them. */
void vkt_trimmed_apply_step(vkt_state *state, const vkt_step *step);

/* A listener's `changed` and `used` return these stamps, for vkt_trimmed_describe to read. */
uint64_t vkt_trimmed_stamp_of_change(void *context, const vkt_state_change *change);
uint64_t vkt_trimmed_stamp_of_use(const vkt_state *state);

/* Gives the notes that bring a resource, once bound, to its present state. Each of its releases
 * that vkt_trimmed_repeats must then follow, in order. */
void vkt_trimmed_describe(vkt_state *state, vkt_resource_state *resource,
                          void (*visit)(void *context, const vkt_args_vktResourceState *note),
                          void *context);

/* The same for a device or an allocation, whose resources a trimmed trace may all lack. */
void vkt_trimmed_describe_object(const vkt_state *state, const vkt_object *object,
                                 void (*visit)(void *context,
                                               const vkt_args_vktResourceState *note),
                                 void *context);

/* No acquire in the trace answers a release to the outside, so a note names that as the owner. */
bool vkt_trimmed_repeats(const vkt_ownership_transfer *release);
