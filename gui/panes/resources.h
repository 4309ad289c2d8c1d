/* The list of images, buffers and allocations. Its filter and order are the timeline's too. */
#pragma once

#include "gui/panes/pane.h"

G_DECLARE_FINAL_TYPE(VktResources, vkt_resources, VKT, RESOURCES, VktPane)

void vkt_resources_focus_search(VktResources *self);
