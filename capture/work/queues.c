#include "capture/work/queues.h"

#include "capture/work/boundaries.h"
#include "capture/work/in_flight.h"
#include "capture/work/queue_hash.h"
#include "capture/work/results.h"

#define QUEUE_INTERNALLY_SYNCHRONIZED 0x4 /* newer than the oldest headers */

/* From the `invoke` hook of a wait to its `after` hook. */
static VKT_FAST_THREAD_LOCAL vkt_memory_ranges seen_writes;
static VKT_FAST_THREAD_LOCAL bool keeps_completion_lock;

static void run_jobs(vkt_call *call, vkt_memory_jobs *jobs)
{
    vkt_memory_jobs_run(jobs, call->caller);
    vkt_memory_jobs_end(jobs, call->caller, false);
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

static void release_queue(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_hasher_destroy(((vkt_layer_queue *)object)->hasher);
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
    vkt_results_follow_submit(call);
    vkt_submission submission;
    vkt_submission_of(call->command, call->args, &submission);
    if (call->command != VKT_CMD_vkQueueBindSparse)
        vkt_session_before_frame_end(call->caller, false);
    vkt_memory_jobs jobs = {0};
    pthread_mutex_lock(&call->device->lock);
    vkt_in_flight_submit(call, &submission, &jobs);
    pthread_mutex_unlock(&call->device->lock);
    run_jobs(call, &jobs);
}

/* Its segments stay, and end with the next that do. */
static void invoke_submit(vkt_call *call)
{
    vkt_call_invoke(call);
    if (*call->result < VK_SUCCESS && *call->result != VK_ERROR_DEVICE_LOST)
        vkt_session_lose(call->caller, "the order of host writes around a submit that failed");
}

static void signal_from_host(vkt_call *call, vkt_layer_sync *sync, uint64_t value)
{
    if (!sync)
        return;
    vkt_memory_jobs jobs = {0};
    pthread_mutex_lock(&call->device->lock);
    vkt_in_flight_signal(call, sync, value, &jobs);
    pthread_mutex_unlock(&call->device->lock);
    run_jobs(call, &jobs);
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

/* Before the wait is recorded, so that what the host changed under the work precedes it. */
static void invoke_wait(vkt_call *call)
{
    vkt_call_invoke(call);
    vkt_host_wait wait;
    if (!vkt_host_wait_of(call->command, call->args, &wait) || !wait.count)
        return;
    vkt_memory_jobs jobs = {0};
    pthread_mutex_lock(&call->device->completion_lock);
    pthread_mutex_lock(&call->device->lock);
    vkt_in_flight_complete(call, &wait, &jobs);
    pthread_mutex_unlock(&call->device->lock);
    vkt_memory_jobs_run(&jobs, call->caller);
    seen_writes = jobs.seen_writes;
    /* Another thread's wait would return, and it could overwrite the results before their hash. */
    keeps_completion_lock = seen_writes.count && vkt_settings_get()->checksums;
    if (!keeps_completion_lock)
        pthread_mutex_unlock(&call->device->completion_lock);
}

static void after_wait(vkt_call *call)
{
    vkt_memory_jobs jobs = {.seen_writes = seen_writes};
    seen_writes = (vkt_memory_ranges){0};
    vkt_memory_jobs_end(&jobs, call->caller, true);
    if (keeps_completion_lock)
        pthread_mutex_unlock(&call->device->completion_lock);
    keeps_completion_lock = false;
}

/* The layer does not see a wait for such a descriptor. */
static void before_export(vkt_call *call)
{
    static atomic_flag has_said = ATOMIC_FLAG_INIT;
    pthread_mutex_lock(&call->device->lock);
    bool has_results = vkt_in_flight_list_early(call->device, 0, 0, NULL);
    pthread_mutex_unlock(&call->device->lock);
    if (has_results && !vkt_settings_get()->no_shadows && !atomic_flag_test_and_set(&has_said))
        vkt_layer_say("the program exports a fence or a semaphore while work writes mapped memory; "
                      "if it waits for that itself, it needs " VKT_ENV_SHADOWS "=off to see the "
                      "results in time");
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetFenceFdKHR, .before = before_export},
    {VKT_CMD_vkGetSemaphoreFdKHR, .before = before_export},
    {VKT_CMD_vkGetDeviceQueue, .after = after_get_queue},
    {VKT_CMD_vkGetDeviceQueue2, .after = after_get_queue2},
    {.meanings = VKT_MEANING_SUBMITS,
     .before = before_submit,
     .invoke = invoke_submit,
     .after = vkt_boundaries_after},
    {VKT_CMD_vkQueueBindSparse, .before = before_submit, .invoke = invoke_submit},
    {VKT_CMD_vkCreateSemaphore, .after = after_create_semaphore},
    {VKT_CMD_vkSignalSemaphore, .before = before_signal_semaphore},
    {VKT_CMD_vkSetEvent, .before = before_set_event},
    {VKT_CMD_vkResetEvent, .before = before_reset_event},
    {.meanings = VKT_MEANING_WAITS, .invoke = invoke_wait, .after = after_wait},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_QUEUE, sizeof(vkt_layer_queue), release_queue},
    {VK_OBJECT_TYPE_SEMAPHORE, sizeof(vkt_layer_sync), release_sync},
    {VK_OBJECT_TYPE_EVENT, sizeof(vkt_layer_sync), release_sync},
    {0},
};

const vkt_layer_module vkt_queue_module = {hooks, kinds};
