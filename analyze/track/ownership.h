/* Which queue family owns each subresource or byte ("Resource Sharing Mode", "Queue Family
 * Ownership Transfer"). Everything here happens on the current queue. */
#pragma once

#include "analyze/track/use.h"

/* Takes what the family does not own yet. Where `needs_contents`, what another had is lost. */
void vkt_ownership_take(vkt_analysis *a, const vkt_region *region, bool needs_contents);

/* The same for a use, as far as it certainly reaches. */
void vkt_ownership_use(vkt_analysis *a, const vkt_resource_use *use);

/* Gives up the range of `release`, whose seq is ignored. */
void vkt_ownership_release(vkt_analysis *a, vkt_tracked *resource, const vkt_release *release);

/* Takes the range of `acquire`. Reports it and returns false where no release matches it. */
bool vkt_ownership_acquire(vkt_analysis *a, vkt_tracked *resource, const vkt_release *acquire);

/* For a trimmed trace. These two emit nothing. */
void vkt_ownership_assume_owner(const vkt_region *region, uint32_t family, uint64_t seq);
void vkt_ownership_assume_release(vkt_tracked *resource, const vkt_release *release);

static inline bool vkt_family_is_external(uint32_t family)
{
    return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT;
}
