/* Gives a compressed format that the target cannot sample the format that it decodes to.
 * substituted_images.c decodes what is copied to such an image. */
#include "replay/adapt/adapter.h"
#include "replay/decode/decode.h"
#include "replay/state.h"

static bool can_sample(const vkt_facts *facts, VkFormat format)
{
    return vkt_facts_image_features(facts, format, VK_IMAGE_TILING_OPTIMAL) &
           VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;
}

static void plan(vkt_adapter *self)
{
    const vkt_facts *target = vkt_preflight_target(self->preflight);
    const vkt_facts *captured = vkt_preflight_captured(self->preflight);
    for (uint32_t i = 0; captured && !target->partial && i < vkt_texel_format_count; i++) {
        VkFormat format = vkt_texel_formats[i].format, decoded = vkt_decoded_format(format);
        if (decoded && can_sample(captured, format) && !can_sample(target, format) &&
            can_sample(target, decoded))
            vkt_preflight_substitute_format(self->preflight, format, decoded);
    }
}

static bool is_decoded(const vkt_adapter *self, VkFormat format)
{
    return vkt_decoded_format(format) && vkt_preflight_format(self->preflight, format) != format;
}

/* Views that see blocks as texels get an image of their own, and with it what only they need. */
static void change_creation(vkt_adapter *self, vkt_record *call)
{
    if (call->command != VKT_CMD_vkCreateImage)
        return;
    VkImageCreateInfo *info = (VkImageCreateInfo *)VKT_ARGS(call, vkCreateImage)->pCreateInfo;
    if (!is_decoded(self, info->format))
        return;
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    info->flags &= ~VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    info->usage = (info->usage & ~VK_IMAGE_USAGE_STORAGE_BIT) | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    VkFormat *format = lack->visit->value;
    if (lack->visit->type != &vkt_type_VkFormat || !is_decoded(self, *format))
        return false;
    vkt_error error = {0};
    bool is_possible = vkt_decode_is_possible(*format, &error);
    *format = vkt_decoded_format(*format);
    if (is_possible)
        vkt_preflight_say(self->preflight, VKT_VERDICT_ADAPTATION, "format", lack->user,
                          "the device lacks %s; it is decoded to %s", lack->user,
                          VKT_ENUM_NAME(VkFormat, *format));
    else
        vkt_preflight_say(self->preflight, VKT_VERDICT_OBSTACLE, "format", lack->user,
                          "the device lacks %s, and %s", lack->user, error.message);
    return true;
}

const vkt_adapter_ops vkt_compressed_textures_adapter = {
    .plan = plan, .change_creation = change_creation, .cover = cover};
