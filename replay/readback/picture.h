/* Pictures for people: 8-bit RGBA, made from pixels and kept as PNG. Nothing here calls Vulkan.
 * Functions share no state. */
#pragma once

#include "replay/readback/pixels.h"

/* {0} is empty. */
typedef struct vkt_picture {
    uint32_t width, height;
    uint8_t *rgba; /* rows from the top, with no padding; alpha is not premultiplied */
} vkt_picture;

enum {
    VKT_CHANNEL_R = 1,
    VKT_CHANNEL_G = 2,
    VKT_CHANNEL_B = 4,
    VKT_CHANNEL_A = 8,
    VKT_CHANNEL_RGB = 7,
};

/* How values become colours. {0} shows the first slice, opaque, with the samples averaged. */
typedef struct vkt_picture_view {
    uint32_t slice;
    bool one_sample; /* show `sample` alone */
    uint32_t sample;
    unsigned channels; /* VKT_CHANNEL_ bits; 0 is RGB. One channel alone is shown as grey. */
    /* The values shown as black and white. Where they are equal: 0 and 1 for colour (-1 and 1 for
     * SNORM), and vkt_pixels_range for depth, stencil and integers. */
    double black, white;
} vkt_picture_view;

/* The black and white that a view gets where its own are equal. They always differ. */
void vkt_picture_default_range(const vkt_pixels *pixels, double *black, double *white);

/* A slice or sample beyond the last means the last. Release the result with vkt_picture_free. */
vkt_picture vkt_picture_from_pixels(const vkt_pixels *pixels, const vkt_picture_view *view);

/* Transparent black. */
vkt_picture vkt_picture_new(uint32_t width, uint32_t height);
void vkt_picture_free(vkt_picture *picture);

/* The file appears atomically, as RGB where the picture is opaque. Any PNG can be loaded; its
 * samples are taken as they are, with no gamma correction. Failures are VKT_BAD_INPUT. */
bool vkt_picture_save_png(const vkt_picture *picture, const char *path, vkt_error *error);
bool vkt_picture_load_png(vkt_picture *picture, const char *path, vkt_error *error);

/* The bytes of the PNG file, to release with free(). */
uint8_t *vkt_picture_encode_png(const vkt_picture *picture, size_t *size);
