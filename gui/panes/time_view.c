#include "gui/panes/time_view.h"

#include "gui/panes/ruler.h"
#include "gui/shortcuts.h"
#include "gui/widgets/input.h"

#include <math.h>

enum {
    GRAIN_PIXELS = 3,
    MAX_MARGIN = 260,
    WHEEL_PIXELS = 40,
    DASH = 8,
};

typedef struct {
    vkt_ruler ruler;
    double pointer_x, pointer_y;
    double press_x, dragged_x, dragged_y;
    bool is_on_ruler, has_dragged;
} VktTimeViewPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(VktTimeView, vkt_time_view, vkt_pane_get_type())

static VktTimeViewPrivate *private_of(void *view)
{
    return vkt_time_view_get_instance_private(view);
}

double vkt_axis_x(const vkt_axis *axis, double seq)
{
    return axis->plot.x +
           (seq - axis->span.first) * axis->plot.width / (axis->span.end - axis->span.first);
}

double vkt_axis_seq(const vkt_axis *axis, double x)
{
    return axis->span.first +
           (x - axis->plot.x) * (axis->span.end - axis->span.first) / axis->plot.width;
}

uint64_t vkt_axis_event(const vkt_axis *axis, double x)
{
    return (uint64_t)vkt_axis_seq(axis,
                                  CLAMP(x, axis->plot.x, axis->plot.x + axis->plot.width - 1));
}

vkt_lane_view vkt_axis_view(const vkt_axis *axis, uint64_t first, uint64_t end)
{
    return (vkt_lane_view){MAX(first, (uint64_t)axis->span.first),
                           MIN(end, (uint64_t)ceil(axis->span.end)),
                           GRAIN_PIXELS * (axis->span.end - axis->span.first) / axis->plot.width};
}

vkt_box vkt_axis_box(const vkt_axis *axis, uint64_t first, uint64_t end, double y, double height)
{
    double left = MAX(vkt_axis_x(axis, (double)first), axis->plot.x - 2);
    double right = MIN(vkt_axis_x(axis, (double)end), axis->plot.x + axis->plot.width + 2);
    return (vkt_box){left, y, right - left, height};
}

vkt_axis vkt_time_view_axis(void *view)
{
    VktTimeViewClass *class = VKT_TIME_VIEW_GET_CLASS(view);
    double width = gtk_widget_get_width(view), height = gtk_widget_get_height(view);
    double left = round(MIN(width * class->left_margin, MAX_MARGIN));
    double right = round(MIN(width * class->right_margin, MAX_MARGIN));
    double top = vkt_ruler_height(&private_of(view)->ruler);
    return (vkt_axis){vkt_pane_session(view)->span,
                      {left, top, MAX(width - left - right, 1), MAX(height - top, 1)}};
}

static void paint_cause(const vkt_canvas *canvas, const vkt_axis *axis, uint64_t seq)
{
    const vkt_theme *theme = canvas->theme;
    double x = round(vkt_axis_x(axis, (double)seq + 0.5));
    if (x < axis->plot.x || x > axis->plot.x + axis->plot.width)
        return;
    for (int y = 0; y < canvas->height; y += DASH)
        vkt_canvas_fill(canvas, (vkt_box){x - 1, y, 2, DASH / 2.0}, &theme->error);
}

static void paint_cursor(vkt_canvas *canvas, const vkt_axis *axis, const VktSession *session)
{
    vkt_canvas_clip(canvas, (vkt_box){axis->plot.x, 0, axis->plot.width, canvas->height});
    VKT_EACH (flag, session->flags)
        if (flag->seq && !flag->resource)
            vkt_canvas_mark(canvas, vkt_axis_x(axis, (double)flag->seq + 0.5), axis->plot.y - 8,
                            VKT_MARK_DIFFERENCE);
    if (session->cause_seq)
        paint_cause(canvas, axis, session->cause_seq);
    double x = round(vkt_axis_x(axis, (double)session->seq + 0.5));
    GdkRGBA halo = vkt_color_faded(&canvas->theme->background, 0.7f);
    vkt_canvas_fill(canvas, (vkt_box){x - 2, 0, 4, canvas->height}, &halo);
    vkt_canvas_fill(canvas, (vkt_box){x - 1, 0, 2, canvas->height}, &canvas->theme->accent);
    vkt_canvas_mark(canvas, x, 4, VKT_MARK_CURSOR);
}

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    vkt_axis axis = vkt_time_view_axis(widget);
    vkt_canvas canvas = vkt_canvas_begin(widget);
    vkt_pane_begin_lanes(widget);
    vkt_ruler_paint(&private_of(widget)->ruler, &canvas, &axis);
    vkt_canvas_clip(&canvas, (vkt_box){0, axis.plot.y, canvas.width, axis.plot.height});
    VKT_TIME_VIEW_GET_CLASS(widget)->paint(VKT_TIME_VIEW(widget), &canvas, &axis);
    paint_cursor(&canvas, &axis, vkt_pane_session(widget));
    vkt_pane_end_lanes(widget);
    vkt_canvas_end(&canvas, target);
}

static void zoom_around(VktSession *session, double steps, double seq)
{
    vkt_time_span span = session->span;
    double factor = pow(0.7, steps);
    vkt_session_set_span(session, (vkt_time_span){seq + (span.first - seq) * factor,
                                                  seq + (span.end - seq) * factor});
}

static void pan_by(VktTimeView *self, double pixels)
{
    vkt_axis axis = vkt_time_view_axis(self);
    double left = axis.plot.x + pixels;
    vkt_session_set_span(
        vkt_pane_session(self),
        (vkt_time_span){vkt_axis_seq(&axis, left), vkt_axis_seq(&axis, left + axis.plot.width)});
}

static void move_to_x(VktTimeView *self, double x)
{
    vkt_axis axis = vkt_time_view_axis(self);
    vkt_session_move(vkt_pane_session(self), vkt_axis_event(&axis, x));
}

static void on_motion(VktTimeView *self, double x, double y)
{
    private_of(self)->pointer_x = x;
    private_of(self)->pointer_y = y;
}

static gboolean on_scroll(VktTimeView *self, double dx, double dy, GtkEventController *controller)
{
    VktTimeViewPrivate *state = private_of(self);
    vkt_axis axis = vkt_time_view_axis(self);
    double steps = CLAMP(dy, -3, 3);
    bool is_shifted = gtk_event_controller_get_current_event_state(controller) & GDK_SHIFT_MASK;
    if (is_shifted || !vkt_box_contains(axis.plot, state->pointer_x, axis.plot.y))
        VKT_TIME_VIEW_GET_CLASS(self)->wheel(self, &axis, steps, state->pointer_y);
    else if (fabs(dx) > fabs(dy))
        pan_by(self, CLAMP(dx, -3, 3) * WHEEL_PIXELS);
    else
        zoom_around(vkt_pane_session(self), -steps, vkt_axis_seq(&axis, state->pointer_x));
    return TRUE;
}

static void on_press(VktTimeView *self, double x, double y)
{
    VktTimeViewPrivate *state = private_of(self);
    vkt_axis axis = vkt_time_view_axis(self);
    state->press_x = x;
    state->dragged_x = state->dragged_y = 0;
    state->has_dragged = false;
    state->is_on_ruler = y < axis.plot.y && x >= axis.plot.x;
    if (state->is_on_ruler)
        move_to_x(self, x);
}

static void on_drag(VktTimeView *self, double dx, double dy)
{
    VktTimeViewPrivate *state = private_of(self);
    state->has_dragged |= vkt_input_is_drag(dx, dy);
    if (state->is_on_ruler) {
        move_to_x(self, state->press_x + dx);
    } else if (state->has_dragged) {
        vkt_axis axis = vkt_time_view_axis(self);
        pan_by(self, state->dragged_x - dx);
        VKT_TIME_VIEW_GET_CLASS(self)->drag_by(self, &axis, dy - state->dragged_y);
        state->dragged_x = dx;
        state->dragged_y = dy;
    }
}

static void on_click(VktTimeView *self, int presses, double x, double y)
{
    VktTimeViewPrivate *state = private_of(self);
    vkt_axis axis = vkt_time_view_axis(self);
    vkt_pane_begin_lanes(self);
    if (state->is_on_ruler && presses == 2)
        gtk_widget_activate_action(GTK_WIDGET(self), "time.fit-frame", NULL);
    else if (y >= axis.plot.y && !state->has_dragged)
        VKT_TIME_VIEW_GET_CLASS(self)->click(self, &axis, presses, x, y);
}

static char *explain(GtkWidget *widget, double x, double y)
{
    vkt_axis axis = vkt_time_view_axis(widget);
    vkt_pane_begin_lanes(widget);
    if (y >= axis.plot.y)
        return VKT_TIME_VIEW_GET_CLASS(widget)->explain(VKT_TIME_VIEW(widget), &axis, x, y);
    if (!vkt_box_contains(axis.plot, x, axis.plot.y))
        return NULL;
    return vkt_ruler_explain(&private_of(widget)->ruler, vkt_axis_event(&axis, x));
}

static void on_action(GtkWidget *widget, const char *action, GVariant *value)
{
    VktSession *session = vkt_pane_session(widget);
    int steps = value ? g_variant_get_int32(value) : 0;
    double cursor = (double)session->seq + 0.5;
    bool is_in_view = cursor >= session->span.first && cursor <= session->span.end;
    size_t frame = vkt_document_frame_at(session->document, cursor);
    if (g_str_equal(action, "time.zoom"))
        zoom_around(session, 2 * steps,
                    is_in_view ? cursor : (session->span.first + session->span.end) / 2);
    else if (g_str_equal(action, "time.pan"))
        pan_by(VKT_TIME_VIEW(widget), steps * vkt_time_view_axis(widget).plot.width / 6);
    else if (g_str_equal(action, "time.step"))
        vkt_session_move(session, session->seq + steps);
    else if (g_str_equal(action, "time.fit-frame"))
        vkt_session_show_frames(session, frame, frame);
    else
        vkt_session_show_frames(session, 0, session->document->frames.count - 1);
}

static void start(VktPane *pane)
{
    vkt_ruler_init(&private_of(pane)->ruler, vkt_pane_document(pane));
    vkt_input_attach(GTK_WIDGET(pane), &(vkt_input){
                                           .name = VKT_TIME_VIEW_GET_CLASS(pane)->name,
                                           .motion = G_CALLBACK(on_motion),
                                           .scroll = G_CALLBACK(on_scroll),
                                           .press = G_CALLBACK(on_press),
                                           .drag = G_CALLBACK(on_drag),
                                           .click = G_CALLBACK(on_click),
                                           .explain = explain,
                                       });
}

static void finalize(GObject *object)
{
    vkt_ruler_clear(&private_of(object)->ruler);
    G_OBJECT_CLASS(vkt_time_view_parent_class)->finalize(object);
}

static void vkt_time_view_class_init(VktTimeViewClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget_class->snapshot = snapshot;
    class->parent.interests = VKT_CHANGED_ALL;
    class->parent.start = start;
    gtk_widget_class_set_css_name(widget_class, "canvas");
    gtk_widget_class_install_action(widget_class, "time.zoom", "i", on_action);
    gtk_widget_class_install_action(widget_class, "time.pan", "i", on_action);
    gtk_widget_class_install_action(widget_class, "time.step", "i", on_action);
    gtk_widget_class_install_action(widget_class, "time.fit-frame", NULL, on_action);
    gtk_widget_class_install_action(widget_class, "time.fit-all", NULL, on_action);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_TIME);
}

static void vkt_time_view_init(VktTimeView *self)
{
    gtk_widget_set_hexpand(GTK_WIDGET(self), TRUE);
    gtk_widget_set_vexpand(GTK_WIDGET(self), TRUE);
    gtk_widget_set_size_request(GTK_WIDGET(self), 320, 120);
}
