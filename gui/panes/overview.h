/* The bar above the panes: where the cursor is, and the strip of all frames. */
#pragma once

#include "gui/panes/pane.h"

G_DECLARE_FINAL_TYPE(VktOverview, vkt_overview, VKT, OVERVIEW, VktPane)

/* Puts the focus into the entry for a call's number, or else a frame's. */
void vkt_overview_focus(VktOverview *self, bool call);
