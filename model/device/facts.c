#include "model/device/facts.h"

#include "model/calls/texel.h"
#include "model/device/catalog.h"

#include <string.h>

void vkt_facts_free(vkt_facts *facts)
{
    VKT_ARRAY_FREE(facts->families);
    VKT_ARRAY_FREE(facts->formats);
    vkt_names_free(&facts->extensions);
    vkt_names_free(&facts->features);
    vkt_names_free(&facts->values);
    *facts = (vkt_facts){0};
}

/* The place of `format` in the list, whether it is there or not. */
static size_t format_place(const vkt_facts *facts, VkFormat format)
{
    size_t low = 0, high = facts->formats.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (facts->formats.items[middle].format < format)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

vkt_format_support vkt_facts_format(const vkt_facts *facts, VkFormat format)
{
    size_t at = format_place(facts, format);
    bool found = at < facts->formats.count && facts->formats.items[at].format == format;
    return found ? facts->formats.items[at] : (vkt_format_support){.format = format};
}

bool vkt_facts_try_put_format(vkt_facts *facts, vkt_format_support support)
{
    size_t at = format_place(facts, support.format);
    if (at == facts->formats.count || facts->formats.items[at].format != support.format) {
        if (!VKT_TRY_RESERVE(facts->formats, facts->formats.count + 1))
            return false;
        memmove(facts->formats.items + at + 1, facts->formats.items + at,
                (facts->formats.count++ - at) * sizeof support);
    }
    facts->formats.items[at] = support;
    return true;
}

VkFormatFeatureFlags2 vkt_facts_image_features(const vkt_facts *facts, VkFormat format,
                                               VkImageTiling tiling)
{
    if (facts->partial || (tiling != VK_IMAGE_TILING_LINEAR && tiling != VK_IMAGE_TILING_OPTIMAL))
        return UINT64_MAX;
    vkt_format_support support = vkt_facts_format(facts, format);
    return tiling == VK_IMAGE_TILING_LINEAR ? support.linear : support.optimal;
}

bool vkt_facts_offer_feature(const vkt_facts *facts, const char *name)
{
    for (size_t i = 0; i < vkt_implied_feature_count; i++)
        if (!strcmp(vkt_implied_features[i].feature, name) &&
            vkt_origins_met(vkt_implied_features[i].origin,
                            vkt_usable_version(facts->properties.apiVersion), &facts->extensions))
            return true;
    return vkt_names_has(&facts->features, name);
}

static bool supports_usage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags any_of;
    } needs[] = {
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_TRANSFER_SRC_BIT},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_TRANSFER_DST_BIT},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT},
        {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
         VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
        {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
         VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT},
    };
    for (size_t i = 0; i < VKT_COUNT(needs); i++)
        if (usage & needs[i].usage && !(features & needs[i].any_of))
            return false;
    return true;
}

static uint32_t or_unlimited(uint32_t limit)
{
    return limit ? limit : UINT32_MAX;
}

/* "Supported Sample Counts". */
static VkSampleCountFlags sample_counts(const VkPhysicalDeviceLimits *limits,
                                        const VkImageCreateInfo *info)
{
    VkImageAspectFlags aspects = vkt_texel_aspects(info->format);
    bool depth = aspects & VK_IMAGE_ASPECT_DEPTH_BIT,
         stencil = aspects & VK_IMAGE_ASPECT_STENCIL_BIT;
    const vkt_texel_format *texel = vkt_texel_format_of(info->format);
    bool integer = texel && (texel->components[0].numeric == VKT_NUMERIC_UINT ||
                             texel->components[0].numeric == VKT_NUMERIC_SINT);
    bool sampled = info->usage & VK_IMAGE_USAGE_SAMPLED_BIT;
    bool attached = info->usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    const struct {
        bool applies;
        VkSampleCountFlags counts;
    } bounds[] = {
        {info->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, limits->framebufferColorSampleCounts},
        {attached && depth, limits->framebufferDepthSampleCounts},
        {attached && stencil, limits->framebufferStencilSampleCounts},
        {sampled && !depth && !stencil && !integer, limits->sampledImageColorSampleCounts},
        {sampled && !depth && !stencil && integer, limits->sampledImageIntegerSampleCounts},
        {sampled && depth, limits->sampledImageDepthSampleCounts},
        {sampled && stencil, limits->sampledImageStencilSampleCounts},
        {info->usage & VK_IMAGE_USAGE_STORAGE_BIT, limits->storageImageSampleCounts},
    };
    VkSampleCountFlags counts = 2 * VK_SAMPLE_COUNT_64_BIT - 1;
    for (size_t i = 0; i < VKT_COUNT(bounds); i++)
        if (bounds[i].applies)
            counts &= or_unlimited(bounds[i].counts);
    return counts | VK_SAMPLE_COUNT_1_BIT;
}

bool vkt_facts_image_limits(const vkt_facts *facts, const VkImageCreateInfo *info,
                            VkImageFormatProperties *limits)
{
    VkFormatFeatureFlags2 features = vkt_facts_image_features(facts, info->format, info->tiling);
    if (!features || (!(info->flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) &&
                      !supports_usage(features, info->usage)))
        return false;
    const VkPhysicalDeviceLimits *device = &facts->properties.limits;
    bool is_1d = info->imageType == VK_IMAGE_TYPE_1D, is_3d = info->imageType == VK_IMAGE_TYPE_3D;
    bool is_cube = info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    uint32_t side = or_unlimited(is_1d     ? device->maxImageDimension1D
                                 : is_3d   ? device->maxImageDimension3D
                                 : is_cube ? device->maxImageDimensionCube
                                           : device->maxImageDimension2D);
    *limits = (VkImageFormatProperties){
        .maxExtent = {side, is_1d ? 1 : side, is_3d ? side : 1},
        .maxMipLevels = 32 - __builtin_clz(side),
        .maxArrayLayers = is_3d ? 1 : or_unlimited(device->maxImageArrayLayers),
        .sampleCounts = sample_counts(device, info),
        .maxResourceSize = UINT64_MAX,
    };
    return true;
}
