/* The layout timeline: a lane for each listed image, which expands to its subresources. */
#pragma once

#include "gui/panes/time_view.h"

G_DECLARE_FINAL_TYPE(VktTimeline, vkt_timeline, VKT, TIMELINE, VktTimeView)

/* For a vertical scroll bar. The timeline owns it. */
GtkAdjustment *vkt_timeline_adjustment(VktTimeline *self);
