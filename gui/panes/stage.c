#include "gui/panes/stage.h"

#include "gui/panes/timeline.h"
#include "gui/state/words.h"
#include "gui/widgets/image.h"
#include "gui/widgets/rows.h"

struct _VktStage {
    VktPane parent;
    GtkWidget *pages, *timeline, *scrollbar, *memory_map, *contents, *subject;
};

G_DEFINE_FINAL_TYPE(VktStage, vkt_stage, vkt_pane_get_type())

/* The widget of the page in view that paints itself. */
static GtkWidget *canvas_of(VktStage *self)
{
    const char *page = gtk_stack_get_visible_child_name(GTK_STACK(self->pages));
    if (g_str_equal(page, "contents"))
        return GTK_WIDGET(
            gtk_widget_get_template_child(self->contents, vkt_contents_pane_get_type(), "image"));
    return g_str_equal(page, "memory") ? self->memory_map : self->timeline;
}

void vkt_stage_focus(VktStage *self)
{
    gtk_stack_set_visible_child_name(GTK_STACK(self->pages), vkt_pane_session(self)->page);
    gtk_widget_grab_focus(canvas_of(self));
}

/* The buttons are named "in", "out" and "fit". */
static void on_zoom(VktStage *self, GtkWidget *button)
{
    GtkWidget *canvas = canvas_of(self);
    const char *name = gtk_widget_get_name(button);
    bool is_image = VKT_IS_IMAGE(canvas);
    if (g_str_equal(name, "fit"))
        gtk_widget_activate_action(canvas, is_image ? "image.fit" : "time.fit-all", NULL);
    else
        gtk_widget_activate_action(canvas, is_image ? "image.zoom" : "time.zoom", "i",
                                   g_str_equal(name, "in") ? 1 : -1);
}

static void on_page(VktStage *self)
{
    const char *page = gtk_stack_get_visible_child_name(GTK_STACK(self->pages));
    if (page && vkt_pane_session(self))
        vkt_session_show_page(vkt_pane_session(self), page);
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktStage *self = VKT_STAGE(pane);
    const VktSession *session = vkt_pane_session(self);
    gtk_stack_set_visible_child_name(GTK_STACK(self->pages), session->page);
    g_autofree char *subject = NULL;
    if (canvas_of(self) == self->memory_map && session->allocation)
        subject = g_strdup_printf("%s · %s", session->allocation->name,
                                  vkt_text_size(session->allocation->size).text);
    vkt_label_set(self->subject, subject);
}

/* It keeps its room, so that the time axis stays as it is. */
static void on_lanes_resized(GtkWidget *scrollbar, GtkAdjustment *lanes)
{
    bool overflows = gtk_adjustment_get_upper(lanes) > gtk_adjustment_get_page_size(lanes);
    gtk_widget_set_opacity(scrollbar, overflows);
}

static void vkt_stage_class_init(VktStageClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    pane_class->interests = VKT_CHANGED_PAGE | VKT_CHANGED_SELECTION;
    pane_class->update = update;
    g_type_ensure(vkt_timeline_get_type());
    g_type_ensure(vkt_legend_get_type());
    g_type_ensure(vkt_memory_map_get_type());
    g_type_ensure(vkt_contents_pane_get_type());
    vkt_pane_class_use_template(pane_class, "panes/stage");
    gtk_widget_class_bind_template_child(widget_class, VktStage, pages);
    gtk_widget_class_bind_template_child(widget_class, VktStage, timeline);
    gtk_widget_class_bind_template_child(widget_class, VktStage, scrollbar);
    gtk_widget_class_bind_template_child(widget_class, VktStage, memory_map);
    gtk_widget_class_bind_template_child(widget_class, VktStage, contents);
    gtk_widget_class_bind_template_child(widget_class, VktStage, subject);
    gtk_widget_class_bind_template_callback(widget_class, on_zoom);
}

static void vkt_stage_init(VktStage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    GtkAdjustment *lanes = vkt_timeline_adjustment(VKT_TIMELINE(self->timeline));
    gtk_scrollbar_set_adjustment(GTK_SCROLLBAR(self->scrollbar), lanes);
    g_signal_connect_object(lanes, "changed", G_CALLBACK(on_lanes_resized), self->scrollbar,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(self->pages, "notify::visible-child-name", G_CALLBACK(on_page), self,
                            G_CONNECT_SWAPPED);
}
