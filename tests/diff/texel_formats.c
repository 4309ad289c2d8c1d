/* Fills an image of every colour format that the device can blit from with arbitrary bytes, and has
 * the device decode it into "NAME decoded", which has 32 bits a channel. */
#include "model/calls/texel.h"
#include "tests/kit/kit.h"

#include <stdio.h>
#include <string.h>

enum {
    SIDE = 12,
    DATA_SIZE = SIDE * SIDE * 32
};

static VkFormat wide_format(const vkt_texel_format *facts)
{
    vkt_numeric numeric = facts->components[0].numeric;
    return numeric == VKT_NUMERIC_UINT   ? VK_FORMAT_R32G32B32A32_UINT
           : numeric == VKT_NUMERIC_SINT ? VK_FORMAT_R32G32B32A32_SINT
                                         : VK_FORMAT_R32G32B32A32_SFLOAT;
}

static bool is_usable(const kit *k, const vkt_texel_format *facts)
{
    const VkFormatFeatureFlags needed = VK_FORMAT_FEATURE_BLIT_SRC_BIT |
                                        VK_FORMAT_FEATURE_TRANSFER_SRC_BIT |
                                        VK_FORMAT_FEATURE_TRANSFER_DST_BIT;
    if (facts->aspects != VK_IMAGE_ASPECT_COLOR_BIT || facts->components[0].bits == 64 ||
        facts->format > VK_FORMAT_ASTC_12x12_SRGB_BLOCK)
        return false;
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(k->physical, facts->format, &properties);
    return (properties.optimalTilingFeatures & needed) == needed;
}

static void fill_and_decode(kit *k, VkCommandBuffer cmd, const kit_buffer *data,
                            const vkt_texel_format *facts)
{
    char *name = kit_scratch(k, 128);
    snprintf(name, 128, "%s decoded", facts->name);
    kit_image *image =
        kit_image_create(k, &(kit_image_params){facts->name, SIDE, SIDE, facts->format});
    kit_image *decoded =
        kit_image_create(k, &(kit_image_params){name, SIDE, SIDE, wide_format(facts)});
    VkImageSubresourceLayers all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    VkBufferImageCopy copy = {.imageSubresource = all, .imageExtent = image->extent};
    VkImageBlit blit = {all, {{0}, {SIDE, SIDE, 1}}, all, {{0}, {SIDE, SIDE, 1}}};
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(cmd, data->handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    kit_barrier(cmd);
    kit_transition(cmd, decoded, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdBlitImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, decoded->handle,
                   VK_IMAGE_LAYOUT_GENERAL, 1, &blit, VK_FILTER_NEAREST);
    puts(facts->name);
}

int main(int count, char **words)
{
    bool mobile = count > 1 && strcmp(words[1], "mobile") == 0;
    kit *k = kit_open(&(kit_params){.features = {.textureCompressionBC = true,
                                                 .textureCompressionETC2 = mobile,
                                                 .textureCompressionASTC_LDR = mobile}});
    kit_buffer *data = kit_buffer_create(k, &(kit_buffer_params){"data", DATA_SIZE, KIT_HOST});
    kit_pattern(data->mapped, DATA_SIZE, 1);
    /* Arbitrary bytes are seldom valid ASTC, so the first block is one of a single colour. */
    static const uint8_t astc_block[] = {0xFC, 0xFD, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF,
                                         0x40, 0x40, 0x80, 0x80, 0xC0, 0xC0, 0xFF, 0xFF};
    memcpy(data->mapped, astc_block, sizeof astc_block);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < vkt_texel_format_count; i++)
        if (is_usable(k, &vkt_texel_formats[i]))
            fill_and_decode(k, cmd, data, &vkt_texel_formats[i]);
    kit_run(k, k->graphics, cmd);
    kit_close(k);
    return 0;
}
