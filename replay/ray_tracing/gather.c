#include "replay/ray_tracing/gather.h"

#include "model/calls/texel.h"
#include "replay/addresses/addresses.h"
#include "replay/memory/plan.h"

/* As in shaders/gather.comp. */
enum {
    TRIANGLES,
    BOXES,
    INSTANCES,
    INSTANCE_ADDRESSES
};

typedef struct gather_job {
    VkAccelerationStructureBuildRangeInfoKHR range;
    VkDeviceAddress indirect_range, data, indices, transform;
    VkDeviceAddress target, target_transform;
    VkDeviceAddress buffer_table, structure_table;
    uint32_t kind, count, stride, index_size, vertex_size;
} gather_job;

static uint32_t vertex_size_of(const VkAccelerationStructureGeometryTrianglesDataKHR *triangles)
{
    return vkt_texel_block_of(triangles->vertexFormat, VK_IMAGE_ASPECT_COLOR_BIT).bytes;
}

vkt_gathered vkt_gathered_at(const VkAccelerationStructureGeometryKHR *geometry, uint32_t count,
                             VkDeviceAddress address)
{
    vkt_gathered gathered = {*geometry};
    VkAccelerationStructureGeometryDataKHR *data = &gathered.geometry.geometry;
    if (geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        if (data->triangles.transformData.deviceAddress)
            data->triangles.transformData.deviceAddress = address;
        data->triangles.vertexData.deviceAddress = address + sizeof(VkTransformMatrixKHR);
        data->triangles.vertexStride = vkt_align_up(vertex_size_of(&data->triangles), 4);
        data->triangles.maxVertex = VKT_MAX(3 * count, 1) - 1;
        data->triangles.indexType = VK_INDEX_TYPE_NONE_KHR;
        data->triangles.indexData.deviceAddress = 0;
        gathered.size = sizeof(VkTransformMatrixKHR) + data->triangles.vertexStride * 3 * count;
    } else if (geometry->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        data->aabbs.data.deviceAddress = address;
        data->aabbs.stride = sizeof(VkAabbPositionsKHR);
        gathered.size = data->aabbs.stride * count;
    } else {
        data->instances.data.deviceAddress = address;
        data->instances.arrayOfPointers = VK_FALSE;
        gathered.size = (VkDeviceSize)count * sizeof(VkAccelerationStructureInstanceKHR);
    }
    return gathered;
}

static void describe_triangles(gather_job *job,
                               const VkAccelerationStructureGeometryTrianglesDataKHR *triangles)
{
    job->kind = TRIANGLES;
    job->data = triangles->vertexData.deviceAddress;
    job->stride = (uint32_t)triangles->vertexStride;
    job->vertex_size = vertex_size_of(triangles);
    job->indices = triangles->indexData.deviceAddress;
    if (triangles->indexType != VK_INDEX_TYPE_NONE_KHR)
        job->index_size = triangles->indexType == VK_INDEX_TYPE_UINT32 ? 4 : 2;
    job->transform = triangles->transformData.deviceAddress;
    job->target_transform = job->target;
    job->target += sizeof(VkTransformMatrixKHR);
}

bool vkt_gather(vkt_ray_recording *recording, const vkt_build *build, uint32_t index,
                uint32_t count, VkDeviceAddress target, bool translates)
{
    vkt_replay *replay = recording->owner->replay;
    vkt_device *device = recording->owner->device;
    const VkAccelerationStructureGeometryKHR *geometry = vkt_build_geometry(build->info, index);
    const VkAccelerationStructureGeometryDataKHR *data = &geometry->geometry;
    gather_job job = {.target = target, .count = count};
    if (build->is_indirect)
        job.indirect_range = build->indirect_address + (uint64_t)index * build->indirect_stride;
    else
        job.range = build->ranges[index];
    if (geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        describe_triangles(&job, &data->triangles);
    } else if (geometry->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        job.kind = BOXES;
        job.data = data->aabbs.data.deviceAddress;
        job.stride = (uint32_t)data->aabbs.stride;
    } else {
        job.kind = data->instances.arrayOfPointers ? INSTANCE_ADDRESSES : INSTANCES;
        job.data = data->instances.data.deviceAddress;
        job.stride = job.kind == INSTANCES ? sizeof(VkAccelerationStructureInstanceKHR)
                                           : sizeof(VkDeviceAddress);
        job.buffer_table = vkt_address_table_of(replay, device, VKT_SPACE_BUFFERS);
        if (translates)
            job.structure_table = vkt_address_table_of(replay, device, VKT_SPACE_STRUCTURES);
    }
    return !replay->error->status &&
           (!count ||
            vkt_ray_recording_dispatch(recording, VKT_KERNEL_GATHER, &job, sizeof job, count));
}
