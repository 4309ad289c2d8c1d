#include "replay/ray_tracing/plan.h"

#include "format/codec/hash.h"
#include "model/calls/buffer_usage.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>
#include <string.h>

vkt_structure_group *vkt_ray_plan_group(vkt_ray_plan *plan, uint64_t structure)
{
    if (!structure)
        return NULL;
    vkt_structure_group *group = vkt_map_get(&plan->groups, structure);
    if (!group) {
        group = vkt_arena_alloc(&plan->arena, 1, sizeof *group);
        vkt_map_put(&plan->groups, structure, group);
    }
    for (; group->merged_into; group = group->merged_into)
        if (group->merged_into->merged_into)
            group->merged_into = group->merged_into->merged_into;
    return group;
}

static void widen(vkt_build_shape *shape, const vkt_build_shape *other)
{
    VkAccelerationStructureGeometryKHR *geometries = (void *)shape->info.pGeometries;
    for (uint32_t i = 0; i < shape->info.geometryCount; i++) {
        uint32_t *last = &geometries[i].geometry.triangles.maxVertex;
        shape->primitive_counts[i] =
            VKT_MAX(shape->primitive_counts[i], other->primitive_counts[i]);
        if (geometries[i].geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
            *last = VKT_MAX(*last, other->info.pGeometries[i].geometry.triangles.maxVertex);
    }
}

static void add_shape(vkt_ray_plan *plan, vkt_structure_group *group, vkt_build_shape shape)
{
    size_t count = shape.info.geometryCount;
    VKT_EACH (known, group->shapes) {
        if (known->signature == shape.signature && known->info.geometryCount == count) {
            widen(known, &shape);
            return;
        }
    }
    shape.info.pGeometries = vkt_arena_memdup(&plan->arena, shape.info.pGeometries,
                                              count * sizeof *shape.info.pGeometries);
    shape.primitive_counts =
        vkt_arena_memdup(&plan->arena, shape.primitive_counts, count * sizeof(uint32_t));
    VKT_PUSH(group->shapes, shape);
}

void vkt_ray_plan_join(vkt_ray_plan *plan, uint64_t structure, uint64_t other)
{
    vkt_structure_group *kept = vkt_ray_plan_group(plan, structure);
    vkt_structure_group *merged = vkt_ray_plan_group(plan, other);
    if (!kept || !merged || kept == merged)
        return;
    VKT_EACH (shape, merged->shapes)
        add_shape(plan, kept, *shape);
    VKT_ARRAY_FREE(merged->shapes);
    kept->has_indirect_build |= merged->has_indirect_build;
    kept->has_host_data |= merged->has_host_data;
    kept->captured_size = VKT_MAX(kept->captured_size, merged->captured_size);
    merged->merged_into = kept;
}

uint32_t vkt_group_primitive_count(const vkt_structure_group *group, uint32_t geometry)
{
    uint32_t most = 0;
    VKT_EACH (shape, group->shapes)
        if (geometry < shape->info.geometryCount)
            most = VKT_MAX(most, shape->primitive_counts[geometry]);
    return most;
}

/* Of what must be equal for one answer of vkGetAccelerationStructureBuildSizesKHR to serve. */
static uint64_t sign_geometry(const VkAccelerationStructureGeometryKHR *geometry, uint64_t seed)
{
    const VkAccelerationStructureGeometryTrianglesDataKHR *data = &geometry->geometry.triangles;
    uint32_t words[5] = {geometry->geometryType, geometry->flags};
    if (geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        words[2] = data->vertexFormat;
        words[3] = data->indexType;
        words[4] = data->transformData.deviceAddress != 0;
    }
    return vkt_xxh3(words, sizeof words, seed);
}

static void plan_build(vkt_replay *replay, const vkt_build *build)
{
    const VkAccelerationStructureBuildGeometryInfoKHR *info = build->info;
    uint64_t structure = VKT_ID(info->dstAccelerationStructure);
    if (info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR)
        vkt_ray_plan_join(replay->ray_plan, VKT_ID(info->srcAccelerationStructure), structure);
    vkt_structure_group *group = vkt_ray_plan_group(replay->ray_plan, structure);
    if (!group)
        return;
    VkAccelerationStructureGeometryKHR *geometries =
        vkt_arena_alloc(&replay->arena, info->geometryCount, sizeof *geometries);
    vkt_build_shape shape = {
        (uint64_t)info->type << 32 | info->flags,
        {info->sType, .type = info->type, .flags = info->flags,
         .geometryCount = info->geometryCount, .pGeometries = geometries},
        vkt_arena_alloc(&replay->arena, info->geometryCount, sizeof(uint32_t)),
    };
    for (uint32_t i = 0; i < info->geometryCount; i++) {
        geometries[i] = *vkt_build_geometry(info, i);
        geometries[i].pNext = geometries[i].geometry.triangles.pNext = NULL;
        shape.primitive_counts[i] = vkt_build_primitive_count(build, i);
        shape.signature = sign_geometry(&geometries[i], shape.signature);
        VkFormat format = geometries[i].geometry.triangles.vertexFormat;
        if (geometries[i].geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR &&
            !replay->ray_plan->is_capture_driver && !replay->target->partial &&
            !(vkt_facts_format(replay->target, format).buffer &
              VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR))
            VKT_REPORT(replay, OBSTACLE, "format", VKT_ENUM_NAME(VkFormat, format),
                       "the device cannot build acceleration structures from vertices of %s",
                       VKT_ENUM_NAME(VkFormat, format));
    }
    add_shape(replay->ray_plan, group, shape);
    group->has_indirect_build |= build->is_indirect;
    if (build->is_indirect)
        VKT_REPORT(replay, ADAPTATION, "feature", "indirect builds",
                   "indirect builds become direct ones, of primitives gathered on the device");
}

static void plan_structure(vkt_replay *replay,
                           const vkt_args_vkCreateAccelerationStructureKHR *args)
{
    vkt_structure_group *group =
        vkt_ray_plan_group(replay->ray_plan, VKT_ID(*args->pAccelerationStructure));
    if (group)
        group->captured_size = VKT_MAX(group->captured_size, args->pCreateInfo->size);
    VKT_REPORT(replay, ADAPTATION, "memory", "acceleration structures",
               "acceleration structures and their scratch memory get this device's sizes");
}

static void check_limit(vkt_replay *replay, const char *name, uint32_t value)
{
    uint64_t most = vkt_names_get(&replay->target->values, name, 0);
    if (vkt_exceeds(value, most) && !replay->ray_plan->is_capture_driver)
        VKT_REPORT(replay, OBSTACLE, "limit", name,
                   "the trace needs a %s of %u, but the device's is %" PRIu64, name, value, most);
}

static void plan_pipelines(vkt_replay *replay, const vkt_args_vkCreateRayTracingPipelinesKHR *args)
{
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        const VkRayTracingPipelineCreateInfoKHR *info = &args->pCreateInfos[i];
        check_limit(replay, "maxRayRecursionDepth", info->maxPipelineRayRecursionDepth);
        if (info->pLibraryInterface)
            check_limit(replay, "maxRayHitAttributeSize",
                        info->pLibraryInterface->maxPipelineRayHitAttributeSize);
    }
    if (!replay->ray_plan->is_capture_driver)
        VKT_REPORT(replay, ADAPTATION, "memory", "shader binding tables",
                   "shader binding tables are copied with this device's handles and alignments");
}

static void visit(void *context, vkt_record *record)
{
    vkt_replay *replay = context;
    vkt_ray_plan *plan = replay->ray_plan;
    vkt_build build;
    for (uint32_t i = 0; vkt_build_of(record->command, record->args, i, &build); i++)
        plan_build(replay, &build);
    if (record->command == VKT_CMD_vkCreateAccelerationStructureKHR) {
        plan_structure(replay, record->args);
    } else if (record->command == VKT_CMD_vkCmdCopyAccelerationStructureKHR) {
        const vkt_args_vkCmdCopyAccelerationStructureKHR *args = record->args;
        vkt_ray_plan_join(plan, VKT_ID(args->pInfo->src), VKT_ID(args->pInfo->dst));
    } else if (record->command == VKT_CMD_vkCreateRayTracingPipelinesKHR) {
        plan_pipelines(replay, record->args);
    } else if (record->command == VKT_CMD_vkCreateBuffer) {
        const VkBufferCreateInfo *info = VKT_ARGS(record, vkCreateBuffer)->pCreateInfo;
        if (vkt_buffer_usage_of(info) & VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR)
            plan->largest_table_buffer = VKT_MAX(plan->largest_table_buffer, info->size);
    }
}

static bool is_capture_driver(const vkt_replay *replay)
{
    const VkPhysicalDeviceProperties *live = &replay->target->properties;
    VKT_MAP_EACH (entry, &replay->captured_facts) {
        const VkPhysicalDeviceProperties *captured = &((vkt_facts *)entry->value)->properties;
        if (captured->vendorID != live->vendorID || captured->deviceID != live->deviceID ||
            captured->driverVersion != live->driverVersion ||
            memcmp(captured->pipelineCacheUUID, live->pipelineCacheUUID, VK_UUID_SIZE) != 0)
            return false;
    }
    return true;
}

bool vkt_trace_has_ray_tracing(const vkt_trace *trace)
{
    return vkt_trace_use(trace, VKT_CMD_vkCreateAccelerationStructureKHR).count ||
           vkt_trace_use(trace, VKT_CMD_vkCreateRayTracingPipelinesKHR).count;
}

bool vkt_ray_plan_make(vkt_replay *replay)
{
    static const bool wanted[VKT_COMMAND_LIMIT] = {
        [VKT_CMD_vkCreateBuffer] = true,
        [VKT_CMD_vkCreateRayTracingPipelinesKHR] = true,
        [VKT_CMD_vkCreateAccelerationStructureKHR] = true,
        [VKT_CMD_vkCmdBuildAccelerationStructuresKHR] = true,
        [VKT_CMD_vkCmdBuildAccelerationStructuresIndirectKHR] = true,
        [VKT_CMD_vkCmdCopyAccelerationStructureKHR] = true,
        [VKT_CMD_vktAccelerationStructureContents] = true,
    };
    if (!vkt_trace_has_ray_tracing(replay->trace))
        return true;
    replay->ray_plan = VKT_NEW(vkt_ray_plan);
    replay->ray_plan->is_capture_driver = is_capture_driver(replay);
    return vkt_replay_scan(replay, "planning", true, wanted, visit, replay) &&
           vkt_ray_plan_serializations(replay);
}

void vkt_ray_plan_destroy(vkt_ray_plan *plan)
{
    if (!plan)
        return;
    VKT_MAP_EACH (entry, &plan->groups)
        VKT_ARRAY_FREE(((vkt_structure_group *)entry->value)->shapes);
    vkt_map_free(&plan->groups);
    vkt_map_free(&plan->serializations);
    vkt_map_free(&plan->deserializations);
    vkt_arena_free(&plan->arena);
    free(plan);
}
