#include "model/calls/texel.h"

#include "base/memory.h"

const vkt_texel_format *vkt_texel_format_of(VkFormat format)
{
    /* The core formats are numbered from 1 without a gap. */
    uint32_t guess = (uint32_t)format - 1;
    if (guess < vkt_texel_format_count && vkt_texel_formats[guess].format == format)
        return &vkt_texel_formats[guess];
    uint32_t low = 0, high = vkt_texel_format_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (vkt_texel_formats[middle].format == format)
            return &vkt_texel_formats[middle];
        if ((uint32_t)vkt_texel_formats[middle].format < (uint32_t)format)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

VkImageAspectFlags vkt_texel_aspects(VkFormat format)
{
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    return facts ? facts->aspects : VK_IMAGE_ASPECT_COLOR_BIT;
}

vkt_texel_block vkt_texel_block_of(VkFormat format, VkImageAspectFlags aspect)
{
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    vkt_texel_block block = {.extent = {1, 1, 1}};
    if (!facts || !(facts->aspects & aspect))
        return block;
    switch (aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT:
        block.bytes = facts->components[0].bits == 16 ? 2 : 4;
        return block;
    case VK_IMAGE_ASPECT_STENCIL_BIT:
        block.bytes = 1;
        return block;
    case VK_IMAGE_ASPECT_PLANE_0_BIT:
    case VK_IMAGE_ASPECT_PLANE_1_BIT:
    case VK_IMAGE_ASPECT_PLANE_2_BIT:
        return vkt_texel_block_of(facts->planes[vkt_plane_index(aspect)].format,
                                  VK_IMAGE_ASPECT_COLOR_BIT);
    default:
        return (vkt_texel_block){facts->block_bytes, facts->block};
    }
}

static uint64_t times(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

static uint64_t plus(uint64_t a, uint64_t b)
{
    return b > UINT64_MAX - a ? UINT64_MAX : a + b;
}

static uint64_t blocks(uint64_t texels, uint32_t block)
{
    return (texels + block - 1) / block;
}

vkt_footprint vkt_footprint_of(VkFormat format, VkImageAspectFlags aspect, VkExtent3D extent,
                               uint32_t layers, uint32_t row_length, uint32_t image_height)
{
    vkt_texel_block block = vkt_texel_block_of(format, aspect);
    if (!block.bytes)
        return (vkt_footprint){0};
    uint64_t pitch = blocks(VKT_MAX(row_length, extent.width), block.extent.width) * block.bytes;
    uint64_t padded_rows = blocks(VKT_MAX(image_height, extent.height), block.extent.height);
    return (vkt_footprint){
        .row_bytes = blocks(extent.width, block.extent.width) * block.bytes,
        .row_pitch = pitch,
        .rows = blocks(extent.height, block.extent.height),
        .slice_pitch = times(pitch, padded_rows),
        .slices = blocks(extent.depth, block.extent.depth) * layers,
    };
}

uint64_t vkt_footprint_span(const vkt_footprint *footprint)
{
    if (!footprint->row_bytes || !footprint->rows || !footprint->slices)
        return 0;
    uint64_t last_slice = times(footprint->slices - 1, footprint->slice_pitch);
    uint64_t last_row = times(footprint->rows - 1, footprint->row_pitch);
    return plus(plus(last_slice, last_row), footprint->row_bytes);
}

bool vkt_footprint_has_gaps(const vkt_footprint *footprint)
{
    return vkt_footprint_span(footprint) !=
           times(times(footprint->row_bytes, footprint->rows), footprint->slices);
}
