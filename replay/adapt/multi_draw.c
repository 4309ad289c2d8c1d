/* A multi-draw becomes one draw for each of its parts. Those all have the draw index 0, so this
 * follows which shaders read it: an object has a state here where it does. */
#include "model/calls/binds.h"
#include "model/calls/spirv/module.h"
#include "replay/adapt/recordings.h"

static const char *lack_of(const vkt_adapter *self)
{
    return vkt_lacking_command(self->preflight, VKT_CMD_vkCmdDrawMultiEXT);
}

static void plan(vkt_adapter *self)
{
    if (!lack_of(self))
        return;
    vkt_adapter_want(self, VKT_CMD_vkCmdDrawMultiEXT);
    vkt_adapter_want(self, VKT_CMD_vkCmdDrawMultiIndexedEXT);
    vkt_adapter_want(self, VKT_CMD_vkCreateShaderModule);
    vkt_adapter_want(self, VKT_CMD_vkCreateGraphicsPipelines);
#ifdef VK_EXT_shader_object
    vkt_adapter_want(self, VKT_CMD_vkCreateShadersEXT);
#endif
}

static bool reads_draw_index(const uint32_t *code, size_t size)
{
    vkt_spirv_module module;
    vkt_spirv_open(&module, code, size);
    bool reads = false;
    VKT_SPIRV_EACH (at, &module) {
        uint32_t opcode = vkt_spirv_opcode(at);
        uint32_t decoration = opcode == SpvOpMemberDecorate ? 3 : 2;
        reads |= (opcode == SpvOpDecorate || opcode == SpvOpMemberDecorate) &&
                 vkt_spirv_word(at, decoration) == SpvDecorationBuiltIn &&
                 vkt_spirv_word(at, decoration + 1) == SpvBuiltInDrawIndex;
    }
    vkt_spirv_close(&module);
    return reads;
}

static void mark(vkt_adapter *self, VkObjectType type, uint64_t id)
{
    vkt_adapter_keep(self, type, id, NULL, 0);
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command, VKT_MEANING_BINDS_SHADERS))
            vkt_adapter_want(self, command);
}

static bool pipeline_reads(const vkt_adapter *self, const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++) {
        const VkShaderModuleCreateInfo *code =
            vkt_chain_find(info->pStages[i].pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
        if (code ? reads_draw_index(code->pCode, code->codeSize)
                 : !!vkt_adapter_find(self, VK_OBJECT_TYPE_SHADER_MODULE,
                                      VKT_ID(info->pStages[i].module)))
            return true;
    }
    const VkPipelineLibraryCreateInfoKHR *linked =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; linked && linked->pLibraries && i < linked->libraryCount; i++)
        if (vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, VKT_ID(linked->pLibraries[i])))
            return true;
    return false;
}

static void follow_creation(vkt_adapter *self, const vkt_record *call)
{
    if (call->command == VKT_CMD_vkCreateShaderModule) {
        const vkt_args_vkCreateShaderModule *args = call->args;
        if (reads_draw_index(args->pCreateInfo->pCode, args->pCreateInfo->codeSize))
            mark(self, VK_OBJECT_TYPE_SHADER_MODULE, VKT_ID(*args->pShaderModule));
    } else if (call->command == VKT_CMD_vkCreateGraphicsPipelines) {
        const vkt_args_vkCreateGraphicsPipelines *args = call->args;
        for (uint32_t i = 0; i < args->createInfoCount; i++)
            if (pipeline_reads(self, &args->pCreateInfos[i]))
                mark(self, VK_OBJECT_TYPE_PIPELINE, VKT_ID(args->pPipelines[i]));
    }
#ifdef VK_EXT_shader_object
    const vkt_args_vkCreateShadersEXT *args = call->args;
    for (uint32_t i = 0; call->command == VKT_CMD_vkCreateShadersEXT && i < args->createInfoCount;
         i++) {
        const VkShaderCreateInfoEXT *info = &args->pCreateInfos[i];
        if (reads_draw_index(vkt_arena_memdup(self->arena, info->pCode, info->codeSize),
                             info->codeSize))
            mark(self, VK_OBJECT_TYPE_SHADER_EXT, VKT_ID(args->pShaders[i]));
    }
#endif
}

static void follow_vertex_shader(vkt_adapter *self, const vkt_record *call, VkObjectType type,
                                 uint64_t id)
{
    uint64_t buffer = VKT_ID(vkt_command_buffer_of(call));
    if (vkt_adapter_find(self, type, id))
        vkt_adapter_keep(self, VK_OBJECT_TYPE_COMMAND_BUFFER, buffer, NULL, 0);
    else
        vkt_adapter_forget(self, VK_OBJECT_TYPE_COMMAND_BUFFER, buffer);
}

static void follow_bind(vkt_adapter *self, const vkt_record *call, const vkt_bind *bind)
{
    if (bind->kind == VKT_BIND_PIPELINE && bind->points >> VKT_BIND_POINT_GRAPHICS & 1)
        follow_vertex_shader(self, call, VK_OBJECT_TYPE_PIPELINE, bind->pipeline);
    for (uint32_t i = 0; bind->kind == VKT_BIND_SHADERS && i < bind->shaders.count; i++)
        if (bind->shaders.stages[i] == VK_SHADER_STAGE_VERTEX_BIT)
            follow_vertex_shader(self, call, bind->shaders.type,
                                 vkt_shaders_bind_handle(&bind->shaders, i));
}

static bool can_split(vkt_adapter *self, const vkt_record *call, uint32_t count)
{
    if (count > 1 && vkt_recording_of(self, call))
        return vkt_adapter_refuse(self, lack_of(self),
                                  "the device lacks multi-draw, and single draws cannot give a "
                                  "shader the draw index that it reads");
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "single draws stand in");
    return true;
}

static bool split(vkt_adapter *self, const vkt_record *call)
{
    const vkt_args_vkCmdDrawMultiEXT *args = call->args;
    bool ok = can_split(self, call, args->drawCount);
    for (uint32_t i = 0; ok && args->pVertexInfo && i < args->drawCount; i++)
        ok = VKT_EMIT(self, vkCmdDraw, args->commandBuffer, args->pVertexInfo[i].vertexCount,
                      args->instanceCount, args->pVertexInfo[i].firstVertex, args->firstInstance);
    return ok;
}

static bool split_indexed(vkt_adapter *self, const vkt_record *call)
{
    const vkt_args_vkCmdDrawMultiIndexedEXT *args = call->args;
    bool ok = can_split(self, call, args->drawCount);
    for (uint32_t i = 0; ok && args->pIndexInfo && i < args->drawCount; i++) {
        const VkMultiDrawIndexedInfoEXT *draw = &args->pIndexInfo[i];
        ok = VKT_EMIT(self, vkCmdDrawIndexed, args->commandBuffer, draw->indexCount,
                      args->instanceCount, draw->firstIndex,
                      args->pVertexOffset ? *args->pVertexOffset : draw->vertexOffset,
                      args->firstInstance);
    }
    return ok;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->command == VKT_CMD_vkCmdDrawMultiEXT)
        return split(self, call);
    if (call->command == VKT_CMD_vkCmdDrawMultiIndexedEXT)
        return split_indexed(self, call);
    vkt_bind bind;
    if (vkt_bind_of(call->command, call->args, &bind))
        follow_bind(self, call, &bind);
    else if (!self->replay)
        follow_creation(self, call);
    return vkt_adapter_pass_on(self, call);
}

const vkt_adapter_ops vkt_multi_draw_adapter = {.plan = plan, .rewrite = rewrite};
