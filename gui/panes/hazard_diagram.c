#include "gui/panes/hazard_diagram.h"

#include "gui/state/words.h"
#include "gui/widgets/link.h"
#include "gui/widgets/palette.h"
#include "gui/widgets/sheet.h"

enum {
    RAIL_WIDTH = 18,
    NODE_Y = 9,
    NODE_RADIUS = 5,
};

typedef enum part {
    PART_EARLIER,
    PART_GAP,
    PART_LATER,
} part;

static void draw_rail(GtkDrawingArea *area, cairo_t *cairo, int width, int height, void *data)
{
    const vkt_theme *theme = vkt_theme_of(GTK_WIDGET(area));
    part which = GPOINTER_TO_INT(data);
    double x = width / 2.0;
    cairo_set_line_width(cairo, 2);
    if (which == PART_GAP) {
        gdk_cairo_set_source_rgba(cairo, &theme->error);
        for (int side = -1; side <= 1; side += 2) {
            cairo_move_to(cairo, x - NODE_RADIUS, NODE_Y + side * NODE_RADIUS);
            cairo_line_to(cairo, x + NODE_RADIUS, NODE_Y - side * NODE_RADIUS);
        }
        cairo_stroke(cairo);
        cairo_set_dash(cairo, (double[]){3, 3}, 2, 0);
        cairo_move_to(cairo, x, 2 * NODE_Y);
        cairo_line_to(cairo, x, height);
    } else {
        gdk_cairo_set_source_rgba(cairo, &theme->text);
        cairo_arc(cairo, x, NODE_Y, NODE_RADIUS, 0, 2 * G_PI);
        cairo_fill(cairo);
        cairo_move_to(cairo, x, NODE_Y);
        cairo_line_to(cairo, x, which == PART_EARLIER ? height : 0);
    }
    cairo_stroke(cairo);
}

/* Returns the box for its text. */
static GtkBox *add_part(GtkGrid *grid, part which)
{
    GtkWidget *rail = gtk_drawing_area_new(), *box = gtk_box_new(GTK_ORIENTATION_VERTICAL, 0);
    gtk_drawing_area_set_content_width(GTK_DRAWING_AREA(rail), RAIL_WIDTH);
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(rail), draw_rail, GINT_TO_POINTER(which), NULL);
    gtk_widget_set_hexpand(box, TRUE);
    gtk_widget_set_margin_bottom(box, 6);
    gtk_grid_attach(grid, rail, 0, (int)which, 1, 1);
    gtk_grid_attach(grid, box, 1, (int)which, 1, 1);
    return GTK_BOX(box);
}

static void add_masks(GtkBox *box, const char *start, const char *stages, const char *access)
{
    g_autofree char *masks = g_strdup_printf("%s%s, %s", start, stages, access);
    g_autofree char *words = vkt_words_message(masks);
    if (*stages && (*start || !g_str_equal(words, "NONE, NONE")))
        gtk_box_append(box, vkt_sheet_text(words, "small"));
}

static void describe_step(GtkBox *box, vkt_document *document, sqlite3_stmt *row, part which)
{
    static const char *const starts[] = {"First", "Not enough", "Then"};
    const char *label = vkt_db_label_path(document->db, vkt_column(row, 5));
    g_autofree char *title = g_strdup_printf("%s: %s%s%s", starts[which], vkt_db_text(row, 1),
                                             *label ? " in " : "", label);
    g_autofree char *call =
        g_strdup_printf("%s, call %s", vkt_db_text(row, 4), vkt_db_text(row, 3));
    gtk_box_append(box, vkt_sheet_text(title, "strong"));
    gtk_box_append(box, vkt_column(row, 2) ? vkt_link_new(call, "capture.move", vkt_column(row, 2))
                                           : vkt_sheet_text(call, NULL));
    add_masks(box, which == PART_GAP ? "From " : "", vkt_db_text(row, 6), vkt_db_text(row, 7));
    add_masks(box, "To ", vkt_db_text(row, 8), vkt_db_text(row, 9));
}

GtkWidget *vkt_hazard_diagram_new(vkt_document *document, uint64_t finding)
{
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT (role = 'closest') + 2 * (role = 'later'), action, seq, call, command, label_id, "
        "stages, access, dst_stages, dst_access FROM finding_steps WHERE finding_id = ? LIMIT 3",
        finding);
    GtkWidget *grid = NULL;
    GtkBox *boxes[PART_LATER + 1];
    while (vkt_document_row(document, row)) {
        if (!grid) {
            grid = gtk_grid_new();
            gtk_grid_set_column_spacing(GTK_GRID(grid), 4);
            for (part each = PART_EARLIER; each <= PART_LATER; each++)
                boxes[each] = add_part(GTK_GRID(grid), each);
        }
        part which = (part)MIN(vkt_column(row, 0), PART_LATER);
        describe_step(boxes[which], document, row, which);
    }
    if (grid && !gtk_widget_get_first_child(GTK_WIDGET(boxes[PART_GAP])))
        gtk_box_append(boxes[PART_GAP], vkt_sheet_text("Nothing orders the two", "strong"));
    return grid;
}
