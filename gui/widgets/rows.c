#include "gui/widgets/rows.h"

#include "gui/widgets/text.h"

#include <math.h>

struct _VktRows {
    GObject parent;
    vkt_rows_params params;
    GtkListView *view;
    unsigned count, selected;
    int frames_to_wait; /* until the selection is scrolled to */
};

static GType get_item_type(GListModel *model G_GNUC_UNUSED)
{
    return G_TYPE_OBJECT;
}

static unsigned get_count(GListModel *model)
{
    return VKT_ROWS(model)->count;
}

/* A row is known by its position alone, so an item holds nothing. */
static void *get_item(GListModel *model, unsigned position)
{
    return position < VKT_ROWS(model)->count ? g_object_new(G_TYPE_OBJECT, NULL) : NULL;
}

static void list_model_init(GListModelInterface *interface)
{
    interface->get_item_type = get_item_type;
    interface->get_n_items = get_count;
    interface->get_item = get_item;
}

static void set_selected(VktRows *self, unsigned position)
{
    unsigned before = self->selected;
    self->selected = position;
    if (before < self->count)
        gtk_selection_model_selection_changed(GTK_SELECTION_MODEL(self), before, 1);
    if (position < self->count)
        gtk_selection_model_selection_changed(GTK_SELECTION_MODEL(self), position, 1);
}

static gboolean is_selected(GtkSelectionModel *model, unsigned position)
{
    return VKT_ROWS(model)->selected == position;
}

/* GTK calls this only for the user, and also for a click on the row that is selected already. */
static gboolean select_item(GtkSelectionModel *model, unsigned position,
                            gboolean only G_GNUC_UNUSED)
{
    VktRows *self = VKT_ROWS(model);
    if (position >= self->count)
        return FALSE;
    set_selected(self, position);
    self->params.choose(self->params.context, position);
    return TRUE;
}

static void selection_model_init(GtkSelectionModelInterface *interface)
{
    interface->is_selected = is_selected;
    interface->select_item = select_item;
}

G_DEFINE_FINAL_TYPE_WITH_CODE(VktRows, vkt_rows, G_TYPE_OBJECT,
                              G_IMPLEMENT_INTERFACE(G_TYPE_LIST_MODEL, list_model_init)
                                  G_IMPLEMENT_INTERFACE(GTK_TYPE_SELECTION_MODEL,
                                                        selection_model_init))

static void vkt_rows_class_init(VktRowsClass *class G_GNUC_UNUSED)
{
}

static void vkt_rows_init(VktRows *self)
{
    self->selected = GTK_INVALID_LIST_POSITION;
}

static void on_setup(VktRows *self, GtkListItem *item)
{
    gtk_list_item_set_child(item, self->params.create(self->params.context));
}

static void on_bind(VktRows *self, GtkListItem *item)
{
    unsigned position = gtk_list_item_get_position(item);
    if (position < self->count)
        self->params.fill(self->params.context, gtk_list_item_get_child(item), position);
}

static void on_activate(VktRows *self, unsigned position)
{
    select_item(GTK_SELECTION_MODEL(self), position, TRUE);
}

/* GTK's own scrolling leaves a row at the edge, with none of its neighbours in sight. Rows are
 * equally high, so once the list has been laid out their places are known. */
static gboolean centre_selection(GtkWidget *view, GdkFrameClock *clock G_GNUC_UNUSED, void *rows)
{
    VktRows *self = rows;
    if (--self->frames_to_wait > 0)
        return G_SOURCE_CONTINUE;
    if (!gtk_widget_get_mapped(view))
        return G_SOURCE_REMOVE;
    GtkAdjustment *scroll = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(view));
    double height = gtk_adjustment_get_upper(scroll) / MAX(self->count, 1);
    double page = gtk_adjustment_get_page_size(scroll), top = self->selected * height;
    double shown = gtk_adjustment_get_value(scroll);
    if (self->selected < self->count && (top < shown || top + height > shown + page))
        gtk_adjustment_set_value(scroll, top - floor((page / height - 1) / 2) * height);
    return G_SOURCE_REMOVE;
}

static void reveal_selection(VktRows *self)
{
    if (!self->frames_to_wait)
        gtk_widget_add_tick_callback(GTK_WIDGET(self->view), centre_selection, g_object_ref(self),
                                     g_object_unref);
    self->frames_to_wait = 2;
}

VktRows *vkt_rows_attach(GtkListView *view, const vkt_rows_params *params)
{
    g_autoptr(VktRows) self = g_object_new(vkt_rows_get_type(), NULL);
    self->params = *params;
    self->view = view;
    g_autoptr(GtkListItemFactory) factory = gtk_signal_list_item_factory_new();
    g_signal_connect_object(factory, "setup", G_CALLBACK(on_setup), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(factory, "bind", G_CALLBACK(on_bind), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(view, "activate", G_CALLBACK(on_activate), self, G_CONNECT_SWAPPED);
    g_signal_connect_object(view, "map", G_CALLBACK(reveal_selection), self, G_CONNECT_SWAPPED);
    gtk_list_view_set_factory(view, factory);
    gtk_list_view_set_model(view, GTK_SELECTION_MODEL(self));
    return self;
}

void vkt_rows_reset(VktRows *self, unsigned count)
{
    unsigned before = self->count;
    self->count = count;
    self->selected = GTK_INVALID_LIST_POSITION;
    g_list_model_items_changed(G_LIST_MODEL(self), 0, before, count);
}

void vkt_rows_select(VktRows *self, unsigned position)
{
    if (position == self->selected)
        return;
    set_selected(self, position);
    reveal_selection(self);
}

void vkt_rows_step(VktRows *self, int step)
{
    if (!self->count)
        return;
    unsigned position = step > 0 ? 0 : self->count - 1;
    if (self->selected < self->count)
        position = (self->selected + self->count + step) % self->count;
    vkt_rows_select(self, position);
    self->params.choose(self->params.context, position);
}

GtkWidget *vkt_row_child(GtkWidget *row, unsigned index)
{
    GtkWidget *child = gtk_widget_get_first_child(row);
    while (index--)
        child = gtk_widget_get_next_sibling(child);
    return child;
}

GtkWidget *vkt_row_add_label(GtkWidget *row, int characters, float align, const char *style)
{
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "xalign", align, "single-line-mode", TRUE, NULL);
    if (characters >= 0) {
        gtk_label_set_ellipsize(GTK_LABEL(label), PANGO_ELLIPSIZE_END);
        gtk_label_set_width_chars(GTK_LABEL(label), characters);
        gtk_label_set_max_width_chars(GTK_LABEL(label), MAX(characters, 1));
        gtk_widget_set_hexpand(label, characters == 0);
    }
    if (style)
        gtk_widget_add_css_class(label, style);
    gtk_box_append(GTK_BOX(row), label);
    return label;
}

void vkt_label_set(GtkWidget *label, const char *text)
{
    g_autofree char *valid = vkt_text_for_display(text, VKT_PARAGRAPH_LIMIT);
    gtk_label_set_text(GTK_LABEL(label), valid);
}

void vkt_widget_set_style(GtkWidget *widget, const char *base, const char *style)
{
    if (!gtk_widget_has_css_class(widget, style))
        gtk_widget_set_css_classes(widget, (const char *[]){base, style, NULL});
}

void vkt_row_set_text(GtkWidget *row, unsigned index, const char *text)
{
    vkt_label_set(vkt_row_child(row, index), text);
}
