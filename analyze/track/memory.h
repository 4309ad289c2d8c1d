/* Allocations, bindings, and how much memory they take over time. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_memory_allocated(vkt_analysis *a, vkt_memory *memory);
void vkt_memory_freed(vkt_analysis *a, vkt_memory *memory);

void vkt_memory_bound(vkt_analysis *a, vkt_bound_range *placement);
void vkt_memory_unbound(vkt_analysis *a, const vkt_bound_range *placement);

/* Stores the figures that changed in the current frame. */
void vkt_memory_end_frame(vkt_analysis *a);
