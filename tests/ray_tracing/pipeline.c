/* The ray tracing pipeline, which links a library, and its tables. */
#include "tests/ray_tracing/scene.h"

#include "cells_vk12.rcall.inc"
#include "cells_vk12.rchit.inc"
#include "cells_vk12.rgen.inc"
#include "cells_vk12.rmiss.inc"

#include <string.h>

/* A linked pipeline's own groups come before its library's. */
enum {
    RAYGEN,
    CALLABLE,
    MISS,
    HIT,
    GROUP_COUNT,
};

static VkPipeline create_part(const scene *s, uint32_t first, VkPipeline library, bool defers)
{
    const struct {
        VkShaderStageFlagBits stage;
        kit_shader shader;
    } shaders[GROUP_COUNT] = {
        [RAYGEN] = {VK_SHADER_STAGE_RAYGEN_BIT_KHR, KIT_SHADER(cells_vk12_rgen)},
        [CALLABLE] = {VK_SHADER_STAGE_CALLABLE_BIT_KHR, KIT_SHADER(cells_vk12_rcall)},
        [MISS] = {VK_SHADER_STAGE_MISS_BIT_KHR, KIT_SHADER(cells_vk12_rmiss)},
        [HIT] = {VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, KIT_SHADER(cells_vk12_rchit)},
    };
    kit *k = s->k;
    VkPipelineShaderStageCreateInfo stages[2];
    VkRayTracingShaderGroupCreateInfoKHR groups[2];
    for (uint32_t i = 0; i < VKT_COUNT(stages); i++) {
        bool is_hit = first + i == HIT;
        stages[i] = (VkPipelineShaderStageCreateInfo){
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = shaders[first + i].stage,
            .module = kit_shader_module(k, shaders[first + i].shader), .pName = "main"};
        groups[i] = (VkRayTracingShaderGroupCreateInfoKHR){
            VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
            NULL,
            is_hit ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                   : VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
            is_hit ? VK_SHADER_UNUSED_KHR : i,
            is_hit ? i : VK_SHADER_UNUSED_KHR,
            VK_SHADER_UNUSED_KHR,
            VK_SHADER_UNUSED_KHR};
    }
    VkPipelineLibraryCreateInfoKHR links = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                            NULL, 1, &library};
    VkRayTracingPipelineInterfaceCreateInfoKHR interface = {
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, NULL, sizeof(hit), 8};
    VkDynamicState stack = VK_DYNAMIC_STATE_RAY_TRACING_PIPELINE_STACK_SIZE_KHR;
    VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, .dynamicStateCount = 1,
        .pDynamicStates = &stack};
    VkRayTracingPipelineCreateInfoKHR info = {
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
        .flags = library ? 0 : VK_PIPELINE_CREATE_LIBRARY_BIT_KHR,
        .stageCount = VKT_COUNT(stages),
        .pStages = stages,
        .groupCount = VKT_COUNT(groups),
        .pGroups = groups,
        .maxPipelineRayRecursionDepth = 1,
        .pLibraryInfo = library ? &links : NULL,
        .pLibraryInterface = &interface,
        .pDynamicState = &dynamic,
        .layout = s->query->layout};
    VkDeferredOperationKHR operation = VK_NULL_HANDLE;
    VkPipeline pipeline;
    if (defers)
        KIT_CHECK(KIT_FN(k, vkCreateDeferredOperationKHR)(k->device, NULL, &operation));
    VkResult result = KIT_FN(k, vkCreateRayTracingPipelinesKHR)(
        k->device, operation, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    if (result == VK_OPERATION_DEFERRED_KHR) {
        KIT_CHECK(KIT_FN(k, vkDeferredOperationJoinKHR)(k->device, operation));
        result = KIT_FN(k, vkGetDeferredOperationResultKHR)(k->device, operation);
    }
    KIT_ASSERT(result == VK_SUCCESS || result == VK_OPERATION_NOT_DEFERRED_KHR);
    KIT_FN(k, vkDestroyDeferredOperationKHR)(k->device, operation, NULL);
    KIT_OWN(k, PIPELINE, pipeline);
    return pipeline;
}

/* Record i has the number `first_number` + i. */
static VkStridedDeviceAddressRegionKHR
create_table(scene *s, const VkPhysicalDeviceRayTracingPipelinePropertiesKHR *limits,
             VkPipeline pipeline, uint32_t group, uint32_t count, uint32_t first_number)
{
    uint32_t handle_size = limits->shaderGroupHandleSize;
    VkDeviceSize stride = kit_align(handle_size + 4, limits->shaderGroupHandleAlignment);
    char *records = kit_scratch(s->k, count * stride);
    for (uint32_t i = 0; i < count; i++) {
        KIT_CHECK(KIT_FN(s->k, vkGetRayTracingShaderGroupHandlesKHR)(
            s->k->device, pipeline, group, 1, handle_size, records + i * stride));
        memcpy(records + i * stride + handle_size, &(uint32_t){first_number + i}, 4);
    }
    return (VkStridedDeviceAddressRegionKHR){scene_buffer(s, count * stride, records).address,
                                             stride, count * stride};
}

void pipeline_create(scene *s, bool defers)
{
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    vkGetPhysicalDeviceProperties2(
        s->k->physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &limits});
    VkPipeline library = create_part(s, MISS, VK_NULL_HANDLE, defers);
    s->rays = create_part(s, RAYGEN, library, defers);
    s->tables[0] = create_table(s, &limits, s->rays, RAYGEN, 1, RAYGEN_NUMBER);
    s->tables[1] = create_table(s, &limits, s->rays, MISS, ROWS, MISS_NUMBER(0));
#ifdef VK_EXT_pipeline_library_group_handles
    s->tables[2] = create_table(s, &limits, library, HIT - MISS, COLUMNS, HIT_NUMBER(0));
#else
    s->tables[2] = create_table(s, &limits, s->rays, HIT, COLUMNS, HIT_NUMBER(0));
#endif
    /* With no stride, any index names the one record. */
    s->tables[3] = create_table(s, &limits, s->rays, CALLABLE, 1, CALLABLE_NUMBER);
    s->tables[3].stride = 0;
    s->stack_size = 0;
    for (uint32_t group = 0; group < GROUP_COUNT; group++)
        s->stack_size += KIT_FN(s->k, vkGetRayTracingShaderGroupStackSizeKHR)(
            s->k->device, s->rays, group,
            group == HIT ? VK_SHADER_GROUP_SHADER_CLOSEST_HIT_KHR
                         : VK_SHADER_GROUP_SHADER_GENERAL_KHR);
}

void bind_rays(const scene *s)
{
    VkPipelineBindPoint point = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR;
    vkCmdBindPipeline(s->cmd, point, s->rays);
    vkCmdBindDescriptorSets(s->cmd, point, s->query->layout, 0, 1, &s->set, 0, NULL);
    KIT_FN(s->k, vkCmdSetRayTracingPipelineStackSizeKHR)(s->cmd, s->stack_size);
}

void record_trace(const scene *s)
{
    bind_rays(s);
    PFN_vkCmdTraceRaysKHR trace = KIT_FN(s->k, vkCmdTraceRaysKHR);
    trace(s->cmd, &s->tables[0], &s->tables[1], &s->tables[2], &s->tables[3], COLUMNS, ROWS, 1);
}
