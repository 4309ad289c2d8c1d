/* The buffers and images that a readback makes for itself. Internal.
 *
 * Each is {0} before it is made, and may be destroyed in that state or after a failure. */
#pragma once

#include "replay/readback/readback.h"

/* Whether `result` is success; otherwise fails with VKT_CANNOT_REPLAY, naming `command`. */
bool vkt_scratch_check(VkResult result, const char *command, vkt_error *error);
#define VKT_SCRATCH_CALL(device, error, command, ...)                                              \
    vkt_scratch_check((device)->vk.command((device)->handle, __VA_ARGS__), #command, error)

/* Mapped and coherent. */
typedef struct vkt_scratch_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    void *bytes;
    size_t size;
} vkt_scratch_buffer;

bool vkt_scratch_buffer_create(vkt_scratch_buffer *buffer, const vkt_live_device *device,
                               size_t size, VkBufferUsageFlags usage, vkt_error *error);
void vkt_scratch_buffer_destroy(vkt_scratch_buffer *buffer, const vkt_live_device *device);

/* A 2D image of one mip, to copy into and then to read in VK_IMAGE_LAYOUT_GENERAL. */
typedef struct vkt_scratch_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageSubresourceRange whole;
} vkt_scratch_image;

/* Takes its format, size and samples from `shape`, whose slices become layers. It can be used on
 * the device's queue and on those of `other_family`. Fails where the device cannot sample it. */
bool vkt_scratch_image_create(vkt_scratch_image *image, const vkt_live_device *device,
                              const vkt_pixels *shape, uint32_t other_family, vkt_error *error);

/* Gives memory of its own to an image that has only its handle. */
bool vkt_scratch_image_bind(vkt_scratch_image *image, const vkt_live_device *device,
                            vkt_error *error);

/* Discards its contents, and leaves it in VK_IMAGE_LAYOUT_GENERAL. */
void vkt_scratch_image_open(const vkt_scratch_image *image, const vkt_live_commands *commands);
void vkt_scratch_image_destroy(vkt_scratch_image *image, const vkt_live_device *device);

/* Changes a layout, in order with everything before and after. */
void vkt_scratch_transition(const vkt_live_commands *commands, VkImage image,
                            VkImageSubresourceRange range, VkImageLayout from, VkImageLayout to);
