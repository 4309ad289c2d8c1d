/* Creating a view of an image. */
#include "model/rules/rule.h"

#define FLAG(name) ((made->flags & VK_IMAGE_CREATE_##name) != 0)
#define IS(type) (info->viewType == VK_IMAGE_VIEW_TYPE_##type)
#define COLOR_FEATURES                                                                             \
    (VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_LINEAR_COLOR_ATTACHMENT_BIT_NV)

enum {
    SHADING_RATE_USAGE = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
    /* The complement of the "valid image usage list", which grows with each extension. */
    USAGE_WITHOUT_VIEWS = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                          VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT | VKT_USAGE_HOST_TRANSFER,
    PLANES =
        VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT,
};

static bool type_fits(VkImageViewType view, VkImageType image)
{
    switch (view) {
    case VK_IMAGE_VIEW_TYPE_1D:
    case VK_IMAGE_VIEW_TYPE_1D_ARRAY:
        return image == VK_IMAGE_TYPE_1D;
    case VK_IMAGE_VIEW_TYPE_2D:
    case VK_IMAGE_VIEW_TYPE_2D_ARRAY:
        return image != VK_IMAGE_TYPE_1D;
    case VK_IMAGE_VIEW_TYPE_3D:
        return image == VK_IMAGE_TYPE_3D;
    default:
        return image == VK_IMAGE_TYPE_2D;
    }
}

static bool is_listed(const VkImageCreateInfo *made, VkFormat format)
{
    const VkImageFormatListCreateInfo *list =
        vkt_chain_find(made->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    for (uint32_t i = 0; list && i < list->viewFormatCount; i++)
        if (list->pViewFormats[i] == format)
            return true;
    return !list || !list->viewFormatCount;
}

static bool is_identity(VkComponentMapping map)
{
    return (!map.r || map.r == VK_COMPONENT_SWIZZLE_R) &&
           (!map.g || map.g == VK_COMPONENT_SWIZZLE_G) &&
           (!map.b || map.b == VK_COMPONENT_SWIZZLE_B) &&
           (!map.a || map.a == VK_COMPONENT_SWIZZLE_A);
}

static bool is_plain_rgba10x6(const vkt_rule_run *run, VkFormat format)
{
    return format == VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16 &&
           ENABLED(formatRgba10x6WithoutYCbCrSampler);
}

/* NULL unless `mask` is one plane of `whole`. */
static const vkt_texel_format *plane_format(const vkt_texel_format *whole, VkImageAspectFlags mask)
{
    for (uint32_t i = 0; whole && i < whole->plane_count; i++)
        if (mask == (VkImageAspectFlags)VK_IMAGE_ASPECT_PLANE_0_BIT << i)
            return vkt_texel_format_of(whole->planes[i].format);
    return NULL;
}

/* A view of both aspects inherits what both usages share. */
static VkImageUsageFlags inherited_usage(VkImageUsageFlags usage, VkImageUsageFlags stencil_usage,
                                         VkImageAspectFlags mask)
{
    if (mask == VK_IMAGE_ASPECT_STENCIL_BIT)
        return stencil_usage;
    return mask & VK_IMAGE_ASPECT_STENCIL_BIT ? usage & stencil_usage : usage;
}

#define RULE_VUID(member, number) VKT_RULE_VUID("VkImageViewCreateInfo", member, number)

void vkt_check_image_view(const vkt_rule_run *run, const vkt_resource *image,
                          const VkImageViewCreateInfo *info, VkFormat conversion_format)
{
    const VkImageCreateInfo *made = image->image_info;
    const VkImageSubresourceRange *range = &info->subresourceRange;
    bool flat = IS(2D) || IS(2D_ARRAY), single = IS(1D) || IS(2D) || IS(3D);
    bool sliced = flat && made->imageType == VK_IMAGE_TYPE_3D;
    bool remaining = range->layerCount == VK_REMAINING_ARRAY_LAYERS;
    uint32_t available = sliced ? vkt_slice_count(made, range->baseMipLevel) : made->arrayLayers;
    uint32_t layers = vkt_resolved_count(range->baseArrayLayer, range->layerCount, available);
    uint32_t mips = vkt_resolved_count(range->baseMipLevel, range->levelCount, made->mipLevels);

    const VkImageStencilUsageCreateInfo *stencil =
        vkt_chain_find(made->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    const VkImageViewUsageCreateInfo *own_usage =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO);
    VkImageUsageFlags stencil_usage = stencil ? stencil->stencilUsage : made->usage;
    VkImageUsageFlags usage = own_usage
                                  ? own_usage->usage
                                  : inherited_usage(made->usage, stencil_usage, range->aspectMask);
    VkFormatFeatureFlags2 features =
        vkt_facts_image_features(run->device->facts, info->format, made->tiling);

    const vkt_texel_format *whole = vkt_texel_format_of(made->format);
    const vkt_texel_format *view = vkt_texel_format_of(info->format);
    const vkt_texel_format *plane = plane_format(whole, range->aspectMask);
    bool known = whole && view, planar = whole && whole->plane_count;
    bool block_views = FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT);
    VkImageAspectFlags plane_bits = range->aspectMask & PLANES;
    uint32_t chroma = view ? view->chroma : 0;
    const VkSamplerYcbcrConversionInfo *conversion =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
    bool converted = conversion && conversion->conversion;
#include "model/rules/tables/image_view.inc"
}
