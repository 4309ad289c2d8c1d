/* Builds of acceleration structures, in one form for all spellings. Nothing here allocates; handles
 * may be live ones or ids. effects.h reports what builds, copies and traces access. */
#pragma once

#include "format/codec/record.h"

/* A view of one element of a command's pInfos, valid as long as the arguments are. */
typedef struct vkt_build {
    const VkAccelerationStructureBuildGeometryInfoKHR *info;
    /* For each geometry. An indirect build has no `ranges`, but the other three. */
    const VkAccelerationStructureBuildRangeInfoKHR *ranges;
    const uint32_t *max_primitive_counts;
    VkDeviceAddress indirect_address;
    uint32_t indirect_stride;
    bool is_indirect;
} vkt_build;

/* Returns false past the last, and for a command that builds nothing on the device. The note
 * vktAccelerationStructureContents counts as a build. */
bool vkt_build_of(vkt_command command, const void *args, uint32_t index, vkt_build *build);

/* From pGeometries or ppGeometries. With neither, its type is VK_GEOMETRY_TYPE_MAX_ENUM_KHR. */
const VkAccelerationStructureGeometryKHR *
vkt_build_geometry(const VkAccelerationStructureBuildGeometryInfoKHR *info, uint32_t index);

/* Of an indirect build, the most that there can be. */
static inline uint32_t vkt_build_primitive_count(const vkt_build *build, uint32_t geometry)
{
    return build->is_indirect ? build->max_primitive_counts[geometry]
                              : build->ranges[geometry].primitiveCount;
}

typedef enum vkt_build_input_kind {
    VKT_BUILD_INPUT_DATA, /* vertices, boxes, instances, or the addresses of instances */
    VKT_BUILD_INPUT_INDICES,
    VKT_BUILD_INPUT_TRANSFORM,
    VKT_BUILD_INPUT_COUNT,
} vkt_build_input_kind;

/* Bytes that a build reads. `size` is 0 where it reads none, and VK_WHOLE_SIZE if it is indirect.
 */
typedef struct vkt_build_input {
    VkDeviceAddress base; /* as the geometry gives it */
    uint64_t offset, size;
} vkt_build_input;
vkt_build_input vkt_build_input_of(const vkt_build *build, uint32_t index,
                                   vkt_build_input_kind kind);

/* Where a geometry has the `base` of an input; NULL where its type has no such input. */
VkDeviceAddress *vkt_geometry_address(VkAccelerationStructureGeometryKHR *geometry,
                                      vkt_build_input_kind kind);

/* Whether results of the type are sizes or counts of one driver's acceleration structures. */
static inline bool vkt_query_is_about_structures(VkQueryType type)
{
    return type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR ||
           type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR ||
           type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR ||
           type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR;
}

/* A serialized structure starts with two UUIDs and three 64-bit numbers. */
enum {
    VKT_SERIALIZED_HEADER_SIZE = 2 * VK_UUID_SIZE + 3 * 8
};
