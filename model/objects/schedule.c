#include "model/objects/schedule.h"

#include "base/map.h"
#include "model/calls/host_wait.h"

#include <string.h>

enum {
    /* Past this, the signal is taken to come from outside the trace. */
    MOST_HELD = 1024
};

typedef struct held_batch {
    vkt_scheduled_batch scheduled;
    vkt_arena arena; /* holds scheduled.batch.info */
} held_batch;

struct vkt_schedule {
    const vkt_objects *objects;
    vkt_batch_runner *run;
    void *context;
    vkt_map values; /* semaphore to uint64_t *, once it has been signalled */
    VKT_ARRAY(held_batch) held;
};

vkt_schedule *vkt_schedule_create(const vkt_objects *objects, vkt_batch_runner *run, void *context)
{
    vkt_schedule *schedule = VKT_NEW(vkt_schedule);
    *schedule = (vkt_schedule){objects, run, context};
    return schedule;
}

void vkt_schedule_destroy(vkt_schedule *schedule)
{
    if (!schedule)
        return;
    VKT_EACH (held, schedule->held)
        vkt_arena_free(&held->arena);
    VKT_ARRAY_FREE(schedule->held);
    VKT_MAP_EACH (entry, &schedule->values)
        free(entry->value);
    vkt_map_free(&schedule->values);
    free(schedule);
}

static const vkt_semaphore *semaphore_of(const vkt_schedule *schedule, uint64_t id)
{
    return vkt_objects_find(schedule->objects, VK_OBJECT_TYPE_SEMAPHORE, id);
}

uint64_t vkt_schedule_semaphore_value(const vkt_schedule *schedule, uint64_t semaphore)
{
    const uint64_t *value = vkt_map_get(&schedule->values, semaphore);
    if (value)
        return *value;
    const vkt_semaphore *object = semaphore_of(schedule, semaphore);
    return object ? object->initial_value : 0;
}

static void signal_semaphore(vkt_schedule *schedule, uint64_t id, uint64_t value)
{
    const vkt_semaphore *semaphore = semaphore_of(schedule, id);
    if (!semaphore)
        return;
    uint64_t *stored = vkt_map_get(&schedule->values, id);
    if (!stored) {
        stored = vkt_memdup(&semaphore->initial_value, sizeof *stored);
        vkt_map_put(&schedule->values, id, stored);
    }
    *stored = semaphore->is_timeline ? VKT_MAX(*stored, value) : 1;
}

static bool is_signal_held(const vkt_schedule *schedule, uint64_t semaphore, size_t held_count)
{
    for (size_t i = 0; i < held_count; i++) {
        const vkt_batch *batch = &schedule->held.items[i].scheduled.batch;
        for (uint32_t j = 0; j < batch->signal_count; j++)
            if (vkt_batch_signal(batch, j).semaphore == semaphore)
                return true;
    }
    return false;
}

/* `held_count` is how many of the held batches were submitted before this one. */
static bool is_ready(const vkt_schedule *schedule, const vkt_scheduled_batch *scheduled,
                     size_t held_count)
{
    for (size_t i = 0; i < held_count; i++)
        if (schedule->held.items[i].scheduled.queue == scheduled->queue)
            return false;
    for (uint32_t i = 0; i < scheduled->batch.wait_count; i++) {
        vkt_semaphore_use wait = vkt_batch_wait(&scheduled->batch, i);
        const vkt_semaphore *semaphore = semaphore_of(schedule, wait.semaphore);
        if (!semaphore)
            continue;
        if (semaphore->is_timeline
                ? vkt_schedule_semaphore_value(schedule, wait.semaphore) < wait.value
                : is_signal_held(schedule, wait.semaphore, held_count))
            return false;
    }
    return true;
}

static void run_batch(vkt_schedule *schedule, const vkt_scheduled_batch *scheduled)
{
    const vkt_batch *batch = &scheduled->batch;
    for (uint32_t i = 0; i < batch->wait_count; i++) {
        uint64_t id = vkt_batch_wait(batch, i).semaphore;
        const vkt_semaphore *semaphore = semaphore_of(schedule, id);
        uint64_t *value = vkt_map_get(&schedule->values, id);
        if (value && semaphore && !semaphore->is_timeline)
            *value = 0;
    }
    schedule->run(schedule->context, scheduled);
    for (uint32_t i = 0; i < batch->signal_count; i++) {
        vkt_semaphore_use signal = vkt_batch_signal(batch, i);
        signal_semaphore(schedule, signal.semaphore, signal.value);
    }
}

static void run_held(vkt_schedule *schedule, size_t index)
{
    held_batch *items = schedule->held.items, held = items[index];
    memmove(items + index, items + index + 1, (--schedule->held.count - index) * sizeof held);
    run_batch(schedule, &held.scheduled);
    vkt_arena_free(&held.arena);
}

static void run_ready(vkt_schedule *schedule)
{
    for (size_t i = 0; i < schedule->held.count;) {
        if (is_ready(schedule, &schedule->held.items[i].scheduled, i)) {
            run_held(schedule, i);
            i = 0;
        } else {
            i++;
        }
    }
}

static void run_oldest(vkt_schedule *schedule)
{
    run_held(schedule, 0);
    run_ready(schedule);
}

static void submit(vkt_schedule *schedule, const vkt_record *record,
                   const vkt_submission *submission)
{
    static const VkSubmitInfo nothing = {VK_STRUCTURE_TYPE_SUBMIT_INFO};
    for (uint32_t i = 0; i < VKT_MAX(submission->batch_count, 1); i++) {
        held_batch held = {{
            .call = record->call,
            .frame = record->frame,
            .queue = submission->queue,
            .fence = i + 1 >= submission->batch_count ? submission->fence : 0,
            .batch = submission->batch_count ? vkt_submission_batch(submission, i)
                                             : (vkt_batch){VKT_CMD_vkQueueSubmit, .info = &nothing},
        }};
        if (is_ready(schedule, &held.scheduled, schedule->held.count)) {
            run_batch(schedule, &held.scheduled);
            run_ready(schedule);
            continue;
        }
        held.scheduled.batch.info = vkt_chain_copy(held.scheduled.batch.info, &held.arena);
        if (!held.scheduled.batch.info)
            vkt_out_of_memory();
        VKT_PUSH(schedule->held, held);
        if (schedule->held.count > MOST_HELD)
            run_oldest(schedule);
    }
}

/* The host saw a queue or a fence complete, so what it waited for was signalled from outside. */
static void complete(vkt_schedule *schedule, uint64_t queue_or_fence)
{
    for (size_t i = 0; queue_or_fence && i < schedule->held.count; i++) {
        const vkt_scheduled_batch *last = &schedule->held.items[i].scheduled;
        if (last->queue != queue_or_fence && last->fence != queue_or_fence)
            continue;
        size_t first = 0;
        while (schedule->held.items[first].scheduled.queue != last->queue)
            first++;
        run_held(schedule, first);
        run_ready(schedule);
        i = SIZE_MAX;
    }
}

static void complete_device(vkt_schedule *schedule, uint64_t device)
{
    for (size_t i = 0; i < schedule->held.count; i++) {
        uint64_t id = schedule->held.items[i].scheduled.queue;
        const vkt_object *queue = vkt_objects_find(schedule->objects, VK_OBJECT_TYPE_QUEUE, id);
        if (id && queue && queue->device == device) {
            complete(schedule, id);
            i = SIZE_MAX;
        }
    }
}

static void see_complete(vkt_schedule *schedule, const vkt_host_wait *wait)
{
    if (!wait->count || !wait->are_all_complete)
        return;
    for (uint32_t i = 0; i < wait->count; i++) {
        vkt_awaited object = vkt_host_wait_object(wait, i);
        if (wait->type == VK_OBJECT_TYPE_SEMAPHORE)
            signal_semaphore(schedule, object.handle, object.value);
        else if (wait->type == VK_OBJECT_TYPE_FENCE || wait->type == VK_OBJECT_TYPE_QUEUE)
            complete(schedule, object.handle);
        else if (wait->type == VK_OBJECT_TYPE_DEVICE)
            complete_device(schedule, object.handle);
    }
    run_ready(schedule);
}

static void observe(vkt_schedule *schedule, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkSignalSemaphore) {
        const VkSemaphoreSignalInfo *info = VKT_ARGS(record, vkSignalSemaphore)->pSignalInfo;
        signal_semaphore(schedule, VKT_ID(info->semaphore), info->value);
        run_ready(schedule);
    } else if (record->command == VKT_CMD_vkDestroySemaphore) {
        free(vkt_map_remove(&schedule->values,
                            VKT_ID(VKT_ARGS(record, vkDestroySemaphore)->semaphore)));
    }
}

void vkt_schedule_feed(vkt_schedule *schedule, const vkt_record *record)
{
    if (!record->args || record->flags & (VKT_IS_RECORDED | VKT_IS_NOTE))
        return;
    VkResult result = vkt_record_result(record);
    vkt_submission submission;
    vkt_acquisition acquisition;
    vkt_host_wait wait;
    if (vkt_submission_of(record->command, record->args, &submission)) {
        /* A present that the surface rejects is enqueued all the same. */
        if (result >= VK_SUCCESS || result == VK_ERROR_OUT_OF_DATE_KHR ||
            result == VK_ERROR_SURFACE_LOST_KHR)
            submit(schedule, record, &submission);
    } else if (vkt_acquisition_of(record->command, record->args, &acquisition)) {
        signal_semaphore(schedule, acquisition.semaphore, 1);
    } else if (vkt_host_wait_of(record->command, record->args, &wait)) {
        see_complete(schedule, &wait);
    } else if (result == VK_SUCCESS) {
        observe(schedule, record);
    }
}

void vkt_schedule_flush(vkt_schedule *schedule)
{
    while (schedule->held.count)
        run_oldest(schedule);
}

uint64_t vkt_schedule_oldest_held(const vkt_schedule *schedule)
{
    return schedule->held.count ? schedule->held.items[0].scheduled.call : 0;
}
