/* The rules of vkGetImageSubresourceLayout: see rule.h for the columns. */
RULE(image, 00996, info->tiling == VK_IMAGE_TILING_OPTIMAL,
     "an image with optimal tiling has no subresource layout to ask for")
RULE(aspectMask, 00997, !mask || mask & (mask - 1), "a layout is that of 1 aspect, not of %s",
     FLAGS(VkImageAspectFlagBits, mask))
RULE(mipLevel, 01716, subresource->mipLevel >= info->mipLevels, VKT_MIP_OUTSIDE,
     subresource->mipLevel, info->mipLevels)
RULE(arrayLayer, 01717, subresource->arrayLayer >= info->arrayLayers, VKT_LAYER_OUTSIDE,
     subresource->arrayLayer, info->arrayLayers)
#define ASPECT_FITS(number, condition)                                                             \
    RULE(format, number, aspects && (condition), "%s has the aspects %s, not %s",                  \
         NAME(VkFormat, info->format), FLAGS(VkImageAspectFlagBits, aspects),                      \
         FLAGS(VkImageAspectFlagBits, mask))
ASPECT_FITS(04461, aspects == VK_IMAGE_ASPECT_COLOR_BIT && mask != aspects)
ASPECT_FITS(04462, aspects & VK_IMAGE_ASPECT_DEPTH_BIT && !(mask & aspects))
ASPECT_FITS(04463, aspects == VK_IMAGE_ASPECT_STENCIL_BIT && !(mask & aspects))
ASPECT_FITS(04464, !(aspects & DEPTH_OR_STENCIL) && mask & DEPTH_OR_STENCIL)
#undef ASPECT_FITS
