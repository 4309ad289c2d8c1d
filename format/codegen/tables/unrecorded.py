"""Members that are left out of a trace. They decode as 0 or NULL."""

# Every member of these types.
TYPES = {
    "VkAllocationCallbacks": "the program's own functions",
    "PFN_vkDebugReportCallbackEXT": "the program's own function",
    "PFN_vkDebugUtilsMessengerCallbackEXT": "the program's own function",
    "PFN_vkDeviceMemoryReportCallbackEXT": "the program's own function",
    "Display": "a connection of the captured process",
    "xcb_connection_t": "a connection of the captured process",
    "wl_display": "a connection of the captured process",
    "wl_surface": "an object of the captured process",
}

# (struct or command, members, reason)
MEMBERS = [
    ("VkDebugReportCallbackCreateInfoEXT", "pUserData", "a host address"),
    ("VkDebugUtilsMessengerCreateInfoEXT", "pUserData", "a host address"),
    ("VkDeviceDeviceMemoryReportCreateInfoEXT", "pUserData", "a host address"),
    ("VkImportMemoryHostPointerInfoEXT", "pHostPointer", "its bytes come as host writes"),
    ("vkGetMemoryHostPointerPropertiesEXT", "pHostPointer", "a host address"),
    ("vkMapMemory", "ppData", "a host address"),
    ("vkMapMemory2KHR", "ppData", "a host address"),
    ("VkMemoryMapPlacedInfoEXT", "pPlacedAddress", "a host address"),
    ("VkMemoryToImageCopyEXT", "pHostPointer", "its bytes are stored with the command"),
    ("VkImageToMemoryCopyEXT", "pHostPointer", "the replay device computes these bytes"),
    ("vkGetQueryPoolResults", "pData", "the replay device computes these bytes"),
    ("VkPipelineCacheCreateInfo", "initialDataSize pInitialData", "only one driver reads it"),
    ("vkGetPipelineCacheData", "pData", "only one driver reads it"),
    ("VkValidationCacheCreateInfoEXT", "initialDataSize pInitialData", "only one layer reads it"),
    ("vkGetValidationCacheDataEXT", "pData", "only one layer reads it"),
    ("vkCreatePipelineBinariesKHR", "pCreateInfo pBinaries", "the layer declines the call"),
    ("VkPipelineBinaryCreateInfoKHR", "pKeysAndDataInfo pPipelineCreateInfo",
     "the layer declines the call"),
    ("vkGetPipelineBinaryDataKHR", "pPipelineBinaryData", "only one driver reads it"),
    ("vkGetPipelineKeyKHR", "pPipelineCreateInfo", "its shaders come with the pipeline"),
    ("vkGetShaderModuleCreateInfoIdentifierEXT", "pCreateInfo", "it comes with the pipeline"),
    ("vkGetShaderBinaryDataEXT", "pData", "only one driver reads it"),
    ("VkPipelineExecutableInternalRepresentationKHR", "pData", "only one driver writes it"),
    ("VkDeviceFaultInfoEXT", "pAddressInfos pVendorInfos pVendorBinaryData",
     "only one driver writes them, and another struct has their lengths"),
    ("vkGetPipelinePropertiesEXT", "pPipelineProperties", "only one driver writes it"),
    *((f"vkGet{kind}OpaqueCaptureDescriptorDataEXT", "pData", "only one driver writes it")
      for kind in ("Buffer", "Image", "ImageView", "Sampler", "AccelerationStructure")),
    ("VkOpaqueCaptureDescriptorDataCreateInfoEXT", "opaqueCaptureDescriptorData",
     "only one driver reads it"),
    ("VkAccelerationStructureCaptureDescriptorDataInfoEXT", "accelerationStructureNV",
     "its extension is hidden"),
    ("VkResourceDescriptorDataEXT", "pTensorARM", "its extension is hidden"),
    ("VkLayerSettingEXT", "valueCount pValues", "settings of layers that replay does not load"),
    ("VkDeviceCreateInfo", "enabledLayerCount ppEnabledLayerNames", "deprecated and ignored"),
    ("VkPresentInfoKHR", "pResults", "a present is recorded before the driver fills it"),
    ("VkPushDescriptorSetWithTemplateInfoKHR", "pData", "stored as typed writes"),
    ("VkDeviceOrHostAddressKHR", "hostAddress", "host commands are reported as absent"),
    ("VkDeviceOrHostAddressConstKHR", "hostAddress", "host commands are reported as absent"),
    ("vkWriteAccelerationStructuresPropertiesKHR", "pData", "host commands are reported as absent"),
    ("VkRayTracingShaderGroupCreateInfoKHR", "pShaderGroupCaptureReplayHandle",
     "only one driver reads it"),
    ("vkGetRayTracingCaptureReplayShaderGroupHandlesKHR", "pData", "only one driver reads it"),
]

# These fill their array of handles even when they fail; other commands leave outputs undefined.
OUTPUTS_ON_FAILURE = ["vkCreateGraphicsPipelines", "vkCreateComputePipelines", "vkCreateShadersEXT",
                      "vkCreateRayTracingPipelinesKHR"]
