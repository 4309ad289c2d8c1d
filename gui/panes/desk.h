/* The base of what shows one capture: the whole workspace, or one side of a comparison. It has the
 * "capture." actions, which keys and links use to get around. */
#pragma once

#include "gui/panes/pane.h"

G_DECLARE_DERIVABLE_TYPE(VktDesk, vkt_desk, VKT, DESK, VktPane)

struct _VktDeskClass {
    VktPaneClass parent;
};

/* Like vkt_pane_class_use_template. The template has a VktOverview with the id "overview", and a
 * VktStage with the id "stage". */
void vkt_desk_class_use_template(VktDeskClass *class, const char *name);
