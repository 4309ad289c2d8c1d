/* Hashes an image that is about to be presented, with a copy of the layer's own. */
#pragma once

#include "capture/scope.h"

typedef struct vkt_image_hasher vkt_image_hasher;

/* For images of one format and size, and one thread at a time. NULL on failure. */
vkt_image_hasher *vkt_image_hasher_create(vkt_layer_device *device, VkFormat format,
                                          VkExtent2D extent);
void vkt_image_hasher_destroy(vkt_image_hasher *hasher);

typedef struct vkt_image_hash_params {
    VkQueue queue;
    uint32_t family;
    VkImage image; /* in PRESENT_SRC_KHR, and left so */
    /* Binary. The copy waits for them and signals them again, so the present is left as it is. */
    uint32_t semaphore_count;
    const VkSemaphore *semaphores;
} vkt_image_hash_params;

/* Waits for the copy. */
bool vkt_image_hash(vkt_image_hasher *hasher, const vkt_image_hash_params *params, uint64_t *hash);
