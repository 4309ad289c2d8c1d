/* ETC2 and EAC. A block is one big-endian number, and its texels go column by column. */
#include "base/memory.h"
#include "replay/decode/blocks.h"

#include <string.h>

static uint64_t big_endian(const uint8_t *bytes)
{
    uint64_t value = 0;
    for (int i = 0; i < 8; i++)
        value = value << 8 | bytes[i];
    return value;
}

static uint32_t field(uint64_t block, unsigned high, unsigned low)
{
    return (uint32_t)(block >> low & ((UINT64_C(2) << (high - low)) - 1));
}

static int clamp(int value, int least, int most)
{
    return VKT_MIN(VKT_MAX(value, least), most);
}

static unsigned stored_place(unsigned texel)
{
    return texel % VKT_BLOCK_SIDE * VKT_BLOCK_SIDE + texel / VKT_BLOCK_SIDE;
}

static unsigned index_of(uint64_t block, unsigned texel)
{
    unsigned place = stored_place(texel);
    return (unsigned)(block >> (place + 15) & 2) | (unsigned)(block >> place & 1);
}

static void paint(uint8_t texel[4], const uint8_t base[3], int change)
{
    for (int channel = 0; channel < 3; channel++)
        texel[channel] = (uint8_t)clamp(base[channel] + change, 0, 255);
    texel[3] = 255;
}

/* The individual and the differential mode. */
static void decode_halves(uint64_t block, uint8_t bases[2][3], bool is_opaque,
                          vkt_decoded_block *texels)
{
    static const int modifiers[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                        {18, 60}, {24, 80}, {33, 106}, {47, 183}};
    bool is_flipped = field(block, 32, 32);
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++) {
        unsigned half = (is_flipped ? i / VKT_BLOCK_SIDE : i % VKT_BLOCK_SIDE) / 2;
        unsigned index = index_of(block, i);
        uint32_t table = field(block, 39 - 3 * half, 37 - 3 * half);
        int change = is_opaque || index & 1 ? modifiers[table][index & 1] : 0;
        paint(texels->bytes[i], bases[half], index & 2 ? -change : change);
    }
}

static const int distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

static void widen_color(uint8_t color[3], uint32_t rgb444)
{
    for (unsigned channel = 0; channel < 3; channel++)
        color[channel] = vkt_widen_bits(rgb444 >> (8 - 4 * channel) & 15, 4);
}

static void decode_t(uint64_t block, vkt_decoded_block *texels)
{
    uint8_t bases[2][3];
    widen_color(bases[0], field(block, 60, 59) << 10 | field(block, 57, 48));
    widen_color(bases[1], field(block, 47, 36));
    int distance = distances[field(block, 35, 34) << 1 | field(block, 32, 32)];
    const int changes[4] = {0, distance, 0, -distance};
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++)
        paint(texels->bytes[i], bases[index_of(block, i) > 0], changes[index_of(block, i)]);
}

static void decode_h(uint64_t block, vkt_decoded_block *texels)
{
    uint32_t first = field(block, 62, 56) << 5 | field(block, 52, 51) << 3 | field(block, 49, 47);
    uint32_t second = field(block, 46, 35);
    uint8_t bases[2][3];
    widen_color(bases[0], first);
    widen_color(bases[1], second);
    int distance =
        distances[field(block, 34, 34) << 2 | field(block, 32, 32) << 1 | (first >= second)];
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++) {
        unsigned index = index_of(block, i);
        paint(texels->bytes[i], bases[index / 2], index & 1 ? -distance : distance);
    }
}

static void decode_planar(uint64_t block, vkt_decoded_block *texels)
{
    /* For each channel: the origin, the horizontal and the vertical colour. */
    const uint32_t corners[3][3] = {
        {field(block, 62, 57), field(block, 38, 34) << 1 | field(block, 32, 32),
         field(block, 18, 13)},
        {field(block, 56, 56) << 6 | field(block, 54, 49), field(block, 31, 25),
         field(block, 12, 6)},
        {field(block, 48, 48) << 5 | field(block, 44, 43) << 3 | field(block, 41, 39),
         field(block, 24, 19), field(block, 5, 0)},
    };
    memset(texels->bytes, 255, sizeof texels->bytes);
    for (int channel = 0; channel < 3; channel++) {
        unsigned bits = channel == 1 ? 7 : 6;
        int origin = vkt_widen_bits(corners[channel][0], bits);
        int across = vkt_widen_bits(corners[channel][1], bits) - origin;
        int down = vkt_widen_bits(corners[channel][2], bits) - origin;
        for (int i = 0; i < VKT_BLOCK_TEXELS; i++) {
            int quarters = i % VKT_BLOCK_SIDE * across + i / VKT_BLOCK_SIDE * down + 4 * origin;
            texels->bytes[i][channel] = (uint8_t)clamp((quarters + 2) / 4, 0, 255);
        }
    }
}

/* Returns the first channel whose second base is out of range, which chooses a mode; or 3. */
static unsigned read_bases(uint64_t block, bool is_differential, uint8_t bases[2][3])
{
    for (unsigned channel = 0; channel < 3; channel++) {
        uint32_t both = field(block, 63 - 8 * channel, 56 - 8 * channel);
        uint32_t second = (both >> 3) + (uint32_t)vkt_sign_extend(both, 3);
        if (is_differential && second > 31)
            return channel;
        bases[0][channel] =
            is_differential ? vkt_widen_bits(both >> 3, 5) : vkt_widen_bits(both >> 4, 4);
        bases[1][channel] =
            is_differential ? vkt_widen_bits(second, 5) : vkt_widen_bits(both & 15, 4);
    }
    return 3;
}

static void decode_colors(uint64_t block, bool is_punched, vkt_decoded_block *texels)
{
    bool flag = field(block, 33, 33), is_opaque = !is_punched || flag;
    uint8_t bases[2][3];
    switch (read_bases(block, is_punched || flag, bases)) {
    case 0:
        decode_t(block, texels);
        break;
    case 1:
        decode_h(block, texels);
        break;
    case 2:
        decode_planar(block, texels);
        return;
    default:
        decode_halves(block, bases, is_opaque, texels);
    }
    for (unsigned i = 0; !is_opaque && i < VKT_BLOCK_TEXELS; i++)
        if (index_of(block, i) == 2)
            memset(texels->bytes[i], 0, 4);
}

static int eac_modifier(uint64_t block, unsigned texel)
{
    /* Indices 4 to 7 add these; 0 to 3 take away one more. */
    static const int tables[16][4] = {
        {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
        {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
        {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
    };
    unsigned low = 45 - 3 * stored_place(texel);
    uint32_t index = field(block, low + 2, low);
    int step = tables[field(block, 51, 48)][index & 3];
    return index & 4 ? step : -step - 1;
}

void vkt_decode_etc2(const vkt_texel_format *format, const uint8_t *block,
                     vkt_decoded_block *texels)
{
    if (format->block_bytes == 8) {
        decode_colors(big_endian(block), format->component_count == 4, texels);
        return;
    }
    decode_colors(big_endian(block + 8), false, texels);
    uint64_t alphas = big_endian(block);
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++)
        texels->bytes[i][3] =
            (uint8_t)clamp(block[0] + eac_modifier(alphas, i) * (block[1] >> 4), 0, 255);
}

void vkt_decode_eac(const vkt_texel_format *format, const uint8_t *block, vkt_decoded_block *texels)
{
    bool is_signed = format->components[0].numeric == VKT_NUMERIC_SNORM;
    int most = is_signed ? 1023 : 2047, least = is_signed ? -most : 0;
    for (size_t channel = 0; channel < format->component_count; channel++, block += 8) {
        uint64_t values = big_endian(block);
        int base = is_signed ? VKT_MAX(vkt_sign_extend(block[0], 8), -127) * 8 : block[0] * 8 + 4;
        int multiplier = VKT_MAX((block[1] >> 4) * 8, 1);
        for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++)
            texels->halves[i][channel] = vkt_half_of_fraction(
                clamp(base + eac_modifier(values, i) * multiplier, least, most), most);
    }
}
