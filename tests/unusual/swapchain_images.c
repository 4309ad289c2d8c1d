/* Images that the program makes itself and binds to a swapchain's memory. Each is cleared once, and
 * every frame paints one more texel of it. */
#include "tests/unusual/unusual.h"

enum listing {
    NEVER,
    BEFORE_BINDING,
    AFTER_BINDING, /* and the two handles of each image then take turns */
};

static const VkImageUsageFlags USAGE = VK_IMAGE_USAGE_TRANSFER_DST_BIT;

static uint32_t replace_swapchain(kit *k, kit_window *window)
{
    VkSwapchainKHR old = window->swapchain;
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .surface = window->surface,
                                     .minImageCount = window->image_count,
                                     .imageFormat = window->images->format,
                                     .imageExtent = {16, 16},
                                     .imageArrayLayers = 1,
                                     .imageUsage = USAGE,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                     .oldSwapchain = old};
    KIT_CHECK(vkCreateSwapchainKHR(k->device, &info, NULL, &window->swapchain));
    vkDestroySwapchainKHR(k->device, old, NULL);
    uint32_t count;
    KIT_CHECK(vkGetSwapchainImagesKHR(k->device, window->swapchain, &count, NULL));
    KIT_ASSERT(count == window->image_count);
    return count;
}

static VkImage bind_image(kit *k, const kit_window *window, uint32_t index)
{
    VkImageSwapchainCreateInfoKHR presentable = {VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR,
                                                 NULL, window->swapchain};
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              &presentable,
                              0,
                              VK_IMAGE_TYPE_2D,
                              window->images->format,
                              {16, 16, 1},
                              1,
                              1,
                              VK_SAMPLE_COUNT_1_BIT,
                              .usage = USAGE};
    VkImage image;
    KIT_CHECK(vkCreateImage(k->device, &info, NULL, &image));
    KIT_OWN(k, IMAGE, image);
    VkBindImageMemorySwapchainInfoKHR place = {
        VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, NULL, window->swapchain, index};
    KIT_CHECK(vkBindImageMemory2(
        k->device, 1,
        &(VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &place, image}));
    return image;
}

static void paint_frames(enum listing listing)
{
    kit *k = kit_open(&(kit_params){.window = true});
    kit_window *window = kit_window_create(k, 16, 16);
    uint32_t count = replace_swapchain(k, window), uses[KIT_MAX_SWAPCHAIN_IMAGES] = {0};
    VkImage bound[KIT_MAX_SWAPCHAIN_IMAGES], listed[KIT_MAX_SWAPCHAIN_IMAGES];
    if (listing == BEFORE_BINDING)
        KIT_CHECK(vkGetSwapchainImagesKHR(k->device, window->swapchain, &count, listed));
    for (uint32_t i = 0; i < count; i++)
        bound[i] = bind_image(k, window, i);
    if (listing == AFTER_BINDING)
        KIT_CHECK(vkGetSwapchainImagesKHR(k->device, window->swapchain, &count, listed));
    kit_buffer *white = kit_buffer_create(k, &(kit_buffer_params){"white", 4, KIT_HOST});
    *(uint32_t *)white->mapped = UINT32_MAX;
    for (int32_t frame = 1; frame <= 8; frame++) {
        kit_image *image = kit_acquire(k, window);
        size_t index = (size_t)(image - window->images);
        image->handle = listing == AFTER_BINDING && uses[index] % 2 ? listed[index] : bound[index];
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_transition(cmd, image,
                       uses[index] ? VK_IMAGE_LAYOUT_PRESENT_SRC_KHR : VK_IMAGE_LAYOUT_UNDEFINED,
                       GENERAL);
        if (!uses[index]++)
            vkCmdClearColorImage(cmd, image->handle, GENERAL,
                                 &(VkClearColorValue){{(float)frame / 15}}, 1, &image->all);
        kit_barrier(cmd);
        vkCmdCopyBufferToImage(cmd, white->handle, image->handle, GENERAL, 1,
                               &(VkBufferImageCopy){0, 0, 0, {COLOR, 0, 0, 1}, {frame}, {1, 1, 1}});
        kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        kit_run(k, k->graphics, cmd);
        KIT_CHECK(kit_present(k, window, image));
    }
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    for (uint32_t i = 0; i < count; i++)
        KIT_DESTROY(k, IMAGE, bound[i]);
    kit_window_destroy(k, window);
    kit_close(k);
}

void bound_images(void)
{
    paint_frames(NEVER);
}

void bound_images_listed_first(void)
{
    paint_frames(BEFORE_BINDING);
}

void bound_images_listed_last(void)
{
    paint_frames(AFTER_BINDING);
}
