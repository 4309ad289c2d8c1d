/* A mapped, coherent buffer on a live device, through which contents are saved and restored. */
#pragma once

#include "replay/observer.h"

/* {0} has no buffer. */
typedef struct vkt_staging {
    const vkt_live_device *device;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *bytes;
    size_t size;
} vkt_staging;

/* Makes sure of at least `size` bytes on `device`; what it held is lost where it has to change.
 * Failures are recorded in vkt_replay_error. */
bool vkt_staging_reserve(vkt_staging *staging, vkt_replay *replay, const vkt_live_device *device,
                         size_t size);

/* Call it before the device closes. */
void vkt_staging_free(vkt_staging *staging);

/* Returns whether `result` is VK_SUCCESS, and else records that `what` could not be made. */
bool vkt_check_made(vkt_replay *replay, VkResult result, const char *what);
