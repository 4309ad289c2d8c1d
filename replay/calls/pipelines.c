/* Pipelines and their caches. A call has no create info where the layer declined them all. */
#include "replay/calls/calls.h"

#include <string.h>

/* The data belongs to the capture device's driver, and is not recorded. */
static bool create_cache(vkt_replay *replay, vkt_record *record)
{
    VkPipelineCacheCreateInfo *info = (void *)VKT_ARGS(record, vkCreatePipelineCache)->pCreateInfo;
    info->initialDataSize = 0;
    info->pInitialData = NULL;
    return vkt_call_create(replay, record);
}

/* With an empty cache, a pipeline that the program got without compiling must be compiled. */
void vkt_adapt_pipeline(VkPipelineCreateFlags *flags, const void *const *chain)
{
    *flags &= ~VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    vkt_chain_remove(chain, VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
#ifdef VK_KHR_maintenance5
    VkPipelineCreateFlags2CreateInfoKHR *extended =
        vkt_chain_find(*chain, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (extended)
        extended->flags &= ~VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT_KHR;
#endif
}

static bool create_graphics_pipelines(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateGraphicsPipelines *args = record->args;
    VkGraphicsPipelineCreateInfo *infos = (void *)args->pCreateInfos;
    for (uint32_t i = 0; i < args->createInfoCount; i++)
        vkt_adapt_pipeline(&infos[i].flags, &infos[i].pNext);
    return !args->createInfoCount || vkt_call_create(replay, record);
}

static bool create_compute_pipelines(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateComputePipelines *args = record->args;
    VkComputePipelineCreateInfo *infos = (void *)args->pCreateInfos;
    for (uint32_t i = 0; i < args->createInfoCount; i++)
        vkt_adapt_pipeline(&infos[i].flags, &infos[i].pNext);
    return !args->createInfoCount || vkt_call_create(replay, record);
}

#ifdef VK_EXT_shader_object
/* VUID-VkShaderCreateInfoEXT-pCode-08492 */
static bool create_shaders(vkt_replay *replay, vkt_record *record)
{
    enum {
        BINARY_ALIGNMENT = 16
    };
    const vkt_args_vkCreateShadersEXT *args = record->args;
    VkShaderCreateInfoEXT *infos = (void *)args->pCreateInfos;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        if (infos[i].codeType != VK_SHADER_CODE_TYPE_BINARY_EXT || !infos[i].codeSize)
            continue;
        char *room = vkt_arena_alloc(&replay->arena, infos[i].codeSize + BINARY_ALIGNMENT, 1);
        room += (0 - (uintptr_t)room) % BINARY_ALIGNMENT;
        infos[i].pCode = memcpy(room, infos[i].pCode, infos[i].codeSize);
    }
    return !args->createInfoCount || vkt_call_create(replay, record);
}
#endif

const vkt_handler vkt_pipeline_handlers[] = {
    VKT_WITH_HANDLES(vkCreatePipelineCache, create_cache),
    VKT_WITH_HANDLES(vkCreateGraphicsPipelines, create_graphics_pipelines),
    VKT_WITH_HANDLES(vkCreateComputePipelines, create_compute_pipelines),
#ifdef VK_EXT_shader_object
    VKT_WITH_HANDLES(vkCreateShadersEXT, create_shaders),
#endif
    {0},
};
