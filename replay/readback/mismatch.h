/* How far two images are apart. Nothing here calls Vulkan or keeps state. */
#pragma once

#include "replay/readback/picture.h"

typedef struct vkt_mismatch {
    bool in_size;    /* the sizes differ, and nothing else is measured */
    uint64_t pixels; /* in which a channel of a sample is further apart than its tolerance */
    double share;    /* of all pixels, from 0 to 1 */
    double greatest; /* distance among those pixels */
} vkt_mismatch;

/* Distances and `tolerance` (R, G, B, A) are in steps of 1/255; of the greater value, where floats
 * exceed 1; and in whole numbers for integers. NaN equals NaN.
 *
 * `marked`, unless NULL, gets the first image dimmed, with the pixels that differ in magenta; it
 * stays empty where the sizes differ. Release it with vkt_picture_free. */
vkt_mismatch vkt_mismatch_of_pixels(const vkt_pixels *a, const vkt_pixels *b,
                                    const double tolerance[4], vkt_picture *marked);

/* Alpha is left out, as an opaque window leaves it out. */
vkt_mismatch vkt_mismatch_of_pictures(const vkt_picture *a, const vkt_picture *b,
                                      const double tolerance[4], vkt_picture *marked);
