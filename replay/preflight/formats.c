/* The uses of formats that no creation rule covers, and of those that have a stand-in. */
#include "replay/preflight/state.h"

#include <string.h>

void vkt_preflight_substitute_format(vkt_preflight *preflight, VkFormat captured, VkFormat stand_in)
{
    vkt_map_put(&preflight->format_stand_ins, captured, (void *)(uintptr_t)stand_in);
}

VkFormat vkt_preflight_format(const vkt_preflight *preflight, VkFormat captured)
{
    uintptr_t stand_in = (uintptr_t)vkt_map_get(&preflight->format_stand_ins, captured);
    return stand_in ? (VkFormat)stand_in : captured;
}

bool vkt_target_image_limits(const vkt_preflight *preflight, const VkImageCreateInfo *info,
                             VkImageFormatProperties *limits)
{
    const vkt_facts *target = preflight->params.target;
    if (!preflight->params.live)
        return vkt_facts_image_limits(target, info, limits);
    /* A driver may be asked only about what it knows. */
    return vkt_facts_image_features(target, info->format, info->tiling) &&
           (uint32_t)info->imageType <= VK_IMAGE_TYPE_3D && info->usage &&
           vkt_device_image_limits(preflight->params.live, info, limits);
}

static bool lost_feature(const vkt_preflight *preflight, VkFormat format, VkImageTiling tiling,
                         VkFormatFeatureFlags2 feature)
{
    VkFormat stand_in = vkt_preflight_format(preflight, format);
    return vkt_facts_image_features(preflight->captured, format, tiling) & feature &&
           !(vkt_facts_image_features(preflight->params.target, stand_in, tiling) & feature);
}

static void report_feature(vkt_preflight *preflight, vkt_verdict verdict, const vkt_record *record,
                           VkFormat format, VkFormatFeatureFlags2 feature, const char *consequence)
{
    vkt_name name = vkt_enum_name(&vkt_type_VkFormat, format);
    vkt_name ability = vkt_flags_text(&vkt_type_VkFormatFeatureFlagBits, feature);
    char *subject = vkt_sprintf("%s %s", name.text, ability.text);
    vkt_preflight_add(preflight, verdict, "format", subject, record,
                      "the device lacks %s for %s, %s", ability.text, name.text, consequence);
    free(subject);
}

static void require_of_image(vkt_preflight *preflight, VkImage handle,
                             VkFormatFeatureFlags2 feature)
{
    const vkt_resource *image =
        vkt_objects_find(preflight->objects, VK_OBJECT_TYPE_IMAGE, VKT_ID(handle));
    const VkImageCreateInfo *info = image ? image->image_info : NULL;
    if (info && lost_feature(preflight, info->format, info->tiling, feature))
        report_feature(preflight, VKT_VERDICT_OBSTACLE, preflight->record, info->format, feature,
                       "which a blit needs");
}

static void check_blit(vkt_preflight *preflight, VkImage from, VkImage to, VkFilter filter)
{
    require_of_image(preflight, from, VK_FORMAT_FEATURE_2_BLIT_SRC_BIT);
    require_of_image(preflight, to, VK_FORMAT_FEATURE_2_BLIT_DST_BIT);
    if (filter == VK_FILTER_LINEAR)
        require_of_image(preflight, from, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
}

static void inspect_blit(vkt_preflight *preflight, const vkt_visit *visit)
{
    const vkt_args_vkCmdBlitImage *blit = visit->value;
    check_blit(preflight, blit->srcImage, blit->dstImage, blit->filter);
}

static void inspect_blit2(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkBlitImageInfo2 *blit = visit->value;
    check_blit(preflight, blit->srcImage, blit->dstImage, blit->filter);
}

static const void *member_of(const vkt_type *type, const void *value, const char *name)
{
    const vkt_member *member = vkt_member_named(type, name);
    return member ? (const char *)value + member->offset : NULL;
}

static void inspect_attribute(vkt_preflight *preflight, const vkt_visit *visit)
{
    VkFormat format = *(const VkFormat *)member_of(visit->type, visit->value, "format");
    const vkt_facts *target = preflight->params.target, *captured = preflight->captured;
    VkFormatFeatureFlags2 feature = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
    if (!target->partial && !(vkt_facts_format(target, format).buffer & feature) &&
        (captured->partial || vkt_facts_format(captured, format).buffer & feature))
        report_feature(preflight, VKT_VERDICT_OBSTACLE, preflight->record, format, feature,
                       "which a vertex attribute needs");
}

static void inspect_swapchain(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkSwapchainCreateInfoKHR *info = visit->value;
    VkImageCreateInfo image = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .usage = info->imageUsage,
    };
    if (info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR)
        image.flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
    VkImageFormatProperties limits;
    if (!vkt_target_image_limits(preflight, &image, &limits))
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "format", "swapchain",
                          "the device has no image of %s with the usage %s, as the swapchain has",
                          VKT_ENUM_NAME(VkFormat, image.format),
                          vkt_flags_text(&vkt_type_VkImageUsageFlagBits, image.usage).text);
}

static void inspect_sampler(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkSamplerCreateInfo *info = visit->value;
    if (!info->compareEnable &&
        (info->magFilter == VK_FILTER_LINEAR || info->minFilter == VK_FILTER_LINEAR))
        preflight->used_format_features |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
}

static void inspect_dynamic_blending(vkt_preflight *preflight, const vkt_visit *visit)
{
    const vkt_args_vkCmdSetColorBlendEnableEXT *args = visit->value;
    for (uint32_t i = 0; i < args->attachmentCount; i++)
        if (args->pColorBlendEnables[i])
            preflight->used_format_features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
}

static void doubt(vkt_preflight *preflight, VkFormat format, VkImageTiling tiling,
                  VkFormatFeatureFlags2 feature)
{
    if (!vkt_texel_format_of(format) || !lost_feature(preflight, format, tiling, feature))
        return;
    VKT_EACH (known, preflight->doubts)
        if (known->format == format && known->feature == feature)
            return;
    VKT_PUSH(preflight->doubts, (vkt_format_doubt){format, feature, *preflight->record});
}

/* Which view meets which sampler or pipeline is not followed, so these are no more than doubts. */
static void inspect_view(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkImageViewCreateInfo *view = visit->value;
    const vkt_resource *image =
        vkt_objects_find(preflight->objects, VK_OBJECT_TYPE_IMAGE, VKT_ID(view->image));
    const VkImageCreateInfo *info = image ? image->image_info : NULL;
    if (info && info->usage & VK_IMAGE_USAGE_SAMPLED_BIT)
        doubt(preflight, view->format, info->tiling,
              VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
    if (info && info->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)
        doubt(preflight, view->format, info->tiling,
              VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT);
}

void vkt_report_format_doubts(vkt_preflight *preflight)
{
    VKT_EACH (one, preflight->doubts)
        if (one->feature & preflight->used_format_features)
            report_feature(preflight, VKT_VERDICT_CAUTION, &one->record, one->format, one->feature,
                           "which the trace may ask of this view");
}

const vkt_inspection vkt_format_inspections[] = {
    {"vkCmdBlitImage", inspect_blit},
    {"vkCmdSetColorBlendEnable", inspect_dynamic_blending},
    {"VkBlitImageInfo2", inspect_blit2},
    {"VkImageViewCreateInfo", inspect_view},
    {"VkSamplerCreateInfo", inspect_sampler},
    {"VkSwapchainCreateInfo", inspect_swapchain},
    {"VkVertexInputAttributeDescription", inspect_attribute},
    {"VkVertexInputAttributeDescription2", inspect_attribute},
    {0},
};
