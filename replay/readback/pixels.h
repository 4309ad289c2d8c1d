/* The decoded contents of one image subresource, and the files that hold them. Nothing here calls
 * Vulkan, so it works with no driver. Functions share no state.
 *
 * The raw file (".vkpx") is twelve little-endian 32-bit words, then `values`, little-endian too:
 *   "VKPX", version (1), format, aspect, width, height, depth, samples, channels, type, srgb, 0 */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

typedef enum vkt_pixel_type {
    VKT_PIXEL_UNORM, /* floats from 0 to 1 */
    VKT_PIXEL_SNORM, /* floats from -1 to 1 */
    VKT_PIXEL_FLOAT,
    VKT_PIXEL_UINT,
    VKT_PIXEL_SINT,
} vkt_pixel_type;

typedef union vkt_pixel_value {
    float real;
    uint32_t whole;
    int32_t integer;
} vkt_pixel_value;

/* {0} is empty. Channels are in the order R, G, B, A, whatever the format's own; depth and stencil
 * are one channel. 64-bit channels are narrowed to 32 bits. */
typedef struct vkt_pixels {
    VkFormat format; /* of the image that they came from */
    VkImageAspectFlagBits aspect;
    uint32_t width, height, depth, samples; /* each at least 1 */
    uint32_t channels;                      /* 1 to 4 */
    vkt_pixel_type type;
    bool srgb;               /* R, G and B are sRGB-encoded, as the image stores them */
    vkt_pixel_value *values; /* [samples][depth][height][width][channels] */
} vkt_pixels;

/* Gives `pixels`, whose other members are set, zeroed values. Fails on a size beyond reason. */
bool vkt_pixels_allocate(vkt_pixels *pixels, vkt_error *error);
void vkt_pixels_free(vkt_pixels *pixels);

/* 0 where the size is empty or beyond reason. */
size_t vkt_pixels_value_count(const vkt_pixels *pixels);

/* The exact value of a texel, which must lie inside. A missing channel is 0; missing alpha is 1. */
void vkt_pixels_texel(const vkt_pixels *pixels, uint32_t x, uint32_t y, uint32_t slice,
                      uint32_t sample, double rgba[4]);

/* The least and greatest finite value of the channels other than alpha; 0 and 1 where none is. */
void vkt_pixels_range(const vkt_pixels *pixels, double *least, double *greatest);

/* Of the size and the values: equal for equal contents, on any device. */
uint64_t vkt_pixels_hash(const vkt_pixels *pixels);

/* The file appears atomically. Loading checks everything, and fails with VKT_BAD_INPUT. */
bool vkt_pixels_save(const vkt_pixels *pixels, const char *path, vkt_error *error);
bool vkt_pixels_load(vkt_pixels *pixels, const char *path, vkt_error *error);
