#include "base/memory.h"
#include "replay/decode/bptc.h"

#include <string.h>

/* How many bits each field has. */
typedef struct bc7_mode {
    uint8_t subsets, partition, rotation, selector, color, alpha;
    uint8_t low_of_endpoint, low_of_subset; /* a further bit for all their channels */
    uint8_t index, second_index;
} bc7_mode;

static const bc7_mode modes[] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

static void take_endpoints(vkt_block_bits *bits, const bc7_mode *mode, uint8_t ends[6][4])
{
    unsigned count = 2u * mode->subsets, low_bits = mode->low_of_endpoint + mode->low_of_subset;
    const unsigned widths[4] = {mode->color, mode->color, mode->color, mode->alpha};
    for (int channel = 0; channel < 4; channel++)
        for (unsigned end = 0; end < count; end++)
            ends[end][channel] = (uint8_t)vkt_block_bits_take(bits, widths[channel]);
    uint32_t low = 0;
    for (unsigned end = 0; end < count; end++) {
        if (mode->low_of_endpoint || end % 2 == 0)
            low = vkt_block_bits_take(bits, low_bits);
        for (int channel = 0; channel < 4; channel++) {
            uint32_t value = (uint32_t)ends[end][channel] << low_bits | low;
            ends[end][channel] =
                widths[channel] ? vkt_widen_bits(value, widths[channel] + low_bits) : 255;
        }
    }
}

void vkt_decode_bc7(const vkt_texel_format *format, const uint8_t *block, vkt_decoded_block *texels)
{
    (void)format;
    if (!block[0]) {
        memset(texels, 0, sizeof *texels);
        return;
    }
    unsigned number = (unsigned)__builtin_ctz(block[0]);
    const bc7_mode *mode = &modes[number];
    vkt_block_bits bits = vkt_block_bits_of(block);
    vkt_block_bits_take(&bits, number + 1);
    vkt_bptc_partition partition = {mode->subsets, vkt_block_bits_take(&bits, mode->partition)};
    uint32_t rotation = vkt_block_bits_take(&bits, mode->rotation);
    uint32_t of_color = vkt_block_bits_take(&bits, mode->selector);
    uint32_t of_alpha = mode->second_index && !of_color;
    uint8_t ends[6][4] = {{0}}, weights[2][VKT_BLOCK_TEXELS] = {{0}};
    take_endpoints(&bits, mode, ends);
    vkt_bptc_take_weights(&bits, partition, mode->index, weights[0]);
    if (mode->second_index)
        vkt_bptc_take_weights(&bits, partition, mode->second_index, weights[1]);

    /* A rotation swaps alpha with one of the colours. */
    unsigned places[4] = {0, 1, 2, rotation ? rotation - 1 : 3};
    places[places[3]] = 3;
    for (unsigned i = 0; i < VKT_BLOCK_TEXELS; i++) {
        unsigned first = 2 * vkt_bptc_subset_of(partition, i);
        for (int channel = 0; channel < 4; channel++)
            texels->bytes[i][places[channel]] =
                (uint8_t)vkt_bptc_mix(ends[first][channel], ends[first + 1][channel],
                                      weights[channel == 3 ? of_alpha : of_color][i]);
    }
}
