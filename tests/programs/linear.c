/* Linear images, which the host reads and writes by the device's own row pitch. */
#include "tests/kit/result.h"
#include "tests/programs/cases.h"

#include <string.h>

static uint8_t *row_of(kit *k, const kit_image *image, uint32_t mip, uint32_t layer, uint32_t row)
{
    VkImageSubresource which = {VK_IMAGE_ASPECT_COLOR_BIT, mip, layer};
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(k->device, image->handle, &which, &layout);
    return (uint8_t *)image->mapped + layout.offset + row * layout.rowPitch;
}

static void write_all(kit *k, const kit_image *image)
{
    for (uint32_t layer = 0; layer < image->all.layerCount; layer++)
        for (uint32_t mip = 0; mip < image->all.levelCount; mip++)
            for (uint32_t row = 0; row < image->extent.height >> mip; row++)
                kit_pattern(row_of(k, image, mip, layer, row), 4 * (image->extent.width >> mip),
                            10000 * layer + 100 * mip + row);
    kit_flush(k, image->memory);
}

/* Written whole while preinitialized, then a few texels of the last subresource in GENERAL. */
static void write_and_rewrite(uint32_t mips, uint32_t layers, kit_memory_kind memory)
{
    kit *k = kit_open(&(kit_params){0});
    VkImageFormatProperties limits;
    KIT_CHECK(vkGetPhysicalDeviceImageFormatProperties(
        k->physical, RGBA, VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_LINEAR,
        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT, 0, &limits));
    if (mips > limits.maxMipLevels || layers > limits.maxArrayLayers)
        kit_unsupported("linear images with mips and layers");
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"linear", 37, 21, .mips = mips, .layers = layers, .memory = memory,
                               .linear = true, .preinitialized = true});
    write_all(k, image);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_PREINITIALIZED, GENERAL);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, image, GENERAL);

    kit_pattern(row_of(k, image, mips - 1, layers - 1, 3) + 6, 13, 1);
    kit_flush(k, image->memory);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

static void linear_image(void)
{
    write_and_rewrite(1, 1, KIT_CACHED);
}

static void linear_mips_and_layers(void)
{
    write_and_rewrite(3, 2, KIT_HOST);
}

/* The device writes the image, and the host checks it and then changes one texel. */
static void linear_readback(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"linear", 37, 21, .memory = KIT_HOST, .linear = true});
    kit_buffer *texels = patterned_buffer(k, 4 * 37 * 21, 1);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, texels->handle, 4 * 37, 64, KIT_VARYING_VALUE);
    kit_barrier(cmd);
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = image->extent};
    vkCmdCopyBufferToImage(cmd, texels->handle, image->handle, GENERAL, 1, &region);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    for (uint32_t row = 0; row < 21; row++)
        KIT_ASSERT(memcmp(row_of(k, image, 0, 0, row), (uint8_t *)texels->mapped + 4 * 37 * row,
                          4 * 37) == 0);
    kit_pattern(row_of(k, image, 0, 0, 1) + 64, 4, 2);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

const test_case linear_cases[] = {
    {"linear-image", linear_image},
    {"linear-mips-and-layers", linear_mips_and_layers},
    {"linear-readback", linear_readback},
    {NULL},
};
