/* Loaded into the real viewer with LD_PRELOAD, so that tests can read what its windows show.
 *
 * For each byte that arrives on the socket VKT_PROBE_FD it answers with one line of JSON: every
 * mapped widget, and every text that a widget paints, with its place on the screen. */
#include "base/text.h"

#include <dlfcn.h>
#include <errno.h>
#include <gdk/x11/gdkx.h>
#include <glib-unix.h>
#include <gtk/gtk.h>
#include <stdbool.h>
#include <unistd.h>

static bool reading;

/* Render nodes hold glyphs, so painted text is wrapped in a node that also holds the string. */
__attribute__((visibility("default"))) void
gtk_snapshot_append_layout(GtkSnapshot *snapshot, PangoLayout *layout, const GdkRGBA *color)
{
    static __typeof__(gtk_snapshot_append_layout) *real;
    if (!real)
        real = (__typeof__(real))dlsym(RTLD_NEXT, "gtk_snapshot_append_layout");
    if (!reading) {
        real(snapshot, layout, color);
        return;
    }
    GtkSnapshot *inner = gtk_snapshot_new();
    real(inner, layout, color);
    g_autoptr(GskRenderNode) glyphs = gtk_snapshot_free_to_node(inner);
    if (!glyphs)
        return;
    g_autoptr(GskRenderNode) named =
        gsk_debug_node_new(glyphs, g_strdup(pango_layout_get_text(layout)));
    gtk_snapshot_append_node(snapshot, named);
}

/* Writes the start of an object, which the caller closes. */
static void write_item(FILE *out, const char *type, const char *pane, const char *text,
                       const graphene_rect_t *box)
{
    fprintf(out, "{\"type\":\"%s\",\"pane\":\"%s\",\"box\":[%.0f,%.0f,%.0f,%.0f],\"text\":", type,
            pane, box->origin.x, box->origin.y, box->size.width, box->size.height);
    vkt_text_write_json(out, text);
}

static void write_painted(FILE *out, const char *pane, GskRenderNode *node, float x, float y)
{
    graphene_rect_t box;
    float dx, dy;
    switch (gsk_render_node_get_node_type(node)) {
    case GSK_CONTAINER_NODE:
        for (unsigned i = 0; i < gsk_container_node_get_n_children(node); i++)
            write_painted(out, pane, gsk_container_node_get_child(node, i), x, y);
        break;
    case GSK_CLIP_NODE:
        write_painted(out, pane, gsk_clip_node_get_child(node), x, y);
        break;
    case GSK_TRANSFORM_NODE:
        gsk_transform_to_translate(gsk_transform_node_get_transform(node), &dx, &dy);
        write_painted(out, pane, gsk_transform_node_get_child(node), x + dx, y + dy);
        break;
    case GSK_DEBUG_NODE:
        gsk_render_node_get_bounds(node, &box);
        graphene_rect_offset(&box, x, y);
        write_item(out, "painted", pane, gsk_debug_node_get_message(node), &box);
        fputs("},", out);
        break;
    default:
        break;
    }
}

static void write_painting(FILE *out, const char *pane, GtkWidget *widget, graphene_point_t at)
{
    GtkSnapshot *snapshot = gtk_snapshot_new();
    reading = true;
    GTK_WIDGET_GET_CLASS(widget)->snapshot(widget, snapshot);
    reading = false;
    g_autoptr(GskRenderNode) node = gtk_snapshot_free_to_node(snapshot);
    if (node)
        write_painted(out, pane, node, at.x, at.y);
}

static const char *text_of(GtkWidget *widget)
{
    if (GTK_IS_LABEL(widget))
        return gtk_label_get_text(GTK_LABEL(widget));
    return GTK_IS_TEXT(widget) ? gtk_editable_get_text(GTK_EDITABLE(widget)) : NULL;
}

/* GTK has no getter for it, but its test helper returns a value that differs from the expected. */
static char *accessible_name(GtkWidget *widget)
{
    GtkAccessible *accessible = GTK_ACCESSIBLE(widget);
    if (!gtk_test_accessible_has_property(accessible, GTK_ACCESSIBLE_PROPERTY_LABEL))
        return NULL;
    return gtk_test_accessible_check_property(accessible, GTK_ACCESSIBLE_PROPERTY_LABEL, "\1");
}

static bool find_on_screen(GtkWidget *widget, graphene_rect_t *box)
{
    GtkNative *native = gtk_widget_get_native(widget);
    if (!gtk_widget_compute_bounds(widget, GTK_WIDGET(native), box))
        return false;
    GdkSurface *surface = gtk_native_get_surface(native);
    Display *display = gdk_x11_display_get_xdisplay(gdk_surface_get_display(surface));
    int x, y;
    Window child;
    XTranslateCoordinates(display, gdk_x11_surface_get_xid(surface), DefaultRootWindow(display), 0,
                          0, &x, &y, &child);
    double left, top;
    gtk_native_get_surface_transform(native, &left, &top);
    graphene_rect_offset(box, x + left, y + top);
    return true;
}

/* Lists make rows beyond what they show. */
static bool is_scrolled_away(GtkWidget *widget)
{
    GtkWidget *parent = gtk_widget_get_parent(widget);
    graphene_rect_t box;
    if (!GTK_IS_LIST_VIEW(parent) || !gtk_widget_compute_bounds(widget, parent, &box))
        return false;
    float middle = box.origin.y + box.size.height / 2;
    return middle < 0 || middle > gtk_widget_get_height(parent);
}

/* `pane` is the type of the nearest widget of the viewer's own, or of the window or tooltip. */
static void write_widget(FILE *out, const char *pane, GtkWidget *widget, bool selected)
{
    graphene_rect_t box;
    if (!gtk_widget_get_mapped(widget) || is_scrolled_away(widget) || !find_on_screen(widget, &box))
        return;
    const char *type = G_OBJECT_TYPE_NAME(widget);
    bool ours = g_str_has_prefix(type, "Vkt");
    if (ours || GTK_IS_NATIVE(widget))
        pane = type;
    selected |= (gtk_widget_get_state_flags(widget) & GTK_STATE_FLAG_SELECTED) != 0;
    g_autofree char *name = accessible_name(widget);
    write_item(out, type, pane, text_of(widget), &box);
    fprintf(out, ",\"selected\":%d,\"focused\":%d,\"sensitive\":%d,\"name\":", selected,
            gtk_widget_is_focus(widget), gtk_widget_is_sensitive(widget));
    vkt_text_write_json(out, name);
    if (gtk_widget_get_state_flags(widget) & GTK_STATE_FLAG_DROP_ACTIVE)
        fputs(",\"drop_target\":1", out);
    if (GTK_IS_NATIVE(widget))
        fprintf(out, ",\"window\":%lu",
                gdk_x11_surface_get_xid(gtk_native_get_surface(GTK_NATIVE(widget))));
    fputs("},", out);

    GtkWidget *child = gtk_widget_get_first_child(widget);
    if (ours && !child)
        write_painting(out, pane, widget, box.origin);
    for (; child; child = gtk_widget_get_next_sibling(child))
        write_widget(out, pane, child, selected);
}

static gboolean on_request(int socket, GIOCondition condition G_GNUC_UNUSED, void *out)
{
    char request;
    if (read(socket, &request, 1) != 1)
        return G_SOURCE_REMOVE;
    GList *windows = gtk_window_list_toplevels();
    fputs("[", out);
    for (GList *window = windows; window; window = window->next)
        write_widget(out, "", window->data, false);
    fputs("null]\n", out);
    fflush(out);
    g_list_free(windows);
    return G_SOURCE_CONTINUE;
}

__attribute__((constructor)) static void start(void)
{
    const char *number = g_getenv("VKT_PROBE_FD");
    if (!number || !g_str_equal(program_invocation_short_name, "vktrail-view"))
        return;
    int socket = (int)g_ascii_strtoll(number, NULL, 10);
    /* The viewer's own children, such as a replay, run without the probe. */
    g_unsetenv("VKT_PROBE_FD");
    g_unsetenv("LD_PRELOAD");
    /* Below GTK's events and painting, so that an answer follows what came before it. */
    g_unix_fd_add_full(G_PRIORITY_LOW, socket, G_IO_IN, on_request, fdopen(socket, "w"), NULL);
}
