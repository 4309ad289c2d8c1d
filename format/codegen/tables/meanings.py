"""What each recorded command means. Generation fails where one has no row.

Any one name stands for all of a command's, and a row may name what the headers lack."""

from ..meaning import Meaning as M
from ..meaning import Row

_IN_COMMAND_BUFFERS = [
    Row(M.BINDS_SHADERS, "vkCmdBindPipeline vkCmdBindShadersEXT"),
    Row(M.BINDS_SETS | M.HAS_EFFECTS, "vkCmdBindDescriptorSets vkCmdBindDescriptorSets2"),
    Row(M.PUSHES_DESCRIPTORS | M.HAS_EFFECTS, """
        vkCmdPushDescriptorSet vkCmdPushDescriptorSet2 vkCmdPushDescriptorSetWithTemplate
        vkCmdPushDescriptorSetWithTemplate2"""),
    Row(M.PUSHES_CONSTANTS, "vkCmdPushConstants vkCmdPushConstants2 vkCmdPushDataEXT"),
    Row(M.BINDS_DESCRIPTOR_MEMORY, """
        vkCmdBindDescriptorBuffersEXT vkCmdSetDescriptorBufferOffsetsEXT
        vkCmdSetDescriptorBufferOffsets2EXT vkCmdBindDescriptorBufferEmbeddedSamplersEXT
        vkCmdBindDescriptorBufferEmbeddedSamplers2EXT vkCmdBindSamplerHeapEXT
        vkCmdBindResourceHeapEXT"""),
    Row(M.NAMES_ADDRESSES | M.HAS_EFFECTS, """
        vkCmdPreprocessGeneratedCommandsEXT vkCmdExecuteGeneratedCommandsEXT
        vkCmdCopyMemoryIndirectKHR vkCmdCopyMemoryToImageIndirectKHR vkCmdDecompressMemoryEXT
        vkCmdDecompressMemoryIndirectCountEXT"""),
    Row(M.HAS_EFFECTS, """
        vkCmdBindIndexBuffer vkCmdBindIndexBuffer2 vkCmdBindVertexBuffers vkCmdBindVertexBuffers2
        vkCmdBindTransformFeedbackBuffersEXT vkCmdBeginTransformFeedbackEXT
        vkCmdEndTransformFeedbackEXT vkCmdBeginConditionalRenderingEXT vkCmdExecuteCommands"""),

    Row(M.DRAW, "vkCmdDraw vkCmdDrawMultiEXT"),
    Row(M.DRAW | M.HAS_EFFECTS,
        "vkCmdDrawIndirect vkCmdDrawIndirectCount vkCmdDrawIndirectByteCountEXT"),
    Row(M.DRAW_INDEXED, "vkCmdDrawIndexed vkCmdDrawMultiIndexedEXT"),
    Row(M.DRAW_INDEXED | M.HAS_EFFECTS, "vkCmdDrawIndexedIndirect vkCmdDrawIndexedIndirectCount"),
    Row(M.DRAW_MESH, "vkCmdDrawMeshTasksEXT"),
    Row(M.DRAW_MESH | M.HAS_EFFECTS,
        "vkCmdDrawMeshTasksIndirectEXT vkCmdDrawMeshTasksIndirectCountEXT"),
    Row(M.DISPATCH, "vkCmdDispatch vkCmdDispatchBase"),
    Row(M.DISPATCH | M.HAS_EFFECTS, "vkCmdDispatchIndirect"),
    Row(M.TRACE_RAYS | M.HAS_EFFECTS,
        "vkCmdTraceRaysKHR vkCmdTraceRaysIndirectKHR vkCmdTraceRaysIndirect2KHR"),
    Row(M.HAS_EFFECTS, """
        vkCmdBuildAccelerationStructuresKHR vkCmdBuildAccelerationStructuresIndirectKHR
        vkCmdCopyAccelerationStructureKHR vkCmdCopyAccelerationStructureToMemoryKHR
        vkCmdCopyMemoryToAccelerationStructureKHR"""),
    Row(M.USES_QUERIES | M.HAS_EFFECTS, "vkCmdWriteAccelerationStructuresPropertiesKHR"),
    Row(M.SETS_DYNAMIC_STATE, "vkCmdSetRayTracingPipelineStackSizeKHR"),

    Row(M.HAS_EFFECTS, """
        vkCmdCopyBuffer vkCmdCopyBuffer2 vkCmdCopyImage vkCmdCopyImage2 vkCmdBlitImage
        vkCmdBlitImage2 vkCmdCopyBufferToImage vkCmdCopyBufferToImage2 vkCmdCopyImageToBuffer
        vkCmdCopyImageToBuffer2 vkCmdResolveImage vkCmdResolveImage2 vkCmdUpdateBuffer
        vkCmdFillBuffer vkCmdClearColorImage vkCmdClearDepthStencilImage vkCmdPipelineBarrier
        vkCmdPipelineBarrier2"""),
    Row(M.STEPS_PASS | M.HAS_EFFECTS,
        "vkCmdBeginRenderPass vkCmdBeginRenderPass2 vkCmdBeginRendering"),
    Row(M.STEPS_PASS, """
        vkCmdNextSubpass vkCmdNextSubpass2 vkCmdClearAttachments vkCmdEndRenderPass
        vkCmdEndRenderPass2 vkCmdEndRendering vkCmdEndRendering2KHR"""),
    Row(M.USES_EVENTS, "vkCmdSetEvent vkCmdSetEvent2 vkCmdResetEvent vkCmdResetEvent2"),
    Row(M.USES_EVENTS | M.HAS_EFFECTS, "vkCmdWaitEvents vkCmdWaitEvents2"),
    Row(M.USES_QUERIES, """
        vkCmdBeginQuery vkCmdBeginQueryIndexedEXT vkCmdEndQuery vkCmdEndQueryIndexedEXT
        vkCmdResetQueryPool vkCmdWriteTimestamp vkCmdWriteTimestamp2"""),
    Row(M.USES_QUERIES | M.HAS_EFFECTS, "vkCmdCopyQueryPoolResults"),
    Row(M.LABELS, """
        vkCmdBeginDebugUtilsLabelEXT vkCmdEndDebugUtilsLabelEXT vkCmdInsertDebugUtilsLabelEXT
        vkCmdDebugMarkerBeginEXT vkCmdDebugMarkerEndEXT vkCmdDebugMarkerInsertEXT"""),

    Row(M.SETS_DYNAMIC_STATE, """
        vkCmdSetAlphaToCoverageEnableEXT vkCmdSetAlphaToOneEnableEXT
        vkCmdSetAttachmentFeedbackLoopEnableEXT vkCmdSetBlendConstants
        vkCmdSetColorBlendAdvancedEXT vkCmdSetColorBlendEnableEXT vkCmdSetColorBlendEquationEXT
        vkCmdSetColorWriteEnableEXT vkCmdSetColorWriteMaskEXT
        vkCmdSetConservativeRasterizationModeEXT vkCmdSetCullMode vkCmdSetDepthBias
        vkCmdSetDepthBias2EXT vkCmdSetDepthBiasEnable vkCmdSetDepthBounds
        vkCmdSetDepthBoundsTestEnable vkCmdSetDepthClampEnableEXT vkCmdSetDepthClampRangeEXT
        vkCmdSetDepthClipEnableEXT vkCmdSetDepthClipNegativeOneToOneEXT vkCmdSetDepthCompareOp
        vkCmdSetDepthTestEnable vkCmdSetDepthWriteEnable vkCmdSetDiscardRectangleEXT
        vkCmdSetDiscardRectangleEnableEXT vkCmdSetDiscardRectangleModeEXT
        vkCmdSetExtraPrimitiveOverestimationSizeEXT vkCmdSetFragmentShadingRateKHR
        vkCmdSetFrontFace vkCmdSetLineRasterizationModeEXT vkCmdSetLineStipple
        vkCmdSetLineStippleEnableEXT vkCmdSetLineWidth vkCmdSetLogicOpEXT vkCmdSetLogicOpEnableEXT
        vkCmdSetPatchControlPointsEXT vkCmdSetPolygonModeEXT vkCmdSetPrimitiveRestartEnable
        vkCmdSetPrimitiveTopology vkCmdSetProvokingVertexModeEXT vkCmdSetRasterizationSamplesEXT
        vkCmdSetRasterizationStreamEXT vkCmdSetRasterizerDiscardEnable vkCmdSetSampleLocationsEXT
        vkCmdSetSampleLocationsEnableEXT vkCmdSetSampleMaskEXT vkCmdSetScissor
        vkCmdSetScissorWithCount vkCmdSetStencilCompareMask vkCmdSetStencilOp
        vkCmdSetStencilReference vkCmdSetStencilTestEnable vkCmdSetStencilWriteMask
        vkCmdSetTessellationDomainOriginEXT vkCmdSetVertexInputEXT vkCmdSetViewport
        vkCmdSetViewportWithCount vkCmdSetPrimitiveRestartIndexEXT"""),

    Row(M.INERT, "vkCmdSetRenderingAttachmentLocations vkCmdSetRenderingInputAttachmentIndices",
        "every attachment counts as drawn to, and input attachments are read by their descriptors"),
    Row(M.INERT, "vkCmdEndConditionalRenderingEXT", "conditional work counts as done"),
    Row(M.INERT, "vkCmdBeginCustomResolveEXT", "resolves count as done where the pass ends"),
    Row(M.INERT, "vkCmdSetDeviceMask", "a device group counts as one device"),
]

_ON_THE_HOST = [
    Row(M.CREATES, """
        vkAllocateCommandBuffers vkAllocateDescriptorSets vkAllocateMemory vkCreateBuffer
        vkCreateBufferView vkCreateCommandPool vkCreateComputePipelines
        vkCreateDebugReportCallbackEXT vkCreateDebugUtilsMessengerEXT vkCreateDescriptorPool
        vkCreateDescriptorSetLayout vkCreateDescriptorUpdateTemplate vkCreateDevice
        vkCreateDisplayModeKHR vkCreateDisplayPlaneSurfaceKHR vkCreateEvent vkCreateFence
        vkCreateFramebuffer vkCreateGraphicsPipelines vkCreateHeadlessSurfaceEXT vkCreateImage
        vkCreateImageView vkCreateInstance vkCreatePipelineCache vkCreatePipelineLayout
        vkCreatePrivateDataSlot vkCreateQueryPool vkCreateRenderPass vkCreateRenderPass2
        vkCreateSampler vkCreateSamplerYcbcrConversion vkCreateSemaphore vkCreateShaderModule
        vkCreateShadersEXT vkCreateSwapchainKHR vkCreateValidationCacheEXT
        vkCreateWaylandSurfaceKHR vkCreateXcbSurfaceKHR vkCreateXlibSurfaceKHR
        vkCreateSharedSwapchainsKHR vkRegisterDeviceEventEXT vkRegisterDisplayEventEXT"""),
    Row(M.OBTAINS | M.QUERIES, """
        vkEnumeratePhysicalDevices vkEnumeratePhysicalDeviceGroups vkGetDeviceQueue
        vkGetDeviceQueue2 vkGetDisplayPlaneSupportedDisplaysKHR vkGetDrmDisplayEXT
        vkGetRandROutputDisplayEXT vkGetSwapchainImagesKHR"""),
    Row(M.DESTROYS, """
        vkDestroyBuffer vkDestroyBufferView vkDestroyCommandPool vkDestroyDebugReportCallbackEXT
        vkDestroyDebugUtilsMessengerEXT vkDestroyDescriptorPool vkDestroyDescriptorSetLayout
        vkDestroyDescriptorUpdateTemplate vkDestroyDevice vkDestroyEvent vkDestroyFence
        vkDestroyFramebuffer vkDestroyImage vkDestroyImageView vkDestroyInstance vkDestroyPipeline
        vkDestroyPipelineCache vkDestroyPipelineLayout vkDestroyPrivateDataSlot vkDestroyQueryPool
        vkDestroyRenderPass vkDestroySampler vkDestroySamplerYcbcrConversion vkDestroySemaphore
        vkDestroyShaderEXT vkDestroyShaderModule vkDestroySurfaceKHR vkDestroySwapchainKHR
        vkDestroyValidationCacheEXT vkFreeCommandBuffers vkFreeDescriptorSets vkFreeMemory"""),

    Row(M.CREATES, """
        vkCreateAccelerationStructureKHR vkCreateDeferredOperationKHR
        vkCreateRayTracingPipelinesKHR"""),
    Row(M.DESTROYS, "vkDestroyAccelerationStructureKHR vkDestroyDeferredOperationKHR"),
    Row(M.QUERIES | M.GIVES_ADDRESS, "vkGetAccelerationStructureDeviceAddressKHR"),
    Row(M.QUERIES, """
        vkGetAccelerationStructureBuildSizesKHR vkGetDeferredOperationMaxConcurrencyKHR
        vkGetDeferredOperationResultKHR vkGetDeviceAccelerationStructureCompatibilityKHR
        vkGetRayTracingCaptureReplayShaderGroupHandlesKHR vkGetRayTracingShaderGroupHandlesKHR
        vkGetRayTracingShaderGroupStackSizeKHR"""),
    Row(M.INERT, "vkDeferredOperationJoinKHR", "the layer lets no operation be deferred"),
    Row(M.INERT, """
        vkBuildAccelerationStructuresKHR vkCopyAccelerationStructureKHR
        vkCopyAccelerationStructureToMemoryKHR vkCopyMemoryToAccelerationStructureKHR
        vkWriteAccelerationStructuresPropertiesKHR""", "the layer reports its feature as absent"),

    Row(M.CREATES, "vkCreateIndirectCommandsLayoutEXT vkCreateIndirectExecutionSetEXT"),
    Row(M.DESTROYS, "vkDestroyIndirectCommandsLayoutEXT vkDestroyIndirectExecutionSetEXT"),
    Row(M.UPDATES_DESCRIPTORS, """
        vkGetDescriptorEXT vkWriteResourceDescriptorsEXT vkWriteSamplerDescriptorsEXT
        vkRegisterCustomBorderColorEXT vkUnregisterCustomBorderColorEXT
        vkUpdateIndirectExecutionSetPipelineEXT vkUpdateIndirectExecutionSetShaderEXT"""),
    Row(M.QUERIES, """
        vkGetDescriptorSetLayoutSizeEXT vkGetDescriptorSetLayoutBindingOffsetEXT
        vkGetBufferOpaqueCaptureDescriptorDataEXT vkGetImageOpaqueCaptureDescriptorDataEXT
        vkGetImageViewOpaqueCaptureDescriptorDataEXT vkGetSamplerOpaqueCaptureDescriptorDataEXT
        vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT vkGetImageOpaqueCaptureDataEXT
        vkGetPhysicalDeviceDescriptorSizeEXT vkGetGeneratedCommandsMemoryRequirementsEXT"""),

    Row(M.SUBMITS, "vkQueueSubmit vkQueueSubmit2"),
    Row(M.BINDS_SPARSE, "vkQueueBindSparse"),
    Row(M.PRESENTS, "vkQueuePresentKHR"),
    Row(M.ACQUIRES, "vkAcquireNextImageKHR vkAcquireNextImage2KHR"),
    Row(M.RELEASES_IMAGES, "vkReleaseSwapchainImagesEXT"),
    Row(M.WAITS, """
        vkWaitForFences vkWaitSemaphores vkQueueWaitIdle vkDeviceWaitIdle vkWaitForPresentKHR
        vkWaitForPresent2KHR"""),
    Row(M.WAITS | M.QUERIES, """
        vkGetFenceStatus vkGetSemaphoreCounterValue vkGetEventStatus vkGetQueryPoolResults"""),
    Row(M.SIGNALS, "vkSignalSemaphore vkSetEvent vkResetEvent vkResetFences vkResetQueryPool"),
    Row(M.SHARES, """
        vkGetFenceFdKHR vkGetMemoryFdKHR vkGetSemaphoreFdKHR vkImportFenceFdKHR
        vkImportSemaphoreFdKHR"""),

    Row(M.BINDS_MEMORY,
        "vkBindBufferMemory vkBindBufferMemory2 vkBindImageMemory vkBindImageMemory2"),
    Row(M.MAPS, """
        vkMapMemory vkMapMemory2 vkUnmapMemory vkUnmapMemory2 vkFlushMappedMemoryRanges
        vkInvalidateMappedMemoryRanges"""),
    Row(M.HAS_EFFECTS,
        "vkCopyMemoryToImage vkCopyImageToMemory vkCopyImageToImage vkTransitionImageLayout"),
    Row(M.RECORDS,
        "vkBeginCommandBuffer vkEndCommandBuffer vkResetCommandBuffer vkResetCommandPool"),
    Row(M.UPDATES_DESCRIPTORS,
        "vkUpdateDescriptorSets vkUpdateDescriptorSetWithTemplate vkResetDescriptorPool"),
    Row(M.LABELS, """
        vkSetDebugUtilsObjectNameEXT vkDebugMarkerSetObjectNameEXT vkQueueBeginDebugUtilsLabelEXT
        vkQueueEndDebugUtilsLabelEXT vkQueueInsertDebugUtilsLabelEXT"""),

    Row(M.QUERIES | M.GIVES_ADDRESS, """
        vkGetBufferDeviceAddress vkGetBufferOpaqueCaptureAddress
        vkGetDeviceMemoryOpaqueCaptureAddress"""),
    Row(M.QUERIES, """
        vkEnumerateDeviceExtensionProperties vkEnumerateDeviceLayerProperties
        vkEnumerateInstanceExtensionProperties vkEnumerateInstanceLayerProperties
        vkEnumerateInstanceVersion
        vkEnumeratePhysicalDeviceQueueFamilyPerformanceQueryCountersKHR
        vkGetBufferMemoryRequirements vkGetBufferMemoryRequirements2
        vkGetCalibratedTimestampsKHR vkGetDescriptorSetLayoutSupport
        vkGetDeviceBufferMemoryRequirements vkGetDeviceFaultInfoEXT
        vkGetDeviceGroupPeerMemoryFeatures vkGetDeviceGroupPresentCapabilitiesKHR
        vkGetDeviceGroupSurfacePresentModesKHR vkGetDeviceImageMemoryRequirements
        vkGetDeviceImageSparseMemoryRequirements vkGetDeviceImageSubresourceLayout
        vkGetDeviceMemoryCommitment vkGetDeviceProcAddr vkGetDisplayModeProperties2KHR
        vkGetDisplayModePropertiesKHR vkGetDisplayPlaneCapabilities2KHR
        vkGetDisplayPlaneCapabilitiesKHR vkGetImageDrmFormatModifierPropertiesEXT
        vkGetImageMemoryRequirements vkGetImageMemoryRequirements2
        vkGetImageSparseMemoryRequirements vkGetImageSparseMemoryRequirements2
        vkGetImageSubresourceLayout vkGetImageSubresourceLayout2 vkGetInstanceProcAddr
        vkGetMemoryFdPropertiesKHR vkGetMemoryHostPointerPropertiesEXT
        vkGetPastPresentationTimingEXT vkGetPhysicalDeviceCalibrateableTimeDomainsKHR
        vkGetPhysicalDeviceCooperativeMatrixFlexibleDimensionsPropertiesNV
        vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR
        vkGetPhysicalDeviceDisplayPlaneProperties2KHR
        vkGetPhysicalDeviceDisplayPlanePropertiesKHR vkGetPhysicalDeviceDisplayProperties2KHR
        vkGetPhysicalDeviceDisplayPropertiesKHR vkGetPhysicalDeviceExternalBufferProperties
        vkGetPhysicalDeviceExternalFenceProperties
        vkGetPhysicalDeviceExternalSemaphoreProperties vkGetPhysicalDeviceFeatures
        vkGetPhysicalDeviceFeatures2 vkGetPhysicalDeviceFormatProperties
        vkGetPhysicalDeviceFormatProperties2 vkGetPhysicalDeviceFragmentShadingRatesKHR
        vkGetPhysicalDeviceImageFormatProperties vkGetPhysicalDeviceImageFormatProperties2
        vkGetPhysicalDeviceMemoryProperties vkGetPhysicalDeviceMemoryProperties2
        vkGetPhysicalDeviceMultisamplePropertiesEXT vkGetPhysicalDevicePresentRectanglesKHR
        vkGetPhysicalDeviceProperties vkGetPhysicalDeviceProperties2
        vkGetPhysicalDeviceQueueFamilyPerformanceQueryPassesKHR
        vkGetPhysicalDeviceQueueFamilyProperties vkGetPhysicalDeviceQueueFamilyProperties2
        vkGetPhysicalDeviceSparseImageFormatProperties
        vkGetPhysicalDeviceSparseImageFormatProperties2
        vkGetPhysicalDeviceSurfaceCapabilities2EXT vkGetPhysicalDeviceSurfaceCapabilities2KHR
        vkGetPhysicalDeviceSurfaceCapabilitiesKHR vkGetPhysicalDeviceSurfaceFormats2KHR
        vkGetPhysicalDeviceSurfaceFormatsKHR vkGetPhysicalDeviceSurfacePresentModesKHR
        vkGetPhysicalDeviceSurfaceSupportKHR vkGetPhysicalDeviceToolProperties
        vkGetPhysicalDeviceWaylandPresentationSupportKHR
        vkGetPhysicalDeviceXcbPresentationSupportKHR
        vkGetPhysicalDeviceXlibPresentationSupportKHR vkGetPipelineCacheData
        vkGetPipelineExecutableInternalRepresentationsKHR vkGetPipelineExecutablePropertiesKHR
        vkGetPipelineExecutableStatisticsKHR vkGetPipelinePropertiesEXT vkGetPrivateData
        vkGetRenderAreaGranularity vkGetRenderingAreaGranularity vkGetShaderBinaryDataEXT
        vkGetSwapchainCounterEXT vkGetSwapchainStatusKHR vkGetSwapchainTimeDomainPropertiesEXT
        vkGetSwapchainTimingPropertiesEXT vkGetValidationCacheDataEXT"""),

    Row(M.INERT, "vkSetDebugUtilsObjectTagEXT vkDebugMarkerSetObjectTagEXT vkSetPrivateData",
        "it attaches bytes that only the program or a layer reads"),
    Row(M.INERT, "vkDebugReportMessageEXT vkSubmitDebugUtilsMessageEXT",
        "it sends a message to the program's own callbacks"),
    Row(M.QUERIES, """
        vkGetShaderModuleIdentifierEXT vkGetShaderModuleCreateInfoIdentifierEXT vkGetPipelineKeyKHR
        vkGetPipelineBinaryDataKHR"""),
    Row(M.DESTROYS, "vkDestroyPipelineBinaryKHR"),
    Row(M.INERT, "vkCreatePipelineBinariesKHR vkReleaseCapturedPipelineDataKHR",
        "the layer declines to create a pipeline binary"),
    Row(M.INERT, "vkMergePipelineCaches vkMergeValidationCachesEXT",
        "a cache changes only how long creation takes"),
    Row(M.INERT, "vkSetDeviceMemoryPriorityEXT vkTrimCommandPool",
        "it is a hint about the driver's use of memory"),
    Row(M.INERT, """
        vkAcquireDrmDisplayEXT vkAcquireXlibDisplayEXT vkDisplayPowerControlEXT vkReleaseDisplayEXT
        vkSetHdrMetadataEXT vkSetSwapchainPresentTimingQueueSizeEXT""",
        "it concerns the display, and no image"),
    Row(M.INERT, "vkAcquireProfilingLockKHR vkReleaseProfilingLockKHR",
        "it concerns one driver's performance counters"),
]

COMMANDS = _ON_THE_HOST + [row._replace(meaning=row.meaning | M.CMD) for row in _IN_COMMAND_BUFFERS]
