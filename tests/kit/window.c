#include "tests/kit/kit.h"

#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

static void wait_for_server(kit_window *window)
{
    free(xcb_get_input_focus_reply(window->connection, xcb_get_input_focus(window->connection),
                                   NULL));
}

kit_window *kit_window_create(kit *k, uint32_t width, uint32_t height)
{
    kit_window *window = kit_scratch(k, sizeof *window);
    xcb_connection_t *connection = window->connection = xcb_connect(NULL, NULL);
    KIT_ASSERT(!xcb_connection_has_error(connection));
    const xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
    window->id = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window->id, screen->root, 0, 0, width,
                      height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, 0, NULL);
    xcb_map_window(connection, window->id);
    wait_for_server(window);

    VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                      .connection = connection, .window = window->id};
    KIT_CHECK(vkCreateXcbSurfaceKHR(k->instance, &info, NULL, &window->surface));
    VkBool32 supported;
    KIT_CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(k->physical, k->graphics.family, window->surface,
                                                   &supported));
    KIT_ASSERT(supported);
    kit_window_renew_swapchain(k, window);
    return window;
}

void kit_window_destroy(kit *k, kit_window *window)
{
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    vkDestroySwapchainKHR(k->device, window->swapchain, NULL);
    vkDestroySurfaceKHR(k->instance, window->surface, NULL);
    xcb_disconnect(window->connection);
}

void kit_window_resize(kit_window *window, uint32_t width, uint32_t height)
{
    xcb_configure_window(window->connection, window->id,
                         XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT,
                         (uint32_t[]){width, height});
    wait_for_server(window);
}

void kit_window_renew_swapchain(kit *k, kit_window *window)
{
    VkSurfaceCapabilitiesKHR surface;
    KIT_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(k->physical, window->surface, &surface));
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .surface = window->surface,
                                     .minImageCount = surface.minImageCount,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = surface.currentExtent,
                                     .imageArrayLayers = 1,
                                     .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                   VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                     .preTransform = surface.currentTransform,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                     .oldSwapchain = window->swapchain};
    KIT_CHECK(vkCreateSwapchainKHR(k->device, &info, NULL, &window->swapchain));
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    if (info.oldSwapchain)
        vkDestroySwapchainKHR(k->device, info.oldSwapchain, NULL);

    VkImage images[KIT_MAX_SWAPCHAIN_IMAGES];
    KIT_CHECK(vkGetSwapchainImagesKHR(k->device, window->swapchain, &window->image_count, NULL));
    KIT_ASSERT(window->image_count <= VKT_COUNT(images));
    KIT_CHECK(vkGetSwapchainImagesKHR(k->device, window->swapchain, &window->image_count, images));
    for (uint32_t i = 0; i < window->image_count; i++)
        window->images[i] =
            (kit_image){images[i], .format = info.imageFormat,
                        .extent = {info.imageExtent.width, info.imageExtent.height, 1},
                        .all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
}

kit_image *kit_acquire(kit *k, kit_window *window)
{
    VkFence fence = kit_fence(k);
    uint32_t index;
    VkResult result = vkAcquireNextImageKHR(k->device, window->swapchain, UINT64_MAX,
                                            VK_NULL_HANDLE, fence, &index);
    if (result == VK_ERROR_OUT_OF_DATE_KHR)
        return NULL;
    KIT_ASSERT(result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR);
    kit_wait(k, fence);
    return &window->images[index];
}

VkResult kit_present(kit *k, kit_window *window, const kit_image *image)
{
    uint32_t index = image - window->images;
    VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, .swapchainCount = 1,
                             .pSwapchains = &window->swapchain, .pImageIndices = &index};
    return vkQueuePresentKHR(k->graphics.handle, &info);
}
