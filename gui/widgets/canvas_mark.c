#include "gui/widgets/canvas.h"

#include <math.h>

/* Coordinates are pixels from the centre. */
static const struct shape {
    size_t color; /* the offset in vkt_theme */
    double radius;
    int corner_count;
    double corners[4][2];
    int stroke_count;
    double strokes[2][4]; /* the sign inside */
} shapes[VKT_MARK_COUNT] = {
    [VKT_MARK_ERROR] = {offsetof(vkt_theme, error), .radius = 6, .stroke_count = 2,
                        .strokes = {{-2.3, -2.3, 2.3, 2.3}, {2.3, -2.3, -2.3, 2.3}}},
    [VKT_MARK_WARNING] = {offsetof(vkt_theme, warning), .corner_count = 3,
                          .corners = {{0, -6.5}, {6.8, 5.5}, {-6.8, 5.5}}, .stroke_count = 2,
                          .strokes = {{0, -2.2, 0, 1.6}, {0, 2.6, 0, 4.2}}},
    [VKT_MARK_NOTE] = {offsetof(vkt_theme, note), .radius = 3.5},
    [VKT_MARK_DIFFERENCE] = {offsetof(vkt_theme, memory), .corner_count = 4,
                             .corners = {{0, -6.5}, {6.5, 0}, {0, 6.5}, {-6.5, 0}}},
    [VKT_MARK_COLLAPSED] = {offsetof(vkt_theme, dim), .corner_count = 3,
                            .corners = {{-2, -4}, {3, 0}, {-2, 4}}},
    [VKT_MARK_EXPANDED] = {offsetof(vkt_theme, dim), .corner_count = 3,
                           .corners = {{-4, -2}, {4, -2}, {0, 3}}},
    [VKT_MARK_CURSOR] = {offsetof(vkt_theme, accent), .corner_count = 3,
                         .corners = {{-6, -4}, {6, -4}, {0, 4}}},
};

static GdkTexture *new_stamp(const vkt_theme *theme, vkt_mark mark, int scale)
{
    const struct shape *shape = &shapes[mark];
    int size = VKT_MARK_SIZE * scale;
    cairo_surface_t *stamp = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, size, size);
    cairo_surface_set_device_scale(stamp, scale, scale);
    cairo_t *cr = cairo_create(stamp);
    cairo_translate(cr, VKT_MARK_SIZE / 2.0, VKT_MARK_SIZE / 2.0);
    if (shape->radius > 0)
        cairo_arc(cr, 0, 0, shape->radius, 0, 2 * G_PI);
    for (int i = 0; i < shape->corner_count; i++)
        cairo_line_to(cr, shape->corners[i][0], shape->corners[i][1]);
    cairo_close_path(cr);
    if (mark <= VKT_MARK_DIFFERENCE) { /* these lie on hues, and need a halo */
        gdk_cairo_set_source_rgba(cr, &theme->background);
        cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
        cairo_set_line_width(cr, 2.4);
        cairo_stroke_preserve(cr);
    }
    gdk_cairo_set_source_rgba(cr, G_STRUCT_MEMBER_P(theme, shape->color));
    cairo_fill(cr);
    for (int i = 0; i < shape->stroke_count; i++) {
        cairo_move_to(cr, shape->strokes[i][0], shape->strokes[i][1]);
        cairo_line_to(cr, shape->strokes[i][2], shape->strokes[i][3]);
    }
    gdk_cairo_set_source_rgba(cr, &theme->background);
    cairo_set_line_width(cr, 1.6);
    cairo_stroke(cr);
    cairo_destroy(cr);
    return vkt_texture_of_surface(stamp);
}

void vkt_canvas_mark(const vkt_canvas *canvas, double centre_x, double centre_y, vkt_mark mark)
{
    static struct stamp {
        GdkTexture *texture;
        const vkt_theme *theme;
        int scale;
    } stamps[VKT_MARK_COUNT];
    if (fabs(centre_x - canvas->width / 2) > canvas->width)
        return;
    struct stamp *stamp = &stamps[mark];
    if (stamp->theme != canvas->theme || stamp->scale != canvas->scale) {
        g_clear_object(&stamp->texture);
        *stamp = (struct stamp){new_stamp(canvas->theme, mark, canvas->scale), canvas->theme,
                                canvas->scale};
    }
    graphene_rect_t bounds =
        GRAPHENE_RECT_INIT(round(centre_x) - VKT_MARK_SIZE / 2.0,
                           round(centre_y) - VKT_MARK_SIZE / 2.0, VKT_MARK_SIZE, VKT_MARK_SIZE);
    gtk_snapshot_append_texture(canvas->texts, stamp->texture, &bounds);
}
