#include "replay/restore/samples.h"

#include "model/calls/texel.h"

#include <math.h>
#include <string.h>

#include "restore_samples.frag.inc"
#include "restore_samples.vert.inc"

/* By the location of the shader's output for them. */
static const VkFormat VALUE_FORMATS[] = {
    VK_FORMAT_R32G32B32A32_SFLOAT,
    VK_FORMAT_R32G32B32A32_UINT,
    VK_FORMAT_R32G32B32A32_SINT,
};

static float to_linear(float encoded)
{
    return encoded <= 0.04045f ? encoded / 12.92f : powf((encoded + 0.055f) / 1.055f, 2.4f);
}

void *vkt_sample_values(const vkt_pixels *pixels, uint32_t sample, VkFormat *format)
{
    size_t count = (size_t)pixels->width * pixels->height;
    const vkt_pixel_value *from = pixels->values + sample * count * pixels->channels;
    vkt_pixel_value *values = vkt_alloc(count, VKT_SAMPLE_TEXEL_SIZE);
    for (size_t i = 0; i < count; i++) {
        vkt_pixel_value *texel =
            memcpy(values + 4 * i, from + i * pixels->channels, pixels->channels * sizeof *values);
        for (size_t channel = 0; pixels->srgb && channel < 3; channel++)
            texel[channel].real = to_linear(texel[channel].real);
    }
    *format = VALUE_FORMATS[pixels->type == VKT_PIXEL_UINT   ? 1
                            : pixels->type == VKT_PIXEL_SINT ? 2
                                                             : 0];
    return values;
}

/* As in restore_samples.frag. */
typedef struct box_constants {
    int32_t x, y, width;
    uint32_t sample, stencil_bits;
} box_constants;

typedef struct drawing {
    const vkt_live_image *image;
    const vkt_args_vktImageContents *note;
    const vkt_dispatch *vk;
    VkDevice device;
    vkt_error *error;
    uint32_t color_count; /* only the last is attached; 0 for depth and stencil */
    VkImageView view;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    VkPipelineLayout pipeline_layout;
    VkShaderModule vertex, fragment;
    VkPipeline pipeline;
} drawing;

#define MAKE(draw, command, ...)                                                                   \
    VKT_SCRATCH_CALL((draw)->image->device, (draw)->error, command, __VA_ARGS__)

static VkRect2D area_of(const drawing *draw)
{
    const vkt_args_vktImageContents *note = draw->note;
    return (VkRect2D){{note->offset.x, note->offset.y}, {note->extent.width, note->extent.height}};
}

static bool create_target(drawing *draw)
{
    const VkImageCreateInfo *image = &draw->image->info;
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = draw->image->handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = image->format,
        .subresourceRange = {vkt_texel_aspects(image->format), 0, 1,
                             draw->note->subresource.arrayLayer, 1},
    };
    VkAttachmentDescription attachment = {.format = image->format,
                                          .samples = image->samples,
                                          .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkAttachmentReference slots[] = {
        {VK_ATTACHMENT_UNUSED}, {VK_ATTACHMENT_UNUSED}, {0, VK_IMAGE_LAYOUT_GENERAL}};
    VkSubpassDescription subpass = {
        .colorAttachmentCount = draw->color_count,
        .pColorAttachments = slots + VKT_COUNT(slots) - draw->color_count,
        .pDepthStencilAttachment = draw->color_count ? NULL : &slots[VKT_COUNT(slots) - 1],
    };
    VkRenderPassCreateInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                                   &attachment, 1, &subpass};
    bool ok = MAKE(draw, vkCreateImageView, &view, NULL, &draw->view);
    ok = ok && MAKE(draw, vkCreateRenderPass, &pass, NULL, &draw->pass);
    VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                           .renderPass = draw->pass,
                                           1,
                                           &draw->view,
                                           image->extent.width,
                                           image->extent.height,
                                           1};
    ok = ok && MAKE(draw, vkCreateFramebuffer, &framebuffer, NULL, &draw->framebuffer);
    return ok;
}

static bool create_set(drawing *draw, const vkt_staging *staging)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_FRAGMENT_BIT};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                              .bindingCount = 1, &binding};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                       1, &(VkDescriptorPoolSize){type, 1}};
    bool ok = MAKE(draw, vkCreateDescriptorSetLayout, &layout, NULL, &draw->set_layout);
    ok = ok && MAKE(draw, vkCreateDescriptorPool, &pool, NULL, &draw->pool);
    VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                       draw->pool, 1, &draw->set_layout};
    ok = ok && MAKE(draw, vkAllocateDescriptorSets, &set, &draw->set);
    VkDescriptorBufferInfo values = {staging->buffer.handle, 0, draw->note->dataSize};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = draw->set,
                                  .descriptorCount = 1, type, .pBufferInfo = &values};
    if (ok)
        draw->vk->vkUpdateDescriptorSets(draw->device, 1, &write, 0, NULL);
    return ok;
}

static bool create_shaders(drawing *draw)
{
    VkPushConstantRange constants = {VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof(box_constants)};
    VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1, &draw->set_layout, 1, &constants};
    VkShaderModuleCreateInfo vertex = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                       .codeSize = sizeof restore_samples_vert,
                                       restore_samples_vert};
    VkShaderModuleCreateInfo fragment = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                         .codeSize = sizeof restore_samples_frag,
                                         restore_samples_frag};
    bool ok = MAKE(draw, vkCreatePipelineLayout, &layout, NULL, &draw->pipeline_layout);
    ok = ok && MAKE(draw, vkCreateShaderModule, &vertex, NULL, &draw->vertex);
    ok = ok && MAKE(draw, vkCreateShaderModule, &fragment, NULL, &draw->fragment);
    return ok;
}

static bool create_pipeline(drawing *draw)
{
    VkImageAspectFlags aspect = draw->note->subresource.aspectMask;
    VkRect2D area = area_of(draw);
    VkExtent3D extent = draw->image->info.extent;
    VkViewport viewport = {0, 0, (float)extent.width, (float)extent.height, 0, 1};
    VkPipelineShaderStageCreateInfo stages[] = {
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_VERTEX_BIT,
         draw->vertex, "main"},
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_FRAGMENT_BIT,
         draw->fragment, "main"},
    };
    VkStencilOpState replace = {.passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS};
    VkPipelineColorBlendAttachmentState all = {.colorWriteMask = 0xF}, blends[] = {all, all, all};
    VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK,
                                VK_DYNAMIC_STATE_STENCIL_REFERENCE};
#define STATE(name, type, ...)                                                                     \
    &(VkPipeline##name##StateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_##type##_STATE_CREATE_INFO,    \
                                         __VA_ARGS__}
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = VKT_COUNT(stages),
        .pStages = stages,
        .pVertexInputState = STATE(VertexInput, VERTEX_INPUT, NULL),
        .pInputAssemblyState =
            STATE(InputAssembly, INPUT_ASSEMBLY, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
        .pViewportState = STATE(Viewport, VIEWPORT, .viewportCount = 1, &viewport, 1, &area),
        .pRasterizationState = STATE(Rasterization, RASTERIZATION, .lineWidth = 1),
        .pMultisampleState =
            STATE(Multisample, MULTISAMPLE, .rasterizationSamples = draw->image->info.samples),
        .pDepthStencilState = STATE(DepthStencil, DEPTH_STENCIL,
                                    .depthTestEnable = aspect == VK_IMAGE_ASPECT_DEPTH_BIT,
                                    .depthWriteEnable = aspect == VK_IMAGE_ASPECT_DEPTH_BIT,
                                    .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                    .stencilTestEnable = aspect == VK_IMAGE_ASPECT_STENCIL_BIT,
                                    .front = replace, .back = replace),
        .pColorBlendState =
            STATE(ColorBlend, COLOR_BLEND, .attachmentCount = draw->color_count, blends),
        .pDynamicState = STATE(Dynamic, DYNAMIC, .dynamicStateCount = VKT_COUNT(dynamic), dynamic),
        .layout = draw->pipeline_layout,
        .renderPass = draw->pass,
    };
#undef STATE
    return MAKE(draw, vkCreateGraphicsPipelines, VK_NULL_HANDLE, 1, &info, NULL, &draw->pipeline);
}

/* Stencil cannot be written by a shader, so it is zeroed and then set one bit at a time. */
static void draw_texels(const drawing *draw, VkCommandBuffer commands, uint32_t stencil_bit)
{
    const vkt_args_vktImageContents *note = draw->note;
    box_constants box = {note->offset.x, note->offset.y, (int32_t)note->extent.width, note->sample,
                         stencil_bit};
    draw->vk->vkCmdSetStencilWriteMask(commands, VK_STENCIL_FACE_FRONT_AND_BACK,
                                       stencil_bit ? stencil_bit : UINT8_MAX);
    draw->vk->vkCmdSetStencilReference(commands, VK_STENCIL_FACE_FRONT_AND_BACK, stencil_bit);
    draw->vk->vkCmdPushConstants(commands, draw->pipeline_layout, VK_SHADER_STAGE_FRAGMENT_BIT, 0,
                                 sizeof box, &box);
    draw->vk->vkCmdDraw(commands, 3, 1, 0, 0);
}

static void record_drawing(void *context, const vkt_live_commands *commands)
{
    const drawing *draw = context;
    const vkt_dispatch *vk = draw->vk;
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, draw->pass,
                                   draw->framebuffer, area_of(draw)};
    vk->vkCmdBeginRenderPass(commands->handle, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vk->vkCmdBindPipeline(commands->handle, VK_PIPELINE_BIND_POINT_GRAPHICS, draw->pipeline);
    vk->vkCmdBindDescriptorSets(commands->handle, VK_PIPELINE_BIND_POINT_GRAPHICS,
                                draw->pipeline_layout, 0, 1, &draw->set, 0, NULL);
    draw_texels(draw, commands->handle, 0);
    if (draw->note->subresource.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT)
        for (uint32_t bit = 1; bit <= UINT8_MAX; bit <<= 1)
            draw_texels(draw, commands->handle, bit);
    vk->vkCmdEndRenderPass(commands->handle);
}

static void destroy(const drawing *draw)
{
    const vkt_dispatch *vk = draw->vk;
    vk->vkDestroyPipeline(draw->device, draw->pipeline, NULL);
    vk->vkDestroyShaderModule(draw->device, draw->fragment, NULL);
    vk->vkDestroyShaderModule(draw->device, draw->vertex, NULL);
    vk->vkDestroyPipelineLayout(draw->device, draw->pipeline_layout, NULL);
    vk->vkDestroyDescriptorPool(draw->device, draw->pool, NULL);
    vk->vkDestroyDescriptorSetLayout(draw->device, draw->set_layout, NULL);
    vk->vkDestroyFramebuffer(draw->device, draw->framebuffer, NULL);
    vk->vkDestroyRenderPass(draw->device, draw->pass, NULL);
    vk->vkDestroyImageView(draw->device, draw->view, NULL);
}

bool vkt_samples_restore(vkt_replay *replay, const vkt_live_image *image,
                         const vkt_args_vktImageContents *note, const vkt_staging *staging)
{
    drawing draw = {image, note, &image->device->vk, image->device->handle,
                    vkt_replay_error(replay)};
    if (note->subresource.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT)
        draw.color_count = note->format == VALUE_FORMATS[2]   ? 3
                           : note->format == VALUE_FORMATS[1] ? 2
                                                              : 1;
    bool ok = create_target(&draw) && create_set(&draw, staging) && create_shaders(&draw) &&
              create_pipeline(&draw) &&
              vkt_replay_run_commands(replay, image->device->queue, record_drawing, &draw);
    destroy(&draw);
    return ok;
}
