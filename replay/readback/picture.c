#include "replay/readback/picture.h"

#include "base/memory.h"

#include <math.h>

vkt_picture vkt_picture_new(uint32_t width, uint32_t height)
{
    return (vkt_picture){width, height, vkt_alloc((size_t)width * height, 4)};
}

void vkt_picture_free(vkt_picture *picture)
{
    free(picture->rgba);
    *picture = (vkt_picture){0};
}

void vkt_picture_default_range(const vkt_pixels *pixels, double *black, double *white)
{
    *black = pixels->type == VKT_PIXEL_SNORM ? -1 : 0;
    *white = 1;
    if (pixels->aspect != VK_IMAGE_ASPECT_DEPTH_BIT && pixels->type != VKT_PIXEL_UINT &&
        pixels->type != VKT_PIXEL_SINT)
        return;
    vkt_pixels_range(pixels, black, white);
    if (*black == *white) {
        *black = VKT_MIN(*black, 0);
        *white = VKT_MAX(*white, 1);
    }
}

/* NaN becomes 0. */
static uint8_t to_byte(double value)
{
    return value >= 1 ? 255 : value > 0 ? (uint8_t)lround(value * 255) : 0;
}

/* `shown` has its defaults filled in. */
static void shade(const double rgba[4], const vkt_picture_view *shown, uint8_t *out)
{
    double scale = 1 / (shown->white - shown->black);
    bool alone = (shown->channels & (shown->channels - 1)) == 0;
    for (unsigned channel = 0; channel < 3; channel++) {
        unsigned from = alone ? (unsigned)__builtin_ctz(shown->channels) : channel;
        bool visible = shown->channels >> from & 1;
        out[channel] = visible ? to_byte((rgba[from] - shown->black) * scale) : 0;
    }
    out[3] = !alone && shown->channels & VKT_CHANNEL_A ? to_byte(rgba[3]) : 255;
}

static void average_samples(const vkt_pixels *pixels, uint32_t x, uint32_t y, uint32_t slice,
                            double rgba[4])
{
    vkt_pixels_texel(pixels, x, y, slice, 0, rgba);
    for (uint32_t sample = 1; sample < pixels->samples; sample++) {
        double next[4];
        vkt_pixels_texel(pixels, x, y, slice, sample, next);
        for (int channel = 0; channel < 4; channel++)
            rgba[channel] += (next[channel] - rgba[channel]) / (sample + 1);
    }
}

vkt_picture vkt_picture_from_pixels(const vkt_pixels *pixels, const vkt_picture_view *view)
{
    vkt_picture_view shown = *view;
    shown.slice = VKT_MIN(shown.slice, pixels->depth - 1);
    shown.sample = VKT_MIN(shown.sample, pixels->samples - 1);
    shown.channels &= VKT_CHANNEL_RGB | VKT_CHANNEL_A;
    if (!shown.channels)
        shown.channels = VKT_CHANNEL_RGB;
    if (pixels->channels == 1 && shown.channels & VKT_CHANNEL_R)
        shown.channels = VKT_CHANNEL_R;
    if (shown.black == shown.white)
        vkt_picture_default_range(pixels, &shown.black, &shown.white);

    vkt_picture picture = vkt_picture_new(pixels->width, pixels->height);
    uint8_t *out = picture.rgba;
    for (uint32_t y = 0; y < pixels->height; y++) {
        for (uint32_t x = 0; x < pixels->width; x++, out += 4) {
            double rgba[4];
            if (shown.one_sample)
                vkt_pixels_texel(pixels, x, y, shown.slice, shown.sample, rgba);
            else
                average_samples(pixels, x, y, shown.slice, rgba);
            shade(rgba, &shown, out);
        }
    }
    return picture;
}
