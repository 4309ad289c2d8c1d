#include "gui/widgets/sheet.h"

#include "gui/widgets/rows.h"

vkt_sheet vkt_sheet_begin(GtkWidget *grid)
{
    for (GtkWidget *child; (child = gtk_widget_get_first_child(grid));)
        gtk_grid_remove(GTK_GRID(grid), child);
    gtk_widget_set_visible(grid, FALSE);
    return (vkt_sheet){GTK_GRID(grid)};
}

GtkWidget *vkt_sheet_text(const char *text, const char *style)
{
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "xalign", 0.f, "yalign", 0.f, "wrap", TRUE, "wrap-mode",
                     PANGO_WRAP_WORD_CHAR, "hexpand", TRUE, "max-width-chars", 20, NULL);
    PangoAttrList *attributes = pango_attr_list_new();
    pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
    gtk_label_set_attributes(GTK_LABEL(label), attributes);
    pango_attr_list_unref(attributes);
    vkt_label_set(label, text);
    if (style)
        gtk_widget_add_css_class(label, style);
    return label;
}

void vkt_sheet_add_widget(vkt_sheet *sheet, const char *name, GtkWidget *value)
{
    if (sheet->heading)
        gtk_grid_attach(sheet->grid, vkt_sheet_text(g_steal_pointer(&sheet->heading), "section"), 0,
                        sheet->row++, 2, 1);
    if (name) {
        GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", name, "xalign", 0.f, "yalign", 0.f,
                                        "width-chars", 9, NULL);
        gtk_widget_add_css_class(label, "dim");
        gtk_grid_attach(sheet->grid, label, 0, sheet->row, 1, 1);
    }
    gtk_grid_attach(sheet->grid, value, name ? 1 : 0, sheet->row++, name ? 1 : 2, 1);
    gtk_widget_set_visible(GTK_WIDGET(sheet->grid), TRUE);
}

void vkt_sheet_add(vkt_sheet *sheet, const char *name, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    if (*text)
        vkt_sheet_add_widget(sheet, name, vkt_sheet_text(text, NULL));
}
