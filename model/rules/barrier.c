/* Image barriers, and the ranges that they share with views. */
#include "model/rules/rule.h"

#include <stdio.h>

#define LAYOUT(name) VK_IMAGE_LAYOUT_##name
#define ASPECT(name) ((VkImageAspectFlags)VK_IMAGE_ASPECT_##name##_BIT)
#define EITHER(layout) (old_layout == (layout) || new_layout == (layout))
#define BOTH (ASPECT(DEPTH) | ASPECT(STENCIL))

enum {
    COLOR = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
    DEPTH_STENCIL = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
    SHADER_READ = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
};

static bool is_generic(VkImageLayout layout)
{
    return layout == LAYOUT(ATTACHMENT_OPTIMAL) || layout == LAYOUT(READ_ONLY_OPTIMAL);
}

static bool is_external(uint32_t index)
{
    return index == VK_QUEUE_FAMILY_EXTERNAL || index == VK_QUEUE_FAMILY_FOREIGN_EXT;
}

static bool knows_external(const vkt_rule_device *device)
{
    return vkt_device_setup_has(&device->setup, VK_KHR_EXTERNAL_MEMORY_EXTENSION_NAME);
}

static vkt_name family(uint32_t index)
{
    if (index == VK_QUEUE_FAMILY_IGNORED)
        return (vkt_name){"IGNORED"};
    if (is_external(index))
        return index == VK_QUEUE_FAMILY_EXTERNAL ? (vkt_name){"EXTERNAL"} : (vkt_name){"FOREIGN"};
    vkt_name name;
    snprintf(name.text, sizeof name.text, "%u", index);
    return name;
}

static bool covers_all(const vkt_resource *image, VkImageSubresourceRange range)
{
    VkImageSubresourceRange whole = vkt_range_whole(&image->shape);
    return vkt_range_resolve(&image->shape, &range) && range.aspectMask == whole.aspectMask &&
           range.levelCount == whole.levelCount && range.layerCount == whole.layerCount;
}

static VkImageUsageFlags usage_of(const VkImageCreateInfo *info, VkImageAspectFlags mask)
{
    const VkImageStencilUsageCreateInfo *stencil =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    return info->usage | (stencil && mask & ASPECT(STENCIL) ? stencil->stencilUsage : 0);
}

#define RULE_VUID(member, number)                                                                  \
    (run->second_form ? VKT_RULE_VUID("VkImageMemoryBarrier2", member, number)                     \
                      : VKT_RULE_VUID("VkImageMemoryBarrier", member, number))

void vkt_check_barrier(const vkt_rule_run *run, const vkt_resource *image,
                       const VkImageMemoryBarrier *barrier)
{
    const vkt_rule_device *device = run->device;
    const VkImageCreateInfo *info = image->image_info;
    const VkImageSubresourceRange *range = &barrier->subresourceRange;
    VkImageLayout old_layout = barrier->oldLayout, new_layout = barrier->newLayout;
    uint32_t from = barrier->srcQueueFamilyIndex, to = barrier->dstQueueFamilyIndex;
    bool transfer = from != to && !image->is_concurrent;
    /* With synchronization2, equal layouts are no transition, whatever they are. */
    bool transition = transfer || old_layout != new_layout || !device->synchronization2;
    bool strictly_concurrent =
        image->is_concurrent && !device->synchronization2 && !run->second_form;

    bool sliced = device->maintenance9 && info->imageType == VK_IMAGE_TYPE_3D &&
                  info->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
    uint32_t slices = vkt_slice_count(info, range->baseMipLevel);
    const vkt_texel_format *texel = vkt_texel_format_of(info->format);
    VkImageAspectFlags aspects = texel ? texel->aspects : 0, mask = range->aspectMask;
    bool planar = texel && texel->plane_count,
         disjoint = info->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    bool named_aspects = false;
    VkImageUsageFlags usage = usage_of(info, mask);
#include "model/rules/tables/barrier.inc"
}

#undef RULE_VUID
#define RULE_VUID(member, number) VKT_RULE_VUID("VkImageSubresourceRange", member, number)

void vkt_check_range(const vkt_rule_run *run, const VkImageSubresourceRange *range)
{
#include "model/rules/tables/range.inc"
}
