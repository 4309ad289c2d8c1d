/* The selected image's subresources at the cursor: a row for each aspect and mip, a column for each
 * layer. Layers that are too many to draw one by one are drawn as their ranges. */
#include "gui/panes/lane_painter.h"
#include "gui/shortcuts.h"
#include "gui/state/lanes.h"
#include "gui/state/words.h"
#include "gui/widgets/canvas.h"
#include "gui/widgets/input.h"
#include "model/calls/subresource.h"

#include <inttypes.h>

enum {
    ROW = 21,
    MIN_CELL = 6,
};

G_DECLARE_FINAL_TYPE(VktGrid, vkt_grid, VKT, GRID, VktPane)

struct _VktGrid {
    VktPane parent;
    const vkt_listed_resource *image; /* or NULL */
    vkt_db_state_list states;
};

G_DEFINE_FINAL_TYPE(VktGrid, vkt_grid, vkt_pane_get_type())

static uint32_t count_rows(const vkt_listed_resource *image)
{
    return (uint32_t)__builtin_popcount(image->aspects) * image->mips;
}

static uint32_t row_of(const vkt_listed_resource *image, uint32_t aspects, uint32_t mip)
{
    uint32_t lower = image->aspects & ((aspects & -aspects) - 1);
    return (uint32_t)__builtin_popcount(lower) * image->mips + mip;
}

static vkt_resource_range cell_range(const vkt_listed_resource *image, uint32_t row, uint32_t layer)
{
    uint32_t aspects = image->aspects;
    for (uint32_t skipped = row / image->mips; skipped; skipped--)
        aspects &= aspects - 1;
    return (vkt_resource_range){0, 0, aspects & -aspects, row % image->mips, 1, layer, 1};
}

static vkt_short_text row_title(const vkt_listed_resource *image, uint32_t row)
{
    vkt_short_text title;
    vkt_resource_range range = cell_range(image, row, 0);
    bool is_only = range.aspects == image->aspects && image->mips > 1;
    const char *name = is_only ? "mip" : vkt_aspect_name(range.aspects);
    if (image->mips > 1)
        g_snprintf(title.text, sizeof title.text, "%s %" PRIu32, name, range.mip);
    else
        g_strlcpy(title.text, name, sizeof title.text);
    return title;
}

/* The box of the cell at row 0 and layer 0. */
static vkt_box first_cell(VktGrid *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const vkt_listed_resource *image = self->image;
    double left =
        vkt_text_width(widget, row_title(image, count_rows(image) - 1).text, VKT_TEXT_SMALL) + 10;
    return (vkt_box){left, image->layers > 1 ? ROW : 1,
                     MAX(gtk_widget_get_width(widget) - left - 1, 1) / image->layers, ROW};
}

static vkt_box cells_box(vkt_box cell, uint32_t row, uint32_t layer, uint32_t layers)
{
    return (vkt_box){cell.x + layer * cell.width, cell.y + row * ROW, layers * cell.width, ROW - 1};
}

static void paint_titles(const vkt_canvas *canvas, const vkt_listed_resource *image, vkt_box cell)
{
    const GdkRGBA *dim = &canvas->theme->dim;
    for (uint32_t row = 0; row < count_rows(image); row++)
        vkt_canvas_text(canvas, (vkt_box){0, cell.y + row * ROW, cell.x, ROW - 1},
                        row_title(image, row).text, dim, VKT_TEXT_SMALL);
    if (image->layers == 1)
        return;
    uint32_t last = image->layers - 1;
    double widest =
        vkt_text_width(canvas->widget, vkt_words_layer(image, last).text, VKT_TEXT_SMALL);
    uint32_t step = 1;
    while (step * cell.width < widest + 6)
        step = step == 1 && image->is_cube ? 6 : step * 2;
    for (uint32_t layer = 0; layer <= last; layer += step)
        vkt_canvas_text(canvas,
                        (vkt_box){cell.x + layer * cell.width, 0,
                                  MIN(step, image->layers - layer) * cell.width, ROW},
                        vkt_words_layer(image, layer).text, dim,
                        VKT_TEXT_SMALL | VKT_TEXT_WHOLE | (step == 1 ? VKT_TEXT_CENTRED : 0));
}

static void paint_state(VktGrid *self, const vkt_canvas *canvas, vkt_box cell,
                        const vkt_db_state *state)
{
    const vkt_resource_range *range = &state->range;
    vkt_box box = cells_box(cell, row_of(self->image, range->aspects, range->mip), range->layer,
                            range->layers);
    vkt_canvas_fill(canvas, box, vkt_hue_color(vkt_hue_of_layout(state->layout)));
    if (vkt_contents_are_undefined(state->contents))
        vkt_canvas_hatch(canvas, box);
    vkt_paint_layout_name(canvas, vkt_pane_document(self), box, state->layout, VKT_TEXT_CENTRED);
}

static void paint_grid(VktGrid *self, const vkt_canvas *canvas)
{
    const vkt_listed_resource *image = self->image;
    const vkt_resource_range *selected = &vkt_pane_session(self)->range;
    vkt_box cell = first_cell(self);
    paint_titles(canvas, image, cell);
    for (uint32_t row = 0; row < count_rows(image); row++)
        vkt_canvas_fill(canvas, cells_box(cell, row, 0, image->layers), &canvas->theme->line);
    VKT_EACH (state, self->states)
        paint_state(self, canvas, cell, state);
    GdkRGBA gap = vkt_color_faded(&canvas->theme->raised, 0.6f);
    for (uint32_t layer = 1; cell.width >= MIN_CELL && layer < image->layers; layer++)
        vkt_canvas_fill(canvas, (vkt_box){cell.x + layer * cell.width, cell.y, 1, canvas->height},
                        &gap);

    vkt_resource_range whole = vkt_listed_resource_range(image);
    for (uint32_t left = selected->aspects; left && !vkt_range_is(selected, &whole);
         left &= left - 1) {
        vkt_box box =
            cells_box(cell, row_of(image, left, selected->mip), selected->layer, selected->layers);
        box = (vkt_box){box.x - 1, box.y - 1, MAX(box.width + 2, 5), selected->mips * ROW + 1};
        vkt_canvas_outline(canvas, box, 2, &canvas->theme->text);
    }
}

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    VktGrid *self = VKT_GRID(widget);
    vkt_canvas canvas = vkt_canvas_begin(widget);
    vkt_canvas_fill(&canvas, canvas.clip, &canvas.theme->raised);
    if (self->image)
        paint_grid(self, &canvas);
    vkt_canvas_end(&canvas, target);
}

static bool find_cell(VktGrid *self, double x, double y, vkt_resource_range *range)
{
    if (!self->image)
        return false;
    vkt_box cell = first_cell(self);
    double row = (y - cell.y) / ROW, layer = (x - cell.x) / cell.width;
    if (row < 0 || row >= count_rows(self->image) || layer >= self->image->layers)
        return false;
    *range = cell_range(self->image, (uint32_t)row, (uint32_t)MAX(layer, 0));
    range->layers = layer < 0 ? self->image->layers : 1;
    return true;
}

static void on_press(VktGrid *self, double x, double y)
{
    vkt_resource_range range;
    if (find_cell(self, x, y, &range))
        vkt_session_select(vkt_pane_session(self), self->image, range);
}

static char *explain(GtkWidget *widget, double x, double y)
{
    VktGrid *self = VKT_GRID(widget);
    vkt_resource_range range;
    if (!find_cell(self, x, y, &range))
        return NULL;
    VKT_EACH (state, self->states)
        if (vkt_range_covers(&state->range, &range))
            return g_strdup_printf("%s\n%s\nContents: %s",
                                   vkt_words_layout(vkt_pane_document(self), state->layout).text,
                                   vkt_words_range(self->image, &range).text,
                                   vkt_words_contents(state->contents));
    return NULL;
}

static void on_move(GtkWidget *widget, const char *action, GVariant *value)
{
    VktSession *session = vkt_pane_session(widget);
    const vkt_listed_resource *image = session->resource;
    if (!image || !image->is_image)
        return;
    uint32_t row = row_of(image, session->range.aspects, session->range.mip);
    uint32_t layer = session->range.layer;
    *(g_str_equal(action, "grid.row") ? &row : &layer) += g_variant_get_int32(value);
    if (row < count_rows(image) && layer < image->layers)
        vkt_session_select(session, image, cell_range(image, row, layer));
}

static void update(VktPane *pane, unsigned changes G_GNUC_UNUSED)
{
    VktGrid *self = VKT_GRID(pane);
    const VktSession *session = vkt_pane_session(self);
    vkt_document *document = session->document;
    const vkt_listed_resource *image = session->resource;
    self->image = image = image && image->is_image ? image : NULL;
    self->states.count = 0;
    if (image && session->seq <= image->destroyed_seq)
        vkt_db_state_at(document->db, image->id, session->seq, &self->states, &document->error);
    int rows = image ? (int)count_rows(image) + (image->layers > 1) : 0;
    gtk_widget_set_size_request(GTK_WIDGET(self), -1, rows * ROW + 2);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void finalize(GObject *object)
{
    VKT_ARRAY_FREE(VKT_GRID(object)->states);
    G_OBJECT_CLASS(vkt_grid_parent_class)->finalize(object);
}

static void vkt_grid_class_init(VktGridClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget_class->snapshot = snapshot;
    VKT_PANE_CLASS(class)->interests = VKT_CHANGED_CURSOR | VKT_CHANGED_SELECTION;
    VKT_PANE_CLASS(class)->update = update;
    gtk_widget_class_set_css_name(widget_class, "canvas");
    gtk_widget_class_install_action(widget_class, "grid.row", "i", on_move);
    gtk_widget_class_install_action(widget_class, "grid.layer", "i", on_move);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_GRID);
}

static void vkt_grid_init(VktGrid *self)
{
    vkt_input_attach(
        GTK_WIDGET(self),
        &(vkt_input){.name = "Subresources", .press = G_CALLBACK(on_press), .explain = explain});
}
