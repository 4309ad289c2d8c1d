/* Drawing for the widgets that paint themselves. Main thread only.
 *
 * A timeline has tens of thousands of small rectangles, far too many for a render node each. So
 * shapes go straight into one bitmap at the display's scale, and text and marks lie on it as nodes.
 */
#pragma once

#include "gui/widgets/palette.h"

typedef struct vkt_box {
    double x, y, width, height;
} vkt_box;

bool vkt_box_contains(vkt_box box, double x, double y);

typedef struct vkt_canvas {
    GtkWidget *widget;
    const vkt_theme *theme;
    double width, height;
    vkt_box clip;

    GtkSnapshot *texts;
    uint32_t *pixels;
    int scale, stride;
    cairo_t *cairo; /* draws into `pixels`, in the widget's coordinates */
} vkt_canvas;

/* For a widget's snapshot function. The canvas starts filled with the theme's background. */
vkt_canvas vkt_canvas_begin(GtkWidget *widget);
void vkt_canvas_end(vkt_canvas *canvas, GtkSnapshot *snapshot);

/* Takes over `surface`, an ARGB32 image, and copies nothing. */
GdkTexture *vkt_texture_of_surface(cairo_surface_t *surface);

/* Replaces the clip. */
void vkt_canvas_clip(vkt_canvas *canvas, vkt_box box);

/* A box that is not empty covers at least one pixel. */
void vkt_canvas_fill(const vkt_canvas *canvas, vkt_box box, const GdkRGBA *color);
void vkt_canvas_fill_round(const vkt_canvas *canvas, vkt_box box, double radius,
                           const GdkRGBA *color);
void vkt_canvas_outline(const vkt_canvas *canvas, vkt_box box, double thickness,
                        const GdkRGBA *color);

/* Diagonal lines over a hue: the sign of undefined contents. */
void vkt_canvas_hatch(const vkt_canvas *canvas, vkt_box box);

/* Marks differ in shape as well as in colour. The first three are in the order of vkt_severity. */
typedef enum vkt_mark {
    VKT_MARK_ERROR,
    VKT_MARK_WARNING,
    VKT_MARK_NOTE,
    VKT_MARK_DIFFERENCE,
    VKT_MARK_COLLAPSED,
    VKT_MARK_EXPANDED,
    VKT_MARK_CURSOR,
    VKT_MARK_COUNT,
} vkt_mark;

enum {
    VKT_MARK_SIZE = 16
};

void vkt_canvas_mark(const vkt_canvas *canvas, double centre_x, double centre_y, vkt_mark mark);

typedef enum vkt_text_style {
    VKT_TEXT_PLAIN = 0,
    VKT_TEXT_CENTRED = 1 << 0,
    VKT_TEXT_RIGHT = 1 << 1,
    VKT_TEXT_BOLD = 1 << 2,
    VKT_TEXT_SMALL = 1 << 3,
    VKT_TEXT_WHOLE = 1 << 4, /* left out, not shortened, where it does not fit */
} vkt_text_style;

/* One line, centred in the height of `box`. Returns the width drawn, which may be 0. */
double vkt_canvas_text(const vkt_canvas *canvas, vkt_box box, const char *text,
                       const GdkRGBA *color, unsigned style);
double vkt_text_width(GtkWidget *widget, const char *text, unsigned style);
