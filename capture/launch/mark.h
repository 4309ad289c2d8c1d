/* Asks a running capture to mark the frame that it has just shown. */
#pragma once

#include "capture/launch/launch.h"

/* The layer takes the request at its next present. Fails where no process is writing the trace. */
bool vkt_mark_request(const char *path, vkt_error *error);

/* Withdraws a request that the layer did not live to take, and returns whether there was one. */
bool vkt_mark_withdraw(const char *path);

/* Adds the traces that this user's processes are writing. */
void vkt_running_captures(vkt_paths *paths);
