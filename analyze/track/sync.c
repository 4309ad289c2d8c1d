#include "analyze/track/sync.h"

#include "model/calls/host_wait.h"

#include <string.h>

enum {
    /* A wait for an older value is credited with a later one, which can only hide a fault. */
    TIMELINE_DEPTH = 32
};

typedef struct signal {
    uint64_t value;
    vkt_clock clock;
} signal;

/* The last signals of a timeline semaphore, or the last one of anything else. */
typedef VKT_ARRAY(signal) signals;

static void merge(vkt_clock *into, const vkt_clock *from)
{
    for (size_t slot = 0; from && slot < VKT_CLOCK_SLOTS; slot++)
        into->batches[slot] = VKT_MAX(into->batches[slot], from->batches[slot]);
}

/* A signal operation's first scope includes all that was submitted earlier to its queue. */
static vkt_clock clock_after(const vkt_tracked_queue *queue)
{
    vkt_clock clock = queue->clock;
    clock.batches[queue->slot] = VKT_MAX(clock.batches[queue->slot], queue->last_batch);
    return clock;
}

static const vkt_semaphore *find_timeline(const vkt_analysis *a, uint64_t id)
{
    const vkt_semaphore *semaphore = vkt_objects_find(a->objects, VK_OBJECT_TYPE_SEMAPHORE, id);
    return semaphore && semaphore->is_timeline ? semaphore : NULL;
}

static void add_signal(vkt_analysis *a, uint64_t id, uint64_t value, vkt_clock clock)
{
    if (!id)
        return;
    signals *list = vkt_map_get(&a->signals, id);
    if (!list)
        vkt_map_put(&a->signals, id, list = VKT_NEW(signals));
    if (!find_timeline(a, id))
        list->count = 0;
    else if (list->count == TIMELINE_DEPTH)
        memmove(list->items, list->items + 1, --list->count * sizeof(signal));
    VKT_PUSH(*list, (signal){value, clock});
}

/* What is complete once `id` is signalled, or has reached `value`. NULL where nothing is. */
static const vkt_clock *find_signal(const vkt_analysis *a, uint64_t id, uint64_t value)
{
    const signals *list = vkt_map_get(&a->signals, id);
    if (!list)
        return NULL;
    const vkt_semaphore *timeline = find_timeline(a, id);
    if (!timeline)
        return &list->items[0].clock;
    const signal *first = NULL;
    VKT_EACH (candidate, *list)
        if (candidate->value >= value && (!first || candidate->value < first->value))
            first = candidate;
    if (value <= timeline->initial_value)
        return NULL;
    return first ? &first->clock : &list->items[list->count - 1].clock;
}

void vkt_sync_forget(vkt_analysis *a, uint64_t id)
{
    signals *list = vkt_map_remove(&a->signals, id);
    if (list)
        free(list->items);
    free(list);
}

void vkt_sync_begin_batch(vkt_analysis *a, const vkt_scheduled_batch *batch)
{
    for (uint32_t i = 0; i < batch->batch.wait_count; i++) {
        vkt_semaphore_use wait = vkt_batch_wait(&batch->batch, i);
        merge(&a->queue->clock, find_signal(a, wait.semaphore, wait.value));
    }
    merge(&a->queue->clock, &a->host_clock);
    a->queue->last_batch = ++a->batch;
}

void vkt_sync_end_batch(vkt_analysis *a, const vkt_scheduled_batch *batch)
{
    for (uint32_t i = 0; i < batch->batch.signal_count; i++) {
        vkt_semaphore_use use = vkt_batch_signal(&batch->batch, i);
        add_signal(a, use.semaphore, use.value, clock_after(a->queue));
    }
    vkt_sync_publish(a, batch->fence);
}

void vkt_sync_publish(vkt_analysis *a, uint64_t id)
{
    add_signal(a, id, 0, clock_after(a->queue));
}

void vkt_sync_acquire(vkt_analysis *a, uint64_t image, uint64_t semaphore, uint64_t fence)
{
    vkt_clock clock = {0};
    merge(&clock, find_signal(a, image, 0));
    add_signal(a, semaphore, 0, clock);
    add_signal(a, fence, 0, clock);
}

/* `id` is a queue or a device. */
static void see_idle(vkt_analysis *a, uint64_t id)
{
    VKT_EACH (queue, a->queues) {
        if ((*queue)->id == id || (*queue)->device == id) {
            vkt_clock clock = clock_after(*queue);
            merge(&a->host_clock, &clock);
        }
    }
}

/* A wait for any one of several objects is credited with all of them. */
static void see_complete(vkt_analysis *a, const vkt_host_wait *wait)
{
    for (uint32_t i = 0; i < wait->count; i++) {
        vkt_awaited object = vkt_host_wait_object(wait, i);
        if (wait->type == VK_OBJECT_TYPE_QUEUE || wait->type == VK_OBJECT_TYPE_DEVICE)
            see_idle(a, object.handle);
        else
            merge(&a->host_clock, find_signal(a, object.handle, object.value));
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
        add_signal(a, VKT_ID(info->semaphore), info->value, a->host_clock);
    }
}

void vkt_sync_release(vkt_analysis *a)
{
    VKT_MAP_EACH (entry, &a->signals) {
        free(((signals *)entry->value)->items);
        free(entry->value);
    }
    vkt_map_free(&a->signals);
}
