/* A map from ranges of 64-bit positions (bytes, or subresource indices) to 64-bit values.
 *
 * Every position has the value 0 until it is set, and {0} is such a map. Neighbours with equal
 * values are merged, so the cost follows the number of distinct runs. One thread at a time. */
#pragma once

#include "base/memory.h"

#include <stdint.h>

typedef struct vkt_interval {
    uint64_t begin, end; /* `end` is not included */
    uint64_t value;
} vkt_interval;

/* The nonzero runs, in order. Release with VKT_ARRAY_FREE. */
typedef VKT_ARRAY(vkt_interval) vkt_intervals;

/* An empty range changes nothing. vkt_intervals_set ends the process when memory runs out. */
bool vkt_intervals_try_set(vkt_intervals *map, uint64_t begin, uint64_t end, uint64_t value);
void vkt_intervals_set(vkt_intervals *map, uint64_t begin, uint64_t end, uint64_t value);

/* The run of one value, 0 included, that starts at `begin`, cut off at `end`. */
vkt_interval vkt_intervals_run(const vkt_intervals *map, uint64_t begin, uint64_t end);

static inline uint64_t vkt_intervals_get(const vkt_intervals *map, uint64_t at)
{
    return vkt_intervals_run(map, at, at + 1).value;
}

/* Whether any position of the range has a nonzero value. */
bool vkt_intervals_any(const vkt_intervals *map, uint64_t begin, uint64_t end);

/* Declares `run` as each run of [from, to) in turn, zero runs too. The body may change the map. */
#define VKT_EACH_RUN(run, map, from, to)                                                           \
    for (vkt_interval run = vkt_intervals_run(map, from, to); run.begin < run.end;                 \
         run = vkt_intervals_run(map, run.end, to))

/* offset + size, or UINT64_MAX where that does not fit, as with VK_WHOLE_SIZE. */
static inline uint64_t vkt_end_of(uint64_t offset, uint64_t size)
{
    return size > UINT64_MAX - offset ? UINT64_MAX : offset + size;
}
