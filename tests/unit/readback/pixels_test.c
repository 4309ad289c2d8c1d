#include "base/folder.h"
#include "base/memory.h"
#include "model/calls/texel.h"
#include "replay/readback/mismatch.h"
#include "replay/readback/texels.h"
#include "tests/unit/unit.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

static vkt_pixels decode(VkFormat format, VkImageAspectFlagBits aspect, uint32_t width,
                         const void *blocks)
{
    vkt_pixels pixels = {format, aspect, width, 1, 1, 1};
    vkt_error error = {0};
    assert_true(vkt_texels_describe(&pixels, &error) && vkt_pixels_allocate(&pixels, &error));
    vkt_texels_decode(&pixels, blocks);
    return pixels;
}

/* Those that the software drivers cannot blit from, and so cannot vouch for. */
static void decodes_rare_formats(void **state)
{
    (void)state;
    enum {
        COLOR = VK_IMAGE_ASPECT_COLOR_BIT
    };
    static const struct {
        VkFormat format;
        uint32_t aspect, x;
        uint64_t bytes;
        double rgba[4];
    } cases[] = {
        {VK_FORMAT_R4G4_UNORM_PACK8, COLOR, 0, 0xF0, {1, 0, 0, 1}},
        {VK_FORMAT_B5G5R5A1_UNORM_PACK16, COLOR, 0, 0x003E, {1, 0, 0, 0}},
        {VK_FORMAT_A4B4G4R4_UNORM_PACK16, COLOR, 0, 0xF0F0, {0, 1, 0, 1}},
        {VK_FORMAT_A2R10G10B10_SINT_PACK32, COLOR, 0, 0xBFF00005, {-1, 0, 5, -2}},
        {VK_FORMAT_R8G8_SSCALED, COLOR, 0, 0x7F80, {-128, 127, 0, 1}},
        {VK_FORMAT_R64_SFLOAT, COLOR, 0, 0xC004000000000000, {-2.5, 0, 0, 1}},
        {VK_FORMAT_R16G16_SFLOAT, COLOR, 0, 0x0001FC00, {-INFINITY, 0x1p-24, 0, 1}},
        {VK_FORMAT_R10X6G10X6_UNORM_2PACK16, COLOR, 0, 0xFFC0003F, {0, 1, 0, 1}},
        {VK_FORMAT_G8B8G8R8_422_UNORM, COLOR, 0, 0xFFFF0000, {1, 0, 0, 1}},
        {VK_FORMAT_G8B8G8R8_422_UNORM, COLOR, 1, 0xFFFF0000, {1, 1, 0, 1}},
        {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0xFF00, {0, 1, 0, 1}},
        {VK_FORMAT_X8_D24_UNORM_PACK32, VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0x12FFFFFF, {1, 0, 0, 1}},
        {VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_DEPTH_BIT, 1, 0xFFFFFF00000000, {1, 0, 0, 1}},
        {VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT, 1, 0x0700, {7, 0, 0, 1}},
    };
    for (size_t i = 0; i < VKT_COUNT(cases); i++) {
        vkt_pixels pixels =
            decode(cases[i].format, cases[i].aspect, cases[i].x + 1, &cases[i].bytes);
        double rgba[4];
        vkt_pixels_texel(&pixels, cases[i].x, 0, 0, 0, rgba);
        for (int channel = 0; channel < 4; channel++)
            if (rgba[channel] != cases[i].rgba[channel])
                fail_msg("case %zu, channel %d is %g", i, channel, rgba[channel]);
        vkt_pixels_free(&pixels);
    }
}

/* Under AddressSanitizer, this also shows that no format reads past its blocks. */
static void decodes_zero_as_zero_in_every_format(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < vkt_texel_format_count; i++) {
        const vkt_texel_format *facts = &vkt_texel_formats[i];
        for (uint32_t aspect = 1; aspect <= facts->aspects && !facts->compression; aspect <<= 1) {
            if (!(facts->aspects & aspect))
                continue;
            vkt_footprint row =
                vkt_footprint_of(facts->format, aspect, (VkExtent3D){3, 1, 1}, 1, 0, 0);
            void *blocks = vkt_alloc(row.row_bytes, 1);
            vkt_pixels pixels = decode(facts->format, aspect, 3, blocks);
            for (size_t at = 0; at < vkt_pixels_value_count(&pixels); at++)
                assert_int_equal(pixels.values[at].whole, 0);
            vkt_pixels_free(&pixels);
            free(blocks);
        }
    }
}

static vkt_pixels floats(float *values, uint32_t width, uint32_t channels)
{
    return (vkt_pixels){
        VK_FORMAT_R32_SFLOAT, VK_IMAGE_ASPECT_COLOR_BIT,          width, 1, 1, 1, channels,
        VKT_PIXEL_FLOAT,      .values = (vkt_pixel_value *)values};
}

static void shows_channels_and_ranges(void **state)
{
    (void)state;
    static const struct {
        vkt_picture_view view;
        uint8_t rgba[4];
    } cases[] = {
        {{0}, {255, 0, 51, 255}},
        {{.white = 4}, {128, 0, 13, 255}},
        {{.channels = VKT_CHANNEL_A}, {102, 102, 102, 255}},
        {{.channels = VKT_CHANNEL_B | VKT_CHANNEL_A}, {0, 0, 51, 102}},
    };
    vkt_pixels pixels = floats((float[]){2, NAN, 0.2F, 0.4F}, 1, 4);
    for (size_t i = 0; i < VKT_COUNT(cases); i++) {
        vkt_picture picture = vkt_picture_from_pixels(&pixels, &cases[i].view);
        assert_memory_equal(picture.rgba, cases[i].rgba, 4);
        vkt_picture_free(&picture);
    }
}

static void measures_floats_by_their_size(void **state)
{
    (void)state;
    vkt_pixels a = floats((float[]){NAN, 1000, 0.5F, INFINITY}, 4, 1);
    vkt_pixels b = floats((float[]){NAN, 1001, 0.51F, 1}, 4, 1);
    assert_int_equal(vkt_mismatch_of_pixels(&a, &b, (double[4]){0}, NULL).pixels, 3);
    assert_int_equal(vkt_mismatch_of_pixels(&a, &b, (double[4]){1}, NULL).pixels, 2);
    assert_true(vkt_mismatch_of_pixels(&a, &b, (double[4]){3}, NULL).share == 0.25);
}

static void files_come_back_whole_or_are_refused(void **state)
{
    (void)state;
    vkt_temporary_folder folder;
    vkt_error error = {0};
    assert_true(vkt_temporary_folder_open(&folder, &error));
    char *raw = vkt_sprintf("%s/a.vkpx", folder.path), *png = vkt_sprintf("%s/a.png", folder.path);
    vkt_pixels pixels = floats((float[]){1, 2, 3, 4, 5, 6}, 3, 2), loaded;
    vkt_picture picture = {2, 1, (uint8_t[]){1, 2, 3, 0, 5, 6, 7, 128}}, decoded;
    assert_true(vkt_pixels_save(&pixels, raw, &error) && vkt_pixels_load(&loaded, raw, &error));
    assert_int_equal(vkt_pixels_hash(&loaded), vkt_pixels_hash(&pixels));
    assert_true(vkt_picture_save_png(&picture, png, &error));
    assert_true(vkt_picture_load_png(&decoded, png, &error));
    assert_memory_equal(decoded.rgba, picture.rgba, 8);
    vkt_pixels_free(&loaded);
    vkt_picture_free(&decoded);
    for (off_t size = 50; size >= 0; size--) {
        assert_int_equal(truncate(raw, size) | truncate(png, size), 0);
        assert_false(vkt_pixels_load(&loaded, raw, &(vkt_error){0}));
        assert_false(vkt_picture_load_png(&decoded, png, &(vkt_error){0}));
    }
    vkt_temporary_folder_close(&folder);
    assert_int_equal(access(raw, F_OK), -1);
    free(raw);
    free(png);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decodes_rare_formats),
        cmocka_unit_test(decodes_zero_as_zero_in_every_format),
        cmocka_unit_test(shows_channels_and_ranges),
        cmocka_unit_test(measures_floats_by_their_size),
        cmocka_unit_test(files_come_back_whole_or_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
