/* The rows of alias_pairs ("Memory Aliasing", "Buffer-Image Granularity"). */
#pragma once

#include "analyze/track/analysis.h"

/* Records the pairs that a placement forms. Call it while that is not in its allocation's tree. */
void vkt_alias_pairs_add(vkt_analysis *a, const vkt_bound_range *placement);

/* Likewise, once it has left the tree. */
void vkt_alias_pairs_remove(vkt_analysis *a, const vkt_bound_range *placement);
