/* Builds of acceleration structures: the program's, and those in the state of a trimmed trace. Each
 * gets scratch memory of this device's size, and gathered geometry where it needs that. */
#include "base/interval.h"
#include "replay/calls/calls.h"
#include "replay/memory/plan.h"
#include "replay/ray_tracing/gather.h"
#include "replay/ray_tracing/structures.h"

#include <string.h>

/* One build as the driver gets it. Until it is placed, its room starts at the address 0. */
typedef struct live_build {
    vkt_build source;
    VkAccelerationStructureBuildGeometryInfoKHR *info;
    VkAccelerationStructureGeometryKHR *geometries;
    VkAccelerationStructureBuildRangeInfoKHR *ranges;
    bool *is_gathered;
    VkDeviceSize *places; /* of what is gathered */
} live_build;

static VkDeviceSize take_room(const vkt_ray_device *rays, VkDeviceSize *used, VkDeviceSize size)
{
    VkDeviceSize place = *used;
    *used = vkt_align_up(VKT_MIN(place + VKT_MIN(size, VKT_MAX_MEMORY_SIZE), VKT_MAX_MEMORY_SIZE),
                         rays->alignment);
    return place;
}

/* An update must have its source's counts and index types, so where one build of a group is
 * indirect, all are gathered, to the same counts. */
static bool prepare(vkt_ray_device *rays, live_build *build, bool gathers_instances,
                    VkDeviceSize *used)
{
    vkt_arena *arena = &rays->replay->arena;
    VkAccelerationStructureBuildGeometryInfoKHR *info = build->info;
    *info = *build->source.info;
    const vkt_live_structure *structure =
        vkt_live_structure_of(rays, info->dstAccelerationStructure);
    if (!structure)
        return false;
    uint32_t count = info->geometryCount, *counts = vkt_arena_alloc(arena, count, sizeof *counts);
    build->geometries = vkt_arena_alloc(arena, count, sizeof *build->geometries);
    build->ranges = vkt_arena_alloc(arena, count, sizeof *build->ranges);
    build->is_gathered = vkt_arena_alloc(arena, count, sizeof *build->is_gathered);
    build->places = vkt_arena_alloc(arena, count, sizeof *build->places);
    bool pads = structure->group->has_indirect_build || build->source.is_indirect;
    for (uint32_t i = 0; i < count; i++) {
        const VkAccelerationStructureGeometryKHR *geometry = vkt_build_geometry(info, i);
        if ((uint32_t)geometry->geometryType > VK_GEOMETRY_TYPE_INSTANCES_KHR)
            return vkt_replay_fail(rays->replay, VKT_BAD_INPUT, "geometry %u is of no known type",
                                   i);
        counts[i] = pads ? vkt_group_primitive_count(structure->group, i)
                         : build->source.ranges[i].primitiveCount;
        build->is_gathered[i] =
            pads || (gathers_instances && geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR);
        if (build->is_gathered[i]) {
            vkt_gathered gathered = vkt_gathered_at(geometry, counts[i], VKT_POOL_ALIGNMENT);
            build->geometries[i] = gathered.geometry;
            build->ranges[i].primitiveCount = counts[i];
            build->places[i] = take_room(rays, used, gathered.size);
        } else {
            build->geometries[i] = *geometry;
            build->ranges[i] = build->source.ranges[i];
        }
    }
    info->pGeometries = build->geometries;
    info->ppGeometries = NULL;
    bool is_update = info->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    if (!is_update)
        info->srcAccelerationStructure = VK_NULL_HANDLE;
    VkAccelerationStructureBuildSizesInfoKHR sizes = vkt_build_sizes(rays->device, info, counts);
    info->scratchData.deviceAddress = take_room(
        rays, used, VKT_MAX(is_update ? sizes.updateScratchSize : sizes.buildScratchSize, 1));
    return true;
}

static bool place(vkt_ray_recording *recording, live_build *build, VkDeviceAddress room,
                  bool translates)
{
    build->info->scratchData.deviceAddress += room;
    for (uint32_t i = 0; i < build->info->geometryCount; i++) {
        if (!build->is_gathered[i])
            continue;
        uint32_t count = build->ranges[i].primitiveCount;
        VkDeviceAddress target = room + build->places[i];
        build->geometries[i] = vkt_gathered_at(&build->geometries[i], count, target).geometry;
        if (!vkt_gather(recording, &build->source, i, count, target, translates))
            return false;
    }
    return true;
}

/* `translates` is false where the instances have live addresses already. */
static bool record_builds(vkt_ray_recording *recording, const vkt_record *record, uint32_t count,
                          bool translates)
{
    vkt_ray_device *rays = recording->owner;
    vkt_arena *arena = &rays->replay->arena;
    live_build *builds = vkt_arena_alloc(arena, count, sizeof *builds);
    VkAccelerationStructureBuildGeometryInfoKHR *infos =
        vkt_arena_alloc(arena, count, sizeof *infos);
    const VkAccelerationStructureBuildRangeInfoKHR **ranges =
        vkt_arena_alloc(arena, count, sizeof(void *));
    VkDeviceSize used = 0;
    for (uint32_t i = 0; i < count; i++) {
        vkt_build_of(record->command, record->args, i, &builds[i].source);
        builds[i].info = &infos[i];
        if (!prepare(rays, &builds[i], translates, &used))
            return false;
        ranges[i] = builds[i].ranges;
    }
    VkDeviceAddress room = vkt_ray_recording_room(recording, used);
    if (!room)
        return false;
    vkt_ray_recording_pause(recording);
    for (uint32_t i = 0; i < count; i++)
        if (!place(recording, &builds[i], room, translates))
            return false;
    if (recording->has_dispatched)
        vkt_ray_recording_resume(recording);
    rays->device->live.vk.vkCmdBuildAccelerationStructuresKHR(recording->live.handle, count, infos,
                                                              ranges);
    vkt_record_full_barrier(&recording->live);
    return true;
}

/* The first two parameters of the indirect command are the same. */
static bool build_structures(vkt_replay *replay, vkt_record *record)
{
    vkt_ray_recording *recording = vkt_ray_recording_of(replay, replay->subject);
    return recording &&
           record_builds(recording, record,
                         VKT_ARGS(record, vkCmdBuildAccelerationStructuresKHR)->infoCount, true);
}

/* A top-level structure may outlive those that it refers to, as long as no ray meets it. */
static void restore_instances(const vkt_ray_device *rays, uint8_t *bytes, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++, bytes += sizeof(VkAccelerationStructureInstanceKHR)) {
        uint8_t *place =
            bytes + offsetof(VkAccelerationStructureInstanceKHR, accelerationStructureReference);
        VkDeviceAddress address;
        memcpy(&address, place, sizeof address);
        const vkt_live_structure *named = vkt_map_get(&rays->structures_by_address, address);
        address = named && named->is_restored_bottom_level ? named->address : 0;
        memcpy(place, &address, sizeof address);
    }
}

/* Turns the offsets of one geometry of a note into addresses in `inputs`, which has its data. */
static bool place_inputs(const vkt_ray_device *rays, const vkt_build *build, uint32_t index,
                         const vkt_pool_range *inputs)
{
    VkAccelerationStructureGeometryKHR *geometry = (void *)&build->info->pGeometries[index];
    bool has_instances = geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
    /* maxVertex is only a bound, and the program's buffer may have ended before it. */
    bool is_indexed = geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR &&
                      geometry->geometry.triangles.indexType != VK_INDEX_TYPE_NONE_KHR;
    for (vkt_build_input_kind kind = 0; kind < VKT_BUILD_INPUT_COUNT; kind++) {
        vkt_build_input input = vkt_build_input_of(build, index, kind);
        VkDeviceAddress *address = vkt_geometry_address(geometry, kind);
        if (is_indexed && kind == VKT_BUILD_INPUT_DATA)
            input.size = 0;
        if (input.offset || vkt_end_of(input.base, input.size) > inputs->size ||
            (has_instances && geometry->geometry.instances.arrayOfPointers))
            return vkt_replay_fail(rays->replay, VKT_BAD_INPUT,
                                   "the trace is damaged: geometry %u lacks its data", index);
        if (has_instances && input.size)
            restore_instances(rays, inputs->bytes + input.base,
                              build->ranges[index].primitiveCount);
        if (address && *address)
            *address += inputs->address;
    }
    return true;
}

typedef struct restoring {
    vkt_ray_recording recording;
    const vkt_record *note;
} restoring;

static void record_restoring(void *context, const vkt_live_commands *commands)
{
    restoring *job = context;
    job->recording.live = *commands;
    record_builds(&job->recording, job->note, 1, false);
}

static bool restore_structure(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktAccelerationStructureContents *note = record->args;
    VkAccelerationStructureBuildGeometryInfoKHR *info = (void *)note->pInfo;
    vkt_live_structure *structure =
        VKT_NEED(replay, ACCELERATION_STRUCTURE_KHR, info->dstAccelerationStructure);
    if (!structure)
        return false;
    if (info->geometryCount && !info->pGeometries)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "the trace is damaged: it has no geometry");
    vkt_ray_device *rays = structure->object.device->rays;
    vkt_pool_range inputs;
    if (!vkt_pool_take(replay, &rays->mapped_pool, note->dataSize, &inputs))
        return false;
    if (note->dataSize)
        memcpy(inputs.bytes, note->pData, note->dataSize);
    info->mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR;
    info->dstAccelerationStructure =
        VKT_HANDLE(VkAccelerationStructureKHR, structure->object.handle);
    bool ok = true;
    for (uint32_t i = 0; ok && i < info->geometryCount; i++)
        ok = place_inputs(rays, &(vkt_build){info, note->pRanges}, i, &inputs);
    restoring job = {{rays}, record};
    ok = ok && vkt_replay_run_commands(replay, rays->device->live.queue, record_restoring, &job);
    vkt_ray_recording_end(&job.recording);
    vkt_pool_release(&rays->mapped_pool, &inputs);
    structure->is_restored_bottom_level =
        info->type == VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
    return ok && !replay->error->status;
}

const vkt_handler vkt_build_handlers[] = {
    VKT_WITH_HANDLES(vkCmdBuildAccelerationStructuresKHR, build_structures),
    VKT_WITH_HANDLES(vkCmdBuildAccelerationStructuresIndirectKHR, build_structures),
    VKT_WITH_IDS(vktAccelerationStructureContents, restore_structure),
    {0},
};
