/* Decodes uncompressed texels on the host. Nothing here calls Vulkan or keeps state. */
#pragma once

#include "replay/readback/pixels.h"

/* Fills in the channels, type and srgb of `pixels` from its format and aspect. Fails with
 * VKT_BAD_INPUT on a format that this build does not know, or an aspect that the format lacks. */
bool vkt_texels_describe(vkt_pixels *pixels, vkt_error *error);

/* Fills the allocated values of `pixels`, which are described, single-sampled and not compressed,
 * from texel blocks that are tightly packed as by vkCmdCopyImageToBuffer. */
void vkt_texels_decode(vkt_pixels *pixels, const void *blocks);
