"""Members that the spec ignores in some states, where programs may leave garbage.

A condition is C, and says when the member is used; `s` is the struct. USES(X) asks about the
enclosing call, as worked out by a row of CONTEXTS (see format/codec/used_state.h).
"""

CONTEXTS = {
    "VkGraphicsPipelineCreateInfo": "vkt_pipeline_used_state(e, s)",
    "vkBeginCommandBuffer": "vkt_begin_used_state(e, s->commandBuffer, s->pBeginInfo)",
}

_FAMILIES = "queueFamilyIndexCount pQueueFamilyIndices"
_SHARED = "ignored unless sharing is concurrent"
_BY_TYPE = "only the array that descriptorType selects is read"
_DYNAMIC = "ignored where the state is dynamic"
_PIPELINE = "VkGraphicsPipelineCreateInfo"

# (struct or command, members, condition, reason)
MEMBERS = [
    ("VkBufferCreateInfo", _FAMILIES, "s->sharingMode == VK_SHARING_MODE_CONCURRENT", _SHARED),
    ("VkImageCreateInfo", _FAMILIES, "s->sharingMode == VK_SHARING_MODE_CONCURRENT", _SHARED),
    ("VkSwapchainCreateInfoKHR", _FAMILIES,
     "s->imageSharingMode == VK_SHARING_MODE_CONCURRENT", _SHARED),
    ("VkPhysicalDeviceImageDrmFormatModifierInfoEXT", _FAMILIES,
     "s->sharingMode == VK_SHARING_MODE_CONCURRENT", _SHARED),

    ("VkWriteDescriptorSet", "pImageInfo", "vkt_descriptor_has_image_info(s->descriptorType)",
     _BY_TYPE),
    ("VkWriteDescriptorSet", "pBufferInfo", "vkt_descriptor_has_buffer_info(s->descriptorType)",
     _BY_TYPE),
    ("VkWriteDescriptorSet", "pTexelBufferView", "vkt_descriptor_has_texel_view(s->descriptorType)",
     _BY_TYPE),
    ("VkDescriptorImageInfo", "sampler", "USES(SAMPLER)", "ignored by types without a sampler"),
    ("VkDescriptorImageInfo", "imageView imageLayout", "USES(IMAGE_VIEW)",
     "ignored by VK_DESCRIPTOR_TYPE_SAMPLER"),
    ("VkDescriptorSetLayoutBinding", "pImmutableSamplers",
     "vkt_descriptor_has_sampler(s->descriptorType)", "ignored by types without a sampler"),

    ("VkFramebufferCreateInfo", "pAttachments",
     "!(s->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)", "ignored by an imageless framebuffer"),
    ("VkRenderingAttachmentInfo", "resolveImageView resolveImageLayout",
     "s->imageView && s->resolveMode != VK_RESOLVE_MODE_NONE", "ignored without a resolve"),

    ("VkCommandBufferBeginInfo", "pInheritanceInfo", "USES(INHERITANCE)",
     "ignored by a primary command buffer"),
    ("VkCommandBufferInheritanceInfo", "renderPass subpass framebuffer", "USES(INHERITED_PASS)",
     "ignored without VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT"),
    ("VkCommandBufferInheritanceRenderingInfo", "colorAttachmentCount pColorAttachmentFormats",
     "USES(COLOR_FORMATS)", "ignored unless the buffer continues dynamic rendering"),

    ("VkComputePipelineCreateInfo", "basePipelineHandle",
     "vkt_pipeline_is_derivative(s->flags, s->pNext)", "ignored unless it is a derivative"),
    (_PIPELINE, "basePipelineHandle",
     "vkt_pipeline_is_derivative(s->flags, s->pNext)", "ignored unless it is a derivative"),
    (_PIPELINE, "stageCount pStages", "USES(STAGES)", "ignored by a library without shaders"),
    (_PIPELINE, "pVertexInputState", "USES(VERTEX_INPUT)",
     "ignored with mesh shaders, where it is dynamic, and by other libraries"),
    (_PIPELINE, "pInputAssemblyState", "USES(INPUT_ASSEMBLY)",
     "ignored with mesh shaders, and by other libraries"),
    (_PIPELINE, "pTessellationState", "USES(TESSELLATION)", "ignored without such shaders"),
    (_PIPELINE, "pViewportState", "USES(VIEWPORT_STATE)",
     "ignored under rasterizer discard, and by other libraries"),
    (_PIPELINE, "pRasterizationState", "USES(RASTERIZATION)", "ignored by other libraries"),
    (_PIPELINE, "pMultisampleState", "USES(MULTISAMPLE)",
     "ignored under rasterizer discard, and by other libraries"),
    (_PIPELINE, "pDepthStencilState", "USES(DEPTH_STENCIL)",
     "ignored under rasterizer discard, without such an attachment, and by other libraries"),
    (_PIPELINE, "pColorBlendState", "USES(COLOR_BLEND)",
     "ignored under rasterizer discard, without such an attachment, and by other libraries"),
    ("VkPipelineRenderingCreateInfo", "colorAttachmentCount pColorAttachmentFormats",
     "USES(COLOR_FORMATS)", "ignored with a render pass, and without fragment output"),
    ("VkCustomResolveCreateInfoEXT", "colorAttachmentCount pColorAttachmentFormats",
     "USES(COLOR_FORMATS)", "ignored with a render pass, and without fragment output"),
    ("VkPipelineViewportStateCreateInfo", "pViewports", "USES(VIEWPORTS)", _DYNAMIC),
    ("VkPipelineViewportStateCreateInfo", "pScissors", "USES(SCISSORS)", _DYNAMIC),
    ("VkPipelineMultisampleStateCreateInfo", "pSampleMask", "USES(SAMPLE_MASK)", _DYNAMIC),
    ("VkPipelineColorBlendStateCreateInfo", "pAttachments", "USES(BLEND_ATTACHMENTS)", _DYNAMIC),
    ("VkPipelineColorWriteCreateInfoEXT", "pColorWriteEnables", "USES(COLOR_WRITES)", _DYNAMIC),
    ("VkPipelineDiscardRectangleStateCreateInfoEXT", "pDiscardRectangles",
     "USES(DISCARD_RECTANGLES)", _DYNAMIC),
    ("VkSampleLocationsInfoEXT", "sampleLocationsCount pSampleLocations", "USES(SAMPLE_LOCATIONS)",
     "ignored by a pipeline where they are dynamic or disabled"),
    ("VkPipelineViewportDepthClampControlCreateInfoEXT", "pDepthClampRange",
     "s->depthClampMode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT", "ignored in other modes"),
    ("vkCmdSetDepthClampRangeEXT", "pDepthClampRange",
     "s->depthClampMode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT", "ignored in other modes"),
]

# These narrow what is used while their members are encoded.
NARROWING = {
    "VkDescriptorGetInfoEXT": "vkt_descriptor_unused_state(s->type)",
    "VkWriteDescriptorSet": "vkt_descriptor_unused_state(s->descriptorType)",
}

# Pointers that may be NULL although some vk.xml does not say so: (owner, member, reason)
OPTIONAL = [
    ("VkDebugUtilsMessengerCallbackDataEXT", "pMessage", "optional in newer registries"),
    ("VkPipelineShaderStageCreateInfo", "pName", "a name is no reason to refuse a trace"),
    ("vkCmdSetSampleMaskEXT", "pSampleMask", "optional with maintenance10"),
    ("VkPastPresentationTimingPropertiesEXT", "pPresentationTimings", "NULL asks for the count"),
    ("VkPastPresentationTimingEXT", "pPresentStages", "NULL asks for the count"),
]
