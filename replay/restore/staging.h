/* The buffer through which contents are saved and restored. It grows, and moves between devices. */
#pragma once

#include "replay/readback/scratch.h"

/* {0} has no buffer. */
typedef struct vkt_staging {
    const vkt_live_device *device;
    vkt_scratch_buffer buffer;
} vkt_staging;

/* Call it before the device closes. */
static inline void vkt_staging_free(vkt_staging *staging)
{
    if (staging->device)
        vkt_scratch_buffer_destroy(&staging->buffer, staging->device);
    *staging = (vkt_staging){0};
}

/* Makes sure of at least `size` bytes on `device`; what it held is lost where it has to change. */
static inline bool vkt_staging_reserve(vkt_staging *staging, vkt_replay *replay,
                                       const vkt_live_device *device, size_t size)
{
    if (staging->device == device && staging->buffer.size >= size)
        return true;
    vkt_staging_free(staging);
    staging->device = device;
    return vkt_scratch_buffer_create(&staging->buffer, device, size,
                                     VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                         VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                         VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                                     vkt_replay_error(replay));
}
