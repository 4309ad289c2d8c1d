/* Keeps ray tracing to what another driver can replay, and notes each pipeline's group handles. */
#include "capture/declining.h"
#include "capture/hooks.h"
#include "capture/work/pipelines.h"

/* Host commands take the program's own pointers, and replay chooses its own addresses and handles.
 */
static void withhold_features(vkt_call *call)
{
    VkPhysicalDeviceFeatures2 *features = VKT_ARGS(call, vkGetPhysicalDeviceFeatures2)->pFeatures;
    VkPhysicalDeviceAccelerationStructureFeaturesKHR *structures = vkt_chain_find(
        features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR);
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR *pipelines = vkt_chain_find(
        features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR);
    if (structures) {
        structures->accelerationStructureHostCommands = VK_FALSE;
        structures->accelerationStructureCaptureReplay = VK_FALSE;
    }
    if (pipelines) {
        pipelines->rayTracingPipelineShaderGroupHandleCaptureReplay = VK_FALSE;
        pipelines->rayTracingPipelineShaderGroupHandleCaptureReplayMixed = VK_FALSE;
    }
}

static void lose_host_command(vkt_call *call)
{
    vkt_session_lose(call->caller, "acceleration structures that were built or copied on the host");
}

/* The program then builds what it would have loaded, so the trace has the geometry. */
static void decline_serialized(vkt_call *call)
{
    *VKT_ARGS(call, vkGetDeviceAccelerationStructureCompatibilityKHR)->pCompatibility =
        VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

/* A deferred creation would fill in its handles after the call. Any driver may decline to defer. */
static void create_at_once(vkt_call *call)
{
    vkt_args_vkCreateRayTracingPipelinesKHR *args = call->args;
    VkDeferredOperationKHR operation = args->deferredOperation;
    args->deferredOperation = VK_NULL_HANDLE;
    vkt_create_pipelines_with_shaders(call, vkt_call_invoke);
    if (operation && args->result == VK_SUCCESS)
        args->result = VK_OPERATION_NOT_DEFERRED_KHR;
}

static bool is_library(const VkRayTracingPipelineCreateInfoKHR *info)
{
#ifdef VK_KHR_maintenance5
    const VkPipelineCreateFlags2CreateInfoKHR *extended =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (extended)
        return extended->flags & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR;
#endif
    return info->flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
}

/* The program may ask for them late, in parts, or only of the libraries. */
static void note_group_handles(vkt_call *call, VkPipeline pipeline, uint32_t count)
{
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              &limits};
    call->device->source.vk->vkGetPhysicalDeviceProperties2(call->device->source.physical_device,
                                                            &properties);
    size_t size = (size_t)count * limits.shaderGroupHandleSize;
    void *handles = vkt_caller_scratch(call->caller, count, limits.shaderGroupHandleSize);
    VkDevice device = VKT_ARGS(call, vkCreateRayTracingPipelinesKHR)->device;
    if (handles && call->scope->vk.vkGetRayTracingShaderGroupHandlesKHR(
                       device, pipeline, 0, count, size, handles) == VK_SUCCESS)
        VKT_NOTE(call->caller, vktShaderGroupHandles, pipeline, count, size, handles);
    else
        vkt_session_lose(call->caller, "the handles of a pipeline's shader groups");
}

static void after_create_pipelines(vkt_call *call)
{
    const vkt_args_vkCreateRayTracingPipelinesKHR *args = call->args;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        const VkRayTracingPipelineCreateInfoKHR *info = &args->pCreateInfos[i];
        vkt_layer_pipeline *pipeline = VKT_CREATED(call, args->pPipelines[i]);
        if (!pipeline)
            continue;
        vkt_pipeline_describe_ray_tracing(call, pipeline, info);
        if (pipeline->group_count && !is_library(info))
            note_group_handles(call, args->pPipelines[i], pipeline->group_count);
    }
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetPhysicalDeviceFeatures2, .after = withhold_features},
    {VKT_CMD_vkBuildAccelerationStructuresKHR, .after = lose_host_command},
    {VKT_CMD_vkCopyAccelerationStructureKHR, .after = lose_host_command},
    {VKT_CMD_vkCopyMemoryToAccelerationStructureKHR, .after = lose_host_command},
    {VKT_CMD_vkGetDeviceAccelerationStructureCompatibilityKHR, .invoke = decline_serialized},
    {VKT_CMD_vkCreateRayTracingPipelinesKHR, .invoke = create_at_once,
     .after = after_create_pipelines, .runs_on_failure = true},
    {0},
};

const vkt_layer_module vkt_ray_tracing_module = {hooks, NULL};
