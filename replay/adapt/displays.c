/* Replay has no display, and shows each image at once. Calls that time presents or control a
 * display are dropped, and others are said in the words of VK_KHR_swapchain. */
#include "replay/adapt/adapter.h"

static const vkt_command commands[] = {
    VKT_CMD_vkCreateSharedSwapchainsKHR,
    VKT_CMD_vkDisplayPowerControlEXT,
    VKT_CMD_vkRegisterDeviceEventEXT,
    VKT_CMD_vkRegisterDisplayEventEXT,
#ifdef VK_KHR_present_wait2
    VKT_CMD_vkWaitForPresent2KHR,
#endif
#ifdef VK_EXT_present_timing
    VKT_CMD_vkSetSwapchainPresentTimingQueueSizeEXT,
#endif
};

static void plan(vkt_adapter *self)
{
    for (size_t i = 0; i < VKT_COUNT(commands); i++)
        vkt_adapter_want(self, commands[i]);
}

static bool create_swapchains(vkt_adapter *self, const vkt_args_vkCreateSharedSwapchainsKHR *args)
{
    for (uint32_t i = 0; i < args->swapchainCount; i++)
        if (!VKT_EMIT(self, vkCreateSwapchainKHR, args->device, &args->pCreateInfos[i], NULL,
                      &args->pSwapchains[i]))
            return false;
    return true;
}

/* Nothing signals it, and replay leaves out the waits for such a fence. */
static bool create_fence(vkt_adapter *self, VkDevice device, VkFence *id)
{
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    return VKT_EMIT(self, vkCreateFence, device, &info, NULL, id);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    switch (call->command) {
    case VKT_CMD_vkCreateSharedSwapchainsKHR:
        return create_swapchains(self, call->args);
    case VKT_CMD_vkRegisterDeviceEventEXT: {
        const vkt_args_vkRegisterDeviceEventEXT *args = call->args;
        return create_fence(self, args->device, args->pFence);
    }
    case VKT_CMD_vkRegisterDisplayEventEXT: {
        const vkt_args_vkRegisterDisplayEventEXT *args = call->args;
        return create_fence(self, args->device, args->pFence);
    }
#ifdef VK_KHR_present_wait2
    case VKT_CMD_vkWaitForPresent2KHR: {
        const vkt_args_vkWaitForPresent2KHR *args = call->args;
        return VKT_EMIT(self, vkWaitForPresentKHR, args->device, args->swapchain,
                        args->pPresentWait2Info->presentId, args->pPresentWait2Info->timeout,
                        args->result);
    }
#endif
    default:
        return true;
    }
}

const vkt_adapter_ops vkt_displays_adapter = {.plan = plan, .rewrite = rewrite};
