/* Which batches are known to be complete, on each queue and on the host. */
#pragma once

#include "analyze/track/analysis.h"
#include "model/objects/schedule.h"

/* Call these around each batch, with vkt_analysis.queue set. */
void vkt_sync_begin_batch(vkt_analysis *a, const vkt_scheduled_batch *batch);
void vkt_sync_end_batch(vkt_analysis *a, const vkt_scheduled_batch *batch);

/* The current batch sets an event, writes a query pool or presents an image, which `id` names.
 * Whoever sees that has seen the batch complete. */
void vkt_sync_publish(vkt_analysis *a, uint64_t id);

/* The swapchain image's last present is over once the semaphore or the fence is signalled. */
void vkt_sync_acquire(vkt_analysis *a, uint64_t image, uint64_t semaphore, uint64_t fence);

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
    return moment->batch <= a->host_clock.batches[moment->slot];
}

/* As known on the current queue, or on the host. */
static inline bool vkt_sync_is_complete(const vkt_analysis *a, const vkt_moment *moment)
{
    return vkt_sync_host_has_seen(a, moment) ||
           (a->queue && moment->batch <= a->queue->clock.batches[moment->slot]);
}

/* Whether a batch that we have run may really still be waiting for the host to set an event. What
 * the host does meanwhile may then belong in the middle of that batch. */
static inline bool vkt_sync_awaits_host(const vkt_analysis *a)
{
    return !vkt_sync_host_has_seen(a, &a->awaits_host);
}
