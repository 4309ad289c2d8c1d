/* The decoders behind decode.h, after the Khronos Data Format Specification. Internal. */
#pragma once

#include "replay/decode/decode.h"

#define VKT_BLOCK_SIDE 4
#define VKT_BLOCK_TEXELS 16
#define VKT_HALF_ONE 0x3C00

/* Row by row. A decoder fills the member and the channels that its vkt_decoded_format has. */
typedef union vkt_decoded_block {
    uint8_t bytes[VKT_BLOCK_TEXELS][4];
    uint16_t halves[VKT_BLOCK_TEXELS][4];
} vkt_decoded_block;

typedef void vkt_block_decoder(const vkt_texel_format *format, const uint8_t *block,
                               vkt_decoded_block *texels);

vkt_block_decoder vkt_decode_bc1, vkt_decode_bc2, vkt_decode_bc3, vkt_decode_rgtc, vkt_decode_bc6h,
    vkt_decode_bc7, vkt_decode_etc2, vkt_decode_eac;

bool vkt_astc_load(vkt_error *error);
bool vkt_astc_decode(const vkt_texel_format *format, const void *blocks, VkExtent2D extent,
                     void *texels, vkt_error *error);

/* The nearest 16-bit float to a fraction from -1 to 1, whose denominator is below 2^14. */
uint16_t vkt_half_of_fraction(int numerator, int denominator);

/* Widens a number of 4 to 8 bits to 8, by repeating its high bits. */
static inline uint8_t vkt_widen_bits(uint32_t value, unsigned bits)
{
    return (uint8_t)(value << (8 - bits) | value >> (2 * bits - 8));
}

static inline int32_t vkt_sign_extend(uint32_t value, unsigned bits)
{
    uint32_t sign = 1u << (bits - 1);
    return (int32_t)((value & (2 * sign - 1)) ^ sign) - (int32_t)sign;
}
