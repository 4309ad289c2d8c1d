/* Structs in a pipeline's chains that the target lacks, and whose effect can be had another way. */
#include "replay/adapt/adapter.h"

static bool enable(vkt_adapter *self, const char *feature)
{
    vkt_adapter_enable(self, feature);
    return vkt_facts_offer_feature(vkt_preflight_target(self->preflight), feature);
}

static bool enable_robustness2(vkt_adapter *self, const char *feature)
{
    vkt_adapter_enable(self, "VK_EXT_robustness2");
    vkt_adapter_enable(self, "VK_KHR_robustness2");
    return enable(self, feature);
}

/* What one pipeline asks for, the whole device gets. Returns whether it has all of that. */
static bool make_device_robust(vkt_adapter *self, const VkPipelineRobustnessCreateInfoEXT *info)
{
    VkPipelineRobustnessBufferBehaviorEXT buffers =
        VKT_MAX(VKT_MAX(info->storageBuffers, info->uniformBuffers), info->vertexInputs);
    bool has_all = true;
    if (buffers >= VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT)
        has_all &= enable(self, "robustBufferAccess");
    if (buffers >= VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT)
        has_all &= enable_robustness2(self, "robustBufferAccess2");
    if (info->images == VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_EXT) {
        vkt_adapter_enable(self, VK_EXT_IMAGE_ROBUSTNESS_EXTENSION_NAME);
        has_all &= enable(self, "robustImageAccess");
    }
    if (info->images == VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2_EXT)
        has_all &= enable_robustness2(self, "robustImageAccess2");
    return has_all;
}

static bool is_dynamic(const vkt_visit *state, VkDynamicState name)
{
    const VkPipelineDynamicStateCreateInfo *dynamic =
        ((const VkGraphicsPipelineCreateInfo *)state->parent)->pDynamicState;
    for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++)
        if (dynamic->pDynamicStates[i] == name)
            return true;
    return false;
}

/* Without the struct, clipping is the opposite of clamping. */
static bool clips_as_usual(const vkt_visit *head,
                           const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip)
{
    const VkPipelineRasterizationStateCreateInfo *state = head->value;
    return head->type == &vkt_type_VkPipelineRasterizationStateCreateInfo &&
           !is_dynamic(head, VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT) &&
           !state->depthClampEnable != !clip->depthClipEnable;
}

static bool mask_writes(const vkt_visit *head, const VkPipelineColorWriteCreateInfoEXT *writes)
{
    if (head->type != &vkt_type_VkPipelineColorBlendStateCreateInfo)
        return false;
    const VkPipelineColorBlendStateCreateInfo *blend = head->value;
    for (uint32_t i = 0; blend->pAttachments && writes->pColorWriteEnables &&
                         i < VKT_MIN(blend->attachmentCount, writes->attachmentCount);
         i++)
        if (!writes->pColorWriteEnables[i])
            ((VkPipelineColorBlendAttachmentState *)blend->pAttachments)[i].colorWriteMask = 0;
    return true;
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_STRUCT)
        return false;
    const void *link = lack->previous->pNext;
    vkt_verdict verdict = VKT_VERDICT_ADAPTATION;
    const char *remedy = NULL;
    switch (lack->previous->pNext->sType) {
    case VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT:
        remedy = "the whole device is made as robust";
        if (!make_device_robust(self, link)) {
            verdict = VKT_VERDICT_CAUTION;
            remedy = "the device is not as robust, so accesses out of bounds may differ";
        }
        break;
    case VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT:
        if (clips_as_usual(lack->visit, link))
            remedy = "it changes nothing here, and is left out";
        break;
    case VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT:
        if (mask_writes(lack->visit, link))
            remedy = "write masks stand in";
        break;
    default:
        break;
    }
    if (!remedy)
        return false;
    lack->previous->pNext = lack->previous->pNext->pNext;
    vkt_report_lack(self->preflight, verdict, lack->name, lack->user, remedy);
    return true;
}

const vkt_adapter_ops vkt_pipeline_structs_adapter = {.cover = cover};
