/* The pane on the right: all about the selection. */
#include "gui/panes/inspect.h"
#include "gui/panes/pane.h"
#include "gui/state/words.h"
#include "gui/widgets/rows.h"

G_DECLARE_FINAL_TYPE(VktDetails, vkt_details, VKT, DETAILS, VktPane)

struct _VktDetails {
    VktPane parent;
    GtkWidget *title, *subtitle, *findings, *at_cursor, *grid, *state, *facts;
};

G_DEFINE_FINAL_TYPE(VktDetails, vkt_details, vkt_pane_get_type())

static void show_selection(VktDetails *self, const VktSession *session)
{
    const vkt_listed_resource *resource = session->resource;
    const vkt_listed_allocation *memory = session->allocation;
    vkt_sheet sheet = vkt_sheet_begin(self->facts);
    g_autofree char *subtitle = NULL;
    if (resource) {
        subtitle = g_strdup_printf("%s · %s", vkt_words_shape(resource).text,
                                   vkt_words_size(resource).text);
        vkt_inspect_resource(&sheet, session->document, resource);
    } else if (memory) {
        subtitle = g_strconcat("Allocation · ", vkt_text_size(memory->size).text, NULL);
        vkt_inspect_allocation(&sheet, session->document, memory);
    }
    vkt_label_set(self->title, resource ? resource->name : memory ? memory->name : "No selection");
    vkt_label_set(self->subtitle, subtitle);
    gtk_widget_set_visible(self->at_cursor, resource != NULL);
    gtk_widget_set_visible(self->grid, resource && resource->is_image);
}

static void update(VktPane *pane, unsigned changes)
{
    VktDetails *self = VKT_DETAILS(pane);
    const VktSession *session = vkt_pane_session(self);
    if (changes & VKT_CHANGED_SELECTION)
        show_selection(self, session);
    if (changes & (VKT_CHANGED_SELECTION | VKT_CHANGED_FINDING)) {
        vkt_sheet findings = vkt_sheet_begin(self->findings);
        vkt_inspect_findings(&findings, session);
    }
    vkt_sheet state = vkt_sheet_begin(self->state);
    if (session->resource)
        vkt_inspect_state(&state, session);
}

static void vkt_details_class_init(VktDetailsClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    pane_class->interests = VKT_CHANGED_SELECTION | VKT_CHANGED_FINDING | VKT_CHANGED_CURSOR;
    pane_class->update = update;
    g_type_ensure(vkt_grid_get_type());
    vkt_pane_class_use_template(pane_class, "panes/details");
    gtk_widget_class_bind_template_child(widget_class, VktDetails, title);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, subtitle);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, findings);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, at_cursor);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, grid);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, state);
    gtk_widget_class_bind_template_child(widget_class, VktDetails, facts);
}

static void vkt_details_init(VktDetails *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
