/* Memory of replay's own, which the memory plan has no room for: acceleration structures, what
 * builds and traces need for a moment, and the inputs that trim keeps. Any queue may use it. */
#pragma once

#include "replay/state.h"

enum {
    VKT_POOL_ALIGNMENT = 256 /* of offsets, as acceleration structures need */
};

/* Set the first two. Once every range is released, vkt_pool_close frees the rest. */
typedef struct vkt_pool {
    vkt_device *device;
    bool is_mapped;
    struct vkt_pool_block *newest;
} vkt_pool;

/* {0} is none. */
typedef struct vkt_pool_range {
    struct vkt_pool_block *block;
    VkBuffer buffer;
    VkDeviceSize offset, size;
    VkDeviceAddress address;
    uint8_t *bytes; /* coherent; NULL unless the pool is mapped */
} vkt_pool_range;

bool vkt_pool_take(vkt_replay *replay, vkt_pool *pool, VkDeviceSize size, vkt_pool_range *range);
void vkt_pool_release(vkt_pool *pool, vkt_pool_range *range);
void vkt_pool_close(vkt_pool *pool);
