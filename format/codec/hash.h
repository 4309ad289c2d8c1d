/* The hashes of the trace format. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct vkt_hash128 {
    uint64_t low, high;
} vkt_hash128;

uint32_t vkt_xxh32(const void *bytes, size_t size);
uint64_t vkt_xxh3(const void *bytes, size_t size, uint64_t seed);
vkt_hash128 vkt_xxh3_128(const void *bytes, size_t size);

/* The same results. Those above call these where the processor has AVX2. */
uint64_t vkt_xxh3_avx2(const void *bytes, size_t size, uint64_t seed);
vkt_hash128 vkt_xxh3_128_avx2(const void *bytes, size_t size);
