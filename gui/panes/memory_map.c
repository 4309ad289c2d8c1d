/* One allocation, offset against time. A resource is filled in while it holds valid contents, so
 * aliases that take turns show as a relay. The right margin names those under the cursor. */
#include "gui/panes/time_view.h"
#include "gui/state/words.h"

#include <math.h>

enum {
    PADDING = 6,
    TEXT_ROW = 17,
    MIN_DETAILED = 4,     /* pixels each way; smaller bindings only shade the map */
    MAX_DETAILED = 200,   /* and so do those beyond this many */
    REVEALED_HEIGHT = 20, /* of a selection that had to be zoomed in on */
    CELL = 2,             /* of that shading */
    MIN_BYTES_SHOWN = 64,
};

typedef struct binding {
    const vkt_listed_resource *resource;
    uint64_t offset, size, first_seq, end_seq;
    bool is_aliased;
} binding;

G_DECLARE_FINAL_TYPE(VktMemoryMap, vkt_memory_map, VKT, MEMORY_MAP, VktTimeView)

struct _VktMemoryMap {
    VktTimeView parent;
    const vkt_listed_allocation *allocation;
    VKT_ARRAY(binding) bindings; /* by offset, the larger first */
    double first_byte, bytes;    /* in view */
    bool must_reveal;
};

G_DEFINE_FINAL_TYPE(VktMemoryMap, vkt_memory_map, vkt_time_view_get_type())

static double pixels_per_byte(const VktMemoryMap *self, const vkt_axis *axis)
{
    return MAX(axis->plot.height - 2 * PADDING, 1) / self->bytes;
}

static double y_of(const VktMemoryMap *self, const vkt_axis *axis, double byte)
{
    return axis->plot.y + PADDING + (byte - self->first_byte) * pixels_per_byte(self, axis);
}

/* Cut to the plot, give or take the outline. Empty where it is not in view. */
static vkt_box box_of(const VktMemoryMap *self, const vkt_axis *axis, const binding *bound)
{
    double top = MAX(y_of(self, axis, (double)bound->offset), axis->plot.y - 2);
    double bottom = MIN(y_of(self, axis, (double)bound->offset + (double)bound->size),
                        axis->plot.y + axis->plot.height + 2);
    return vkt_axis_box(axis, bound->first_seq, bound->end_seq, top, bottom - top);
}

static void show_bytes(VktMemoryMap *self, double first, double count)
{
    double size = self->allocation ? (double)MAX(self->allocation->size, 1) : 1;
    self->bytes = MIN(MAX(count, MIN_BYTES_SHOWN), size);
    self->first_byte = CLAMP(first, 0, size - self->bytes);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void load_bindings(VktMemoryMap *self, vkt_document *document)
{
    sqlite3_stmt *row = VKT_QUERY(
        document,
        "SELECT resource_id, offset, size, bound_seq, unbound_seq, "
        "coalesce((SELECT aliased FROM resource_records WHERE id = resource_id), "
        "  EXISTS (SELECT 1 FROM alias_details WHERE a_id = resource_id) OR "
        "  EXISTS (SELECT 1 FROM alias_details WHERE b_id = resource_id)) "
        "FROM binding_details WHERE memory_id = ? ORDER BY offset, size DESC, resource_id",
        self->allocation ? self->allocation->id : 0);
    double used = 0;
    self->bindings.count = 0;
    while (vkt_document_row(document, row)) {
        binding bound = {vkt_document_resource(document, vkt_column(row, 0)),
                         vkt_column(row, 1),
                         vkt_column(row, 2),
                         vkt_column(row, 3),
                         vkt_column(row, 4) ? vkt_column(row, 4) : document->end_seq,
                         vkt_column(row, 5)};
        if (bound.resource)
            VKT_PUSH(self->bindings, bound);
        used = MAX(used, (double)bound.offset + (double)bound.size);
    }
    show_bytes(self, 0, used > 0 ? used * 1.02 : G_MAXDOUBLE);
}

static void reveal_selection(VktMemoryMap *self, const vkt_axis *axis)
{
    self->must_reveal = false;
    VKT_EACH (bound, self->bindings) {
        if (bound->resource != vkt_pane_session(self)->resource)
            continue;
        double size = (double)bound->size;
        double bytes = MIN(self->bytes, size * axis->plot.height / REVEALED_HEIGHT);
        if (box_of(self, axis, bound).height < MIN_DETAILED)
            show_bytes(self, (double)bound->offset + (size - bytes) / 2, bytes);
        return;
    }
}

static bool is_bound_at(const binding *bound, uint64_t seq)
{
    return seq >= bound->first_seq && seq < bound->end_seq;
}

static vkt_lane *lane_of(vkt_document *document, const binding *bound)
{
    return vkt_lanes_get(document->lanes, bound->resource,
                         vkt_listed_resource_range(bound->resource));
}

/* Only aliases get a hue. */
static const GdkRGBA *color_of(VktMemoryMap *self, const binding *bound)
{
    static const vkt_hue aliases[] = {VKT_HUE_COLOR,   VKT_HUE_PRESENT,      VKT_HUE_DEPTH,
                                      VKT_HUE_GENERAL, VKT_HUE_TRANSFER_SRC, VKT_HUE_DEPTH_READ};
    const vkt_theme *theme = vkt_theme_of(GTK_WIDGET(self));
    if (!bound->is_aliased)
        return bound->resource->is_image ? &theme->bar : &theme->label;
    return vkt_hue_color(aliases[(size_t)(bound - self->bindings.items) % VKT_COUNT(aliases)]);
}

static void paint_block(VktMemoryMap *self, const vkt_canvas *canvas, const binding *bound,
                        vkt_box box, bool is_whole)
{
    GdkRGBA color = vkt_color_faded(color_of(self, bound), is_whole ? 1 : 0.45f);
    box.height -= 1;
    vkt_canvas_fill(canvas, box, &color);
    if (is_whole && box.height >= TEXT_ROW - 4 && box.width > 40)
        vkt_canvas_text(canvas, (vkt_box){box.x + 6, box.y, box.width - 8, MIN(box.height, 22)},
                        bound->resource->name,
                        bound->is_aliased ? &canvas->theme->ink : &canvas->theme->text,
                        VKT_TEXT_SMALL);
}

static void paint_binding(VktMemoryMap *self, const vkt_canvas *canvas, const vkt_axis *axis,
                          const binding *bound, vkt_box box)
{
    if (!bound->is_aliased) {
        paint_block(self, canvas, bound, box, true);
        return;
    }
    vkt_lane *lane = lane_of(vkt_pane_document(self), bound);
    vkt_lane_view view = vkt_axis_view(axis, bound->first_seq, bound->end_seq);
    const vkt_band_list *bands = lane ? vkt_lane_bands(lane, VKT_FIELD_CONTENTS, view) : NULL;
    for (size_t i = 0; bands && i < bands->count; i++) {
        const vkt_band *band = &bands->items[i];
        if (band->bits & VKT_SETS_DEFINED)
            paint_block(self, canvas, bound,
                        vkt_axis_box(axis, band->first, band->end, box.y, box.height),
                        !(band->bits & VKT_SETS_UNDEFINED));
    }
    vkt_canvas_outline(canvas, box, 1, color_of(self, bound));
}

static void shade(uint8_t *cells, int columns, int rows, const vkt_box *plot, vkt_box box)
{
    int left = CLAMP((int)(box.x - plot->x) / CELL, 0, columns - 1);
    int right = CLAMP((int)(box.x + box.width - plot->x) / CELL, left, columns - 1);
    int top = CLAMP((int)(box.y - plot->y) / CELL, 0, rows - 1);
    int bottom = CLAMP((int)(box.y + box.height - plot->y) / CELL, top, rows - 1);
    for (int row = top; row <= bottom; row++)
        memset(&cells[row * columns + left], 1, (size_t)right - left + 1);
}

static bool is_in_view(vkt_box box)
{
    return box.width > 0 && box.height > 0;
}

static void paint_bindings(VktMemoryMap *self, const vkt_canvas *canvas, const vkt_axis *axis)
{
    int columns = (int)axis->plot.width / CELL + 1, rows = (int)axis->plot.height / CELL + 1;
    g_autofree uint8_t *cells = g_new0(uint8_t, (size_t)columns * rows);
    const binding *detailed[MAX_DETAILED];
    size_t count = 0;
    VKT_EACH (bound, self->bindings) {
        vkt_box box = box_of(self, axis, bound);
        if (MIN(box.width, box.height) >= MIN_DETAILED && count < MAX_DETAILED)
            detailed[count++] = bound;
        else if (is_in_view(box))
            shade(cells, columns, rows, &axis->plot, box);
    }
    for (int row = 0; row < rows; row++) {
        const uint8_t *line = &cells[row * columns];
        for (int first = 0, end = 0; first < columns; first = end + 1) {
            for (end = first; end < columns && line[end];)
                end++;
            vkt_box run = {axis->plot.x + first * CELL, axis->plot.y + row * CELL,
                           (end - first) * CELL, CELL};
            if (end > first)
                vkt_canvas_fill(canvas, run, &canvas->theme->bar);
        }
    }
    for (size_t i = 0; i < count; i++)
        paint_binding(self, canvas, axis, detailed[i], box_of(self, axis, detailed[i]));
    VKT_EACH (bound, self->bindings)
        if (bound->resource == vkt_pane_session(self)->resource &&
            is_in_view(box_of(self, axis, bound)))
            vkt_canvas_outline(canvas, box_of(self, axis, bound), 2, &canvas->theme->text);
}

/* Bytes that several resources are bound to at the cursor get a bar beside the offsets. */
static void paint_offsets(VktMemoryMap *self, const vkt_canvas *canvas, const vkt_axis *axis)
{
    double step = pow(2, ceil(log2(44 / pixels_per_byte(self, axis))));
    step = MAX(step, 1);
    for (int tick = 0; tick <= (int)(self->bytes / step) + 1; tick++) {
        double byte = (floor(self->first_byte / step) + tick) * step, y = y_of(self, axis, byte);
        vkt_canvas_fill(canvas, (vkt_box){8, y, axis->plot.x - 8, 1}, &canvas->theme->line);
        vkt_canvas_text(canvas, (vkt_box){0, y, axis->plot.x - 10, TEXT_ROW},
                        vkt_text_size((uint64_t)byte).text, &canvas->theme->dim,
                        VKT_TEXT_SMALL | VKT_TEXT_RIGHT);
    }
    double reach = 0;
    VKT_EACH (bound, self->bindings) {
        if (!bound->is_aliased || !is_bound_at(bound, vkt_pane_session(self)->seq))
            continue;
        double end = (double)bound->offset + (double)bound->size;
        double top = y_of(self, axis, (double)bound->offset);
        vkt_canvas_fill(
            canvas, (vkt_box){axis->plot.x - 6, top, 4, y_of(self, axis, MIN(end, reach)) - top},
            &canvas->theme->memory);
        reach = MAX(reach, end);
    }
}

static const char *contents_at(vkt_document *document, const binding *bound, uint64_t seq)
{
    vkt_lane *lane = lane_of(document, bound);
    vkt_band band = lane ? vkt_lane_value(lane, VKT_FIELD_CONTENTS, seq) : (vkt_band){0};
    if (band.value != VKT_MIXED)
        return vkt_words_contents(band.value);
    return band.bits & VKT_SETS_DEFINED ? "partly valid" : "undefined";
}

/* The next of the bindings that the right margin lists: the aliases in view at the cursor. */
static const binding *next_listed(VktMemoryMap *self, const vkt_axis *axis, const binding *after)
{
    const VktSession *session = vkt_pane_session(self);
    for (size_t i = after ? after - self->bindings.items + 1 : 0; i < self->bindings.count; i++) {
        const binding *bound = &self->bindings.items[i];
        if ((bound->is_aliased || bound->resource == session->resource) &&
            is_bound_at(bound, session->seq) && box_of(self, axis, bound).height > 0)
            return bound;
    }
    return NULL;
}

static void paint_list(VktMemoryMap *self, const vkt_canvas *canvas, const vkt_axis *axis)
{
    const VktSession *session = vkt_pane_session(self);
    const vkt_theme *theme = canvas->theme;
    double left = axis->plot.x + axis->plot.width;
    vkt_canvas_fill(canvas, (vkt_box){left, 0, 1, canvas->height}, &theme->line);
    vkt_canvas_text(canvas, (vkt_box){left + 10, 0, canvas->width - left - 12, 22},
                    "Contents at the cursor", &theme->dim, VKT_TEXT_SMALL | VKT_TEXT_BOLD);
    vkt_box box = {left + 28, axis->plot.y + PADDING, canvas->width - left - 32, TEXT_ROW};
    for (const binding *bound = NULL;
         box.y < canvas->height && (bound = next_listed(self, axis, bound));) {
        const char *contents = contents_at(session->document, bound, session->seq);
        bool is_valid = contents == vkt_words_contents(VKT_CONTENTS_DEFINED);
        vkt_box swatch = {left + 10, box.y + 3, 12, 12};
        vkt_canvas_outline(canvas, swatch, is_valid ? 6 : 2, color_of(self, bound));
        vkt_canvas_text(canvas, box, bound->resource->name, &theme->text,
                        bound->resource == session->resource ? VKT_TEXT_BOLD : VKT_TEXT_PLAIN);
        box.y += TEXT_ROW;
        vkt_canvas_text(canvas, box, contents, is_valid ? &theme->accent : &theme->dim,
                        VKT_TEXT_SMALL);
        box.y += TEXT_ROW + PADDING;
    }
}

static void paint(VktTimeView *view, vkt_canvas *canvas, const vkt_axis *axis)
{
    VktMemoryMap *self = VKT_MEMORY_MAP(view);
    if (!self->allocation) {
        vkt_canvas_text(canvas, axis->plot, "No memory is allocated", &canvas->theme->dim,
                        VKT_TEXT_CENTRED);
        return;
    }
    if (self->must_reveal)
        reveal_selection(self, axis);
    paint_offsets(self, canvas, axis);
    vkt_canvas_clip(canvas, axis->plot);
    paint_bindings(self, canvas, axis);
    vkt_canvas_clip(canvas, (vkt_box){0, 0, canvas->width, canvas->height});
    paint_list(self, canvas, axis);
}

/* Of aliases, the one that holds valid contents there. */
static const binding *binding_at(VktMemoryMap *self, const vkt_axis *axis, double x, double y)
{
    const binding *found = NULL;
    if (x >= axis->plot.x + axis->plot.width) {
        int index = (int)(y - axis->plot.y) / (2 * TEXT_ROW + PADDING);
        do
            found = next_listed(self, axis, found);
        while (found && index--);
        return found;
    }
    VKT_EACH (bound, self->bindings) {
        vkt_box box = box_of(self, axis, bound);
        if (!vkt_box_contains((vkt_box){box.x, box.y - 1, box.width, box.height + 2}, x, y))
            continue;
        found = bound;
        if (contents_at(vkt_pane_document(self), bound, vkt_axis_event(axis, x)) ==
            vkt_words_contents(VKT_CONTENTS_DEFINED))
            break;
    }
    return found;
}

static char *explain(VktTimeView *view, const vkt_axis *axis, double x, double y)
{
    const VktSession *session = vkt_pane_session(view);
    const binding *bound = binding_at(VKT_MEMORY_MAP(view), axis, x, y);
    if (!bound)
        return NULL;
    uint64_t seq = vkt_box_contains(axis->plot, x, y) ? vkt_axis_event(axis, x) : session->seq;
    return g_strdup_printf("%s\n%s\n%s at offset %s\nContents: %s", bound->resource->name,
                           vkt_words_shape(bound->resource).text, vkt_text_size(bound->size).text,
                           vkt_words_number(bound->offset).text,
                           contents_at(session->document, bound, seq));
}

static void click(VktTimeView *view, const vkt_axis *axis, int presses G_GNUC_UNUSED, double x,
                  double y)
{
    VktSession *session = vkt_pane_session(view);
    const binding *bound = binding_at(VKT_MEMORY_MAP(view), axis, x, y);
    if (bound)
        vkt_session_select(session, bound->resource, (vkt_resource_range){0});
    if (vkt_box_contains(axis->plot, x, y))
        vkt_session_move(session, vkt_axis_event(axis, x));
}

static void drag_by(VktTimeView *view, const vkt_axis *axis, double dy)
{
    VktMemoryMap *self = VKT_MEMORY_MAP(view);
    show_bytes(self, self->first_byte - dy / pixels_per_byte(self, axis), self->bytes);
}

static void wheel(VktTimeView *view, const vkt_axis *axis, double steps, double y)
{
    VktMemoryMap *self = VKT_MEMORY_MAP(view);
    double above = (y - axis->plot.y - PADDING) / pixels_per_byte(self, axis);
    double factor = pow(0.7, -steps);
    show_bytes(self, self->first_byte + above * (1 - factor), self->bytes * factor);
}

static void update(VktPane *pane, unsigned changes)
{
    VktMemoryMap *self = VKT_MEMORY_MAP(pane);
    const VktSession *session = vkt_pane_session(self);
    if (self->allocation != session->allocation) {
        self->allocation = session->allocation;
        load_bindings(self, session->document);
    }
    self->must_reveal |= changes & VKT_CHANGED_SELECTION;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void finalize(GObject *object)
{
    VKT_ARRAY_FREE(VKT_MEMORY_MAP(object)->bindings);
    G_OBJECT_CLASS(vkt_memory_map_parent_class)->finalize(object);
}

static void vkt_memory_map_class_init(VktMemoryMapClass *class)
{
    VktTimeViewClass *view_class = VKT_TIME_VIEW_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    view_class->parent.update = update;
    view_class->name = "Memory map";
    view_class->left_margin = 0.11;
    view_class->right_margin = 0.24;
    view_class->paint = paint;
    view_class->explain = explain;
    view_class->click = click;
    view_class->drag_by = drag_by;
    view_class->wheel = wheel;
}

static void vkt_memory_map_init(VktMemoryMap *self)
{
    self->bytes = 1;
}
