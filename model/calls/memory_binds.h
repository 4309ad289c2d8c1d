/* vkBindBufferMemory and vkBindImageMemory, of either version, in one form. Handles may be live
 * ones or ids. Sparse binds are queue operations: see submission.h. */
#pragma once

#include "format/codec/record.h"

typedef struct vkt_memory_bind {
    VkObjectType type; /* BUFFER or IMAGE */
    uint64_t resource, memory, offset;
    VkImageAspectFlags plane; /* 0 unless the image is disjoint */
    uint64_t swapchain;       /* where the image takes the memory of one of its images, or 0 */
    uint32_t swapchain_index;
    bool version2;
} vkt_memory_bind;

/* Gives the call's bind at `index`. Returns false past the last, and for any other command:
 *
 *     for (uint32_t i = 0; vkt_memory_bind_of(command, args, i, &bind); i++)
 */
bool vkt_memory_bind_of(vkt_command command, const void *args, uint32_t index,
                        vkt_memory_bind *bind);
