/* What BC6H and BC7 share: a stream of bits, partitions into subsets, and interpolation. */
#pragma once

#include "replay/decode/blocks.h"

/* Reading past the block's 128 bits gives zeroes. */
typedef struct vkt_block_bits {
    uint64_t low, high;
} vkt_block_bits;

vkt_block_bits vkt_block_bits_of(const uint8_t *block);

/* `count` is from 0 to 16. */
static inline uint32_t vkt_block_bits_take(vkt_block_bits *bits, unsigned count)
{
    if (!count)
        return 0;
    uint32_t value = (uint32_t)bits->low & ((1u << count) - 1);
    bits->low = bits->low >> count | bits->high << (64 - count);
    bits->high >>= count;
    return value;
}

typedef struct vkt_bptc_partition {
    unsigned subsets, number; /* 1 to 3; 0 to 63 */
} vkt_bptc_partition;

unsigned vkt_bptc_subset_of(vkt_bptc_partition partition, unsigned texel);

/* Reads an index of 2 to 4 bits for each texel, and gives the second endpoint's share in 64ths. */
void vkt_bptc_take_weights(vkt_block_bits *bits, vkt_bptc_partition partition, unsigned index_bits,
                           uint8_t weights[VKT_BLOCK_TEXELS]);

static inline int32_t vkt_bptc_mix(int32_t first, int32_t second, int weight)
{
    return (first * (64 - weight) + second * weight + 32) >> 6;
}
