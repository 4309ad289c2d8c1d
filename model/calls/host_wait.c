#include "model/calls/host_wait.h"

static vkt_host_wait one(VkObjectType type, uint64_t handle, bool is_seen, const uint64_t *value)
{
    return (vkt_host_wait){type, is_seen, true, .only = handle, .values = value};
}

static vkt_host_wait wait_for_fences(const vkt_args_vkWaitForFences *args)
{
    return (vkt_host_wait){VK_OBJECT_TYPE_FENCE, args->result == VK_SUCCESS ? args->fenceCount : 0,
                           args->waitAll || args->fenceCount == 1, .handles = args->pFences};
}

static vkt_host_wait poll_fence(const vkt_args_vkGetFenceStatus *args)
{
    return one(VK_OBJECT_TYPE_FENCE, VKT_ID(args->fence), args->result == VK_SUCCESS, NULL);
}

static vkt_host_wait wait_for_semaphores(const vkt_args_vkWaitSemaphores *args)
{
    const VkSemaphoreWaitInfo *info = args->pWaitInfo;
    return (vkt_host_wait){VK_OBJECT_TYPE_SEMAPHORE,
                           args->result == VK_SUCCESS ? info->semaphoreCount : 0,
                           !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) || info->semaphoreCount == 1,
                           .handles = info->pSemaphores, .values = info->pValues};
}

static vkt_host_wait poll_semaphore(const vkt_args_vkGetSemaphoreCounterValue *args)
{
    return one(VK_OBJECT_TYPE_SEMAPHORE, VKT_ID(args->semaphore), args->result == VK_SUCCESS,
               args->pValue);
}

static vkt_host_wait poll_event(const vkt_args_vkGetEventStatus *args)
{
    return one(VK_OBJECT_TYPE_EVENT, VKT_ID(args->event), args->result == VK_EVENT_SET, NULL);
}

static vkt_host_wait get_query_results(const vkt_args_vkGetQueryPoolResults *args)
{
    vkt_host_wait wait =
        one(VK_OBJECT_TYPE_QUERY_POOL, VKT_ID(args->queryPool), args->result == VK_SUCCESS, NULL);
    wait.are_all_complete =
        !(args->flags & VK_QUERY_RESULT_PARTIAL_BIT) || args->flags & VK_QUERY_RESULT_WAIT_BIT;
    return wait;
}

static vkt_host_wait wait_for_queue(const vkt_args_vkQueueWaitIdle *args)
{
    return one(VK_OBJECT_TYPE_QUEUE, VKT_ID(args->queue), args->result == VK_SUCCESS, NULL);
}

static vkt_host_wait wait_for_device(const vkt_args_vkDeviceWaitIdle *args)
{
    return one(VK_OBJECT_TYPE_DEVICE, VKT_ID(args->device), args->result == VK_SUCCESS, NULL);
}

static vkt_host_wait present(VkSwapchainKHR swapchain, VkResult result, const uint64_t *id)
{
    return one(VK_OBJECT_TYPE_SWAPCHAIN_KHR, VKT_ID(swapchain),
               result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR, id);
}

static vkt_host_wait wait_for_present(const vkt_args_vkWaitForPresentKHR *args)
{
    return present(args->swapchain, args->result, &args->presentId);
}

#ifdef VK_KHR_present_wait2
static vkt_host_wait wait_for_present2(const vkt_args_vkWaitForPresent2KHR *args)
{
    return present(args->swapchain, args->result, &args->pPresentWait2Info->presentId);
}
#endif

#define DECODE(name, function)                                                                     \
    case VKT_CMD_##name:                                                                           \
        *wait = function(args);                                                                    \
        return true

bool vkt_host_wait_of(vkt_command command, const void *args, vkt_host_wait *wait)
{
    switch (command) {
        DECODE(vkWaitForFences, wait_for_fences);
        DECODE(vkGetFenceStatus, poll_fence);
        DECODE(vkWaitSemaphores, wait_for_semaphores);
        DECODE(vkGetSemaphoreCounterValue, poll_semaphore);
        DECODE(vkGetEventStatus, poll_event);
        DECODE(vkGetQueryPoolResults, get_query_results);
        DECODE(vkQueueWaitIdle, wait_for_queue);
        DECODE(vkDeviceWaitIdle, wait_for_device);
        DECODE(vkWaitForPresentKHR, wait_for_present);
#ifdef VK_KHR_present_wait2
        DECODE(vkWaitForPresent2KHR, wait_for_present2);
#endif
    default:
        return false;
    }
}

vkt_awaited vkt_host_wait_object(const vkt_host_wait *wait, uint32_t index)
{
    vkt_awaited object = {wait->only, wait->values ? wait->values[index] : 0};
    if (wait->handles)
        object.handle = wait->type == VK_OBJECT_TYPE_FENCE
                            ? VKT_ID(((const VkFence *)wait->handles)[index])
                            : VKT_ID(((const VkSemaphore *)wait->handles)[index]);
    return object;
}
