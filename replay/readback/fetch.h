/* Decodes texels by sampling them on the device: the way to compressed and multisampled contents.
 * Internal. */
#pragma once

#include "replay/readback/scratch.h"

/* Fills the allocated values of `pixels` from `image`, which was created for their shape and is in
 * VK_IMAGE_LAYOUT_GENERAL. */
bool vkt_fetch_pixels(vkt_replay *replay, const vkt_live_device *device,
                      const vkt_scratch_image *image, vkt_pixels *pixels);
