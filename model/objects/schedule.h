/* The order in which submitted batches run.
 *
 * A batch runs when it is submitted, unless it waits for a timeline value that nothing has
 * signalled yet, for a binary semaphore whose signal is held back, or behind such a batch on its
 * queue. One thread at a time. Ends the process when memory runs out. */
#pragma once

#include "model/calls/submission.h"
#include "model/objects/objects.h"

typedef struct vkt_scheduled_batch {
    uint64_t call, frame; /* of the submit, sparse bind or present */
    uint64_t queue;
    uint64_t fence; /* on a call's last batch; a call without batches gives one empty batch */
    vkt_batch batch;
} vkt_scheduled_batch;

/* `batch` is valid during the call. */
typedef void vkt_batch_runner(void *context, const vkt_scheduled_batch *batch);

typedef struct vkt_schedule vkt_schedule;

/* `objects` must outlive the schedule. */
vkt_schedule *vkt_schedule_create(const vkt_objects *objects, vkt_batch_runner *run, void *context);
void vkt_schedule_destroy(vkt_schedule *schedule);

/* Give it every record, after vkt_objects_feed. It runs each batch that the record lets run. */
void vkt_schedule_feed(vkt_schedule *schedule, const vkt_record *record);

/* Runs what is still held back, in the order of submission: for the end of a trace. */
void vkt_schedule_flush(vkt_schedule *schedule);

/* The call that submitted the oldest batch that is held back, or 0. */
uint64_t vkt_schedule_oldest_held(const vkt_schedule *schedule);

/* A timeline semaphore's value, or 1 for a signalled binary one, once what has run completes. */
uint64_t vkt_schedule_semaphore_value(const vkt_schedule *schedule, uint64_t semaphore);
