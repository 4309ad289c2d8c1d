#include "gui/widgets/canvas.h"

#include <math.h>

enum {
    MAX_SIDE = 16384, /* within what Cairo and GPUs take */
    HATCH_PERIOD = 6,
    HATCH_ALPHA = 72,
};

/* In pixels of the bitmap; `right` and `bottom` lie outside. */
typedef struct area {
    int left, top, right, bottom;
} area;

bool vkt_box_contains(vkt_box box, double x, double y)
{
    return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

vkt_canvas vkt_canvas_begin(GtkWidget *widget)
{
    static const cairo_user_data_key_t pixels_key;
    int scale = gtk_widget_get_scale_factor(widget);
    int width = CLAMP(gtk_widget_get_width(widget), 1, MAX_SIDE / scale);
    int height = CLAMP(gtk_widget_get_height(widget), 1, MAX_SIDE / scale);
    vkt_canvas canvas = {
        .widget = widget,
        .theme = vkt_theme_of(widget),
        .width = width,
        .height = height,
        .clip = {0, 0, width, height},
        .texts = gtk_snapshot_new(),
        .pixels = g_new(uint32_t, (size_t)width * height * scale * scale),
        .scale = scale,
        .stride = width * scale,
    };
    cairo_surface_t *surface =
        cairo_image_surface_create_for_data((uint8_t *)canvas.pixels, CAIRO_FORMAT_ARGB32,
                                            canvas.stride, height * scale, canvas.stride * 4);
    cairo_surface_set_user_data(surface, &pixels_key, canvas.pixels, g_free);
    cairo_surface_set_device_scale(surface, scale, scale);
    canvas.cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    gtk_snapshot_push_clip(canvas.texts, &GRAPHENE_RECT_INIT(0, 0, width, height));
    vkt_canvas_fill(&canvas, canvas.clip, &canvas.theme->background);
    return canvas;
}

GdkTexture *vkt_texture_of_surface(cairo_surface_t *surface)
{
    cairo_surface_flush(surface);
    int rows = cairo_image_surface_get_height(surface);
    size_t row_bytes = (size_t)cairo_image_surface_get_stride(surface);
    g_autoptr(GBytes) bytes =
        g_bytes_new_with_free_func(cairo_image_surface_get_data(surface), rows * row_bytes,
                                   (GDestroyNotify)cairo_surface_destroy, surface);
    return gdk_memory_texture_new(cairo_image_surface_get_width(surface), rows, GDK_MEMORY_DEFAULT,
                                  bytes, row_bytes);
}

/* A GPU uploads a texture as it is, but the Cairo renderer would convert each of its pixels. */
static void append_bitmap(const vkt_canvas *canvas, GtkSnapshot *snapshot)
{
    cairo_surface_t *surface = cairo_get_target(canvas->cairo);
    graphene_rect_t bounds = GRAPHENE_RECT_INIT(0, 0, canvas->width, canvas->height);
    cairo_surface_mark_dirty(surface);
    if (GSK_IS_CAIRO_RENDERER(gtk_native_get_renderer(gtk_widget_get_native(canvas->widget)))) {
        cairo_t *cr = gtk_snapshot_append_cairo(snapshot, &bounds);
        cairo_set_source_surface(cr, surface, 0, 0);
        cairo_paint(cr);
        cairo_destroy(cr);
        return;
    }
    g_autoptr(GdkTexture) texture = vkt_texture_of_surface(cairo_surface_reference(surface));
    gtk_snapshot_append_texture(snapshot, texture, &bounds);
}

void vkt_canvas_end(vkt_canvas *canvas, GtkSnapshot *snapshot)
{
    append_bitmap(canvas, snapshot);
    cairo_destroy(canvas->cairo);
    gtk_snapshot_pop(canvas->texts);
    g_autoptr(GskRenderNode) texts = gtk_snapshot_free_to_node(canvas->texts);
    if (texts)
        gtk_snapshot_append_node(snapshot, texts);
}

void vkt_canvas_clip(vkt_canvas *canvas, vkt_box box)
{
    double left = round(CLAMP(box.x, 0, canvas->width));
    double top = round(CLAMP(box.y, 0, canvas->height));
    box = (vkt_box){left, top, round(CLAMP(box.x + box.width, left, canvas->width)) - left,
                    round(CLAMP(box.y + box.height, top, canvas->height)) - top};
    canvas->clip = box;
    cairo_reset_clip(canvas->cairo);
    cairo_rectangle(canvas->cairo, box.x, box.y, box.width, box.height);
    cairo_clip(canvas->cairo);
    gtk_snapshot_pop(canvas->texts);
    gtk_snapshot_push_clip(canvas->texts, &GRAPHENE_RECT_INIT(box.x, box.y, box.width, box.height));
}

/* Returns false where no part of the stretch lies inside the clip, as also for NaN. */
static bool clip_stretch(double start, double length, double clip_start, double clip_length,
                         int scale, int *first, int *end)
{
    double from = MAX(clip_start, start), to = MIN(clip_start + clip_length, start + length);
    if (!(from < to))
        return false;
    int limit = (int)(clip_start + clip_length) * scale;
    *first = MIN((int)lrint(from * scale), limit - 1);
    *end = MAX((int)lrint(to * scale), *first + 1);
    return true;
}

static bool find_area(const vkt_canvas *canvas, vkt_box box, area *found)
{
    const vkt_box *clip = &canvas->clip;
    return clip_stretch(box.x, box.width, clip->x, clip->width, canvas->scale, &found->left,
                        &found->right) &&
           clip_stretch(box.y, box.height, clip->y, clip->height, canvas->scale, &found->top,
                        &found->bottom);
}

/* `alpha` runs from 0 to 256. The bitmap is opaque throughout. */
static uint32_t blend(uint32_t under, uint32_t over, uint32_t alpha)
{
    uint32_t red_blue = (over & 0xFF00FF) * alpha + (under & 0xFF00FF) * (256 - alpha);
    uint32_t green = (over & 0xFF00) * alpha + (under & 0xFF00) * (256 - alpha);
    return 0xFF000000 | (red_blue >> 8 & 0xFF00FF) | (green >> 8 & 0xFF00);
}

static void fill_row(uint32_t *row, int count, uint32_t pixel)
{
    int x = 0;
    for (; x + 4 <= count; x += 4)
        row[x] = row[x + 1] = row[x + 2] = row[x + 3] = pixel;
    for (; x < count; x++)
        row[x] = pixel;
}

void vkt_canvas_fill(const vkt_canvas *canvas, vkt_box box, const GdkRGBA *color)
{
    area at;
    if (!find_area(canvas, box, &at))
        return;
    uint32_t pixel = 0xFF000000 | (uint32_t)lrintf(color->red * 255) << 16 |
                     (uint32_t)lrintf(color->green * 255) << 8 |
                     (uint32_t)lrintf(color->blue * 255);
    uint32_t alpha = (uint32_t)(color->alpha * 256);
    for (int y = at.top; y < at.bottom; y++) {
        uint32_t *row = canvas->pixels + (size_t)y * canvas->stride;
        if (alpha == 256)
            fill_row(row + at.left, at.right - at.left, pixel);
        else
            for (int x = at.left; x < at.right; x++)
                row[x] = blend(row[x], pixel, alpha);
    }
}

void vkt_canvas_hatch(const vkt_canvas *canvas, vkt_box box)
{
    area at;
    if (!find_area(canvas, box, &at))
        return;
    int period = HATCH_PERIOD * canvas->scale;
    for (int y = at.top; y < at.bottom; y++) {
        uint32_t *row = canvas->pixels + (size_t)y * canvas->stride;
        for (int line = at.left - (at.left + y) % period; line < at.right; line += period)
            for (int x = MAX(line, at.left); x < MIN(line + canvas->scale, at.right); x++)
                row[x] = blend(row[x], 0, HATCH_ALPHA);
    }
}

void vkt_canvas_fill_round(const vkt_canvas *canvas, vkt_box box, double radius,
                           const GdkRGBA *color)
{
    cairo_t *cr = canvas->cairo;
    double left = round(box.x) + radius, right = round(box.x + box.width) - radius;
    double top = round(box.y) + radius, bottom = round(box.y + box.height) - radius;
    cairo_new_path(cr);
    cairo_arc(cr, right, bottom, radius, 0, G_PI_2);
    cairo_arc(cr, left, bottom, radius, G_PI_2, G_PI);
    cairo_arc(cr, left, top, radius, G_PI, -G_PI_2);
    cairo_arc(cr, right, top, radius, -G_PI_2, 0);
    gdk_cairo_set_source_rgba(cr, color);
    cairo_fill(cr);
}

void vkt_canvas_outline(const vkt_canvas *canvas, vkt_box box, double thickness,
                        const GdkRGBA *color)
{
    double right = box.x + box.width - thickness, bottom = box.y + box.height - thickness;
    vkt_canvas_fill(canvas, (vkt_box){box.x, box.y, box.width, thickness}, color);
    vkt_canvas_fill(canvas, (vkt_box){box.x, bottom, box.width, thickness}, color);
    vkt_canvas_fill(canvas, (vkt_box){box.x, box.y, thickness, box.height}, color);
    vkt_canvas_fill(canvas, (vkt_box){right, box.y, thickness, box.height}, color);
}
