/* The acceleration structures of --ray-traced: the knot, which is built once from a buffer that is
 * then destroyed, and a scene of one instance, which is built again as the knot turns. */
#pragma once

#include "samples/framegraph/gpu.h"

typedef struct structure {
    VkAccelerationStructureKHR handle;
    gpu_buffer storage, scratch;
    VkDeviceAddress address, scratch_address;
} structure;

typedef struct shadows {
    structure knot, scene;
    gpu_buffer instances; /* one for each frame in flight */
    VkDeviceAddress instances_address;
} shadows;

/* Returns when the knot is built. */
void shadows_create(shadows *s, const gpu *g, uint32_t frames_in_flight);
void shadows_destroy(shadows *s, const gpu *g);

void shadows_write_descriptor(const shadows *s, const gpu *g, VkDescriptorSet set,
                              uint32_t binding);

/* Builds the scene for the fragment shaders that follow. */
void shadows_record(const shadows *s, const gpu *g, VkCommandBuffer cmd, uint32_t slot, float spin);
