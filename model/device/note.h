/* A device's facts in a trace. Nothing here aborts: false means that memory ran out. */
#pragma once

#include "base/arena.h"
#include "model/device/facts.h"

struct vkt_note_device;

/* Fills all of `note` but its handle. Its arrays live in `arena` and point into `facts`. */
bool vkt_facts_to_note(const vkt_facts *facts, struct vkt_note_device *note, vkt_arena *arena);

/* Copies everything, into zeroed `facts`. */
bool vkt_facts_from_note(vkt_facts *facts, const struct vkt_note_device *note);
