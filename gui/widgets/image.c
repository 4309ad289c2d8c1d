#include "gui/widgets/image.h"

#include "gui/shortcuts.h"
#include "gui/widgets/canvas.h"
#include "gui/widgets/input.h"

#include <math.h>

enum {
    MARGIN = 8,
    CHECKER = 8,
    MAX_ZOOM = 256,
    OUTLINED_ZOOM = 6, /* from here on, the texel under the pointer is outlined */
};

struct _VktImage {
    GtkWidget parent;
    vkt_picture picture;
    cairo_surface_t *surface;
    double zoom;               /* 0 fits the picture into the widget */
    double centre_x, centre_y; /* the texel in the middle of the widget, unless it fits */
    double drag_x, drag_y;
    double pointer_x, pointer_y;
    int texel_x, texel_y;
};

G_DEFINE_FINAL_TYPE(VktImage, vkt_image, GTK_TYPE_WIDGET)

static unsigned pointed_signal;

static vkt_box picture_box(VktImage *self)
{
    double width = gtk_widget_get_width(GTK_WIDGET(self));
    double height = gtk_widget_get_height(GTK_WIDGET(self));
    double columns = MAX(self->picture.width, 1), rows = MAX(self->picture.height, 1);
    double zoom = self->zoom, x = self->centre_x, y = self->centre_y;
    if (zoom == 0) {
        zoom = MIN(MAX(width - 2 * MARGIN, 1) / columns, MAX(height - 2 * MARGIN, 1) / rows);
        zoom = zoom > 2 ? MIN(floor(zoom), MAX_ZOOM) : zoom;
        x = columns / 2;
        y = rows / 2;
    }
    return (vkt_box){round(width / 2 - x * zoom), round(height / 2 - y * zoom), columns * zoom,
                     rows * zoom};
}

static double zoom_of(VktImage *self)
{
    return picture_box(self).width / MAX(self->picture.width, 1);
}

static void find_texel(VktImage *self)
{
    vkt_box box = picture_box(self);
    bool inside = self->surface && self->pointer_x >= 0 &&
                  vkt_box_contains(box, self->pointer_x, self->pointer_y);
    int x = inside ? (int)((self->pointer_x - box.x) / zoom_of(self)) : -1;
    int y = inside ? (int)((self->pointer_y - box.y) / zoom_of(self)) : -1;
    x = MIN(x, (int)self->picture.width - 1);
    y = MIN(y, (int)self->picture.height - 1);
    if (x == self->texel_x && y == self->texel_y)
        return;
    self->texel_x = x;
    self->texel_y = y;
    g_signal_emit(self, pointed_signal, 0, x, y);
    if (zoom_of(self) >= OUTLINED_ZOOM)
        gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void look_at(VktImage *self, double zoom, double x, double y)
{
    self->zoom = zoom;
    self->centre_x = CLAMP(x, 0, self->picture.width);
    self->centre_y = CLAMP(y, 0, self->picture.height);
    find_texel(self);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

/* Keeps the texel at `x`, `y` in its place. */
static void zoom_around(VktImage *self, double wanted, double x, double y)
{
    GtkWidget *widget = GTK_WIDGET(self);
    vkt_box box = picture_box(self);
    double before = zoom_of(self), zoom = CLAMP(wanted, 1.0 / 64, MAX_ZOOM);
    look_at(self, zoom, (x - box.x) / before + (gtk_widget_get_width(widget) / 2.0 - x) / zoom,
            (y - box.y) / before + (gtk_widget_get_height(widget) / 2.0 - y) / zoom);
}

static void zoom_centred(GtkWidget *widget, double zoom)
{
    zoom_around(VKT_IMAGE(widget), zoom, gtk_widget_get_width(widget) / 2.0,
                gtk_widget_get_height(widget) / 2.0);
}

static void paint_checker(cairo_t *cr)
{
    cairo_surface_t *tile = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 2, 2);
    uint32_t *texels = (uint32_t *)cairo_image_surface_get_data(tile);
    texels[0] = texels[3] = 0x999999;
    texels[1] = texels[2] = 0x666666;
    cairo_surface_mark_dirty(tile);
    cairo_save(cr);
    cairo_scale(cr, CHECKER, CHECKER);
    cairo_set_source_surface(cr, tile, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_REPEAT);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_NEAREST);
    cairo_paint(cr);
    cairo_restore(cr);
    cairo_surface_destroy(tile);
}

static void paint_picture(VktImage *self, const vkt_canvas *canvas, vkt_box box, double zoom)
{
    cairo_t *cr = canvas->cairo;
    cairo_save(cr);
    cairo_rectangle(cr, box.x, box.y, round(box.width), round(box.height));
    cairo_clip(cr);
    paint_checker(cr);
    cairo_translate(cr, box.x, box.y);
    cairo_scale(cr, zoom, zoom);
    cairo_set_source_surface(cr, self->surface, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    cairo_pattern_set_filter(cairo_get_source(cr),
                             zoom >= 1 ? CAIRO_FILTER_NEAREST : CAIRO_FILTER_GOOD);
    cairo_paint(cr);
    cairo_restore(cr);
}

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    VktImage *self = VKT_IMAGE(widget);
    if (!self->surface)
        return;
    vkt_canvas canvas = vkt_canvas_begin(widget);
    vkt_box box = picture_box(self);
    double zoom = zoom_of(self);
    paint_picture(self, &canvas, box, zoom);
    if (self->texel_x >= 0 && zoom >= OUTLINED_ZOOM) {
        vkt_box texel = {box.x + self->texel_x * zoom, box.y + self->texel_y * zoom, zoom, zoom};
        vkt_canvas_outline(&canvas, texel, 2, &(GdkRGBA){0, 0, 0, 1});
        vkt_canvas_outline(&canvas, texel, 1, &(GdkRGBA){1, 1, 1, 1});
    }
    char text[16];
    g_snprintf(text, sizeof text, "%.0f%%", zoom * 100);
    vkt_box badge = {canvas.width - 62, canvas.height - 26, 56, 20};
    vkt_canvas_fill_round(&canvas, badge, 10, &canvas.theme->label);
    vkt_canvas_text(&canvas, badge, text, &canvas.theme->text, VKT_TEXT_SMALL | VKT_TEXT_CENTRED);
    vkt_canvas_end(&canvas, target);
}

static void on_motion(VktImage *self, double x, double y)
{
    self->pointer_x = x;
    self->pointer_y = y;
    find_texel(self);
}

static void on_leave(VktImage *self)
{
    on_motion(self, -1, -1);
}

static gboolean on_scroll(VktImage *self, double dx G_GNUC_UNUSED, double dy)
{
    zoom_around(self, zoom_of(self) * pow(1.25, -CLAMP(dy, -2, 2)), self->pointer_x,
                self->pointer_y);
    return TRUE;
}

static void on_drag_begin(VktImage *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    vkt_box box = picture_box(self);
    self->drag_x = (gtk_widget_get_width(widget) / 2.0 - box.x) / zoom_of(self);
    self->drag_y = (gtk_widget_get_height(widget) / 2.0 - box.y) / zoom_of(self);
}

static void on_drag(VktImage *self, double dx, double dy)
{
    double zoom = zoom_of(self);
    look_at(self, zoom, self->drag_x - dx / zoom, self->drag_y - dy / zoom);
}

static void on_action(GtkWidget *widget, const char *action, GVariant *steps)
{
    VktImage *self = VKT_IMAGE(widget);
    if (g_str_equal(action, "image.fit"))
        look_at(self, 0, 0, 0);
    else if (steps)
        zoom_centred(widget, pow(2, round(log2(zoom_of(self))) + g_variant_get_int32(steps)));
    else
        zoom_centred(widget, 1);
}

static cairo_surface_t *new_surface(const vkt_picture *picture)
{
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, picture->width, picture->height);
    if (!picture->rgba || cairo_surface_status(surface) != CAIRO_STATUS_SUCCESS) {
        cairo_surface_destroy(surface);
        return NULL;
    }
    uint32_t *to = (uint32_t *)cairo_image_surface_get_data(surface);
    const uint8_t *from = picture->rgba;
    for (size_t left = (size_t)picture->width * picture->height; left; left--, from += 4) {
        uint32_t alpha = from[3];
        *to++ = alpha << 24 | from[0] * alpha / 255 << 16 | from[1] * alpha / 255 << 8 |
                from[2] * alpha / 255;
    }
    cairo_surface_mark_dirty(surface);
    return surface;
}

void vkt_image_show(VktImage *self, vkt_picture picture)
{
    if (picture.width != self->picture.width || picture.height != self->picture.height)
        self->zoom = 0;
    vkt_picture_free(&self->picture);
    g_clear_pointer(&self->surface, cairo_surface_destroy);
    self->picture = picture;
    self->surface = new_surface(&picture);
    self->texel_x = self->texel_y = -2; /* so that "pointed" follows: the value may be new */
    look_at(self, self->zoom, self->centre_x, self->centre_y);
}

const vkt_picture *vkt_image_picture(VktImage *self)
{
    return &self->picture;
}

static void finalize(GObject *object)
{
    VktImage *self = VKT_IMAGE(object);
    vkt_picture_free(&self->picture);
    g_clear_pointer(&self->surface, cairo_surface_destroy);
    G_OBJECT_CLASS(vkt_image_parent_class)->finalize(object);
}

static void vkt_image_class_init(VktImageClass *class)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    widget_class->snapshot = snapshot;
    gtk_widget_class_set_css_name(widget_class, "canvas");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);
    gtk_widget_class_install_action(widget_class, "image.zoom", "i", on_action);
    gtk_widget_class_install_action(widget_class, "image.fit", NULL, on_action);
    gtk_widget_class_install_action(widget_class, "image.actual-size", NULL, on_action);
    vkt_shortcuts_bind(widget_class, VKT_KEYS_IMAGE);
    pointed_signal = g_signal_new("pointed", G_TYPE_FROM_CLASS(class), G_SIGNAL_RUN_LAST, 0, NULL,
                                  NULL, NULL, G_TYPE_NONE, 2, G_TYPE_INT, G_TYPE_INT);
}

static void vkt_image_init(VktImage *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    self->pointer_x = self->texel_x = -1;
    gtk_widget_set_overflow(widget, GTK_OVERFLOW_HIDDEN);
    vkt_input_attach(widget, &(vkt_input){
                                 .name = "Image contents",
                                 .motion = G_CALLBACK(on_motion),
                                 .leave = G_CALLBACK(on_leave),
                                 .scroll = G_CALLBACK(on_scroll),
                                 .press = G_CALLBACK(on_drag_begin),
                                 .drag = G_CALLBACK(on_drag),
                             });
}
