#include "format/hash.h"

/* Compiled in, so that the layer needs no libxxhash in a game's container. */
#define XXH_INLINE_ALL
#include <xxhash.h>

uint32_t vkt_xxh32(const void *bytes, size_t size)
{
    return XXH32(bytes, size, 0);
}

uint64_t vkt_xxh3(const void *bytes, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes, size, seed);
}

vkt_hash128 vkt_xxh3_128(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    return (vkt_hash128){hash.low64, hash.high64};
}
