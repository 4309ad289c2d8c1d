/* The layout of each image subresource ("Image Layouts", "Image Layout Matching Rules"). */
#pragma once

#include "model/state/region.h"

/* The layout of a part of an image. */
typedef struct vkt_layout_state {
    uint32_t layout;
    uint64_t stamp;
    bool is_unused;  /* nothing has used it since a transition brought it there */
    bool is_unknown; /* `layout` is only the last one known; what the program claims is believed */
} vkt_layout_state;

/* Decodes a value of vkt_resource_state.layouts. */
vkt_layout_state vkt_layouts_decode(const vkt_state *state, uint64_t value);

/* The layout of the region's first subresource. */
vkt_layout_state vkt_layouts_get(vkt_state *state, const vkt_region *region);

/* Sets the layout with no transition. Tells nothing. */
void vkt_layouts_set(vkt_state *state, const vkt_region *region, vkt_layout_state layout);

/* The layout may have changed where the trace cannot see. */
void vkt_layouts_forget(vkt_state *state, const vkt_region *region);

/* What a command says the layout is. */
typedef struct vkt_layout_claim {
    VkImageLayout layout;
    vkt_cause cause;
    const vkt_barrier *barrier; /* or NULL */
    bool is_unproven;
} vkt_layout_claim;

/* Reports the subresources that are in another layout. */
void vkt_layouts_check(vkt_state *state, const vkt_region *region, const vkt_layout_claim *claim);

/* The current layout has served a purpose, so entering it was not redundant. */
void vkt_layouts_mark_used(vkt_state *state, const vkt_region *region);

/* Tells of the subresources that change. `claimed` stands in for a layout that is unknown. */
void vkt_layouts_transition(vkt_state *state, const vkt_region *region, VkImageLayout claimed,
                            VkImageLayout layout, vkt_cause cause);

/* The layout of the region's first subresource, or VKT_LAYOUT_UNKNOWN, and its stamp. */
uint32_t vkt_layouts_first(vkt_state *state, const vkt_region *region, uint64_t *stamp);

/* Whether a linear image in this layout is host-accessible. One that is unknown may be. */
bool vkt_layout_is_host_accessible(uint32_t layout);

/* Gives `to` the layouts of `from`. The two differ at most in their resource and their aspect. */
void vkt_layouts_copy(vkt_state *state, const vkt_region *from, const vkt_region *to);
