/* A set of byte ranges that may overlap, searched by overlap. {0} is empty; release with
 * VKT_ARRAY_FREE. */
#pragma once

#include "base/memory.h"

#include <stdint.h>

typedef struct vkt_range {
    uint64_t begin, end;
    uint64_t reach; /* the greatest `end` up to and including this one */
    uint32_t value;
} vkt_range;

/* Sorted by `begin`. */
typedef VKT_ARRAY(vkt_range) vkt_ranges;

void vkt_ranges_add(vkt_ranges *ranges, uint64_t begin, uint64_t end, uint32_t value);
void vkt_ranges_remove(vkt_ranges *ranges, uint64_t begin, uint32_t value);

/* The first range after `after`, or of all where that is NULL, that overlaps [begin, end). */
const vkt_range *vkt_ranges_next(const vkt_ranges *ranges, const vkt_range *after, uint64_t begin,
                                 uint64_t end);

/* The body must not change the set. */
#define VKT_EACH_OVERLAP(range, ranges, from, to)                                                  \
    for (const vkt_range *range = vkt_ranges_next(ranges, NULL, from, to); range;                  \
         range = vkt_ranges_next(ranges, range, from, to))
