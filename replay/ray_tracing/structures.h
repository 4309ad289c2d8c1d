/* Live acceleration structures. Each lies in memory of replay's own, with the size that this device
 * needs for it, and the program's buffer goes unused. */
#pragma once

#include "replay/ray_tracing/device.h"
#include "replay/ray_tracing/plan.h"

typedef struct vkt_live_structure {
    vkt_live object;
    vkt_structure_group *group;
    VkAccelerationStructureTypeKHR type;
    vkt_pool_range memory;
    VkDeviceAddress captured_address, address; /* 0 until the program has asked */
    bool is_restored_bottom_level;             /* by the state of a trimmed trace */
} vkt_live_structure;

/* A failure where the live handle names none. */
vkt_live_structure *vkt_live_structure_of(vkt_ray_device *rays, VkAccelerationStructureKHR handle);

/* `info` has pGeometries. */
VkAccelerationStructureBuildSizesInfoKHR
vkt_build_sizes(const vkt_device *device, const VkAccelerationStructureBuildGeometryInfoKHR *info,
                const uint32_t *primitive_counts);
