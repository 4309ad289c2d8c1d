#include "tests/programs/cases.h"

#include "digest.comp.inc"
#include "fill.frag.inc"
#include "rectangle.vert.inc"
#include "swap.frag.inc"
#include "texture.comp.inc"
#include "uniform.comp.inc"

const kit_shader digest_shader = {digest_comp, sizeof digest_comp},
                 uniform_shader = {uniform_comp, sizeof uniform_comp},
                 texture_shader = {texture_comp, sizeof texture_comp},
                 rectangle_shader = {rectangle_vert, sizeof rectangle_vert},
                 fill_shader = {fill_frag, sizeof fill_frag},
                 swap_shader = {swap_frag, sizeof swap_frag};

digest digest_create(kit *k)
{
    digest d = {k,
                kit_pipeline_create(k, &(kit_pipeline_params){digest_shader, .binding_count = 2,
                                                              .bindings = {STORAGE, STORAGE}}),
                kit_buffer_create(k, &(kit_buffer_params){"digest", 256, .concurrent = true})};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, d.sum->handle, 0, VK_WHOLE_SIZE, 1);
    kit_run(k, k->graphics, cmd);
    return d;
}

void dispatch(VkCommandBuffer cmd)
{
    kit_barrier(cmd);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_barrier(cmd);
}

void digest_record(const digest *d, VkCommandBuffer cmd, const kit_buffer *source)
{
    kit_bind(cmd, d->pipeline, kit_set(d->k, d->pipeline, (kit_descriptor[]){{source}, {d->sum}}));
    dispatch(cmd);
}

void digest_run(const digest *d, const kit_buffer *source)
{
    VkCommandBuffer cmd = kit_begin(d->k, d->k->graphics);
    digest_record(d, cmd, source);
    kit_run(d->k, d->k->graphics, cmd);
}

void digest_finish(const digest *d)
{
    kit_report_buffer(d->k, d->sum);
    kit_close(d->k);
}

kit_buffer *patterned_buffer(kit *k, VkDeviceSize size, uint32_t seed)
{
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){"pattern", size, KIT_HOST,
                                                  VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                                      VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT});
    kit_pattern(buffer->mapped, size, seed);
    return buffer;
}

void write_buffers(kit *k, VkDescriptorSet set, uint32_t first_binding, uint32_t count,
                   const kit_buffer *const *buffers)
{
    for (uint32_t i = 0; i < count; i++) {
        VkDescriptorBufferInfo info = {buffers[i]->handle, 0, VK_WHOLE_SIZE};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      .dstSet = set,
                                      .dstBinding = first_binding + i,
                                      .descriptorCount = 1,
                                      .descriptorType = STORAGE,
                                      .pBufferInfo = &info};
        vkUpdateDescriptorSets(k->device, 1, &write, 0, NULL);
    }
}

void record_upload(kit *k, VkCommandBuffer cmd, const kit_image *image, uint32_t seed)
{
    kit_buffer *texels = patterned_buffer(k, 4 * image->extent.width * image->extent.height, seed);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = image->extent};
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(cmd, texels->handle, image->handle, GENERAL, 1, &region);
}

kit_image *color_target(kit *k, VkCommandBuffer cmd)
{
    kit_image *target = kit_image_create(
        k, &(kit_image_params){"target", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    kit_transition(cmd, target, UNDEFINED, ATTACHED);
    return target;
}

VkRenderPass simple_render_pass(kit *k)
{
    VkAttachmentDescription color = {.format = RGBA,
                                     .samples = VK_SAMPLE_COUNT_1_BIT,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .initialLayout = ATTACHED,
                                     .finalLayout = ATTACHED};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){0, ATTACHED}};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                                   .pAttachments = &color, .subpassCount = 1,
                                   .pSubpasses = &subpass};
    VkRenderPass pass;
    KIT_CHECK(vkCreateRenderPass(k->device, &info, NULL, &pass));
    KIT_OWN(k, RENDER_PASS, pass);
    return pass;
}

VkFramebuffer create_framebuffer(kit *k, VkRenderPass pass, const VkImageView *views,
                                 uint32_t count)
{
    VkFramebufferCreateInfo info = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, pass, count, views, 16, 16, 1};
    VkFramebuffer framebuffer;
    KIT_CHECK(vkCreateFramebuffer(k->device, &info, NULL, &framebuffer));
    KIT_OWN(k, FRAMEBUFFER, framebuffer);
    return framebuffer;
}

void begin_render_pass(VkCommandBuffer cmd, VkRenderPass pass, VkFramebuffer framebuffer,
                       VkSubpassContents contents)
{
    /* As a depth and stencil value, this is 1 and 0. */
    const VkClearValue red = {.color.float32 = {1, 0, 0, 1}};
    VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                  .renderPass = pass,
                                  .framebuffer = framebuffer,
                                  .renderArea.extent = {16, 16},
                                  .clearValueCount = 2,
                                  .pClearValues = (VkClearValue[]){red, red}};
    vkCmdBeginRenderPass(cmd, &info, contents);
}

kit_pipeline *rectangle_pipeline(kit *k, kit_pipeline_params params)
{
    params.vertex = rectangle_shader;
    params.fragment = params.fragment.code ? params.fragment : fill_shader;
    params.color_format = RGBA;
    return kit_pipeline_create(k, &params);
}

void push_rectangle(VkCommandBuffer cmd, const kit_pipeline *pipeline, uint32_t number)
{
    uint32_t column = number * 3 % 8, row = number * 5 % 7;
    float left = column / 8.0f - 1, top = row / 8.0f - 1;
    const struct {
        float edges[4], color[4], depth;
    } constants = {{left, top, left + 1, top + 1},
                   {number % 6 * 0.2f, column % 6 * 0.2f, row % 6 * 0.2f, 1},
                   (number * 7 % 10 + 1) / 16.0f};
    kit_push(cmd, pipeline, &constants, sizeof constants);
}

void draw_rectangle(VkCommandBuffer cmd, const kit_pipeline *pipeline, uint32_t number)
{
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline->handle);
    push_rectangle(cmd, pipeline, number);
    vkCmdDraw(cmd, 6, 1, 0, 0);
}
