/* All but the first case use BC7, which every decoder must give exactly. */
#include "model/calls/texel.h"
#include "tests/textures/textures.h"

#include "fill.comp.inc"
#include "load_blocks.comp.inc"
#include "store_blocks.comp.inc"

#include <stdio.h>
#include <string.h>

#define BC7 VK_FORMAT_BC7_UNORM_BLOCK

static void set_low_bits(uint8_t *block, unsigned count, uint32_t value)
{
    uint32_t word;
    memcpy(&word, block, sizeof word);
    word = word >> count << count | value;
    memcpy(block, &word, sizeof word);
}

/* Random bytes seldom make a valid ASTC block, or one of BC7's later modes. */
static void shape_block(const vkt_texel_format *format, uint8_t *block, uint32_t number)
{
    const uint32_t weights_4x4 = 0x42, rgba = 12, rgb = 8;
    if (format->compression == VKT_COMPRESSION_ASTC_LDR && number % 2)
        set_low_bits(block, 17, weights_4x4 | rgba << 13);
    else if (format->compression == VKT_COMPRESSION_ASTC_LDR)
        set_low_bits(block, 29, weights_4x4 | 1 << 11 | number << 13 | rgb << 25);
    else if (strstr(format->name, "BC7"))
        set_low_bits(block, number % 8 + 7, (number / 8 << 1 | 1) << number % 8);
}

/* Blits every format into a strip of "atlas", and prints their names from the top. */
void all_formats(void)
{
    enum {
        WIDTH = 126,
        HEIGHT = 62,
        BLOCKS = 512,
        FIRST = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
        COUNT = VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1 - FIRST,
    };
    kit *k = kit_open(&(kit_params){.features = {.textureCompressionBC = true,
                                                 .textureCompressionETC2 = true,
                                                 .textureCompressionASTC_LDR = true}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *atlas = general_image(
        k, cmd, &(kit_image_params){"atlas", WIDTH, HEIGHT * COUNT, VK_FORMAT_R32G32B32A32_SFLOAT});
    for (int i = 0; i < COUNT; i++) {
        const vkt_texel_format *format = vkt_texel_format_of((VkFormat)(FIRST + i));
        printf("format %s\n", format->name);
        kit_buffer *blocks = pattern_buffer(k, NULL, (size_t)BLOCKS * format->block_bytes, i + 1);
        for (uint32_t j = 0; j < BLOCKS; j++)
            shape_block(format, (uint8_t *)blocks->mapped + (size_t)j * format->block_bytes, j);
        kit_image *image =
            general_image(k, cmd,
                          &(kit_image_params){format->name, WIDTH, HEIGHT, format->format,
                                              VK_IMAGE_USAGE_SAMPLED_BIT});
        VkImageSubresourceLayers all = {COLOR, 0, 0, 1};
        vkCmdCopyBufferToImage(cmd, blocks->handle, image->handle, GENERAL, 1,
                               &(VkBufferImageCopy){0, 0, 0, all, {0}, image->extent});
        kit_barrier(cmd);
        VkImageBlit blit = {
            all, {{0}, {WIDTH, HEIGHT, 1}}, all, {{0, i * HEIGHT}, {WIDTH, (i + 1) * HEIGHT, 1}}};
        vkCmdBlitImage(cmd, image->handle, GENERAL, atlas->handle, GENERAL, 1, &blit,
                       VK_FILTER_NEAREST);
    }
    kit_run(k, k->graphics, cmd);
    kit_close(k);
}

static VkExtent3D mip_extent(const kit_image *image, uint32_t mip)
{
    return (VkExtent3D){VKT_MAX(image->extent.width >> mip, 1),
                        VKT_MAX(image->extent.height >> mip, 1), 1};
}

/* Records what gives `shown` the texels of `image`, as the device samples them. */
static void show(VkCommandBuffer cmd, const kit_image *image, const kit_image *shown)
{
    kit_barrier(cmd);
    for (uint32_t mip = 0; mip < image->all.levelCount; mip++)
        for (uint32_t layer = 0; layer < image->all.layerCount; layer++) {
            VkExtent3D extent = mip_extent(image, mip);
            VkOffset3D end = {(int32_t)extent.width, (int32_t)extent.height, 1};
            VkImageSubresourceLayers at = {COLOR, mip, layer, 1};
            vkCmdBlitImage(cmd, image->handle, GENERAL, shown->handle, GENERAL, 1,
                           &(VkImageBlit){at, {{0}, end}, at, {{0}, end}}, VK_FILTER_NEAREST);
        }
    kit_barrier(cmd);
}

/* The low byte of each block gets a mode, as drivers differ on the reserved one. */
static void fill_blocks(void *blocks, size_t size, uint32_t seed)
{
    kit_pattern(blocks, size, seed);
    for (size_t i = 0; i < size; i += 16)
        ((uint8_t *)blocks)[i] |= 0x40;
}

static void upload_mips(VkCommandBuffer cmd, const kit_buffer *blocks, const kit_image *image)
{
    VkBufferImageCopy regions[8];
    for (uint32_t mip = 0; mip < image->all.levelCount; mip++)
        regions[mip] = (VkBufferImageCopy){48ul * mip, 32,
                                           28,         {COLOR, mip, 0, image->all.layerCount},
                                           {0},        mip_extent(image, mip)};
    vkCmdCopyBufferToImage(cmd, blocks->handle, image->handle, GENERAL, image->all.levelCount,
                           regions);
    kit_barrier(cmd);
}

static kit_pipeline *fill_pipeline(kit *k)
{
    return kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(fill_comp),
                                                         .binding_count = 1,
                                                         {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
}

/* The second dispatch relies on what was bound before the copy. */
static VkCommandBuffer record_made_blocks(kit *k, const kit_buffer *made, const kit_image *cube)
{
    kit_pipeline *fill = fill_pipeline(k);
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo nothing = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    KIT_CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                         .pInheritanceInfo = &nothing}));
    kit_bind(cmd, fill, kit_set(k, fill, &(kit_descriptor){made}));
    kit_push(cmd, fill, &(uint32_t){77}, 4);
    for (uint32_t face = 1; face <= 2; face++) {
        vkCmdDispatch(cmd, (uint32_t)made->size / 4, 1, 1);
        kit_barrier(cmd);
        VkBufferImageCopy2 region = {VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                                     .imageSubresource = {COLOR, 0, face, 1},
                                     {12, 8},
                                     {10, 8, 1}};
        vkCmdCopyBufferToImage2(
            cmd, &(VkCopyBufferToImageInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, NULL,
                                             made->handle, cube->handle, GENERAL, 1, &region});
        kit_barrier(cmd);
    }
    KIT_CHECK(vkEndCommandBuffer(cmd));
    return cmd;
}

static void copy_image(VkCommandBuffer cmd, const kit_image *from, const kit_image *to,
                       VkImageCopy region)
{
    vkCmdCopyImage(cmd, from->handle, GENERAL, to->handle, GENERAL, 1, &region);
    kit_barrier(cmd);
}

static void submit_between_signals(kit *k, VkCommandBuffer cmd, VkSemaphore timeline,
                                   uint64_t value)
{
    VkSemaphoreSubmitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, timeline, value,
                                  VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signal = wait;
    signal.value++;
    VkCommandBufferSubmitInfo work = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, cmd};
    VkSubmitInfo2 batch = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, NULL, 0, 1, &wait, 1, &work, 1, &signal};
    VkFence fence = kit_fence(k);
    KIT_CHECK(vkQueueSubmit2(k->graphics.handle, 1, &batch, fence));
    KIT_CHECK(vkSignalSemaphore(
        k->device,
        &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value}));
    kit_wait(k, fence);
}

/* One command buffer runs three times, and what it uploads changes each time. */
void compressed_copies(void)
{
    kit *k = kit_open(&(kit_params){.features.textureCompressionBC = true,
                                    .features12.timelineSemaphore = true,
                                    .features13.synchronization2 = true});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *cube =
        general_image(k, cmd,
                      &(kit_image_params){"cube", 22, 22, BC7, VK_IMAGE_USAGE_SAMPLED_BIT, 5, 6,
                                          .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
    kit_image *shown = general_image(k, cmd, &(kit_image_params){"shown", 22, 22, .mips = 5, 6});
    kit_image *volume = general_image(k, cmd, &(kit_image_params){"volume", 8, 8, BC7, .depth = 2});
    kit_image *plain =
        general_image(k, cmd, &(kit_image_params){"plain", 3, 3, VK_FORMAT_R32G32B32A32_UINT});
    kit_buffer *staging = pattern_buffer(k, "staging", 8192, 0);
    kit_buffer *made = pattern_buffer(k, "made", 96, 1);
    kit_buffer *back = pattern_buffer(k, "back", 2048, 2);
    fill_blocks(staging->mapped, staging->size, 3);
    upload_mips(cmd, staging, cube);
    kit_run(k, k->graphics, cmd);

    VkCommandBuffer secondary = record_made_blocks(k, made, cube);
    cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    KIT_CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdCopyBufferToImage(cmd, staging->handle, cube->handle, GENERAL, 1,
                           &(VkBufferImageCopy){16, 0, 0, {COLOR, 1, 3, 2}, {4, 0}, {7, 11, 1}});
    vkCmdExecuteCommands(cmd, 1, &secondary);
    VkImageSubresourceLayers first = {COLOR, 0, 0, 1};
    copy_image(cmd, cube, volume, (VkImageCopy){{COLOR, 0, 1, 2}, {12, 8}, first, {0}, {8, 8, 2}});
    copy_image(cmd, volume, cube,
               (VkImageCopy){first, {0, 0, 1}, {COLOR, 0, 5, 1}, {4, 4}, {8, 8, 1}});
    copy_image(cmd, cube, plain, (VkImageCopy){{COLOR, 1, 4, 1}, {0}, first, {0}, {11, 11, 1}});
    copy_image(cmd, plain, cube, (VkImageCopy){first, {1, 0}, first, {8, 4}, {2, 3, 1}});
    vkCmdCopyImageToBuffer(cmd, cube->handle, GENERAL, back->handle, 1,
                           &(VkBufferImageCopy){32, 28, 0, {COLOR, 0, 0, 2}, {0}, {22, 22, 1}});
    show(cmd, cube, shown);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    VkSemaphore timeline = kit_timeline(k, 0);
    for (uint32_t round = 1; round <= 3; round++) {
        fill_blocks(staging->mapped, 256, 10 + round);
        submit_between_signals(k, cmd, timeline, 2ul * round);
        kit_report_image(k, shown, GENERAL);
        kit_report_buffer(k, back);
    }
    kit_close(k);
}

static VkImageView block_view(kit *k, const kit_image *image, uint32_t mip, uint32_t layer)
{
    VkImageView view;
    VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image->handle,
                                  VK_IMAGE_VIEW_TYPE_2D, VK_FORMAT_R32G32B32A32_UINT,
                                  .subresourceRange = {COLOR, mip, 1, layer, 1}};
    KIT_CHECK(vkCreateImageView(k->device, &info, NULL, &view));
    KIT_OWN(k, IMAGE_VIEW, view);
    return view;
}

/* One shader compresses into a layer, and another reads the blocks that a copy wrote. */
void block_views(void)
{
    kit *k = kit_open(&(kit_params){.features.textureCompressionBC = true});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *image = general_image(
        k, cmd,
        &(kit_image_params){
            "image", 16, 16, BC7, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT, 1, 2,
            .flags = VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
                     VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT});
    kit_image *shown = general_image(k, cmd, &(kit_image_params){"shown", .layers = 2});
    kit_buffer *staging = pattern_buffer(k, "staging", 2048, 0);
    kit_buffer *loaded = pattern_buffer(k, "loaded", 256, 0);
    fill_blocks(staging->mapped, staging->size, 5);
    upload_mips(cmd, staging, image);
    kit_run(k, k->graphics, cmd);

    kit_pipeline *store =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(store_blocks_comp),
                                                      .binding_count = 1,
                                                      {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE}});
    kit_pipeline *load =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(load_blocks_comp),
                                                      .binding_count = 2,
                                                      {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                                       VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
    VkDescriptorSet stored =
        kit_set(k, store, &(kit_descriptor){.view = block_view(k, image, 0, 1)});
    VkDescriptorSet sampled =
        kit_set(k, load, (kit_descriptor[]){{.view = block_view(k, image, 0, 0)}, {loaded}});
    for (uint32_t round = 1; round <= 2; round++) {
        cmd = kit_begin(k, k->graphics);
        kit_bind(cmd, store, stored);
        kit_push(cmd, store, &round, 4);
        vkCmdDispatch(cmd, 5 - round, 3, 1);
        show(cmd, image, shown);
        vkCmdCopyBufferToImage(
            cmd, staging->handle, image->handle, GENERAL, 1,
            &(VkBufferImageCopy){512, 0, 0, {COLOR, 0, 0, 1}, {4 * (int32_t)round}, {4, 8, 1}});
        kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
        kit_bind(cmd, load, sampled);
        vkCmdDispatch(cmd, 4, 4, 1);
        kit_transition(cmd, image, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, GENERAL);
        kit_run(k, k->graphics, cmd);
        kit_report_image(k, shown, GENERAL);
        kit_report_buffer(k, loaded);
    }
    kit_close(k);
}

void compressed_host_copies(void)
{
#ifdef VK_EXT_host_image_copy
    VkPhysicalDeviceHostImageCopyFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT, .hostImageCopy = true};
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME},
                                    .features.textureCompressionBC = true,
                                    .next = &feature});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image_params params = {NULL, 14, 10, BC7,
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT};
    kit_image *first = general_image(k, cmd, &params), *second = general_image(k, cmd, &params);
    kit_image *shown = general_image(k, cmd, &(kit_image_params){"shown", 14, 10});
    kit_buffer *back = pattern_buffer(k, "back", 192, 0);
    kit_run(k, k->graphics, cmd);

    uint8_t blocks[512];
    fill_blocks(blocks, sizeof blocks, 9);
    VkImageSubresourceLayers all = {COLOR, 0, 0, 1};
    const VkStructureType region = VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT;
    VkMemoryToImageCopyEXT halves[] = {{region, NULL, blocks, 20, 0, all, {0}, {8, 10, 1}},
                                       {region, NULL, blocks + 256, 0, 0, all, {8}, {6, 10, 1}}};
    KIT_CHECK(KIT_FN(k, vkCopyMemoryToImageEXT)(
        k->device, &(VkCopyMemoryToImageInfoEXT){VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT,
                                                 NULL, 0, first->handle, GENERAL, 2, halves}));
    VkImageCopy2 whole = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, all, {0}, all, {0}, first->extent};
    KIT_CHECK(KIT_FN(k, vkCopyImageToImageEXT)(
        k->device,
        &(VkCopyImageToImageInfoEXT){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO_EXT, NULL, 0,
                                     first->handle, GENERAL, second->handle, GENERAL, 1, &whole}));
    cmd = kit_begin(k, k->graphics);
    show(cmd, second, shown);
    vkCmdCopyImageToBuffer(cmd, second->handle, GENERAL, back->handle, 1,
                           &(VkBufferImageCopy){0, 0, 0, all, {0}, second->extent});
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, shown, GENERAL);
    kit_report_buffer(k, back);
    kit_close(k);
#else
    kit_unsupported("host image copies");
#endif
}

void copy_in_query(void)
{
    kit *k = kit_open(&(kit_params){.features.textureCompressionBC = true});
    VkQueryPool pool;
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryCount = 1};
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *image = general_image(k, cmd, &(kit_image_params){"image", .format = BC7});
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    vkCmdBeginQuery(cmd, pool, 0, 0);
    upload_mips(cmd, pattern_buffer(k, "staging", 1024, 0), image);
    vkCmdEndQuery(cmd, pool, 0);
    kit_run(k, k->graphics, cmd);
    kit_close(k);
}
