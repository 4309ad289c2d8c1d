#include "format/codec/record.h"
#include "model/device/narrow.h"
#include "model/device/note.h"
#include "model/device/setup.h"
#include "tests/unit/device/made_up.h"
#include "tests/unit/unit.h"

#include <string.h>

static void facts_survive_a_trace(void **state)
{
    (void)state;
    vkt_facts facts = made_up_facts(VK_API_VERSION_1_3, "VK_FUTURE_thing teleportation wideLines");
    strcpy(facts.driver_info, "1.2.3");
    vkt_names_put(&facts.values, "maxPushDescriptors", 32);
    facts.memory = (VkPhysicalDeviceMemoryProperties){99, {{0, 50}}, 1};
    vkt_arena arena = {0};
    vkt_args_vktDeviceFacts note = {0};
    assert_true(vkt_facts_to_note(&facts, &note, &arena));

    vkt_facts read = {0};
    assert_true(vkt_facts_from_note(&read, vkt_args_copy(VKT_CMD_vktDeviceFacts, &note, &arena)));
    assert_true(vkt_facts_fit_within(&facts, &read) && vkt_facts_fit_within(&read, &facts));
    assert_true(vkt_names_has(&read.features, "teleportation"));
    assert_int_equal(vkt_names_get(&read.values, "maxPushDescriptors", 0), 32);
    assert_string_equal(read.driver_info, "1.2.3");
    assert_int_equal(read.memory.memoryTypeCount, VK_MAX_MEMORY_TYPES);
    assert_int_equal(read.memory.memoryTypes[0].heapIndex, 0);
    vkt_arena_free(&arena);
    vkt_facts_free(&facts);
    vkt_facts_free(&read);
}

static void limits_narrow_in_their_own_direction(void **state)
{
    (void)state;
    vkt_facts other = {
        .properties = {VK_API_VERSION_1_1, .limits = {.maxImageDimension2D = 4096,
                                                      .maxImageDimension3D = 4096,
                                                      .minTexelOffset = -8,
                                                      .minUniformBufferOffsetAlignment = 256,
                                                      .framebufferColorSampleCounts = 3,
                                                      .lineWidthRange = {1, 2},
                                                      .timestampPeriod = 52}}};
    vkt_names_put(&other.values, "subgroupSize", 4);
    vkt_names_put(&other.values, "subgroupSupportedOperations", 1);
    VkPhysicalDeviceProperties own = {VK_API_VERSION_1_3,
                                      .limits = {.maxImageDimension1D = 7,
                                                 .maxImageDimension2D = 16384,
                                                 .maxImageDimension3D = 2048,
                                                 .minTexelOffset = -32,
                                                 .minUniformBufferOffsetAlignment = 16,
                                                 .framebufferColorSampleCounts = 5,
                                                 .lineWidthRange = {0.5f, 8},
                                                 .timestampPeriod = 1}};
    VkPhysicalDeviceSubgroupProperties subgroups = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, .subgroupSize = 32,
        .supportedOperations = 7};
    vkt_narrow_properties(&own, &subgroups, &other);

    assert_int_equal(own.apiVersion, VK_API_VERSION_1_1);
    assert_int_equal(own.limits.maxImageDimension1D, 7);
    assert_int_equal(own.limits.maxImageDimension2D, 4096);
    assert_int_equal(own.limits.maxImageDimension3D, 2048);
    assert_int_equal(own.limits.minTexelOffset, -8);
    assert_int_equal(own.limits.minUniformBufferOffsetAlignment, 256);
    assert_int_equal(own.limits.framebufferColorSampleCounts, 1);
    assert_true(own.limits.lineWidthRange[0] == 1 && own.limits.lineWidthRange[1] == 2);
    assert_int_equal(subgroups.supportedOperations, 1);
    /* What describes the real device stays true. */
    assert_true(own.limits.timestampPeriod == 1);
    assert_int_equal(subgroups.subgroupSize, 32);
    vkt_facts_free(&other);
}

static void a_promoted_extension_is_kept_unless_its_feature_is_missing(void **state)
{
    (void)state;
    vkt_facts other = made_up_facts(VK_API_VERSION_1_2, "samplerFilterMinmax shaderInt8");
    assert_true(vkt_narrow_keeps_extension("VK_KHR_swapchain", &other));
    assert_true(vkt_narrow_keeps_extension("VK_KHR_maintenance1", &other));
    assert_true(vkt_narrow_keeps_extension("VK_EXT_sampler_filter_minmax", &other));
    assert_true(vkt_narrow_keeps_extension("VK_KHR_shader_float16_int8", &other));
    assert_false(vkt_narrow_keeps_extension("VK_KHR_16bit_storage", &other));
    assert_false(vkt_narrow_keeps_extension("VK_KHR_draw_indirect_count", &other));
    assert_false(vkt_narrow_keeps_extension("VK_KHR_dynamic_rendering", &other));
    assert_false(vkt_narrow_keeps_extension("VK_FUTURE_thing", &other));
    vkt_facts_free(&other);
}

static void any_one_shortfall_means_that_facts_do_not_fit(void **state)
{
    (void)state;
    for (int shortfall = 0; shortfall <= 7; shortfall++) {
        vkt_facts own =
            made_up_facts(VK_API_VERSION_1_2, "VK_KHR_swapchain VK_EXT_multi_draw logicOp");
        vkt_facts other = made_up_facts(shortfall == 1 ? VK_API_VERSION_1_1 : VK_API_VERSION_1_3,
                                        shortfall == 2   ? "logicOp"
                                        : shortfall == 3 ? "VK_EXT_multi_draw"
                                                         : "VK_EXT_multi_draw logicOp");
        own.properties.limits.maxViewports = 2;
        other.properties.limits.maxViewports = shortfall == 4 ? 1 : 2;
        vkt_names_put(&own.values, "maxMultiDrawCount", 2);
        vkt_names_put(&other.values, "maxMultiDrawCount", shortfall == 5 ? 1 : 3);
        remove_format_features(&other, VK_FORMAT_R8_UNORM, shortfall == 6);
        if (shortfall == 7)
            other.families.items[0].queueFlags = other.families.items[1].queueFlags =
                VK_QUEUE_COMPUTE_BIT;
        assert_int_equal(vkt_facts_fit_within(&own, &other), shortfall == 0);
        vkt_facts_free(&own);
        vkt_facts_free(&other);
    }
}

static void image_limits_follow_from_limits_and_format_features(void **state)
{
    (void)state;
    vkt_facts facts = made_up_facts(VK_API_VERSION_1_1, NULL);
    facts.properties.limits = (VkPhysicalDeviceLimits){.maxImageDimension2D = 4096,
                                                       .maxImageDimensionCube = 512,
                                                       .sampledImageColorSampleCounts = 15,
                                                       .sampledImageIntegerSampleCounts = 1,
                                                       .framebufferColorSampleCounts = 5};
    remove_format_features(&facts, VK_FORMAT_R8_UNORM, VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT);
    VkImageCreateInfo info = {.imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8_UNORM,
                              .usage =
                                  VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
    VkImageFormatProperties limits;
    assert_true(vkt_facts_image_limits(&facts, &info, &limits));
    assert_int_equal(limits.maxMipLevels, 13);
    assert_int_equal(limits.sampleCounts, 5);
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    assert_false(vkt_facts_image_limits(&facts, &info, &limits));
    info.format = VK_FORMAT_R8_UINT;
    info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    assert_true(vkt_facts_image_limits(&facts, &info, &limits));
    assert_int_equal(limits.maxExtent.height, 512);
    assert_int_equal(limits.sampleCounts, 1);
    vkt_facts_free(&facts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(facts_survive_a_trace),
        cmocka_unit_test(limits_narrow_in_their_own_direction),
        cmocka_unit_test(a_promoted_extension_is_kept_unless_its_feature_is_missing),
        cmocka_unit_test(any_one_shortfall_means_that_facts_do_not_fit),
        cmocka_unit_test(image_limits_follow_from_limits_and_format_features),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
