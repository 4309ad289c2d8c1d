/* VK_EXT_depth_bias_control. The older bias counts in the least steps of the depth format. */
#include "replay/adapt/adapter.h"

#ifdef VK_EXT_depth_bias_control

#define REPRESENTATION VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT

static void plan(vkt_adapter *self)
{
    if (vkt_lacking_command(self->preflight, VKT_CMD_vkCmdSetDepthBias2EXT))
        vkt_adapter_want(self, VKT_CMD_vkCmdSetDepthBias2EXT);
}

/* Gives a constant factor the older way. `info` may be NULL. */
static float convert(vkt_adapter *self, const char *lack, const char *user, float constant,
                     const VkDepthBiasRepresentationInfoEXT *info)
{
    VkDepthBiasRepresentationEXT unit = info ? info->depthBiasRepresentation : 0;
    const char *doubt = NULL;
    if (unit == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) {
        doubt = "a bias in units of depth is converted as for 24 bits of depth";
        constant *= 0x1p24f;
    } else if (unit == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT) {
        doubt = "the bias of a floating-point depth shrinks with the depth";
    } else if (info && info->depthBiasExact) {
        doubt = "the device may make the constant bias up to twice as large";
    }
    bool differs = doubt && constant != 0;
    vkt_report_lack(self->preflight, differs ? VKT_VERDICT_CAUTION : VKT_VERDICT_ADAPTATION, lack,
                    user, differs ? doubt : "the bias is given the older way");
    return constant;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    const vkt_args_vkCmdSetDepthBias2EXT *args = call->args;
    const VkDepthBiasInfoEXT *bias = args->pDepthBiasInfo;
    float constant = convert(self, vkt_lacking_command(self->preflight, call->command),
                             vkt_command_name_in(call), bias->depthBiasConstantFactor,
                             vkt_chain_find(bias->pNext, REPRESENTATION));
    return VKT_EMIT(self, vkCmdSetDepthBias, args->commandBuffer, constant, bias->depthBiasClamp,
                    bias->depthBiasSlopeFactor);
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_STRUCT || lack->previous->pNext->sType != REPRESENTATION ||
        lack->visit->type != &vkt_type_VkPipelineRasterizationStateCreateInfo)
        return false;
    VkPipelineRasterizationStateCreateInfo *state = lack->visit->value;
    state->depthBiasConstantFactor =
        convert(self, lack->name, lack->user, state->depthBiasConstantFactor,
                (void *)lack->previous->pNext);
    lack->previous->pNext = lack->previous->pNext->pNext;
    return true;
}

const vkt_adapter_ops vkt_depth_bias_adapter = {.plan = plan, .rewrite = rewrite, .cover = cover};
#else
const vkt_adapter_ops vkt_depth_bias_adapter = {0};
#endif
