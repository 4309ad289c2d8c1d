/* Whether each subresource or byte holds defined contents, and if not, why not. */
#pragma once

#include "analyze/track/use.h"

/* Sets the contents, as of the event `seq`. Emits nothing. */
void vkt_contents_set(const vkt_region *region, vkt_contents contents, uint64_t seq);

/* Reports what the use reads that is not defined. */
void vkt_contents_check_read(vkt_analysis *a, const vkt_resource_use *use);

/* Reports only the contents that another queue family owned, for a release of ownership. */
void vkt_contents_check_release(vkt_analysis *a, const vkt_region *region);

/* Reports the subresources that an alias overwrote, and that have had no transition since. */
void vkt_contents_check_stale(vkt_analysis *a, const vkt_resource_use *use);

/* Whether all of the region needs such a transition. */
bool vkt_contents_are_stale(vkt_analysis *a, const vkt_region *region);

/* Whether any of the region holds something that could be lost. */
bool vkt_contents_any_defined(vkt_analysis *a, const vkt_region *region);

/* A transition from UNDEFINED. */
void vkt_contents_discard(vkt_analysis *a, const vkt_region *region, vkt_cause cause);

/* A transition from PREINITIALIZED, which also renews the layout after an alias's write. */
void vkt_contents_renew_layout(vkt_analysis *a, const vkt_region *region);

/* Another queue family takes the region with no transfer. `seq` is the last use, or the release. */
void vkt_contents_lose(vkt_analysis *a, const vkt_region *region, uint64_t seq, bool is_unproven);

typedef enum vkt_staleness {
    VKT_STALE_NO,
    VKT_STALE_MAYBE,
    VKT_STALE_YES,
} vkt_staleness;

/* The write of the event `seq`, through an alias, makes all of the region undefined. */
void vkt_contents_overwrite(const vkt_region *region, uint64_t seq, vkt_staleness staleness);

/* An operation through `writer` that is no plain write spoils what the region has that is defined.
 */
void vkt_contents_spoil(vkt_analysis *a, const vkt_region *region, const vkt_tracked *writer,
                        bool is_unproven);

/* The host wrote the region. A trace shows only bytes that changed, so it may have written the rest
 * of the resource too. */
void vkt_contents_host_write(vkt_analysis *a, const vkt_region *region, uint64_t seq);

/* As vkt_layouts_copy. */
void vkt_contents_copy(vkt_analysis *a, const vkt_region *from, const vkt_region *to);
