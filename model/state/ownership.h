/* Which queue family owns each subresource or byte ("Resource Sharing Mode", "Queue Family
 * Ownership Transfer"). Everything here happens on the current queue. */
#pragma once

#include "model/state/use.h"

/* Takes what the family does not own yet. Where `needs_contents`, what another had is lost. */
void vkt_ownership_take(vkt_state *state, const vkt_region *region, bool needs_contents);

/* The same for a use, as far as it certainly reaches. */
void vkt_ownership_use(vkt_state *state, const vkt_resource_use *use);

/* Gives up the range of `release`, whose serial and stamp are ignored. */
void vkt_ownership_release(vkt_state *state, vkt_resource_state *resource,
                           const vkt_ownership_transfer *release);

/* Takes the range of `acquire`. Reports it and returns false where no release matches it. */
bool vkt_ownership_acquire(vkt_state *state, vkt_resource_state *resource,
                           const vkt_ownership_transfer *acquire);

/* For a trimmed trace. These two tell nothing. The release then waits in `part` of its range. */
void vkt_ownership_assume_owner(const vkt_region *region, uint32_t family, uint64_t stamp);
void vkt_ownership_assume_release(vkt_state *state, const vkt_region *part,
                                  const vkt_ownership_transfer *release);

/* These two decode a value of vkt_resource_state.owners: the family that has it or has released it,
 * or VK_QUEUE_FAMILY_IGNORED; and the release that waits for its acquire, or NULL. */
uint32_t vkt_ownership_family_of(const vkt_resource_state *resource, uint64_t value);
const vkt_ownership_transfer *vkt_ownership_release_of(const vkt_resource_state *resource,
                                                       uint64_t value);

/* Leaves in vkt_resource_state.releases only those that some part still waits on, oldest first. */
void vkt_ownership_sweep_releases(vkt_resource_state *resource);

static inline bool vkt_family_is_external(uint32_t family)
{
    return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT;
}
