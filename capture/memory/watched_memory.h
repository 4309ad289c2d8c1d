/* A mapping and its baseline: a copy of the bytes as the trace knows them, which starts as zeroes
 * and takes memory only where it is not. One thread at a time; offsets are within `size`. */
#pragma once

#include "capture/settings.h"

#include <stddef.h>

typedef struct vkt_watched_memory_params {
    uint8_t *live;
    size_t size;
    bool is_uncached;
    vkt_dirty_pages_mode dirty_pages;
} vkt_watched_memory_params;

typedef struct vkt_watched_memory {
    vkt_watched_memory_params params;
    uint8_t *baseline; /* NULL until vkt_watched_memory_init succeeds */
    size_t skew;       /* of both `live` and `baseline` from the start of their page */
    struct vkt_watched_memory_page *pages;
    size_t sealed_count;
    bool is_watched;
} vkt_watched_memory;

/* False where memory runs out. Release before the mapping ends; a zeroed one may be too. */
bool vkt_watched_memory_init(vkt_watched_memory *watched, const vkt_watched_memory_params *params);
void vkt_watched_memory_release(vkt_watched_memory *watched);

/* How much is reported around bytes that have changed. */
typedef enum vkt_grain {
    VKT_GRAIN_RUNS,  /* short gaps between them too, which costs less than a new run */
    VKT_GRAIN_WORDS, /* the 32-bit words that hold them, and nothing else */
    VKT_GRAIN_HULL,  /* everything from the first to the last */
} vkt_grain;

/* `bytes` is in the baseline. Runs come in order. */
typedef struct vkt_run_sink {
    void (*run)(void *context, size_t offset, const uint8_t *bytes, size_t size);
    void *context;
} vkt_run_sink;

/* Reports what differs from the baseline, and brings the baseline up to date. The program may be
 * writing the mapping meanwhile: the baseline gets exactly what is reported. */
void vkt_watched_memory_scan(vkt_watched_memory *watched, size_t begin, size_t end, vkt_grain grain,
                             const vkt_run_sink *sink);

/* Copies the range into the baseline, and reports all of it unless `sink` is NULL. */
void vkt_watched_memory_take(vkt_watched_memory *watched, size_t begin, size_t end,
                             const vkt_run_sink *sink);

/* Whether the range differs from the baseline, which stays as it is. */
bool vkt_watched_memory_differs(const vkt_watched_memory *watched, size_t begin, size_t end);
