/* The pointer, the focus and the accessible name of a widget that paints itself. */
#pragma once

#include <gtk/gtk.h>

/* Each handler may be NULL, and gets the widget as its first argument. */
typedef struct vkt_input {
    const char *name;  /* for screen readers */
    GCallback motion;  /* (x, y) */
    GCallback leave;   /* () */
    GCallback scroll;  /* (dx, dy, GtkEventController *), returns whether it was handled */
    GCallback press;   /* (x, y); the widget has taken the focus */
    GCallback drag;    /* (dx, dy), from the press */
    GCallback release; /* (dx, dy) */
    GCallback click;   /* (int presses, x, y), on a release with no drag before it */
    /* The tooltip's text, to release with g_free, or NULL. Its first line is shown in bold. */
    char *(*explain)(GtkWidget *widget, double x, double y);
} vkt_input;

void vkt_input_attach(GtkWidget *widget, const vkt_input *input);

/* Whether the pointer has gone far enough from a press for it to be no click. */
gboolean vkt_input_is_drag(double dx, double dy);

/* What a screen reader says that the widget shows now. */
void vkt_input_describe(GtkWidget *widget, const char *description);
