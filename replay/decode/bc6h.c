#include "base/memory.h"
#include "replay/decode/bptc.h"

#include <string.h>

typedef struct bc6h_mode {
    uint8_t subsets; /* 0 for a reserved mode */
    uint8_t bits;
    uint8_t difference_bits[3]; /* where the later endpoints are given as differences */
    /* Where the bits of the block go, in order. A word has the channel, the endpoint, and in hex
     * the first and the last bit. */
    const char *fields;
} bc6h_mode;

static const bc6h_mode modes[32] = {
    [0] = {2,
           10,
           {5, 5, 5},
           "g244 b244 b344 r009 g009 b009 r104 g344 g203 g104 b300 g303 b104 b311 "
           "b203 r204 b322 r304 b333 "},
    [1] = {2,
           7,
           {6, 6, 6},
           "g255 g345 r006 b301 b244 g006 b255 b322 g244 b006 b333 b354 r105 g203 "
           "g105 g303 b105 b203 r205 r305 "},
    [2] = {2,
           11,
           {5, 4, 4},
           "r009 g009 b009 r104 r0AA g203 g103 g0AA b300 g303 b103 b0AA b311 b203 "
           "r204 b322 r304 b333 "},
    [6] = {2,
           11,
           {4, 5, 4},
           "r009 g009 b009 r103 r0AA g344 g203 g104 g0AA g303 b103 b0AA b311 b203 "
           "r203 b300 b322 r303 g244 b333 "},
    [10] = {2,
            11,
            {4, 4, 5},
            "r009 g009 b009 r103 r0AA b244 g203 g103 g0AA b300 g303 b104 b0AA b203 "
            "r203 b312 r303 b343 "},
    [14] = {2,
            9,
            {5, 5, 5},
            "r008 b244 g008 g244 b008 b344 r104 g344 g203 g104 b300 g303 b104 b311 "
            "b203 r204 b322 r304 b333 "},
    [18] = {2,
            8,
            {6, 5, 5},
            "r007 g344 b244 g007 b322 g244 b007 b334 r105 g203 g104 b300 g303 b104 "
            "b311 b203 r205 r305 "},
    [22] = {2,
            8,
            {5, 6, 5},
            "r007 b300 b244 g007 g254 b007 g355 b344 r104 g344 g203 g105 g303 b104 "
            "b311 b203 r204 b322 r304 b333 "},
    [26] = {2,
            8,
            {5, 5, 6},
            "r007 b311 b244 g007 b255 g244 b007 b354 r104 g344 g203 g104 b300 g303 "
            "b105 b203 r204 b322 r304 b333 "},
    [30] = {2,
            6,
            {0, 0, 0},
            "r005 g344 b301 b244 g005 g255 b255 b322 g244 b005 g355 b333 b354 r105 "
            "g203 g105 g303 b105 b203 r205 r305 "},
    [3] = {1, 10, {0, 0, 0}, "r009 g009 b009 r109 g109 b109 "},
    [7] = {1, 11, {9, 9, 9}, "r009 g009 b009 r108 r0AA g108 g0AA b108 b0AA "},
    [11] = {1, 12, {8, 8, 8}, "r009 g009 b009 r107 r0BA g107 g0BA b107 b0BA "},
    [15] = {1, 16, {4, 4, 4}, "r009 g009 b009 r103 r0FA g103 g0FA b103 b0FA "},
};

static int hex_digit(char digit)
{
    return digit <= '9' ? digit - '0' : digit - 'A' + 10;
}

static void take_fields(vkt_block_bits *bits, const char *field, uint32_t ends[4][3])
{
    for (; *field; field += sizeof "r009") {
        uint32_t *value = &ends[field[1] - '0'][(field[0] == 'g') + 2 * (field[0] == 'b')];
        int first = hex_digit(field[2]), last = hex_digit(field[3]);
        for (; first > last; first--)
            *value |= vkt_block_bits_take(bits, 1) << first;
        *value |= vkt_block_bits_take(bits, (unsigned)(last - first + 1)) << first;
    }
}

/* Scales an endpoint to 16 bits. */
static int32_t unquantize(uint32_t stored, unsigned bits, bool is_signed)
{
    int32_t value =
        is_signed ? vkt_sign_extend(stored, bits) : (int32_t)(stored & ((1u << bits) - 1));
    if (bits == 16 || !value)
        return value;
    int32_t magnitude = abs(value), range = is_signed ? 0x8000 : 0x10000;
    unsigned magnitude_bits = bits - is_signed;
    magnitude = magnitude >= (1 << magnitude_bits) - 1
                    ? range - 1
                    : (magnitude * range + range / 2) >> magnitude_bits;
    return value < 0 ? -magnitude : magnitude;
}

static uint16_t half_of(int32_t value, bool is_signed)
{
    int32_t magnitude = abs(value) * 31 >> (is_signed ? 5 : 6);
    return (uint16_t)(value < 0 && magnitude ? magnitude | 0x8000 : magnitude);
}

void vkt_decode_bc6h(const vkt_texel_format *format, const uint8_t *block,
                     vkt_decoded_block *texels)
{
    bool is_signed = format->components[0].numeric == VKT_NUMERIC_SFLOAT;
    vkt_block_bits bits = vkt_block_bits_of(block);
    const bc6h_mode *mode = &modes[vkt_block_bits_take(&bits, block[0] & 2 ? 5 : 2)];
    memset(texels, 0, sizeof *texels);
    for (int i = 0; i < VKT_BLOCK_TEXELS; i++)
        texels->halves[i][3] = VKT_HALF_ONE;
    if (!mode->subsets)
        return;

    uint32_t stored[4][3] = {{0}};
    int32_t ends[4][3];
    take_fields(&bits, mode->fields, stored);
    for (int end = 0; end < 4; end++)
        for (int channel = 0; channel < 3; channel++) {
            uint32_t value = stored[end][channel], width = mode->difference_bits[channel];
            if (end && width)
                value = stored[0][channel] + (uint32_t)vkt_sign_extend(value, width);
            ends[end][channel] = unquantize(value, mode->bits, is_signed);
        }
    bool is_split = mode->subsets == 2;
    vkt_bptc_partition partition = {mode->subsets, vkt_block_bits_take(&bits, is_split ? 5 : 0)};
    uint8_t weights[VKT_BLOCK_TEXELS];
    vkt_bptc_take_weights(&bits, partition, is_split ? 3 : 4, weights);
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++) {
        unsigned first = 2 * vkt_bptc_subset_of(partition, i);
        for (int channel = 0; channel < 3; channel++)
            texels->halves[i][channel] =
                half_of(vkt_bptc_mix(ends[first][channel], ends[first + 1][channel], weights[i]),
                        is_signed);
    }
}
