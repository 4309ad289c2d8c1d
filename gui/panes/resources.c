#include "gui/panes/resources.h"

#include "gui/state/listing.h"
#include "gui/state/words.h"
#include "gui/widgets/rows.h"

struct _VktResources {
    VktPane parent;
    GtkWidget *search, *type, *order, *list, *count;
    VktRows *rows;
    vkt_listing listing;
};

G_DEFINE_FINAL_TYPE(VktResources, vkt_resources, vkt_pane_get_type())

void vkt_resources_focus_search(VktResources *self)
{
    gtk_widget_grab_focus(self->search);
}

static GtkWidget *create_row(void *self G_GNUC_UNUSED)
{
    GtkWidget *row = gtk_box_new(GTK_ORIENTATION_VERTICAL, 0);
    GtkWidget *upper = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 6);
    GtkWidget *lower = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 6);
    vkt_row_add_label(upper, 0, 0, NULL);
    gtk_widget_set_valign(vkt_row_add_label(upper, -1, 0.5f, "badge"), GTK_ALIGN_CENTER);
    vkt_row_add_label(lower, 0, 0, "small");
    vkt_row_add_label(lower, -1, 1, "small");
    gtk_box_append(GTK_BOX(row), upper);
    gtk_box_append(GTK_BOX(row), lower);
    return row;
}

static void fill_row(void *context, GtkWidget *row, unsigned position)
{
    const vkt_entry *entry = &VKT_RESOURCES(context)->listing.items[position];
    const vkt_listed_resource *resource = entry->resource;
    const vkt_listed_allocation *memory = entry->allocation;
    GtkWidget *upper = vkt_row_child(row, 0), *lower = vkt_row_child(row, 1);
    vkt_row_set_text(upper, 0, resource ? resource->name : memory->name);
    vkt_row_set_text(lower, 0,
                     resource               ? vkt_words_shape(resource).text
                     : memory->peak_aliased ? "Allocation with aliases"
                                            : "Allocation");
    vkt_row_set_text(lower, 1,
                     resource ? vkt_words_size(resource).text : vkt_text_size(memory->size).text);

    GtkWidget *badge = vkt_row_child(upper, 1);
    vkt_severity worst = resource ? vkt_worst_severity(resource->findings) : VKT_SEVERITY_COUNT;
    gtk_widget_set_visible(badge, worst < VKT_SEVERITY_COUNT);
    if (worst < VKT_SEVERITY_COUNT) {
        const char *severity = vkt_words_severity(worst);
        vkt_label_set(badge, vkt_words_count(resource->findings[worst], severity).text);
        vkt_widget_set_style(badge, "badge", severity);
    }
}

static void choose_row(void *context, unsigned position)
{
    VktSession *session = vkt_pane_session(context);
    const vkt_entry *entry = &VKT_RESOURCES(context)->listing.items[position];
    if (entry->resource) {
        vkt_session_select(session, entry->resource, (vkt_resource_range){0});
    } else {
        vkt_session_select_allocation(session, entry->allocation);
        vkt_session_show_page(session, "memory");
    }
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktResources *self = VKT_RESOURCES(pane);
    const VktSession *session = vkt_pane_session(self);
    unsigned position = GTK_INVALID_LIST_POSITION;
    VKT_EACH (entry, self->listing)
        if (entry->resource == session->resource &&
            (entry->resource || entry->allocation == session->allocation))
            position = (unsigned)(entry - self->listing.items);
    vkt_rows_select(self->rows, position);
}

static void on_filter(VktResources *self)
{
    VktSession *session = vkt_pane_session(self);
    vkt_listing_fill(&self->listing, session->document,
                     gtk_editable_get_text(GTK_EDITABLE(self->search)),
                     gtk_drop_down_get_selected(GTK_DROP_DOWN(self->type)),
                     gtk_drop_down_get_selected(GTK_DROP_DOWN(self->order)));
    vkt_rows_reset(self->rows, (unsigned)self->listing.count);
    vkt_label_set(self->count, vkt_words_number(self->listing.count).text);
    session->listed.count = 0;
    VKT_EACH (entry, self->listing)
        if (entry->resource)
            VKT_PUSH(session->listed, entry->resource);
    vkt_session_emit(session, VKT_CHANGED_LIST);
}

/* Enter picks the first match. */
static void on_search_done(VktResources *self)
{
    on_filter(self);
    vkt_rows_step(self->rows, 1);
    gtk_widget_activate_action(GTK_WIDGET(self), "capture.focus", NULL);
}

static void on_search_stopped(VktResources *self)
{
    gtk_editable_set_text(GTK_EDITABLE(self->search), "");
    gtk_widget_activate_action(GTK_WIDGET(self), "capture.focus", NULL);
}

static void start(VktPane *pane)
{
    on_filter(VKT_RESOURCES(pane));
}

static void finalize(GObject *object)
{
    VKT_ARRAY_FREE(VKT_RESOURCES(object)->listing);
    G_OBJECT_CLASS(vkt_resources_parent_class)->finalize(object);
}

static void vkt_resources_class_init(VktResourcesClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    pane_class->interests = VKT_CHANGED_SELECTION | VKT_CHANGED_LIST;
    pane_class->start = start;
    pane_class->update = update;
    vkt_pane_class_use_template(pane_class, "panes/resources");
    gtk_widget_class_bind_template_child(widget_class, VktResources, search);
    gtk_widget_class_bind_template_child(widget_class, VktResources, type);
    gtk_widget_class_bind_template_child(widget_class, VktResources, order);
    gtk_widget_class_bind_template_child(widget_class, VktResources, list);
    gtk_widget_class_bind_template_child(widget_class, VktResources, count);
    gtk_widget_class_bind_template_callback(widget_class, on_search_done);
    gtk_widget_class_bind_template_callback(widget_class, on_search_stopped);
}

static void vkt_resources_init(VktResources *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = vkt_rows_attach(GTK_LIST_VIEW(self->list),
                                 &(vkt_rows_params){create_row, fill_row, choose_row, self});
    g_signal_connect_swapped(self->search, "search-changed", G_CALLBACK(on_filter), self);
    g_signal_connect_swapped(self->type, "notify::selected", G_CALLBACK(on_filter), self);
    g_signal_connect_swapped(self->order, "notify::selected", G_CALLBACK(on_filter), self);
}
