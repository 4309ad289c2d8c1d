/* What the timeline's colours and marks mean. It wraps to as many lines as it needs. */
#include "gui/panes/pane.h"
#include "gui/widgets/canvas.h"

enum {
    LINE = 18,
    MARGIN = 4,
    SWATCH = 12,
    GAP = 10,
};

enum {
    ENTRY_HATCH = VKT_HUE_COUNT,
    ENTRY_WRITE,
    ENTRY_READ,
    ENTRY_CAUSE,
    ENTRY_COUNT,
};

G_DECLARE_FINAL_TYPE(VktLegend, vkt_legend, VKT, LEGEND, GtkWidget)

struct _VktLegend {
    GtkWidget parent;
};

G_DEFINE_FINAL_TYPE(VktLegend, vkt_legend, GTK_TYPE_WIDGET)

static const char *entry_name(int entry)
{
    static const char *const marks[] = {"No valid contents", "Write", "Read", "Cause"};
    return entry < VKT_HUE_COUNT ? vkt_hue_name(entry) : marks[entry - VKT_HUE_COUNT];
}

static void paint_entry(const vkt_canvas *canvas, int entry, vkt_box box)
{
    const vkt_theme *theme = canvas->theme;
    vkt_box swatch = {box.x, box.y + (LINE - SWATCH) / 2.0, SWATCH, SWATCH};
    if (entry == ENTRY_WRITE)
        vkt_canvas_fill(canvas, (vkt_box){box.x, swatch.y + 4, SWATCH, 4}, &theme->text);
    else if (entry == ENTRY_READ)
        vkt_canvas_fill(canvas, (vkt_box){box.x, swatch.y + 5, SWATCH, 2}, &theme->accent);
    else if (entry == ENTRY_CAUSE)
        for (int y = 0; y < SWATCH; y += 5)
            vkt_canvas_fill(canvas, (vkt_box){box.x + 7, swatch.y + y, 2, 3}, &theme->error);
    else
        vkt_canvas_fill_round(canvas, swatch, 2, vkt_hue_color(entry % VKT_HUE_COUNT));
    if (entry == ENTRY_HATCH)
        vkt_canvas_hatch(canvas, swatch);
    box.x += SWATCH + MARGIN;
    vkt_canvas_text(canvas, box, entry_name(entry), &theme->dim, VKT_TEXT_SMALL);
}

/* Returns the height that it needs. Paints too, unless `canvas` is NULL. */
static int lay_out(GtkWidget *widget, double width, const vkt_canvas *canvas)
{
    vkt_box box = {GAP, MARGIN, 0, LINE};
    for (int entry = 0; entry < ENTRY_COUNT; entry++) {
        box.width = SWATCH + MARGIN + vkt_text_width(widget, entry_name(entry), VKT_TEXT_SMALL);
        if (entry && box.x + box.width > width - MARGIN) {
            box.x = GAP;
            box.y += LINE;
        }
        if (canvas)
            paint_entry(canvas, entry, box);
        box.x += box.width + GAP;
    }
    return (int)box.y + LINE + MARGIN;
}

static GtkSizeRequestMode get_request_mode(GtkWidget *widget G_GNUC_UNUSED)
{
    return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void measure(GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline G_GNUC_UNUSED,
                    int *natural_baseline G_GNUC_UNUSED)
{
    bool is_height = orientation == GTK_ORIENTATION_VERTICAL;
    *minimum = is_height ? LINE + 2 * MARGIN : 0;
    *natural = is_height && for_size > 0 ? lay_out(widget, for_size, NULL) : *minimum;
}

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    vkt_canvas canvas = vkt_canvas_begin(widget);
    vkt_canvas_fill(&canvas, canvas.clip, &canvas.theme->raised);
    vkt_canvas_fill(&canvas, (vkt_box){0, 0, canvas.width, 1}, &canvas.theme->line);
    lay_out(widget, canvas.width, &canvas);
    vkt_canvas_end(&canvas, target);
}

static void vkt_legend_class_init(VktLegendClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    widget_class->get_request_mode = get_request_mode;
    widget_class->measure = measure;
    widget_class->snapshot = snapshot;
    gtk_widget_class_set_css_name(widget_class, "canvas");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void vkt_legend_init(VktLegend *self)
{
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_LABEL, "Legend",
                                   -1);
}
