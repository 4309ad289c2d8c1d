/* Which submitted work is held back by the host, which may be running, and which the program knows
 * to be complete. The host's writes are sent on when work is let go, and the device's are pulled
 * when it has finished.
 *
 * A fifo is segments that complete in order: a queue has one for commands and one for sparse
 * binding. Functions that take `jobs` are used under the device's lock, and only list what is to be
 * done to memory. */
#pragma once

#include "capture/work/segments.h"
#include "model/calls/host_wait.h"

/* False where memory runs out. Destroy before the device's objects, also after a failure. */
bool vkt_in_flight_create(vkt_layer_device *device);
void vkt_in_flight_destroy(vkt_layer_device *device);

void vkt_in_flight_submit(vkt_call *call, const vkt_submission *submission, vkt_memory_jobs *jobs);

/* Whether any work on the queue waits for something that has not been submitted or signalled.
 * Takes the device's lock. */
bool vkt_in_flight_is_held(vkt_layer_device *device, VkQueue queue);

/* Call when the host has got access to an allocation for the first time, under the device's
 * completion lock only. */
void vkt_in_flight_watch(vkt_call *call, const vkt_layer_allocation *allocation);

/* For a signal from the host. */
void vkt_in_flight_signal(vkt_call *call, vkt_layer_sync *sync, uint64_t value,
                          vkt_memory_jobs *jobs);

/* For a wait or a poll that saw something: completes that work, and all that it waited for. */
void vkt_in_flight_complete(vkt_call *call, const vkt_host_wait *wait, vkt_memory_jobs *jobs);

/* Lists the writes of running segments up to `serial`, of those that write at most `most_bytes`;
 * with 0, `jobs` may be NULL. Returns whether any unfinished segment at all writes memory that the
 * host has access to. */
bool vkt_in_flight_list_early(vkt_layer_device *device, uint64_t serial, uint64_t most_bytes,
                              vkt_memory_jobs *jobs);
uint64_t vkt_in_flight_last_serial(const vkt_layer_device *device);
