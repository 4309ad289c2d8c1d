#include "base/memory.h"
#include "replay/decode/blocks.h"

#include <string.h>

static bool is_astc(const vkt_texel_format *format)
{
    return format->compression == VKT_COMPRESSION_ASTC_LDR ||
           format->compression == VKT_COMPRESSION_ASTC_HDR;
}

/* NULL for ASTC, and for what is not decoded at all. */
static vkt_block_decoder *decoder_of(VkFormat format)
{
    static const struct {
        VkFormat last;
        vkt_block_decoder *decode;
    } runs[] = {
        {VK_FORMAT_BC1_RGBA_SRGB_BLOCK, vkt_decode_bc1},
        {VK_FORMAT_BC2_SRGB_BLOCK, vkt_decode_bc2},
        {VK_FORMAT_BC3_SRGB_BLOCK, vkt_decode_bc3},
        {VK_FORMAT_BC5_SNORM_BLOCK, vkt_decode_rgtc},
        {VK_FORMAT_BC6H_SFLOAT_BLOCK, vkt_decode_bc6h},
        {VK_FORMAT_BC7_SRGB_BLOCK, vkt_decode_bc7},
        {VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK, vkt_decode_etc2},
        {VK_FORMAT_EAC_R11G11_SNORM_BLOCK, vkt_decode_eac},
    };
    for (size_t i = 0; format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && i < VKT_COUNT(runs); i++)
        if (format <= runs[i].last)
            return runs[i].decode;
    return NULL;
}

VkFormat vkt_decoded_format(VkFormat compressed)
{
    const vkt_texel_format *format = vkt_texel_format_of(compressed);
    if (!format || !(decoder_of(compressed) || (is_astc(format) && format->block.depth == 1)))
        return VK_FORMAT_UNDEFINED;
    /* These have more than 8 bits, and not every device filters 16-bit integers. */
    if (format->component_count <= 2)
        return format->component_count == 1 ? VK_FORMAT_R16_SFLOAT : VK_FORMAT_R16G16_SFLOAT;
    switch (format->components[0].numeric) {
    case VKT_NUMERIC_UNORM:
        return VK_FORMAT_R8G8B8A8_UNORM;
    case VKT_NUMERIC_SRGB:
        return VK_FORMAT_R8G8B8A8_SRGB;
    default:
        return VK_FORMAT_R16G16B16A16_SFLOAT;
    }
}

bool vkt_decode_is_possible(VkFormat compressed, vkt_error *error)
{
    return !is_astc(vkt_texel_format_of(compressed)) || vkt_astc_load(error);
}

uint16_t vkt_half_of_fraction(int numerator, int denominator)
{
    if (!numerator)
        return 0;
    float magnitude = (float)abs(numerator) / (float)denominator;
    uint32_t bits;
    memcpy(&bits, &magnitude, sizeof bits);
    /* Rounds the mantissa from 23 bits to 10, and takes the exponent's bias from 127 to 15. */
    return (uint16_t)((((bits + 0x1000) >> 13) - (112 << 10)) | (numerator < 0 ? 0x8000 : 0));
}

bool vkt_decode_rectangle(VkFormat compressed, const void *blocks, VkExtent2D extent, void *texels,
                          vkt_error *error)
{
    const vkt_texel_format *format = vkt_texel_format_of(compressed);
    if (is_astc(format))
        return vkt_astc_decode(format, blocks, extent, texels, error);
    vkt_block_decoder *decode = decoder_of(compressed);
    const vkt_texel_format *decoded = vkt_texel_format_of(vkt_decoded_format(compressed));
    size_t size = decoded->block_bytes;
    bool has_halves = decoded->components[0].bits == 16;
    const uint8_t *block = blocks;
    for (size_t top = 0; top < extent.height; top += VKT_BLOCK_SIDE) {
        for (size_t left = 0; left < extent.width; left += VKT_BLOCK_SIDE) {
            vkt_decoded_block tile;
            decode(format, block, &tile);
            block += format->block_bytes;
            for (size_t i = 0; i < VKT_BLOCK_TEXELS; i++) {
                size_t x = left + i % VKT_BLOCK_SIDE, y = top + i / VKT_BLOCK_SIDE;
                if (x < extent.width && y < extent.height)
                    memcpy((uint8_t *)texels + (y * extent.width + x) * size,
                           has_halves ? (void *)tile.halves[i] : (void *)tile.bytes[i], size);
            }
        }
    }
    return true;
}
