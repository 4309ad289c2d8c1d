/* Copies that go through the host, because an image in them is a substitute. Each function waits
 * for the queue, which must own the resources. */
#pragma once

#include "replay/convert/substitute.h"
#include "replay/restore/staging.h"

typedef struct vkt_copier {
    vkt_replay *replay;
    vkt_live_queue queue;
    vkt_staging *staging;
} vkt_copier;

/* Makes one region, with ids, of a copy on the device. */
bool vkt_copier_copy(const vkt_copier *copier, const vkt_image_copy *copy);

/* Finds the boxes of a copy; that of a side which is no image gets no `image`. Fails with
 * VKT_BAD_INPUT where they do not fit their images, or each other. */
bool vkt_copy_boxes(vkt_replay *replay, const vkt_image_copy *copy, vkt_image_box *from,
                    vkt_image_box *to);

/* Where the side that is no image has the texels of `box`, from its offset. */
vkt_footprint vkt_copy_footprint(const vkt_copy_side *side, const vkt_image_box *box);

/* Gives the blocks that are kept of a box to its block image, if there is one. */
bool vkt_copier_update_block_image(const vkt_copier *copier, const vkt_image_box *box);

/* Decodes what shaders have stored in the block images of `image`. Such layers are in GENERAL. */
bool vkt_copier_take_stored_blocks(const vkt_copier *copier, const vkt_live_image *image);

/* All layers of a mip, in GENERAL. */
vkt_image_box vkt_box_of_mip(const vkt_live_image *image, uint32_t mip);
