/* Waits for what the program saw by polling: an event that is set, a query that is available.
 * Work that was submitted already may undo that before replay looks, so the wait also ends when
 * all such work is done. */
#pragma once

#include "replay/state.h"

/* Asks `has_happened` until it says yes, the replay has failed, or nothing can change any more. */
bool vkt_poll(vkt_replay *replay, vkt_device *device, bool (*has_happened)(void *context),
              void *context);
