#include "capture/work/queues.h"

#include "capture/work/boundaries.h"
#include "capture/work/in_flight.h"
#include "model/calls/host_wait.h"

/* Long enough for any frame. Work that takes longer waits for something that the layer cannot see.
 */
#define OWN_WAIT_NANOSECONDS UINT64_C(10000000000)

#define QUEUE_INTERNALLY_SYNCHRONIZED 0x4 /* newer than the oldest headers */

static void lock(vkt_call *call)
{
    pthread_mutex_lock(&call->device->lock);
}

static void unlock(vkt_call *call)
{
    vkt_in_flight_note_checksums(call);
    pthread_mutex_unlock(&call->device->lock);
}

static void after_get_queue(vkt_call *call)
{
    const vkt_args_vkGetDeviceQueue *args = call->args;
    vkt_layer_queue *queue = VKT_CREATED(call, *args->pQueue);
    if (queue)
        queue->family = args->queueFamilyIndex;
}

static void after_get_queue2(vkt_call *call)
{
    const vkt_args_vkGetDeviceQueue2 *args = call->args;
    vkt_layer_queue *queue = VKT_CREATED(call, *args->pQueue);
    if (!queue)
        return;
    queue->family = args->pQueueInfo->queueFamilyIndex;
    if (args->pQueueInfo->flags & QUEUE_INTERNALLY_SYNCHRONIZED)
        call->device->has_synchronized_queues = queue->is_internally_synchronized = true;
}

pthread_mutex_t *vkt_queue_turn(const vkt_call *call)
{
    if (!call->device || !call->device->has_synchronized_queues ||
        vkt_args_types[call->command]->members[0].type != &vkt_type_VkQueue)
        return NULL;
    vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, *(VkQueue *)call->args);
    return queue && queue->is_internally_synchronized ? &queue->turn : NULL;
}

static void before_submit(vkt_call *call)
{
    vkt_boundaries_before(call);
    vkt_submission submission;
    vkt_submission_of(call->command, call->args, &submission);
    if (call->command != VKT_CMD_vkQueueBindSparse)
        vkt_session_before_frame_end(call->caller, false);
    lock(call);
    vkt_segment_fifo *fifo = vkt_in_flight_submit(call, &submission);
    unlock(call);
    vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, submission.queue);
    if (queue)
        queue->submitted_to = fifo;
}

/* The queue and its fifo's fence are this thread's for the time of the program's submit. */
static bool wait_for_fifo(vkt_call *call, vkt_segment_fifo *fifo)
{
    const vkt_dispatch *vk = &call->scope->vk;
    VkDevice device = call->device->handle;
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = fifo->fence;
    if (!fence && vk->vkCreateFence(device, &info, NULL, &fence) != VK_SUCCESS)
        return false;
    fifo->fence = fence;
    return vk->vkQueueSubmit(fifo->queue, 0, NULL, fence) == VK_SUCCESS &&
           vk->vkWaitForFences(device, 1, &fence, VK_TRUE, OWN_WAIT_NANOSECONDS) == VK_SUCCESS &&
           vk->vkResetFences(device, 1, &fence) == VK_SUCCESS;
}

/* A shader may write any part of what is bound to it, and the program any other part meanwhile.
 * Afterwards nothing could tell whose bytes are whose, so the submit waits for such work. */
static void wait_for_shared_writes(vkt_call *call)
{
    const vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, *(VkQueue *)call->args);
    vkt_segment_fifo *fifo = queue ? queue->submitted_to : NULL;
    if (!fifo || fifo->cannot_wait || vkt_settings_get()->no_wait || !vkt_session_is_recording())
        return;
    lock(call);
    uint64_t serial = fifo->sharing_serial && !fifo->first_held ? fifo->last->serial : 0;
    unlock(call);
    if (!serial)
        return;
    fifo->cannot_wait = !wait_for_fifo(call, fifo);
    if (fifo->cannot_wait)
        return;
    lock(call);
    vkt_in_flight_complete(call, fifo, serial, VKT_FINISHED);
    unlock(call);
}

static void after_submit(vkt_call *call)
{
    wait_for_shared_writes(call);
    vkt_boundaries_after(call);
}

static void signal_from_host(vkt_call *call, vkt_layer_sync *sync, uint64_t value)
{
    if (!sync)
        return;
    lock(call);
    vkt_in_flight_signal(call, sync, value);
    unlock(call);
}

static void before_signal_semaphore(vkt_call *call)
{
    const VkSemaphoreSignalInfo *info = VKT_ARGS(call, vkSignalSemaphore)->pSignalInfo;
    signal_from_host(call, VKT_LIVE(call->scope, SEMAPHORE, info->semaphore), info->value);
}

static void before_set_event(vkt_call *call)
{
    signal_from_host(call, VKT_LIVE(call->scope, EVENT, VKT_ARGS(call, vkSetEvent)->event),
                     VKT_EVENT_SET);
}

static void before_reset_event(vkt_call *call)
{
    signal_from_host(call, VKT_LIVE(call->scope, EVENT, VKT_ARGS(call, vkResetEvent)->event),
                     VKT_EVENT_UNSET);
}

static void after_create_semaphore(vkt_call *call)
{
    const vkt_args_vkCreateSemaphore *args = call->args;
    const VkSemaphoreTypeCreateInfo *type =
        vkt_chain_find(args->pCreateInfo->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    vkt_layer_sync *semaphore = VKT_CREATED(call, *args->pSemaphore);
    if (semaphore && type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE) {
        semaphore->is_timeline = true;
        semaphore->promised = semaphore->reached = type->initialValue;
    }
}

/* Another thread may have found it behind a segment just now. */
static void release_sync(vkt_scope *scope, void *object)
{
    (void)object;
    pthread_mutex_lock(&scope->device->lock);
    pthread_mutex_unlock(&scope->device->lock);
}

/* After a wait for any one of several objects, the driver is asked which are complete. */
static void complete_fence(vkt_call *call, VkFence fence, bool is_seen)
{
    if (is_seen || call->scope->vk.vkGetFenceStatus(call->device->handle, fence) == VK_SUCCESS)
        vkt_in_flight_complete_fence(call, fence, is_seen ? VKT_SEEN : VKT_FINISHED);
}

static void complete_semaphore(vkt_call *call, VkSemaphore handle, uint64_t value, bool is_seen)
{
    const vkt_layer_object *semaphore = VKT_LIVE(call->scope, SEMAPHORE, handle);
    if (semaphore && (is_seen || call->scope->vk.vkGetSemaphoreCounterValue(
                                     call->device->handle, handle, &value) == VK_SUCCESS))
        vkt_in_flight_complete_semaphore(call, vkt_ref_of(semaphore), value,
                                         is_seen ? VKT_SEEN : VKT_FINISHED);
}

static void complete(vkt_call *call, const vkt_host_wait *wait, vkt_awaited object)
{
    if (wait->type == VK_OBJECT_TYPE_FENCE)
        complete_fence(call, VKT_HANDLE(VkFence, object.handle), wait->are_all_complete);
    else if (wait->type == VK_OBJECT_TYPE_SEMAPHORE)
        complete_semaphore(call, VKT_HANDLE(VkSemaphore, object.handle), object.value,
                           wait->are_all_complete);
    else if (wait->type == VK_OBJECT_TYPE_EVENT)
        vkt_in_flight_complete_event(call, VKT_HANDLE(VkEvent, object.handle));
    else if (wait->type == VK_OBJECT_TYPE_QUEUE)
        vkt_in_flight_complete_queue(call, VKT_HANDLE(VkQueue, object.handle));
    else if (wait->type == VK_OBJECT_TYPE_DEVICE)
        vkt_in_flight_complete_queue(call, VK_NULL_HANDLE);
}

static void after_wait(vkt_call *call)
{
    vkt_host_wait wait;
    /* The work in flight is not kept by query or by present. */
    if (!vkt_host_wait_of(call->command, call->args, &wait) || !wait.count ||
        wait.type == VK_OBJECT_TYPE_QUERY_POOL || wait.type == VK_OBJECT_TYPE_SWAPCHAIN_KHR)
        return;
    lock(call);
    for (uint32_t i = 0; i < wait.count; i++)
        complete(call, &wait, vkt_host_wait_object(&wait, i));
    unlock(call);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetDeviceQueue, .after = after_get_queue},
    {VKT_CMD_vkGetDeviceQueue2, .after = after_get_queue2},
    {VKT_CMD_vkQueueSubmit, .before = before_submit, .after = after_submit},
    {VKT_CMD_vkQueueSubmit2, .before = before_submit, .after = after_submit},
    {VKT_CMD_vkQueueBindSparse, .before = before_submit},
    {VKT_CMD_vkCreateSemaphore, .after = after_create_semaphore},
    {VKT_CMD_vkSignalSemaphore, .before = before_signal_semaphore},
    {VKT_CMD_vkSetEvent, .before = before_set_event},
    {VKT_CMD_vkResetEvent, .before = before_reset_event},
    {.meanings = VKT_MEANING_WAITS, .after = after_wait},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_QUEUE, sizeof(vkt_layer_queue)},
    {VK_OBJECT_TYPE_SEMAPHORE, sizeof(vkt_layer_sync), release_sync},
    {VK_OBJECT_TYPE_EVENT, sizeof(vkt_layer_sync), release_sync},
    {0},
};

const vkt_layer_module vkt_queue_module = {hooks, kinds};
