#include "capture/memory/compare.h"

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>
#define HAS_X86 1
#endif

/* Other threads of the program may be writing beside the bytes that a submit uses. What they write
 * is found by a later comparison. */
#define RACY __attribute__((no_sanitize("thread")))

RACY bool vkt_compare_portably(const uint8_t *a, const uint8_t *b, size_t size, uint64_t *masks)
{
    uint64_t any = 0;
    for (size_t at = 0; at < size; at += VKT_COMPARE_BLOCK) {
        size_t length = size - at < VKT_COMPARE_BLOCK ? size - at : VKT_COMPARE_BLOCK;
        uint8_t differences = 0;
        for (size_t i = 0; i < length; i++)
            differences |= a[at + i] ^ b[at + i];
        uint64_t mask = 0;
        for (size_t i = 0; differences && i < length; i++)
            mask |= (uint64_t)(a[at + i] != b[at + i]) << i;
        any |= *masks++ = mask;
    }
    return any != 0;
}

#ifdef HAS_X86
RACY __attribute__((target("avx2"))) static bool compare_avx2(const uint8_t *a, const uint8_t *b,
                                                              size_t blocks, uint64_t *masks)
{
    const __m256i *x = (const __m256i *)a, *y = (const __m256i *)b;
    uint64_t any = 0;
    for (size_t i = 0; i < blocks; i++, x += 2, y += 2) {
        __m256i low = _mm256_cmpeq_epi8(_mm256_loadu_si256(x), _mm256_loadu_si256(y));
        __m256i high = _mm256_cmpeq_epi8(_mm256_loadu_si256(x + 1), _mm256_loadu_si256(y + 1));
        masks[i] = ~((uint32_t)_mm256_movemask_epi8(low) |
                     (uint64_t)(uint32_t)_mm256_movemask_epi8(high) << 32);
        any |= masks[i];
    }
    return any != 0;
}

RACY __attribute__((target("sse2"))) static bool compare_sse2(const uint8_t *a, const uint8_t *b,
                                                              size_t blocks, uint64_t *masks)
{
    const __m128i *x = (const __m128i *)a, *y = (const __m128i *)b;
    uint64_t any = 0;
    for (size_t i = 0; i < blocks; i++) {
        uint64_t equal = 0;
        for (int shift = 0; shift < VKT_COMPARE_BLOCK; shift += 16) {
            __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128(x++), _mm_loadu_si128(y++));
            equal |= (uint64_t)_mm_movemask_epi8(same) << shift;
        }
        any |= masks[i] = ~equal;
    }
    return any != 0;
}

/* These return how many bytes they have copied, from an aligned `from`. */
RACY __attribute__((target("avx2"))) static size_t stream_avx2(uint8_t *to, const uint8_t *from,
                                                               size_t size)
{
    size_t at = 0;
    for (; size - at >= 2 * sizeof(__m256i); at += 2 * sizeof(__m256i)) {
        __m256i low = _mm256_stream_load_si256((const __m256i *)(from + at));
        __m256i high = _mm256_stream_load_si256((const __m256i *)(from + at) + 1);
        _mm256_storeu_si256((__m256i *)(to + at), low);
        _mm256_storeu_si256((__m256i *)(to + at) + 1, high);
    }
    return at;
}

RACY __attribute__((target("sse4.1"))) static size_t stream_sse4(uint8_t *to, const uint8_t *from,
                                                                 size_t size)
{
    size_t at = 0;
    for (; size - at >= sizeof(__m128i); at += sizeof(__m128i))
        _mm_storeu_si128((__m128i *)(to + at), _mm_stream_load_si128((__m128i *)(from + at)));
    return at;
}
#endif

bool vkt_compare(const uint8_t *a, const uint8_t *b, size_t size, uint64_t *masks)
{
    size_t blocks = 0;
    bool any = false;
#ifdef HAS_X86
    if (__builtin_cpu_supports("sse2")) {
        blocks = size / VKT_COMPARE_BLOCK;
        any = (__builtin_cpu_supports("avx2") ? compare_avx2 : compare_sse2)(a, b, blocks, masks);
    }
#endif
    size_t done = blocks * VKT_COMPARE_BLOCK;
    return vkt_compare_portably(a + done, b + done, size - done, masks + blocks) || any;
}

void vkt_fetch_uncached(uint8_t *to, const uint8_t *from, size_t size)
{
    size_t done = 0;
#ifdef HAS_X86
    size_t head = -(uintptr_t)from % sizeof(__m256i);
    if (__builtin_cpu_supports("sse4.1") && head < size) {
        vkt_copy_racing(to, from, head);
        done = head + (__builtin_cpu_supports("avx2") ? stream_avx2 : stream_sse4)(
                          to + head, from + head, size - head);
    }
#endif
    vkt_copy_racing(to + done, from + done, size - done);
}

#ifdef __SANITIZE_THREAD__
RACY void vkt_copy_racing(uint8_t *to, const uint8_t *from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((volatile uint8_t *)to)[i] = from[i];
}
#endif
