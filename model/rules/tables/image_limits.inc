/* The rules that depend on "Image Creation Limits": see rule.h for the columns. */
RULE(imageCreateMaxMipLevels, 02251, !limits,
     "the device has no %s of %s with %s, the usage %s and the flags %s",
     NAME(VkImageType, info->imageType), NAME(VkFormat, info->format),
     NAME(VkImageTiling, info->tiling), FLAGS(VkImageUsageFlagBits, info->usage),
     FLAGS(VkImageCreateFlagBits, info->flags))
#define AT_MOST(member, number, value, limit)                                                      \
    RULE(member, number, limits && info->value > limits->limit,                                    \
         #value " is %u, but the device allows at most %u for such an image of %s", info->value,   \
         limits->limit, NAME(VkFormat, info->format))
AT_MOST(extent, 02252, extent.width, maxExtent.width)
AT_MOST(extent, 02253, extent.height, maxExtent.height)
AT_MOST(extent, 02254, extent.depth, maxExtent.depth)
AT_MOST(mipLevels, 02255, mipLevels, maxMipLevels)
AT_MOST(arrayLayers, 02256, arrayLayers, maxArrayLayers)
#undef AT_MOST
RULE(samples, 02258,
     limits && (!(info->samples & limits->sampleCounts) || info->samples & (info->samples - 1)),
     "it has %u samples, but the device allows %s for such an image of %s", info->samples,
     FLAGS(VkSampleCountFlagBits, limits->sampleCounts), NAME(VkFormat, info->format))
