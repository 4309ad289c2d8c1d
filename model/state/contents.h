/* Whether each subresource or byte holds defined contents, and if not, why not. */
#pragma once

#include "model/state/use.h"

/* Sets the contents, as of `stamp`. Tells nothing. */
void vkt_contents_set(const vkt_region *region, vkt_contents contents, uint64_t stamp);

/* A buffer starts unwritten where its memory cannot hold anything yet. */
void vkt_contents_bind(vkt_state *state, const vkt_bound_range *placement);

/* Reports what the use reads that is not defined. */
void vkt_contents_check_read(vkt_state *state, const vkt_resource_use *use);

/* Reports only the contents that another queue family owned, for a release of ownership. */
void vkt_contents_check_release(vkt_state *state, const vkt_region *region);

/* Reports the subresources that an alias overwrote, and that have had no transition since. */
void vkt_contents_check_stale(vkt_state *state, const vkt_resource_use *use);

/* Whether all of the region needs such a transition. */
bool vkt_contents_are_stale(vkt_state *state, const vkt_region *region);

/* Whether any of the region holds something that could be lost. */
bool vkt_contents_any_defined(vkt_state *state, const vkt_region *region);

/* A transition from UNDEFINED. */
void vkt_contents_discard(vkt_state *state, const vkt_region *region, vkt_cause cause);

/* A transition from PREINITIALIZED, which also renews the layout after an alias's write. */
void vkt_contents_renew_layout(vkt_state *state, const vkt_region *region);

/* Another queue family takes the region with no transfer. `stamp` is the last use, or the release.
 */
void vkt_contents_lose(vkt_state *state, const vkt_region *region, uint64_t stamp,
                       bool is_unproven);

typedef enum vkt_staleness {
    VKT_STALE_NO,
    VKT_STALE_MAYBE,
    VKT_STALE_YES,
} vkt_staleness;

/* The contents of a part of a resource. */
typedef struct vkt_contents_state {
    vkt_contents kind;       /* DEFINED stands for UNKNOWN too, and the rest is then 0 */
    uint64_t stamp;          /* of what made them undefined */
    vkt_staleness staleness; /* whether an image needs a transition from UNDEFINED before any use */
    bool is_unproven;
} vkt_contents_state;

/* Decodes a value of vkt_resource_state.contents. */
vkt_contents_state vkt_contents_decode(uint64_t value);

/* Replaces the contents of the region. Tells nothing. */
void vkt_contents_assume(const vkt_region *region, vkt_contents_state contents);

/* Whether such contents can have been written in a way that leaves nothing in the trace. */
bool vkt_contents_may_be_written_unseen(const vkt_resource_state *resource, vkt_contents contents);

/* An operation through `writer` that is no plain write spoils what the region has that is defined.
 */
void vkt_contents_spoil(vkt_state *state, const vkt_region *region,
                        const vkt_resource_state *writer, bool is_unproven);

/* The host wrote the region. A trace shows only bytes that changed, so it may have written the rest
 * of the resource too. */
void vkt_contents_host_write(vkt_state *state, const vkt_region *region, uint64_t stamp);

/* As vkt_layouts_copy. */
void vkt_contents_copy(vkt_state *state, const vkt_region *from, const vkt_region *to);
