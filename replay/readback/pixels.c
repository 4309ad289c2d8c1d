#include "replay/readback/pixels.h"

#include "base/memory.h"
#include "base/output.h"
#include "format/codec/hash.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "raw files are written as they lie");

typedef struct file_header {
    char magic[4];
    uint32_t version, format, aspect, width, height, depth, samples, channels, type, srgb, zero;
} file_header;

static const char file_magic[4] = {'V', 'K', 'P', 'X'};
static const uint32_t file_version = 1;
static const uint64_t most_values = UINT64_C(1) << 30;

size_t vkt_pixels_value_count(const vkt_pixels *pixels)
{
    const uint32_t factors[] = {pixels->width, pixels->height, pixels->depth, pixels->samples,
                                pixels->channels};
    uint64_t count = 1;
    for (size_t i = 0; i < VKT_COUNT(factors); i++) {
        count *= factors[i];
        if (count > most_values)
            return 0;
    }
    return count;
}

bool vkt_pixels_allocate(vkt_pixels *pixels, vkt_error *error)
{
    size_t count = vkt_pixels_value_count(pixels);
    pixels->values = count ? calloc(count, sizeof *pixels->values) : NULL;
    return pixels->values ||
           vkt_fail(error, VKT_BAD_INPUT, "cannot hold the pixels of a %ux%ux%u image",
                    pixels->width, pixels->height, pixels->depth);
}

void vkt_pixels_free(vkt_pixels *pixels)
{
    free(pixels->values);
    *pixels = (vkt_pixels){0};
}

static double number(vkt_pixel_type type, vkt_pixel_value value)
{
    if (type == VKT_PIXEL_UINT)
        return value.whole;
    if (type == VKT_PIXEL_SINT)
        return value.integer;
    return value.real;
}

void vkt_pixels_texel(const vkt_pixels *pixels, uint32_t x, uint32_t y, uint32_t slice,
                      uint32_t sample, double rgba[4])
{
    size_t row = ((size_t)sample * pixels->depth + slice) * pixels->height + y;
    const vkt_pixel_value *texel = pixels->values + (row * pixels->width + x) * pixels->channels;
    for (uint32_t channel = 0; channel < 4; channel++)
        rgba[channel] =
            channel < pixels->channels ? number(pixels->type, texel[channel]) : channel == 3;
}

void vkt_pixels_range(const vkt_pixels *pixels, double *least, double *greatest)
{
    double low = INFINITY, high = -INFINITY;
    size_t count = vkt_pixels_value_count(pixels);
    for (size_t i = 0; i < count; i++) {
        double value = number(pixels->type, pixels->values[i]);
        if (isfinite(value) && i % pixels->channels != 3) {
            low = VKT_MIN(low, value);
            high = VKT_MAX(high, value);
        }
    }
    *least = low <= high ? low : 0;
    *greatest = low <= high ? high : 1;
}

uint64_t vkt_pixels_hash(const vkt_pixels *pixels)
{
    const uint32_t shape[] = {pixels->width, pixels->height, pixels->depth, pixels->samples};
    return vkt_xxh3(pixels->values, vkt_pixels_value_count(pixels) * sizeof *pixels->values,
                    vkt_xxh3(shape, sizeof shape, 0));
}

bool vkt_pixels_save(const vkt_pixels *pixels, const char *path, vkt_error *error)
{
    file_header header = {
        .version = file_version,
        .format = pixels->format,
        .aspect = pixels->aspect,
        .width = pixels->width,
        .height = pixels->height,
        .depth = pixels->depth,
        .samples = pixels->samples,
        .channels = pixels->channels,
        .type = pixels->type,
        .srgb = pixels->srgb,
    };
    memcpy(header.magic, file_magic, sizeof file_magic);
    vkt_output output;
    if (!vkt_output_open(&output, path, error))
        return false;
    fwrite(&header, sizeof header, 1, output.stream);
    fwrite(pixels->values, sizeof *pixels->values, vkt_pixels_value_count(pixels), output.stream);
    return vkt_output_commit(&output, error);
}

static bool read_pixels(vkt_pixels *pixels, FILE *file, const char *path, vkt_error *error)
{
    file_header header;
    if (fread(&header, sizeof header, 1, file) != 1 ||
        memcmp(header.magic, file_magic, sizeof file_magic) != 0)
        return vkt_fail(error, VKT_BAD_INPUT, "%s is not a vktrail pixel file", path);
    if (header.version != file_version)
        return vkt_fail(error, VKT_BAD_INPUT, "%s has version %u; this vktrail reads version %u",
                        path, header.version, file_version);
    *pixels = (vkt_pixels){
        .format = header.format,
        .aspect = header.aspect,
        .width = header.width,
        .height = header.height,
        .depth = header.depth,
        .samples = header.samples,
        .channels = header.channels,
        .type = header.type,
        .srgb = header.srgb != 0,
    };
    size_t count = vkt_pixels_value_count(pixels);
    struct stat status;
    if (!count || header.channels > 4 || header.type > VKT_PIXEL_SINT ||
        fstat(fileno(file), &status) != 0 ||
        (uint64_t)status.st_size != sizeof header + (uint64_t)count * sizeof *pixels->values)
        return vkt_fail(error, VKT_BAD_INPUT, "%s is damaged: its header and size disagree", path);
    return vkt_pixels_allocate(pixels, error) &&
           (fread(pixels->values, sizeof *pixels->values, count, file) == count ||
            vkt_fail(error, VKT_BAD_INPUT, "cannot read %s", path));
}

bool vkt_pixels_load(vkt_pixels *pixels, const char *path, vkt_error *error)
{
    *pixels = (vkt_pixels){0};
    FILE *file = fopen(path, "rbe");
    if (!file)
        return vkt_fail(error, VKT_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    bool loaded = read_pixels(pixels, file, path, error);
    fclose(file);
    if (!loaded)
        vkt_pixels_free(pixels);
    return loaded;
}
