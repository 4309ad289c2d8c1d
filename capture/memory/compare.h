/* Comparing and fetching memory with the widest instructions that the processor has. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    VKT_COMPARE_BLOCK = 64
};

/* Sets bit N of masks[B] where byte N of block B differs, for `size` bytes that need not fill the
 * last block. Returns whether any does. `a` may be written meanwhile. */
typedef bool vkt_compare_function(const uint8_t *a, const uint8_t *b, size_t size, uint64_t *masks);
vkt_compare_function vkt_compare, vkt_compare_portably;

/* memcpy from memory that is not cached, which only streaming loads read at any speed. */
void vkt_fetch_uncached(uint8_t *to, const uint8_t *from, size_t size);

/* memcpy of bytes that a thread of the program, or the device, may be using meanwhile. */
#ifdef __SANITIZE_THREAD__
void vkt_copy_racing(uint8_t *to, const uint8_t *from, size_t size);
#else
#define vkt_copy_racing __builtin_memcpy
#endif
