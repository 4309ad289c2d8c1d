#include "model/calls/ray_tracing.h"

#include "model/calls/texel.h"

bool vkt_build_of(vkt_command command, const void *args, uint32_t index, vkt_build *build)
{
    const vkt_args_vkCmdBuildAccelerationStructuresKHR *direct = args;
    const vkt_args_vkCmdBuildAccelerationStructuresIndirectKHR *indirect = args;
    const vkt_args_vktAccelerationStructureContents *note = args;
    if (command == VKT_CMD_vkCmdBuildAccelerationStructuresKHR && index < direct->infoCount)
        *build = (vkt_build){&direct->pInfos[index], direct->ppBuildRangeInfos[index]};
    else if (command == VKT_CMD_vkCmdBuildAccelerationStructuresIndirectKHR &&
             index < indirect->infoCount)
        *build = (vkt_build){
            &indirect->pInfos[index], .max_primitive_counts = indirect->ppMaxPrimitiveCounts[index],
            .indirect_address = indirect->pIndirectDeviceAddresses[index],
            .indirect_stride = indirect->pIndirectStrides[index], .is_indirect = true};
    else if (command == VKT_CMD_vktAccelerationStructureContents && !index)
        *build = (vkt_build){note->pInfo, note->pRanges};
    else
        return false;
    return true;
}

const VkAccelerationStructureGeometryKHR *
vkt_build_geometry(const VkAccelerationStructureBuildGeometryInfoKHR *info, uint32_t index)
{
    static const VkAccelerationStructureGeometryKHR none = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
        .geometryType = VK_GEOMETRY_TYPE_MAX_ENUM_KHR};
    if (info->pGeometries)
        return &info->pGeometries[index];
    return info->ppGeometries ? info->ppGeometries[index] : &none;
}

VkDeviceAddress *vkt_geometry_address(VkAccelerationStructureGeometryKHR *geometry,
                                      vkt_build_input_kind kind)
{
    VkAccelerationStructureGeometryDataKHR *data = &geometry->geometry;
    if (geometry->geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        if (kind == VKT_BUILD_INPUT_DATA)
            return &data->triangles.vertexData.deviceAddress;
        return kind == VKT_BUILD_INPUT_INDICES ? &data->triangles.indexData.deviceAddress
                                               : &data->triangles.transformData.deviceAddress;
    }
    if (kind != VKT_BUILD_INPUT_DATA)
        return NULL;
    if (geometry->geometryType == VK_GEOMETRY_TYPE_AABBS_KHR)
        return &data->aabbs.data.deviceAddress;
    return geometry->geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR
               ? &data->instances.data.deviceAddress
               : NULL;
}

static vkt_build_input triangle_input(const VkAccelerationStructureGeometryTrianglesDataKHR *data,
                                      VkAccelerationStructureBuildRangeInfoKHR range,
                                      vkt_build_input_kind kind)
{
    bool is_indexed = data->indexType != VK_INDEX_TYPE_NONE_KHR;
    uint64_t corners = 3 * (uint64_t)range.primitiveCount;
    if (kind == VKT_BUILD_INPUT_TRANSFORM)
        return (vkt_build_input){0, range.transformOffset, sizeof(VkTransformMatrixKHR)};
    if (kind == VKT_BUILD_INPUT_INDICES) {
        uint64_t index_size = data->indexType == VK_INDEX_TYPE_UINT32 ? 4 : 2;
        return (vkt_build_input){0, range.primitiveOffset, is_indexed ? corners * index_size : 0};
    }
    /* maxVertex should include firstVertex; where it is less, it plainly does not. */
    uint64_t last = !is_indexed                           ? corners - 1
                    : data->maxVertex < range.firstVertex ? data->maxVertex
                                                          : data->maxVertex - range.firstVertex;
    return (vkt_build_input){
        0, range.firstVertex * data->vertexStride + (is_indexed ? 0 : range.primitiveOffset),
        last * data->vertexStride +
            vkt_texel_block_of(data->vertexFormat, VK_IMAGE_ASPECT_COLOR_BIT).bytes};
}

vkt_build_input vkt_build_input_of(const vkt_build *build, uint32_t index,
                                   vkt_build_input_kind kind)
{
    VkAccelerationStructureGeometryKHR geometry = *vkt_build_geometry(build->info, index);
    const VkDeviceAddress *base = vkt_geometry_address(&geometry, kind);
    VkAccelerationStructureBuildRangeInfoKHR range = {vkt_build_primitive_count(build, index)};
    if (!base || !*base || !range.primitiveCount)
        return (vkt_build_input){0};
    if (!build->is_indirect)
        range = build->ranges[index];
    uint64_t count = range.primitiveCount;
    vkt_build_input input = {0, range.primitiveOffset};
    if (geometry.geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
        input = triangle_input(&geometry.geometry.triangles, range, kind);
    else if (geometry.geometryType == VK_GEOMETRY_TYPE_AABBS_KHR)
        input.size = (count - 1) * geometry.geometry.aabbs.stride + sizeof(VkAabbPositionsKHR);
    else if (geometry.geometry.instances.arrayOfPointers)
        input.size = count * sizeof(VkDeviceAddress);
    else
        input.size = count * sizeof(VkAccelerationStructureInstanceKHR);
    input.base = *base;
    if (build->is_indirect && input.size)
        input.size = VK_WHOLE_SIZE;
    return input;
}
