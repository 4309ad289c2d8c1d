/* Gathers the primitives of a geometry on the device, into an array that needs no range, index or
 * pointer. Instances get live addresses in this way, and an indirect build becomes a direct one:
 * the array is filled up with primitives that no ray can hit, and the others keep their numbers. */
#pragma once

#include "model/calls/ray_tracing.h"
#include "replay/ray_tracing/device.h"

/* `count` primitives of a geometry, gathered at `address`. */
typedef struct vkt_gathered {
    VkAccelerationStructureGeometryKHR geometry;
    VkDeviceSize size;
} vkt_gathered;
vkt_gathered vkt_gathered_at(const VkAccelerationStructureGeometryKHR *geometry, uint32_t count,
                             VkDeviceAddress address);

/* In a paused recording. `build` has live addresses. Instances keep their captured addresses unless
 * `translates`. */
bool vkt_gather(vkt_ray_recording *recording, const vkt_build *build, uint32_t geometry,
                uint32_t count, VkDeviceAddress target, bool translates);
