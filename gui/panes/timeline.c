#include "gui/panes/timeline.h"

#include "gui/panes/lane_painter.h"
#include "gui/shortcuts.h"
#include "gui/state/words.h"
#include "gui/widgets/input.h"

#include <math.h>

enum {
    INDENT = 14,
    EXPANDER = 22,
    NO_ROW = -1,
};

struct _VktTimeline {
    VktTimeView parent;
    GtkAdjustment *scroll; /* in pixels */
    VKT_ARRAY(vkt_lane_row) rows;
    GHashTable *expanded; /* of row keys */
    const vkt_listed_resource
        *guest; /* the selected resource, where it has a lane only for that reason */
    ptrdiff_t selected;
    bool shows_owners, must_reveal;
};

G_DEFINE_FINAL_TYPE(VktTimeline, vkt_timeline, vkt_time_view_get_type())

GtkAdjustment *vkt_timeline_adjustment(VktTimeline *self)
{
    return self->scroll;
}

static char *row_key(const vkt_lane_row *row)
{
    return g_strdup_printf("%p %u %u %u", (const void *)row->resource, row->depth,
                           row->range.aspects, row->range.mip);
}

/* A lane divides by the first of aspect, mip and layer that it has several of. */
static uint32_t count_children(const vkt_resource_range *range)
{
    uint32_t aspects = (uint32_t)__builtin_popcount(range->aspects);
    uint32_t count = aspects > 1 ? aspects : range->mips > 1 ? range->mips : range->layers;
    return count > 1 ? count : 0;
}

static vkt_lane_row child_of(const vkt_lane_row *parent, uint32_t index)
{
    vkt_lane_row child = {parent->resource, parent->range, parent->depth + 1};
    vkt_resource_range *range = &child.range;
    if (__builtin_popcount(range->aspects) > 1) {
        while (index--)
            range->aspects &= range->aspects - 1;
        range->aspects &= -range->aspects;
    } else if (range->mips > 1) {
        range->mip = index;
        range->mips = 1;
    } else {
        range->layer = index;
        range->layers = 1;
    }
    return child;
}

static void add_rows(VktTimeline *self, vkt_lane_row row)
{
    uint32_t children = count_children(&row.range);
    if (children && g_hash_table_size(self->expanded)) {
        g_autofree char *key = row_key(&row);
        row.is_expanded = g_hash_table_contains(self->expanded, key);
    }
    VKT_PUSH(self->rows, row);
    for (uint32_t i = 0; row.is_expanded && i < children; i++)
        add_rows(self, child_of(&row, i));
}

static void build_rows(VktTimeline *self)
{
    const VktSession *session = vkt_pane_session(self);
    self->guest = session->resource;
    VKT_EACH (listed, session->listed)
        if (*listed == session->resource && (*listed)->is_image)
            self->guest = NULL;
    self->rows.count = 0;
    if (self->guest)
        add_rows(self, (vkt_lane_row){self->guest, vkt_listed_resource_range(self->guest)});
    VKT_EACH (listed, session->listed)
        if ((*listed)->is_image)
            add_rows(self, (vkt_lane_row){*listed, vkt_listed_resource_range(*listed)});
}

/* The innermost lane that holds all of the selection. */
static ptrdiff_t find_selected(const VktTimeline *self, const VktSession *session)
{
    ptrdiff_t found = NO_ROW;
    VKT_EACH (row, self->rows)
        if (row->resource == session->resource && vkt_range_covers(&row->range, &session->range))
            found = row - self->rows.items;
    return found;
}

/* Returns whether it had to expand any lane to show the selected subresources. */
static bool expand_to_selection(VktTimeline *self, const VktSession *session)
{
    if (!session->resource)
        return false;
    bool changed = false;
    vkt_lane_row row = {session->resource, vkt_listed_resource_range(session->resource)};
    for (bool is_inside = true; is_inside && !vkt_range_is(&row.range, &session->range);) {
        changed |= g_hash_table_add(self->expanded, row_key(&row));
        is_inside = false;
        for (uint32_t i = 0, count = count_children(&row.range); i < count && !is_inside; i++) {
            vkt_lane_row child = child_of(&row, i);
            if ((is_inside = vkt_range_covers(&child.range, &session->range)))
                row = child;
        }
    }
    return changed;
}

static void fit_scrolling(VktTimeline *self)
{
    double lane = vkt_lane_height(self->shows_owners);
    double page = vkt_time_view_axis(self).plot.height;
    double value = gtk_adjustment_get_value(self->scroll), top = (double)self->selected * lane;
    if (self->must_reveal && self->selected != NO_ROW && page > lane) {
        self->must_reveal = false;
        if (top + 2 * lane < value || top > value + page + lane)
            value = top - floor(page / lane / 2) * lane;
        value = CLAMP(value, top + lane - page, top);
    }
    gtk_adjustment_configure(self->scroll, value, 0, MAX((double)self->rows.count * lane + 4, page),
                             lane, page, page);
}

static void update(VktPane *pane, unsigned changes)
{
    VktTimeline *self = VKT_TIMELINE(pane);
    const VktSession *session = vkt_pane_session(self);
    if (changes & (VKT_CHANGED_LIST | VKT_CHANGED_SELECTION)) {
        bool has_expanded = changes & VKT_CHANGED_SELECTION && expand_to_selection(self, session);
        if (changes & VKT_CHANGED_LIST || has_expanded || self->guest ||
            find_selected(self, session) == NO_ROW)
            build_rows(self);
        self->selected = find_selected(self, session);
        self->must_reveal = true;
        fit_scrolling(self);
    }
    if (changes & (VKT_CHANGED_CURSOR | VKT_CHANGED_SELECTION) && self->selected != NO_ROW) {
        vkt_pane_begin_lanes(self);
        g_autofree char *state =
            vkt_lane_describe(session->document, &self->rows.items[self->selected], session->seq);
        vkt_input_describe(GTK_WIDGET(self), state);
    }
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void toggle(VktTimeline *self, ptrdiff_t index)
{
    if (index == NO_ROW)
        return;
    vkt_lane_row row = self->rows.items[index];
    g_autofree char *key = row_key(&row);
    if (!g_hash_table_remove(self->expanded, key))
        g_hash_table_add(self->expanded, g_steal_pointer(&key));
    build_rows(self);
    self->selected = index;
    vkt_session_select(vkt_pane_session(self), row.resource, row.range);
}

static vkt_range_text child_title(const vkt_lane_row *row)
{
    vkt_range_text title = vkt_words_range(row->resource, &row->range);
    const char *last = strrchr(title.text, ',');
    if (last)
        memmove(title.text, last + 2, strlen(last + 2) + 1);
    return title;
}

static void paint_name(const vkt_canvas *canvas, const VktSession *session, const vkt_lane_row *row,
                       vkt_box box, bool is_selected)
{
    box.x += row->depth * INDENT + EXPANDER;
    box.width -= box.x + 4;
    double middle = box.y + box.height / 2;
    if (count_children(&row->range))
        vkt_canvas_mark(canvas, box.x - EXPANDER / 2.0, middle,
                        row->is_expanded ? VKT_MARK_EXPANDED : VKT_MARK_COLLAPSED);
    vkt_severity worst = vkt_worst_severity(row->resource->findings);
    bool is_flagged = vkt_session_is_flagged(session, row->resource);
    if (!row->depth && (is_flagged || worst < VKT_SEVERITY_NOTE)) {
        box.width -= VKT_MARK_SIZE + 2;
        vkt_canvas_mark(canvas, box.x + box.width + VKT_MARK_SIZE / 2.0, middle,
                        is_flagged ? VKT_MARK_DIFFERENCE : (vkt_mark)worst);
    }
    vkt_canvas_text(canvas, box, row->depth ? child_title(row).text : row->resource->name,
                    row->depth && !is_selected ? &canvas->theme->dim : &canvas->theme->text,
                    is_selected ? VKT_TEXT_BOLD : VKT_TEXT_PLAIN);
}

static void paint(VktTimeView *view, vkt_canvas *canvas, const vkt_axis *axis)
{
    VktTimeline *self = VKT_TIMELINE(view);
    const VktSession *session = vkt_pane_session(self);
    double height = vkt_lane_height(self->shows_owners);
    double scroll = round(gtk_adjustment_get_value(self->scroll)), top = axis->plot.y - scroll;
    size_t first = (size_t)(scroll / height);
    size_t end = MIN((size_t)((scroll + axis->plot.height) / height) + 1, self->rows.count);
    if (self->selected != NO_ROW)
        vkt_canvas_fill(
            canvas, (vkt_box){0, top + (double)self->selected * height + 1, canvas->width, height},
            &canvas->theme->selection);
    for (size_t i = first; i < end; i++)
        paint_name(canvas, session, &self->rows.items[i],
                   (vkt_box){0, top + (double)i * height, axis->plot.x, vkt_lane_height(false) - 2},
                   (ptrdiff_t)i == self->selected);
    vkt_canvas_clip(canvas, axis->plot);
    for (size_t i = first; i < end; i++)
        vkt_lane_paint(canvas, axis, session, &self->rows.items[i], top + (double)i * height,
                       self->shows_owners);
    if (!self->rows.count)
        vkt_canvas_text(canvas, axis->plot, "No images", &canvas->theme->dim, VKT_TEXT_CENTRED);
}

static ptrdiff_t row_at(VktTimeline *self, const vkt_axis *axis, double y)
{
    double index = (y - axis->plot.y + gtk_adjustment_get_value(self->scroll)) /
                   vkt_lane_height(self->shows_owners);
    return index < (double)self->rows.count ? (ptrdiff_t)index : NO_ROW;
}

static char *explain(VktTimeView *view, const vkt_axis *axis, double x, double y)
{
    VktTimeline *self = VKT_TIMELINE(view);
    const VktSession *session = vkt_pane_session(self);
    ptrdiff_t index = row_at(self, axis, y);
    if (index == NO_ROW)
        return NULL;
    const vkt_lane_row *row = &self->rows.items[index];
    return x < axis->plot.x ? vkt_lane_describe(session->document, row, session->seq)
                            : vkt_lane_explain(session->document, axis, row, x);
}

static void click_lane(VktSession *session, const vkt_axis *axis, const vkt_lane_row *row, double x)
{
    uint64_t seq = vkt_lane_pick(session->document, axis, row, x);
    if ((double)seq + 0.5 < axis->span.first) /* the view stays where it is */
        seq = vkt_axis_event(axis, x);
    vkt_session_move(session, seq);
    if (session->event.kind == VKT_EVENT_FINDING)
        vkt_session_choose_finding(session, session->event.other);
    vkt_session_show_page(session, session->event.kind == VKT_EVENT_FINDING ? "findings" : "calls");
}

static void click(VktTimeView *view, const vkt_axis *axis, int presses, double x, double y)
{
    VktTimeline *self = VKT_TIMELINE(view);
    ptrdiff_t index = row_at(self, axis, y);
    if (index == NO_ROW)
        return;
    const vkt_lane_row *row = &self->rows.items[index];
    if (x < row->depth * INDENT + EXPANDER || (x < axis->plot.x && presses == 2)) {
        toggle(self, index);
        return;
    }
    vkt_session_select(vkt_pane_session(self), row->resource, row->range);
    if (x >= axis->plot.x)
        click_lane(vkt_pane_session(self), axis, row, x);
}

static void drag_by(VktTimeView *view, const vkt_axis *axis G_GNUC_UNUSED, double dy)
{
    GtkAdjustment *scroll = VKT_TIMELINE(view)->scroll;
    gtk_adjustment_set_value(scroll, gtk_adjustment_get_value(scroll) - dy);
}

static void wheel(VktTimeView *view, const vkt_axis *axis, double steps, double y G_GNUC_UNUSED)
{
    drag_by(view, axis, -2 * steps * vkt_lane_height(false));
}

static void on_action(GtkWidget *widget, const char *action G_GNUC_UNUSED, GVariant *steps)
{
    VktTimeline *self = VKT_TIMELINE(widget);
    if (!steps) {
        toggle(self, self->selected);
        return;
    }
    size_t index = self->selected == NO_ROW ? 0 : self->selected + g_variant_get_int32(steps);
    if (index >= self->rows.count)
        return;
    self->selected = (ptrdiff_t)index;
    vkt_session_select(vkt_pane_session(self), self->rows.items[index].resource,
                       self->rows.items[index].range);
}

static void start(VktPane *pane)
{
    vkt_document *document = vkt_pane_document(pane);
    VKT_PANE_CLASS(vkt_timeline_parent_class)->start(pane);
    sqlite3_stmt *row = VKT_QUERY(document,
                                  "SELECT (SELECT min(family) < max(family) FROM queues) "
                                  "OR EXISTS (SELECT 1 FROM frames WHERE transfers > 0)",
                                  0);
    VKT_TIMELINE(pane)->shows_owners = vkt_document_row(document, row) && vkt_column(row, 0);
}

static void size_allocate(GtkWidget *widget, int width G_GNUC_UNUSED, int height G_GNUC_UNUSED,
                          int baseline G_GNUC_UNUSED)
{
    fit_scrolling(VKT_TIMELINE(widget));
}

static void finalize(GObject *object)
{
    VktTimeline *self = VKT_TIMELINE(object);
    VKT_ARRAY_FREE(self->rows);
    g_hash_table_unref(self->expanded);
    g_object_unref(self->scroll);
    G_OBJECT_CLASS(vkt_timeline_parent_class)->finalize(object);
}

static void vkt_timeline_class_init(VktTimelineClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    VktTimeViewClass *view_class = VKT_TIME_VIEW_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget_class->size_allocate = size_allocate;
    view_class->parent.start = start;
    view_class->parent.update = update;
    view_class->name = "Layout timeline";
    view_class->left_margin = 0.24;
    view_class->paint = paint;
    view_class->explain = explain;
    view_class->click = click;
    view_class->drag_by = drag_by;
    view_class->wheel = wheel;
    gtk_widget_class_install_action(widget_class, "lanes.move", "i", on_action);
    gtk_widget_class_install_action(widget_class, "lanes.toggle", NULL, on_action);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_LANES);
}

static void vkt_timeline_init(VktTimeline *self)
{
    self->selected = NO_ROW;
    self->expanded = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    self->scroll = g_object_ref_sink(gtk_adjustment_new(0, 0, 0, 0, 0, 0));
    g_signal_connect_object(self->scroll, "value-changed", G_CALLBACK(gtk_widget_queue_draw), self,
                            G_CONNECT_SWAPPED);
}
