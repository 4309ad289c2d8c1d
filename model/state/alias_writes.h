/* What a write through one resource does to its aliases ("Memory Aliasing"). */
#pragma once

#include "model/state/extents.h"

typedef enum vkt_clobber {
    VKT_CLOBBER_WRITE,      /* is told as VKT_CHANGE_ALIAS_WRITE */
    VKT_CLOBBER_TRANSITION, /* initializes the memory for its own image */
    VKT_CLOBBER_MAYBE,      /* a write that is not proved, or a transition that keeps contents */
} vkt_clobber;

void vkt_alias_write(vkt_state *state, const vkt_region *region, vkt_clobber how, vkt_cause cause);

/* The same for exactly these bytes. */
void vkt_alias_write_extent(vkt_state *state, const vkt_extent *written, vkt_clobber how,
                            vkt_cause cause);

/* Gives the region's layouts and contents to its resource's consistent aliases. */
void vkt_alias_share(vkt_state *state, const vkt_region *region);

/* The same for one alias, and for the part of the region that `from` holds. */
void vkt_alias_copy_state(vkt_state *state, const vkt_region *region, const vkt_bound_range *from,
                          const vkt_bound_range *to);
