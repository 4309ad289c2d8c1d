/* An image that is created with another format than the program's: a depth format for another, or
 * plain texels for compressed ones. The host converts what is copied to and from it, and keeps the
 * compressed blocks. Failures are recorded in vkt_replay_error. */
#pragma once

#include "base/map.h"
#include "model/calls/image_copies.h"
#include "model/calls/subresource.h"
#include "replay/observer.h"

/* Holds the blocks of one mip as texels, for views that see them so. It stays in GENERAL. */
typedef struct vkt_block_image {
    uint64_t id; /* 0 until a view needs it */
    VkDeviceMemory memory;
} vkt_block_image;

/* Start with {shape}. vkt_live_image.substitute points to it. */
typedef struct vkt_substitute {
    vkt_image_shape shape; /* as captured */
    vkt_map blocks;        /* tightly packed, by subresource index + 1 */
    vkt_block_image block_images[VKT_MAX_MIPS];
} vkt_substitute;

/* `device` may be NULL where it has no block image. */
void vkt_substitute_free(vkt_substitute *substitute, const vkt_live_device *device);

/* The blocks of a subresource, which must exist; zeroes at first. NULL unless the image stands for
 * a compressed one. */
uint8_t *vkt_substitute_blocks(const vkt_live_image *image, VkImageSubresource subresource);

/* Texels of one aspect and mip of any image, inside it, and in whole blocks but at its edges. */
typedef struct vkt_image_box {
    const vkt_live_image *image;
    VkImageLayout layout; /* the live one */
    VkImageSubresourceLayers layers;
    VkOffset3D offset;
    VkExtent3D extent;
} vkt_image_box;

/* The image as the program made it. */
vkt_image_shape vkt_captured_shape(const vkt_live_image *image);

/* The box, tightly packed in the captured format, or in the live one. */
vkt_footprint vkt_box_footprint(const vkt_image_box *box, bool is_live);

/* Converts a box that is about to be written from the captured format to the live one, and keeps
 * its blocks. Both are tightly packed. */
bool vkt_box_to_live(vkt_replay *replay, const vkt_image_box *box, const void *captured,
                     void *live);

/* For a compressed substitute: moves a box between `packed` and the blocks that are kept. */
void vkt_box_keep_blocks(const vkt_image_box *box, const void *packed);
void vkt_box_load_blocks(const vkt_image_box *box, void *packed);

/* Converts depths as buffer-image copies lay them out. */
void vkt_convert_depths(void *to, VkFormat to_format, const void *from, VkFormat from_format,
                        size_t count);

static inline bool vkt_is_compressed(VkFormat format)
{
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    return facts && facts->compression;
}

static inline bool vkt_is_decoded(const vkt_live_image *image)
{
    return image->substitute && vkt_is_compressed(image->substitute->shape.format);
}
