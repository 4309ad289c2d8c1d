#include "replay/readback/texels.h"

#include "model/calls/texel.h"

#include <math.h>
#include <string.h>

/* Where one component lies in a block, which is read as one little-endian number. */
typedef struct field {
    uint32_t first_bit, bits;
    uint32_t channel;
    vkt_numeric numeric;
    int column; /* the one texel of the block that it belongs to, or -1 for all */
} field;

typedef struct block_layout {
    field fields[4];
    uint32_t count;
} block_layout;

static const vkt_pixel_type type_of_numeric[] = {
    [VKT_NUMERIC_UNORM] = VKT_PIXEL_UNORM,   [VKT_NUMERIC_SNORM] = VKT_PIXEL_SNORM,
    [VKT_NUMERIC_USCALED] = VKT_PIXEL_FLOAT, [VKT_NUMERIC_SSCALED] = VKT_PIXEL_FLOAT,
    [VKT_NUMERIC_UINT] = VKT_PIXEL_UINT,     [VKT_NUMERIC_SINT] = VKT_PIXEL_SINT,
    [VKT_NUMERIC_UFLOAT] = VKT_PIXEL_FLOAT,  [VKT_NUMERIC_SFLOAT] = VKT_PIXEL_FLOAT,
    [VKT_NUMERIC_SRGB] = VKT_PIXEL_UNORM,    [VKT_NUMERIC_SFIXED5] = VKT_PIXEL_FLOAT,
};

/* A plane has the texels of its compatible format. NULL where there is no such aspect. */
static const vkt_texel_format *format_of_aspect(VkFormat format, VkImageAspectFlagBits aspect)
{
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    if (!facts || !(facts->aspects & aspect) || aspect & (aspect - 1))
        return NULL;
    for (uint32_t plane = 0; plane < facts->plane_count; plane++)
        if (aspect == (VkImageAspectFlagBits)(VK_IMAGE_ASPECT_PLANE_0_BIT << plane))
            return vkt_texel_format_of(facts->planes[plane].format);
    return facts;
}

static uint32_t channel_of(char name)
{
    return name == 'G' ? 1 : name == 'B' ? 2 : name == 'A' ? 3 : 0;
}

static block_layout layout_of(const vkt_texel_format *facts, VkImageAspectFlagBits aspect)
{
    block_layout layout = {0};
    uint32_t word = facts->packed_bits, used = 0;
    int column = 0;
    /* As in R10X6G10X6_2PACK16: each component is at the top of a word of its own. */
    bool own_words = word && word * facts->component_count == facts->block_bytes * 8U;
    for (uint32_t i = 0; i < facts->component_count; i++) {
        const vkt_texel_component *component = &facts->components[i];
        field next = {used, component->bits, channel_of(component->name), component->numeric, -1};
        used += component->bits;
        if (component->name == 'D' || component->name == 'S') {
            if ((component->name == 'D') != (aspect == VK_IMAGE_ASPECT_DEPTH_BIT))
                continue;
            next.first_bit = 0; /* a copy takes one aspect, into the low bits */
        } else if (own_words) {
            next.first_bit = (i + 1) * word - component->bits;
        } else if (word) {
            next.first_bit = word - used;
        }
        if (facts->block.width == 2 && component->name == 'G')
            next.column = column++; /* a 4:2:2 block has a G for each of its two texels */
        layout.fields[layout.count++] = next;
    }
    return layout;
}

bool vkt_texels_describe(vkt_pixels *pixels, vkt_error *error)
{
    const vkt_texel_format *facts = format_of_aspect(pixels->format, pixels->aspect);
    block_layout layout = facts ? layout_of(facts, pixels->aspect) : (block_layout){0};
    if (!layout.count)
        return vkt_fail(error, VKT_BAD_INPUT, "cannot decode aspect 0x%x of format %d",
                        (unsigned)pixels->aspect, (int)pixels->format);
    pixels->type = type_of_numeric[layout.fields[0].numeric];
    pixels->channels = 0;
    pixels->srgb = false;
    for (const field *each = layout.fields; each < layout.fields + layout.count; each++) {
        if (each->channel >= pixels->channels)
            pixels->channels = each->channel + 1;
        pixels->srgb |= each->numeric == VKT_NUMERIC_SRGB;
    }
    return true;
}

static uint64_t read_bits(const uint8_t *block, const field *where)
{
    uint32_t skipped = where->first_bit % 8, byte_count = (skipped + where->bits + 7) / 8;
    uint64_t value = 0;
    for (uint32_t i = 0; i < byte_count; i++)
        value |= (uint64_t)block[where->first_bit / 8 + i] << 8 * i;
    return value >> skipped & UINT64_MAX >> (64 - where->bits);
}

/* The 16-, 11- and 10-bit floats, without a sign: five bits of exponent above the mantissa. */
static float small_float(uint32_t value, int mantissa_bits)
{
    uint32_t mantissa = value & ((1U << mantissa_bits) - 1);
    int exponent = (int)(value >> mantissa_bits & 31);
    if (exponent == 31)
        return mantissa ? NAN : INFINITY;
    if (exponent == 0)
        return ldexpf((float)mantissa, -14 - mantissa_bits);
    return ldexpf((float)(mantissa | 1U << mantissa_bits), exponent - 15 - mantissa_bits);
}

static vkt_pixel_value signed_float(uint64_t raw, uint32_t bits)
{
    if (bits == 16)
        return (vkt_pixel_value){(raw >> 15 ? -1.0F : 1.0F) * small_float(raw, 10)};
    if (bits == 32)
        return (vkt_pixel_value){.whole = raw};
    double wide;
    memcpy(&wide, &raw, sizeof wide);
    return (vkt_pixel_value){(float)wide};
}

static vkt_pixel_value convert(uint64_t raw, const field *where)
{
    uint64_t greatest = UINT64_MAX >> (64 - where->bits), sign = greatest ^ greatest >> 1;
    int64_t integer = (int64_t)((raw ^ sign) - sign);
    switch (where->numeric) {
    case VKT_NUMERIC_UNORM:
    case VKT_NUMERIC_SRGB:
        return (vkt_pixel_value){(float)raw / (float)greatest};
    case VKT_NUMERIC_SNORM:
        return (vkt_pixel_value){fmaxf((float)integer / (float)(sign - 1), -1)};
    case VKT_NUMERIC_USCALED:
        return (vkt_pixel_value){(float)raw};
    case VKT_NUMERIC_SSCALED:
        return (vkt_pixel_value){(float)integer};
    case VKT_NUMERIC_SFIXED5:
        return (vkt_pixel_value){(float)integer / 32};
    case VKT_NUMERIC_UINT:
        return (vkt_pixel_value){.whole = (uint32_t)raw};
    case VKT_NUMERIC_SINT:
        return (vkt_pixel_value){.integer = (int32_t)integer};
    default:
        return signed_float(raw, where->bits);
    }
}

static void decode_unsigned_floats(vkt_pixels *pixels, const uint8_t *blocks)
{
    size_t count = vkt_pixels_value_count(pixels) / 3;
    for (size_t i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, blocks + i * sizeof word, sizeof word);
        for (uint32_t channel = 0; channel < 3; channel++)
            pixels->values[i * 3 + channel].real =
                pixels->format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32
                    ? ldexpf((float)(word >> 9 * channel & 511), (int)(word >> 27) - 15 - 9)
                    : small_float(word >> 11 * channel, channel == 2 ? 5 : 6);
    }
}

void vkt_texels_decode(vkt_pixels *pixels, const void *blocks)
{
    const vkt_texel_format *facts = format_of_aspect(pixels->format, pixels->aspect);
    block_layout layout = layout_of(facts, pixels->aspect);
    if (layout.fields[0].numeric == VKT_NUMERIC_UFLOAT) {
        decode_unsigned_floats(pixels, blocks);
        return;
    }
    vkt_texel_block block = vkt_texel_block_of(pixels->format, pixels->aspect);
    const uint8_t *next = blocks;
    vkt_pixel_value *texel = pixels->values;
    for (size_t row = 0; row < (size_t)pixels->height * pixels->depth; row++) {
        uint32_t column = 0;
        for (uint32_t x = 0; x < pixels->width; x++, texel += pixels->channels) {
            for (const field *each = layout.fields; each < layout.fields + layout.count; each++)
                if (each->column < 0 || each->column == (int)column)
                    texel[each->channel] = convert(read_bits(next, each), each);
            if (++column == block.extent.width || x + 1 == pixels->width) {
                column = 0;
                next += block.bytes;
            }
        }
    }
}
