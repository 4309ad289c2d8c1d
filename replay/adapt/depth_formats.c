/* Gives a depth format that the target cannot draw to another that it can. */
#include "replay/adapt/adapter.h"

/* The specification promises only one of each pair as an attachment. The better one comes first. */
static const struct {
    VkFormat format, stand_ins[2];
} substitutes[] = {
    {VK_FORMAT_D24_UNORM_S8_UINT, {VK_FORMAT_D32_SFLOAT_S8_UINT}},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, {VK_FORMAT_D24_UNORM_S8_UINT}},
    {VK_FORMAT_D16_UNORM_S8_UINT, {VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT}},
    {VK_FORMAT_X8_D24_UNORM_PACK32, {VK_FORMAT_D32_SFLOAT}},
    {VK_FORMAT_D32_SFLOAT, {VK_FORMAT_X8_D24_UNORM_PACK32}},
};

static bool can_attach(const vkt_facts *facts, VkFormat format)
{
    return format && vkt_facts_image_features(facts, format, VK_IMAGE_TILING_OPTIMAL) &
                         VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
}

static void plan(vkt_adapter *self)
{
    const vkt_facts *target = vkt_preflight_target(self->preflight);
    const vkt_facts *captured = vkt_preflight_captured(self->preflight);
    for (size_t i = 0; captured && i < VKT_COUNT(substitutes); i++) {
        VkFormat format = substitutes[i].format;
        if (can_attach(target, format) || !can_attach(captured, format))
            continue;
        for (size_t j = 0; j < VKT_COUNT(substitutes[i].stand_ins); j++)
            if (can_attach(target, substitutes[i].stand_ins[j])) {
                vkt_preflight_substitute_format(self->preflight, format,
                                                substitutes[i].stand_ins[j]);
                break;
            }
    }
}

static bool is_listed(VkFormat format)
{
    for (size_t i = 0; i < VKT_COUNT(substitutes); i++)
        if (substitutes[i].format == format)
            return true;
    return false;
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    VkFormat *format = lack->visit->value;
    if (lack->kind != VKT_LACK_FORMAT || !is_listed(*format))
        return false;
    *format = vkt_preflight_format(self->preflight, *format);
    vkt_preflight_say(self->preflight, VKT_VERDICT_CAUTION, "format", lack->user,
                      "the device lacks %s; %s stands in, so depths round differently", lack->user,
                      VKT_ENUM_NAME(VkFormat, *format));
    return true;
}

const vkt_adapter_ops vkt_depth_formats_adapter = {.plan = plan, .cover = cover};
