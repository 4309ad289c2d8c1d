/* VK_EXT_zero_initialize_device_memory, whose values older headers lack. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#define VKT_LAYOUT_ZERO_INITIALIZED ((VkImageLayout)1000620000)
#define VKT_ALLOCATE_ZERO_INITIALIZE ((VkMemoryAllocateFlags)0x8)

/* The layouts in which an image starts with the contents of its memory. A transition from one keeps
 * them, and no transition leads to one. */
static inline bool vkt_layout_is_initialized(VkImageLayout layout)
{
    return layout == VK_IMAGE_LAYOUT_PREINITIALIZED || layout == VKT_LAYOUT_ZERO_INITIALIZED;
}
