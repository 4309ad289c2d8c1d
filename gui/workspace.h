/* All panes of one capture. */
#pragma once

#include "gui/panes/desk.h"

G_DECLARE_FINAL_TYPE(VktWorkspace, vkt_workspace, VKT, WORKSPACE, VktDesk)

/* Takes over `document`. */
GtkWidget *vkt_workspace_new(vkt_document *document);
