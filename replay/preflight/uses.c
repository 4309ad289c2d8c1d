#include "replay/preflight/uses.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool vkt_has_stem(const char *name, const char *stem)
{
    size_t length = strlen(stem);
    if (strncmp(name, stem, length) != 0)
        return false;
    const char *tag = name + length + (name[length] == '_');
    return !*tag || !strcmp(tag, "KHR") || !strcmp(tag, "EXT");
}

bool vkt_starts_with_any(const char *name, const char *const *prefixes)
{
    while (*prefixes && strncmp(name, *prefixes, strlen(*prefixes)) != 0)
        prefixes++;
    return *prefixes;
}

bool vkt_spells_dynamic_state(const char *camel, const char *state)
{
    static const char prefix[] = "VK_DYNAMIC_STATE_";
    if (strncmp(state, prefix, strlen(prefix)) != 0)
        return false;
    for (state += strlen(prefix); *camel; camel++, state++) {
        state += *state == '_';
        if (toupper((unsigned char)*camel) != *state)
            return false;
    }
    return vkt_has_stem(state, "");
}

double vkt_magnitude_at(const vkt_type *type, const void *address)
{
    return type->kind == VKT_KIND_FLOAT ? fabsf(*(const float *)address)
                                        : (double)vkt_value_load(type, address);
}

const vkt_feature_use vkt_feature_uses[] = {
    /* Stages. */
    {"VK_SHADER_STAGE_GEOMETRY_BIT", "geometryShader"},
    {"VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT", "tessellationShader"},
    {"VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT", "tessellationShader"},
    {"VK_SHADER_STAGE_MESH_BIT", "meshShader"},
    {"VK_SHADER_STAGE_TASK_BIT", "taskShader"},
    {"VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT", "geometryShader"},
    {"VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT", "geometryShader"},
    {"VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT", "tessellationShader"},
    {"VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT", "tessellationShader"},
    {"VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT", "tessellationShader"},
    {"VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT", "tessellationShader"},
    {"VK_PIPELINE_STAGE_2_MESH_SHADER_BIT", "meshShader"},
    {"VK_PIPELINE_STAGE_2_TASK_SHADER_BIT", "taskShader"},
    {"VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT", "conditionalRendering"},
    {"VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT", "conditionalRendering"},
    {"VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT", "transformFeedback"},
    {"VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT", "transformFeedback"},
    {"VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT", "transformFeedback"},
    {"VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT", "transformFeedback"},
    {"VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT", "attachmentFragmentShadingRate"},
    {"VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT", "attachmentFragmentShadingRate"},
    {"VK_PIPELINE_SHADER_STAGE_CREATE_ALLOW_VARYING_SUBGROUP_SIZE_BIT", "subgroupSizeControl"},
    {"VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT", "computeFullSubgroups"},
    {"VkPipelineShaderStageRequiredSubgroupSizeCreateInfo", "subgroupSizeControl"},
    {"VkGraphicsPipelineLibraryCreateInfo", "graphicsPipelineLibrary"},
    /* Primitives and rasterization. */
    {"VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY", "geometryShader"},
    {"VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY", "geometryShader"},
    {"VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY", "geometryShader"},
    {"VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY", "geometryShader"},
    {"VK_PRIMITIVE_TOPOLOGY_PATCH_LIST", "tessellationShader"},
    {"VK_INDEX_TYPE_UINT8", "indexTypeUint8"},
    {"VK_POLYGON_MODE_LINE", "fillModeNonSolid"},
    {"VK_POLYGON_MODE_POINT", "fillModeNonSolid"},
    {"VK_LINE_RASTERIZATION_MODE_RECTANGULAR", "rectangularLines"},
    {"VK_LINE_RASTERIZATION_MODE_BRESENHAM", "bresenhamLines"},
    {"VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH", "smoothLines"},
    {"VK_PROVOKING_VERTEX_MODE_LAST_VERTEX", "provokingVertexLast"},
    {"VK_BLEND_FACTOR_SRC1_COLOR", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_SRC1_ALPHA", "dualSrcBlend"},
    {"VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA", "dualSrcBlend"},
    {"VK_DYNAMIC_STATE_VERTEX_INPUT", "vertexInputDynamicState"},
    {"VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE", "colorWriteEnable"},
    {"VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE", "attachmentFeedbackLoopDynamicState"},
    {"VkPipelineColorWriteCreateInfo", "colorWriteEnable"},
    {"VkPipelineRobustnessCreateInfo", "pipelineRobustness"},
    {"vkCmdSetDepthBias2", "depthBiasControl"},
    {"VkDepthBiasRepresentationInfo", "depthBiasControl"},
    {"VkPipelineRasterizationDepthClipStateCreateInfo", "depthClipEnable"},
    /* Samplers and descriptors. */
    {"VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT", "nonSeamlessCubeMap"},
    {"VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE", "samplerMirrorClampToEdge"},
    {"VK_SAMPLER_REDUCTION_MODE_MIN", "samplerFilterMinmax"},
    {"VK_SAMPLER_REDUCTION_MODE_MAX", "samplerFilterMinmax"},
    {"VK_BORDER_COLOR_FLOAT_CUSTOM", "customBorderColors"},
    {"VK_BORDER_COLOR_INT_CUSTOM", "customBorderColors"},
    {"VkSamplerBorderColorComponentMappingCreateInfo", "borderColorSwizzle"},
    {"vkCreateSamplerYcbcrConversion", "samplerYcbcrConversion"},
    {"VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK", "inlineUniformBlock"},
    {"VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT", "descriptorBindingPartiallyBound"},
    {"VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT",
     "descriptorBindingVariableDescriptorCount"},
    {"VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT",
     "descriptorBindingUpdateUnusedWhilePending"},
    /* Passes and layouts. */
    {"VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT", "imagelessFramebuffer"},
    {"VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL", "separateDepthStencilLayouts"},
    {"VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL", "separateDepthStencilLayouts"},
    {"VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL", "separateDepthStencilLayouts"},
    {"VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL", "separateDepthStencilLayouts"},
    {"VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL", "attachmentFeedbackLoopLayout"},
    {"VK_IMAGE_LAYOUT_ZERO_INITIALIZED", "zeroInitializeDeviceMemory"},
    {"VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT", "zeroInitializeDeviceMemory"},
    {"vkCmdBeginRendering", "dynamicRendering"},
    {"vkCmdBeginCustomResolve", "customResolve"},
    {"VkPipelineFragmentShadingRateStateCreateInfo", "pipelineFragmentShadingRate"},
    {"VkFragmentShadingRateAttachmentInfo", "attachmentFragmentShadingRate"},
    {"VkRenderingFragmentShadingRateAttachmentInfo", "attachmentFragmentShadingRate"},
    /* Queries, synchronization and memory. */
    {"VK_QUERY_TYPE_PIPELINE_STATISTICS", "pipelineStatisticsQuery"},
    {"VK_QUERY_CONTROL_PRECISE_BIT", "occlusionQueryPrecise"},
    {"vkResetQueryPool", "hostQueryReset"},
    {"VK_SEMAPHORE_TYPE_TIMELINE", "timelineSemaphore"},
    {"vkQueueSubmit2", "synchronization2"},
    {"VkDependencyInfo", "synchronization2"},
    {"vkGetBufferDeviceAddress", "bufferDeviceAddress"},
    {"VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT", "bufferDeviceAddress"},
    {"VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT", "bufferDeviceAddress"},
    {"VK_COMMAND_POOL_CREATE_PROTECTED_BIT", "protectedMemory"},
    {"VK_QUERY_TYPE_PRIMITIVES_GENERATED", "primitivesGeneratedQuery"},
    /* Ray tracing. */
    {"vkCreateAccelerationStructure", "accelerationStructure"},
    {"vkCreateRayTracingPipelines", "rayTracingPipeline"},
    {"vkCmdTraceRaysIndirect", "rayTracingPipelineTraceRaysIndirect"},
    {"vkCmdTraceRaysIndirect2", "rayTracingPipelineTraceRaysIndirect2"},
    {"VK_IMAGE_USAGE_HOST_TRANSFER_BIT", "hostImageCopy"},
    /* Draws. */
    {"vkCmdBindIndexBuffer2", "maintenance5"},
    {"vkCmdBindDescriptorSets2", "maintenance6"},
    {"vkCmdPushConstants2", "maintenance6"},
    {"vkCmdBeginConditionalRendering", "conditionalRendering"},
    {"vkCmdBeginTransformFeedback", "transformFeedback"},
    {"vkCmdDrawMulti", "multiDraw"},
    {"vkCmdDrawMultiIndexed", "multiDraw"},
    {"vkCmdDrawIndirectCount", "drawIndirectCount"},
    {"vkCmdDrawIndexedIndirectCount", "drawIndirectCount"},
    {0},
};

const vkt_member_use vkt_member_uses[] = {
    {"", "depthClampEnable", VKT_IF_SET, "depthClamp"},
    {"", "depthBiasClamp", VKT_IF_SET, "depthBiasClamp"},
    {"", "depthBoundsTestEnable", VKT_IF_SET, "depthBounds"},
    {"", "negativeOneToOne", VKT_IF_SET, "depthClipControl"},
    {"", "lineWidth", VKT_IF_ABOVE_ONE, "wideLines"},
    {"", "stippledLineEnable", VKT_IF_SET, "stippledBresenhamLines"},
    {"", "stippledLineEnable", VKT_IF_SET, "stippledRectangularLines"},
    {"", "stippledLineEnable", VKT_IF_SET, "stippledSmoothLines"},
    {"", "logicOpEnable", VKT_IF_SET, "logicOp"},
    {"", "alphaToOneEnable", VKT_IF_SET, "alphaToOne"},
    {"", "sampleShadingEnable", VKT_IF_SET, "sampleRateShading"},
    {"", "anisotropyEnable", VKT_IF_SET, "samplerAnisotropy"},
    {"", "viewportCount", VKT_IF_ABOVE_ONE, "multiViewport"},
    {"", "scissorCount", VKT_IF_ABOVE_ONE, "multiViewport"},
    {"", "firstViewport", VKT_IF_SET, "multiViewport"},
    {"", "firstScissor", VKT_IF_SET, "multiViewport"},
    {"", "feedbackLoopEnable", VKT_IF_SET, "unifiedImageLayouts"},
    {"", "viewMask", VKT_IF_SET, "multiview"},
    {"", "pViewMasks", VKT_IF_SET, "multiview"},
    {"", "rasterizationStream", VKT_IF_SET, "geometryStreams"},
    {"", "divisor", VKT_IF_ABOVE_ONE, "vertexAttributeInstanceRateDivisor"},
    {"", "divisor", VKT_IF_ZERO, "vertexAttributeInstanceRateZeroDivisor"},
    {"Indirect", "drawCount", VKT_IF_ABOVE_ONE, "multiDrawIndirect"},
    {"Inheritance", "occlusionQueryEnable", VKT_IF_SET, "inheritedQueries"},
    {"Inheritance", "conditionalRenderingEnable", VKT_IF_SET, "inheritedConditionalRendering"},
    {"CustomBorderColor", "format", VKT_IF_ZERO, "customBorderColorWithoutFormat"},
    {"vkCmdBindVertexBuffers", "pBuffers", VKT_IF_ZERO, "nullDescriptor"},
    {0},
};

const vkt_member_limit vkt_member_limits[] = {
    {"VkFramebufferCreateInfo", "width", "maxFramebufferWidth"},
    {"VkFramebufferCreateInfo", "height", "maxFramebufferHeight"},
    {"VkFramebufferCreateInfo", "layers", "maxFramebufferLayers"},
    {"VkRenderingInfo", "layerCount", "maxFramebufferLayers"},
    {"", "colorAttachmentCount", "maxColorAttachments"},
    {"VkPipelineLayoutCreateInfo", "setLayoutCount", "maxBoundDescriptorSets"},
    {"VkVertexInputBindingDescription", "binding", "maxVertexInputBindings", 0, VKT_BELOW},
    {"VkVertexInputBindingDescription", "stride", "maxVertexInputBindingStride"},
    {"VkVertexInputAttributeDescription", "location", "maxVertexInputAttributes", 0, VKT_BELOW},
    {"VkVertexInputAttributeDescription", "offset", "maxVertexInputAttributeOffset"},
    {"vkCmdBindVertexBuffers", "bindingCount", "maxVertexInputBindings"},
    {"", "patchControlPoints", "maxTessellationPatchSize"},
    {"", "viewportCount", "maxViewports"},
    {"VkViewport", "width", "maxViewportDimensions", 0},
    {"VkViewport", "height", "maxViewportDimensions", 1},
    {"Indirect", "drawCount", "maxDrawIndirectCount"},
    {"vkCmdDispatch", "groupCountX", "maxComputeWorkGroupCount", 0},
    {"vkCmdDispatch", "groupCountY", "maxComputeWorkGroupCount", 1},
    {"vkCmdDispatch", "groupCountZ", "maxComputeWorkGroupCount", 2},
    {"VkSamplerCreateInfo", "maxAnisotropy", "maxSamplerAnisotropy"},
    {"VkSamplerCreateInfo", "mipLodBias", "maxSamplerLodBias"},
    {0},
};

const char *const vkt_judged_features[] = {
    /* By the rules of model/rules. */
    "imageCubeArray",
    "shaderStorageImageMultisample",
    "sparseBinding",
    "sparseResidency",
    "sparseImage",
    "textureCompression",
    "formatA4",
    "ycbcr2plane444Formats",
    "hostImageCopy",
    /* By inspections. */
    "descriptorBinding",
    "extendedDynamicState",
    "independentBlend",
    "primitiveTopology",
    "pushDescriptor",
    /* By adapters. */
    "nestedCommandBuffer",
    /* Along with the feature that they refine. */
    "multiviewGeometryShader",
    "multiviewTessellationShader",
    "transformFeedbackPreservesProvokingVertex",
    "vulkanMemoryModel",
    /* No result depends on these. */
    "accelerationStructureIndirectBuild",
    "pipelineLibraryGroupHandles",
    "bufferDeviceAddress",
    "descriptorIndexing",
    "performanceCounter",
    "pipelineCreationCacheControl",
    "privateData",
    "texelBufferAlignment",
    "unifiedImageLayoutsVideo",
    NULL,
};

const char *const vkt_invisible_uses[] = {
    "VK_AMD_mixed_attachment_samples",
    "VK_EXT_depth_range_unrestricted",
    "VK_KHR_maintenance1",
    "VK_KHR_maintenance2",
    "VK_KHR_relaxed_block_layout",
    "VK_NV_framebuffer_mixed_samples",
    "depthClampZeroOne",
    "dynamicRenderingUnusedAttachments",
    "legacyVertexAttributes",
    "maintenance",
    "robustBufferAccess",
    "robustImageAccess",
    "sampler2DViewOf3D",
    "image2DViewOf3D",
    "scalarBlockLayout",
    "uniformBufferStandardLayout",
    NULL,
};
