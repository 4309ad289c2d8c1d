/* VK_EXT_shader_module_identifier and VK_KHR_pipeline_binary. */
#include "capture/declining.h"

#include "format/codec/used_state.h"
#include "model/device/catalog.h"

#include <string.h>

#define DECLINED UINT32_MAX

/* The three kinds of pipeline have their common members at different places. */
#define MEMBER(c_type, type, parent, name)                                                         \
    (*(c_type *)((char *)(parent) + vkt_member_named(type, #name)->offset))

static bool has_identifier(const VkPipelineShaderStageCreateInfo *stage)
{
    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *info = vkt_chain_find(
        stage->pNext, VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT);
    return info && info->identifierSize;
}

static bool lacks_shader(const vkt_call *call, const vkt_type *type, const void *info)
{
    if (call->command == VKT_CMD_vkCreateComputePipelines)
        return has_identifier(&((const VkComputePipelineCreateInfo *)info)->stage);
    if (call->command == VKT_CMD_vkCreateGraphicsPipelines &&
        !(vkt_pipeline_used_state(&call->caller->out->encoder, info) & VKT_USES_STAGES))
        return false;
    const VkPipelineShaderStageCreateInfo *stages = MEMBER(const void *, type, info, pStages);
    for (uint32_t i = 0; stages && i < MEMBER(uint32_t, type, info, stageCount); i++)
        if (has_identifier(&stages[i]))
            return true;
    return false;
}

/* Copies the infos that the driver is to get, and returns their number. `places` gets the new index
 * of each, or DECLINED. */
static uint32_t keep(const vkt_call *call, const vkt_type *type, const char *infos, uint32_t count,
                     char *kept, uint32_t *places)
{
    uint32_t kept_count = 0;
    bool has_returned = false;
    for (uint32_t i = 0; i < count; i++) {
        void *info = memcpy(kept + (size_t)kept_count * type->size, infos + (size_t)i * type->size,
                            type->size);
        uint64_t flags = vkt_pipeline_flags(MEMBER(VkFlags, type, info, flags),
                                            MEMBER(const void *, type, info, pNext));
        uint32_t *base = &MEMBER(uint32_t, type, info, basePipelineIndex);
        bool is_declined = has_returned || lacks_shader(call, type, info);
        if ((flags & VK_PIPELINE_CREATE_DERIVATIVE_BIT) && *base < i) {
            *base = places[*base];
            is_declined |= *base == DECLINED;
        }
        has_returned |= is_declined && (flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT);
        places[i] = is_declined ? DECLINED : kept_count++;
    }
    return kept_count;
}

void vkt_create_pipelines_with_shaders(vkt_call *call, vkt_hook_function create)
{
    if (!vkt_scope_has(call->scope, VK_EXT_SHADER_MODULE_IDENTIFIER_EXTENSION_NAME)) {
        create(call);
        return;
    }
    const vkt_type *args = vkt_args_types[call->command];
    const vkt_type *type = vkt_member_named(args, "pCreateInfos")->type;
    uint32_t count = MEMBER(uint32_t, args, call->args, createInfoCount);
    char *kept = vkt_caller_scratch(call->caller, count, type->size);
    uint32_t *places = vkt_caller_scratch(call->caller, count, sizeof *places);
    VkPipeline *made = vkt_caller_scratch(call->caller, count, sizeof(VkPipeline));
    uint32_t kept_count =
        kept && places && made
            ? keep(call, type, MEMBER(const void *, args, call->args, pCreateInfos), count, kept,
                   places)
            : count;
    if (kept_count == count) {
        create(call);
        return;
    }
    VkPipeline *pipelines = MEMBER(VkPipeline *, args, call->args, pPipelines);
    MEMBER(uint32_t, args, call->args, createInfoCount) = kept_count;
    MEMBER(const void *, args, call->args, pCreateInfos) = kept;
    MEMBER(VkPipeline *, args, call->args, pPipelines) = made;
    if (kept_count)
        create(call);
    if (*call->result >= VK_SUCCESS)
        *call->result = VK_PIPELINE_COMPILE_REQUIRED;
    for (uint32_t i = 0; i < count; i++)
        pipelines[i] = places[i] == DECLINED ? VK_NULL_HANDLE : made[places[i]];
}

static void create_pipelines(vkt_call *call)
{
    vkt_create_pipelines_with_shaders(call, vkt_call_invoke);
}

#ifdef VK_KHR_pipeline_binary
/* A pipeline cannot refuse a binary that exists, so none may. */
static void create_binaries(vkt_call *call)
{
    vkt_args_vkCreatePipelineBinariesKHR *args = call->args;
    VkPipelineBinaryHandlesInfoKHR *binaries = args->pBinaries;
    for (uint32_t i = 0; binaries->pPipelineBinaries && i < binaries->pipelineBinaryCount; i++)
        binaries->pPipelineBinaries[i] = VK_NULL_HANDLE;
    binaries->pipelineBinaryCount = 0;
    args->result = args->pCreateInfo->pPipelineCreateInfo ? VK_PIPELINE_BINARY_MISSING_KHR
                                                          : VK_ERROR_INITIALIZATION_FAILED;
}
#endif

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateComputePipelines, .invoke = create_pipelines},
    {VKT_CMD_vkCreateGraphicsPipelines, .invoke = create_pipelines},
#ifdef VK_KHR_pipeline_binary
    {VKT_CMD_vkCreatePipelineBinariesKHR, .invoke = create_binaries},
#endif
    {0},
};

const vkt_layer_module vkt_declining_module = {hooks, NULL};
