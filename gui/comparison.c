#include "gui/comparison.h"

#include "gui/panes/side.h"
#include "gui/shortcuts.h"
#include "gui/state/words.h"
#include "gui/widgets/rows.h"
#include "gui/widgets/text.h"

struct _VktComparison {
    VktPane parent;
    GtkWidget *baseline, *candidate, *summary, *list, *empty;
    VktRows *rows;
    vkt_pairing *pairing;
};

G_DEFINE_FINAL_TYPE(VktComparison, vkt_comparison, vkt_pane_get_type())

static GtkWidget *create_row(void *self G_GNUC_UNUSED)
{
    GtkWidget *row = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 10);
    gtk_widget_set_valign(vkt_row_add_label(row, 20, 0.5f, "badge"), GTK_ALIGN_CENTER);
    vkt_row_add_label(row, 18, 0, "strong");
    vkt_row_add_label(row, 0, 0, NULL);
    vkt_row_add_label(row, 24, 1, "small");
    return row;
}

static void fill_row(void *context, GtkWidget *row, unsigned position)
{
    const vkt_difference *difference =
        &VKT_COMPARISON(context)->pairing->diff.differences.items[position];
    const char *label = difference->sides[1].label;
    g_autofree char *message = vkt_text_for_display(difference->message, VKT_PARAGRAPH_LIMIT);
    g_autofree char *where = g_strjoin(difference->subresources && label ? " · " : "",
                                       difference->subresources ? difference->subresources : "",
                                       label ? label : "", NULL);
    vkt_row_set_text(
        row, 0, difference->improvement ? "improvement" : vkt_diff_kind_name(difference->kind));
    vkt_widget_set_style(vkt_row_child(row, 0), "badge",
                         difference->improvement ? "note" : "difference");
    vkt_row_set_text(row, 1, difference->resource ? difference->resource : "Whole program");
    vkt_row_set_text(row, 2, message);
    vkt_row_set_text(row, 3, where);
    gtk_widget_set_tooltip_text(vkt_row_child(row, 2), message);
}

static void choose_row(void *context, unsigned position)
{
    vkt_pairing *pairing = VKT_COMPARISON(context)->pairing;
    vkt_pairing_show(pairing, &pairing->diff.differences.items[position]);
}

GtkWidget *vkt_comparison_new(vkt_pairing *pairing)
{
    VktComparison *self = g_object_new(vkt_comparison_get_type(), NULL);
    self->pairing = pairing;
    vkt_side_attach(VKT_SIDE(self->baseline), pairing->sessions[0], "Baseline");
    vkt_side_attach(VKT_SIDE(self->candidate), pairing->sessions[1], "Candidate");
    vkt_pane_attach(GTK_WIDGET(self), pairing->sessions[1]);

    size_t count = pairing->diff.differences.count;
    size_t regressions = vkt_diff_regression_count(&pairing->diff);
    g_autofree char *summary =
        g_strdup_printf("%s, %s", vkt_words_count(regressions, "difference").text,
                        vkt_words_count(count - regressions, "improvement").text);
    vkt_label_set(self->summary, summary);
    gtk_widget_set_visible(self->empty, !count);
    vkt_rows_reset(self->rows, (unsigned)count);
    vkt_rows_step(self->rows, 1);
    return GTK_WIDGET(self);
}

static void on_action(GtkWidget *widget, const char *action G_GNUC_UNUSED, GVariant *step)
{
    VktComparison *self = VKT_COMPARISON(widget);
    if (step)
        vkt_rows_step(self->rows, g_variant_get_int32(step));
    else
        gtk_widget_activate_action(self->candidate, "capture.focus", NULL);
}

static void finalize(GObject *object)
{
    vkt_pairing_free(VKT_COMPARISON(object)->pairing);
    G_OBJECT_CLASS(vkt_comparison_parent_class)->finalize(object);
}

static void vkt_comparison_class_init(VktComparisonClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    g_type_ensure(vkt_side_get_type());
    vkt_pane_class_use_template(VKT_PANE_CLASS(class), "comparison");
    gtk_widget_class_bind_template_child(widget_class, VktComparison, baseline);
    gtk_widget_class_bind_template_child(widget_class, VktComparison, candidate);
    gtk_widget_class_bind_template_child(widget_class, VktComparison, summary);
    gtk_widget_class_bind_template_child(widget_class, VktComparison, list);
    gtk_widget_class_bind_template_child(widget_class, VktComparison, empty);
    gtk_widget_class_install_action(widget_class, "capture.entry", "i", on_action);
    gtk_widget_class_install_action(widget_class, "capture.focus", NULL, on_action);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_CAPTURE);
}

static void vkt_comparison_init(VktComparison *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->rows = vkt_rows_attach(GTK_LIST_VIEW(self->list),
                                 &(vkt_rows_params){create_row, fill_row, choose_row, self});
}
