/* A swapchain's image is an ordinary one here, under the id that the program got for it. Where the
 * program binds an image to it before it asks for that, it gets an id of replay's own. */
#pragma once

#include "replay/state.h"

#define VKT_MAX_SWAPCHAIN_IMAGES 256

static inline uint64_t vkt_unlisted_image_id(uint64_t swapchain, uint32_t index)
{
    return index < VKT_MAX_SWAPCHAIN_IMAGES
               ? UINT64_C(1) << 61 | (swapchain * VKT_MAX_SWAPCHAIN_IMAGES + index)
               : 0;
}

/* An image that has the memory of a swapchain's is identical to it, so that one stands for both. */
void vkt_image_borrow(vkt_resource_object *image, const vkt_resource_object *lender);
