/* Has the device decode what the host cannot. Each function fills the allocated values of `pixels`;
 * sRGB colours come out linear. Internal. */
#pragma once

#include "replay/readback/scratch.h"

/* `image` was created for the shape of `pixels`, and is multisampled. */
bool vkt_fetch_samples(vkt_replay *replay, const vkt_live_device *device,
                       const vkt_scratch_image *image, vkt_pixels *pixels);

bool vkt_fetch_compressed(vkt_replay *replay, const vkt_live_device *device,
                          const vkt_scratch_buffer *blocks, vkt_pixels *pixels);
