/* The top-level window: opening files, and what it shows until they are open. */
#pragma once

#include <gtk/gtk.h>

G_DECLARE_FINAL_TYPE(VktWindow, vkt_window, VKT, WINDOW, GtkApplicationWindow)

VktWindow *vkt_window_new(GtkApplication *application);

/* Opens a trace or a database in the background, and compares it with `second` unless that is
 * NULL. A failure is shown in the window. */
void vkt_window_open(VktWindow *self, const char *first, const char *second);
