/* Swapchains, the end of a frame, and with VKTRAIL_CHECKSUMS the hash of each presented image. */
#include "capture/hooks.h"
#include "capture/settings.h"
#include "capture/work/boundaries.h"
#include "capture/work/queue_hash.h"
#include "capture/work/queues.h"

typedef struct live_swapchain {
    vkt_layer_object base;
    vkt_hash_source source; /* without an image; all zero where its images are not hashed */
    vkt_hasher *hasher;
} live_swapchain;

static bool can_hash(vkt_call *call, const VkSwapchainCreateInfoKHR *info)
{
    VkSurfaceCapabilitiesKHR surface;
    const vkt_dispatch *vk = &call->scope->instance->scope.vk;
    return info->imageArrayLayers == 1 && !(info->flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR) &&
           info->presentMode != VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR &&
           info->presentMode != VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR &&
           vk->vkGetPhysicalDeviceSurfaceCapabilitiesKHR(call->device->source.physical_device,
                                                         info->surface, &surface) == VK_SUCCESS &&
           surface.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
}

static void invoke_create(vkt_call *call)
{
    vkt_args_vkCreateSwapchainKHR *args = call->args;
    VkSwapchainCreateInfoKHR info = *args->pCreateInfo;
    if (vkt_settings_get()->checksums && can_hash(call, &info))
        info.imageUsage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    args->result = call->scope->vk.vkCreateSwapchainKHR(args->device, &info, args->pAllocator,
                                                        args->pSwapchain);
}

static void after_create(vkt_call *call)
{
    const vkt_args_vkCreateSwapchainKHR *args = call->args;
    const VkSwapchainCreateInfoKHR *info = args->pCreateInfo;
    live_swapchain *swapchain = VKT_CREATED(call, *args->pSwapchain);
    call->device->has_swapchains = true;
    if (swapchain && vkt_settings_get()->checksums && can_hash(call, info))
        swapchain->source =
            (vkt_hash_source){.format = info->imageFormat,
                              .extent = {info->imageExtent.width, info->imageExtent.height, 1},
                              .layout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};
}

static void release_swapchain(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_hasher_destroy(((live_swapchain *)object)->hasher);
}

static void before_get_images(vkt_call *call)
{
    call->parent =
        VKT_LIVE(call->scope, SWAPCHAIN_KHR, VKT_ARGS(call, vkGetSwapchainImagesKHR)->swapchain);
}

static VkImage image_at(vkt_call *call, VkSwapchainKHR swapchain, uint32_t index)
{
    const vkt_dispatch *vk = &call->scope->vk;
    uint32_t count = 0;
    vk->vkGetSwapchainImagesKHR(call->device->handle, swapchain, &count, NULL);
    VkImage *images = vkt_caller_scratch(call->caller, (size_t)count + 1, sizeof *images);
    if (!images || vk->vkGetSwapchainImagesKHR(call->device->handle, swapchain, &count, images) < 0)
        return VK_NULL_HANDLE;
    return index < count ? images[index] : VK_NULL_HANDLE;
}

static void note_checksum(vkt_call *call, uint32_t i)
{
    const vkt_args_vkQueuePresentKHR *args = call->args;
    const VkPresentInfoKHR *info = args->pPresentInfo;
    const vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, args->queue);
    live_swapchain *swapchain = VKT_LIVE(call->scope, SWAPCHAIN_KHR, info->pSwapchains[i]);
    vkt_hash_params params = {.queue = args->queue,
                              .semaphore_count = info->waitSemaphoreCount,
                              .semaphores = info->pWaitSemaphores};
    if (queue && swapchain && swapchain->source.format) {
        params.family = queue->family;
        params.source = swapchain->source;
        params.source.image = image_at(call, info->pSwapchains[i], info->pImageIndices[i]);
    }
    uint64_t hash;
    if (!params.source.image)
        vkt_session_lose(call->caller, "the checksums of a swapchain that cannot be read");
    else if (vkt_queue_hash(call, &swapchain->hasher, &params, &hash))
        VKT_NOTE(call->caller, vktPresentChecksum, info->pSwapchains[i], info->pImageIndices[i],
                 hash);
}

static void before_present(vkt_call *call)
{
    vkt_boundaries_before(call);
    vkt_session_before_frame_end(call->caller, true);
    if (!vkt_settings_get()->checksums || !vkt_session_is_recording())
        return;
    for (uint32_t i = 0; i < VKT_ARGS(call, vkQueuePresentKHR)->pPresentInfo->swapchainCount; i++)
        note_checksum(call, i);
}

static void after_present(vkt_call *call)
{
    (void)call;
    vkt_session_after_present();
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateSwapchainKHR, .invoke = invoke_create, .after = after_create},
    {VKT_CMD_vkGetSwapchainImagesKHR, .before = before_get_images},
    {VKT_CMD_vkQueuePresentKHR, .before = before_present, .after = after_present,
     .runs_on_failure = true},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_SWAPCHAIN_KHR, sizeof(live_swapchain), release_swapchain},
    {0},
};

const vkt_layer_module vkt_present_module = {hooks, kinds};
