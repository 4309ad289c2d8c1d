/* Programs whose images a lesser device has to substitute. */
#pragma once

#include "tests/kit/kit.h"

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL

void all_formats(void);
void compressed_copies(void);
void block_views(void);
void compressed_host_copies(void);
void copy_in_query(void);
void depth_copies(void);
void depth_color_copies(void);

/* Creates an image, and records its transition to GENERAL. */
static inline kit_image *general_image(kit *k, VkCommandBuffer cmd, const kit_image_params *params)
{
    kit_image *image = kit_image_create(k, params);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, GENERAL);
    return image;
}

static inline kit_buffer *pattern_buffer(kit *k, const char *name, VkDeviceSize size, uint32_t seed)
{
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_HOST});
    kit_pattern(buffer->mapped, size, seed);
    return buffer;
}
