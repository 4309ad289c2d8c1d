/* Between parts of resources and bytes of allocations, as "Memory Aliasing" relates them. Results
 * live in vkt_state.scratch. */
#pragma once

#include "model/state/region.h"

typedef struct vkt_extents {
    vkt_extent *items;
    size_t count, capacity;
} vkt_extents;

/* The bytes behind a region. Any subresource of a non-linear image overlaps all of its binding. */
vkt_extents vkt_extents_of_region(vkt_state *state, const vkt_region *region);

/* What every resource has in bytes [begin, end) of an allocation, by the offset of its binding. */
vkt_extents vkt_extents_in_memory(vkt_state *state, const vkt_allocation_state *allocation,
                                  uint64_t begin, uint64_t end);

/* The same for the bytes that the host wrote. */
vkt_extents vkt_extents_of_host_write(vkt_state *state, const vkt_args_vktHostWrite *write);
