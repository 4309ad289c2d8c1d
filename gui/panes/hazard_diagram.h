/* A hazard as a picture: its two accesses from top to bottom, the broken line between them, and on
 * that line the dependency that came closest. */
#pragma once

#include "gui/state/document.h"

#include <gtk/gtk.h>

/* NULL where the finding is no hazard. */
GtkWidget *vkt_hazard_diagram_new(vkt_document *document, uint64_t finding);
