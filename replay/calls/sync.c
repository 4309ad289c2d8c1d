/* Fences, semaphores, events and queries. Whatever the program saw complete, by a wait or by a
 * poll, replay waits for with no time limit; the supervisor ends a wait that never does. A wait or
 * a poll that saw nothing is left out. */
#include "base/clock.h"
#include "model/calls/host_wait.h"
#include "model/calls/ray_tracing.h"
#include "replay/calls/calls.h"
#include "replay/calls/polls.h"

#include <string.h>

#define RETIREMENT_SECONDS 1.0

typedef struct query_pool {
    vkt_live object;
    uint32_t values; /* of one query */
    bool
        may_stay_unwritten; /* no command can stand in for the earlier queries of a trimmed trace */
} query_pool;

/* A swapchain lets go of these without the program waiting, but its stand-in is a submit. */
static void release_sync(vkt_replay *replay, vkt_live *object)
{
    VkQueue stand_in = ((vkt_sync_object *)object)->stand_in;
    if (stand_in && !object->device->is_closing)
        VKT_TRY(replay, object->device, vkQueueWaitIdle, stand_in);
    vkt_live_destroy_handle(object);
}

void vkt_destroy_retired(vkt_device *device, double age)
{
    double latest = vkt_now() - age;
    vkt_retired_semaphore *retired = device->retired.items;
    size_t count = 0;
    for (; count < device->retired.count && retired[count].since <= latest; count++)
        device->live.vk.vkDestroySemaphore(device->live.handle, retired[count].handle, NULL);
    device->retired.count -= count;
    if (count)
        memmove(retired, retired + count, device->retired.count * sizeof *retired);
}

/* Mesa's queue thread still touches a timeline just after it has signalled the batch's fence.
 * Programs are rarely quick enough to destroy it by then, but a replay is. */
static void retire_timeline(vkt_replay *replay, vkt_live *object)
{
    (void)replay;
    vkt_device *device = object->device;
    if (device->retired.count && vkt_now() - device->retired.items->since > 2 * RETIREMENT_SECONDS)
        vkt_destroy_retired(device, RETIREMENT_SECONDS);
    VKT_PUSH(device->retired,
             (vkt_retired_semaphore){VKT_HANDLE(VkSemaphore, object->handle), vkt_now()});
}

static bool create_fence(vkt_replay *replay, vkt_record *record)
{
    const VkFenceCreateInfo *info = VKT_ARGS(record, vkCreateFence)->pCreateInfo;
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    vkt_sync_object *fence = vkt_call_create_sized(replay, record, sizeof *fence);
    if (fence) {
        fence->object.release = release_sync;
        fence->is_armed = info->flags & VK_FENCE_CREATE_SIGNALED_BIT;
    }
    return !replay->error->status;
}

static bool create_semaphore(vkt_replay *replay, vkt_record *record)
{
    const VkSemaphoreCreateInfo *info = VKT_ARGS(record, vkCreateSemaphore)->pCreateInfo;
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    const VkSemaphoreTypeCreateInfo *type =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    bool is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    vkt_sync_object *semaphore = vkt_call_create_sized(replay, record, sizeof *semaphore);
    if (semaphore)
        semaphore->object.release = is_timeline ? retire_timeline : release_sync;
    return !replay->error->status;
}

/* A wait is recorded when it returns, by when another thread may have reset the fence. */
static bool await_fences(vkt_replay *replay, const vkt_host_wait *wait)
{
    VkFence *armed = vkt_arena_alloc(&replay->arena, wait->count, sizeof(VkFence));
    uint32_t armed_count = 0;
    const vkt_device *device = NULL;
    for (uint32_t i = 0; i < wait->count; i++) {
        const vkt_sync_object *fence =
            vkt_live_find(replay, VK_OBJECT_TYPE_FENCE, vkt_host_wait_object(wait, i).handle);
        if (fence && fence->is_armed) {
            armed[armed_count++] = VKT_HANDLE(VkFence, fence->object.handle);
            device = fence->object.device;
        }
    }
    return !device || VKT_TRY(replay, device, vkWaitForFences, device->live.handle, armed_count,
                              armed, wait->are_all_complete, UINT64_MAX);
}

static bool wait_for_fences(vkt_replay *replay, vkt_record *record)
{
    vkt_host_wait wait;
    return !vkt_host_wait_of(record->command, record->args, &wait) || await_fences(replay, &wait);
}

static bool reset_fence(vkt_replay *replay, VkFence id)
{
    vkt_sync_object *fence = VKT_NEED(replay, FENCE, id);
    /* A program may know of completion in a way that left no record, as from mapped memory. */
    if (!fence ||
        !await_fences(replay, &(vkt_host_wait){VK_OBJECT_TYPE_FENCE, 1, true, .only = VKT_ID(id)}))
        return false;
    fence->is_armed = false;
    fence->stand_in = VK_NULL_HANDLE;
    const vkt_device *device = fence->object.device;
    VkFence handle = VKT_HANDLE(VkFence, fence->object.handle);
    return VKT_TRY(replay, device, vkResetFences, device->live.handle, 1, &handle);
}

static bool reset_fences(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkResetFences *args = record->args;
    for (uint32_t i = 0; i < args->fenceCount; i++)
        if (!reset_fence(replay, args->pFences[i]))
            return false;
    return true;
}

static bool wait_for_semaphores(vkt_replay *replay, vkt_record *record)
{
    vkt_host_wait wait;
    if (!vkt_host_wait_of(record->command, record->args, &wait) || !wait.count)
        return true;
    VkSemaphore *semaphores = vkt_arena_alloc(&replay->arena, wait.count, sizeof(VkSemaphore));
    for (uint32_t i = 0; i < wait.count; i++)
        semaphores[i] = VKT_HANDLE(VkSemaphore, vkt_host_wait_object(&wait, i).handle);
    VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                .flags = wait.are_all_complete ? 0 : VK_SEMAPHORE_WAIT_ANY_BIT,
                                .semaphoreCount = wait.count,
                                .pSemaphores = semaphores,
                                .pValues = wait.values};
    vkt_args_vkWaitSemaphores args = {replay->subject->device->live.handle, &info, UINT64_MAX};
    return vkt_call_driver(
        replay,
        &(vkt_record){.command = VKT_CMD_vkWaitSemaphores, .flags = VKT_HAS_RESULT, .args = &args});
}

/* Exporting to a sync file takes the signal away, as a wait would ("Importing Semaphore Payloads").
 * The other side of the file is not here, so an import brings a signal at once. */
static bool export_semaphore(vkt_replay *replay, vkt_record *record)
{
    const VkSemaphoreGetFdInfoKHR *info = VKT_ARGS(record, vkGetSemaphoreFdKHR)->pGetFdInfo;
    const vkt_live *semaphore = VKT_NEED(replay, SEMAPHORE, info->semaphore);
    return semaphore && (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT ||
                         vkt_submit_stand_in(replay, semaphore->device->live.queue,
                                             &info->semaphore, 1, NULL, NULL));
}

static bool import_semaphore(vkt_replay *replay, vkt_record *record)
{
    const VkImportSemaphoreFdInfoKHR *info =
        VKT_ARGS(record, vkImportSemaphoreFdKHR)->pImportSemaphoreFdInfo;
    vkt_sync_object *semaphore = VKT_NEED(replay, SEMAPHORE, info->semaphore);
    return semaphore && vkt_submit_stand_in(replay, semaphore->object.device->live.queue, NULL, 0,
                                            semaphore, NULL);
}

static bool export_fence(vkt_replay *replay, vkt_record *record)
{
    const VkFenceGetFdInfoKHR *info = VKT_ARGS(record, vkGetFenceFdKHR)->pGetFdInfo;
    return info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT ||
           reset_fence(replay, info->fence);
}

/* Waits for a fence that is not armed are left out, which is all that an import needs. */
static bool import_fence(vkt_replay *replay, vkt_record *record)
{
    return reset_fence(replay, VKT_ARGS(record, vkImportFenceFdKHR)->pImportFenceFdInfo->fence);
}

/* An event, or one query of a pool. */
typedef struct polled {
    vkt_replay *replay;
    const vkt_live *object;
    uint32_t query;
} polled;

static bool is_event_set(void *context)
{
    const polled *event = context;
    const vkt_live_device *device = &event->object->device->live;
    VkResult status =
        device->vk.vkGetEventStatus(device->handle, VKT_HANDLE(VkEvent, event->object->handle));
    return vkt_replay_check(event->replay, status, "the driver") && status == VK_EVENT_SET;
}

static bool get_event_status(vkt_replay *replay, vkt_record *record)
{
    vkt_host_wait wait;
    if (!vkt_host_wait_of(record->command, record->args, &wait) || !wait.count)
        return true;
    const vkt_live *event = VKT_NEED(replay, EVENT, vkt_host_wait_object(&wait, 0).handle);
    return event && vkt_poll(replay, event->device, is_event_set, &(polled){replay, event});
}

static bool create_query_pool(vkt_replay *replay, vkt_record *record)
{
    const VkQueryPoolCreateInfo *info = VKT_ARGS(record, vkCreateQueryPool)->pCreateInfo;
    query_pool *pool = vkt_call_create_sized(replay, record, sizeof *pool);
    if (!pool)
        return !replay->error->status;
    pool->may_stay_unwritten = vkt_query_is_about_structures(info->queryType) &&
                               vkt_trace_summarize(replay->trace)->is_trimmed;
    if (info->queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS)
        pool->values = (uint32_t)__builtin_popcount(info->pipelineStatistics);
    else
        pool->values = info->queryType == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
    return true;
}

static bool was_available(const vkt_args_vkGetQueryPoolResults *args, const query_pool *pool,
                          uint32_t index)
{
    if (!(args->flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) || !args->pData)
        return args->result == VK_SUCCESS && (!(args->flags & VK_QUERY_RESULT_PARTIAL_BIT) ||
                                              (args->flags & VK_QUERY_RESULT_WAIT_BIT));
    size_t width = args->flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    uint64_t at = index * VKT_MIN(args->stride, UINT32_MAX) + pool->values * width, available = 0;
    if (at + width <= args->dataSize)
        memcpy(&available, (const char *)args->pData + at, width);
    return available;
}

static bool is_available(void *context)
{
    const polled *query = context;
    const vkt_live_device *device = &query->object->device->live;
    uint64_t values[32];
    VkResult status = device->vk.vkGetQueryPoolResults(
        device->handle, VKT_HANDLE(VkQueryPool, query->object->handle), query->query, 1,
        sizeof values, values, sizeof values, VK_QUERY_RESULT_64_BIT);
    return vkt_replay_check(query->replay, status, "vkGetQueryPoolResults") && status == VK_SUCCESS;
}

static bool get_query_results(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkGetQueryPoolResults *args = record->args;
    const query_pool *pool = VKT_NEED(replay, QUERY_POOL, args->queryPool);
    if (!pool)
        return false;
    if (pool->may_stay_unwritten)
        return !was_available(args, pool, 0) || vkt_replay_wait_idle(replay);
    for (uint32_t i = 0; i < VKT_MIN(args->queryCount, args->dataSize); i++)
        if (was_available(args, pool, i) &&
            !vkt_poll(replay, pool->object.device, is_available,
                      &(polled){replay, &pool->object, args->firstQuery + i}))
            return false;
    return true;
}

const vkt_handler vkt_sync_handlers[] = {
    VKT_WITH_HANDLES(vkCreateFence, create_fence),
    VKT_WITH_HANDLES(vkCreateSemaphore, create_semaphore),
    VKT_WITH_IDS(vkWaitForFences, wait_for_fences),
    VKT_WITH_IDS(vkGetFenceStatus, wait_for_fences),
    VKT_WITH_IDS(vkResetFences, reset_fences),
    VKT_WITH_HANDLES(vkWaitSemaphores, wait_for_semaphores),
    VKT_WITH_HANDLES(vkGetSemaphoreCounterValue, wait_for_semaphores),
    VKT_WITH_IDS(vkGetSemaphoreFdKHR, export_semaphore),
    VKT_WITH_IDS(vkImportSemaphoreFdKHR, import_semaphore),
    VKT_WITH_IDS(vkGetFenceFdKHR, export_fence),
    VKT_WITH_IDS(vkImportFenceFdKHR, import_fence),
    VKT_WITH_IDS(vkGetEventStatus, get_event_status),
    VKT_WITH_HANDLES(vkCreateQueryPool, create_query_pool),
    VKT_WITH_IDS(vkGetQueryPoolResults, get_query_results),
    {0},
};
