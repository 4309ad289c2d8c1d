/* Creating an image, and asking for its layout. */
#include "model/rules/rule.h"

#define FLAG(name) ((info->flags & VK_IMAGE_CREATE_##name) != 0)
#define USAGE(name) ((info->usage & VK_IMAGE_USAGE_##name) != 0)
#define STENCIL_USAGE(name) (stencil && stencil->stencilUsage & VK_IMAGE_USAGE_##name)
#define IS(type) (info->imageType == VK_IMAGE_TYPE_##type)
#define TILING(name) (info->tiling == VK_IMAGE_TILING_##name)
#define CHAINED(name) vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_##name)

enum {
    ATTACHMENT_USAGE = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                       VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
                       VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    TRANSIENT_USAGE = VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT,
    DEPTH_OR_STENCIL = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT,
};

static uint32_t full_mip_count(VkExtent3D extent)
{
    return 32 - __builtin_clz(extent.width | extent.height | extent.depth | 1);
}

static bool is_external(const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *core = CHAINED(EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    const VkExternalMemoryImageCreateInfoNV *vendor = CHAINED(EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV);
    return (core && core->handleTypes) || (vendor && vendor->handleTypes);
}

static bool is_pvrtc1(VkFormat format)
{
    return format == VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG ||
           format == VK_FORMAT_PVRTC1_4BPP_UNORM_BLOCK_IMG ||
           format == VK_FORMAT_PVRTC1_2BPP_SRGB_BLOCK_IMG ||
           format == VK_FORMAT_PVRTC1_4BPP_SRGB_BLOCK_IMG;
}

static uint32_t density_texels(const vkt_facts *facts, uint32_t framebuffer, const char *texel_size)
{
    uint64_t size = VKT_MAX(vkt_names_get(&facts->values, texel_size, 1), 1);
    return framebuffer ? (uint32_t)((framebuffer - 1) / size + 1) : UINT32_MAX;
}

static VkExtent2D largest_density_map(const vkt_rule_device *device)
{
    const VkPhysicalDeviceLimits *limits = &device->facts->properties.limits;
    return (VkExtent2D){
        density_texels(device->facts, limits->maxFramebufferWidth,
                       "minFragmentDensityTexelSize.width"),
        density_texels(device->facts, limits->maxFramebufferHeight,
                       "minFragmentDensityTexelSize.height"),
    };
}

static bool may_view(const VkImageCreateInfo *info, const vkt_texel_format *image,
                     const vkt_texel_format *view)
{
    for (uint32_t i = 0; i < image->plane_count; i++) {
        const vkt_texel_format *plane = vkt_texel_format_of(image->planes[i].format);
        if (!plane || vkt_rule_are_compatible(plane, view))
            return true;
    }
    return vkt_rule_are_compatible(image, view) ||
           (FLAG(BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) && vkt_rule_is_block_view(image, view));
}

typedef struct view_formats {
    uint32_t count;
    const vkt_texel_format *misfit; /* the first that the image cannot be viewed as */
} view_formats;

static view_formats listed_formats(const VkImageCreateInfo *info, const vkt_texel_format *texel)
{
    const VkImageFormatListCreateInfo *list = CHAINED(IMAGE_FORMAT_LIST_CREATE_INFO);
    view_formats formats = {list ? list->viewFormatCount : 0};
    for (uint32_t i = 0; texel && i < formats.count && !formats.misfit; i++) {
        const vkt_texel_format *view = vkt_texel_format_of(list->pViewFormats[i]);
        if (view && !may_view(info, texel, view))
            formats.misfit = view;
    }
    return formats;
}

uint64_t vkt_rule_sparse_image_bytes(const VkImageCreateInfo *info)
{
    if (!FLAG(SPARSE_BINDING_BIT))
        return 0;
    VkImageAspectFlags aspects = vkt_texel_aspects(info->format);
    vkt_footprint base =
        vkt_footprint_of(info->format, aspects & -aspects, info->extent, info->arrayLayers, 0, 0);
    return vkt_footprint_span(&base);
}

#define RULE_VUID(member, number) VKT_RULE_VUID("VkImageCreateInfo", member, number)

void vkt_check_image(const vkt_rule_run *run, const VkImageCreateInfo *info)
{
    const vkt_rule_device *device = run->device;
    const VkPhysicalDeviceLimits *limits = &device->facts->properties.limits;
    uint32_t width = info->extent.width, height = info->extent.height, depth = info->extent.depth;
    bool multisampled = info->samples != VK_SAMPLE_COUNT_1_BIT, linear = TILING(LINEAR);
    bool transient = USAGE(TRANSIENT_ATTACHMENT_BIT);
    bool attachment = transient || info->usage & ATTACHMENT_USAGE;
    bool density_map = USAGE(FRAGMENT_DENSITY_MAP_BIT_EXT);
    bool shading_rate = USAGE(FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR);
    bool resident = FLAG(SPARSE_RESIDENCY_BIT);
    bool sparse = resident || FLAG(SPARSE_BINDING_BIT) || FLAG(SPARSE_ALIASED_BIT);
    uint64_t sparse_total =
        vkt_saturating_sum(device->sparse_bytes, vkt_rule_sparse_image_bytes(info));
    vkt_sharing_faults sharing = vkt_rule_sharing(
        device, info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);

    const vkt_texel_format *texel = vkt_texel_format_of(info->format);
    uint32_t chroma = texel ? texel->chroma : 0, planes = texel ? texel->plane_count : 0;
    VkImageAspectFlags depth_or_stencil = texel ? texel->aspects & DEPTH_OR_STENCIL : 0;
    VkFormatFeatureFlags2 features =
        vkt_facts_image_features(device->facts, info->format, info->tiling);
    view_formats list = listed_formats(info, texel);

    const VkImageStencilUsageCreateInfo *stencil =
        depth_or_stencil == DEPTH_OR_STENCIL ? CHAINED(IMAGE_STENCIL_USAGE_CREATE_INFO) : NULL;
    const VkImageCompressionControlEXT *compression = CHAINED(IMAGE_COMPRESSION_CONTROL_EXT);
    bool explicit_rates =
        compression && compression->flags & VK_IMAGE_COMPRESSION_FIXED_RATE_EXPLICIT_EXT;
    int modifier_structs = !!CHAINED(IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT) +
                           !!CHAINED(IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
    bool alignment_control =
        vkt_chain_find(info->pNext, VKT_STRUCTURE_TYPE_IMAGE_ALIGNMENT_CONTROL);
#include "model/rules/tables/image.inc"
}

void vkt_check_image_limits(const vkt_rule_run *run, const VkImageCreateInfo *info,
                            const VkImageFormatProperties *limits)
{
#include "model/rules/tables/image_limits.inc"
}

#undef RULE_VUID
#define RULE_VUID(member, number) VKT_RULE_VUID("vkGetImageSubresourceLayout", member, number)

void vkt_check_subresource_query(const vkt_rule_run *run, const VkImageCreateInfo *info,
                                 const VkImageSubresource *subresource)
{
    /* With a DRM format modifier, the aspects are planes of memory, whatever the format. */
    const vkt_texel_format *texel =
        TILING(DRM_FORMAT_MODIFIER_EXT) ? NULL : vkt_texel_format_of(info->format);
    VkImageAspectFlags aspects = texel ? texel->aspects : 0, mask = subresource->aspectMask;
#include "model/rules/tables/subresource_query.inc"
}
