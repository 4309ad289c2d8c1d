#include "gui/panes/ruler.h"

#include "gui/state/words.h"

#include <math.h>

enum {
    FRAME_ROW = 22,
    LABEL_ROW = 19,
    MAX_LABEL_ROWS = 3,
    MAX_NESTING = 64,
    MAX_KEPT_LABELS = 8192,
    TICK_SPACING = 96,
};

/* A label with the outermost of those around it, which are the ones that get a row. */
typedef struct label {
    uint32_t path[MAX_LABEL_ROWS];
    char name[];
} label;

void vkt_ruler_init(vkt_ruler *ruler, vkt_document *document)
{
    sqlite3_stmt *row = VKT_QUERY(document, "SELECT max(depth) - min(depth) + 1 FROM labels", 0);
    uint64_t depth = vkt_document_row(document, row) ? vkt_column(row, 0) : 0;
    *ruler = (vkt_ruler){document, (int)MIN(depth, MAX_LABEL_ROWS),
                         g_hash_table_new_full(NULL, NULL, NULL, g_free)};
}

void vkt_ruler_clear(vkt_ruler *ruler)
{
    g_clear_pointer(&ruler->labels, g_hash_table_unref);
}

double vkt_ruler_height(const vkt_ruler *ruler)
{
    return FRAME_ROW + ruler->label_rows * LABEL_ROW + (ruler->label_rows ? 2 : 0);
}

static sqlite3_stmt *query_label(vkt_document *document, uint32_t id)
{
    sqlite3_stmt *row = VKT_QUERY(document, "SELECT parent_id, name FROM labels WHERE id = ?", id);
    return vkt_document_row(document, row) ? row : NULL;
}

static const label *find_label(vkt_ruler *ruler, uint32_t id)
{
    label *found = g_hash_table_lookup(ruler->labels, GUINT_TO_POINTER(id));
    if (found)
        return found;
    sqlite3_stmt *row = query_label(ruler->document, id);
    const char *name = row ? vkt_db_text(row, 1) : "";
    found = g_malloc0(sizeof *found + strlen(name) + 1);
    g_strlcpy(found->name, name, strlen(name) + 1);
    g_hash_table_insert(ruler->labels, GUINT_TO_POINTER(id), found);
    for (int depth = 0; row && depth < MAX_NESTING; depth++) {
        memmove(found->path + 1, found->path, sizeof found->path - sizeof *found->path);
        found->path[0] = id;
        id = (uint32_t)vkt_column(row, 0);
        row = query_label(ruler->document, id);
    }
    return found;
}

static void paint_label(vkt_ruler *ruler, const vkt_canvas *canvas, vkt_box box, uint32_t id)
{
    if (box.width > 4)
        box.width -= 1;
    if (box.width > 12)
        vkt_canvas_fill_round(canvas, box, 3, &canvas->theme->label);
    else
        vkt_canvas_fill(canvas, box, &canvas->theme->label);
    box.x += 5;
    box.width -= 7;
    if (box.width > 16)
        vkt_canvas_text(canvas, box, find_label(ruler, id)->name, &canvas->theme->text,
                        VKT_TEXT_SMALL);
}

static void paint_label_row(vkt_ruler *ruler, const vkt_canvas *canvas, const vkt_axis *axis,
                            const vkt_band_list *bands, int row)
{
    double y = FRAME_ROW + row * LABEL_ROW;
    uint32_t open = 0;
    uint64_t first = 0;
    for (size_t i = 0; i <= bands->count; i++) {
        const vkt_band *band = i < bands->count ? &bands->items[i] : NULL;
        uint32_t id = 0;
        if (band && band->is_folded)
            id = row == 0 ? VKT_MIXED : 0;
        else if (band)
            id = find_label(ruler, band->value)->path[row];
        if (id == open)
            continue;
        uint64_t seq = band ? band->first : bands->items[i - 1].end;
        if (open)
            paint_label(ruler, canvas, vkt_axis_box(axis, first, seq, y, LABEL_ROW - 2), open);
        open = id;
        first = seq;
    }
}

static void paint_labels(vkt_ruler *ruler, const vkt_canvas *canvas, const vkt_axis *axis)
{
    vkt_lane *lane = vkt_lanes_get(ruler->document->lanes, NULL, (vkt_resource_range){0});
    if (!lane)
        return;
    if (g_hash_table_size(ruler->labels) > MAX_KEPT_LABELS)
        g_hash_table_remove_all(ruler->labels);
    vkt_lane_view view = vkt_axis_view(axis, 0, UINT64_MAX);
    view.grain /= 2;
    const vkt_band_list *bands = vkt_lane_bands(lane, VKT_FIELD_LABEL, view);
    for (int row = 0; row < ruler->label_rows; row++)
        paint_label_row(ruler, canvas, axis, bands, row);
}

/* The least of 1, 2, 5, 10, 20... that is at least `count`. */
static uint64_t round_step(size_t count)
{
    uint64_t step = 1;
    while (step * 5 < count)
        step *= 10;
    return count <= step ? step : count <= 2 * step ? 2 * step : 5 * step;
}

/* Frames differ in width, so the spacing of their numbers is chosen anew at each. */
static size_t next_numbered(const vkt_document *document, const vkt_axis *axis, size_t index,
                            double x)
{
    size_t crowded = vkt_document_frame_at(document, vkt_axis_seq(axis, x + TICK_SPACING));
    double start = vkt_axis_x(axis, (double)vkt_document_frame_start(document, crowded));
    double end = vkt_axis_x(axis, (double)vkt_document_frame_start(document, crowded + 1));
    if (end - start >= TICK_SPACING)
        return MAX(crowded, index + 1);
    uint64_t step = round_step(crowded - index + 1);
    uint64_t number = (document->frames.items[crowded].number / step + 1) * step;
    if (number > document->frames.items[document->frames.count - 1].number)
        return document->frames.count;
    return MAX(vkt_document_frame_numbered(document, number), crowded + 1);
}

static void paint_frames(const vkt_document *document, const vkt_canvas *canvas,
                         const vkt_axis *axis)
{
    double right = axis->plot.x + axis->plot.width;
    size_t index = vkt_document_frame_at(document, axis->span.first);
    while (index < document->frames.count) {
        double x = vkt_axis_x(axis, (double)vkt_document_frame_start(document, index));
        if (x > right)
            break;
        vkt_canvas_fill(canvas, (vkt_box){x, 0, 1, canvas->height}, &canvas->theme->line);
        size_t next = next_numbered(document, axis, index, x);
        double end = vkt_axis_x(axis, (double)vkt_document_frame_start(document, next));
        x = MAX(x, axis->plot.x) + 6;
        vkt_canvas_text(canvas, (vkt_box){x, 0, MIN(end, right) - x, FRAME_ROW},
                        vkt_words_frame(document, index).text, &canvas->theme->dim,
                        VKT_TEXT_SMALL | VKT_TEXT_BOLD | VKT_TEXT_WHOLE);
        index = next;
    }
}

void vkt_ruler_paint(vkt_ruler *ruler, vkt_canvas *canvas, const vkt_axis *axis)
{
    const vkt_theme *theme = canvas->theme;
    vkt_canvas_fill(canvas, (vkt_box){0, 0, canvas->width, axis->plot.y}, &theme->raised);
    vkt_canvas_fill(canvas, (vkt_box){0, axis->plot.y - 1, canvas->width, 1}, &theme->line);
    vkt_canvas_fill(canvas, (vkt_box){axis->plot.x - 1, 0, 1, canvas->height}, &theme->line);
    if (ruler->label_rows)
        vkt_canvas_text(canvas, (vkt_box){0, FRAME_ROW, axis->plot.x - 8, LABEL_ROW - 2}, "Labels",
                        &theme->dim, VKT_TEXT_SMALL | VKT_TEXT_RIGHT);
    vkt_canvas_clip(canvas, (vkt_box){axis->plot.x, 0, axis->plot.width, canvas->height});
    paint_frames(ruler->document, canvas, axis);
    if (ruler->label_rows)
        paint_labels(ruler, canvas, axis);
}

char *vkt_ruler_explain(vkt_ruler *ruler, uint64_t seq)
{
    vkt_document *document = ruler->document;
    vkt_event event = vkt_document_event(document, seq);
    g_autofree char *place = vkt_words_place(document, &event);
    return g_strdup_printf(
        "%s\n%s", vkt_words_frame(document, vkt_document_frame_at(document, (double)seq)).text,
        place);
}
