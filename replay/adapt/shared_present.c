/* Swapchain images are ordinary images in a replay. Barriers and render passes always lose the
 * layouts for presenting, but a shared presentable image keeps its own in any call. */
#include "replay/adapt/adapter.h"
#include "replay/calls/calls.h"

static void plan(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkCreateSwapchainKHR);
}

static bool is_shared(const VkSwapchainCreateInfoKHR *info)
{
    return info->presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
           info->presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->command != VKT_CMD_vkCreateSwapchainKHR)
        vkt_adapt_layouts(call);
    else if (is_shared(VKT_ARGS(call, vkCreateSwapchainKHR)->pCreateInfo))
        for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
            if (vkt_args_types[command])
                vkt_adapter_want(self, command);
    return vkt_adapter_pass_on(self, call);
}

const vkt_adapter_ops vkt_shared_present_adapter = {.plan = plan, .rewrite = rewrite};
