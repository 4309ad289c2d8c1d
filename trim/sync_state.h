/* Fences, semaphores, events, queries and acquired swapchain images, once all work so far is done.
 *
 * One thread at a time. Ends the process when memory runs out. */
#pragma once

#include "base/map.h"
#include "model/objects/execution.h"
#include "model/objects/schedule.h"
#include "trim/journal.h"

/* Start with {0}. A position is a place where the trace can be cut: see trim/survey.h. */
typedef struct vkt_sync_state {
    vkt_map by_id;
    uint64_t position;     /* the caller keeps this at the latest one */
    size_t awaited_events; /* that submitted work waits for, and that only the host can set now */
} vkt_sync_state;

void vkt_sync_state_free(vkt_sync_state *state);

/* Each call that is not a vkCmd*, each batch and step as it runs, and each object that ends. */
void vkt_sync_state_feed(vkt_sync_state *state, const vkt_record *record);
void vkt_sync_state_batch(vkt_sync_state *state, const vkt_scheduled_batch *batch);
void vkt_sync_state_step(vkt_sync_state *state, const vkt_queue *queue, const vkt_step *step);
void vkt_sync_state_forget(vkt_sync_state *state, uint64_t id);

/* Two things cannot be made again by other calls: the values of queries, and the dependency of a
 * vkCmdSetEvent2. For a step that uses one, the position before the work that made it; else
 * UINT64_MAX. */
uint64_t vkt_sync_state_origin(const vkt_sync_state *state, const vkt_step *step);

/* Adds to the journal what puts this live object into its present state. `queue` is any queue of
 * its device, or NULL. */
void vkt_sync_state_save(const vkt_sync_state *state, vkt_journal *journal,
                         const vkt_objects *objects, const vkt_schedule *schedule,
                         const vkt_object *object, const vkt_queue *queue);
