/* A device's facts in a trace. Nothing here aborts: false means that memory ran out. */
#pragma once

#include "base/arena.h"
#include "format/codec/reflect.h"
#include "model/device/facts.h"

/* Fills all of `note` but its handle. Its arrays live in `arena` and point into `facts`. */
bool vkt_facts_to_note(const vkt_facts *facts, vkt_args_vktDeviceFacts *note, vkt_arena *arena);

/* Copies everything, into zeroed `facts`. */
bool vkt_facts_from_note(vkt_facts *facts, const vkt_args_vktDeviceFacts *note);
