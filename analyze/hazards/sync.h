/* Semaphores, fences, events and the host's waits: what each tells its waiter. */
#pragma once

#include "analyze/track/analysis.h"
#include "model/objects/schedule.h"

/* Call these around each batch, with vkt_analysis.queue set. */
void vkt_sync_begin_batch(vkt_analysis *a, const vkt_scheduled_batch *batch);
void vkt_sync_end_batch(vkt_analysis *a, const vkt_scheduled_batch *batch);

/* The current batch writes a query pool or presents an image, which `id` names. A host that sees
 * that has seen the batch complete. */
void vkt_sync_publish(vkt_analysis *a, uint64_t id);

/* The same for an event, which also keeps what lies before these stages. */
void vkt_sync_set_event(vkt_analysis *a, uint64_t event, VkPipelineStageFlags2 stages);

/* Adds to `clock` what lay before the event when it was set. */
void vkt_sync_wait_event(const vkt_analysis *a, uint64_t event, vkt_stage_clock *clock);

/* The swapchain image's last present is over once the semaphore or the fence is signalled. Returns
 * the moment of the presentation engine's read, whose tick is the one before the present one. */
vkt_moment vkt_sync_acquire(vkt_analysis *a, uint64_t image, uint64_t semaphore, uint64_t fence);

/* Learns from a call in which the host waits, polls or signals. Takes any record. */
void vkt_sync_observe(vkt_analysis *a, const vkt_record *record);

/* An object is gone. */
void vkt_sync_forget(vkt_analysis *a, uint64_t id);

/* The analysis is over. */
void vkt_sync_release(vkt_analysis *a);

static inline vkt_moment vkt_sync_now(const vkt_analysis *a, uint64_t seq)
{
    return (vkt_moment){seq, a->batch, a->queue->slot};
}

static inline bool vkt_sync_host_has_seen(const vkt_analysis *a, const vkt_moment *moment)
{
    return vkt_is_complete(&a->host_clock, moment);
}

/* Whether a batch that we have run may really still be waiting for the host to set an event. What
 * the host does meanwhile may then belong in the middle of that batch. */
static inline bool vkt_sync_awaits_host(const vkt_analysis *a)
{
    return !vkt_sync_host_has_seen(a, &a->awaits_host);
}
