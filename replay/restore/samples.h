/* The contents of multisampled images, which no copy can reach. Each sample is stored as four
 * 32-bit numbers for each texel, as a shader would write them, and is restored by drawing. */
#pragma once

#include "replay/readback/pixels.h"
#include "replay/restore/staging.h"

enum {
    VKT_SAMPLE_TEXEL_SIZE = 16
};

/* One sample of `pixels` in that form, to release with free(). `format` gets its name. */
void *vkt_sample_values(const vkt_pixels *pixels, uint32_t sample, VkFormat *format);

/* Draws the note's values, which are at the start of `staging`, into the image. Every aspect of
 * the layer is in VK_IMAGE_LAYOUT_GENERAL. Failures are recorded in vkt_replay_error. */
bool vkt_samples_restore(vkt_replay *replay, const vkt_live_image *image,
                         const vkt_args_vktImageContents *note, const vkt_staging *staging);
