#include "model/calls/subresource.h"

static const VkImageAspectFlags PLANES =
    VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT | VK_IMAGE_ASPECT_PLANE_2_BIT;

vkt_image_shape vkt_image_shape_of(const VkImageCreateInfo *info)
{
    return (vkt_image_shape){
        .format = info->format,
        .type = info->imageType,
        .flags = info->flags,
        .aspects = vkt_texel_aspects(info->format),
        .extent = {VKT_MAX(info->extent.width, 1), VKT_MAX(info->extent.height, 1),
                   VKT_MAX(info->extent.depth, 1)},
        .mips = VKT_MIN(VKT_MAX(info->mipLevels, 1), VKT_MAX_MIPS),
        .layers = VKT_MAX(info->arrayLayers, 1),
        .samples = VKT_MAX((uint32_t)info->samples, 1),
    };
}

static uint32_t minify(uint32_t size, uint32_t mip)
{
    return mip < 32 && size >> mip ? size >> mip : 1;
}

VkExtent3D vkt_image_extent(const vkt_image_shape *shape, VkImageAspectFlags aspect, uint32_t mip)
{
    VkExtent3D extent = shape->extent;
    if (aspect & shape->aspects & PLANES) {
        const vkt_texel_plane *plane =
            &vkt_texel_format_of(shape->format)->planes[vkt_plane_index(aspect)];
        extent.width /= plane->width_divisor;
        extent.height /= plane->height_divisor;
    }
    return (VkExtent3D){minify(extent.width, mip), minify(extent.height, mip),
                        minify(extent.depth, mip)};
}

bool vkt_box_is_whole(const vkt_image_shape *shape, VkImageAspectFlags aspect, uint32_t mip,
                      VkOffset3D offset, VkExtent3D extent)
{
    VkExtent3D whole = vkt_image_extent(shape, aspect, mip);
    return !offset.x && !offset.y && extent.width >= whole.width && extent.height >= whole.height &&
           !offset.z && extent.depth >= whole.depth;
}

VkImageSubresourceRange vkt_range_whole(const vkt_image_shape *shape)
{
    return (VkImageSubresourceRange){shape->aspects, 0, shape->mips, 0, shape->layers};
}

VkImageSubresourceRange vkt_range_of_layers(const VkImageSubresourceLayers *layers)
{
    return (VkImageSubresourceRange){layers->aspectMask, layers->mipLevel, 1,
                                     layers->baseArrayLayer, layers->layerCount};
}

bool vkt_range_resolve(const vkt_image_shape *shape, VkImageSubresourceRange *range)
{
    if (range->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT)
        range->aspectMask |= PLANES;
    if (shape->type == VK_IMAGE_TYPE_3D && range->layerCount) {
        range->baseArrayLayer = 0;
        range->layerCount = 1;
    }
    VkImageSubresourceRange whole = vkt_range_whole(shape);
    return vkt_range_intersect(&whole, range, range);
}

/* The length of what two runs share, which starts at the later of their starts. */
static uint32_t overlap(uint64_t a, uint64_t a_count, uint64_t b, uint64_t b_count)
{
    uint64_t begin = VKT_MAX(a, b), end = VKT_MIN(a + a_count, b + b_count);
    return begin < end ? (uint32_t)(end - begin) : 0;
}

bool vkt_range_intersect(const VkImageSubresourceRange *a, const VkImageSubresourceRange *b,
                         VkImageSubresourceRange *common)
{
    VkImageSubresourceRange both = {
        .aspectMask = a->aspectMask & b->aspectMask,
        .baseMipLevel = VKT_MAX(a->baseMipLevel, b->baseMipLevel),
        .levelCount = overlap(a->baseMipLevel, a->levelCount, b->baseMipLevel, b->levelCount),
        .baseArrayLayer = VKT_MAX(a->baseArrayLayer, b->baseArrayLayer),
        .layerCount = overlap(a->baseArrayLayer, a->layerCount, b->baseArrayLayer, b->layerCount),
    };
    bool shared = both.aspectMask && both.levelCount && both.layerCount;
    if (common)
        *common = shared ? both : (VkImageSubresourceRange){0};
    return shared;
}

static uint32_t count_aspects(VkImageAspectFlags aspects)
{
    uint32_t count = 0;
    for (; aspects; aspects &= aspects - 1)
        count++;
    return count;
}

uint64_t vkt_subresource_count(const vkt_image_shape *shape)
{
    return (uint64_t)count_aspects(shape->aspects) * shape->mips * shape->layers;
}

uint64_t vkt_subresource_index(const vkt_image_shape *shape, VkImageSubresource subresource)
{
    uint64_t aspect = count_aspects(shape->aspects & (subresource.aspectMask - 1));
    return (aspect * shape->mips + subresource.mipLevel) * shape->layers + subresource.arrayLayer;
}

VkImageSubresource vkt_subresource_at(const vkt_image_shape *shape, uint64_t index)
{
    uint64_t level = index / shape->layers;
    VkImageAspectFlags aspects = shape->aspects;
    for (uint64_t skip = level / shape->mips; skip && aspects; skip--)
        aspects &= aspects - 1;
    return (VkImageSubresource){aspects & -aspects, (uint32_t)(level % shape->mips),
                                (uint32_t)(index % shape->layers)};
}

bool vkt_range_next_span(const vkt_image_shape *shape, const VkImageSubresourceRange *range,
                         vkt_interval *span)
{
    if (!range->levelCount || !range->layerCount)
        return false;
    /* With every layer, an aspect's mips are one run. Else each mip is its own. */
    uint32_t step = range->layerCount == shape->layers ? range->levelCount : 1;
    for (VkImageAspectFlags left = range->aspectMask & shape->aspects; left; left &= left - 1) {
        uint64_t begin = vkt_subresource_index(
            shape, (VkImageSubresource){left & -left, range->baseMipLevel, range->baseArrayLayer});
        for (uint32_t mip = 0; mip < range->levelCount; mip += step, begin += shape->layers) {
            if (begin < span->end)
                continue;
            span->begin = begin;
            span->end = begin + (uint64_t)step * range->layerCount;
            return true;
        }
    }
    return false;
}

bool vkt_span_take_range(const vkt_image_shape *shape, vkt_interval *span,
                         VkImageSubresourceRange *range)
{
    if (span->begin >= span->end)
        return false;
    VkImageSubresource first = vkt_subresource_at(shape, span->begin);
    uint64_t left = span->end - span->begin;
    *range = (VkImageSubresourceRange){first.aspectMask, first.mipLevel, 1, first.arrayLayer,
                                       (uint32_t)VKT_MIN(left, shape->layers - first.arrayLayer)};
    if (range->layerCount == shape->layers)
        range->levelCount = (uint32_t)VKT_MIN(left / shape->layers, shape->mips - first.mipLevel);
    span->begin += (uint64_t)range->levelCount * range->layerCount;
    return true;
}

const char *vkt_aspect_name(VkImageAspectFlags aspect)
{
    static const char *const names[] = {"color",  "depth",  "stencil", NULL,
                                        "plane0", "plane1", "plane2"};
    for (size_t bit = 0; bit < VKT_COUNT(names); bit++)
        if (aspect == 1u << bit)
            return names[bit];
    return NULL;
}

static VkImageLayout attachment_layout(VkImageAspectFlags aspect, bool is_read_only)
{
    if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT)
        return is_read_only ? VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL
                            : VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL;
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return is_read_only ? VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL
                            : VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL;
    return is_read_only ? VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
                        : VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
}

VkImageLayout vkt_layout_canonical(VkImageLayout layout, VkImageAspectFlags aspect)
{
    bool is_depth = aspect == VK_IMAGE_ASPECT_DEPTH_BIT;
    if (layout == VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL || layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL)
        return attachment_layout(aspect, layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL);
    if (!is_depth && aspect != VK_IMAGE_ASPECT_STENCIL_BIT)
        return layout;
    switch (layout) {
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
        return attachment_layout(aspect, false);
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
        return attachment_layout(aspect, true);
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL:
        return attachment_layout(aspect, is_depth);
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL:
        return attachment_layout(aspect, !is_depth);
    default:
        return layout;
    }
}

bool vkt_layout_is_read_only(VkImageLayout layout, VkImageAspectFlags aspect)
{
    return layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL ||
           vkt_layout_canonical(layout, aspect) == attachment_layout(aspect, true);
}
