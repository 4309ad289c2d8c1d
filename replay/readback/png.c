/* The PNG half of picture.h. */
#include "replay/readback/picture.h"

#include "base/memory.h"
#include "base/output.h"

#include <errno.h>
#include <png.h>
#include <string.h>

/* No Vulkan device has larger 2D images. */
static const uint32_t longest_side = 32768;

static bool is_opaque(const vkt_picture *picture)
{
    for (size_t i = 0; i < (size_t)picture->width * picture->height; i++)
        if (picture->rgba[i * 4 + 3] != 255)
            return false;
    return true;
}

/* Writing to memory fails only where memory runs out. */
static void on_write_error(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
    vkt_out_of_memory();
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

uint8_t *vkt_picture_encode_png(const vkt_picture *picture, size_t *size)
{
    char *bytes = NULL;
    FILE *stream = open_memstream(&bytes, size);
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_write_error, ignore_warning);
    png_infop info = png_create_info_struct(png);
    if (!stream || !info)
        vkt_out_of_memory();
    bool opaque = is_opaque(picture);
    png_init_io(png, stream);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Several times faster than libpng's defaults, for a slightly larger file. */
    png_set_compression_level(png, 2);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_set_IHDR(png, info, picture->width, picture->height, 8,
                 opaque ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGB_ALPHA, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    if (opaque)
        png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (uint32_t y = 0; y < picture->height; y++)
        png_write_row(png, picture->rgba + (size_t)y * picture->width * 4);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    if (fclose(stream) != 0)
        vkt_out_of_memory();
    return (uint8_t *)bytes;
}

bool vkt_picture_save_png(const vkt_picture *picture, const char *path, vkt_error *error)
{
    vkt_output output;
    if (!vkt_output_open(&output, path, error))
        return false;
    size_t size;
    uint8_t *bytes = vkt_picture_encode_png(picture, &size);
    fwrite(bytes, 1, size, output.stream);
    free(bytes);
    return vkt_output_commit(&output, error);
}

typedef struct reading {
    const char *path;
    vkt_error *error;
} reading;

static void on_read_error(png_structp png, png_const_charp message)
{
    const reading *context = png_get_error_ptr(png);
    vkt_fail(context->error, VKT_BAD_INPUT, "cannot read %s as a PNG: %s", context->path, message);
    png_longjmp(png, 1);
}

/* libpng's simplified reader would apply gamma, and change the values that are to be compared. */
static bool read_rgba(png_structp png, png_infop info, vkt_picture *picture)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_user_limits(png, longest_side, longest_side);
    png_read_info(png, info);
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFF, PNG_FILLER_AFTER);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    *picture = vkt_picture_new(png_get_image_width(png, info), png_get_image_height(png, info));
    for (int pass = 0; pass < passes; pass++)
        for (uint32_t y = 0; y < picture->height; y++)
            png_read_row(png, picture->rgba + (size_t)y * picture->width * 4, NULL);
    return true;
}

bool vkt_picture_load_png(vkt_picture *picture, const char *path, vkt_error *error)
{
    *picture = (vkt_picture){0};
    FILE *file = fopen(path, "rbe");
    if (!file)
        return vkt_fail(error, VKT_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    reading context = {path, error};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, &context, on_read_error, ignore_warning);
    png_infop info = png_create_info_struct(png);
    if (!info)
        vkt_out_of_memory();
    png_init_io(png, file);
    bool loaded = read_rgba(png, info, picture);
    png_destroy_read_struct(&png, &info, NULL);
    fclose(file);
    if (!loaded)
        vkt_picture_free(picture);
    return loaded;
}
