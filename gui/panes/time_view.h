/* The base of the panes that have time across them. It paints the ruler and the cursor, and handles
 * zooming, panning and clicks on the ruler. */
#pragma once

#include "gui/panes/pane.h"
#include "gui/state/lanes.h"
#include "gui/widgets/canvas.h"

/* How time maps to the widget now. */
typedef struct vkt_axis {
    vkt_time_span span;
    vkt_box plot; /* below the ruler, between the margins */
} vkt_axis;

double vkt_axis_x(const vkt_axis *axis, double seq);
double vkt_axis_seq(const vkt_axis *axis, double x);

/* The seq of the event in view that is nearest to `x`. */
uint64_t vkt_axis_event(const vkt_axis *axis, double x);

/* The part of the time from `first` up to `end` that is in view, with a grain of a few pixels. */
vkt_lane_view vkt_axis_view(const vkt_axis *axis, uint64_t first, uint64_t end);

/* The box of that time in the row at `y`. */
vkt_box vkt_axis_box(const vkt_axis *axis, uint64_t first, uint64_t end, double y, double height);

G_DECLARE_DERIVABLE_TYPE(VktTimeView, vkt_time_view, VKT, TIME_VIEW, VktPane)

/* Each function gets only what happens below the ruler. */
struct _VktTimeViewClass {
    VktPaneClass parent;
    const char *name;                 /* for screen readers */
    double left_margin, right_margin; /* shares of the width */
    void (*paint)(VktTimeView *view, vkt_canvas *canvas, const vkt_axis *axis);
    char *(*explain)(VktTimeView *view, const vkt_axis *axis, double x, double y);
    void (*click)(VktTimeView *view, const vkt_axis *axis, int presses, double x, double y);
    void (*drag_by)(VktTimeView *view, const vkt_axis *axis, double dy);
    /* The wheel, over a margin or with Shift. */
    void (*wheel)(VktTimeView *view, const vkt_axis *axis, double steps, double y);
};

vkt_axis vkt_time_view_axis(void *view);
