/* The large pane in the middle, with a page each for layouts, memory and contents. */
#pragma once

#include "gui/panes/pane.h"

G_DECLARE_FINAL_TYPE(VktStage, vkt_stage, VKT, STAGE, VktPane)

/* Gives the keyboard to the page in view. */
void vkt_stage_focus(VktStage *self);
