/* A small window from which the files that it is given can be dragged, as from a file manager. */
#include <gtk/gtk.h>

int main(int argc G_GNUC_UNUSED, char **argv)
{
    gtk_init();
    g_autoptr(GString) uris = g_string_new(NULL);
    for (char **path = argv + 1; *path; path++) {
        g_autofree char *uri = g_filename_to_uri(*path, NULL, NULL);
        g_string_append_printf(uris, "%s\r\n", uri);
    }
    g_autoptr(GBytes) bytes = g_bytes_new(uris->str, uris->len);
    g_autoptr(GdkContentProvider) content =
        gdk_content_provider_new_for_bytes("text/uri-list", bytes);
    GtkDragSource *source = gtk_drag_source_new();
    gtk_drag_source_set_content(source, content);

    GtkWidget *window = g_object_new(GTK_TYPE_WINDOW, "title", "drag source", "decorated", FALSE,
                                     "default-width", 100, "default-height", 100, NULL);
    gtk_widget_add_controller(window, GTK_EVENT_CONTROLLER(source));
    gtk_window_present(GTK_WINDOW(window));
    for (;;)
        g_main_context_iteration(NULL, TRUE);
}
