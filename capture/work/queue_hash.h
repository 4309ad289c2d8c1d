/* Hashes an image or a buffer as it is after the work on a queue, with a copy of the layer's own.
 */
#pragma once

#include "capture/call.h"

/* What the copies need. It is made at the first, and is for one thread at a time. */
typedef struct vkt_hasher vkt_hasher;
void vkt_hasher_destroy(vkt_hasher *hasher);

/* Bytes of a buffer; or the first mip and layer of a colour image, which is left in its layout. */
typedef struct vkt_hash_source {
    VkBuffer buffer;
    VkDeviceSize offset, size;
    VkImage image;
    VkFormat format;
    VkExtent3D extent;
    VkImageLayout layout;
} vkt_hash_source;

typedef struct vkt_hash_params {
    VkQueue queue;
    uint32_t family;
    vkt_hash_source source;
    /* Binary. The copy waits for them and signals them again, so a present is left as it is. */
    uint32_t semaphore_count;
    const VkSemaphore *semaphores;
} vkt_hash_params;

/* Waits for the copy, for some seconds at most. On failure the trace names the loss. */
bool vkt_queue_hash(vkt_call *call, vkt_hasher **hasher, const vkt_hash_params *params,
                    uint64_t *hash);
