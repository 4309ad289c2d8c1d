/* Contents, layouts and owners of every kind of resource. */
#include "tests/trim/carried.h"

#include <string.h>

#include "samples.comp.inc"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define READ_ONLY VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
#define DESTINATION VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL
#define DEPTH_ATTACHED VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL

enum {
    MIP_BYTES = 4096 /* room for any mip of the images here */
};

static VkBufferImageCopy region_of(const kit_image *image, uint32_t mip)
{
    VkExtent3D size = image->extent;
    return (VkBufferImageCopy){
        (VkDeviceSize)mip * MIP_BYTES, .imageSubresource = {COLOR, mip, 0, image->all.layerCount},
        .imageExtent = {VKT_MAX(size.width >> mip, 1), VKT_MAX(size.height >> mip, 1),
                        VKT_MAX(size.depth >> mip, 1)}};
}

static void move_mip(VkCommandBuffer cmd, const kit_image *image, uint32_t mip, VkImageLayout from,
                     VkImageLayout to)
{
    kit_image_barrier(
        cmd, (VkImageMemoryBarrier){.oldLayout = from,
                                    .newLayout = to,
                                    .image = image->handle,
                                    .subresourceRange = {COLOR, mip, 1, 0, image->all.layerCount}});
}

static void images(void)
{
    static const VkImageLayout resting[] = {READ_ONLY, DESTINATION, GENERAL};
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;
    kit *k = kit_open(&(kit_params){.features.textureCompressionBC = VK_TRUE});
    kit_image *all[] = {
        kit_image_create(k, &(kit_image_params){"layered", 13, 7, .usage = usage, 3, 5}),
        kit_image_create(k, &(kit_image_params){"volume", 8, 8, .usage = usage, 3, .depth = 6}),
        kit_image_create(k, &(kit_image_params){"compressed", 20, 12, VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                                usage, 3, 2}),
        kit_image_create(k, &(kit_image_params){"bytes", 5, 3, VK_FORMAT_R8_UNORM, usage, 3}),
        kit_image_create(k, &(kit_image_params){"linear", 9, 9, .usage = usage, .linear = true}),
    };
    const VkDeviceSize size = VKT_COUNT(resting) * MIP_BYTES;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < VKT_COUNT(all); i++) {
        kit_transition(cmd, all[i], UNDEFINED, DESTINATION);
        for (uint32_t mip = 0; mip < all[i]->all.levelCount; mip++) {
            VkBufferImageCopy region = region_of(all[i], mip);
            vkCmdCopyBufferToImage(cmd, patterned_buffer(k, size, i)->handle, all[i]->handle,
                                   DESTINATION, 1, &region);
            move_mip(cmd, all[i], mip, DESTINATION, resting[mip]);
        }
    }
    kit_run(k, k->graphics, cmd);

    kit_buffer *copies[VKT_COUNT(all)];
    cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < VKT_COUNT(all); i++) {
        copies[i] = patterned_buffer(k, size, 0);
        for (uint32_t mip = 0; mip < all[i]->all.levelCount; mip++) {
            VkBufferImageCopy region = region_of(all[i], mip);
            move_mip(cmd, all[i], mip, resting[mip], GENERAL);
            vkCmdCopyImageToBuffer(cmd, all[i]->handle, GENERAL, copies[i]->handle, 1, &region);
        }
    }
    digest d = digest_create(k);
    for (uint32_t i = 0; i < VKT_COUNT(all); i++)
        digest_record(&d, cmd, copies[i]);
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

static VkSampleMask sample_mask;
static VkStencilOpState stencil;
static VkPipelineMultisampleStateCreateInfo multisample;
static VkPipelineDepthStencilStateCreateInfo depth_stencil;

static void adjust_pipeline(VkGraphicsPipelineCreateInfo *info)
{
    multisample = *info->pMultisampleState;
    multisample.pSampleMask = &sample_mask;
    depth_stencil = *info->pDepthStencilState;
    depth_stencil.stencilTestEnable = VK_TRUE;
    depth_stencil.front = depth_stencil.back = stencil;
    info->pMultisampleState = &multisample;
    info->pDepthStencilState = &depth_stencil;
}

static void draw_masked(kit *k, VkCommandBuffer cmd, const kit_image *color, const kit_image *depth,
                        VkSampleCountFlagBits samples, uint32_t first, uint32_t count)
{
    kit_pipeline_params params = {.vertex = rectangle_shader,
                                  .fragment = fill_shader,
                                  .color_format = color->format,
                                  .depth_format = depth->format,
                                  .samples = samples,
                                  .adjust = adjust_pipeline};
    kit_pipeline *pipeline = kit_pipeline_create(k, &params);
    for (uint32_t number = first; number < first + count; number++)
        draw_rectangle(cmd, pipeline, number);
}

static void resume_rendering(kit *k, VkCommandBuffer cmd, const kit_image *color,
                             const kit_image *depth)
{
    VkRenderingAttachmentInfo attachments[] = {
        {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, kit_view(k, color, NULL), ATTACHED},
        {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, kit_view(k, depth, NULL),
         DEPTH_ATTACHED},
    };
    kit_barrier(cmd);
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                                .renderArea.extent = {16, 16}, 1, 0, 1, attachments,
                                                &attachments[1], &attachments[1]});
    kit_viewport(cmd, color);
}

static void report_samples(kit *k, const kit_image *image)
{
    kit_buffer *values = kit_buffer_create(k, &(kit_buffer_params){image->name, 16 * 16 * 4 * 16});
    kit_pipeline *pipeline = kit_pipeline_create(
        k,
        &(kit_pipeline_params){KIT_SHADER(samples_comp), .binding_count = 2,
                               .bindings = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, STORAGE}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, ATTACHED, READ_ONLY);
    kit_bind(
        cmd, pipeline,
        kit_set(k, pipeline, (kit_descriptor[]){{.view = kit_view(k, image, NULL)}, {values}}));
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, values);
}

/* Each sample gets its own colour, depth and stencil, which decide what a later pass draws. */
static void draw_twice(kit *k, VkFormat format, VkFormat depth_format,
                       VkSampleCountFlagBits samples)
{
    kit_image *color =
        kit_image_create(k, &(kit_image_params){"color", .format = format, .samples = samples,
                                                .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                         VK_IMAGE_USAGE_SAMPLED_BIT});
    kit_image *depth = kit_image_create(
        k, &(kit_image_params){"depth", .format = depth_format, .samples = samples,
                               .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, color, UNDEFINED, ATTACHED);
    kit_transition(cmd, depth, UNDEFINED, DEPTH_ATTACHED);
    kit_begin_rendering(k, cmd, color, depth);
    for (uint32_t i = 0; i < 2; i++) {
        sample_mask = i ? 0x3 : 0x5;
        stencil = (VkStencilOpState){.passOp = VK_STENCIL_OP_REPLACE,
                                     .compareOp = VK_COMPARE_OP_ALWAYS,
                                     .writeMask = 0xFF,
                                     .reference = i ? 0xA5 : 0x5A};
        draw_masked(k, cmd, color, depth, samples, 1 + 3 * i, 3);
    }
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    resume_rendering(k, cmd, color, depth);
    sample_mask = 0xF;
    stencil = (VkStencilOpState){
        .compareOp = VK_COMPARE_OP_NOT_EQUAL, .compareMask = 0xFF, .reference = 0xA5};
    draw_masked(k, cmd, color, depth, samples, 7, 3);
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);
    if (samples == VK_SAMPLE_COUNT_1_BIT)
        kit_report_image(k, color, ATTACHED);
    else
        report_samples(k, color);
}

static void attachments(VkFormat format, VkSampleCountFlagBits samples)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
    VkFormatProperties narrow;
    vkGetPhysicalDeviceFormatProperties(k->physical, VK_FORMAT_D24_UNORM_S8_UINT, &narrow);
    draw_twice(k, format,
               narrow.optimalTilingFeatures ? VK_FORMAT_D24_UNORM_S8_UINT
                                            : VK_FORMAT_D32_SFLOAT_S8_UINT,
               samples);
    kit_close(k);
}

static void depth_and_stencil(void)
{
    attachments(RGBA, VK_SAMPLE_COUNT_1_BIT);
}

static void multisampled(void)
{
    attachments(VK_FORMAT_B8G8R8A8_SRGB, VK_SAMPLE_COUNT_4_BIT);
}

static void multisampled_integers(void)
{
    static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UINT, VK_FORMAT_R16G16_SINT};
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    kit *k = kit_open(&(kit_params){0});
    kit_image *many[2], *one[2];
    VkCommandBuffer fill = kit_begin(k, k->graphics), resolve = kit_begin(k, k->graphics);
    for (int i = 0; i < 2; i++) {
        many[i] =
            kit_image_create(k, &(kit_image_params){"many", .format = formats[i], usage,
                                                    .layers = 2, .samples = VK_SAMPLE_COUNT_4_BIT});
        one[i] = kit_image_create(k, &(kit_image_params){"one", .format = formats[i], usage});
        kit_transition(fill, many[i], UNDEFINED, GENERAL);
        vkCmdClearColorImage(fill, many[i]->handle, GENERAL,
                             &(VkClearColorValue){.int32 = {i ? -300 : 200, 7, 8, 9}}, 1,
                             &many[i]->all);
        kit_transition(resolve, one[i], UNDEFINED, GENERAL);
        vkCmdResolveImage(
            resolve, many[i]->handle, GENERAL, one[i]->handle, GENERAL, 1,
            &(VkImageResolve){{COLOR, 0, 1, 1}, {0}, {COLOR, 0, 0, 1}, {0}, {16, 16, 1}});
    }
    kit_barrier(fill);
    kit_run(k, k->graphics, fill);
    kit_run(k, k->graphics, resolve);
    for (int i = 0; i < 2; i++)
        kit_report_image(k, one[i], GENERAL);
    kit_close(k);
}

static void upload(kit *k, const kit_image *image, uint32_t seed)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, seed);
    kit_run(k, k->graphics, cmd);
}

static VkDeviceMemory create_aliases(kit *k, kit_image *pair[2], VkImageCreateFlags flags)
{
    for (int i = 0; i < 2; i++)
        pair[i] = kit_image_create(
            k, &(kit_image_params){i ? "second" : "first", .flags = flags, .memory = KIT_UNBOUND});
    VkDeviceMemory memory = kit_allocate(k, pair[0]->needs, KIT_DEVICE, NULL);
    KIT_CHECK(vkBindImageMemory(k->device, pair[0]->handle, memory, 0));
    return memory;
}

static void aliases(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_image *rivals[2], *identical[2];
    VkDeviceMemory shared = create_aliases(k, rivals, 0);
    KIT_CHECK(vkBindImageMemory(k->device, rivals[1]->handle, shared, 0));
    upload(k, rivals[1], 1);
    upload(k, rivals[0], 2);
    kit_report_image(k, rivals[0], GENERAL);
    upload(k, rivals[1], 3);
    kit_report_image(k, rivals[1], GENERAL);

    /* Each of these is bound only after its alias was written. */
    shared = create_aliases(k, identical, VK_IMAGE_CREATE_ALIAS_BIT);
    upload(k, identical[0], 4);
    KIT_CHECK(vkBindImageMemory(k->device, identical[1]->handle, shared, 0));
    kit_buffer *whole = kit_buffer_create(k, &(kit_buffer_params){"whole", 8192, KIT_UNBOUND});
    kit_buffer *half = kit_buffer_create(k, &(kit_buffer_params){"half", 4096, KIT_UNBOUND});
    shared = kit_allocate(k, whole->needs, KIT_DEVICE, NULL);
    KIT_CHECK(vkBindBufferMemory(k->device, whole->handle, shared, 0));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdCopyBuffer(cmd, patterned_buffer(k, 8192, 5)->handle, whole->handle, 1,
                    &(VkBufferCopy){.size = 8192});
    kit_run(k, k->graphics, cmd);
    KIT_CHECK(vkBindBufferMemory(k->device, half->handle, shared, 4096));
    kit_report_buffer(k, half);
    kit_report_image(k, identical[1], GENERAL);
    kit_close(k);
}

/* Not a legal program: its third and fourth submits read what is no longer there. */
static void faults(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_image *rivals[2];
    VkDeviceMemory shared = create_aliases(k, rivals, 0);
    KIT_CHECK(vkBindImageMemory(k->device, rivals[1]->handle, shared, 0));
    kit_image *blank = kit_image_create(k, &(kit_image_params){"blank"});
    upload(k, rivals[0], 1);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, rivals[1], 2);
    kit_transition(cmd, blank, UNDEFINED, GENERAL);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, rivals[0], GENERAL);
    kit_report_image(k, blank, GENERAL);
    kit_close(k);
}

static void record_transfers(kit *k, VkCommandBuffer cmd, const kit_image *image,
                             const kit_buffer *buffer)
{
    uint32_t from = k->transfer.family, to = k->graphics.family;
    kit_image_barrier(cmd,
                      (VkImageMemoryBarrier){
                          .oldLayout = GENERAL, READ_ONLY, from, to, image->handle, image->all});
    kit_buffer_barrier(cmd, (VkBufferMemoryBarrier){
                                .srcQueueFamilyIndex = from, to, buffer->handle, 0, VK_WHOLE_SIZE});
}

static void owners(void)
{
    kit *k = kit_open(&(kit_params){0});
    KIT_ASSERT(k->transfer.family != k->graphics.family);
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"image", .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"buffer", 256});
    VkCommandBuffer cmd = kit_begin(k, k->transfer);
    record_upload(k, cmd, image, 1);
    vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, 77);
    kit_run(k, k->transfer, cmd);
    for (int side = 0; side < 2; side++) {
        kit_queue queue = side ? k->graphics : k->transfer;
        cmd = kit_begin(k, queue);
        record_transfers(k, cmd, image, buffer);
        kit_run(k, queue, cmd);
    }
    kit_report_image(k, image, READ_ONLY);
    kit_report_buffer(k, buffer);
    kit_close(k);
}

static void host_writes(void)
{
    kit *k = kit_open(&(kit_params){0});
    digest d = digest_create(k);
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"linear", .memory = KIT_HOST, .linear = true,
                                                .preinitialized = true});
    kit_buffer *cached = kit_buffer_create(k, &(kit_buffer_params){"cached", 1024, KIT_CACHED});
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(k->device, image->handle, &(VkImageSubresource){COLOR}, &layout);
    for (uint32_t row = 0; row < 16; row++)
        kit_pattern((char *)image->mapped + layout.offset + row * layout.rowPitch, 64, row);
    kit_flush(k, image->memory);
    kit_pattern(cached->mapped, 1024, 1);
    for (uint32_t round = 0; round < 2; round++) {
        memset((char *)cached->mapped + 100 * round, 9, 10);
        kit_flush(k, cached->memory);
        digest_run(&d, cached);
    }
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_PREINITIALIZED, GENERAL);
    kit_run(k, k->graphics, cmd);
    memset((char *)image->mapped + layout.offset, 3, 8);
    kit_report_image(k, image, GENERAL);
    digest_finish(&d);
}

/* After the first submit, three of the four buffers and the image are of no use. */
static void noise(void)
{
    enum {
        SIZE = 256 << 10
    };
    kit *k = kit_open(&(kit_params){0});
    digest d = digest_create(k);
    kit_buffer *read = patterned_buffer(k, SIZE, 1), *untouched = patterned_buffer(k, SIZE, 2);
    kit_buffer *filled = patterned_buffer(k, SIZE, 3), *tail = patterned_buffer(k, SIZE, 4);
    KIT_NAME(k, BUFFER, untouched->handle, "untouched");
    kit_image *cleared = kit_image_create(k, &(kit_image_params){"cleared", 256, 256});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, cleared, 5);
    kit_buffer *all[] = {read, untouched, filled, tail};
    for (size_t i = 0; i < VKT_COUNT(all); i++)
        digest_record(&d, cmd, all[i]);
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, filled->handle, 0, VK_WHOLE_SIZE, 1);
    vkCmdClearColorImage(cmd, cleared->handle, GENERAL, &(VkClearColorValue){0}, 1, &cleared->all);
    kit_barrier(cmd);
    vkCmdCopyBuffer(cmd, tail->handle, filled->handle, 1, &(VkBufferCopy){SIZE - 64, 0, 64});
    digest_record(&d, cmd, filled);
    digest_record(&d, cmd, read);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, cleared, GENERAL);
    digest_finish(&d);
}

const test_case content_cases[] = {
    {"images", images},
    {"depth-and-stencil", depth_and_stencil},
    {"multisampled", multisampled},
    {"multisampled-integers", multisampled_integers},
    {"aliases", aliases},
    {"faults", faults},
    {"owners", owners},
    {"host-writes", host_writes},
    {"noise", noise},
    {NULL},
};
