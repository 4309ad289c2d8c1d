#include "gui/widgets/input.h"

#include "gui/widgets/text.h"

#include <math.h>

enum {
    DRAG_THRESHOLD = 4
};

typedef char *explainer(GtkWidget *widget, double x, double y);

static gboolean on_tooltip(GtkWidget *widget, int x, int y, gboolean by_keyboard,
                           GtkTooltip *tooltip, void *explain)
{
    g_autofree char *text = by_keyboard ? NULL : ((explainer *)explain)(widget, x, y);
    if (!text)
        return FALSE;
    g_autofree char *valid = vkt_text_for_display(text, VKT_PARAGRAPH_LIMIT);
    const char *rest = strchrnul(valid, '\n');
    g_autofree char *title = g_strndup(valid, rest - valid);
    g_autofree char *markup = g_markup_printf_escaped("<b>%s</b>%s", title, rest);
    gtk_tooltip_set_markup(tooltip, markup);
    gtk_tooltip_set_tip_area(tooltip, &(GdkRectangle){x - 2, y - 8, 5, 17});
    return TRUE;
}

static void connect(void *controller, const char *signal, GCallback handler, GtkWidget *widget)
{
    if (handler)
        g_signal_connect_swapped(controller, signal, handler, widget);
}

void vkt_input_attach(GtkWidget *widget, const vkt_input *input)
{
    gtk_widget_set_focusable(widget, TRUE);
    gtk_accessible_update_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   input->name, -1);

    GtkEventController *motion = gtk_event_controller_motion_new();
    connect(motion, "enter", input->motion, widget);
    connect(motion, "motion", input->motion, widget);
    connect(motion, "leave", input->leave, widget);
    gtk_widget_add_controller(widget, motion);

    GtkEventController *scroll =
        gtk_event_controller_scroll_new(GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES);
    connect(scroll, "scroll", input->scroll, widget);
    gtk_widget_add_controller(widget, scroll);

    GtkGesture *drag = gtk_gesture_drag_new();
    connect(drag, "drag-begin", G_CALLBACK(gtk_widget_grab_focus), widget);
    connect(drag, "drag-begin", input->press, widget);
    connect(drag, "drag-update", input->drag, widget);
    connect(drag, "drag-end", input->release, widget);
    gtk_widget_add_controller(widget, GTK_EVENT_CONTROLLER(drag));

    GtkGesture *click = gtk_gesture_click_new();
    connect(click, "released", input->click, widget);
    gtk_widget_add_controller(widget, GTK_EVENT_CONTROLLER(click));

    if (input->explain) {
        gtk_widget_set_has_tooltip(widget, TRUE);
        g_signal_connect(widget, "query-tooltip", G_CALLBACK(on_tooltip), (void *)input->explain);
    }
}

gboolean vkt_input_is_drag(double dx, double dy)
{
    return hypot(dx, dy) > DRAG_THRESHOLD;
}

void vkt_input_describe(GtkWidget *widget, const char *description)
{
    g_autofree char *valid = g_utf8_make_valid(description, -1);
    gtk_accessible_update_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                   valid, -1);
}
