"""What each recorded struct of a pNext chain means. Generation fails where one has no row.

Any one name stands for all of a struct's, and a row may name what the headers lack."""

from ..meaning import StructMeaning as S
from ..meaning import StructRow

# The row of each struct that has none of its own, and that extends only these.
BY_PARENT = [
    StructRow(S.FEATURES, "VkPhysicalDeviceFeatures2 VkDeviceCreateInfo",
              "model/device reads the features of every such struct"),
    StructRow(S.QUERIES, """
        VkDescriptorSetLayoutSupport VkFormatProperties2 VkImageFormatProperties2
        VkImageMemoryRequirementsInfo2 VkMemoryRequirements2 VkPhysicalDeviceImageFormatInfo2
        VkPhysicalDeviceLayeredApiPropertiesKHR VkPhysicalDeviceMemoryProperties2
        VkPhysicalDeviceProperties2 VkPhysicalDeviceSurfaceInfo2KHR VkQueueFamilyProperties2
        VkSubresourceLayout2 VkSubresourceLayout2EXT VkSurfaceCapabilities2KHR
        VkSurfaceFormat2KHR VkCalibratedTimestampInfoEXT""", "only queries take these"),
]

STRUCTS = [
    StructRow(S.FEATURES, "VkPhysicalDeviceFeatures2", "it holds the features of Vulkan 1.0"),
    StructRow(S.QUERIES, """
        VkPipelineCreationFeedbackCreateInfo VkRenderPassCreationFeedbackCreateInfoEXT
        VkRenderPassSubpassFeedbackCreateInfoEXT""", "the driver reports how a creation went"),

    StructRow(S.FOLLOWED, """
        VkBindImagePlaneMemoryInfo VkBindImageMemorySwapchainInfoKHR VkImageSwapchainCreateInfoKHR
        VkMemoryAllocateFlagsInfo VkMemoryDedicatedAllocateInfo""",
              "it says what memory backs a resource"),
    StructRow(S.FOLLOWED, """
        VkBufferUsageFlags2CreateInfoKHR VkImageFormatListCreateInfo VkImageStencilUsageCreateInfo
        VkImageViewUsageCreateInfo VkSamplerYcbcrConversionInfo""",
              "it says how a resource or a view may be used"),
    StructRow(S.FOLLOWED, """
        VkExportFenceCreateInfo VkExportSemaphoreCreateInfo VkExternalMemoryBufferCreateInfo
        VkExternalMemoryImageCreateInfo VkImportMemoryFdInfoKHR VkImportMemoryHostPointerInfoEXT""",
              "it shares an object with something outside the trace"),
    StructRow(S.FOLLOWED, """
        VkSemaphoreTypeCreateInfo VkSwapchainPresentFenceInfoEXT VkTimelineSemaphoreSubmitInfo""",
              "it says what is waited for or signalled"),
    StructRow(S.FOLLOWED, """
        VkAttachmentDescriptionStencilLayout VkAttachmentReferenceStencilLayout
        VkCommandBufferInheritanceRenderingInfo VkFragmentShadingRateAttachmentInfoKHR
        VkFramebufferAttachmentsCreateInfo VkMemoryBarrier2 VkRenderPassAttachmentBeginInfo
        VkRenderPassFragmentDensityMapCreateInfoEXT VkRenderPassMultiviewCreateInfo
        VkRenderingFragmentDensityMapAttachmentInfoEXT
        VkRenderingFragmentShadingRateAttachmentInfoKHR VkSubpassDescriptionDepthStencilResolve""",
              "it gives a render pass attachments, layouts, views or dependencies"),
    StructRow(S.FOLLOWED, """
        VkGraphicsPipelineLibraryCreateInfoEXT VkPipelineCreateFlags2CreateInfoKHR
        VkPipelineLibraryCreateInfoKHR VkPipelineRenderingCreateInfo VkShaderModuleCreateInfo""",
              "it says what a pipeline is made of"),
    StructRow(S.FOLLOWED, """
        VkDescriptorPoolInlineUniformBlockCreateInfo VkDescriptorSetLayoutBindingFlagsCreateInfo
        VkDescriptorSetVariableDescriptorCountAllocateInfo
        VkWriteDescriptorSetAccelerationStructureKHR
        VkWriteDescriptorSetInlineUniformBlock""", "it says what descriptor sets hold"),

    StructRow(S.UNFOLLOWED, """
        VkBindBufferMemoryDeviceGroupInfo VkBindImageMemoryDeviceGroupInfo
        VkDeviceGroupBindSparseInfo VkDeviceGroupCommandBufferBeginInfo VkDeviceGroupPresentInfoKHR
        VkDeviceGroupRenderPassBeginInfo VkDeviceGroupSubmitInfo
        VkDeviceGroupSwapchainCreateInfoKHR""", "a device group counts as one device"),
    StructRow(S.FOLLOWED, "VkDeviceGroupDeviceCreateInfo", "replay makes one device of a group"),
    StructRow(S.UNFOLLOWED, "VkBindMemoryStatusKHR",
              "where a call fails, none of its binds counts, though some may have succeeded"),
    StructRow(S.UNFOLLOWED, "VkImageViewSlicedCreateInfoEXT",
              "a shader counts as reaching every slice of the view's mip level"),
    StructRow(S.FOLLOWED, "VkPresentIdKHR VkPresentId2KHR",
              "replay waits for the present that has the id"),
    StructRow(S.FOLLOWED, "VkMutableDescriptorTypeCreateInfoEXT",
              "its types decide a descriptor's size in a descriptor buffer"),
    StructRow(S.FOLLOWED, "VkMemoryMapPlacedInfoEXT", "the layer places the mapping itself"),
    StructRow(S.FOLLOWED, "VkFrameBoundaryEXT", "the layer turns it into a vktFrameBoundary"),

    StructRow(S.INERT, """
        VkDepthBiasRepresentationInfoEXT VkPipelineColorBlendAdvancedStateCreateInfoEXT
        VkPipelineDiscardRectangleStateCreateInfoEXT VkPipelineFragmentShadingRateStateCreateInfoKHR
        VkPipelineRasterizationConservativeStateCreateInfoEXT
        VkPipelineRasterizationDepthClipStateCreateInfoEXT
        VkPipelineRasterizationLineStateCreateInfoEXT
        VkPipelineRasterizationProvokingVertexStateCreateInfoEXT
        VkPipelineRasterizationStateStreamCreateInfoEXT VkPipelineRobustnessCreateInfoEXT
        VkPipelineSampleLocationsStateCreateInfoEXT
        VkPipelineShaderStageRequiredSubgroupSizeCreateInfo
        VkPipelineTessellationDomainOriginStateCreateInfo
        VkPipelineVertexInputDivisorStateCreateInfoEXT
        VkPipelineViewportDepthClampControlCreateInfoEXT
        VkPipelineViewportDepthClipControlCreateInfoEXT VkRenderPassSampleLocationsBeginInfoEXT
        VkSampleLocationsInfoEXT VkAttachmentFeedbackLoopInfoEXT VkCustomResolveCreateInfoEXT
        VkRenderingAttachmentFlagsInfoKHR VkResolveImageModeInfoKHR
        VkSubpassFragmentDensityMapOffsetEndInfoQCOM""",
              "it changes what work computes, not what it is bound to"),
    StructRow(S.INERT, """
        VkImageViewASTCDecodeModeEXT VkImageViewMinLodCreateInfoEXT
        VkSamplerBorderColorComponentMappingCreateInfoEXT VkSamplerCustomBorderColorCreateInfoEXT
        VkSamplerReductionModeCreateInfo""", "it changes what sampling gives, within the view"),
    StructRow(S.FOLLOWED, "VkPipelineColorWriteCreateInfoEXT", "it turns attachments' writes off"),
    StructRow(S.INERT, "VkRenderingAttachmentLocationInfoKHR",
              "every attachment counts as drawn to"),
    StructRow(S.INERT,
              "VkRenderPassInputAttachmentAspectCreateInfo VkRenderingInputAttachmentIndexInfoKHR",
              "input attachments are read by their descriptors, whose views name the aspect"),
    StructRow(S.INERT, "VkMultisampledRenderToSingleSampledInfoEXT",
              "the samples are the driver's own, and resolve into the attachment that is drawn to"),
    StructRow(S.INERT, "VkCommandBufferInheritanceConditionalRenderingInfoEXT",
              "conditional work counts as done"),
    StructRow(S.INERT, """
        VkDevicePipelineBinaryInternalCacheControlKHR VkPipelineBinaryInfoKHR
        VkPipelineShaderStageModuleIdentifierCreateInfoEXT""",
              "the layer declines pipelines without shaders, so it is recorded only where empty"),
    StructRow(S.INERT, "VkBufferDeviceAddressCreateInfoEXT", "replay chooses its own addresses"),
    StructRow(S.INERT, """
        VkOpaqueCaptureDescriptorDataCreateInfoEXT VkOpaqueCaptureDataCreateInfoEXT
        VkSamplerCustomBorderColorIndexCreateInfoEXT""", "it concerns the bytes of descriptors"),
    StructRow(S.INERT, "VkDescriptorBufferBindingPushDescriptorBufferHandleEXT",
              "it gives the driver room for push descriptors"),
    StructRow(S.FOLLOWED, """
        VkShaderDescriptorSetAndBindingMappingInfoEXT
        VkCommandBufferInheritanceDescriptorHeapInfoEXT""",
              "it says where descriptors lie in a heap"),
    StructRow(S.INERT, "VkGeneratedCommandsPipelineInfoEXT VkGeneratedCommandsShaderInfoEXT",
              "it repeats what is bound"),
    StructRow(S.INERT, "VkMemoryBarrierAccessFlags3KHR", "no recorded extension has such a flag"),
    StructRow(S.INERT, "VkPipelineLayoutCreateInfo",
              "only a feature of a hidden extension allows it in a chain"),
    StructRow(S.INERT, "VkExportMemoryAllocateInfo",
              "each resource in such memory says itself that it is external"),
    StructRow(S.INERT,
              "VkBufferOpaqueCaptureAddressCreateInfo VkMemoryOpaqueCaptureAddressAllocateInfo",
              "replay chooses its own addresses"),
    StructRow(S.INERT, """
        VkDevicePrivateDataCreateInfo VkDeviceQueueGlobalPriorityCreateInfoKHR
        VkExternalMemoryAcquireUnmodifiedEXT VkImageCompressionControlEXT
        VkMemoryPriorityAllocateInfoEXT VkProtectedSubmitInfo VkRenderPassCreationControlEXT
        VkDeviceMemoryOverallocationCreateInfoAMD VkImageDrmFormatModifierListCreateInfoEXT
        VkImageDrmFormatModifierExplicitCreateInfoEXT""",
              "it tells the driver how to store or to schedule, not what"),
    StructRow(S.INERT, """
        VkPresentRegionsKHR VkSwapchainPresentModeInfoEXT VkSwapchainPresentModesCreateInfoEXT
        VkSwapchainPresentScalingCreateInfoEXT VkDisplayPresentInfoKHR VkPresentTimingsInfoEXT
        VkSwapchainCounterCreateInfoEXT""", "it concerns the display, and no image"),
    StructRow(S.INERT, """
        VkDebugReportCallbackCreateInfoEXT VkDebugUtilsMessengerCreateInfoEXT
        VkDebugUtilsObjectNameInfoEXT VkLayerSettingsCreateInfoEXT
        VkShaderModuleValidationCacheCreateInfoEXT VkValidationFeaturesEXT VkValidationFlagsEXT
        VkDeviceAddressBindingCallbackDataEXT VkDeviceDeviceMemoryReportCreateInfoEXT""",
              "it is for layers and debuggers"),
    StructRow(S.INERT, "VkPerformanceQuerySubmitInfoKHR VkQueryPoolPerformanceCreateInfoKHR",
              "it concerns one driver's performance counters"),
]
