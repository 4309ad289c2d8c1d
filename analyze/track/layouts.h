/* The layout of each image subresource ("Image Layouts", "Image Layout Matching Rules"). */
#pragma once

#include "analyze/track/region.h"

/* Sets the layout with no transition, as of the event `seq`. VKT_EVENT_NONE makes it unknown, and
 * whatever the program then says of it is believed. */
void vkt_layouts_assume(vkt_analysis *a, const vkt_region *region, uint32_t layout, uint64_t seq);

/* What a command says the layout is. */
typedef struct vkt_layout_claim {
    VkImageLayout layout;
    vkt_cause cause;
    const char *vuid;
    bool is_unproven;
} vkt_layout_claim;

/* Reports the subresources that are in another layout. */
void vkt_layouts_check(vkt_analysis *a, const vkt_region *region, const vkt_layout_claim *claim);

/* The current layout has served a purpose, so entering it was not redundant. */
void vkt_layouts_mark_used(vkt_analysis *a, const vkt_region *region);

/* Records the subresources that change. `claimed` stands in for a layout that is unknown. */
void vkt_layouts_transition(vkt_analysis *a, const vkt_region *region, VkImageLayout claimed,
                            VkImageLayout layout, vkt_cause cause);

/* The layout of the region's first subresource, or VKT_EVENT_NONE, and the event that set it. */
uint32_t vkt_layouts_first(vkt_analysis *a, const vkt_region *region, uint64_t *seq);

/* Whether a linear image in this layout is host-accessible. One that is unknown may be. */
bool vkt_layout_is_host_accessible(uint32_t layout);

/* Gives `to` the layouts of `from`. The two differ at most in their resource and their aspect. */
void vkt_layouts_copy(vkt_analysis *a, const vkt_region *from, const vkt_region *to);
