/* One side of a comparison. */
#pragma once

#include "gui/panes/desk.h"

G_DECLARE_FINAL_TYPE(VktSide, vkt_side, VKT, SIDE, VktDesk)

/* vkt_pane_attach, with a word for its heading. */
void vkt_side_attach(VktSide *self, VktSession *session, const char *role);
