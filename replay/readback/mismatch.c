#include "replay/readback/mismatch.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* Covers the rounding of n / 255 to a float, and is finer than a step of a 16-bit channel. */
static const double rounding = 1e-4;

static double distance(double a, double b, bool is_integer)
{
    if (a == b || (isnan(a) && isnan(b)))
        return 0;
    if (!isfinite(a) || !isfinite(b))
        return 255;
    return is_integer ? fabs(a - b) : fabs(a - b) * 255 / fmax(1, fmax(fabs(a), fabs(b)));
}

/* The greatest distance that is over its tolerance, or 0. */
static double excess_at(const vkt_pixels *a, const vkt_pixels *b, const double tolerance[4],
                        uint32_t x, uint32_t y, uint32_t slice)
{
    bool is_integer = a->type == VKT_PIXEL_UINT || a->type == VKT_PIXEL_SINT;
    double greatest = 0;
    for (uint32_t sample = 0; sample < a->samples; sample++) {
        double first[4], second[4];
        vkt_pixels_texel(a, x, y, slice, sample, first);
        vkt_pixels_texel(b, x, y, slice, sample, second);
        for (int channel = 0; channel < 4; channel++) {
            double apart = distance(first[channel], second[channel], is_integer);
            if (apart > tolerance[channel] + rounding)
                greatest = fmax(greatest, apart);
        }
    }
    return greatest;
}

static vkt_picture dimmed(const vkt_pixels *pixels)
{
    vkt_picture picture = vkt_picture_from_pixels(pixels, &(vkt_picture_view){0});
    for (size_t i = 0; i < (size_t)picture.width * picture.height; i++) {
        uint8_t *pixel = picture.rgba + i * 4;
        memset(pixel, (pixel[0] + 2 * pixel[1] + pixel[2]) / 12, 3);
    }
    return picture;
}

vkt_mismatch vkt_mismatch_of_pixels(const vkt_pixels *a, const vkt_pixels *b,
                                    const double tolerance[4], vkt_picture *marked)
{
    if (marked)
        *marked = (vkt_picture){0};
    if (a->width != b->width || a->height != b->height || a->depth != b->depth ||
        a->samples != b->samples)
        return (vkt_mismatch){.in_size = true, .share = 1};
    if (marked)
        *marked = dimmed(a);
    vkt_mismatch mismatch = {0};
    for (uint32_t row = 0; row < a->height * a->depth; row++) {
        uint32_t y = row % a->height;
        for (uint32_t x = 0; x < a->width; x++) {
            double excess = excess_at(a, b, tolerance, x, y, row / a->height);
            if (excess == 0)
                continue;
            mismatch.pixels++;
            mismatch.greatest = fmax(mismatch.greatest, excess);
            uint8_t strength = (uint8_t)fmin(160 + 3 * excess, 255);
            if (marked)
                memcpy(marked->rgba + ((size_t)y * a->width + x) * 4,
                       (uint8_t[]){strength, 0, strength}, 3);
        }
    }
    mismatch.share = (double)mismatch.pixels / ((double)a->width * a->height * a->depth);
    return mismatch;
}

static vkt_pixels pixels_of(const vkt_picture *picture)
{
    vkt_pixels pixels = {VK_FORMAT_R8G8B8_UNORM,
                         VK_IMAGE_ASPECT_COLOR_BIT,
                         picture->width,
                         picture->height,
                         .depth = 1,
                         .samples = 1,
                         .channels = 3};
    size_t count = (size_t)picture->width * picture->height;
    pixels.values = vkt_alloc(count, 3 * sizeof *pixels.values);
    for (size_t i = 0; i < count; i++)
        for (size_t channel = 0; channel < 3; channel++)
            pixels.values[i * 3 + channel].real = (float)picture->rgba[i * 4 + channel] / 255;
    return pixels;
}

vkt_mismatch vkt_mismatch_of_pictures(const vkt_picture *a, const vkt_picture *b,
                                      const double tolerance[4], vkt_picture *marked)
{
    if (!marked && a->width == b->width && a->height == b->height &&
        memcmp(a->rgba, b->rgba, (size_t)a->width * a->height * 4) == 0)
        return (vkt_mismatch){0};
    vkt_pixels first = pixels_of(a), second = pixels_of(b);
    vkt_mismatch mismatch = vkt_mismatch_of_pixels(&first, &second, tolerance, marked);
    vkt_pixels_free(&first);
    vkt_pixels_free(&second);
    return mismatch;
}
