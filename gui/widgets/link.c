#include "gui/widgets/link.h"

#include "gui/widgets/rows.h"

GtkWidget *vkt_link_new(const char *text, const char *action, uint64_t target)
{
    GtkWidget *link = gtk_button_new_with_label("");
    GtkWidget *label = gtk_button_get_child(GTK_BUTTON(link));
    vkt_label_set(label, text);
    if (g_utf8_strlen(text, -1) > 12)
        gtk_label_set_ellipsize(GTK_LABEL(label), PANGO_ELLIPSIZE_END);
    gtk_widget_set_css_classes(link, (const char *[]){"flat", "jump", NULL});
    gtk_widget_set_halign(link, GTK_ALIGN_START);
    gtk_widget_set_valign(link, GTK_ALIGN_CENTER);
    /* Following a link often replaces it, and the keys must go on working. */
    gtk_widget_set_focus_on_click(link, FALSE);
    vkt_link_set_target(link, target);
    gtk_actionable_set_action_name(GTK_ACTIONABLE(link), action);
    return link;
}

void vkt_link_set_target(GtkWidget *link, uint64_t target)
{
    gtk_actionable_set_action_target(GTK_ACTIONABLE(link), "t", (guint64)target);
    gtk_widget_set_child_visible(link, target != 0);
}
