/* Two captures side by side, above the list of their differences. */
#pragma once

#include "gui/panes/pane.h"
#include "gui/state/pairing.h"

G_DECLARE_FINAL_TYPE(VktComparison, vkt_comparison, VKT, COMPARISON, VktPane)

/* Takes over `pairing`. As a pane, its session is the candidate's. */
GtkWidget *vkt_comparison_new(vkt_pairing *pairing);
