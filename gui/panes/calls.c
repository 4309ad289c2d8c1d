/* The calls around the cursor, and the arguments of the cursor's own. */
#include "gui/panes/pane.h"
#include "gui/state/call_list.h"
#include "gui/widgets/rows.h"

#include <inttypes.h>

G_DECLARE_FINAL_TYPE(VktCalls, vkt_calls, VKT, CALLS, VktPane)

struct _VktCalls {
    VktPane parent;
    GtkWidget *list, *arguments;
    VktRows *rows;
    vkt_call_list calls;
};

G_DEFINE_FINAL_TYPE(VktCalls, vkt_calls, vkt_pane_get_type())

static GtkWidget *create_row(void *self G_GNUC_UNUSED)
{
    GtkWidget *row = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 10);
    vkt_row_add_label(row, -1, 1, "small");
    gtk_label_set_ellipsize(GTK_LABEL(vkt_row_add_label(row, -1, 0, NULL)), PANGO_ELLIPSIZE_END);
    vkt_row_add_label(row, 0, 0, "small");
    return row;
}

static void fill_row(void *context, GtkWidget *row, unsigned position)
{
    const vkt_listed_call *call = &VKT_CALLS(context)->calls.calls.items[position];
    g_autofree char *number = g_strdup_printf("%" PRIu64, call->number);
    vkt_row_set_text(row, 0, number);
    vkt_row_set_text(row, 1, call->name);
    vkt_row_set_text(row, 2, call->effect);
}

static void choose_row(void *context, unsigned position)
{
    const vkt_listed_call *call = &VKT_CALLS(context)->calls.calls.items[position];
    vkt_session_move_to_call(vkt_pane_session(context), call->number, call->seq);
}

static void show_arguments(VktCalls *self, const vkt_listed_call *call)
{
    const vkt_document *document = vkt_pane_document(self);
    g_autofree char *text = NULL;
    if (call && call->json) {
        text = vkt_call_outline(call, document);
        gtk_label_set_markup(GTK_LABEL(self->arguments), text);
        return;
    }
    if (self->calls.trace_error.status != VKT_OK)
        text = g_strdup(self->calls.trace_error.message);
    else if (!document->trace)
        text = g_strconcat("Arguments are in the trace, which was not found:\n",
                           document->info->trace_path, NULL);
    vkt_label_set(self->arguments, text ? text : "The trace does not hold this call.");
}

static void update(VktPane *pane, unsigned changes)
{
    VktCalls *self = VKT_CALLS(pane);
    const VktSession *session = vkt_pane_session(self);
    int index = vkt_call_list_find(&self->calls, session);
    if (index < 0 || changes & VKT_CHANGED_SELECTION) {
        vkt_call_list_fill(&self->calls, session);
        vkt_rows_reset(self->rows, (unsigned)self->calls.calls.count);
        index = vkt_call_list_find(&self->calls, session);
    }
    vkt_rows_select(self->rows, index < 0 ? GTK_INVALID_LIST_POSITION : (unsigned)index);
    show_arguments(self, index < 0 ? NULL : &self->calls.calls.items[index]);
}

static void finalize(GObject *object)
{
    vkt_call_list_clear(&VKT_CALLS(object)->calls);
    G_OBJECT_CLASS(vkt_calls_parent_class)->finalize(object);
}

static void vkt_calls_class_init(VktCallsClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktPaneClass *pane_class = VKT_PANE_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    pane_class->interests = VKT_CHANGED_CURSOR | VKT_CHANGED_SELECTION;
    pane_class->update = update;
    vkt_pane_class_use_template(pane_class, "panes/calls");
    gtk_widget_class_bind_template_child(widget_class, VktCalls, list);
    gtk_widget_class_bind_template_child(widget_class, VktCalls, arguments);
}

static void vkt_calls_init(VktCalls *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = vkt_rows_attach(GTK_LIST_VIEW(self->list),
                                 &(vkt_rows_params){create_row, fill_row, choose_row, self});
}
