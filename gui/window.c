#include "gui/window.h"

#include "gui/application.h"
#include "gui/comparison.h"
#include "gui/recent.h"
#include "gui/shortcuts.h"
#include "gui/state/loader.h"
#include "gui/state/words.h"
#include "gui/style.h"
#include "gui/widgets/dialog.h"
#include "gui/widgets/rows.h"
#include "gui/workspace.h"

enum {
    PROGRESS_MILLISECONDS = 100,
    LARGEST_WIDTH = 1920, /* of a new window */
    LARGEST_HEIGHT = 1200,
};

struct _VktWindow {
    GtkApplicationWindow parent;
    GtkWidget *subtitle, *recent_button, *pages, *message_page, *heading, *message, *progress;
    GtkWidget *back_button;
    GMenu *recent_menu;
    GtkWidget *capture; /* the workspace or the comparison; or NULL */
    vkt_load *load;
    unsigned progress_timer;
};

G_DEFINE_FINAL_TYPE(VktWindow, vkt_window, GTK_TYPE_APPLICATION_WINDOW)

static void enable(VktWindow *self, const char *action, bool is_enabled)
{
    g_simple_action_set_enabled(
        G_SIMPLE_ACTION(g_action_map_lookup_action(G_ACTION_MAP(self), action)), is_enabled);
}

static void show_page(VktWindow *self, GtkWidget *page)
{
    gtk_stack_set_visible_child(GTK_STACK(self->pages), page);
    enable(self, "compare", page == self->capture);
    enable(self, "reads",
           page == self->capture && VKT_IS_WORKSPACE(page) && vkt_pane_document(page)->trace &&
               vkt_pane_document(page)->info->has_spans);
    enable(self, "cancel", page != self->capture && (self->load || self->capture));
}

static void show_message(VktWindow *self, const char *heading, const char *message)
{
    vkt_label_set(self->heading, heading);
    vkt_label_set(self->message, message);
    gtk_widget_set_visible(self->progress, self->load != NULL);
    gtk_widget_set_visible(self->back_button, !self->load && self->capture);
    show_page(self, self->message_page);
}

/* What was open before the latest attempt to open something, or else the welcome. */
static void show_capture(VktWindow *self)
{
    if (!self->capture) {
        show_message(self, "Open a Vulkan trace",
                     "Drop a trace or a database here, or two to compare them.\n"
                     "To record one, run: vktrail capture -- PROGRAM");
        return;
    }
    show_page(self, self->capture);
    gtk_widget_activate_action(self->capture, "capture.focus", NULL);
}

static void stop_loading(VktWindow *self)
{
    g_clear_handle_id(&self->progress_timer, g_source_remove);
    g_clear_pointer(&self->load, vkt_load_free);
}

static void show_titles(VktWindow *self, const vkt_load *load)
{
    const vkt_db_info *info = load->documents[load->documents[1] ? 1 : 0]->info;
    g_autofree char *first = g_filename_display_basename(load->paths[0]);
    g_autofree char *second = load->paths[1] ? g_filename_display_basename(load->paths[1]) : NULL;
    g_autofree char *title = g_strjoin(" → ", first, second, NULL);
    uint64_t frames = MAX(info->last_frame + 1, info->first_frame) - info->first_frame;
    g_autofree char *program = g_path_get_basename(*info->program ? info->program : "unknown");
    g_autofree char *subtitle =
        g_strjoin(" · ", program, info->device, vkt_words_count(frames, "frame").text,
                  vkt_words_count(info->calls, "call").text, NULL);
    gtk_window_set_title(GTK_WINDOW(self), title);
    vkt_label_set(self->subtitle, subtitle);
    gtk_widget_set_visible(self->subtitle, TRUE);
}

/* Seqs and ids are the same in each analysis of a trace. */
static void keep_place(VktSession *to, const VktSession *from)
{
    vkt_session_select(to,
                       vkt_document_resource(to->document, from->resource ? from->resource->id : 0),
                       from->range);
    vkt_session_move_to_call(to, from->call, from->seq);
    vkt_session_set_span(to, from->span);
    vkt_session_show_page(to, from->page);
    vkt_session_show_page(to, from->list_page);
}

static void on_loaded(vkt_load *load, void *context)
{
    VktWindow *self = context;
    vkt_error error = load->error;
    if (error.status != VKT_OK) {
        const char *heading = load->documents[1] ? "Cannot compare these" : "Cannot open this file";
        stop_loading(self);
        show_message(self, heading, error.message);
        return;
    }
    show_titles(self, load);
    for (int side = 0; side < 2 && load->paths[side]; side++)
        vkt_recent_add(load->paths[side]);
    g_autoptr(VktSession) before =
        load->detailed_frame ? g_object_ref(vkt_pane_session(self->capture)) : NULL;
    if (self->capture)
        gtk_stack_remove(GTK_STACK(self->pages), self->capture);
    self->capture = load->documents[1]
                        ? vkt_comparison_new(vkt_pairing_new(load->documents, &load->diff))
                        : vkt_workspace_new(g_steal_pointer(&load->documents[0]));
    gtk_stack_add_child(GTK_STACK(self->pages), self->capture);
    if (before)
        keep_place(vkt_pane_session(self->capture), before);
    stop_loading(self);
    show_capture(self);
}

static gboolean show_progress(void *context)
{
    VktWindow *self = context;
    double fraction;
    g_autofree char *heading = g_strconcat(vkt_load_progress(self->load, &fraction), "…", NULL);
    heading[0] = g_ascii_toupper(heading[0]);
    vkt_label_set(self->heading, heading);
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->progress), fraction);
    return G_SOURCE_CONTINUE;
}

static void show_loading(VktWindow *self, vkt_load *load)
{
    self->load = load;
    self->progress_timer = g_timeout_add(PROGRESS_MILLISECONDS, show_progress, self);
    g_autofree char *names = g_strjoin("\n", load->paths[0], load->paths[1], NULL);
    show_message(self, NULL, names);
    show_progress(self);
}

void vkt_window_open(VktWindow *self, const char *first, const char *second)
{
    stop_loading(self);
    show_loading(self, vkt_load_start(first, second, on_loaded, self));
}

static void derive_reads(VktWindow *self)
{
    const VktSession *session = vkt_pane_session(self->capture);
    const vkt_document *document = session->document;
    const vkt_frame *frame =
        &document->frames.items[vkt_document_frame_at(document, (double)session->seq)];
    if (frame->has_spans)
        show_loading(self, vkt_load_detail(vkt_trace_summarize(document->trace)->path,
                                           frame->number, on_loaded, self));
}

static void open_one(GtkWidget *window, const char *path)
{
    vkt_window_open(VKT_WINDOW(window), path, NULL);
}

static void open_as_candidate(GtkWidget *window, const char *path)
{
    VktWindow *self = VKT_WINDOW(window);
    vkt_window_open(self, vkt_pane_document(self->capture)->path, path);
}

static void on_action(GSimpleAction *action, GVariant *uri, void *context)
{
    VktWindow *self = context;
    const char *name = g_action_get_name(G_ACTION(action));
    if (uri) {
        g_autofree char *path = g_filename_from_uri(g_variant_get_string(uri, NULL), NULL, NULL);
        if (path)
            vkt_window_open(self, path, NULL);
    } else if (g_str_equal(name, "open")) {
        vkt_dialog_open_capture(context, "Open a Trace or Database", open_one);
    } else if (g_str_equal(name, "compare")) {
        vkt_dialog_open_capture(context, "Compare With", open_as_candidate);
    } else if (g_str_equal(name, "reads")) {
        derive_reads(self);
    } else if (g_str_equal(name, "shortcuts")) {
        vkt_shortcuts_show(context);
    } else {
        stop_loading(self);
        show_capture(self);
    }
}

static gboolean on_drop(VktWindow *self, const GValue *value)
{
    const GSList *files = g_value_get_boxed(value);
    g_autofree char *first = files ? g_file_get_path(files->data) : NULL;
    g_autofree char *second = first && files->next ? g_file_get_path(files->next->data) : NULL;
    if (first)
        vkt_window_open(self, first, second);
    return first != NULL;
}

static void on_recent_changed(VktWindow *self)
{
    vkt_recent_fill_menu(self->recent_menu);
    gtk_widget_set_sensitive(self->recent_button,
                             g_menu_model_get_n_items(G_MENU_MODEL(self->recent_menu)) > 0);
}

static void fit_to_monitor(GtkWindow *window)
{
    g_autoptr(GdkMonitor) monitor =
        g_list_model_get_item(gdk_display_get_monitors(gdk_display_get_default()), 0);
    GdkRectangle area = {0, 0, 1280, 720};
    if (monitor)
        gdk_monitor_get_geometry(monitor, &area);
    gtk_window_set_default_size(window, MIN(area.width, LARGEST_WIDTH),
                                MIN(area.height, LARGEST_HEIGHT));
}

VktWindow *vkt_window_new(GtkApplication *application)
{
    return g_object_new(vkt_window_get_type(), "application", application, NULL);
}

static GtkWidget *focus_in_capture(VktWindow *self)
{
    GtkWidget *focus = gtk_window_get_focus(GTK_WINDOW(self));
    return focus && gtk_widget_is_ancestor(focus, self->capture) ? focus : NULL;
}

/* The capture's keys get here while the focus is in the header bar, or was lost with a widget. */
static gboolean relay_to_capture(GtkWidget *window, GVariant *target, void *action)
{
    VktWindow *self = VKT_WINDOW(window);
    if (gtk_stack_get_visible_child(GTK_STACK(self->pages)) != self->capture)
        return FALSE;
    if (!focus_in_capture(self))
        gtk_widget_activate_action(self->capture, "capture.focus", NULL);
    GtkWidget *focus = focus_in_capture(self);
    return gtk_widget_activate_action_variant(focus ? focus : self->capture, action, target);
}

static void dispose(GObject *object)
{
    stop_loading(VKT_WINDOW(object));
    g_signal_handlers_disconnect_by_data(gtk_recent_manager_get_default(), object);
    G_OBJECT_CLASS(vkt_window_parent_class)->dispose(object);
}

static void vkt_window_class_init(VktWindowClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->dispose = dispose;
    gtk_widget_class_set_template_from_resource(widget_class, VKT_RESOURCE_PATH "window.ui");
    gtk_widget_class_bind_template_child(widget_class, VktWindow, subtitle);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, recent_button);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, recent_menu);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, pages);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, message_page);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, heading);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, message);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, progress);
    gtk_widget_class_bind_template_child(widget_class, VktWindow, back_button);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_WINDOW);
    vkt_shortcuts_relay(widget_class, VKT_KEYS_CAPTURE, relay_to_capture);
    vkt_shortcuts_relay(widget_class, VKT_KEYS_PANES, relay_to_capture);
}

static void vkt_window_init(VktWindow *self)
{
    static const GActionEntry actions[] = {
        {"open", on_action},   {"open-recent", on_action, "s"}, {"compare", on_action},
        {"cancel", on_action}, {"shortcuts", on_action},        {"reads", on_action},
    };
    g_action_map_add_action_entries(G_ACTION_MAP(self), actions, VKT_COUNT(actions), self);
    gtk_widget_init_template(GTK_WIDGET(self));
    vkt_style_follow(GTK_WINDOW(self));
    fit_to_monitor(GTK_WINDOW(self));

    GtkDropTarget *target = gtk_drop_target_new(GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);
    g_signal_connect_swapped(target, "drop", G_CALLBACK(on_drop), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(target));
    g_signal_connect_swapped(gtk_recent_manager_get_default(), "changed",
                             G_CALLBACK(on_recent_changed), self);
    on_recent_changed(self);
    show_capture(self);
}
