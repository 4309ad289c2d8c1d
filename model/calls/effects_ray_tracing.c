/* What builds, copies and traces access. The stages and access masks are those that the spec asks
 * barriers to name for each command. */
#include "model/calls/effects_internal.h"
#include "model/calls/ray_tracing.h"

#define BUILD_STAGE VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR
#define COPY_STAGE VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR
#define STRUCTURE_READ VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR
#define STRUCTURE_WRITE VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR

enum {
    SOME_READ = VKT_ACCESS_READ | VKT_ACCESS_BOUND,
};

static void report(const vkt_effect_target *target, const vkt_access *access)
{
    if (target->sink->access)
        target->sink->access(target->context, access);
}

static void report_address(const vkt_effect_target *target, vkt_access access,
                           VkDeviceAddress address, uint64_t size)
{
    access.is_address = true;
    access.offset = address;
    access.size = size;
    if (address && size)
        report(target, &access);
}

/* Through addresses that lie in memory. */
static void report_anywhere(const vkt_effect_target *target, vkt_access access)
{
    access.is_address = true;
    access.flags = SOME_READ | VKT_ACCESS_MAYBE | VKT_ACCESS_AROUND;
    access.size = VK_WHOLE_SIZE;
    report(target, &access);
}

static void report_structure(const vkt_effect_target *target, VkAccelerationStructureKHR structure,
                             bool is_written, VkPipelineStageFlags2 stage)
{
    vkt_access access = {.use = VKT_USE_STRUCTURE,
                         .flags = is_written ? VKT_ACCESS_WRITE | VKT_ACCESS_BOUND : SOME_READ,
                         .stages = stage,
                         .access = is_written ? STRUCTURE_WRITE : STRUCTURE_READ,
                         .view = VKT_ID(structure)};
    if (structure)
        report(target, &access);
}

static void report_geometry(const vkt_effect_target *target, const vkt_build *build, uint32_t index)
{
    vkt_access access = {.use = VKT_USE_BUILD_INPUT,
                         .flags = SOME_READ | (build->is_indirect ? VKT_ACCESS_MAYBE : 0),
                         .stages = BUILD_STAGE,
                         .access = VK_ACCESS_2_SHADER_READ_BIT};
    for (vkt_build_input_kind kind = 0; kind < VKT_BUILD_INPUT_COUNT; kind++) {
        vkt_build_input input = vkt_build_input_of(build, index, kind);
        report_address(target, access, input.base + input.offset, input.size);
    }
    const VkAccelerationStructureGeometryKHR *geometry = vkt_build_geometry(build->info, index);
    if (geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR &&
        geometry->geometry.instances.arrayOfPointers)
        report_anywhere(target, access);
}

static void build_structures(const vkt_effect_target *target, const void *args)
{
    static const vkt_access scratch = {.use = VKT_USE_BUILD_SCRATCH,
                                       .flags = VKT_ACCESS_WRITE | VKT_ACCESS_BOUND |
                                                VKT_ACCESS_OPEN_ENDED,
                                       .stages = BUILD_STAGE,
                                       .access = STRUCTURE_WRITE};
    static const vkt_access ranges = {.use = VKT_USE_INDIRECT,
                                      .flags = SOME_READ,
                                      .stages = BUILD_STAGE,
                                      .access = VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT};
    vkt_build build;
    for (uint32_t i = 0; vkt_build_of(target->command, args, i, &build); i++) {
        const VkAccelerationStructureBuildGeometryInfoKHR *info = build.info;
        if (build.is_indirect && info->geometryCount)
            report_address(target, ranges, build.indirect_address,
                           (uint64_t)(info->geometryCount - 1) * build.indirect_stride +
                               sizeof(VkAccelerationStructureBuildRangeInfoKHR));
        for (uint32_t j = 0; j < info->geometryCount; j++)
            report_geometry(target, &build, j);
        report_address(target, scratch, info->scratchData.deviceAddress, 1);
        if (info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR)
            report_structure(target, info->srcAccelerationStructure, false, BUILD_STAGE);
        report_structure(target, info->dstAccelerationStructure, true, BUILD_STAGE);
    }
}

static void copy_structure(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyAccelerationStructureKHR *args = untyped;
    report_structure(target, args->pInfo->src, false, COPY_STAGE);
    report_structure(target, args->pInfo->dst, true, COPY_STAGE);
}

static void serialize(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyAccelerationStructureToMemoryKHR *args = untyped;
    vkt_access access = {.use = VKT_USE_SERIALIZED,
                         .flags = VKT_ACCESS_WRITE | VKT_ACCESS_BOUND | VKT_ACCESS_OPEN_ENDED,
                         .stages = COPY_STAGE,
                         .access = VK_ACCESS_2_TRANSFER_WRITE_BIT};
    report_structure(target, args->pInfo->src, false, COPY_STAGE);
    report_address(target, access, args->pInfo->dst.deviceAddress, VKT_SERIALIZED_HEADER_SIZE);
}

static void deserialize(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyMemoryToAccelerationStructureKHR *args = untyped;
    vkt_access access = {.use = VKT_USE_SERIALIZED,
                         .flags = SOME_READ | VKT_ACCESS_OPEN_ENDED,
                         .stages = COPY_STAGE,
                         .access = VK_ACCESS_2_TRANSFER_READ_BIT};
    report_address(target, access, args->pInfo->src.deviceAddress, VKT_SERIALIZED_HEADER_SIZE);
    report_structure(target, args->pInfo->dst, true, COPY_STAGE);
}

static void write_properties(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdWriteAccelerationStructuresPropertiesKHR *args = untyped;
    for (uint32_t i = 0; i < args->accelerationStructureCount; i++)
        report_structure(target, args->pAccelerationStructures[i], false, COPY_STAGE);
}

static const vkt_access TABLE_READ = {
    .use = VKT_USE_BINDING_TABLE,
    .flags = SOME_READ,
    .stages = VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
    .access = VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR,
};

/* The first five parameters of vkCmdTraceRaysIndirectKHR are the same. */
static void trace_rays(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdTraceRaysKHR *args = untyped;
    const VkStridedDeviceAddressRegionKHR *const tables[] = {
        args->pRaygenShaderBindingTable, args->pMissShaderBindingTable,
        args->pHitShaderBindingTable, args->pCallableShaderBindingTable};
    for (size_t i = 0; i < VKT_COUNT(tables); i++)
        report_address(target, TABLE_READ, tables[i]->deviceAddress, tables[i]->size);
}

static void report_indirect(const vkt_effect_target *target, VkDeviceAddress address, size_t size)
{
    vkt_access access = vkt_access_of_buffer(VKT_USE_INDIRECT, 0, 0, 0);
    access.flags = VKT_ACCESS_READ;
    report_address(target, access, address, size);
}

static void trace_rays_indirect(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdTraceRaysIndirectKHR *args = untyped;
    report_indirect(target, args->indirectDeviceAddress, sizeof(VkTraceRaysIndirectCommandKHR));
    trace_rays(target, untyped);
}

static void trace_rays_indirect2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdTraceRaysIndirect2KHR *args = untyped;
    report_indirect(target, args->indirectDeviceAddress,
                    offsetof(VkTraceRaysIndirectCommand2KHR, depth) + sizeof(uint32_t));
    report_anywhere(target, TABLE_READ);
}

vkt_effect_function *const vkt_ray_tracing_effects[VKT_COMMAND_LIMIT] = {
    [VKT_CMD_vkCmdBuildAccelerationStructuresKHR] = build_structures,
    [VKT_CMD_vkCmdBuildAccelerationStructuresIndirectKHR] = build_structures,
    [VKT_CMD_vkCmdCopyAccelerationStructureKHR] = copy_structure,
    [VKT_CMD_vkCmdCopyAccelerationStructureToMemoryKHR] = serialize,
    [VKT_CMD_vkCmdCopyMemoryToAccelerationStructureKHR] = deserialize,
    [VKT_CMD_vkCmdWriteAccelerationStructuresPropertiesKHR] = write_properties,
    [VKT_CMD_vkCmdTraceRaysKHR] = trace_rays,
    [VKT_CMD_vkCmdTraceRaysIndirectKHR] = trace_rays_indirect,
    [VKT_CMD_vkCmdTraceRaysIndirect2KHR] = trace_rays_indirect2,
};
