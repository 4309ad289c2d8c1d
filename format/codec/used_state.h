/* Which members a call really uses: the conditions behind codegen/tables/ignored.py. */
#pragma once

#include "format/codec/encoder.h"

enum vkt_used_state {
    VKT_USES_STAGES = 1 << 0,
    VKT_USES_VERTEX_INPUT = 1 << 1,
    VKT_USES_INPUT_ASSEMBLY = 1 << 2,
    VKT_USES_TESSELLATION = 1 << 3,
    VKT_USES_VIEWPORT_STATE = 1 << 4,
    VKT_USES_VIEWPORTS = 1 << 5,
    VKT_USES_SCISSORS = 1 << 6,
    VKT_USES_RASTERIZATION = 1 << 7,
    VKT_USES_MULTISAMPLE = 1 << 8,
    VKT_USES_SAMPLE_MASK = 1 << 9,
    VKT_USES_SAMPLE_LOCATIONS = 1 << 10,
    VKT_USES_DEPTH_STENCIL = 1 << 11,
    VKT_USES_COLOR_BLEND = 1 << 12,
    VKT_USES_BLEND_ATTACHMENTS = 1 << 13,
    VKT_USES_COLOR_WRITES = 1 << 14,
    VKT_USES_COLOR_FORMATS = 1 << 15,
    VKT_USES_DISCARD_RECTANGLES = 1 << 16,
    VKT_USES_INHERITANCE = 1 << 17,
    VKT_USES_INHERITED_PASS = 1 << 18,
    VKT_USES_SAMPLER = 1 << 19,
    VKT_USES_IMAGE_VIEW = 1 << 20,
};

uint32_t vkt_pipeline_used_state(const vkt_encoder *encoder,
                                 const VkGraphicsPipelineCreateInfo *info);
uint32_t vkt_begin_used_state(const vkt_encoder *encoder, VkCommandBuffer buffer,
                              const VkCommandBufferBeginInfo *info);
/* `flags`, or the wider ones in `chain` that take their place. */
uint64_t vkt_pipeline_flags(VkPipelineCreateFlags flags, const void *chain);
bool vkt_pipeline_is_derivative(VkPipelineCreateFlags flags, const void *chain);

static inline bool vkt_descriptor_has_sampler(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

static inline bool vkt_descriptor_has_image_info(VkDescriptorType type)
{
    return (uint32_t)type <= VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ||
           type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
}

static inline bool vkt_descriptor_has_texel_view(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

static inline bool vkt_descriptor_has_buffer_info(VkDescriptorType type)
{
    return type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER &&
           type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

static inline uint32_t vkt_descriptor_unused_state(VkDescriptorType type)
{
    return (vkt_descriptor_has_sampler(type) ? 0 : VKT_USES_SAMPLER) |
           (type == VK_DESCRIPTOR_TYPE_SAMPLER ? VKT_USES_IMAGE_VIEW : 0);
}
