#include "gui/widgets/canvas.h"

#include "gui/widgets/text.h"

#include <math.h>

enum {
    MAX_CACHED_LAYOUTS = 2048,
    MIN_TEXT_WIDTH = 8,
    MIN_SHORTENED_WIDTH = 32,
    SHORTENING_STEP = 8, /* so that a zoom does not lay a text out anew for every pixel */
};

static PangoLayout *new_layout(GtkWidget *widget, const char *text, unsigned style, int width)
{
    g_autofree char *valid = vkt_text_for_display(text, VKT_LINE_LIMIT);
    PangoLayout *layout = gtk_widget_create_pango_layout(widget, valid);
    PangoAttrList *attributes = pango_attr_list_new();
    pango_attr_list_insert(attributes, pango_attr_scale_new(style & VKT_TEXT_SMALL ? 0.85 : 1));
    if (style & VKT_TEXT_BOLD)
        pango_attr_list_insert(attributes, pango_attr_weight_new(PANGO_WEIGHT_BOLD));
    pango_layout_set_attributes(layout, attributes);
    pango_attr_list_unref(attributes);
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    pango_layout_set_auto_dir(layout, FALSE);
    if (width) {
        pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
        pango_layout_set_width(layout, width * PANGO_SCALE);
    }
    return layout;
}

/* Shaping costs far more than drawing, so each widget keeps its layouts. `width` 0 is unlimited. */
static PangoLayout *cached_layout(GtkWidget *widget, const char *text, unsigned style, int width)
{
    GHashTable *cache = g_object_get_data(G_OBJECT(widget), "vkt-layouts");
    if (!cache) {
        cache = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_object_unref);
        g_object_set_data_full(G_OBJECT(widget), "vkt-layouts", cache,
                               (GDestroyNotify)g_hash_table_unref);
    }
    g_autofree char *key =
        g_strdup_printf("%u %d %s", style & (VKT_TEXT_BOLD | VKT_TEXT_SMALL), width, text);
    PangoLayout *layout = g_hash_table_lookup(cache, key);
    if (!layout) {
        if (g_hash_table_size(cache) >= MAX_CACHED_LAYOUTS)
            g_hash_table_remove_all(cache);
        layout = new_layout(widget, text, style, width);
        g_hash_table_insert(cache, g_steal_pointer(&key), layout);
    }
    return layout;
}

double vkt_text_width(GtkWidget *widget, const char *text, unsigned style)
{
    int width;
    pango_layout_get_pixel_size(cached_layout(widget, text, style, 0), &width, NULL);
    return width;
}

double vkt_canvas_text(const vkt_canvas *canvas, vkt_box box, const char *text,
                       const GdkRGBA *color, unsigned style)
{
    if (box.width < MIN_TEXT_WIDTH)
        return 0;
    int width, height;
    PangoLayout *layout = cached_layout(canvas->widget, text, style, 0);
    pango_layout_get_pixel_size(layout, &width, &height);
    if (width > box.width) {
        if (style & VKT_TEXT_WHOLE || box.width < MIN_SHORTENED_WIDTH)
            return 0;
        int room = (int)box.width / SHORTENING_STEP * SHORTENING_STEP;
        layout = cached_layout(canvas->widget, text, style, room);
        pango_layout_get_pixel_size(layout, &width, &height);
    }
    double slack = box.width - width;
    double x = box.x + (style & VKT_TEXT_CENTRED ? slack / 2 : style & VKT_TEXT_RIGHT ? slack : 0);
    gtk_snapshot_save(canvas->texts);
    gtk_snapshot_translate(
        canvas->texts, &GRAPHENE_POINT_INIT(round(x), round(box.y + (box.height - height) / 2)));
    gtk_snapshot_append_layout(canvas->texts, layout, color);
    gtk_snapshot_restore(canvas->texts);
    return width;
}
