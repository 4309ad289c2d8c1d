#include "replay/window.h"

#include "replay/calls/calls.h"

#include <string.h>
#include <xcb/xcb.h>

#define MAX_IMAGES 16
#define MAX_FORMATS 128

struct vkt_window {
    vkt_replay *replay;
    xcb_connection_t *connection;
    int screen;
    xcb_window_t id;
    xcb_atom_t close_request;
    VkSurfaceKHR surface;

    const vkt_device *device; /* that has the swapchain, or NULL */
    VkSwapchainKHR swapchain;
    VkFence acquired;
    VkImage images[MAX_IMAGES];
    VkExtent2D extent, shown_extent;
};

static xcb_atom_t atom(const vkt_window *window, const char *name)
{
    xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
        window->connection, xcb_intern_atom(window->connection, 0, strlen(name), name), NULL);
    xcb_atom_t value = reply ? reply->atom : XCB_ATOM_NONE;
    free(reply);
    return value;
}

static bool open_window(vkt_window *window, VkExtent2D extent)
{
    static const char title[] = "vktrail replay";
    xcb_connection_t *connection = window->connection;
    xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection));
    for (int i = 0; i < window->screen; i++)
        xcb_screen_next(&screens);
    window->id = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window->id, screens.data->root, 0, 0,
                      extent.width, extent.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      screens.data->root_visual, 0, NULL);
    xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window->id, XCB_ATOM_WM_NAME,
                        XCB_ATOM_STRING, 8, sizeof title - 1, title);
    window->close_request = atom(window, "WM_DELETE_WINDOW");
    xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window->id, atom(window, "WM_PROTOCOLS"),
                        XCB_ATOM_ATOM, 32, 1, &window->close_request);
    xcb_map_window(connection, window->id);
    xcb_flush(connection);
    VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                      .connection = connection, .window = window->id};
    const vkt_gpus *gpus = window->replay->gpus;
    return vkt_replay_check(
        window->replay,
        gpus->vk.vkCreateXcbSurfaceKHR(gpus->instance, &info, NULL, &window->surface),
        "vkCreateXcbSurfaceKHR");
}

static bool is_closed(const vkt_window *window)
{
    bool closed = xcb_connection_has_error(window->connection);
    for (xcb_generic_event_t *event; (event = xcb_poll_for_event(window->connection));) {
        closed |= (event->response_type & 0x7F) == XCB_CLIENT_MESSAGE &&
                  ((xcb_client_message_event_t *)event)->data.data32[0] == window->close_request;
        free(event);
    }
    return closed;
}

static void drop_swapchain(vkt_window *window)
{
    if (!window->device)
        return;
    const vkt_live_device *device = &window->device->live;
    device->vk.vkQueueWaitIdle(device->queue.handle);
    device->vk.vkDestroySwapchainKHR(device->handle, window->swapchain, NULL);
    device->vk.vkDestroyFence(device->handle, window->acquired, NULL);
    window->device = NULL;
    window->swapchain = VK_NULL_HANDLE;
    window->acquired = VK_NULL_HANDLE;
}

static bool is_srgb(VkFormat format)
{
    return strstr(VKT_ENUM_NAME(VkFormat, format), "SRGB");
}

/* A blit between two formats with the same encoding leaves the colours as they are. */
static VkSurfaceFormatKHR choose_format(const vkt_window *window, const vkt_live_image *shown)
{
    VkSurfaceFormatKHR formats[MAX_FORMATS] = {0};
    uint32_t count = MAX_FORMATS, best = 0;
    shown->device->vk.vkGetPhysicalDeviceSurfaceFormatsKHR(shown->device->physical, window->surface,
                                                           &count, formats);
    for (uint32_t i = count; i--;)
        if (formats[i].colorSpace == VK_COLOR_SPACE_SRGB_NONLINEAR_KHR &&
            is_srgb(formats[i].format) == is_srgb(shown->info.format))
            best = i;
    return formats[best];
}

static bool make_swapchain(vkt_window *window, const vkt_live_image *shown)
{
    vkt_replay *replay = window->replay;
    const vkt_device *device = vkt_device_of(shown->device);
    const vkt_live_device *live = shown->device;
    VkBool32 can_present = VK_FALSE;
    VkSurfaceCapabilitiesKHR can;
    if (!VKT_TRY(replay, device, vkGetPhysicalDeviceSurfaceSupportKHR, live->physical,
                 live->queue.family, window->surface, &can_present) ||
        !VKT_TRY(replay, device, vkGetPhysicalDeviceSurfaceCapabilitiesKHR, live->physical,
                 window->surface, &can))
        return false;
    if (!can_present || !live->vk.vkCreateSwapchainKHR ||
        !(can.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_DST_BIT))
        return vkt_fail(replay->error, VKT_CANNOT_REPLAY, "this device cannot draw to the display");
    VkSurfaceFormatKHR format = choose_format(window, shown);
    window->device = device;
    window->extent =
        can.currentExtent.width == UINT32_MAX ? window->shown_extent : can.currentExtent;
    VkSwapchainCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = window->surface,
        .minImageCount = can.minImageCount,
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = window->extent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .preTransform = can.currentTransform,
        .compositeAlpha = can.supportedCompositeAlpha & (0 - can.supportedCompositeAlpha),
        .presentMode = VK_PRESENT_MODE_FIFO_KHR,
    };
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    uint32_t count;
    return VKT_TRY(replay, device, vkCreateFence, live->handle, &fence, NULL, &window->acquired) &&
           VKT_TRY(replay, device, vkCreateSwapchainKHR, live->handle, &info, NULL,
                   &window->swapchain) &&
           VKT_TRY(replay, device, vkGetSwapchainImagesKHR, live->handle, window->swapchain, &count,
                   NULL) &&
           VKT_TRY(replay, device, vkGetSwapchainImagesKHR, live->handle, window->swapchain,
                   &(uint32_t){VKT_MIN(count, MAX_IMAGES)}, window->images);
}

typedef struct blit {
    const vkt_window *window;
    const vkt_presented *from;
    VkImage to;
} blit;

static void record_blit(void *context, const vkt_live_commands *commands)
{
    const blit *b = context;
    const vkt_dispatch *vk = &commands->device->vk;
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = b->to,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vk->vkCmdPipelineBarrier(commands->handle, all, all, 0, 0, NULL, 0, NULL, 1, &barrier);
    VkExtent2D from = b->window->shown_extent, to = b->window->extent;
    VkImageBlit region = {
        .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
        .srcOffsets[1] = {(int32_t)from.width, (int32_t)from.height, 1},
        .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
        .dstOffsets[1] = {(int32_t)to.width, (int32_t)to.height, 1},
    };
    vk->vkCmdBlitImage(commands->handle, b->from->image->handle, b->from->layout, b->to,
                       barrier.newLayout, 1, &region, VK_FILTER_NEAREST);
    barrier.srcAccessMask = barrier.dstAccessMask;
    barrier.dstAccessMask = 0;
    barrier.oldLayout = barrier.newLayout;
    barrier.newLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
    vk->vkCmdPipelineBarrier(commands->handle, all, all, 0, 0, NULL, 0, NULL, 1, &barrier);
}

/* Returns an error, or VK_SUBOPTIMAL_KHR, where the swapchain should be made again. */
static VkResult show(vkt_window *window, const vkt_presented *presented)
{
    const vkt_live_device *device = &window->device->live;
    const vkt_dispatch *vk = &device->vk;
    uint32_t index;
    VkResult result = vk->vkAcquireNextImageKHR(device->handle, window->swapchain, UINT64_MAX,
                                                VK_NULL_HANDLE, window->acquired, &index);
    if (result < VK_SUCCESS)
        return result;
    vk->vkWaitForFences(device->handle, 1, &window->acquired, VK_TRUE, UINT64_MAX);
    vk->vkResetFences(device->handle, 1, &window->acquired);
    vk->vkQueueWaitIdle(presented->queue.handle);
    if (index >= MAX_IMAGES ||
        !vkt_replay_run_commands(window->replay, device->queue, record_blit,
                                 &(blit){window, presented, window->images[index]}))
        return VK_ERROR_UNKNOWN;
    VkPresentInfoKHR info = {.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                             .swapchainCount = 1,
                             .pSwapchains = &window->swapchain,
                             .pImageIndices = &index};
    return vk->vkQueuePresentKHR(device->queue.handle, &info);
}

static bool fit_window(vkt_window *window, VkExtent2D extent)
{
    if (extent.width == window->shown_extent.width && extent.height == window->shown_extent.height)
        return true;
    window->shown_extent = extent;
    if (!window->id)
        return open_window(window, extent);
    drop_swapchain(window);
    xcb_configure_window(window->connection, window->id,
                         XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT,
                         (const uint32_t[]){extent.width, extent.height});
    xcb_flush(window->connection);
    return true;
}

static bool on_presented(void *context, vkt_replay *replay, const vkt_presented *presented)
{
    vkt_window *window = context;
    const vkt_live_image *image = presented->image;
    if (is_closed(window)) {
        replay->is_cancelled = true;
        vkt_replay_stop(replay);
    }
    if (presented->index || replay->is_stopped)
        return true;
    if (!fit_window(window, (VkExtent2D){image->info.extent.width, image->info.extent.height}))
        return false;
    if (window->device != vkt_device_of(image->device)) {
        drop_swapchain(window);
        if (!make_swapchain(window, image))
            return false;
    }
    VkResult result = show(window, presented);
    if (result != VK_SUCCESS)
        drop_swapchain(window);
    return result == VK_ERROR_OUT_OF_DATE_KHR || vkt_replay_check(replay, result, "the window");
}

static void on_device_closing(void *context, vkt_replay *replay, const vkt_live_device *device)
{
    (void)replay;
    vkt_window *window = context;
    if (window->device == vkt_device_of(device))
        drop_swapchain(window);
}

vkt_window *vkt_window_create(vkt_replay *replay)
{
    vkt_window *window = VKT_NEW(vkt_window);
    window->replay = replay;
    window->connection = xcb_connect(NULL, &window->screen);
    if (xcb_connection_has_error(window->connection)) {
        vkt_fail(replay->error, VKT_CANNOT_REPLAY, "cannot open a window: no X11 display answers");
        vkt_window_destroy(window);
        return NULL;
    }
    vkt_replay_observe(replay, &(vkt_observer){.context = window,
                                               .presented = on_presented,
                                               .device_closing = on_device_closing});
    return window;
}

void vkt_window_destroy(vkt_window *window)
{
    if (!window)
        return;
    const vkt_gpus *gpus = window->replay->gpus;
    if (window->surface)
        gpus->vk.vkDestroySurfaceKHR(gpus->instance, window->surface, NULL);
    xcb_disconnect(window->connection);
    free(window);
}
