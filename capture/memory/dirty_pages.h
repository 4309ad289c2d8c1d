/* Asks the kernel which pages were written, with no signal and no change to what the program may
 * do with them: userfaultfd's asynchronous write protection, read by PAGEMAP_SCAN (Linux 6.7).
 * Addresses are of whole pages. Any thread may call these. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    VKT_PAGE = 4096
};

/* Tries the mechanism on this very range, since a driver's mapping may not support it. On failure
 * errno says why, and nothing is watched. */
bool vkt_dirty_pages_watch(uint8_t *begin, const uint8_t *end);
void vkt_dirty_pages_unwatch(const uint8_t *begin, const uint8_t *end);

/* From now on the pages count as clean. The next write to each costs a page fault. */
bool vkt_dirty_pages_seal(const uint8_t *begin, const uint8_t *end);

/* Calls `found` for each run of pages that is not clean. */
typedef void (*vkt_dirty_run_function)(void *context, uintptr_t begin, uintptr_t end);
bool vkt_dirty_pages_find(const uint8_t *begin, const uint8_t *end, vkt_dirty_run_function found,
                          void *context);

/* In the child after fork(), whose descriptors would still speak of the parent's memory. */
void vkt_dirty_pages_drop_after_fork(void);
