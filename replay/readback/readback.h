/* Reads an image subresource back from a running replay, leaving the image as it was.
 *
 * The image needs VK_IMAGE_USAGE_TRANSFER_SRC_BIT and nothing else. Use this from an observer's
 * callbacks. Failures are recorded in vkt_replay_error. */
#pragma once

#include "replay/observer.h"
#include "replay/readback/pixels.h"

typedef struct vkt_readback_source {
    const vkt_live_image *image;
    VkImageSubresource subresource; /* one aspect; a 3D image gives all the slices of the mip */
    /* The live layout that it is in, and is left in. Not UNDEFINED. PREINITIALIZED cannot be
     * entered again, so such an image is left in GENERAL. */
    VkImageLayout layout;
} vkt_readback_source;

typedef struct vkt_readback vkt_readback;

/* Records the copy, between full barriers, into `commands`, which must be outside a render pass.
 * Only transfers are recorded, so bound pipelines, descriptors and dynamic state stay as they are.
 * Each execution of `commands` overwrites the result. NULL on failure. */
vkt_readback *vkt_readback_record(vkt_replay *replay, const vkt_live_commands *commands,
                                  const vkt_readback_source *source);

/* Makes the copy on `queue`, which should own the image, after the work submitted there. Waits. */
vkt_readback *vkt_readback_now(vkt_replay *replay, vkt_live_queue queue,
                               const vkt_readback_source *source);

/* Once the copy has completed: the texel blocks, tightly packed as vkCmdCopyBufferToImage takes
 * them. They belong to `readback`. NULL for a multisampled image, which has no such form. */
const void *vkt_readback_bytes(vkt_readback *readback, size_t *size);

/* Once the copy has completed: the decoded values, of every sample. Release with vkt_pixels_free.
 * Compressed and multisampled images must be ones that the device can sample. */
bool vkt_readback_pixels(vkt_readback *readback, vkt_pixels *pixels);

/* Call it before the device closes. A command buffer that holds the copy must not be pending, and
 * must not run again. NULL is allowed. */
void vkt_readback_free(vkt_readback *readback);
