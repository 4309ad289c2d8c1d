#include "format/codec/hash.h"

/* Compiled in, so that the layer needs no libxxhash in a game's container. */
#define XXH_INLINE_ALL
#include <xxhash.h>

#if defined(__x86_64__) || defined(__i386__)
#define HAS_AVX2 __builtin_cpu_supports("avx2")
#else
#define HAS_AVX2 0
#endif

uint32_t vkt_xxh32(const void *bytes, size_t size)
{
    return XXH32(bytes, size, 0);
}

uint64_t vkt_xxh3(const void *bytes, size_t size, uint64_t seed)
{
    return HAS_AVX2 ? vkt_xxh3_avx2(bytes, size, seed) : XXH3_64bits_withSeed(bytes, size, seed);
}

vkt_hash128 vkt_xxh3_128(const void *bytes, size_t size)
{
    if (HAS_AVX2)
        return vkt_xxh3_128_avx2(bytes, size);
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    return (vkt_hash128){hash.low64, hash.high64};
}
