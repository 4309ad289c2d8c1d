#include "tests/textures/textures.h"

#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define ATTACHED VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT

static kit_buffer *depth_buffer(kit *k)
{
    kit_buffer *depths = pattern_buffer(k, "depths", 4096, 4);
    for (size_t i = 0; i < depths->size / 4; i++)
        ((uint32_t *)depths->mapped)[i] &= 0xFFFFFF;
    return depths;
}

/* A round trip would hide bits that are copied as they are, so a clear makes half of the depths. */
static void clear_second_layer(VkCommandBuffer cmd, const kit_image *image)
{
    vkCmdClearDepthStencilImage(cmd, image->handle, GENERAL, &(VkClearDepthStencilValue){1}, 1,
                                &(VkImageSubresourceRange){image->all.aspectMask, 0, 1, 1, 1});
    kit_barrier(cmd);
}

void depth_copies(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *image = general_image(
        k, cmd, &(kit_image_params){"depth", 16, 16, VK_FORMAT_D24_UNORM_S8_UINT, ATTACHED, 1, 2});
    kit_buffer *depths = depth_buffer(k), *back = pattern_buffer(k, "back", 4096, 5);
    ((uint32_t *)depths->mapped)[1] = 0x400000;
    VkBufferImageCopy in[] = {
        {4, 20, 0, {DEPTH, 0, 0, 1}, {0}, image->extent},
        {2048, 0, 0, {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 1}, {0}, image->extent},
    };
    VkBufferImageCopy out[] = {
        {8, 18, 17, {DEPTH, 0, 0, 2}, {1, 2}, {15, 14, 1}},
        {3072, 0, 0, {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 2}, {0}, image->extent},
    };
    vkCmdCopyBufferToImage(cmd, depths->handle, image->handle, GENERAL, 2, in);
    clear_second_layer(cmd, image);
    vkCmdCopyImageToBuffer(cmd, image->handle, GENERAL, back->handle, 2, out);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, back);
    kit_close(k);
}

void depth_color_copies(void)
{
#ifdef VK_KHR_maintenance8
    VkPhysicalDeviceMaintenance8FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR, .maintenance8 = true};
    kit *k = kit_open(
        &(kit_params){.extensions = {VK_KHR_MAINTENANCE_8_EXTENSION_NAME}, .next = &feature});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *image = general_image(
        k, cmd,
        &(kit_image_params){"depth", 16, 16, VK_FORMAT_X8_D24_UNORM_PACK32, ATTACHED, 1, 2});
    kit_image *color = general_image(
        k, cmd, &(kit_image_params){"color", .format = VK_FORMAT_R32_UINT, .layers = 2});
    vkCmdCopyBufferToImage(cmd, depth_buffer(k)->handle, color->handle, GENERAL, 1,
                           &(VkBufferImageCopy){0, 0, 0, {COLOR, 0, 1, 1}, {0}, color->extent});
    clear_second_layer(cmd, image);
    vkCmdCopyImage(cmd, color->handle, GENERAL, image->handle, GENERAL, 1,
                   &(VkImageCopy){{COLOR, 0, 1, 1}, {0}, {DEPTH, 0, 0, 1}, {0}, image->extent});
    kit_barrier(cmd);
    vkCmdCopyImage(cmd, image->handle, GENERAL, color->handle, GENERAL, 1,
                   &(VkImageCopy){{DEPTH, 0, 0, 2}, {0}, {COLOR, 0, 0, 2}, {0}, image->extent});
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, color, GENERAL);
    kit_close(k);
#else
    kit_unsupported("maintenance8");
#endif
}
