/* The base of every widget that shows a session.
 *
 * A pane is told of changes once before the next redraw, however many there were, and not at all
 * while it is hidden: it catches up when it is shown. */
#pragma once

#include "gui/state/session.h"

#include <gtk/gtk.h>

G_DECLARE_DERIVABLE_TYPE(VktPane, vkt_pane, VKT, PANE, GtkWidget)

struct _VktPaneClass {
    GtkWidgetClass parent;
    unsigned interests; /* vkt_change bits */
    /* Called once, when the pane gets its session. May be NULL. */
    void (*start)(VktPane *pane);
    /* The first call has every bit of `interests`. NULL just redraws. */
    void (*update)(VktPane *pane, unsigned changes);
};

/* Gives `session` to each pane in the tree of `root` that has none yet. */
void vkt_pane_attach(GtkWidget *root, VktSession *session);

/* Of any pane. NULL until it is attached. */
VktSession *vkt_pane_session(void *pane);
vkt_document *vkt_pane_document(void *pane);

/* Makes the class's widgets from gui/NAME.ui, which gives their layout manager too. */
void vkt_pane_class_use_template(VktPaneClass *class, const char *name);

/* For a pane that paints from the history: call the first before painting and the second after. It
 * is then painted again until all that it shows has been read. */
void vkt_pane_begin_lanes(void *pane);
void vkt_pane_end_lanes(void *pane);

/* The panes. Each is described in its file, and made by the templates. */
GType vkt_calls_get_type(void);
GType vkt_contents_pane_get_type(void);
GType vkt_details_get_type(void);
GType vkt_frame_strip_get_type(void);
GType vkt_grid_get_type(void);
GType vkt_legend_get_type(void);
GType vkt_memory_map_get_type(void);
