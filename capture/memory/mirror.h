/* A mapping and its baseline: a copy of the bytes as the trace knows them, which starts as zeroes
 * and takes memory only where it is not. One thread at a time; offsets are within `size`. */
#pragma once

#include "capture/settings.h"

#include <stddef.h>

typedef struct vkt_mirror_params {
    uint8_t *live;
    size_t size;
    bool is_uncached;
    vkt_dirty_pages_mode dirty_pages;
} vkt_mirror_params;

typedef struct vkt_mirror {
    vkt_mirror_params params;
    uint8_t *baseline; /* NULL until vkt_mirror_init succeeds */
    size_t skew;       /* of both `live` and `baseline` from the start of their page */
    struct vkt_mirror_page *pages;
    size_t sealed_count;
    bool is_watched;
} vkt_mirror;

/* False where memory runs out. Release before the mapping ends; a zeroed mirror may be too. */
bool vkt_mirror_init(vkt_mirror *mirror, const vkt_mirror_params *params);
void vkt_mirror_release(vkt_mirror *mirror);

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
void vkt_mirror_scan(vkt_mirror *mirror, size_t begin, size_t end, vkt_grain grain,
                     const vkt_run_sink *sink);

/* Copies the range into the baseline, and reports all of it unless `sink` is NULL. */
void vkt_mirror_take(vkt_mirror *mirror, size_t begin, size_t end, const vkt_run_sink *sink);

/* Whether the range differs from the baseline, which stays as it is. */
bool vkt_mirror_differs(const vkt_mirror *mirror, size_t begin, size_t end);
