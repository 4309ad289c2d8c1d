/* How one lane of the layout timeline looks, and what it has to say about a point. */
#pragma once

#include "gui/panes/time_view.h"

typedef struct vkt_lane_row {
    const vkt_listed_resource *resource;
    vkt_resource_range range;
    uint8_t depth;
    bool is_expanded;
} vkt_lane_row;

/* The name of a layout on its hue, or an abbreviation, or nothing: whatever fits. `style` is added
 * to the text's own. */
void vkt_paint_layout_name(const vkt_canvas *canvas, vkt_document *document, vkt_box box,
                           uint32_t layout, unsigned style);

/* Lanes have a strip for their owner where the program uses several queue families. */
double vkt_lane_height(bool shows_owner);

void vkt_lane_paint(const vkt_canvas *canvas, const vkt_axis *axis, const VktSession *session,
                    const vkt_lane_row *row, double y, bool shows_owner);

/* The event that a click at `x` means: a finding or another event close by, or else the transition
 * that set the layout there. 0 where there is none. */
uint64_t vkt_lane_pick(vkt_document *document, const vkt_axis *axis, const vkt_lane_row *row,
                       double x);

/* The row's state after the event `seq`, on a few lines. Release it with g_free. */
char *vkt_lane_describe(vkt_document *document, const vkt_lane_row *row, uint64_t seq);

/* A tooltip, to release with g_free; or NULL. */
char *vkt_lane_explain(vkt_document *document, const vkt_axis *axis, const vkt_lane_row *row,
                       double x);
