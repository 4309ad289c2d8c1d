/* The rules of VkImageCreateInfo: see rule.h for the columns, and image.c for the words. */
/* Size and shape. */
RULE(pNext, 01975, info->format == VK_FORMAT_UNDEFINED, "the format is VK_FORMAT_UNDEFINED")
RULE(extent, 00944, !width, "the width must be greater than 0")
RULE(extent, 00945, !height, "the height must be greater than 0")
RULE(extent, 00946, !depth, "the depth must be greater than 0")
RULE(mipLevels, 00947, !info->mipLevels, "mipLevels must be greater than 0")
RULE(arrayLayers, 00948, !info->arrayLayers, "arrayLayers must be greater than 0")
RULE(imageType, 00956, IS(1D) && (height != 1 || depth != 1),
     "a 1D image must have a height and depth of 1, not %u and %u", height, depth)
RULE(imageType, 00957, IS(2D) && depth != 1, "a 2D image must have a depth of 1, not %u", depth)
RULE(imageType, 00961, IS(3D) && info->arrayLayers != 1,
     "a 3D image must have 1 layer, not %u", info->arrayLayers)
RULE(mipLevels, 00958, info->mipLevels > full_mip_count(info->extent),
     "it has %u mips, but an extent of %ux%ux%u has room for %u", info->mipLevels, width, height,
     depth, full_mip_count(info->extent))
RULE(flags, 00949, FLAG(CUBE_COMPATIBLE_BIT) && !IS(2D), "a cube-compatible image must be 2D")
RULE(flags, 08865, FLAG(CUBE_COMPATIBLE_BIT) && width != height,
     "a cube-compatible image must be square, not %ux%u", width, height)
RULE(flags, 08866, FLAG(CUBE_COMPATIBLE_BIT) && info->arrayLayers < 6,
     "a cube-compatible image needs at least 6 layers, not %u", info->arrayLayers)
RULE(flags, 00950, FLAG(2D_ARRAY_COMPATIBLE_BIT) && !IS(3D),
     "2D_ARRAY_COMPATIBLE is for 3D images only")
RULE(flags, 07755, FLAG(2D_VIEW_COMPATIBLE_BIT_EXT) && !IS(3D),
     "2D_VIEW_COMPATIBLE is for 3D images only")

/* Sharing and the first layout. */
RULE(sharingMode, 00942, sharing.too_few, VKT_SHARING_TOO_FEW, info->queueFamilyIndexCount)
RULE(sharingMode, 01420, sharing.has_wrong_family, VKT_SHARING_WRONG_FAMILY, sharing.wrong_family)
RULE(initialLayout, 00993,
     info->initialLayout != VK_IMAGE_LAYOUT_UNDEFINED &&
         info->initialLayout != VK_IMAGE_LAYOUT_PREINITIALIZED &&
         info->initialLayout != VKT_LAYOUT_ZERO_INITIALIZED,
     "initialLayout must be UNDEFINED, PREINITIALIZED or ZERO_INITIALIZED, not %s",
     NAME(VkImageLayout, info->initialLayout))
FEATURE(initialLayout, 10765, zeroInitializeDeviceMemory,
        info->initialLayout == VKT_LAYOUT_ZERO_INITIALIZED, "the layout ZERO_INITIALIZED")

/* Samples and attachments. */
RULE(samples, 02257,
     multisampled && (!IS(2D) || FLAG(CUBE_COMPATIBLE_BIT) || info->mipLevels != 1 || linear),
     "an image of %u samples must be 2D, with 1 mip, and neither linear nor cube-compatible",
     info->samples)
FEATURE(usage, 00968, shaderStorageImageMultisample, multisampled && USAGE(STORAGE_BIT),
        "a multisampled storage image")
RULE(usage, 00963, transient && info->usage & ~(ATTACHMENT_USAGE | TRANSIENT_USAGE),
     "a transient image may only be an attachment, but its usage has %s",
     FLAGS(VkImageUsageFlagBits, info->usage & ~(ATTACHMENT_USAGE | TRANSIENT_USAGE)))
RULE(usage, 00966, transient && !(info->usage & ATTACHMENT_USAGE),
     "a transient image must also be a color, depth-stencil or input attachment")
RULE(usage, 00964, attachment && EXCEEDS(width, maxFramebufferWidth),
     "an attachment is %u wide, but maxFramebufferWidth is %u", width, limits->maxFramebufferWidth)
RULE(usage, 00965, attachment && EXCEEDS(height, maxFramebufferHeight),
     "an attachment is %u high, but maxFramebufferHeight is %u", height,
     limits->maxFramebufferHeight)
FEATURE(multisampledRenderToSingleSampled, 06882, multisampledRenderToSingleSampled,
        FLAG(MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT),
        "MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED")
RULE(flags, 06883, FLAG(MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT) && multisampled,
     "MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED needs 1 sample, not %u", info->samples)
RULE(flags, 01533,
     FLAG(SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT) && texel &&
         !(texel->aspects & VK_IMAGE_ASPECT_DEPTH_BIT),
     "SAMPLE_LOCATIONS_COMPATIBLE_DEPTH needs a depth format, not %s", texel->name)

/* Separate stencil usage. */
RULE(format, 02795, stencil && USAGE(DEPTH_STENCIL_ATTACHMENT_BIT) &&
                        !STENCIL_USAGE(DEPTH_STENCIL_ATTACHMENT_BIT),
     "usage has DEPTH_STENCIL_ATTACHMENT, so stencilUsage must too")
RULE(format, 02796, STENCIL_USAGE(DEPTH_STENCIL_ATTACHMENT_BIT) &&
                        !USAGE(DEPTH_STENCIL_ATTACHMENT_BIT),
     "stencilUsage has DEPTH_STENCIL_ATTACHMENT, so usage must too")
RULE(format, 02797, stencil && transient && !STENCIL_USAGE(TRANSIENT_ATTACHMENT_BIT),
     "usage has TRANSIENT_ATTACHMENT, so stencilUsage must too")
RULE(format, 02798, STENCIL_USAGE(TRANSIENT_ATTACHMENT_BIT) && !transient,
     "stencilUsage has TRANSIENT_ATTACHMENT, so usage must too")
RULE(Format, 02536, STENCIL_USAGE(INPUT_ATTACHMENT_BIT) && EXCEEDS(width, maxFramebufferWidth),
     "a stencil input attachment is %u wide, but maxFramebufferWidth is %u", width,
     limits->maxFramebufferWidth)
RULE(format, 02537, STENCIL_USAGE(INPUT_ATTACHMENT_BIT) && EXCEEDS(height, maxFramebufferHeight),
     "a stencil input attachment is %u high, but maxFramebufferHeight is %u", height,
     limits->maxFramebufferHeight)
FEATURE(format, 02538, shaderStorageImageMultisample, multisampled && STENCIL_USAGE(STORAGE_BIT),
        "a multisampled stencil storage image")

/* Sparse and protected images. */
FEATURE(flags, 00969, sparseBinding, FLAG(SPARSE_BINDING_BIT), "SPARSE_BINDING")
FEATURE(flags, 01924, sparseResidencyAliased, FLAG(SPARSE_ALIASED_BIT), "SPARSE_ALIASED")
FEATURE(imageType, 00971, sparseResidencyImage2D, resident && IS(2D), "2D sparse residency")
FEATURE(imageType, 00972, sparseResidencyImage3D, resident && IS(3D), "3D sparse residency")
FEATURE(imageType, 00973, sparseResidency2Samples, resident && IS(2D) && info->samples == 2,
        "sparse residency with 2 samples")
FEATURE(imageType, 00974, sparseResidency4Samples, resident && IS(2D) && info->samples == 4,
        "sparse residency with 4 samples")
FEATURE(imageType, 00975, sparseResidency8Samples, resident && IS(2D) && info->samples == 8,
        "sparse residency with 8 samples")
FEATURE(imageType, 00976, sparseResidency16Samples, resident && IS(2D) && info->samples == 16,
        "sparse residency with 16 samples")
RULE(tiling, 04121, resident && linear, "a linear image cannot have SPARSE_RESIDENCY")
RULE(imageType, 00970, resident && IS(1D), "a 1D image cannot have SPARSE_RESIDENCY")
RULE(flags, 00987, sparse && !FLAG(SPARSE_BINDING_BIT), VKT_SPARSE_NEEDS_BINDING)
RULE(None, 01925, sparse && transient, "a sparse image cannot be a transient attachment")
RULE(flags, 09403, sparse && FLAG(2D_ARRAY_COMPATIBLE_BIT),
     "a sparse image cannot be 2D_ARRAY_COMPATIBLE")
RULE(imageType, 10197,
     sparse && FLAG(2D_VIEW_COMPATIBLE_BIT_EXT) &&
         !(ENABLED(maintenance9) && PROPERTY(image2DViewOf3DSparse, true)),
     "a sparse image can be 2D_VIEW_COMPATIBLE only with maintenance9 and image2DViewOf3DSparse")
FEATURE(flags, 01890, protectedMemory, FLAG(PROTECTED_BIT), "a protected image")
RULE(None, 01891, sparse && FLAG(PROTECTED_BIT), "a sparse image cannot be protected")

/* External memory, device groups and DRM format modifiers. */
RULE(pNext, 00988,
     CHAINED(EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV) && CHAINED(EXTERNAL_MEMORY_IMAGE_CREATE_INFO),
     "VkExternalMemoryImageCreateInfo and its NV form exclude each other")
RULE(pNext, 01443, info->initialLayout != VK_IMAGE_LAYOUT_UNDEFINED && is_external(info),
     "an image in external memory must start as UNDEFINED, not %s",
     NAME(VkImageLayout, info->initialLayout))
RULE(physicalDeviceCount, 01421,
     FLAG(SPLIT_INSTANCE_BIND_REGIONS_BIT) && device->setup.physical_device_count == 1,
     "SPLIT_INSTANCE_BIND_REGIONS needs a group of several physical devices")
RULE(flags, 02259,
     FLAG(SPLIT_INSTANCE_BIND_REGIONS_BIT) &&
         (info->mipLevels != 1 || info->arrayLayers != 1 || !IS(2D) || linear),
     "SPLIT_INSTANCE_BIND_REGIONS needs a 2D image of 1 mip and 1 layer that is not linear")
RULE(tiling, 02261, TILING(DRM_FORMAT_MODIFIER_EXT) && modifier_structs != 1,
     "DRM tiling needs either a list of modifiers or an explicit one, but %d are chained",
     modifier_structs)
RULE(pNext, 02262, modifier_structs && !TILING(DRM_FORMAT_MODIFIER_EXT),
     "DRM format modifiers are chained, but the tiling is %s", NAME(VkImageTiling, info->tiling))
RULE(tiling, 02353, TILING(DRM_FORMAT_MODIFIER_EXT) && FLAG(MUTABLE_FORMAT_BIT) && !list.count,
     "DRM tiling with MUTABLE_FORMAT needs a list of view formats")

/* Formats. */
RULE(flags, 01572, FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) && texel && !texel->compression,
     "BLOCK_TEXEL_VIEW_COMPATIBLE needs a compressed format, not %s", texel->name)
RULE(flags, 01573, FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) && !FLAG(MUTABLE_FORMAT_BIT),
     "BLOCK_TEXEL_VIEW_COMPATIBLE needs MUTABLE_FORMAT too")
RULE(format, 06410, chroma && info->mipLevels != 1, "%s needs 1 mip, not %u", texel->name,
     info->mipLevels)
RULE(format, 06411, chroma && multisampled, "%s needs 1 sample, not %u", texel->name, info->samples)
RULE(format, 06412, chroma && !IS(2D), "%s needs a 2D image", texel->name)
RULE(format, 04712, (chroma == 420 || chroma == 422) && width % 2,
     "%s needs an even width, not %u", texel->name, width)
RULE(format, 04713, chroma == 420 && height % 2, "%s needs an even height, not %u", texel->name,
     height)
RULE(imageCreateFormatFeatures, 02260,
     FLAG(DISJOINT_BIT) && planes && !(features & VK_FORMAT_FEATURE_2_DISJOINT_BIT),
     "the device cannot make %s disjoint with this tiling", texel->name)
RULE(format, 01577, FLAG(DISJOINT_BIT) && texel && !planes && !FLAG(ALIAS_BIT),
     "DISJOINT needs ALIAS or a multi-planar format, which %s is not", texel->name)
RULE(format, 09583, is_pvrtc1(info->format) && width & (width - 1),
     "PVRTC1 needs a width that is a power of 2, not %u", width)
RULE(format, 09584, is_pvrtc1(info->format) && height & (height - 1),
     "PVRTC1 needs a height that is a power of 2, not %u", height)
RULE(pNext, 06722, list.misfit && !planes, "the view format %s is not compatible with %s",
     list.misfit->name, texel->name)
RULE(pNext, 10062, list.misfit && planes && FLAG(MUTABLE_FORMAT_BIT),
     "the view format %s is compatible with no plane of %s", list.misfit->name, texel->name)
RULE(flags, 04738, list.count > 1 && !FLAG(MUTABLE_FORMAT_BIT),
     "%u view formats are listed, which needs MUTABLE_FORMAT", list.count)
RULE(pNext, 06743, planes && explicit_rates && compression->compressionControlPlaneCount != planes,
     "compressionControlPlaneCount is %u, but %s has %u planes",
     compression->compressionControlPlaneCount, texel->name, planes)
RULE(pNext, 06744,
     texel && !planes && explicit_rates && compression->compressionControlPlaneCount != 1,
     "compressionControlPlaneCount is %u, but %s has 1 plane",
     compression->compressionControlPlaneCount, texel->name)
RULE(pNext, 06746, compression && CHAINED(IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT),
     "compression control and an explicit DRM format modifier exclude each other")

/* Fragment density, shading rate and subsampling. */
RULE(flags, 02557, density_map && !IS(2D), "a fragment density map must be 2D")
RULE(samples, 02558, density_map && multisampled,
     "a fragment density map must have 1 sample, not %u", info->samples)
RULE(fragmentDensityMapOffset, 06514,
     density_map && !ENABLED(fragmentDensityMapOffset) && width > largest_density_map(device).width,
     "a fragment density map is %u wide, but may be at most %u", width,
     largest_density_map(device).width)
RULE(fragmentDensityMapOffset, 06515,
     density_map && !ENABLED(fragmentDensityMapOffset) &&
         height > largest_density_map(device).height,
     "a fragment density map is %u high, but may be at most %u", height,
     largest_density_map(device).height)
RULE(imageType, 02082, shading_rate && !IS(2D), "a shading rate attachment must be 2D")
RULE(samples, 02083, shading_rate && multisampled,
     "a shading rate attachment must have 1 sample, not %u", info->samples)
RULE(shadingRateImage, 07727, shading_rate && !TILING(OPTIMAL) && ENABLED(shadingRateImage),
     "a shading rate image must have optimal tiling")
RULE(flags, 02565, FLAG(SUBSAMPLED_BIT_EXT) && !TILING(OPTIMAL),
     "a subsampled image must have optimal tiling")
RULE(flags, 02566, FLAG(SUBSAMPLED_BIT_EXT) && !IS(2D), "a subsampled image must be 2D")
RULE(flags, 02567, FLAG(SUBSAMPLED_BIT_EXT) && FLAG(CUBE_COMPATIBLE_BIT),
     "a subsampled image cannot be cube-compatible")
RULE(flags, 02568, FLAG(SUBSAMPLED_BIT_EXT) && info->mipLevels != 1,
     "a subsampled image must have 1 mip, not %u", info->mipLevels)

/* Host copies, descriptor buffers and the portability subset. */
RULE(imageCreateFormatFeatures, 09048,
     info->usage & VKT_USAGE_HOST_TRANSFER && !(features & VKT_FORMAT_FEATURE_HOST_TRANSFER),
     "the device cannot copy %s on the host with this tiling", NAME(VkFormat, info->format))
FEATURE(usage, 10245, hostImageCopy, info->usage & VKT_USAGE_HOST_TRANSFER, "HOST_TRANSFER usage")
FEATURE(flags, 08104, descriptorBufferCaptureReplay, FLAG(DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT),
        "DESCRIPTOR_BUFFER_CAPTURE_REPLAY")
RULE(pNext, 08105,
     CHAINED(OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT) &&
         !FLAG(DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT),
     "opaque descriptor data needs the flag DESCRIPTOR_BUFFER_CAPTURE_REPLAY")
FEATURE(imageView2DOn3DImage, 04459, imageView2DOn3DImage,
        FLAG(2D_ARRAY_COMPATIBLE_BIT) && EXTENSION(VK_KHR_portability_subset),
        "2D_ARRAY_COMPATIBLE on a portability device")
FEATURE(multisampleArrayImage, 04460, multisampleArrayImage,
        multisampled && info->arrayLayers != 1 && EXTENSION(VK_KHR_portability_subset),
        "a multisampled array on a portability device")

/* Vendors' extensions. */
RULE(flags, 02050, FLAG(CORNER_SAMPLED_BIT_NV) && IS(1D), "a corner-sampled image cannot be 1D")
RULE(flags, 02051, FLAG(CORNER_SAMPLED_BIT_NV) && (FLAG(CUBE_COMPATIBLE_BIT) || depth_or_stencil),
     "a corner-sampled image can be neither cube-compatible nor of a depth or stencil format")
RULE(flags, 02052, FLAG(CORNER_SAMPLED_BIT_NV) && IS(2D) && (width < 2 || height < 2),
     "a corner-sampled image must be at least 2x2, not %ux%u", width, height)
RULE(flags, 02053, FLAG(CORNER_SAMPLED_BIT_NV) && IS(3D) && (width < 2 || height < 2 || depth < 2),
     "a corner-sampled image must be at least 2x2x2, not %ux%ux%u", width, height, depth)
RULE(usage, 04992, USAGE(INVOCATION_MASK_BIT_HUAWEI) && !linear,
     "an invocation mask must have linear tiling")
FEATURE(tileMemoryHeap, 10766, tileMemoryHeap, info->usage & VKT_USAGE_TILE_MEMORY,
        "TILE_MEMORY usage")
RULE(pNext, 09653, alignment_control && !TILING(OPTIMAL), "alignment control needs optimal tiling")
RULE(pNext, 09654, alignment_control && CHAINED(EXTERNAL_MEMORY_IMAGE_CREATE_INFO),
     "alignment control and external memory exclude each other")
RULE(tiling, 09711, linear && info->usage & VKT_USAGE_TENSOR_ALIASING,
     "a linear image cannot alias a tensor")

/* A rule of the command itself. */
RULE_NAMED("VUID-vkCreateImage-flags-00939",
           FLAG(SPARSE_BINDING_BIT) && EXCEEDS(sparse_total, sparseAddressSpaceSize),
           VKT_SPARSE_SPACE, sparse_total, limits->sparseAddressSpaceSize)
