/* Saves each image on its way to the window. */
#include "base/map.h"
#include "tests/witness/witness.h"

#include <pthread.h>
#include <string.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static vkt_map swapchains;     /* -> VkSwapchainCreateInfoKHR */
static vkt_map queue_families; /* -> uint32_t */
static VkXcbSurfaceCreateInfoKHR newest_window;
static unsigned long frame_count;

static void remember(vkt_map *map, uint64_t key, const void *value, size_t size)
{
    pthread_mutex_lock(&lock);
    free(vkt_map_get(map, key));
    vkt_map_put(map, key, vkt_memdup(value, size));
    pthread_mutex_unlock(&lock);
}

static unsigned long setting(const char *name, unsigned long fallback)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : fallback;
}

static VkResult hook_vkCreateXcbSurfaceKHR(VkInstance instance,
                                           const VkXcbSurfaceCreateInfoKHR *info,
                                           const VkAllocationCallbacks *allocator,
                                           VkSurfaceKHR *surface)
{
    newest_window = *info;
    return BELOW_INSTANCE(instance, vkCreateXcbSurfaceKHR)(instance, info, allocator, surface);
}

static xcb_atom_t atom(xcb_connection_t *connection, const char *name)
{
    xcb_intern_atom_reply_t *reply =
        xcb_intern_atom_reply(connection, xcb_intern_atom(connection, 0, strlen(name), name), NULL);
    xcb_atom_t found = reply->atom;
    free(reply);
    return found;
}

/* Does what a window manager does for a click on the close button. */
static void close_window(void)
{
    xcb_connection_t *connection = newest_window.connection;
    xcb_client_message_event_t event = {XCB_CLIENT_MESSAGE, 32, .window = newest_window.window,
                                        .type = atom(connection, "WM_PROTOCOLS"),
                                        .data.data32 = {atom(connection, "WM_DELETE_WINDOW")}};
    free(xcb_request_check(
        connection, xcb_send_event_checked(connection, 0, event.window, 0, (const char *)&event)));
}

static void hook_vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *queue)
{
    BELOW(device, vkGetDeviceQueue)(device, family, index, queue);
    remember(&queue_families, (uintptr_t)*queue, &family, sizeof family);
}

static void hook_vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info, VkQueue *queue)
{
    BELOW(device, vkGetDeviceQueue2)(device, info, queue);
    remember(&queue_families, (uintptr_t)*queue, &info->queueFamilyIndex, sizeof(uint32_t));
}

static VkResult hook_vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                          const VkAllocationCallbacks *allocator,
                                          VkSwapchainKHR *swapchain)
{
    VkSwapchainCreateInfoKHR readable = *info;
    readable.imageUsage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    VkResult result = BELOW(device, vkCreateSwapchainKHR)(device, &readable, allocator, swapchain);
    if (result == VK_SUCCESS)
        remember(&swapchains, (uint64_t)*swapchain, info, sizeof *info);
    return result;
}

static void record_copy(VkCommandBuffer cmd, VkImage image, VkExtent2D size, VkBuffer buffer)
{
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    WITNESS_CALL(cmd, vkBeginCommandBuffer, &begin);
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
                                    .oldLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
                                    .newLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                    .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .image = image,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    witness_barrier(cmd, &barrier);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {size.width, size.height, 1}};
    BELOW(cmd, vkCmdCopyImageToBuffer)(cmd, image, barrier.newLayout, buffer, 1, &region);
    barrier.oldLayout = barrier.newLayout;
    barrier.newLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
    witness_barrier(cmd, &barrier);
    witness_check(BELOW(cmd, vkEndCommandBuffer)(cmd));
}

/* Copies the first presented image, which uses up the present's semaphores. */
static void read_image(VkQueue queue, const VkPresentInfoKHR *present, VkExtent2D size,
                       VkBuffer buffer)
{
    const layer_device *owner = layer_device_of(queue);
    VkDevice device = owner->handle;
    VkImage images[16];
    uint32_t count;
    WITNESS_CALL(device, vkGetSwapchainImagesKHR, present->pSwapchains[0], &count, NULL);
    count = VKT_MIN(count, VKT_COUNT(images));
    WITNESS_CALL(device, vkGetSwapchainImagesKHR, present->pSwapchains[0], &count, images);

    const uint32_t *family = vkt_map_get(&queue_families, (uintptr_t)queue);
    VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .queueFamilyIndex = *family};
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              .commandBufferCount = 1};
    WITNESS_CALL(device, vkCreateCommandPool, &pool, NULL, &allocation.commandPool);
    VkCommandBuffer cmd;
    WITNESS_CALL(device, vkAllocateCommandBuffers, &allocation, &cmd);
    witness_check(owner->adopt(device, cmd));
    record_copy(cmd, images[present->pImageIndices[0]], size, buffer);

    VkPipelineStageFlags *stages = vkt_alloc(present->waitSemaphoreCount + 1, sizeof *stages);
    for (uint32_t i = 0; i < present->waitSemaphoreCount; i++)
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                           .waitSemaphoreCount = present->waitSemaphoreCount,
                           .pWaitSemaphores = present->pWaitSemaphores,
                           .pWaitDstStageMask = stages,
                           .commandBufferCount = 1,
                           .pCommandBuffers = &cmd};
    WITNESS_CALL(queue, vkQueueSubmit, 1, &submit, VK_NULL_HANDLE);
    witness_check(BELOW(queue, vkQueueWaitIdle)(queue));
    free(stages);
    BELOW(device, vkDestroyCommandPool)(device, allocation.commandPool, NULL);
}

static void write_picture(const uint8_t *texels, VkExtent2D size, VkFormat format)
{
    bool rgba = format == VK_FORMAT_R8G8B8A8_UNORM || format == VK_FORMAT_R8G8B8A8_SRGB;
    if (!rgba && format != VK_FORMAT_B8G8R8A8_UNORM && format != VK_FORMAT_B8G8R8A8_SRGB)
        witness_check(VK_ERROR_FORMAT_NOT_SUPPORTED);
    char name[48];
    snprintf(name, sizeof name, "frame-%lu.ppm", frame_count);
    FILE *file = witness_open(name, "wb");
    fprintf(file, "P6\n%u %u\n255\n", size.width, size.height);
    for (size_t i = 0; i < (size_t)size.width * size.height; i++)
        for (int channel = 0; channel < 3; channel++)
            putc_unlocked(texels[4 * i + (rgba ? channel : 2 - channel)], file);
    fclose(file);
}

static VkResult hook_vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    VkPresentInfoKHR present = *info;
    pthread_mutex_lock(&lock);
    if (++frame_count % setting("VKT_WITNESS_EVERY", 1) == 0) {
        VkDevice device = layer_device_of(queue)->handle;
        const VkSwapchainCreateInfoKHR *swapchain =
            vkt_map_get(&swapchains, (uint64_t)info->pSwapchains[0]);
        VkExtent2D size = swapchain->imageExtent;
        witness_buffer copy = witness_buffer_create(device, 4ull * size.width * size.height);
        read_image(queue, info, size, copy.handle);
        present.waitSemaphoreCount = 0;
        write_picture(copy.bytes, size, swapchain->imageFormat);
        witness_buffer_destroy(device, &copy);
    }
    if (frame_count == setting("VKT_WITNESS_CLOSE_AFTER", 0) && newest_window.connection)
        close_window();
    pthread_mutex_unlock(&lock);
    return BELOW(queue, vkQueuePresentKHR)(queue, &present);
}

const layer_hook witness_frame_hooks[] = {
    LAYER_HOOK(vkCreateXcbSurfaceKHR), LAYER_HOOK(vkGetDeviceQueue),  LAYER_HOOK(vkGetDeviceQueue2),
    LAYER_HOOK(vkCreateSwapchainKHR),  LAYER_HOOK(vkQueuePresentKHR), {NULL},
};
