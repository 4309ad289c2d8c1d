/* BC1 to BC5: two endpoints for each block, and a few bits a texel that choose between them. */
#include "base/memory.h"
#include "replay/decode/blocks.h"

#include <string.h>

static uint64_t little_endian(const uint8_t *bytes, unsigned count)
{
    uint64_t value = 0;
    while (count--)
        value = value << 8 | bytes[count];
    return value;
}

/* Only in BC1 does the order of the endpoints choose between four colours, and three and black. */
static void decode_colors(const uint8_t *block, bool is_bc1, uint8_t alpha_of_black,
                          vkt_decoded_block *texels)
{
    uint32_t ends[2] = {(uint32_t)little_endian(block, 2), (uint32_t)little_endian(block + 2, 2)};
    bool has_four = !is_bc1 || ends[0] > ends[1];
    uint8_t palette[4][4] = {{[3] = 255}, {[3] = 255}, {[3] = 255}, {[3] = 255}};
    for (int end = 0; end < 2; end++) {
        palette[end][0] = vkt_widen_bits(ends[end] >> 11, 5);
        palette[end][1] = vkt_widen_bits(ends[end] >> 5 & 63, 6);
        palette[end][2] = vkt_widen_bits(ends[end] & 31, 5);
    }
    for (int channel = 0; channel < 3; channel++) {
        int first = palette[0][channel], second = palette[1][channel];
        palette[2][channel] = has_four ? (2 * first + second + 1) / 3 : (first + second + 1) / 2;
        palette[3][channel] = has_four ? (first + 2 * second + 1) / 3 : 0;
    }
    palette[3][3] = has_four ? 255 : alpha_of_black;
    uint64_t indices = little_endian(block + 4, 4);
    for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
        memcpy(texels->bytes[i], palette[indices >> 2 * i & 3], 4);
}

/* Sevenths and fifths of a step are both whole numbers of these. */
enum {
    PARTS = 35
};

static void decode_channel(const uint8_t *block, bool is_signed, int parts[VKT_BLOCK_TEXELS])
{
    int first = is_signed ? vkt_sign_extend(block[0], 8) : block[0];
    int second = is_signed ? vkt_sign_extend(block[1], 8) : block[1];
    int steps = first > second ? 7 : 5;
    first = VKT_MAX(first, -127);
    second = VKT_MAX(second, -127);
    int palette[8] = {first * PARTS, second * PARTS, [6] = is_signed ? -127 * PARTS : 0,
                      (is_signed ? 127 : 255) * PARTS};
    for (int step = 1; step < steps; step++)
        palette[step + 1] = ((steps - step) * first + step * second) * (PARTS / steps);
    uint64_t indices = little_endian(block + 2, 6);
    for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
        parts[i] = palette[indices >> 3 * i & 7];
}

void vkt_decode_bc1(const vkt_texel_format *format, const uint8_t *block, vkt_decoded_block *texels)
{
    decode_colors(block, true, format->component_count == 4 ? 0 : 255, texels);
}

void vkt_decode_bc2(const vkt_texel_format *format, const uint8_t *block, vkt_decoded_block *texels)
{
    (void)format;
    decode_colors(block + 8, false, 255, texels);
    for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
        texels->bytes[i][3] = vkt_widen_bits(block[i / 2] >> i % 2 * 4 & 15, 4);
}

void vkt_decode_bc3(const vkt_texel_format *format, const uint8_t *block, vkt_decoded_block *texels)
{
    (void)format;
    int alphas[VKT_BLOCK_TEXELS];
    decode_channel(block, false, alphas);
    decode_colors(block + 8, false, 255, texels);
    for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
        texels->bytes[i][3] = (uint8_t)((alphas[i] + PARTS / 2) / PARTS);
}

void vkt_decode_rgtc(const vkt_texel_format *format, const uint8_t *block,
                     vkt_decoded_block *texels)
{
    bool is_signed = format->components[0].numeric == VKT_NUMERIC_SNORM;
    for (size_t channel = 0; channel < format->component_count; channel++) {
        int parts[VKT_BLOCK_TEXELS];
        decode_channel(block + 8 * channel, is_signed, parts);
        for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
            texels->halves[i][channel] =
                vkt_half_of_fraction(parts[i], (is_signed ? 127 : 255) * PARTS);
    }
}
