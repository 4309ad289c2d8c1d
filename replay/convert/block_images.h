/* Makes the block images of substitute.h. */
#pragma once

#include "replay/convert/copies.h"

/* Creates the one for a mip of the decoded image `image`, as the object `id`, with the blocks that
 * the mip has now. It goes with that image. `usage` is what views of it will have. */
bool vkt_block_image_create(vkt_replay *replay, vkt_staging *staging, uint64_t image, uint32_t mip,
                            VkImageUsageFlags usage, uint64_t id);
