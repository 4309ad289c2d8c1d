/* Images whose contents are known at every call. test_readback.py says what each holds. */
#include "tests/kit/kit.h"

#include "cover.vert.inc"
#include "white.frag.inc"

#define COLOR_ATTACHMENT VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define UNDEFINED VK_IMAGE_LAYOUT_UNDEFINED

static void clear(VkCommandBuffer cmd, const kit_image *image, VkImageLayout layout, float red)
{
    vkCmdClearColorImage(cmd, image->handle, layout, &(VkClearColorValue){{red, 0, 0, 1}}, 1,
                         &image->all);
}

static kit_pipeline *white_pipeline(kit *k, kit_pipeline_params params)
{
    params.vertex = KIT_SHADER(cover_vert);
    params.fragment = KIT_SHADER(white_frag);
    return kit_pipeline_create(k, &params);
}

static void draw(VkCommandBuffer cmd, const kit_pipeline *pipeline, const kit_image *target)
{
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    kit_viewport(cmd, target);
    vkCmdDraw(cmd, 3, 1, 0, 0);
}

static VkRenderPassBeginInfo pass_to_shader_read(kit *k, const kit_image *image)
{
    VkAttachmentDescription attachment = {
        .format = image->format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .finalLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    };
    VkAttachmentReference color = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1, .pColorAttachments = &color};
    VkRenderPassCreateInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                                   .pAttachments = &attachment, .subpassCount = 1,
                                   .pSubpasses = &subpass};
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderArea.extent = {16, 16}};
    KIT_CHECK(vkCreateRenderPass(k->device, &pass, NULL, &begin.renderPass));
    KIT_OWN(k, RENDER_PASS, begin.renderPass);
    VkImageView view = kit_view(k, image, NULL);
    VkFramebufferCreateInfo framebuffer = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, begin.renderPass, 1, &view, 16, 16, 1};
    KIT_CHECK(vkCreateFramebuffer(k->device, &framebuffer, NULL, &begin.framebuffer));
    KIT_OWN(k, FRAMEBUFFER, begin.framebuffer);
    return begin;
}

/* One command buffer: red 0.2, a render pass that draws white, a secondary with red 0.4 and then
 * 0.6, and red 0.8. */
static void paint_in_steps(kit *k)
{
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"steps", .usage = COLOR_ATTACHMENT | VK_IMAGE_USAGE_SAMPLED_BIT});
    VkRenderPassBeginInfo pass = pass_to_shader_read(k, image);
    kit_pipeline *pipeline = white_pipeline(
        k, (kit_pipeline_params){.color_format = image->format, .render_pass = pass.renderPass});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    clear(cmd, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 0.2F);
    kit_barrier(cmd);

    /* It is recorded in the middle of its primary, so their call numbers interleave. */
    VkCommandBuffer secondary =
        kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo none = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    KIT_CHECK(vkBeginCommandBuffer(
        secondary, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                               .pInheritanceInfo = &none}));
    kit_transition(secondary, image, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, GENERAL);
    clear(secondary, image, GENERAL, 0.4F);
    kit_barrier(secondary);
    clear(secondary, image, GENERAL, 0.6F);
    KIT_CHECK(vkEndCommandBuffer(secondary));

    kit_label_begin(k, cmd, "white");
    vkCmdBeginRenderPass(cmd, &pass, VK_SUBPASS_CONTENTS_INLINE);
    draw(cmd, pipeline, image);
    vkCmdEndRenderPass(cmd);
    kit_label_end(k, cmd);
    vkCmdExecuteCommands(cmd, 1, &secondary);
    kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    clear(cmd, image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 0.8F);
    kit_run(k, k->graphics, cmd);
}

static void copy_in(VkCommandBuffer cmd, const kit_buffer *data, const kit_image *image,
                    VkImageSubresourceLayers part, VkExtent3D extent)
{
    VkBufferImageCopy copy = {.imageSubresource = part, .imageExtent = extent};
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(cmd, data->handle, image->handle, GENERAL, 1, &copy);
}

/* Each texel holds its index. "again" holds its index plus 100 after the second submit. */
static void fill_with_indices(kit *k)
{
    const VkFormat format = VK_FORMAT_R32_UINT;
    const VkImageSubresourceLayers first = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    kit_buffer *data = kit_buffer_create(k, &(kit_buffer_params){"indices", 256, KIT_HOST});
    kit_image *volume =
        kit_image_create(k, &(kit_image_params){"volume", 4, 2, format, .depth = 3});
    kit_image *array =
        kit_image_create(k, &(kit_image_params){"array", 10, 6, format, .mips = 3, .layers = 4});
    kit_image *again = kit_image_create(k, &(kit_image_params){"again", 2, 2, format});
    kit_image_create(k, &(kit_image_params){"untouched"});
    VkCommandBuffer cmd = kit_begin(k, k->graphics), repeated = kit_begin(k, k->graphics);
    copy_in(cmd, data, volume, first, volume->extent);
    copy_in(cmd, data, array, (VkImageSubresourceLayers){first.aspectMask, 1, 2, 1},
            (VkExtent3D){5, 3, 1});
    copy_in(repeated, data, again, first, again->extent);
    KIT_CHECK(vkEndCommandBuffer(repeated));
    for (uint32_t round = 0; round < 2; round++) {
        for (uint32_t i = 0; i < 64; i++)
            ((uint32_t *)data->mapped)[i] = i + 100 * round;
        if (!round)
            kit_run(k, k->graphics, cmd);
        kit_submit(k->graphics, &(kit_submit_params){repeated});
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    }
}

static void clear_depths(kit *k)
{
    static const kit_image_params depths[] = {
        {"d16", .format = VK_FORMAT_D16_UNORM},
        {"d32", .format = VK_FORMAT_D32_SFLOAT},
        {"d32s8", .format = VK_FORMAT_D32_SFLOAT_S8_UINT},
    };
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (size_t i = 0; i < VKT_COUNT(depths); i++) {
        kit_image *image = kit_image_create(k, &depths[i]);
        kit_transition(cmd, image, UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        vkCmdClearDepthStencilImage(cmd, image->handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                    &(VkClearDepthStencilValue){0.75F, 42}, 1, &image->all);
    }
    kit_run(k, k->graphics, cmd);
}

static void only_sample_2(VkGraphicsPipelineCreateInfo *info)
{
    static const VkSampleMask mask = 1 << 2;
    ((VkPipelineMultisampleStateCreateInfo *)info->pMultisampleState)->pSampleMask = &mask;
}

/* Sample 2 is white at depth 0.25; the others are as they were cleared. */
static void draw_one_sample(kit *k)
{
    kit_image *color = kit_image_create(
        k, &(kit_image_params){"samples", .format = VK_FORMAT_R8G8B8A8_SRGB,
                               .usage = COLOR_ATTACHMENT, .samples = VK_SAMPLE_COUNT_4_BIT});
    kit_image *depth = kit_image_create(
        k, &(kit_image_params){"depth samples", .format = VK_FORMAT_D32_SFLOAT,
                               .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
                               .samples = VK_SAMPLE_COUNT_4_BIT});
    kit_pipeline *pipeline =
        white_pipeline(k, (kit_pipeline_params){.color_format = color->format,
                                                .depth_format = depth->format,
                                                .samples = VK_SAMPLE_COUNT_4_BIT,
                                                .adjust = only_sample_2});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, color, UNDEFINED, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    kit_transition(cmd, depth, UNDEFINED, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    kit_begin_rendering(k, cmd, color, depth);
    draw(cmd, pipeline, color);
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);
}

int main(void)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = true});
    paint_in_steps(k);
    fill_with_indices(k);
    clear_depths(k);
    draw_one_sample(k);
    kit_close(k);
    return 0;
}
