/* Reads an image subresource back from a live device, leaving the image as it was.
 *
 * The image needs VK_IMAGE_USAGE_TRANSFER_SRC_BIT and nothing else. Every handle, format and queue
 * family here is the live device's. One thread at a time, which must own the queues. Failures are
 * VKT_CANNOT_REPLAY. */
#pragma once

#include "replay/readback/pixels.h"

/* Must outlive the readbacks that use it. */
typedef struct vkt_readback_device {
    VkPhysicalDevice physical;
    VkDevice handle;
    VkQueue queue; /* able to compute: it decodes compressed and multisampled images */
    uint32_t family;
} vkt_readback_device;

typedef struct vkt_readback_source {
    VkImage image;
    VkImageType type;
    VkFormat format;
    VkExtent3D extent; /* of mip 0 */
    VkSampleCountFlagBits samples;
    VkImageSubresource subresource; /* one aspect; a 3D image gives all the slices of the mip */
    VkImageLayout layout;           /* that it is in, and is left in; not UNDEFINED */
    /* The device has separateDepthStencilLayouts enabled, so that one aspect moves alone. Without
     * it, both aspects of a depth and stencil format are in `layout`. */
    bool separate_aspects;
    uint32_t family; /* of the queue that makes the copy: the owner, if the image is exclusive */
} vkt_readback_source;

typedef struct vkt_readback vkt_readback;

/* Records the copy, between full barriers, into `commands`, which must be outside a render pass.
 * Only transfers are recorded, so bound pipelines, descriptors and dynamic state stay as they are.
 * Each execution of `commands` overwrites the result. */
vkt_readback *vkt_readback_record(const vkt_readback_device *device, VkCommandBuffer commands,
                                  const vkt_readback_source *source, vkt_error *error);

/* Makes the copy on `queue`, of source->family, after the work already submitted, and waits. */
vkt_readback *vkt_readback_now(const vkt_readback_device *device, VkQueue queue,
                               const vkt_readback_source *source, vkt_error *error);

/* Once the copy has completed: the texel blocks, tightly packed as vkCmdCopyBufferToImage takes
 * them. They belong to `readback`. NULL for a multisampled image, which has no such form. */
const void *vkt_readback_bytes(vkt_readback *readback, size_t *size);

/* Once the copy has completed: the decoded values, of every sample. Release with vkt_pixels_free.
 * Compressed and multisampled images must be ones that the device can sample. */
bool vkt_readback_pixels(vkt_readback *readback, vkt_pixels *pixels, vkt_error *error);

/* The command buffer that holds the copy must not be pending, and must not run again. NULL is
 * allowed. */
void vkt_readback_free(vkt_readback *readback);
