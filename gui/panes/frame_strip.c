/* All frames at once: transitions as bars, memory as a line, findings as marks. A click picks a
 * frame, and a drag a range. */
#include "gui/panes/pane.h"
#include "gui/state/words.h"
#include "gui/widgets/canvas.h"
#include "gui/widgets/input.h"

#include <math.h>

enum {
    MARGIN = 8,
    CAPTION = 20,
    FINDINGS = 5, /* the row under the bars */
    MIN_BAR = 3,
};

G_DECLARE_FINAL_TYPE(VktFrameStrip, vkt_frame_strip, VKT, FRAME_STRIP, VktPane)

struct _VktFrameStrip {
    VktPane parent;
    vkt_frame peak;            /* the most that any frame has of each figure */
    VKT_ARRAY(vkt_frame) bars; /* the same, for the frames that share a bar */
    double press_x;
    bool has_dragged;
};

G_DEFINE_FINAL_TYPE(VktFrameStrip, vkt_frame_strip, vkt_pane_get_type())

static vkt_box plot_of(VktFrameStrip *self)
{
    GtkWidget *widget = GTK_WIDGET(self);

    return (vkt_box){MARGIN, CAPTION, MAX(gtk_widget_get_width(widget) - 2 * MARGIN, 1),
                     MAX(gtk_widget_get_height(widget) - CAPTION - FINDINGS - 2, 1)};
}

static double x_of_seq(VktFrameStrip *self, double seq)
{
    const vkt_document *document = vkt_pane_document(self);
    vkt_box plot = plot_of(self);
    return plot.x +
           vkt_document_frame_position(document, seq) * plot.width / (double)document->frames.count;
}

static size_t frame_at_x(VktFrameStrip *self, double x)
{
    vkt_box plot = plot_of(self);
    double count = (double)vkt_pane_document(self)->frames.count;
    return (size_t)CLAMP((x - plot.x) / plot.width * count, 0, count - 1);
}

static void raise_to(vkt_frame *peak, const vkt_frame *frame)
{
    peak->transitions = MAX(peak->transitions, frame->transitions);
    peak->allocated_bytes = MAX(peak->allocated_bytes, frame->allocated_bytes);
    for (int i = 0; i < VKT_SEVERITY_COUNT; i++)
        peak->findings[i] = MAX(peak->findings[i], frame->findings[i]);
}

static void gather_bars(VktFrameStrip *self, double width)
{
    const vkt_document *document = vkt_pane_document(self);
    size_t frames = document->frames.count;
    size_t count = CLAMP((size_t)(width / MIN_BAR), 1, frames);
    if (count == self->bars.count)
        return;
    self->bars.count = 0;
    for (size_t i = 0; i < count; i++) {
        vkt_frame bar = {0};
        for (size_t k = i * frames / count; k < (i + 1) * frames / count; k++)
            raise_to(&bar, &document->frames.items[k]);
        raise_to(&self->peak, &bar);
        VKT_PUSH(self->bars, bar);
    }
}

static void paint_bars(VktFrameStrip *self, const vkt_canvas *canvas, vkt_box plot)
{
    const vkt_theme *theme = canvas->theme;
    const GdkRGBA *severities[] = {&theme->error, &theme->warning};
    double step = plot.width / (double)self->bars.count, bottom = plot.y + plot.height;
    double x = plot.x, width = step >= 5 ? step - 1 : step, line_before = 0;
    VKT_EACH (bar, self->bars) {
        /* By the square root, or one frame that loads a level would flatten all others. */
        double share = sqrt((double)bar->transitions / MAX(self->peak.transitions, 1));
        double height = MAX(share * (plot.height - 5), 1);
        vkt_canvas_fill(canvas, (vkt_box){x, bottom - height, width, height}, &theme->bar);
        vkt_severity worst = vkt_worst_severity(bar->findings);
        if (worst < VKT_SEVERITY_NOTE)
            vkt_canvas_fill(canvas,
                            (vkt_box){x, bottom + 1, width, FINDINGS - 1 - 2.0 * (worst > 0)},
                            severities[worst]);

        double line = bottom - 2 -
                      (plot.height - 3) * (double)bar->allocated_bytes /
                          (double)MAX(self->peak.allocated_bytes, 1);
        vkt_canvas_fill(canvas, (vkt_box){x, line, step, 2}, &theme->memory);
        if (bar != self->bars.items)
            vkt_canvas_fill(canvas,
                            (vkt_box){x, MIN(line, line_before), 2, fabs(line - line_before) + 2},
                            &theme->memory);
        line_before = line;
        x += step;
    }
}

static double paint_key(const vkt_canvas *canvas, double x, double height, const GdkRGBA *color,
                        const char *text)
{
    vkt_box box = {x + 14, 1, canvas->width - x - 14, CAPTION - 2};
    double width =
        vkt_canvas_text(canvas, box, text, &canvas->theme->dim, VKT_TEXT_SMALL | VKT_TEXT_WHOLE);
    if (width > 0)
        vkt_canvas_fill(canvas, (vkt_box){x, (CAPTION - height) / 2, 10, height}, color);
    return width > 0 ? box.x + width + 16 : canvas->width;
}

static void paint_caption(VktFrameStrip *self, const vkt_canvas *canvas)
{
    const VktSession *session = vkt_pane_session(self);
    const vkt_document *document = session->document;
    const vkt_frame *frame =
        &document->frames.items[vkt_document_frame_at(document, (double)session->seq)];
    const vkt_theme *theme = canvas->theme;
    double x = paint_key(canvas, MARGIN, 10, &theme->bar,
                         vkt_words_count(frame->transitions, "transition").text);
    g_autofree char *memory =
        g_strdup_printf("%s allocated", vkt_text_size(frame->allocated_bytes).text);
    x = paint_key(canvas, x, 2, &theme->memory, memory);
    if (self->peak.findings[VKT_SEVERITY_ERROR])
        x = paint_key(canvas, x, 4, &theme->error,
                      vkt_words_count(frame->findings[VKT_SEVERITY_ERROR], "error").text);
    if (self->peak.findings[VKT_SEVERITY_WARNING])
        paint_key(canvas, x, 2, &theme->warning,
                  vkt_words_count(frame->findings[VKT_SEVERITY_WARNING], "warning").text);
}

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    VktFrameStrip *self = VKT_FRAME_STRIP(widget);
    const VktSession *session = vkt_pane_session(self);
    vkt_canvas canvas = vkt_canvas_begin(widget);
    const vkt_theme *theme = canvas.theme;
    vkt_box plot = plot_of(self);
    gather_bars(self, plot.width);
    paint_bars(self, &canvas, plot);
    paint_caption(self, &canvas);

    double left = x_of_seq(self, session->span.first), right = x_of_seq(self, session->span.end);
    vkt_box view = {left - 2, plot.y - 1, right - left + 4, plot.height + FINDINGS + 2};
    vkt_canvas_fill(&canvas, view, &theme->selection);
    vkt_canvas_outline(&canvas, view, 1, &theme->accent);
    VKT_EACH (flag, session->flags)
        if (flag->seq)
            vkt_canvas_mark(&canvas, x_of_seq(self, (double)flag->seq), plot.y + plot.height - 6,
                            VKT_MARK_DIFFERENCE);
    double cursor = x_of_seq(self, (double)session->seq + 0.5);
    vkt_canvas_fill(&canvas, (vkt_box){cursor - 1, view.y, 2, view.height}, &theme->accent);
    vkt_canvas_end(&canvas, target);
}

static void on_press(VktFrameStrip *self, double x)
{
    self->press_x = x;
    self->has_dragged = false;
}

static void on_drag(VktFrameStrip *self, double dx)
{
    self->has_dragged |= vkt_input_is_drag(dx, 0);
    size_t from = frame_at_x(self, self->press_x), to = frame_at_x(self, self->press_x + dx);
    if (self->has_dragged)
        vkt_session_show_frames(vkt_pane_session(self), MIN(from, to), MAX(from, to));
}

static void on_release(VktFrameStrip *self)
{
    VktSession *session = vkt_pane_session(self);
    if (self->has_dragged)
        return;
    size_t frame = frame_at_x(self, self->press_x);
    vkt_session_move_to_frame(session, frame);
    vkt_session_show_frames(session, frame, frame);
}

static char *explain(GtkWidget *widget, double x, double y G_GNUC_UNUSED)
{
    const vkt_document *document = vkt_pane_document(widget);
    size_t index = frame_at_x(VKT_FRAME_STRIP(widget), x);
    const vkt_frame *frame = &document->frames.items[index];
    return g_strdup_printf("%s\n%s\n%s allocated\n%s, %s", vkt_words_frame(document, index).text,
                           vkt_words_count(frame->transitions, "transition").text,
                           vkt_text_size(frame->allocated_bytes).text,
                           vkt_words_count(frame->findings[VKT_SEVERITY_ERROR], "error").text,
                           vkt_words_count(frame->findings[VKT_SEVERITY_WARNING], "warning").text);
}

static void finalize(GObject *object)
{
    VKT_ARRAY_FREE(VKT_FRAME_STRIP(object)->bars);
    G_OBJECT_CLASS(vkt_frame_strip_parent_class)->finalize(object);
}

static void vkt_frame_strip_class_init(VktFrameStripClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    GTK_WIDGET_CLASS(class)->snapshot = snapshot;
    VKT_PANE_CLASS(class)->interests = VKT_CHANGED_CURSOR | VKT_CHANGED_SPAN;
    gtk_widget_class_set_css_name(GTK_WIDGET_CLASS(class), "canvas");
}

static void vkt_frame_strip_init(VktFrameStrip *self)
{
    vkt_input_attach(GTK_WIDGET(self), &(vkt_input){
                                           .name = "All frames",
                                           .press = G_CALLBACK(on_press),
                                           .drag = G_CALLBACK(on_drag),
                                           .release = G_CALLBACK(on_release),
                                           .explain = explain,
                                       });
}
