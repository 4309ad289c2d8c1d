#include "gui/panes/pane.h"

#include "gui/application.h"
#include "gui/state/lanes.h"

enum {
    READING_MICROSECONDS = 5000 /* of each redraw */
};

typedef struct {
    VktSession *session;
    unsigned changes;
    unsigned update_source, redraw_source;
} VktPanePrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(VktPane, vkt_pane, GTK_TYPE_WIDGET)

static VktPanePrivate *private_of(void *pane)
{
    return vkt_pane_get_instance_private(pane);
}

VktSession *vkt_pane_session(void *pane)
{
    return private_of(pane)->session;
}

vkt_document *vkt_pane_document(void *pane)
{
    return private_of(pane)->session->document;
}

static gboolean update(void *pane)
{
    VktPanePrivate *state = private_of(pane);
    VktPaneClass *class = VKT_PANE_GET_CLASS(pane);
    unsigned changes = state->changes;
    state->changes = state->update_source = 0;
    if (class->update)
        class->update(pane, changes);
    else
        gtk_widget_queue_draw(pane);
    return G_SOURCE_REMOVE;
}

static void on_changed(VktPane *self, unsigned changes)
{
    VktPanePrivate *state = private_of(self);
    state->changes |= changes & VKT_PANE_GET_CLASS(self)->interests;
    if (state->changes && !state->update_source && gtk_widget_get_mapped(GTK_WIDGET(self)))
        state->update_source = g_idle_add_full(G_PRIORITY_HIGH_IDLE, update, self, NULL);
}

void vkt_pane_attach(GtkWidget *root, VktSession *session)
{
    for (GtkWidget *child = gtk_widget_get_first_child(root); child;
         child = gtk_widget_get_next_sibling(child))
        vkt_pane_attach(child, session);
    if (!VKT_IS_PANE(root) || private_of(root)->session)
        return;
    private_of(root)->session = g_object_ref(session);
    g_signal_connect_object(session, "changed", G_CALLBACK(on_changed), root, G_CONNECT_SWAPPED);
    if (VKT_PANE_GET_CLASS(root)->start)
        VKT_PANE_GET_CLASS(root)->start(VKT_PANE(root));
    on_changed(VKT_PANE(root), VKT_CHANGED_ALL);
}

void vkt_pane_class_use_template(VktPaneClass *class, const char *name)
{
    g_autofree char *path = g_strconcat(VKT_RESOURCE_PATH, name, ".ui", NULL);
    gtk_widget_class_set_template_from_resource(GTK_WIDGET_CLASS(class), path);
}

void vkt_pane_begin_lanes(void *pane)
{
    vkt_lanes_allow(vkt_pane_document(pane)->lanes, READING_MICROSECONDS);
}

static gboolean redraw(void *pane)
{
    private_of(pane)->redraw_source = 0;
    gtk_widget_queue_draw(pane);
    return G_SOURCE_REMOVE;
}

void vkt_pane_end_lanes(void *pane)
{
    VktPanePrivate *state = private_of(pane);
    if (vkt_lanes_are_behind(state->session->document->lanes) && !state->redraw_source)
        state->redraw_source = g_idle_add(redraw, pane);
}

static void map(GtkWidget *widget)
{
    GTK_WIDGET_CLASS(vkt_pane_parent_class)->map(widget);
    on_changed(VKT_PANE(widget), 0);
}

static void dispose(GObject *object)
{
    VktPanePrivate *state = private_of(object);
    g_clear_handle_id(&state->update_source, g_source_remove);
    g_clear_handle_id(&state->redraw_source, g_source_remove);
    for (GtkWidget *child; (child = gtk_widget_get_first_child(GTK_WIDGET(object)));)
        gtk_widget_unparent(child);
    G_OBJECT_CLASS(vkt_pane_parent_class)->dispose(object);
}

static void finalize(GObject *object)
{
    g_clear_object(&private_of(object)->session);
    G_OBJECT_CLASS(vkt_pane_parent_class)->finalize(object);
}

static void vkt_pane_class_init(VktPaneClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    G_OBJECT_CLASS(class)->finalize = finalize;
    GTK_WIDGET_CLASS(class)->map = map;
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_GROUP);
}

static void vkt_pane_init(VktPane *self G_GNUC_UNUSED)
{
}
