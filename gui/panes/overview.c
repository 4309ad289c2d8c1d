#include "gui/panes/overview.h"

#include "gui/state/words.h"

#include <inttypes.h>

struct _VktOverview {
    VktPane parent;
    GtkWidget *frame, *call, *frame_count;
};

G_DEFINE_FINAL_TYPE(VktOverview, vkt_overview, vkt_pane_get_type())

void vkt_overview_focus(VktOverview *self, bool call)
{
    gtk_widget_grab_focus(call ? self->call : self->frame);
}

static void show_number(GtkWidget *entry, uint64_t number)
{
    g_autofree char *text = g_strdup_printf("%" PRIu64, number);
    gtk_editable_set_text(GTK_EDITABLE(entry), text);
    gtk_widget_remove_css_class(entry, "error");
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktOverview *self = VKT_OVERVIEW(pane);
    const VktSession *session = vkt_pane_session(self);
    size_t frame = vkt_document_frame_at(session->document, (double)session->seq);
    show_number(self->frame, session->document->frames.items[frame].number);
    show_number(self->call, session->call);
}

/* Takes numbers as the viewer shows them, with commas. */
static void on_activate(VktOverview *self, GtkWidget *entry)
{
    VktSession *session = vkt_pane_session(self);
    g_autoptr(GString) digits = g_string_new(gtk_editable_get_text(GTK_EDITABLE(entry)));
    g_string_replace(digits, ",", "", 0);
    g_string_replace(digits, " ", "", 0);
    guint64 number;
    if (!g_ascii_string_to_unsigned(digits->str, 10, 0, G_MAXINT64, &number, NULL)) {
        gtk_widget_add_css_class(entry, "error");
        return;
    }
    if (entry == self->call)
        vkt_session_move_to_call(session, number, 0);
    else
        vkt_session_move_to_frame(session, vkt_document_frame_numbered(session->document, number));
    gtk_widget_activate_action(entry, "capture.focus", NULL);
}

static void start(VktPane *pane)
{
    g_autofree char *text =
        g_strconcat("of ", vkt_words_number(vkt_pane_document(pane)->info->last_frame).text, NULL);
    gtk_label_set_text(GTK_LABEL(VKT_OVERVIEW(pane)->frame_count), text);
}

static void vkt_overview_class_init(VktOverviewClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    pane_class->interests = VKT_CHANGED_CURSOR;
    pane_class->start = start;
    pane_class->update = update;
    g_type_ensure(vkt_frame_strip_get_type());
    vkt_pane_class_use_template(pane_class, "panes/overview");
    gtk_widget_class_bind_template_child(widget_class, VktOverview, frame);
    gtk_widget_class_bind_template_child(widget_class, VktOverview, call);
    gtk_widget_class_bind_template_child(widget_class, VktOverview, frame_count);
    gtk_widget_class_bind_template_callback(widget_class, on_activate);
}

static void vkt_overview_init(VktOverview *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
