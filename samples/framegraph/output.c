#include "samples/framegraph/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

#define ESCAPE_KEYCODE 9

static xcb_atom_t atom(xcb_connection_t *connection, const char *name)
{
    xcb_intern_atom_reply_t *reply =
        xcb_intern_atom_reply(connection, xcb_intern_atom(connection, 0, strlen(name), name), NULL);
    xcb_atom_t found = reply ? reply->atom : XCB_NONE;
    free(reply);
    return found;
}

static void create_window(output *out, VkExtent2D size)
{
    xcb_connection_t *connection = out->connection = xcb_connect(NULL, NULL);
    if (xcb_connection_has_error(connection))
        fail("there is no X display; try --headless");
    const xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
    xcb_window_t window = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window, screen->root, 0, 0, size.width,
                      size.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual,
                      XCB_CW_EVENT_MASK, (uint32_t[]){XCB_EVENT_MASK_KEY_PRESS});

    const char title[] = "framegraph";
    xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window, XCB_ATOM_WM_NAME,
                        XCB_ATOM_STRING, 8, strlen(title), title);
    xcb_atom_t close_request = atom(connection, "WM_DELETE_WINDOW");
    xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window, atom(connection, "WM_PROTOCOLS"),
                        XCB_ATOM_ATOM, 32, 1, &close_request);
    /* ICCCM's WM_SIZE_HINTS, with equal minimum and maximum sizes. */
    uint32_t hints[18] = {1 << 4 | 1 << 5, [5] = size.width, size.height, size.width, size.height};
    xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window, XCB_ATOM_WM_NORMAL_HINTS,
                        XCB_ATOM_WM_SIZE_HINTS, 32, COUNT(hints), hints);
    xcb_map_window(connection, window);

    VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
                                      .connection = connection, .window = window};
    CHECK(vkCreateXcbSurfaceKHR(out->gpu->instance, &info, NULL, &out->surface));
}

static void create_swapchain(output *out, gpu_image image)
{
    const gpu *g = out->gpu;
    VkBool32 supported;
    CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(g->physical, g->graphics.family, out->surface,
                                               &supported));
    if (!supported)
        fail("the graphics queue cannot present; try --headless");
    VkSurfaceCapabilitiesKHR surface;
    CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(g->physical, out->surface, &surface));
    image.size = surface.currentExtent;
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .surface = out->surface,
                                     .minImageCount =
                                         surface.minImageCount < 4 ? 4 : surface.minImageCount,
                                     .imageFormat = image.format,
                                     .imageExtent = image.size,
                                     .imageArrayLayers = 1,
                                     .imageUsage = image.usage,
                                     .preTransform = surface.currentTransform,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    if (surface.maxImageCount && info.minImageCount > surface.maxImageCount)
        info.minImageCount = surface.maxImageCount;
    CHECK(vkCreateSwapchainKHR(g->device, &info, NULL, &out->swapchain));

    VkImage handles[OUTPUT_MAX_IMAGES];
    CHECK(vkGetSwapchainImagesKHR(g->device, out->swapchain, &out->image_count, NULL));
    if (out->image_count > OUTPUT_MAX_IMAGES)
        fail("the swapchain has too many images");
    CHECK(vkGetSwapchainImagesKHR(g->device, out->swapchain, &out->image_count, handles));
    for (uint32_t i = 0; i < out->image_count; i++) {
        image.handle = handles[i];
        gpu_name(g, VK_OBJECT_TYPE_IMAGE, (uint64_t)image.handle, image.name);
        gpu_image_create_view(g, &image);
        out->images[i] = image;
        out->drawn[i] = gpu_semaphore(g);
    }
}

void output_open(output *out, const gpu *g, VkExtent2D size, bool window)
{
    *out = (output){g, .final_use = window ? use_present : use_copy_source};
    gpu_image image = {"backbuffer", VK_FORMAT_B8G8R8A8_UNORM, size,
                       VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, COLOR_RANGE(1, 1)};
    if (window) {
        create_window(out, size);
        create_swapchain(out, image);
        return;
    }
    image.usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    out->image_count = 2;
    for (uint32_t i = 0; i < out->image_count; i++) {
        out->images[i] = image;
        gpu_image_create(g, &out->images[i]);
    }
}

void output_close(output *out)
{
    const gpu *g = out->gpu;
    if (!out->swapchain) {
        for (uint32_t i = 0; i < out->image_count; i++)
            gpu_image_destroy(g, &out->images[i]);
        return;
    }
    for (uint32_t i = 0; i < out->image_count; i++) {
        vkDestroyImageView(g->device, out->images[i].view, NULL);
        vkDestroySemaphore(g->device, out->drawn[i], NULL);
    }
    vkDestroySwapchainKHR(g->device, out->swapchain, NULL);
    vkDestroySurfaceKHR(g->instance, out->surface, NULL);
    xcb_disconnect(out->connection);
}

bool output_is_closed(output *out)
{
    bool closed = false;
    xcb_generic_event_t *event;
    while (out->connection && (event = xcb_poll_for_event(out->connection))) {
        uint8_t type = event->response_type & 0x7F;
        closed |= type == XCB_CLIENT_MESSAGE;
        closed |=
            type == XCB_KEY_PRESS && ((xcb_key_press_event_t *)event)->detail == ESCAPE_KEYCODE;
        free(event);
    }
    return closed;
}

const gpu_image *output_acquire(output *out, VkSemaphore acquired)
{
    if (out->swapchain)
        CHECK(vkAcquireNextImageKHR(out->gpu->device, out->swapchain, UINT64_MAX, acquired,
                                    VK_NULL_HANDLE, &out->current));
    else
        out->current = (out->current + 1) % out->image_count;
    return &out->images[out->current];
}

void output_submit(output *out, VkCommandBuffer cmd, VkSemaphore acquired, VkFence finished)
{
    const gpu_queue *queue = &out->gpu->graphics;
    if (!out->swapchain) {
        gpu_submit(queue, cmd, VK_NULL_HANDLE, VK_NULL_HANDLE, finished);
        return;
    }
    gpu_submit(queue, cmd, acquired, out->drawn[out->current], finished);
    VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                             .waitSemaphoreCount = 1,
                             .pWaitSemaphores = &out->drawn[out->current],
                             .swapchainCount = 1,
                             .pSwapchains = &out->swapchain,
                             .pImageIndices = &out->current};
    CHECK(vkQueuePresentKHR(queue->handle, &info));
}

void output_save(output *out, const char *path)
{
    const gpu *g = out->gpu;
    const gpu_image *image = &out->images[out->current];
    size_t texel_count = (size_t)image->size.width * image->size.height;
    gpu_buffer buffer =
        gpu_buffer_create(g, "screenshot", 4 * texel_count, VK_BUFFER_USAGE_TRANSFER_DST_BIT, true);
    VkCommandBuffer cmd = gpu_command_buffer(g, &g->graphics);
    gpu_begin(cmd);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {image->size.width, image->size.height, 1}};
    vkCmdCopyImageToBuffer(cmd, image->handle, out->final_use.layout, buffer.handle, 1, &region);
    gpu_memory_barrier(
        cmd, use_copy_target,
        (gpu_use){.stages = VK_PIPELINE_STAGE_2_HOST_BIT, .access = VK_ACCESS_2_HOST_READ_BIT});
    gpu_submit(&g->graphics, cmd, VK_NULL_HANDLE, VK_NULL_HANDLE, VK_NULL_HANDLE);
    CHECK(vkQueueWaitIdle(g->graphics.handle));

    FILE *file = fopen(path, "wb");
    if (!file)
        fail("the picture cannot be created");
    fprintf(file, "P6\n%u %u\n255\n", image->size.width, image->size.height);
    const uint8_t *bgra = buffer.mapped;
    for (size_t i = 0; i < texel_count; i++, bgra += 4)
        fwrite((uint8_t[]){bgra[2], bgra[1], bgra[0]}, 1, 3, file);
    if (fclose(file) != 0)
        fail("the picture cannot be written");
    gpu_buffer_destroy(g, &buffer);
}
