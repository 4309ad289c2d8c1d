#include "gui/workspace.h"

#include "gui/panes/findings.h"
#include "gui/panes/resources.h"
#include "gui/widgets/rows.h"

struct _VktWorkspace {
    VktDesk parent;
    GtkWidget *banner, *resources, *lists, *list_bar, *findings;
    GtkWidget *details_split, *list_split, *resources_split;
};

G_DEFINE_FINAL_TYPE(VktWorkspace, vkt_workspace, vkt_desk_get_type())

GtkWidget *vkt_workspace_new(vkt_document *document)
{
    g_autoptr(VktSession) session = vkt_session_new(document);
    GtkWidget *self = g_object_new(vkt_workspace_get_type(), NULL);
    vkt_pane_attach(self, session);
    return self;
}

static const char *find_caveat(const VktSession *session)
{
    const vkt_document *document = session->document;
    if (document->error.status != VKT_OK)
        return document->error.message;
    if (!document->info->complete)
        return "The trace is incomplete: it is shown up to its last whole record.";
    if (!document->frames.items[vkt_document_frame_at(document, (double)session->seq)].has_spans)
        return NULL;
    return document->trace ? "Reads of resources that do not change are shown as spans. Ctrl+R "
                             "analyzes the trace again, with every read of this frame."
                           : "Reads of resources that do not change are shown as spans. The trace, "
                             "which has each of them, was not found.";
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktWorkspace *self = VKT_WORKSPACE(pane);
    const VktSession *session = vkt_pane_session(self);
    gtk_stack_set_visible_child_name(GTK_STACK(self->lists), session->list_page);
    gtk_widget_set_child_visible(vkt_findings_filters(VKT_FINDINGS(self->findings)),
                                 g_str_equal(session->list_page, "findings"));
    const char *caveat = find_caveat(session);
    vkt_label_set(self->banner, caveat);
    gtk_widget_set_visible(self->banner, caveat != NULL);
}

static void on_list_page(VktWorkspace *self)
{
    const char *page = gtk_stack_get_visible_child_name(GTK_STACK(self->lists));
    if (page)
        vkt_session_show_page(vkt_pane_session(self), page);
}

static void on_action(GtkWidget *widget, const char *action G_GNUC_UNUSED, GVariant *step)
{
    VktWorkspace *self = VKT_WORKSPACE(widget);
    if (step) {
        vkt_session_show_page(vkt_pane_session(self), "findings");
        vkt_findings_step(VKT_FINDINGS(self->findings), g_variant_get_int32(step));
    } else {
        vkt_resources_focus_search(VKT_RESOURCES(self->resources));
    }
}

static void start(VktPane *pane)
{
    VktWorkspace *self = VKT_WORKSPACE(pane);
    const uint32_t *counts = vkt_pane_document(self)->findings;
    uint32_t count = counts[VKT_SEVERITY_ERROR] + counts[VKT_SEVERITY_WARNING];
    g_autofree char *title = g_strdup_printf("Findings (%" G_GUINT32_FORMAT ")", count);
    if (count)
        gtk_stack_page_set_title(gtk_stack_get_page(GTK_STACK(self->lists), self->findings), title);
    g_signal_connect_object(self->lists, "notify::visible-child-name", G_CALLBACK(on_list_page),
                            self, G_CONNECT_SWAPPED);
}

/* The side panes get their share of a large window; GTK would give them only what they need. */
static void root(GtkWidget *widget)
{
    VktWorkspace *self = VKT_WORKSPACE(widget);
    GTK_WIDGET_CLASS(vkt_workspace_parent_class)->root(widget);
    int width, height;
    gtk_window_get_default_size(GTK_WINDOW(gtk_widget_get_root(widget)), &width, &height);
    if (gtk_widget_get_width(gtk_widget_get_parent(widget)) > 0) {
        width = gtk_widget_get_width(gtk_widget_get_parent(widget));
        height = gtk_widget_get_height(GTK_WIDGET(gtk_widget_get_root(widget)));
    }
    gtk_paned_set_position(GTK_PANED(self->resources_split), width * 16 / 100);
    gtk_paned_set_position(GTK_PANED(self->details_split), width * 79 / 100);
    gtk_paned_set_position(GTK_PANED(self->list_split), height * 58 / 100);
}

static void vkt_workspace_class_init(VktWorkspaceClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    widget_class->root = root;
    pane_class->interests = VKT_CHANGED_ALL;
    pane_class->start = start;
    pane_class->update = update;
    g_type_ensure(vkt_resources_get_type());
    g_type_ensure(vkt_findings_get_type());
    g_type_ensure(vkt_calls_get_type());
    g_type_ensure(vkt_details_get_type());
    vkt_desk_class_use_template(VKT_DESK_CLASS(class), "workspace");
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, banner);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, resources);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, lists);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, list_bar);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, findings);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, details_split);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, list_split);
    gtk_widget_class_bind_template_child(widget_class, VktWorkspace, resources_split);
    gtk_widget_class_install_action(widget_class, "capture.entry", "i", on_action);
    gtk_widget_class_install_action(widget_class, "capture.search", NULL, on_action);
}

static void vkt_workspace_init(VktWorkspace *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_box_append(GTK_BOX(self->list_bar), vkt_findings_filters(VKT_FINDINGS(self->findings)));
}
