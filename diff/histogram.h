/* How often each count occurs among the frames of a run, and whether two runs differ in it beyond
 * what timing and run length explain. Internal to the diff. */
#pragma once

#include "base/memory.h"

#include <stdint.h>

/* A number of frames, counted twice over. Runs of unequal length mix their phases differently, so
 * a change must show both in whole runs and in the frames that both runs have. */
enum {
    VKT_WINDOW_WHOLE,
    VKT_WINDOW_SHARED,
    VKT_WINDOW_COUNT
};
typedef struct vkt_frame_weight {
    uint64_t frames[VKT_WINDOW_COUNT];
} vkt_frame_weight;

typedef struct vkt_histogram_bin {
    uint64_t value;
    vkt_frame_weight weight;
    uint64_t example; /* the caller's, from the frames that were added last */
} vkt_histogram_bin;

/* Sorted by value. {0} is empty. Release with VKT_ARRAY_FREE. */
typedef VKT_ARRAY(vkt_histogram_bin) vkt_histogram;

void vkt_histogram_add(vkt_histogram *histogram, uint64_t value, vkt_frame_weight weight,
                       uint64_t example);

typedef struct vkt_histogram_rise {
    const vkt_histogram_bin *from, *to;
} vkt_histogram_rise;

/* Whether the frames of `after` usually count more than those of `before`, by over `allowed`. */
bool vkt_histogram_rose(const vkt_histogram *before, const vkt_histogram *after, uint64_t allowed,
                        vkt_histogram_rise *rise);
