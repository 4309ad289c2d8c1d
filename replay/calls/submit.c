/* Submits, sparse binds and presents.
 *
 * A batch may be submitted before the signal that it waits for. Where two captured queues share a
 * live one, that would block the very queue that must signal. So in a trace that does this, each
 * batch reaches the driver only when all that it waits for has. */
#include "model/objects/schedule.h"
#include "replay/calls/calls.h"
#include "replay/calls/interruptions.h"
#include "replay/descriptors/translation.h"
#include "replay/memory/sparse.h"

typedef struct vkt_held {
    vkt_replay *replay;
    vkt_objects *objects;
    vkt_schedule *schedule;
} vkt_held;

static bool arm(vkt_replay *replay, uint64_t id, VkFence *handle)
{
    *handle = VK_NULL_HANDLE;
    if (!id)
        return true;
    vkt_sync_object *fence = VKT_NEED(replay, FENCE, id);
    if (!fence)
        return false;
    fence->is_armed = true;
    *handle = VKT_HANDLE(VkFence, fence->object.handle);
    return true;
}

/* Takes batches with ids, and changes them. */
static bool give_batches(vkt_replay *replay, const vkt_submission *submission)
{
    const vkt_queue_object *queue = VKT_NEED(replay, QUEUE, submission->queue);
    VkFence fence;
    if (!queue || !arm(replay, submission->fence, &fence))
        return false;
    const vkt_device *device = queue->object.device;
    uint32_t count = submission->batch_count;
    for (uint32_t i = 0; i < count; i++) {
        VkBaseOutStructure *info = (void *)vkt_submission_batch(submission, i).info;
        if (submission->command != VKT_CMD_vkQueueBindSparse)
            vkt_map_handles(vkt_struct_find(info->sType), info, vkt_live_handle, replay);
        else if (!vkt_sparse_translate(replay, (VkBindSparseInfo *)info))
            return false;
    }
    if (replay->error->status)
        return false;
    if (vkt_submission_is_interrupted(replay, submission))
        return vkt_submit_interrupted(replay, queue->live, submission, fence);
    const void *batches = submission->batches;
    if (submission->command == VKT_CMD_vkQueueBindSparse)
        return VKT_TRY(replay, device, vkQueueBindSparse, queue->live.handle, count, batches,
                       fence);
    if (submission->command == VKT_CMD_vkQueueSubmit)
        return VKT_TRY(replay, device, vkQueueSubmit, queue->live.handle, count, batches, fence);
    if (!device->live.vk.vkQueueSubmit2)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks vkQueueSubmit2");
    return VKT_TRY(replay, device, vkQueueSubmit2, queue->live.handle, count, batches, fence);
}

static bool submit_batches(vkt_replay *replay, const vkt_submission *submission)
{
    return replay->translation
               ? vkt_translation_submit(replay->translation, submission, give_batches)
               : give_batches(replay, submission);
}

static bool submit(vkt_replay *replay, vkt_record *record)
{
    if (replay->held)
        return true;
    vkt_submission submission;
    vkt_submission_of(record->command, record->args, &submission);
    if (record->command == VKT_CMD_vkQueuePresentKHR)
        return vkt_present(replay, submission.queue, submission.batches, record->call,
                           record->frame);
    return submit_batches(replay, &submission);
}

static void run_batch(void *context, const vkt_scheduled_batch *scheduled)
{
    vkt_replay *replay = context;
    const vkt_batch *batch = &scheduled->batch;
    if (replay->error->status)
        return;
    if (batch->command == VKT_CMD_vkQueuePresentKHR) {
        vkt_present(replay, scheduled->queue, batch->info, scheduled->call, scheduled->frame);
        return;
    }
    void *copy = vkt_chain_copy(batch->info, &replay->arena);
    if (batch->info && !copy)
        vkt_out_of_memory();
    submit_batches(replay, &(vkt_submission){.command = batch->command,
                                             .queue = scheduled->queue,
                                             .fence = scheduled->fence,
                                             .batch_count = copy != NULL,
                                             .batches = copy});
}

vkt_held *vkt_held_create(vkt_replay *replay)
{
    vkt_held *held = VKT_NEW(vkt_held);
    held->replay = replay;
    held->objects = vkt_objects_create(&(vkt_objects_options){.resources_only = true});
    held->schedule = vkt_schedule_create(held->objects, run_batch, replay);
    return held;
}

void vkt_held_destroy(vkt_held *held)
{
    if (!held)
        return;
    vkt_schedule_destroy(held->schedule);
    vkt_objects_destroy(held->objects);
    free(held);
}

bool vkt_held_feed(vkt_held *held, const vkt_record *record)
{
    vkt_objects_feed(held->objects, record);
    vkt_schedule_feed(held->schedule, record);
    return !held->replay->error->status;
}

uint64_t vkt_replay_oldest_held(const vkt_replay *replay)
{
    return replay->held ? vkt_schedule_oldest_held(replay->held->schedule) : 0;
}

bool vkt_submit_stand_in(vkt_replay *replay, vkt_live_queue queue, const VkSemaphore *wait_ids,
                         uint32_t wait_count, vkt_sync_object *signal, vkt_sync_object *fence)
{
    VkSemaphore *waits = vkt_arena_alloc(&replay->arena, wait_count, sizeof(VkSemaphore));
    VkPipelineStageFlags *stages = vkt_arena_alloc(&replay->arena, wait_count, sizeof *stages);
    for (uint32_t i = 0; i < wait_count; i++) {
        vkt_sync_object *wait = VKT_NEED(replay, SEMAPHORE, wait_ids[i]);
        if (!wait)
            return false;
        wait->stand_in = queue.handle;
        waits[i] = VKT_HANDLE(VkSemaphore, wait->object.handle);
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    }
    VkSemaphore signalled = VK_NULL_HANDLE;
    VkFence armed = VK_NULL_HANDLE;
    if (signal) {
        signal->stand_in = queue.handle;
        signalled = VKT_HANDLE(VkSemaphore, signal->object.handle);
    }
    if (fence) {
        fence->stand_in = queue.handle;
        arm(replay, fence->object.id, &armed);
    }
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .waitSemaphoreCount = wait_count,
        .pWaitSemaphores = waits,
        .pWaitDstStageMask = stages,
        .signalSemaphoreCount = signal != NULL,
        .pSignalSemaphores = &signalled,
    };
    return (!wait_count && !signal && !fence) ||
           VKT_TRY(replay, vkt_device_of(queue.device), vkQueueSubmit, queue.handle, 1, &info,
                   armed);
}

const vkt_handler vkt_submit_handlers[] = {
    VKT_WITH_IDS(vkQueueSubmit, submit),
    VKT_WITH_IDS(vkQueueSubmit2, submit),
    VKT_WITH_IDS(vkQueueBindSparse, submit),
    VKT_WITH_IDS(vkQueuePresentKHR, submit),
    {0},
};
