/* Allocations, bindings, and how much memory they take over time. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_memory_allocated(vkt_analysis *a, vkt_memory *memory);
void vkt_memory_freed(vkt_analysis *a, vkt_memory *memory);

void vkt_memory_bound(vkt_analysis *a, vkt_tracked *resource, const vkt_binding *binding);
void vkt_memory_unbound(vkt_analysis *a, vkt_tracked *resource, const vkt_binding *binding);

/* The host may write the allocation from now on. */
void vkt_memory_mapped(vkt_analysis *a, uint64_t memory);

/* Stores the figures that changed in the current frame. */
void vkt_memory_end_frame(vkt_analysis *a);
