#include "gui/panes/lane_painter.h"

#include "gui/state/words.h"

enum {
    BAND_TOP = 4,
    BAND_HEIGHT = 18,
    USES_TOP = BAND_TOP + BAND_HEIGHT + 1,
    USES_HEIGHT = 4,
    OWNER_TOP = USES_TOP + USES_HEIGHT + 1,
    OWNER_HEIGHT = 13,
    MIN_NAMED_WIDTH = 30,
    PICK_PIXELS = 5,
    MAX_FRAMES_WITH_NOTES = 6,
};

double vkt_lane_height(bool shows_owner)
{
    return shows_owner ? OWNER_TOP + OWNER_HEIGHT + 2 : OWNER_TOP;
}

/* Several hues lie in stripes: for subresources that differ, or for changes too fast to show. */
static void paint_hues(const vkt_canvas *canvas, vkt_box box, uint32_t hues)
{
    box.height /= MAX(__builtin_popcount(hues), 1);
    for (; hues; hues &= hues - 1) {
        vkt_canvas_fill(canvas, box, vkt_hue_color((vkt_hue)__builtin_ctz(hues)));
        box.y += box.height;
    }
}

static void paint_band_text(const vkt_canvas *canvas, vkt_box box, const char *text,
                            const GdkRGBA *color)
{
    box.x += 6;
    box.width -= 8;
    vkt_canvas_text(canvas, box, text, color, VKT_TEXT_SMALL);
}

void vkt_paint_layout_name(const vkt_canvas *canvas, vkt_document *document, vkt_box box,
                           uint32_t layout, unsigned style)
{
    const char *abbreviation = vkt_hue_abbreviation(vkt_hue_of_layout(layout));
    const GdkRGBA *ink = &canvas->theme->ink;
    if (box.width < MIN_NAMED_WIDTH)
        return;
    style |= VKT_TEXT_SMALL | (abbreviation ? VKT_TEXT_WHOLE : 0);
    box.x += 4;
    box.width -= 6;
    if (vkt_canvas_text(canvas, box, vkt_words_layout(document, layout).text, ink, style) == 0 &&
        abbreviation)
        vkt_canvas_text(canvas, box, abbreviation, ink, style);
}

static void paint_layouts(const vkt_canvas *canvas, const vkt_axis *axis, vkt_document *document,
                          const vkt_band_list *bands, double y)
{
    VKT_EACH (band, *bands) {
        vkt_box box = vkt_axis_box(axis, band->first, band->end, y + BAND_TOP, BAND_HEIGHT);
        if (box.width > 6)
            box.width -= 1;
        paint_hues(canvas, box, band->bits);
        if (band->bits && !band->is_folded)
            vkt_paint_layout_name(canvas, document, box, band->value, VKT_TEXT_PLAIN);
    }
}

/* Only the lower half is hatched where just a part is undefined. */
static void paint_contents(const vkt_canvas *canvas, const vkt_axis *axis,
                           const vkt_band_list *bands, double y)
{
    VKT_EACH (band, *bands) {
        double skipped = band->bits & VKT_SETS_DEFINED ? BAND_HEIGHT / 2.0 : 0;
        if (band->bits & VKT_SETS_UNDEFINED && !(band->is_folded && skipped > 0))
            vkt_canvas_hatch(canvas, vkt_axis_box(axis, band->first, band->end,
                                                  y + BAND_TOP + skipped, BAND_HEIGHT - skipped));
    }
}

static void paint_owners(const vkt_canvas *canvas, const vkt_axis *axis, const vkt_band_list *bands,
                         double y)
{
    VKT_EACH (band, *bands) {
        vkt_box box = vkt_axis_box(axis, band->first, band->end, y + OWNER_TOP, OWNER_HEIGHT);
        if (band->value == VKT_EVENT_NONE)
            continue;
        if (box.width > 6)
            box.width -= 1;
        vkt_canvas_fill(canvas, box, &canvas->theme->label);
        if (box.width >= 2 * MIN_NAMED_WIDTH && !band->is_folded)
            paint_band_text(canvas, box, vkt_words_owner(band->value).text, &canvas->theme->text);
    }
}

static void paint_uses(const vkt_canvas *canvas, const vkt_axis *axis, const vkt_cluster_list *uses,
                       double y)
{
    VKT_EACH (use, *uses) {
        bool writes = use->bits & VKT_DOES_WRITE;
        vkt_box box = vkt_axis_box(axis, use->first, use->last + 1, y + USES_TOP,
                                   writes ? USES_HEIGHT : USES_HEIGHT / 2);
        box.width = MAX(box.width - (box.width > 6), 3);
        vkt_canvas_fill(canvas, box, writes ? &canvas->theme->text : &canvas->theme->accent);
    }
}

static void paint_marks(const vkt_canvas *canvas, const vkt_axis *axis, const VktSession *session,
                        const vkt_lane_row *row, const vkt_cluster_list *findings, double y)
{
    y += BAND_TOP + BAND_HEIGHT / 2.0;
    VKT_EACH (finding, *findings) {
        double x = vkt_axis_x(axis, (double)(finding->first + finding->last + 1) / 2);
        vkt_canvas_mark(canvas, x, y, (vkt_mark)__builtin_ctz(finding->bits / VKT_FINDS_ERROR));
    }
    VKT_EACH (flag, session->flags)
        if (flag->resource == row->resource->id && flag->seq &&
            vkt_range_touches(&flag->range, &row->range))
            vkt_canvas_mark(canvas, vkt_axis_x(axis, (double)flag->seq + 0.5), y,
                            VKT_MARK_DIFFERENCE);
}

void vkt_lane_paint(const vkt_canvas *canvas, const vkt_axis *axis, const VktSession *session,
                    const vkt_lane_row *row, double y, bool shows_owner)
{
    const vkt_listed_resource *resource = row->resource;
    vkt_lane_view view = vkt_axis_view(axis, resource->created_seq, resource->destroyed_seq + 1);
    vkt_box whole = vkt_axis_box(axis, 0, session->document->end_seq, y + BAND_TOP, BAND_HEIGHT);
    if (view.first >= view.end) {
        paint_band_text(canvas, whole,
                        view.first == resource->created_seq ? "not created yet" : "destroyed",
                        &canvas->theme->dim);
        return;
    }
    vkt_lane *lane = vkt_lanes_get(session->document->lanes, resource, row->range);
    if (!lane) {
        paint_band_text(canvas, whole, "reading…", &canvas->theme->dim);
        return;
    }
    if (resource->is_image)
        paint_layouts(canvas, axis, session->document, vkt_lane_bands(lane, VKT_FIELD_LAYOUT, view),
                      y);
    else
        vkt_canvas_fill(canvas, vkt_axis_box(axis, view.first, view.end, whole.y, BAND_HEIGHT),
                        &canvas->theme->bar);
    paint_contents(canvas, axis, vkt_lane_bands(lane, VKT_FIELD_CONTENTS, view), y);
    if (shows_owner)
        paint_owners(canvas, axis, vkt_lane_bands(lane, VKT_FIELD_OWNER, view), y);
    paint_uses(canvas, axis, vkt_lane_clusters(lane, VKT_DOES_READ | VKT_DOES_WRITE, view), y);
    /* Marks are wide, and notes in every frame would hide the lane. */
    const vkt_document *document = session->document;
    size_t frames = vkt_document_frame_at(document, axis->span.end) -
                    vkt_document_frame_at(document, axis->span.first);
    uint32_t shown =
        VKT_FINDS & ~(frames > MAX_FRAMES_WITH_NOTES ? VKT_FINDS_ERROR << VKT_SEVERITY_NOTE : 0);
    view.grain *= 6;
    paint_marks(canvas, axis, session, row, vkt_lane_clusters(lane, shown, view), y);
}

/* The event with a bit of `mask` that is nearest to `x`, if it is within `pixels`. */
static uint64_t find_near(vkt_lane *lane, const vkt_axis *axis, uint32_t mask, double x,
                          double pixels)
{
    uint64_t seq = vkt_axis_event(axis, x);
    uint64_t before = vkt_lane_find(lane, mask, seq, true);
    uint64_t after = vkt_lane_find(lane, mask, seq + 1, false);
    double behind = before ? x - vkt_axis_x(axis, (double)before + 1) : G_MAXDOUBLE;
    double ahead = after ? vkt_axis_x(axis, (double)after) - x : G_MAXDOUBLE;
    if (MIN(behind, ahead) > pixels)
        return 0;
    return behind <= ahead ? before : after;
}

uint64_t vkt_lane_pick(vkt_document *document, const vkt_axis *axis, const vkt_lane_row *row,
                       double x)
{
    vkt_lane *lane = vkt_lanes_get(document->lanes, row->resource, row->range);
    if (!lane)
        return 0;
    uint64_t seq = find_near(lane, axis, VKT_FINDS, x, PICK_PIXELS);
    if (!seq)
        seq = find_near(lane, axis, VKT_DOES_ANYTHING, x, PICK_PIXELS);
    return seq ? seq : vkt_lane_find(lane, VKT_SETS_LAYOUT, vkt_axis_event(axis, x), true);
}

char *vkt_lane_describe(vkt_document *document, const vkt_lane_row *row, uint64_t seq)
{
    const vkt_listed_resource *resource = row->resource;
    vkt_range_text range = vkt_words_range(resource, &row->range);
    GString *text = g_string_new(resource->name);
    g_string_append_printf(text, "%s%s", range.text[0] ? ", " : "", range.text);
    vkt_lane *lane = vkt_lanes_get(document->lanes, resource, row->range);
    if (!lane || seq < resource->created_seq || seq > resource->destroyed_seq)
        return g_string_free(text, FALSE);

    vkt_band layout = vkt_lane_value(lane, VKT_FIELD_LAYOUT, seq);
    vkt_band contents = vkt_lane_value(lane, VKT_FIELD_CONTENTS, seq);
    vkt_band owner = vkt_lane_value(lane, VKT_FIELD_OWNER, seq);
    if (layout.bits)
        g_string_append_printf(text, "\nLayout: %s", vkt_words_layout(document, layout.value).text);
    if (contents.bits)
        g_string_append_printf(text, "\nContents: %s", vkt_words_contents(contents.value));
    if (owner.bits)
        g_string_append_printf(text, "\nOwner: %s", vkt_words_owner(owner.value).text);
    return g_string_free(text, FALSE);
}

char *vkt_lane_explain(vkt_document *document, const vkt_axis *axis, const vkt_lane_row *row,
                       double x)
{
    uint64_t pointed = vkt_axis_event(axis, x);
    vkt_event event = vkt_document_event(document, vkt_lane_pick(document, axis, row, x));
    if (!event.seq)
        return NULL;
    g_autofree char *what = vkt_words_event(document, &event);
    g_autofree char *place = vkt_words_place(document, &event);
    g_autofree char *state = vkt_lane_describe(document, row, MAX(pointed, event.seq));
    bool has_cause = event.kind == VKT_EVENT_TRANSITION;
    return g_strdup_printf("%s\n%s%s%s\n\n%s", what, place, has_cause ? "\nCause: " : "",
                           has_cause ? vkt_cause_name(event.cause) : "", state);
}
