#include "analyze/hazards/sync.h"

#include "analyze/hazards/dependencies.h"
#include "analyze/hazards/ordering.h"
#include "analyze/track/unchecked.h"
#include "model/calls/host_wait.h"

#include <string.h>

enum {
    /* Of signals that the host has not seen. A wait for an older value is credited with a later
     * one, which can only hide a fault. */
    TIMELINE_DEPTH = 256
};

typedef struct signal {
    uint64_t value;
    vkt_moment moment;
    vkt_batch_clock batches;
    vkt_stage_clock stages;
} signal;

/* The last signals of a timeline semaphore, or the last one of anything else. */
typedef struct signals {
    VKT_ARRAY(signal) list;
    uint64_t seen_value; /* the host knows all that a wait for up to this value could learn */
} signals;

/* A signal operation's first scope includes all that was submitted earlier to its queue. */
static vkt_batch_clock clock_after(const vkt_tracked_queue *queue)
{
    vkt_batch_clock clock = queue->clock;
    clock.batches[queue->slot] = VKT_MAX(clock.batches[queue->slot], queue->last_batch);
    return clock;
}

static const vkt_semaphore *find_timeline(const vkt_analysis *a, uint64_t id)
{
    const vkt_semaphore *semaphore = vkt_objects_find(a->objects, VK_OBJECT_TYPE_SEMAPHORE, id);
    return semaphore && semaphore->is_timeline ? semaphore : NULL;
}

static void drop_old_values(vkt_analysis *a, signals *all)
{
    size_t dropped = 0;
    for (; dropped < all->list.count; dropped++) {
        signal *oldest = &all->list.items[dropped];
        if (vkt_sync_host_has_seen(a, &oldest->moment))
            all->seen_value = VKT_MAX(all->seen_value, oldest->value);
        else if (all->list.count - dropped < TIMELINE_DEPTH)
            break;
        else
            vkt_unchecked_count(a, VKT_UNCHECKED_LIMIT);
        vkt_stage_clock_free(&oldest->stages);
    }
    all->list.count -= dropped;
    if (dropped)
        memmove(all->list.items, all->list.items + dropped, all->list.count * sizeof(signal));
}

/* `stages` may be NULL. */
static void add_signal(vkt_analysis *a, uint64_t id, uint64_t value, vkt_batch_clock batches,
                       const vkt_stage_clock *stages)
{
    if (!id)
        return;
    signals *all = vkt_map_get(&a->hazards->signals, id);
    if (!all)
        vkt_map_put(&a->hazards->signals, id, all = VKT_NEW(signals));
    bool is_timeline = find_timeline(a, id);
    if (is_timeline)
        drop_old_values(a, all);
    if (is_timeline || !all->list.count)
        VKT_PUSH(all->list, (signal){0});
    signal *added = &all->list.items[all->list.count - 1];
    added->value = value;
    added->moment = a->queue ? vkt_sync_now(a, 0) : (vkt_moment){0};
    added->batches = batches;
    vkt_stage_clock_clear(&added->stages);
    if (stages)
        vkt_stage_clock_join(&added->stages, stages);
}

/* What is complete once `id` is signalled, or has reached `value`. NULL where nothing is. */
static const signal *find_signal(const vkt_analysis *a, uint64_t id, uint64_t value)
{
    const signals *all = vkt_map_get(&a->hazards->signals, id);
    if (!all)
        return NULL;
    const vkt_semaphore *timeline = find_timeline(a, id);
    if (!timeline)
        return all->list.items;
    if (value <= timeline->initial_value || value <= all->seen_value)
        return NULL;
    const signal *first = NULL;
    VKT_EACH (candidate, all->list)
        if (candidate->value >= value && (!first || candidate->value < first->value))
            first = candidate;
    return first ? first : &all->list.items[all->list.count - 1];
}

static void free_signals(signals *all)
{
    if (!all)
        return;
    VKT_EACH (each, all->list)
        vkt_stage_clock_free(&each->stages);
    free(all->list.items);
    free(all);
}

void vkt_sync_forget(vkt_analysis *a, uint64_t id)
{
    free_signals(vkt_map_remove(&a->hazards->signals, id));
}

/* The waits of a present or a sparse bind hold back nothing but itself. */
static bool runs_commands(const vkt_batch *batch)
{
    return batch->command != VKT_CMD_vkQueuePresentKHR &&
           batch->command != VKT_CMD_vkQueueBindSparse;
}

static void wait_for(vkt_analysis *a, const vkt_batch *batch, vkt_semaphore_use wait)
{
    const signal *awaited = find_signal(a, wait.semaphore, wait.value);
    if (!awaited)
        return;
    vkt_batch_clock_join(&a->queue->clock, &awaited->batches);
    if (!runs_commands(batch)) {
        vkt_stage_clock_join(&a->hazards->awaited, &awaited->stages);
        return;
    }
    vkt_dependency *logged = vkt_dependencies_add(a, VKT_DEPENDENCY_WAIT);
    logged->destination = vkt_destination_side(wait.stages, 0);
    vkt_ordering_execute_after(a, logged->destination.ordered, &awaited->stages);
    vkt_ordering_make_visible(a, logged->destination.ordered, UINT64_MAX, &awaited->stages);
}

void vkt_sync_begin_batch(vkt_analysis *a, const vkt_scheduled_batch *batch)
{
    vkt_hazards *h = a->hazards;
    if (!a->queue->last_batch) {
        if (h->queue_count >= VKT_QUEUE_SLOTS)
            vkt_unchecked_count(a, VKT_UNCHECKED_LIMIT);
        a->queue->slot = h->queue_count++ % VKT_QUEUE_SLOTS;
    }
    a->queue->last_batch = ++a->batch;
    h->tick++;
    vkt_ordering_retire(vkt_current_order(a), a->queue->slot, &a->host_clock);
    vkt_dependencies_retire(a, vkt_current_order(a), a->host_clock.batches[a->queue->slot]);
    vkt_stage_clock_clear(&h->awaited);
    for (uint32_t i = 0; i < batch->batch.wait_count; i++)
        wait_for(a, &batch->batch, vkt_batch_wait(&batch->batch, i));
    vkt_batch_clock_join(&a->queue->clock, &a->host_clock);
}

void vkt_sync_end_batch(vkt_analysis *a, const vkt_scheduled_batch *batch)
{
    vkt_hazards *h = a->hazards;
    /* "Signal operation order": each signal also follows the queue's earlier ones. */
    vkt_stage_clock *signalled = &vkt_current_order(a)->signalled;
    h->tick++;
    for (uint32_t i = 0; i < batch->batch.signal_count; i++) {
        vkt_semaphore_use use = vkt_batch_signal(&batch->batch, i);
        vkt_dependency *logged = vkt_dependencies_add(a, VKT_DEPENDENCY_SIGNAL);
        logged->source = vkt_source_side(use.stages, 0);
        vkt_stage_clock_join(signalled, &h->awaited);
        vkt_ordering_first_scope(a, logged->source.ordered, signalled);
        vkt_stage_clock_make_available(signalled, a->queue->slot, VKT_ALL_STAGES);
        add_signal(a, use.semaphore, use.value, clock_after(a->queue), signalled);
    }
    /* So do they follow a fence's, which waits for all stages. */
    if (batch->fence) {
        vkt_ordering_first_scope(a, VKT_ALL_STAGES, signalled);
        vkt_stage_clock_make_available(signalled, a->queue->slot, VKT_ALL_STAGES);
    }
    vkt_sync_publish(a, batch->fence);
}

void vkt_sync_publish(vkt_analysis *a, uint64_t id)
{
    add_signal(a, id, 0, clock_after(a->queue), &a->hazards->awaited);
}

void vkt_sync_set_event(vkt_analysis *a, uint64_t event, VkPipelineStageFlags2 stages)
{
    vkt_hazards *h = a->hazards;
    h->tick++;
    vkt_stage_clock_clear(&h->scratch);
    vkt_ordering_first_scope(a, vkt_stages_before(vkt_stages_of(stages)), &h->scratch);
    add_signal(a, event, 0, clock_after(a->queue), &h->scratch);
}

void vkt_sync_wait_event(const vkt_analysis *a, uint64_t event, vkt_stage_clock *clock)
{
    const signal *set = find_signal(a, event, 0);
    if (set)
        vkt_stage_clock_join(clock, &set->stages);
}

vkt_moment vkt_sync_acquire(vkt_analysis *a, uint64_t image, uint64_t semaphore, uint64_t fence)
{
    vkt_hazards *h = a->hazards;
    const signal *present = find_signal(a, image, 0);
    vkt_batch_clock batches = present ? present->batches : (vkt_batch_clock){0};
    batches.batches[VKT_PRESENTATION_SLOT] = ++a->batch;
    vkt_stage_clock_clear(&h->scratch);
    if (present)
        vkt_stage_clock_join(&h->scratch, &present->stages);
    h->scratch.acquired = ++h->tick;
    add_signal(a, semaphore, 0, batches, &h->scratch);
    add_signal(a, fence, 0, batches, NULL);
    return (vkt_moment){0, a->batch, VKT_PRESENTATION_SLOT};
}

/* `id` is a queue or a device. */
static void see_idle(vkt_analysis *a, uint64_t id)
{
    VKT_EACH (queue, a->queues) {
        if ((*queue)->id == id || (*queue)->device == id) {
            vkt_batch_clock clock = clock_after(*queue);
            vkt_batch_clock_join(&a->host_clock, &clock);
        }
    }
}

/* A wait for any one of several objects is credited with all of them. */
static void see_complete(vkt_analysis *a, const vkt_host_wait *wait)
{
    for (uint32_t i = 0; i < wait->count; i++) {
        vkt_awaited object = vkt_host_wait_object(wait, i);
        const signal *seen = find_signal(a, object.handle, object.value);
        if (wait->type == VK_OBJECT_TYPE_QUEUE || wait->type == VK_OBJECT_TYPE_DEVICE)
            see_idle(a, object.handle);
        else if (seen)
            vkt_batch_clock_join(&a->host_clock, &seen->batches);
    }
}

void vkt_sync_observe(vkt_analysis *a, const vkt_record *record)
{
    vkt_host_wait wait;
    if (vkt_host_wait_of(record->command, record->args, &wait)) {
        see_complete(a, &wait);
    } else if (record->command == VKT_CMD_vkSignalSemaphore &&
               vkt_record_result(record) == VK_SUCCESS) {
        const VkSemaphoreSignalInfo *info = VKT_ARGS(record, vkSignalSemaphore)->pSignalInfo;
        add_signal(a, VKT_ID(info->semaphore), info->value, a->host_clock, NULL);
    }
}

void vkt_sync_release(vkt_analysis *a)
{
    VKT_MAP_EACH (entry, &a->hazards->signals)
        free_signals(entry->value);
    vkt_map_free(&a->hazards->signals);
}
