/* Which resources alias each other ("Memory Aliasing", "Buffer-Image Granularity"). */
#pragma once

#include "analyze/track/analysis.h"

/* Records the pairs that a placement forms. Call each while it is not in its allocation's tree. */
void vkt_alias_pairs_add(vkt_analysis *a, vkt_bound_range *placement);
void vkt_alias_pairs_remove(vkt_bound_range *placement);

/* Whether two images, or planes, read their memory alike because of VK_IMAGE_CREATE_ALIAS_BIT. */
bool vkt_placements_are_twins(const vkt_bound_range *one, const vkt_bound_range *other);
