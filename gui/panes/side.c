#include "gui/panes/side.h"

#include "gui/widgets/rows.h"

struct _VktSide {
    VktDesk parent;
    GtkWidget *role, *file;
};

G_DEFINE_FINAL_TYPE(VktSide, vkt_side, vkt_desk_get_type())

void vkt_side_attach(VktSide *self, VktSession *session, const char *role)
{
    g_autofree char *path = g_filename_display_name(session->document->path);
    vkt_label_set(self->role, role);
    vkt_label_set(self->file, path);
    vkt_pane_attach(GTK_WIDGET(self), session);
}

static void vkt_side_class_init(VktSideClass *class)
{
    vkt_desk_class_use_template(VKT_DESK_CLASS(class), "panes/side");
    gtk_widget_class_bind_template_child(GTK_WIDGET_CLASS(class), VktSide, role);
    gtk_widget_class_bind_template_child(GTK_WIDGET_CLASS(class), VktSide, file);
}

static void vkt_side_init(VktSide *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
