/* The features and limits of pipelines and passes that take more than one member to see. */
#include "replay/preflight/state.h"

#include <string.h>

static void inspect_blending(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineColorBlendStateCreateInfo *state = visit->value;
    for (uint32_t i = 0; state->pAttachments && i < state->attachmentCount; i++) {
        if (state->pAttachments[i].blendEnable)
            preflight->used_format_features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
        if (memcmp(&state->pAttachments[i], state->pAttachments, sizeof *state->pAttachments) != 0)
            vkt_require_feature(preflight, "independentBlend", "blending attachments differently");
    }
}

static void inspect_assembly(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineInputAssemblyStateCreateInfo *state = visit->value;
    if (!state->primitiveRestartEnable)
        return;
    if (state->topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
        vkt_require_feature(preflight, "primitiveTopologyPatchListRestart", "restarting patches");
    else if (strstr(VKT_ENUM_NAME(VkPrimitiveTopology, state->topology), "_LIST"))
        vkt_require_feature(preflight, "primitiveTopologyListRestart", "restarting a list");
}

static void check_views(vkt_preflight *preflight, uint32_t mask)
{
    if (mask)
        vkt_check_limit(preflight, "maxMultiviewViewCount", 32 - __builtin_clz(mask));
}

static void inspect_multiview(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkRenderPassMultiviewCreateInfo *info = visit->value;
    for (uint32_t i = 0; i < info->subpassCount; i++)
        check_views(preflight, info->pViewMasks[i]);
}

static void inspect_subpass(vkt_preflight *preflight, const vkt_visit *visit)
{
    check_views(preflight, ((const VkSubpassDescription2 *)visit->value)->viewMask);
}

static void check_resolve(vkt_preflight *preflight, const char *property,
                          VkResolveModeFlagBits mode)
{
    if (mode & ~vkt_names_get(&preflight->params.target->values, property, UINT64_MAX))
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "limit", property,
                          "the device's %s lack %s", property,
                          VKT_ENUM_NAME(VkResolveModeFlagBits, mode));
}

static void inspect_resolve(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkSubpassDescriptionDepthStencilResolve *resolve = visit->value;
    if (!resolve->pDepthStencilResolveAttachment)
        return;
    check_resolve(preflight, "supportedDepthResolveModes", resolve->depthResolveMode);
    check_resolve(preflight, "supportedStencilResolveModes", resolve->stencilResolveMode);
}

static void inspect_rendering(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkRenderingInfo *info = visit->value;
    check_views(preflight, info->viewMask);
    if (info->pDepthAttachment)
        check_resolve(preflight, "supportedDepthResolveModes", info->pDepthAttachment->resolveMode);
    if (info->pStencilAttachment)
        check_resolve(preflight, "supportedStencilResolveModes",
                      info->pStencilAttachment->resolveMode);
}

static void inspect_subgroup_size(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo *info = visit->value;
    const vkt_names *values = &preflight->params.target->values;
    uint64_t least = vkt_names_get(values, "minSubgroupSize", 0);
    uint64_t most = vkt_names_get(values, "maxSubgroupSize", UINT32_MAX);
    if (info->requiredSubgroupSize < least || info->requiredSubgroupSize > most)
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "limit", "subgroupSize",
                          "a shader requires subgroups of %u, but the device has %" PRIu64
                          " to %" PRIu64,
                          info->requiredSubgroupSize, least, most);
}

static void inspect_query_pool(vkt_preflight *preflight, const vkt_visit *visit)
{
    const vkt_facts *target = preflight->params.target;
    bool has_clock = !target->families.count || target->partial;
    VKT_EACH (family, target->families)
        has_clock |= family->timestampValidBits != 0;
    if (((const VkQueryPoolCreateInfo *)visit->value)->queryType == VK_QUERY_TYPE_TIMESTAMP &&
        !has_clock)
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "queue", "timestampValidBits",
                          "no queue of the device writes timestamps");
}

const vkt_inspection vkt_pipeline_inspections[] = {
    {"VkPipelineColorBlendStateCreateInfo", inspect_blending},
    {"VkPipelineInputAssemblyStateCreateInfo", inspect_assembly},
    {"VkPipelineShaderStageRequiredSubgroupSizeCreateInfo", inspect_subgroup_size},
    {"VkQueryPoolCreateInfo", inspect_query_pool},
    {"VkRenderingInfo", inspect_rendering},
    {"VkRenderPassMultiviewCreateInfo", inspect_multiview},
    {"VkSubpassDescription2", inspect_subpass},
    {"VkSubpassDescriptionDepthStencilResolve", inspect_resolve},
    {0},
};
