/* Creating a buffer or a view of one. */
#include "model/calls/buffer_usage.h"
#include "model/rules/rule.h"

#define FLAG(name) ((info->flags & VK_BUFFER_CREATE_##name) != 0)
#define USAGE(kind) ((usage & VK_BUFFER_USAGE_##kind##_TEXEL_BUFFER_BIT) != 0)

uint64_t vkt_rule_sparse_buffer_bytes(const VkBufferCreateInfo *info)
{
    return FLAG(SPARSE_BINDING_BIT) ? info->size : 0;
}

#define RULE_VUID(member, number) VKT_RULE_VUID("VkBufferCreateInfo", member, number)

void vkt_check_buffer(const vkt_rule_run *run, const VkBufferCreateInfo *info)
{
    const VkPhysicalDeviceLimits *limits = &run->device->facts->properties.limits;
    vkt_sharing_faults sharing = vkt_rule_sharing(
        run->device, info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);
    uint64_t sparse_total =
        vkt_saturating_sum(run->device->sparse_bytes, vkt_rule_sparse_buffer_bytes(info));
#include "model/rules/tables/buffer.inc"
}

/* With texelBufferAlignment, a device may ask for no more than a texel, or one of its three
 * components. */
static uint64_t finer_alignment(uint64_t bytes, bool single_texel, const vkt_texel_format *texel)
{
    if (!single_texel)
        return bytes;
    uint64_t unit = texel->block_bytes % 3 ? texel->block_bytes : texel->block_bytes / 3;
    return VKT_MIN(bytes, unit);
}

/* 0 where it is unknown. */
static uint64_t view_alignment(const vkt_rule_run *run, uint64_t usage,
                               const vkt_texel_format *texel)
{
    if (!ENABLED(texelBufferAlignment))
        return run->device->facts->properties.limits.minTexelBufferOffsetAlignment;
    if (!texel)
        return 0;
    uint64_t storage =
        finer_alignment(PROPERTY(storageTexelBufferOffsetAlignmentBytes, 0),
                        PROPERTY(storageTexelBufferOffsetSingleTexelAlignment, false), texel);
    uint64_t uniform =
        finer_alignment(PROPERTY(uniformTexelBufferOffsetAlignmentBytes, 0),
                        PROPERTY(uniformTexelBufferOffsetSingleTexelAlignment, false), texel);
    return VKT_MAX(USAGE(STORAGE) ? storage : 0, USAGE(UNIFORM) ? uniform : 0);
}

#undef RULE_VUID
#define RULE_VUID(member, number) VKT_RULE_VUID("VkBufferViewCreateInfo", member, number)

void vkt_check_buffer_view(const vkt_rule_run *run, const vkt_resource *buffer,
                           const VkBufferViewCreateInfo *info)
{
    const vkt_facts *facts = run->device->facts;
    const VkBufferCreateInfo *made = buffer->buffer_info;
    uint64_t usage = vkt_buffer_view_usage_of(info, made);
    const vkt_texel_format *texel = vkt_texel_format_of(info->format);
    VkFormatFeatureFlags2 features =
        facts->partial ? UINT64_MAX : vkt_facts_format(facts, info->format).buffer;
    uint64_t alignment = view_alignment(run, usage, texel);
    uint64_t size = made->size, rest = info->offset < size ? size - info->offset : 0;
    bool whole = info->range == VK_WHOLE_SIZE;
    uint64_t elements = texel ? (whole ? rest : info->range) / texel->block_bytes : 0;
#include "model/rules/tables/buffer_view.inc"
}
