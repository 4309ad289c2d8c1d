#include "replay/ray_tracing/structures.h"

#include "replay/addresses/addresses.h"
#include "replay/calls/calls.h"
#include "replay/ray_tracing/gather.h"

vkt_live_structure *vkt_live_structure_of(vkt_ray_device *rays, VkAccelerationStructureKHR handle)
{
    vkt_live_structure *structure = vkt_map_get(&rays->structures, VKT_ID(handle));
    if (!structure)
        vkt_replay_fail(rays->replay, VKT_BAD_INPUT, "it names no acceleration structure");
    return structure;
}

VkAccelerationStructureBuildSizesInfoKHR
vkt_build_sizes(const vkt_device *device, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                const uint32_t *primitive_counts)
{
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    device->live.vk.vkGetAccelerationStructureBuildSizesKHR(
        device->live.handle, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, info,
        primitive_counts, &sizes);
    return sizes;
}

static VkDeviceSize size_of_shape(const vkt_ray_device *rays, const vkt_structure_group *group,
                                  vkt_build_shape shape)
{
    uint32_t count = shape.info.geometryCount;
    if (group->has_indirect_build) {
        vkt_arena *arena = &rays->replay->arena;
        VkAccelerationStructureGeometryKHR *gathered =
            vkt_arena_alloc(arena, count, sizeof *gathered);
        shape.primitive_counts = vkt_arena_alloc(arena, count, sizeof(uint32_t));
        for (uint32_t i = 0; i < count; i++) {
            shape.primitive_counts[i] = vkt_group_primitive_count(group, i);
            /* Any address will do, to say whether there is a transform. */
            gathered[i] = vkt_gathered_at(&shape.info.pGeometries[i], shape.primitive_counts[i],
                                          VKT_POOL_ALIGNMENT)
                              .geometry;
        }
        shape.info.pGeometries = gathered;
    }
    return vkt_build_sizes(rays->device, &shape.info, shape.primitive_counts)
        .accelerationStructureSize;
}

/* How small compaction makes a structure here is known only once its source is built, so its
 * destination gets the size of the source. */
static VkDeviceSize size_of_group(const vkt_ray_device *rays, vkt_structure_group *group)
{
    if (group->live_size)
        return group->live_size;
    group->live_size = VKT_MAX(group->has_host_data ? group->captured_size : 0, VKT_POOL_ALIGNMENT);
    VKT_EACH (shape, group->shapes) {
        VkDeviceSize size = size_of_shape(rays, group, *shape);
        group->live_size = VKT_MAX(group->live_size, size);
    }
    return group->live_size;
}

/* `structure` has its group and type. */
static bool make_structure(vkt_ray_device *rays, vkt_live_structure *structure)
{
    const vkt_device *device = rays->device;
    VkDeviceSize size = size_of_group(rays, structure->group);
    if (!vkt_pool_take(rays->replay, &rays->structure_pool, size, &structure->memory))
        return false;
    VkAccelerationStructureCreateInfoKHR info = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .buffer = structure->memory.buffer,
        .offset = structure->memory.offset,
        .size = size,
        .type = structure->type,
    };
    VkAccelerationStructureKHR handle;
    if (!VKT_TRY(rays->replay, device, vkCreateAccelerationStructureKHR, device->live.handle, &info,
                 NULL, &handle))
        return false;
    structure->object.handle = VKT_ID(handle);
    vkt_map_put(&rays->structures, structure->object.handle, structure);
    return true;
}

static void release_structure(vkt_replay *replay, vkt_live *object)
{
    vkt_live_structure *structure = (vkt_live_structure *)object;
    vkt_ray_device *rays = object->device->rays;
    if (structure->captured_address)
        vkt_addresses_forget(replay, object);
    if (vkt_map_get(&rays->structures_by_address, structure->captured_address) == structure)
        vkt_map_remove(&rays->structures_by_address, structure->captured_address);
    vkt_map_remove(&rays->structures, object->handle);
    vkt_live_destroy_handle(object);
    vkt_pool_release(&rays->structure_pool, &structure->memory);
}

static bool create_structure(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateAccelerationStructureKHR *args = record->args;
    vkt_device *device = VKT_NEED(replay, DEVICE, args->device);
    vkt_ray_device *rays = device ? vkt_ray_device_of(replay, device) : NULL;
    vkt_live_structure *structure =
        rays ? VKT_LIVE_ADD(replay, ACCELERATION_STRUCTURE_KHR, *args->pAccelerationStructure,
                            &device->object, vkt_live_structure)
             : NULL;
    if (!structure)
        return false;
    structure->object.release = release_structure;
    structure->group = vkt_ray_plan_group(replay->ray_plan, structure->object.id);
    structure->type = args->pCreateInfo->type;
    return make_structure(rays, structure);
}

static bool get_address(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkGetAccelerationStructureDeviceAddressKHR *args = record->args;
    vkt_live_structure *structure =
        VKT_NEED(replay, ACCELERATION_STRUCTURE_KHR, args->pInfo->accelerationStructure);
    if (!structure || structure->captured_address)
        return structure;
    structure->captured_address = args->result;
    if (!vkt_call_translate(replay, record) || !vkt_call_driver(replay, record))
        return false;
    structure->address = args->result;
    vkt_map_put(&structure->object.device->rays->structures_by_address, structure->captured_address,
                structure);
    return vkt_addresses_add(replay, &structure->object, VKT_SPACE_STRUCTURES,
                             structure->captured_address, 1, structure->address);
}

/* The program's barriers may name only its own buffers, which hold no structure here. */
static bool copy_structure(vkt_replay *replay, vkt_record *record)
{
    const vkt_live_commands *commands = &((vkt_commands_object *)replay->subject)->live;
    vkt_record_full_barrier(commands);
    bool ok = vkt_call_driver(replay, record);
    vkt_record_full_barrier(commands);
    return ok;
}

static bool clone(vkt_replay *replay, uint64_t source, uint64_t destination)
{
    VkCopyAccelerationStructureInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR,
        .src = VKT_HANDLE(VkAccelerationStructureKHR, source),
        .dst = VKT_HANDLE(VkAccelerationStructureKHR, destination),
        .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR,
    };
    vkt_args_vkCmdCopyAccelerationStructureKHR args = {
        VKT_HANDLE(VkCommandBuffer, replay->subject->handle), &info};
    return copy_structure(
        replay, &(vkt_record){.command = VKT_CMD_vkCmdCopyAccelerationStructureKHR, .args = &args});
}

/* The structure that stands for the bytes of a serialization. NULL after a failure. */
static vkt_live_structure *snapshot_of(vkt_replay *replay, const vkt_serialization *serialization,
                                       VkAccelerationStructureKHR alike)
{
    vkt_ray_device *rays = vkt_ray_device_of(replay, replay->subject->device);
    const vkt_live_structure *model = rays ? vkt_live_structure_of(rays, alike) : NULL;
    if (!model)
        return NULL;
    vkt_live_structure *snapshot = vkt_map_get(&rays->snapshots, serialization->call);
    if (snapshot)
        return snapshot;
    snapshot = VKT_NEW(vkt_live_structure);
    *snapshot = (vkt_live_structure){
        {.type = model->object.type, .device = rays->device}, model->group, model->type};
    vkt_map_put(&rays->snapshots, serialization->call, snapshot);
    return make_structure(rays, snapshot) ? snapshot : NULL;
}

void vkt_ray_device_drop_snapshots(vkt_ray_device *self)
{
    VKT_MAP_EACH (entry, &self->snapshots) {
        release_structure(self->replay, entry->value);
        free(entry->value);
    }
    vkt_map_free(&self->snapshots);
}

static bool serialize(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdCopyAccelerationStructureToMemoryKHR *args = record->args;
    const vkt_serialization *planned =
        replay->ray_plan ? vkt_map_get(&replay->ray_plan->serializations, record->call) : NULL;
    if (!planned || !planned->is_read)
        return true;
    const vkt_live_structure *snapshot = snapshot_of(replay, planned, args->pInfo->src);
    return snapshot && clone(replay, VKT_ID(args->pInfo->src), snapshot->object.handle);
}

static bool deserialize(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdCopyMemoryToAccelerationStructureKHR *args = record->args;
    const vkt_serialization *planned =
        replay->ray_plan ? vkt_map_get(&replay->ray_plan->deserializations, record->call) : NULL;
    if (!planned)
        return copy_structure(replay, record);
    const vkt_live_structure *snapshot = snapshot_of(replay, planned, args->pInfo->dst);
    return snapshot && clone(replay, snapshot->object.handle, VKT_ID(args->pInfo->dst));
}

const vkt_handler vkt_structure_handlers[] = {
    VKT_WITH_IDS(vkCreateAccelerationStructureKHR, create_structure),
    VKT_WITH_IDS(vkGetAccelerationStructureDeviceAddressKHR, get_address),
    VKT_WITH_HANDLES(vkCmdCopyAccelerationStructureKHR, copy_structure),
    VKT_WITH_HANDLES(vkCmdCopyAccelerationStructureToMemoryKHR, serialize),
    VKT_WITH_HANDLES(vkCmdCopyMemoryToAccelerationStructureKHR, deserialize),
    {0},
};
