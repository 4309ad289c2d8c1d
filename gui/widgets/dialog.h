/* The file dialogs. */
#pragma once

#include <gtk/gtk.h>

/* Called with a local path, unless the user cancels or `owner` is gone. */
typedef void vkt_path_chosen(GtkWidget *owner, const char *path);

void vkt_dialog_open_capture(GtkWidget *owner, const char *title, vkt_path_chosen *chosen);
void vkt_dialog_save(GtkWidget *owner, const char *title, const char *name,
                     vkt_path_chosen *chosen);
