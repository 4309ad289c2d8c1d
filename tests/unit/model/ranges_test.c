/* Interval maps, subresource ranges and texel formats. */
#include "model/calls/subresource.h"
#include "tests/unit/unit.h"

#include <string.h>

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT
#define DEPTH VK_IMAGE_ASPECT_DEPTH_BIT
#define STENCIL VK_IMAGE_ASPECT_STENCIL_BIT

static void intervals_agree_with_an_array(void **state)
{
    (void)state;
    enum {
        SIZE = 48
    };
    uint64_t seed = 7, cells[SIZE] = {0};
    vkt_intervals map = {0};
    for (int round = 0; round < 5000; round++) {
        uint64_t begin = random_below(&seed, SIZE), end = random_below(&seed, SIZE + 1);
        uint64_t value = random_below(&seed, 3);
        bool any = false;
        for (uint64_t i = begin; i < end; i++) {
            any |= cells[i] != 0;
            cells[i] = value;
        }
        assert_int_equal(vkt_intervals_any(&map, begin, end), any);
        vkt_intervals_set(&map, begin, end, value);
        uint64_t at = 0;
        VKT_EACH_RUN (run, &map, 0, SIZE) {
            assert_int_equal(run.begin, at);
            assert_true(!at || cells[at - 1] != run.value);
            for (; at < run.end; at++)
                assert_int_equal(run.value, cells[at]);
        }
        assert_int_equal(at, SIZE);
    }
    VKT_ARRAY_FREE(map);
}

static vkt_image_shape shape_of(VkFormat format, uint32_t mips, uint32_t layers)
{
    return vkt_image_shape_of(&(VkImageCreateInfo){.imageType = VK_IMAGE_TYPE_2D,
                                                   .format = format,
                                                   .extent = {64, 32, 1},
                                                   .mipLevels = mips,
                                                   .arrayLayers = layers});
}

static bool contains(const VkImageSubresourceRange *range, VkImageSubresource at)
{
    return range->aspectMask & at.aspectMask && at.mipLevel >= range->baseMipLevel &&
           at.mipLevel - range->baseMipLevel < range->levelCount &&
           at.arrayLayer >= range->baseArrayLayer &&
           at.arrayLayer - range->baseArrayLayer < range->layerCount;
}

static void spans_cover_exactly_their_range(void **state)
{
    (void)state;
    uint64_t seed = 3;
    vkt_image_shape shape = shape_of(VK_FORMAT_D24_UNORM_S8_UINT, 4, 3);
    for (int round = 0; round < 2000; round++) {
        uint32_t mips = (uint32_t)random_below(&seed, 6), layers = (uint32_t)random_below(&seed, 5);
        VkImageSubresourceRange asked = {
            (VkImageAspectFlags)random_below(&seed, 8), (uint32_t)random_below(&seed, 5),
            mips == 5 ? VK_REMAINING_MIP_LEVELS : mips, (uint32_t)random_below(&seed, 4),
            layers == 4 ? VK_REMAINING_ARRAY_LAYERS : layers};
        VkImageSubresourceRange range = asked, part;
        uint64_t expected = 0, by_span = 0, by_part = 0;
        for (uint64_t i = 0; i < vkt_subresource_count(&shape); i++) {
            assert_int_equal(vkt_subresource_index(&shape, vkt_subresource_at(&shape, i)), i);
            expected |= (uint64_t)contains(&asked, vkt_subresource_at(&shape, i)) << i;
        }
        assert_int_equal(vkt_range_resolve(&shape, &range), expected != 0);
        for (vkt_interval span = {0}; vkt_range_next_span(&shape, &range, &span);) {
            by_span += (1ull << span.end) - (1ull << span.begin);
            for (vkt_interval rest = span; vkt_span_take_range(&shape, &rest, &part);)
                for (uint64_t i = 0; i < vkt_subresource_count(&shape); i++)
                    by_part += (uint64_t)contains(&part, vkt_subresource_at(&shape, i)) << i;
        }
        assert_int_equal(by_span, expected);
        assert_int_equal(by_part, expected);
    }
}

static void planes_stand_in_for_color(void **state)
{
    (void)state;
    vkt_image_shape shape = shape_of(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 1, 1);
    VkImageSubresourceRange range = {COLOR, 0, 1, 0, 1};
    assert_true(vkt_range_resolve(&shape, &range));
    assert_int_equal(range.aspectMask, VK_IMAGE_ASPECT_PLANE_0_BIT | VK_IMAGE_ASPECT_PLANE_1_BIT);
    VkExtent3D chroma = vkt_image_extent(&shape, VK_IMAGE_ASPECT_PLANE_1_BIT, 0);
    assert_true(chroma.width == 32 && chroma.height == 16);
    assert_int_equal(vkt_texel_block_of(shape.format, VK_IMAGE_ASPECT_PLANE_1_BIT).bytes, 2);
    assert_int_equal(vkt_texel_block_of(shape.format, VK_IMAGE_ASPECT_PLANE_2_BIT).bytes, 0);
}

static void layouts_match_aspect_by_aspect(void **state)
{
    (void)state;
    const VkImageLayout mixed = VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL;
    assert_int_equal(vkt_layout_canonical(mixed, DEPTH),
                     vkt_layout_canonical(VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL, DEPTH));
    assert_int_equal(vkt_layout_canonical(mixed, STENCIL),
                     VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL);
    assert_int_equal(vkt_layout_canonical(VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL, COLOR),
                     VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    assert_int_equal(vkt_layout_canonical(VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, DEPTH),
                     VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    assert_true(vkt_layout_is_read_only(mixed, DEPTH));
    assert_false(vkt_layout_is_read_only(mixed, STENCIL));
    assert_false(vkt_layout_is_read_only(VK_IMAGE_LAYOUT_GENERAL, DEPTH));
}

static void every_format_is_found_and_adds_up(void **state)
{
    (void)state;
    assert_true(vkt_texel_format_count > VK_FORMAT_ASTC_12x12_SRGB_BLOCK);
    for (uint32_t i = 0; i < vkt_texel_format_count; i++) {
        const vkt_texel_format *facts = &vkt_texel_formats[i];
        assert_ptr_equal(vkt_texel_format_of(facts->format), facts);
        uint32_t bits = 0;
        for (uint32_t j = 0; j < facts->component_count; j++)
            bits += facts->components[j].bits;
        bool has_spare_bits = strchr(facts->name, 'X') || strstr(facts->name, "E5");
        if (!facts->compression && !has_spare_bits)
            assert_int_equal(bits, 8 * facts->block_bytes);
    }
    assert_null(vkt_texel_format_of(VK_FORMAT_UNDEFINED));
    assert_null(vkt_texel_format_of((VkFormat)999));
    /* Some versions of vk.xml have these wrong. */
    assert_int_equal(vkt_texel_format_of(VK_FORMAT_R64G64_UINT)->components[1].name, 'G');
    assert_int_equal(vkt_texel_format_of(VK_FORMAT_BC4_SNORM_BLOCK)->components[0].numeric,
                     VKT_NUMERIC_SNORM);
}

static void footprints_follow_the_addressing_rules(void **state)
{
    (void)state;
    vkt_footprint rows =
        vkt_footprint_of(VK_FORMAT_BC1_RGB_UNORM_BLOCK, COLOR, (VkExtent3D){10, 6, 1}, 2, 16, 12);
    assert_int_equal(vkt_footprint_span(&rows), 3 * 32 + 32 + 24);
    assert_true(vkt_footprint_has_gaps(&rows));
    rows = vkt_footprint_of(VK_FORMAT_D24_UNORM_S8_UINT, DEPTH, (VkExtent3D){5, 3, 1}, 1, 0, 0);
    assert_int_equal(vkt_footprint_span(&rows), 60);
    assert_false(vkt_footprint_has_gaps(&rows));
    rows = vkt_footprint_of(VK_FORMAT_R32G32B32A32_SFLOAT, COLOR, (VkExtent3D){~0u, ~0u, ~0u}, ~0u,
                            0, 0);
    assert_int_equal(vkt_footprint_span(&rows), UINT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_agree_with_an_array),
        cmocka_unit_test(spans_cover_exactly_their_range),
        cmocka_unit_test(planes_stand_in_for_color),
        cmocka_unit_test(layouts_match_aspect_by_aspect),
        cmocka_unit_test(every_format_is_found_and_adds_up),
        cmocka_unit_test(footprints_follow_the_addressing_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
