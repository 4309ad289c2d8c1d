/* XXH3 once more, compiled for AVX2 on x86. hash.c chooses at run time. */
#include "format/codec/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t vkt_xxh3_avx2(const void *bytes, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes, size, seed);
}

vkt_hash128 vkt_xxh3_128_avx2(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    return (vkt_hash128){hash.low64, hash.high64};
}
