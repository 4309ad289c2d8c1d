/* Whether uses of the same memory through two aliases have a memory dependency between them
 * ("Memory Aliasing", "Execution and Memory Dependencies"). Only aliased resources are followed. */
#pragma once

#include "analyze/track/analysis.h"
#include "model/state/extents.h"
#include "model/state/use.h"

/* Checks a use, which is the event `seq`, against the earlier ones, and remembers it. */
void vkt_hazards_use(vkt_analysis *a, const vkt_resource_use *use, uint64_t seq);

/* Checks a layout transition, after all barriers of its command were applied. */
void vkt_hazards_transition(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier);

/* Checks a write to mapped memory. */
void vkt_hazards_host_write(vkt_analysis *a, const vkt_extent *extent);

/* Orders the earlier uses on this queue. `region` is NULL for a global barrier. */
void vkt_hazards_barrier(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier);

/* Forgets the uses that the host has seen complete, and those in `gone`, which may be NULL. */
void vkt_hazards_forget(vkt_analysis *a, const vkt_bound_range *gone);
