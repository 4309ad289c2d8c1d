/* Between parts of resources and bytes of allocations, as "Memory Aliasing" relates them. Results
 * live in vkt_analysis.scratch. */
#pragma once

#include "analyze/track/region.h"

typedef struct vkt_extent {
    vkt_bound_range *placement;
    uint64_t begin, end; /* bytes of the placement's allocation; not empty */
    vkt_region region;   /* the part of the resource that they hold */
    bool is_host_accessible;
    bool is_whole; /* the bytes are all that the region has in this placement */
    bool is_guess; /* the region may be larger than what the bytes hold */
} vkt_extent;

typedef struct vkt_extents {
    vkt_extent *items;
    size_t count, capacity;
} vkt_extents;

/* The bytes behind a region. Any subresource of a non-linear image overlaps all of its binding. */
vkt_extents vkt_extents_of_region(vkt_analysis *a, const vkt_region *region);

/* What every resource has in bytes [begin, end) of an allocation, by the offset of its binding. */
vkt_extents vkt_extents_in_memory(vkt_analysis *a, const vkt_allocation *allocation, uint64_t begin,
                                  uint64_t end);
