#include "capture/work/pipelines.h"

#include "capture/hooks.h"
#include "capture/work/descriptor_memory.h"
#include "model/calls/effects.h"
#include "model/calls/spirv/module.h"

#include <string.h>

void vkt_shader_writes_merge(vkt_shader_writes *writes, const vkt_shader_writes *other)
{
    for (size_t i = 0; i < VKT_FOLLOWED_SETS; i++)
        writes->bindings[i] |= other->bindings[i];
    writes->is_any |= other->is_any;
}

static bool has_narrow_storage(const uint32_t *code, size_t size)
{
    const size_t first = 5, length = 2;
    for (size_t at = first; code && at + length <= size / sizeof *code; at += length) {
        if (code[at] != (length << SpvWordCountShift | SpvOpCapability))
            break;
        if (code[at + 1] == SpvCapabilityStorageBuffer16BitAccess ||
            code[at + 1] == SpvCapabilityUniformAndStorageBuffer16BitAccess ||
            code[at + 1] == SpvCapabilityStorageBuffer8BitAccess ||
            code[at + 1] == SpvCapabilityUniformAndStorageBuffer8BitAccess)
            return true;
    }
    return false;
}

/* For a zeroed `module`. Code that cannot be read, and NULL, may write anything. */
static void read_code(vkt_call *call, vkt_layer_pipeline *module, const uint32_t *code, size_t size)
{
    vkt_shader_writes *writes = &module->writes;
    vkt_shader_interface *interface = &module->pointers;
    vkt_shader_scan_module(interface, code, size);
    VKT_EACH (use, interface->descriptors)
        if (use->flags & VKT_ACCESS_WRITE)
            writes->bindings[VKT_MIN(use->set, VKT_FOLLOWED_SETS - 1)] |=
                vkt_binding_bit(use->binding);
    if (interface->is_unknown)
        memset(writes->bindings, 0xFF, sizeof writes->bindings);
    for (size_t i = 0; i < VKT_FOLLOWED_SETS; i++)
        writes->is_any |= writes->bindings[i] != 0;

    bool stores = writes->is_any;
    size_t kept = 0;
    VKT_EACH (access, interface->accesses) {
        stores |= (access->flags & VKT_ACCESS_WRITE) != 0;
        if (access->source != VKT_SOURCE_DESCRIPTOR)
            interface->accesses.items[kept++] = *access;
    }
    interface->accesses.count = kept;
    VKT_ARRAY_FREE(interface->descriptors);
    if (!vkt_layer_pipeline_has_pointers(module))
        vkt_shader_interface_free(interface);
    if (stores && (!code || has_narrow_storage(code, size)))
        call->device->stores_parts_of_words = true;
}

/* `other` is a module, which `constants` specialize, or a library. */
static void add_shaders(vkt_call *call, vkt_layer_pipeline *pipeline,
                        const vkt_layer_pipeline *other, const VkSpecializationInfo *constants)
{
    vkt_shader_writes_merge(&pipeline->writes, &other->writes);
    if (!vkt_layer_pipeline_has_pointers(other))
        return;
    vkt_shader_interface_specialize(&pipeline->pointers, &other->pointers, constants);
    pipeline->writes.is_any |= vkt_layer_pipeline_has_pointers(pipeline);
    if (pipeline->pointers.pushed_words)
        call->device->has_pointers = true;
}

static void add_code(vkt_call *call, vkt_layer_pipeline *pipeline, const uint32_t *code,
                     size_t size, const VkSpecializationInfo *constants)
{
    vkt_layer_pipeline module = {0};
    read_code(call, &module, code, size);
    add_shaders(call, pipeline, &module, constants);
    vkt_shader_interface_free(&module.pointers);
}

static void after_create_module(vkt_call *call)
{
    const vkt_args_vkCreateShaderModule *args = call->args;
    vkt_layer_pipeline *module = VKT_CREATED(call, *args->pShaderModule);
    if (module)
        read_code(call, module, args->pCreateInfo->pCode, args->pCreateInfo->codeSize);
}

static void release_pipeline(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_shader_interface_free(&((vkt_layer_pipeline *)object)->pointers);
}

static void add_stage(vkt_call *call, vkt_layer_pipeline *pipeline,
                      const VkPipelineShaderStageCreateInfo *stage)
{
    const vkt_layer_pipeline *module = VKT_LIVE(call->scope, SHADER_MODULE, stage->module);
    const VkShaderModuleCreateInfo *code =
        module ? NULL : vkt_chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    if (module)
        add_shaders(call, pipeline, module, stage->pSpecializationInfo);
    else
        add_code(call, pipeline, code ? code->pCode : NULL, code ? code->codeSize : 0,
                 stage->pSpecializationInfo);
    vkt_layer_pipeline_add_mappings(call, pipeline, stage->pNext);
}

static void after_create_compute(vkt_call *call)
{
    const vkt_args_vkCreateComputePipelines *args = call->args;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        vkt_layer_pipeline *pipeline = VKT_CREATED(call, args->pPipelines[i]);
        if (pipeline)
            add_stage(call, pipeline, &args->pCreateInfos[i].stage);
    }
}

/* A library without shaders ignores pStages, as does a pipeline that only links libraries. */
static bool has_stages(const VkGraphicsPipelineCreateInfo *info, bool links)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *parts =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    if (parts)
        return parts->flags & (VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT |
                               VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT);
    return !links && !(info->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR);
}

static void describe_graphics(vkt_call *call, vkt_layer_pipeline *pipeline,
                              const VkGraphicsPipelineCreateInfo *info)
{
    pipeline->traits = vkt_pipeline_traits(&call->caller->out->encoder, info);
    const VkPipelineLibraryCreateInfoKHR *links =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; links && i < links->libraryCount; i++) {
        const vkt_layer_pipeline *library = VKT_LIVE(call->scope, PIPELINE, links->pLibraries[i]);
        if (library)
            add_shaders(call, pipeline, library, NULL);
    }
    if (has_stages(info, links && links->libraryCount))
        for (uint32_t i = 0; i < info->stageCount; i++)
            add_stage(call, pipeline, &info->pStages[i]);
}

static void after_create_graphics(vkt_call *call)
{
    const vkt_args_vkCreateGraphicsPipelines *args = call->args;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        vkt_layer_pipeline *pipeline = VKT_CREATED(call, args->pPipelines[i]);
        if (pipeline)
            describe_graphics(call, pipeline, &args->pCreateInfos[i]);
    }
}

void vkt_pipeline_describe_ray_tracing(vkt_call *call, vkt_layer_pipeline *pipeline,
                                       const VkRayTracingPipelineCreateInfoKHR *info)
{
    const VkPipelineLibraryCreateInfoKHR *links = info->pLibraryInfo;
    pipeline->group_count = info->groupCount;
    for (uint32_t i = 0; links && i < links->libraryCount; i++) {
        const vkt_layer_pipeline *library = VKT_LIVE(call->scope, PIPELINE, links->pLibraries[i]);
        if (library) {
            add_shaders(call, pipeline, library, NULL);
            pipeline->group_count += library->group_count;
        }
    }
    for (uint32_t i = 0; i < info->stageCount; i++)
        add_stage(call, pipeline, &info->pStages[i]);
}

#ifdef VK_EXT_shader_object
static void after_create_shaders(vkt_call *call)
{
    const vkt_args_vkCreateShadersEXT *args = call->args;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        const VkShaderCreateInfoEXT *info = &args->pCreateInfos[i];
        vkt_layer_pipeline *shader = VKT_CREATED(call, args->pShaders[i]);
        bool is_spirv = info->codeType == VK_SHADER_CODE_TYPE_SPIRV_EXT;
        if (shader)
            add_code(call, shader, is_spirv ? info->pCode : NULL, info->codeSize,
                     info->pSpecializationInfo);
        if (shader)
            vkt_layer_pipeline_add_mappings(call, shader, info->pNext);
        if (shader && !is_spirv)
            vkt_session_lose(call->caller, "the source of shaders made from a driver's binary");
    }
}
#endif

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateShaderModule, .after = after_create_module},
    {VKT_CMD_vkCreateComputePipelines, .after = after_create_compute, .runs_on_failure = true},
    {VKT_CMD_vkCreateGraphicsPipelines, .after = after_create_graphics, .runs_on_failure = true},
#ifdef VK_EXT_shader_object
    {VKT_CMD_vkCreateShadersEXT, .after = after_create_shaders, .runs_on_failure = true},
#endif
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_SHADER_MODULE, sizeof(vkt_layer_pipeline), release_pipeline},
    {VK_OBJECT_TYPE_PIPELINE, sizeof(vkt_layer_pipeline), release_pipeline},
#ifdef VK_EXT_shader_object
    {VK_OBJECT_TYPE_SHADER_EXT, sizeof(vkt_layer_pipeline), release_pipeline},
#endif
    {0},
};

const vkt_layer_module vkt_pipeline_module = {hooks, kinds};
