#include "replay/adapt/remedies.h"

#include "replay/preflight/uses.h"

const vkt_stand_in vkt_stand_ins[] = {
    {"VK_ATTACHMENT_LOAD_OP_NONE", VK_ATTACHMENT_LOAD_OP_LOAD},
    {"VK_ATTACHMENT_STORE_OP_NONE", VK_ATTACHMENT_STORE_OP_STORE},
    {"VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL", VK_IMAGE_LAYOUT_GENERAL,
     VKT_VERDICT_CAUTION},
    {"VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT"},
    {"VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT"},
    {"VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT"},
    {"VK_DEPENDENCY_FEEDBACK_LOOP_BIT"},
    {"VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT", VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT},
    {"VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT"},
    {"VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT"},
    {"VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT"},
    {"VK_RENDERING_LOCAL_READ_CONCURRENT_ACCESS_CONTROL_BIT"},
    {"VK_QUERY_CONTROL_PRECISE_BIT", 0, VKT_VERDICT_CAUTION},
    {"VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT", 0, VKT_VERDICT_CAUTION},
    {0},
};

const char *const vkt_permissive_flags[] = {
    "VK_ACCESS_",       "VK_PIPELINE_STAGE_", "VK_SHADER_STAGE_",
    "VK_BUFFER_USAGE_", "VK_IMAGE_USAGE_",    NULL,
};

const vkt_idle_struct vkt_idle_structs[] = {
    {"VkImageFormatListCreateInfo"},
    {"VkMemoryDedicatedAllocateInfo"},
    {"VkBindMemoryStatus"},
    {"VkAttachmentFeedbackLoopInfo", {"feedbackLoopEnable"}},
    {"VkCommandBufferInheritanceConditionalRenderingInfo", {"conditionalRenderingEnable"}},
    {"VkCustomResolveCreateInfo", {"customResolve"}},
    {"VkImageViewMinLodCreateInfo", {"minLod"}},
    {"VkMultisampledRenderToSingleSampledInfo", {"multisampledRenderToSingleSampledEnable"}},
    {"VkPipelineRasterizationConservativeStateCreateInfo", {"conservativeRasterizationMode"}},
    {"VkPipelineRasterizationLineStateCreateInfo", {"lineRasterizationMode", "stippledLineEnable"}},
    {"VkPipelineRasterizationProvokingVertexStateCreateInfo", {"provokingVertexMode"}},
    {"VkPipelineRasterizationStateStreamCreateInfo", {"rasterizationStream"}},
    {"VkPipelineSampleLocationsStateCreateInfo", {"sampleLocationsEnable"}},
    {"VkPipelineVertexInputDivisorStateCreateInfo", {"vertexBindingDivisorCount"}},
    {"VkPipelineViewportDepthClipControlCreateInfo", {"negativeOneToOne"}},
    {"VkRenderingAttachmentFlagsInfo", {"flags"}},
    {"VkSamplerReductionModeCreateInfo", {"reductionMode"}},
    {0},
};

const vkt_folded_struct vkt_folded_structs[] = {
    {"VkBufferUsageFlags2CreateInfo", "usage"},
    {"VkPipelineCreateFlags2CreateInfo", "flags"},
    {0},
};

static const char *const dispensable_extensions[] = {
    "VK_AMD_memory_overallocation_behavior",
    "VK_AMD_pipeline_compiler_control",
    "VK_EXT_calibrated_timestamps",
    "VK_EXT_debug_marker",
    "VK_EXT_device_address_binding_report",
    "VK_EXT_device_fault",
    "VK_EXT_device_memory_report",
    "VK_EXT_external_memory_host",
    "VK_EXT_frame_boundary",
    "VK_EXT_global_priority",
    "VK_EXT_image_compression_control",
    "VK_EXT_map_memory_placed",
    "VK_EXT_memory_priority",
    "VK_EXT_pageable_device_local_memory",
    "VK_EXT_pipeline_creation_cache_control",
    "VK_EXT_pipeline_creation_feedback",
    "VK_EXT_pipeline_properties",
    "VK_EXT_private_data",
    "VK_EXT_shader_module_identifier",
    "VK_EXT_subpass_merge_feedback",
    "VK_EXT_validation_cache",
    "VK_KHR_calibrated_timestamps",
    "VK_KHR_external_fence_fd",
    "VK_KHR_external_memory_fd",
    "VK_KHR_external_semaphore_fd",
    "VK_KHR_global_priority",
    "VK_KHR_internally_synchronized_queues",
    "VK_KHR_pipeline_binary",
    "VK_KHR_pipeline_executable_properties",
    "VK_NV_dedicated_allocation",
    "VK_NV_device_diagnostic_checkpoints",
    NULL,
};

bool vkt_is_dispensable(const char *extension)
{
    return vkt_starts_with_any(extension, dispensable_extensions);
}
