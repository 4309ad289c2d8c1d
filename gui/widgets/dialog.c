#include "gui/widgets/dialog.h"

#define DIALOG_KEY "vkt-dialog"
#define CALLBACK_KEY "vkt-chosen"

static void on_response(GtkFileChooser *dialog, int response, GtkWidget *owner)
{
    vkt_path_chosen *chosen = (vkt_path_chosen *)g_object_get_data(G_OBJECT(dialog), CALLBACK_KEY);
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(dialog) : NULL;
    g_autofree char *path = file ? g_file_get_path(file) : NULL;
    if (path)
        chosen(owner, path);
}

/* The owner keeps its latest dialog. */
static GtkFileChooser *new_dialog(GtkWidget *owner, const char *title, GtkFileChooserAction action,
                                  vkt_path_chosen *chosen)
{
    GtkFileChooserNative *dialog = gtk_file_chooser_native_new(
        title, GTK_WINDOW(gtk_widget_get_root(owner)), action, NULL, NULL);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(dialog), TRUE);
    g_object_set_data(G_OBJECT(dialog), CALLBACK_KEY, (void *)chosen);
    g_object_set_data_full(G_OBJECT(owner), DIALOG_KEY, dialog, g_object_unref);
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_response), owner, 0);
    return GTK_FILE_CHOOSER(dialog);
}

void vkt_dialog_open_capture(GtkWidget *owner, const char *title, vkt_path_chosen *chosen)
{
    GtkFileChooser *dialog = new_dialog(owner, title, GTK_FILE_CHOOSER_ACTION_OPEN, chosen);
    g_autoptr(GtkFileFilter) captures = gtk_file_filter_new();
    gtk_file_filter_set_name(captures, "Traces and databases");
    gtk_file_filter_add_suffix(captures, "vkt");
    gtk_file_filter_add_suffix(captures, "db");
    gtk_file_chooser_add_filter(dialog, captures);
    g_autoptr(GtkFileFilter) all = gtk_file_filter_new();
    gtk_file_filter_set_name(all, "All files");
    gtk_file_filter_add_pattern(all, "*");
    gtk_file_chooser_add_filter(dialog, all);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(dialog));
}

void vkt_dialog_save(GtkWidget *owner, const char *title, const char *name, vkt_path_chosen *chosen)
{
    GtkFileChooser *dialog = new_dialog(owner, title, GTK_FILE_CHOOSER_ACTION_SAVE, chosen);
    gtk_file_chooser_set_current_name(dialog, name);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(dialog));
}
