#include "model/calls/binds.h"

#include <string.h>

uint32_t vkt_bind_points_of_stages(VkShaderStageFlags stages)
{
    static const VkShaderStageFlags stages_of[VKT_BIND_POINT_COUNT] = {
        [VKT_BIND_POINT_GRAPHICS] = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT |
                                    VK_SHADER_STAGE_MESH_BIT_EXT,
        [VKT_BIND_POINT_COMPUTE] = VK_SHADER_STAGE_COMPUTE_BIT,
        [VKT_BIND_POINT_RAY_TRACING] =
            VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR |
            VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | VK_SHADER_STAGE_MISS_BIT_KHR |
            VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR,
    };
    uint32_t points = 0;
    for (uint32_t point = 0; point < VKT_BIND_POINT_COUNT; point++)
        points |= stages & stages_of[point] ? 1u << point : 0;
    return points;
}

VkPipelineBindPoint vkt_bind_point_in_vulkan(vkt_bind_point point)
{
    return point == VKT_BIND_POINT_RAY_TRACING ? VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR
                                               : (VkPipelineBindPoint)point;
}

/* The structs of all spellings name their members alike. */
#define DESCRIPTORS(from, points)                                                                  \
    ((vkt_bind){                                                                                   \
        VKT_BIND_PUSH_DESCRIPTORS, points, VKT_ID((from)->layout),                                 \
        .descriptors = {(from)->set, (from)->descriptorWriteCount, (from)->pDescriptorWrites}})
#define CONSTANTS(from)                                                                            \
    ((vkt_bind){VKT_BIND_PUSH_CONSTANTS, vkt_bind_points_of_stages((from)->stageFlags),            \
                VKT_ID((from)->layout),                                                            \
                .constants = {(from)->stageFlags, (from)->offset, (from)->size, (from)->pValues}})

static vkt_bind push_set(const vkt_args_vkCmdPushDescriptorSetKHR *args)
{
    return DESCRIPTORS(args, vkt_bind_points_of(args->pipelineBindPoint));
}

static vkt_bind push_template(const vkt_args_vkCmdPushDescriptorSetWithTemplateKHR *args)
{
    return DESCRIPTORS(args, vkt_bind_points_of(args->pipelineBindPoint));
}

static vkt_bind push_constants(const vkt_args_vkCmdPushConstants *args)
{
    return CONSTANTS(args);
}

#ifdef VK_KHR_maintenance6
static vkt_bind bind_sets2(const vkt_args_vkCmdBindDescriptorSets2KHR *args)
{
    /* vk.xml lets these arrays be null whatever their counts. */
    const VkBindDescriptorSetsInfoKHR *info = args->pBindDescriptorSetsInfo;
    return (vkt_bind){
        VKT_BIND_SETS, vkt_bind_points_of_stages(info->stageFlags), VKT_ID(info->layout),
        .sets = {info->firstSet, info->pDescriptorSets ? info->descriptorSetCount : 0,
                 info->pDescriptorSets, info->pDynamicOffsets ? info->dynamicOffsetCount : 0,
                 info->pDynamicOffsets}};
}

static vkt_bind push_set2(const vkt_args_vkCmdPushDescriptorSet2KHR *args)
{
    const VkPushDescriptorSetInfoKHR *info = args->pPushDescriptorSetInfo;
    return DESCRIPTORS(info, vkt_bind_points_of_stages(info->stageFlags));
}

static vkt_bind push_template2(const vkt_args_vkCmdPushDescriptorSetWithTemplate2KHR *args)
{
    return DESCRIPTORS(args, vkt_bind_points_of(args->pipelineBindPoint));
}

static vkt_bind push_constants2(const vkt_args_vkCmdPushConstants2KHR *args)
{
    return CONSTANTS(args->pPushConstantsInfo);
}
#endif

#ifdef VK_EXT_descriptor_heap
static vkt_bind push_data(const vkt_args_vkCmdPushDataEXT *args)
{
    const VkPushDataInfoEXT *info = args->pPushDataInfo;
    return (vkt_bind){VKT_BIND_PUSH_CONSTANTS, vkt_bind_points_of_stages(VK_SHADER_STAGE_ALL),
                      .constants = {VK_SHADER_STAGE_ALL, info->offset, (uint32_t)info->data.size,
                                    info->data.address}};
}
#endif

#ifdef VK_EXT_shader_object
static vkt_bind bind_shaders(const vkt_args_vkCmdBindShadersEXT *args)
{
    VkShaderStageFlags stages = 0;
    for (uint32_t i = 0; i < args->stageCount; i++)
        stages |= args->pStages[i];
    return (vkt_bind){
        VKT_BIND_SHADERS, vkt_bind_points_of_stages(stages),
        .shaders = {VK_OBJECT_TYPE_SHADER_EXT, args->stageCount, args->pStages, args->pShaders}};
}
#endif

uint64_t vkt_shaders_bind_handle(const vkt_shaders_bind *shaders, uint32_t index)
{
    /* Older headers lack VkShaderEXT, but every such handle has 64 bits. */
    uint64_t handle = 0;
    if (shaders->handles)
        memcpy(&handle, (const char *)shaders->handles + index * sizeof handle, sizeof handle);
    return handle;
}

#define DECODE(name, function)                                                                     \
    case VKT_CMD_##name:                                                                           \
        *bind = function(args);                                                                    \
        return true

bool vkt_bind_of(vkt_command command, const void *args, vkt_bind *bind)
{
    switch (command) {
        DECODE(vkCmdBindPipeline, vkt_bind_of_pipeline);
        DECODE(vkCmdBindDescriptorSets, vkt_bind_of_sets);
        DECODE(vkCmdPushDescriptorSetKHR, push_set);
        DECODE(vkCmdPushDescriptorSetWithTemplateKHR, push_template);
        DECODE(vkCmdPushConstants, push_constants);
#ifdef VK_KHR_maintenance6
        DECODE(vkCmdBindDescriptorSets2KHR, bind_sets2);
        DECODE(vkCmdPushDescriptorSet2KHR, push_set2);
        DECODE(vkCmdPushDescriptorSetWithTemplate2KHR, push_template2);
        DECODE(vkCmdPushConstants2KHR, push_constants2);
#endif
#ifdef VK_EXT_shader_object
        DECODE(vkCmdBindShadersEXT, bind_shaders);
#endif
#ifdef VK_EXT_descriptor_heap
        DECODE(vkCmdPushDataEXT, push_data);
#endif
    default:
        return false;
    }
}
