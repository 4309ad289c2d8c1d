/* Facts about each VkFormat, from vk.xml. Nothing here allocates, and any thread may call it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <vulkan/vulkan_core.h>

typedef enum vkt_numeric {
    VKT_NUMERIC_UNORM,
    VKT_NUMERIC_SNORM,
    VKT_NUMERIC_USCALED,
    VKT_NUMERIC_SSCALED,
    VKT_NUMERIC_UINT,
    VKT_NUMERIC_SINT,
    VKT_NUMERIC_UFLOAT,
    VKT_NUMERIC_SFLOAT,
    VKT_NUMERIC_SRGB,
    VKT_NUMERIC_SFIXED5,
} vkt_numeric;

typedef enum vkt_compression {
    VKT_COMPRESSION_NONE,
    VKT_COMPRESSION_BC,
    VKT_COMPRESSION_ETC2,
    VKT_COMPRESSION_EAC,
    VKT_COMPRESSION_ASTC_LDR,
    VKT_COMPRESSION_ASTC_HDR,
    VKT_COMPRESSION_PVRTC,
} vkt_compression;

typedef struct vkt_texel_component {
    char name;    /* R, G, B, A, D or S */
    uint8_t bits; /* 0 where compressed */
    uint8_t plane;
    vkt_numeric numeric;
} vkt_texel_component;

typedef struct vkt_texel_plane {
    VkFormat format; /* the single-plane format that the plane is compatible with */
    uint8_t width_divisor, height_divisor;
} vkt_texel_plane;

typedef struct vkt_texel_format {
    VkFormat format;
    const char *name;       /* "VK_FORMAT_R8_UNORM" */
    const char *class_name; /* the compatibility class, as "8-bit" */
    /* COLOR, DEPTH and STENCIL; or a PLANE bit for each plane of a multi-planar format. */
    VkImageAspectFlags aspects;
    uint8_t block_bytes;
    VkExtent3D block;    /* in texels */
    uint8_t packed_bits; /* 8, 16 or 32; 0 where not packed */
    uint16_t chroma;     /* 420, 422 or 444 where sampling needs a Y'CbCr conversion; else 0 */
    vkt_compression compression;
    uint8_t component_count;
    /* In the order of the name: first in memory, or most significant where packed. */
    vkt_texel_component components[4];
    uint8_t plane_count; /* 0 unless multi-planar */
    vkt_texel_plane planes[3];
} vkt_texel_format;

/* Every format that this build knows, in ascending order. */
extern const vkt_texel_format vkt_texel_formats[];
extern const uint32_t vkt_texel_format_count;

/* NULL for VK_FORMAT_UNDEFINED and for a format that this build does not know. */
const vkt_texel_format *vkt_texel_format_of(VkFormat format);

/* vkt_texel_format.aspects; COLOR for an unknown format. */
VkImageAspectFlags vkt_texel_aspects(VkFormat format);

/* 1 and 2 for those planes' aspects; 0 for any other. */
static inline uint32_t vkt_plane_index(VkImageAspectFlags aspect)
{
    return aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT;
}

/* One aspect's texel block as a buffer-image copy lays it out: a 24-bit depth takes 4 bytes. */
typedef struct vkt_texel_block {
    uint32_t bytes;    /* 0 for an unknown format, or an aspect that the format lacks */
    VkExtent3D extent; /* never 0 */
} vkt_texel_block;
vkt_texel_block vkt_texel_block_of(VkFormat format, VkImageAspectFlags aspect);

/* Rows of bytes: `slices` times `rows` runs of `row_bytes`. A slice is a layer or a depth slice. */
typedef struct vkt_footprint {
    uint64_t row_bytes, row_pitch, rows, slice_pitch, slices;
} vkt_footprint;

/* Where a copy of `extent` texels and `layers` layers lies in a buffer. `row_length` and
 * `image_height` are as in VkBufferImageCopy. All zero for an unknown format. Sizes saturate. */
vkt_footprint vkt_footprint_of(VkFormat format, VkImageAspectFlags aspect, VkExtent3D extent,
                               uint32_t layers, uint32_t row_length, uint32_t image_height);

/* From the first byte to the end of the last row. */
uint64_t vkt_footprint_span(const vkt_footprint *footprint);
bool vkt_footprint_has_gaps(const vkt_footprint *footprint);
