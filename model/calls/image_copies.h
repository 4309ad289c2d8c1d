/* Copies of texels to or from an image, on the device or the host and of either version, in one
 * form. Handles may be live ones or ids. */
#pragma once

#include "format/codec/record.h"

/* An image; or else a buffer, or the host's memory where `resource` is 0. */
typedef struct vkt_copy_side {
    uint64_t resource;
    bool is_image;
    VkImageLayout layout;
    VkImageSubresourceLayers layers;
    VkOffset3D offset;
    uint64_t buffer_offset;
    uint32_t row_length, image_height;
} vkt_copy_side;

typedef struct vkt_image_copy {
    vkt_copy_side from, to;
    VkExtent3D extent; /* in texels of the source, where both are images */
} vkt_image_copy;

/* Gives the call's region at `index`. Returns false past the last, and for any other command. */
bool vkt_image_copy_of(vkt_command command, const void *args, uint32_t index, vkt_image_copy *copy);

/* The commands, ending with VKT_CMD_UNKNOWN. */
extern const vkt_command vkt_image_copy_commands[];
