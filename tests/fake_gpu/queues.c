/* Many queues on the driver's one.
 *
 * A batch that waits for a timeline value which nothing has promised yet is held back, with all
 * that follows it on its queue, so that the other queues go on as they would on hardware. */
#include "tests/fake_gpu/fake.h"

typedef struct semaphore_list {
    VKT_ARRAY(VkSemaphore) handles;
    VKT_ARRAY(uint64_t) values;
} semaphore_list;

typedef struct batch {
    struct batch *next;
    semaphore_list waits, signals;
    VKT_ARRAY(VkCommandBuffer) commands;
    VkFence fence;
} batch;

typedef struct fake_queue {
    void *loader_table; /* makes it a dispatchable handle; NULL where it was not requested */
    fake_queues *all;
    uint32_t family;
    batch *held;
} fake_queue;

struct fake_queues {
    VkDevice device;
    VkQueue real;
    fake_queue queues[FAKE_MAX_FAMILIES * FAKE_MAX_QUEUES];
};

static vkt_map promised_values; /* timeline semaphore -> uint64_t */
static pthread_cond_t batch_released = PTHREAD_COND_INITIALIZER;

fake_queues *fake_queues_create(VkDevice device, const VkDeviceCreateInfo *info)
{
    fake_queues *all = VKT_NEW(fake_queues);
    all->device = device;
    BELOW(device, vkGetDeviceQueue)(device, 0, 0, &all->real);
    layer_device_of(device)->adopt(device, all->real);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        uint32_t family = info->pQueueCreateInfos[i].queueFamilyIndex;
        for (uint32_t index = 0; index < info->pQueueCreateInfos[i].queueCount; index++)
            all->queues[family * FAKE_MAX_QUEUES + index] =
                (fake_queue){*(void **)device, all, family};
    }
    return all;
}

void fake_queues_destroy(fake_queues *queues)
{
    for (size_t i = 0; i < VKT_COUNT(queues->queues); i++)
        REQUIRE(!queues->queues[i].held, "the device is destroyed while work waits");
    free(queues);
}

static void hook_vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *handle)
{
    fake_queue *queues = fake_device_of(device)->queues->queues;
    REQUIRE(family < FAKE_MAX_FAMILIES && index < FAKE_MAX_QUEUES &&
                queues[family * FAKE_MAX_QUEUES + index].all,
            "queue %u of family %u was not requested", index, family);
    *handle = (VkQueue)&queues[family * FAKE_MAX_QUEUES + index];
}

static void hook_vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info, VkQueue *handle)
{
    hook_vkGetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, handle);
}

/* Submitting --------------------------------------------------------------------------------- */

static void promise(VkSemaphore semaphore, uint64_t value)
{
    uint64_t *promised = vkt_map_get(&promised_values, (uint64_t)semaphore);
    if (promised)
        *promised = VKT_MAX(*promised, value);
}

static bool is_ready(const batch *b)
{
    for (size_t i = 0; i < b->waits.handles.count; i++) {
        const uint64_t *promised =
            vkt_map_get(&promised_values, (uint64_t)b->waits.handles.items[i]);
        if (promised && *promised < b->waits.values.items[i])
            return false;
    }
    return true;
}

static void send_to_driver(const fake_queues *all, batch *b)
{
    uint32_t waits = b->waits.handles.count, signals = b->signals.handles.count;
    VkPipelineStageFlags *stages = vkt_alloc(waits + 1, sizeof *stages);
    for (uint32_t i = 0; i < waits; i++)
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    for (uint32_t i = 0; i < signals; i++)
        promise(b->signals.handles.items[i], b->signals.values.items[i]);
    VKT_EACH (cmd, b->commands)
        fake_execute_transfers(*cmd);
    fake_fetch_descriptors();
    fake_linear_synchronize();
    fake_uncached_report_reads();

    VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, .waitSemaphoreValueCount = waits,
        .pWaitSemaphoreValues = b->waits.values.items, .signalSemaphoreValueCount = signals,
        .pSignalSemaphoreValues = b->signals.values.items};
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         .pNext = &values,
                         .waitSemaphoreCount = waits,
                         .pWaitSemaphores = b->waits.handles.items,
                         .pWaitDstStageMask = stages,
                         .commandBufferCount = b->commands.count,
                         .pCommandBuffers = b->commands.items,
                         .signalSemaphoreCount = signals,
                         .pSignalSemaphores = b->signals.handles.items};
    VkResult result = BELOW(all->device, vkQueueSubmit)(all->real, 1, &info, b->fence);
    REQUIRE(result == VK_SUCCESS, "the driver refused a submit with %d", result);
    free(stages);
    VKT_ARRAY_FREE(b->waits.handles), VKT_ARRAY_FREE(b->waits.values);
    VKT_ARRAY_FREE(b->signals.handles), VKT_ARRAY_FREE(b->signals.values);
    VKT_ARRAY_FREE(b->commands);
    free(b);
}

static void release_ready_batches(fake_queues *all)
{
    for (bool progress = true; progress;) {
        progress = false;
        for (fake_queue *q = all->queues; q < all->queues + VKT_COUNT(all->queues); q++) {
            batch *first = q->held;
            if (first && is_ready(first)) {
                q->held = first->next;
                send_to_driver(all, first);
                progress = true;
            }
        }
    }
    pthread_cond_broadcast(&batch_released);
}

static void enqueue(VkQueue handle, batch *b)
{
    fake_queue *queue = (fake_queue *)handle;
    fake_lock();
    VKT_EACH (cmd, b->commands)
        fake_check_submitted(*cmd, queue->family);
    batch **end = &queue->held;
    while (*end)
        end = &(*end)->next;
    *end = b;
    release_ready_batches(queue->all);
    fake_unlock();
}

static VkResult enqueue_fence(VkQueue queue, VkFence fence)
{
    if (fence)
        enqueue(queue, vkt_memdup(&(batch){.fence = fence}, sizeof(batch)));
    return VK_SUCCESS;
}

static void add_semaphore(semaphore_list *list, VkSemaphore semaphore, uint64_t value)
{
    VKT_PUSH(list->handles, semaphore);
    VKT_PUSH(list->values, value);
}

static VkResult hook_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos,
                                   VkFence fence)
{
    static const VkTimelineSemaphoreSubmitInfo no_values;
    for (const VkSubmitInfo *info = infos; info != infos + count; info++) {
        const VkTimelineSemaphoreSubmitInfo *values =
            layer_find(info, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
        values = values ? values : &no_values;
        batch *b = VKT_NEW(batch);
        for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
            add_semaphore(&b->waits, info->pWaitSemaphores[i],
                          i < values->waitSemaphoreValueCount && values->pWaitSemaphoreValues
                              ? values->pWaitSemaphoreValues[i]
                              : 0);
        for (uint32_t i = 0; i < info->signalSemaphoreCount; i++)
            add_semaphore(&b->signals, info->pSignalSemaphores[i],
                          i < values->signalSemaphoreValueCount && values->pSignalSemaphoreValues
                              ? values->pSignalSemaphoreValues[i]
                              : 0);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            VKT_PUSH(b->commands, info->pCommandBuffers[i]);
        enqueue(queue, b);
    }
    return enqueue_fence(queue, fence);
}

static VkResult hook_vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos,
                                    VkFence fence)
{
    for (const VkSubmitInfo2 *info = infos; info != infos + count; info++) {
        batch *b = VKT_NEW(batch);
        for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
            add_semaphore(&b->waits, info->pWaitSemaphoreInfos[i].semaphore,
                          info->pWaitSemaphoreInfos[i].value);
        for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
            add_semaphore(&b->signals, info->pSignalSemaphoreInfos[i].semaphore,
                          info->pSignalSemaphoreInfos[i].value);
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
            VKT_PUSH(b->commands, info->pCommandBufferInfos[i].commandBuffer);
        enqueue(queue, b);
    }
    return enqueue_fence(queue, fence);
}

/* Takes the lock, once the queue holds nothing back. */
static fake_queue *lock_drained(VkQueue handle)
{
    fake_queue *queue = (fake_queue *)handle;
    fake_lock();
    while (queue->held)
        pthread_cond_wait(&batch_released, &fake_mutex);
    return queue;
}

static VkResult hook_vkQueuePresentKHR(VkQueue handle, const VkPresentInfoKHR *info)
{
    const fake_queue *queue = lock_drained(handle);
    REQUIRE(fake_gpu()->families[queue->family].flags & VK_QUEUE_COMPUTE_BIT,
            "queue family %u cannot present", queue->family);
    VkResult result = BELOW(handle, vkQueuePresentKHR)(queue->all->real, info);
    fake_unlock();
    return result;
}

static VkResult hook_vkQueueBindSparse(VkQueue handle, uint32_t count,
                                       const VkBindSparseInfo *infos, VkFence fence)
{
    const fake_queue *queue = lock_drained(handle);
    for (const VkBindSparseInfo *info = infos; info != infos + count; info++) {
        fake_check_sparse_binds(info);
        const VkTimelineSemaphoreSubmitInfo *values =
            layer_find(info, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
        for (uint32_t i = 0; values && i < values->signalSemaphoreValueCount; i++)
            promise(info->pSignalSemaphores[i], values->pSignalSemaphoreValues[i]);
    }
    VkResult result = BELOW(handle, vkQueueBindSparse)(queue->all->real, count, infos, fence);
    release_ready_batches(queue->all);
    fake_unlock();
    return result;
}

/* Signals from the host ---------------------------------------------------------------------- */

static VkResult hook_vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                       const VkAllocationCallbacks *allocator,
                                       VkSemaphore *semaphore)
{
    VkResult result = BELOW(device, vkCreateSemaphore)(device, info, allocator, semaphore);
    const VkSemaphoreTypeCreateInfo *type =
        layer_find(info, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    if (result == VK_SUCCESS && type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE) {
        fake_lock();
        vkt_map_put(&promised_values, (uint64_t)*semaphore,
                    vkt_memdup(&type->initialValue, sizeof type->initialValue));
        fake_unlock();
    }
    return result;
}

static void hook_vkDestroySemaphore(VkDevice device, VkSemaphore semaphore,
                                    const VkAllocationCallbacks *allocator)
{
    fake_lock();
    free(vkt_map_remove(&promised_values, (uint64_t)semaphore));
    fake_unlock();
    BELOW(device, vkDestroySemaphore)(device, semaphore, allocator);
}

static VkResult hook_vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *info)
{
    VkResult result = BELOW(device, vkSignalSemaphore)(device, info);
    fake_lock();
    promise(info->semaphore, info->value);
    release_ready_batches(fake_device_of(device)->queues);
    fake_unlock();
    return result;
}

/* Completion --------------------------------------------------------------------------------- */

static VkResult synchronized(VkResult result)
{
    fake_lock();
    fake_linear_synchronize();
    fake_unlock();
    return result;
}

static VkResult hook_vkSetEvent(VkDevice device, VkEvent event)
{
    synchronized(VK_SUCCESS);
    return BELOW(device, vkSetEvent)(device, event);
}

static VkResult hook_vkGetEventStatus(VkDevice device, VkEvent event)
{
    return synchronized(BELOW(device, vkGetEventStatus)(device, event));
}

static VkResult hook_vkGetFenceStatus(VkDevice device, VkFence fence)
{
    return synchronized(BELOW(device, vkGetFenceStatus)(device, fence));
}

static VkResult hook_vkWaitForFences(VkDevice device, uint32_t count, const VkFence *fences,
                                     VkBool32 all, uint64_t timeout)
{
    return synchronized(BELOW(device, vkWaitForFences)(device, count, fences, all, timeout));
}

static VkResult hook_vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore,
                                                uint64_t *value)
{
    return synchronized(BELOW(device, vkGetSemaphoreCounterValue)(device, semaphore, value));
}

static VkResult hook_vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info,
                                      uint64_t timeout)
{
    return synchronized(BELOW(device, vkWaitSemaphores)(device, info, timeout));
}

static VkResult hook_vkQueueWaitIdle(VkQueue queue)
{
    VkDevice device = ((fake_queue *)queue)->all->device;
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    VkResult result = BELOW(device, vkCreateFence)(device, &info, NULL, &fence);
    if (result != VK_SUCCESS)
        return result;
    enqueue_fence(queue, fence);
    lock_drained(queue);
    fake_unlock();
    result = hook_vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX);
    BELOW(device, vkDestroyFence)(device, fence, NULL);
    return result;
}

static VkResult hook_vkDeviceWaitIdle(VkDevice device)
{
    fake_queues *all = fake_device_of(device)->queues;
    VkResult result = VK_SUCCESS;
    for (size_t i = 0; i < VKT_COUNT(all->queues) && result == VK_SUCCESS; i++)
        if (all->queues[i].all)
            result = hook_vkQueueWaitIdle((VkQueue)&all->queues[i]);
    return result;
}

/* The driver must never see a fake queue's handle, and has no use for names and labels. */
static VkResult ignore_call(void)
{
    return VK_SUCCESS;
}

const layer_hook fake_queue_hooks[] = {
    LAYER_HOOK(vkGetDeviceQueue),
    LAYER_HOOK(vkGetDeviceQueue2),
    LAYER_HOOK(vkQueueSubmit),
    LAYER_HOOK(vkQueueSubmit2),
    LAYER_HOOK(vkQueuePresentKHR),
    LAYER_HOOK(vkQueueBindSparse),
    LAYER_HOOK(vkCreateSemaphore),
    LAYER_HOOK(vkDestroySemaphore),
    LAYER_HOOK(vkSignalSemaphore),
    LAYER_HOOK(vkSetEvent),
    LAYER_HOOK(vkGetEventStatus),
    LAYER_HOOK(vkGetFenceStatus),
    LAYER_HOOK(vkWaitForFences),
    LAYER_HOOK(vkGetSemaphoreCounterValue),
    LAYER_HOOK(vkWaitSemaphores),
    LAYER_HOOK(vkQueueWaitIdle),
    LAYER_HOOK(vkDeviceWaitIdle),
    {"vkQueueBeginDebugUtilsLabelEXT", (PFN_vkVoidFunction)ignore_call},
    {"vkQueueEndDebugUtilsLabelEXT", (PFN_vkVoidFunction)ignore_call},
    {"vkQueueInsertDebugUtilsLabelEXT", (PFN_vkVoidFunction)ignore_call},
    {"vkSetDebugUtilsObjectNameEXT", (PFN_vkVoidFunction)ignore_call},
    {"vkSetDebugUtilsObjectTagEXT", (PFN_vkVoidFunction)ignore_call},
    {NULL},
};
