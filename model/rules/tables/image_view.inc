/* The rules of VkImageViewCreateInfo: see rule.h for the columns, and image_view.c for the
 * words. */
/* The view's type. */
RULE(subResourceRange, 01021, !type_fits(info->viewType, made->imageType),
     "%s does not fit %s", NAME(VkImageViewType, info->viewType),
     NAME(VkImageType, made->imageType))
RULE(image, 01003, (IS(CUBE) || IS(CUBE_ARRAY)) && !FLAG(CUBE_COMPATIBLE_BIT),
     "a cube view needs an image that is CUBE_COMPATIBLE")
FEATURE(viewType, 01004, imageCubeArray, IS(CUBE_ARRAY), "a cube array view")
RULE(image, 06723, sliced && IS(2D_ARRAY) && !FLAG(2D_ARRAY_COMPATIBLE_BIT),
     "a 2D array view of a 3D image needs 2D_ARRAY_COMPATIBLE")
RULE(image, 06727,
     sliced && IS(2D) && !FLAG(2D_ARRAY_COMPATIBLE_BIT) && !FLAG(2D_VIEW_COMPATIBLE_BIT_EXT),
     "a 2D view of a 3D image needs 2D_ARRAY_COMPATIBLE or 2D_VIEW_COMPATIBLE")
RULE(image, 04970, sliced && mips > 1, "a 2D view of a 3D image must have 1 mip, not %u", mips)
RULE(image, 04972, made->samples != VK_SAMPLE_COUNT_1_BIT && !flat,
     "a view of a multisampled image must be 2D or a 2D array")
RULE(image, 01020, !vkt_rule_is_backed(image), VKT_NOT_BOUND)

/* Mips and layers. */
RULE(subresourceRange, 01478, range->baseMipLevel >= made->mipLevels, VKT_MIP_OUTSIDE,
     range->baseMipLevel, made->mipLevels)
RULE(subresourceRange, 01718, vkt_overruns(range->baseMipLevel, range->levelCount, made->mipLevels),
     VKT_MIPS_OUTSIDE, range->levelCount, range->baseMipLevel, made->mipLevels)
RULE(image, 01482, !sliced && range->baseArrayLayer >= available, VKT_LAYER_OUTSIDE,
     range->baseArrayLayer, available)
RULE(subresourceRange, 01483,
     !sliced && vkt_overruns(range->baseArrayLayer, range->layerCount, available),
     VKT_LAYERS_OUTSIDE, range->layerCount, range->baseArrayLayer, available)
RULE(image, 02724, sliced && range->baseArrayLayer >= available, VKT_SLICE_OUTSIDE,
     range->baseArrayLayer, range->baseMipLevel, available)
RULE(subresourceRange, 02725,
     sliced && vkt_overruns(range->baseArrayLayer, range->layerCount, available),
     VKT_SLICES_OUTSIDE, range->layerCount, range->baseArrayLayer, range->baseMipLevel, available)
RULE(imageViewType, 04973, single && !remaining && layers != 1,
     "a view that is no array must have 1 layer, not %u", layers)
/* Whether the "remaining layers" of a 3D image are its slices is not said. */
RULE(imageViewType, 04974, single && remaining && !sliced && layers != 1,
     "a view that is no array must have 1 layer, but %u remain", layers)
RULE(viewType, 02960, IS(CUBE) && !remaining && layers != 6,
     "a cube view must have 6 layers, not %u", layers)
RULE(viewType, 02962, IS(CUBE) && remaining && layers != 6,
     "a cube view must have 6 layers, but %u remain", layers)
RULE(viewType, 02961, IS(CUBE_ARRAY) && !remaining && layers % 6,
     "a cube array view must have a multiple of 6 layers, not %u", layers)
RULE(viewType, 02963, IS(CUBE_ARRAY) && remaining && layers % 6,
     "a cube array view must have a multiple of 6 layers, but %u remain", layers)

/* Usage. SUPPORTS is a usage whose format has none of these features. */
RULE(image, 04441, !((made->usage | stencil_usage) & ~USAGE_WITHOUT_VIEWS),
     "an image with only the usage %s cannot have a view", FLAGS(VkImageUsageFlagBits, made->usage))
RULE(None, 02273, !features, "the device does not support %s with %s",
     NAME(VkFormat, info->format), NAME(VkImageTiling, made->tiling))
#define SUPPORTS(number, bit, condition, wanted)                                                   \
    RULE(usage, number,                                                                            \
         features && usage & VK_IMAGE_USAGE_##bit && !(features & (wanted)) && (condition),        \
         "the view has the usage " #bit ", which the device does not support for %s with %s",      \
         NAME(VkFormat, info->format), NAME(VkImageTiling, made->tiling))
SUPPORTS(02274, SAMPLED_BIT, true, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT)
SUPPORTS(02275, STORAGE_BIT, true, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT)
SUPPORTS(02276, COLOR_ATTACHMENT_BIT, true, COLOR_FEATURES)
SUPPORTS(02277, DEPTH_STENCIL_ATTACHMENT_BIT, true,
         VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)
SUPPORTS(08932, INPUT_ATTACHMENT_BIT, true,
         COLOR_FEATURES | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT)
SUPPORTS(04550, FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR, ENABLED(attachmentFragmentShadingRate),
         VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR)
#undef SUPPORTS
RULE(image, 02086, made->usage & SHADING_RATE_USAGE && !flat,
     "a view of a shading rate attachment must be 2D or a 2D array")
RULE(usage, 04551,
     usage & SHADING_RATE_USAGE && layers != 1 && ENABLED(attachmentFragmentShadingRate) &&
         !PROPERTY(layeredShadingRateAttachments, true),
     "the device has no layered shading rate attachments, but the view has %u layers", layers)
RULE(pNext, 02662, own_usage && !stencil && usage & ~made->usage,
     "the view has the usage %s, which the image lacks",
     FLAGS(VkImageUsageFlagBits, usage & ~made->usage))
RULE(pNext, 02663,
     own_usage && stencil && range->aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT &&
         usage & ~stencil_usage,
     "the view has the usage %s, which the image's stencilUsage lacks",
     FLAGS(VkImageUsageFlagBits, usage & ~stencil_usage))
RULE(pNext, 02664,
     own_usage && stencil && range->aspectMask & ~VK_IMAGE_ASPECT_STENCIL_BIT &&
         usage & ~made->usage,
     "the view has the usage %s, which the image has for stencil at most",
     FLAGS(VkImageUsageFlagBits, usage & ~made->usage))

/* Formats. */
RULE(image, 01762,
     info->format != made->format &&
         (!FLAG(MUTABLE_FORMAT_BIT) || (planar && range->aspectMask == VK_IMAGE_ASPECT_COLOR_BIT)),
     "the view is %s, but must have the image's format, %s", NAME(VkFormat, info->format),
     NAME(VkFormat, made->format))
RULE(image, 01761,
     known && FLAG(MUTABLE_FORMAT_BIT) && !block_views && !planar &&
         !vkt_rule_are_compatible(whole, view),
     "the view's format %s is not compatible with %s", view->name, whole->name)
RULE(image, 01583,
     known && block_views && !vkt_rule_are_compatible(whole, view) &&
         !vkt_rule_is_block_view(whole, view),
     "the view's format %s is neither compatible with %s nor the size of its blocks", view->name,
     whole->name)
RULE(image, 07072,
     known && block_views && !view->compression &&
         (mips > 1 || (layers > 1 && !PROPERTY(blockTexelViewCompatibleMultipleLayers, false))),
     "an uncompressed view of blocks must have 1 mip and 1 layer, not %u and %u", mips, layers)
RULE(pNext, 01585, !is_listed(made, info->format),
     "%s is not among the view formats that the image lists", NAME(VkFormat, info->format))
RULE(image, 01586,
     view && plane && FLAG(MUTABLE_FORMAT_BIT) && !vkt_rule_are_compatible(plane, view),
     "the view's format %s is not compatible with the plane's, %s", view->name, plane->name)
RULE(subresourceRange, 09594,
     whole && range->aspectMask & ~(whole->aspects | (planar ? VK_IMAGE_ASPECT_COLOR_BIT : 0)),
     "the view has the aspects %s, but %s has %s", FLAGS(VkImageAspectFlagBits, range->aspectMask),
     whole->name, FLAGS(VkImageAspectFlagBits, whole->aspects))
RULE(subresourceRange, 07818, plane_bits & (plane_bits - 1), "a view can have at most 1 plane")

/* Y'CbCr. */
RULE(format, 06415,
     chroma && usage & VK_IMAGE_USAGE_SAMPLED_BIT && !converted &&
         !is_plain_rgba10x6(run, info->format),
     "a sampled view of %s needs a Y'CbCr conversion", view->name)
RULE(format, 04714, (chroma == 420 || chroma == 422) && made->extent.width % 2,
     "a view of %s needs an even width, not %u", view->name, made->extent.width)
RULE(format, 04715, chroma == 420 && made->extent.height % 2,
     "a view of %s needs an even height, not %u", view->name, made->extent.height)
RULE(pNext, 01970, converted && !is_identity(info->components),
     "a view with a Y'CbCr conversion cannot have a swizzle")
RULE(pNext, 06658, conversion_format && conversion_format != info->format,
     "the view is %s, but its Y'CbCr conversion is for %s", NAME(VkFormat, info->format),
     NAME(VkFormat, conversion_format))
