#include "gui/panes/desk.h"

#include "gui/panes/overview.h"
#include "gui/panes/stage.h"
#include "gui/shortcuts.h"

G_DEFINE_ABSTRACT_TYPE(VktDesk, vkt_desk, vkt_pane_get_type())

void vkt_desk_class_use_template(VktDeskClass *class, const char *name)
{
    g_type_ensure(vkt_overview_get_type());
    g_type_ensure(vkt_stage_get_type());
    vkt_pane_class_use_template(VKT_PANE_CLASS(class), name);
    gtk_widget_class_bind_template_child_full(GTK_WIDGET_CLASS(class), "overview", FALSE, 0);
    gtk_widget_class_bind_template_child_full(GTK_WIDGET_CLASS(class), "stage", FALSE, 0);
}

static void *child(GtkWidget *desk, const char *id)
{
    return gtk_widget_get_template_child(desk, G_OBJECT_TYPE(desk), id);
}

static void on_step(GtkWidget *desk, const char *action, GVariant *value)
{
    VktSession *session = vkt_pane_session(desk);
    int step = g_variant_get_int32(value);
    size_t frame = vkt_document_frame_at(session->document, (double)session->seq);
    if (g_str_equal(action, "capture.event"))
        vkt_session_step_event(session, step < 0);
    else if (frame + step < session->document->frames.count)
        vkt_session_move_to_frame(session, frame + step);
}

static void on_focus(GtkWidget *desk, const char *action, GVariant *value G_GNUC_UNUSED)
{
    if (g_str_equal(action, "capture.focus"))
        vkt_stage_focus(child(desk, "stage"));
    else
        vkt_overview_focus(child(desk, "overview"), g_str_equal(action, "capture.go-to-call"));
}

static void on_page(GtkWidget *desk, const char *action G_GNUC_UNUSED, GVariant *value)
{
    vkt_session_show_page(vkt_pane_session(desk), g_variant_get_string(value, NULL));
    vkt_stage_focus(child(desk, "stage"));
}

static void on_link(GtkWidget *desk, const char *action, GVariant *value)
{
    VktSession *session = vkt_pane_session(desk);
    uint64_t target = g_variant_get_uint64(value);
    vkt_session_remember(session);
    if (g_str_equal(action, "capture.move")) {
        vkt_session_move(session, target);
        vkt_session_show_page(session, "calls");
    } else if (g_str_equal(action, "capture.alias")) {
        vkt_session_select(session, vkt_document_resource(session->document, target),
                           (vkt_resource_range){0});
        vkt_session_show_page(session, "memory");
    } else if (g_str_equal(action, "capture.memory")) {
        session->allocation = vkt_document_allocation(session->document, target);
        vkt_session_select(session, session->resource, session->range);
        vkt_session_show_page(session, "memory");
    } else {
        vkt_session_show_finding(session, target, g_str_equal(action, "capture.cause"));
    }
}

static void on_back(GtkWidget *desk, const char *action G_GNUC_UNUSED,
                    GVariant *value G_GNUC_UNUSED)
{
    vkt_session_go_back(vkt_pane_session(desk));
}

static void vkt_desk_class_init(VktDeskClass *class)
{
    static const struct {
        const char *name, *parameter;
        GtkWidgetActionActivateFunc activate;
    } actions[] = {
        {"capture.frame", "i", on_step},        {"capture.event", "i", on_step},
        {"capture.focus", NULL, on_focus},      {"capture.go-to-frame", NULL, on_focus},
        {"capture.go-to-call", NULL, on_focus}, {"capture.page", "s", on_page},
        {"capture.move", "t", on_link},         {"capture.alias", "t", on_link},
        {"capture.memory", "t", on_link},       {"capture.finding", "t", on_link},
        {"capture.cause", "t", on_link},        {"capture.back", NULL, on_back},
    };
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    for (size_t i = 0; i < VKT_COUNT(actions); i++)
        gtk_widget_class_install_action(widget_class, actions[i].name, actions[i].parameter,
                                        actions[i].activate);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_CAPTURE);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_PANES);
}

static void vkt_desk_init(VktDesk *self G_GNUC_UNUSED)
{
}
