/* Decodes BC, ETC2, EAC and ASTC on the host. Any bytes are valid input: a block that its format
 * does not allow gives the colour that the format sets for errors. One thread at a time. */
#pragma once

#include "base/error.h"
#include "model/calls/texel.h"

/* What a format decodes to, which every device can sample and filter: 8-bit RGBA, in sRGB where the
 * format is, or 16-bit floats. UNDEFINED for a format that cannot be decoded. */
VkFormat vkt_decoded_format(VkFormat compressed);

/* Fails with VKT_CANNOT_REPLAY where the format needs a library that is not installed. */
bool vkt_decode_is_possible(VkFormat compressed, vkt_error *error);

/* Turns the blocks that cover a rectangle into its texels. Both are tightly packed. The format must
 * have a vkt_decoded_format. */
bool vkt_decode_rectangle(VkFormat compressed, const void *blocks, VkExtent2D extent, void *texels,
                          vkt_error *error);
