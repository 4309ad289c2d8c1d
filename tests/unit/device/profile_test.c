#include "model/device/profile.h"
#include "tests/unit/device/made_up.h"
#include "tests/unit/unit.h"

#include <string.h>

/* Line 3 of the file is the first of `block`. */
static char *file_around(const char *block)
{
    return vkt_sprintf(
        "{\"profiles\": {\"VP_A\": {\"api-version\": \"1.2.7\", \"capabilities\": [\"a\"]}},\n"
        "\"capabilities\": {\"a\": {\n%s}}}\n",
        block);
}

static vkt_facts parsed(const char *text)
{
    vkt_facts facts = {0};
    vkt_error error = {0};
    vkt_profile_parse(&facts, "p.json", text, &error);
    assert_string_equal(error.message, "");
    return facts;
}

static vkt_facts parsed_block(const char *block)
{
    char *text = file_around(block);
    vkt_facts facts = parsed(text);
    free(text);
    return facts;
}

static void assert_refused(const char *text, const char *start)
{
    vkt_facts facts = {0};
    vkt_error error = {0};
    assert_false(vkt_profile_parse(&facts, "p.json", text, &error));
    assert_int_equal(error.status, VKT_BAD_INPUT);
    error.message[strlen(start)] = '\0';
    assert_string_equal(error.message, start);
    vkt_facts_free(&facts);
}

static char *written(const vkt_facts *facts)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    vkt_profile_write(facts, stream);
    fclose(stream);
    return text;
}

static vkt_facts rich_device(void)
{
    vkt_facts facts = made_up_facts(
        VK_MAKE_API_VERSION(0, 1, 3, 17),
        "VK_KHR_push_descriptor VK_EXT_robustness2 wideLines nullDescriptor multiview");
    strcpy(facts.properties.deviceName, "GPU \"\xc3\xa9\"\n");
    strcpy(facts.driver_name, "driver");
    facts.properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    facts.properties.limits = (VkPhysicalDeviceLimits){
        .sparseAddressSpaceSize = UINT64_MAX,
        .minTexelOffset = -8,
        .maxComputeWorkGroupSize = {1, 2, 3},
        .lineWidthRange = {0.1f, 7.5f},
        .framebufferColorSampleCounts = 5,
    };
    vkt_names_put(&facts.values, "maxPushDescriptors", 32);
    vkt_names_put(&facts.values, "subgroupSupportedOperations", 3);
    facts.formats.count = 0;
    VKT_PUSH(facts.formats,
             (vkt_format_support){VK_FORMAT_D16_UNORM, 0,
                                  VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT | 1, 8});
    return facts;
}

static void what_is_written_is_read_back(void **state)
{
    (void)state;
    vkt_facts facts = rich_device();
    char *text = written(&facts);
    vkt_facts read = parsed(text);
    char *again = written(&read);
    assert_string_equal(again, text);
    assert_string_equal(read.properties.deviceName, facts.properties.deviceName);
    assert_string_equal(read.driver_name, "driver");
    assert_int_equal(read.properties.apiVersion, facts.properties.apiVersion);
    assert_int_equal(read.properties.limits.minTexelOffset, -8);
    assert_int_equal(read.properties.limits.sparseAddressSpaceSize, UINT64_MAX);
    assert_true(read.properties.limits.lineWidthRange[0] == 0.1f);
    assert_int_equal(read.features.count, 3);
    assert_int_equal(vkt_names_get(&read.values, "subgroupSupportedOperations", 0), 3);
    assert_int_equal(vkt_facts_format(&read, VK_FORMAT_D16_UNORM).optimal,
                     facts.formats.items[0].optimal);
    assert_int_equal(read.families.count, 2);
    assert_false(read.partial);
    free(text);
    free(again);
    vkt_facts_free(&facts);
    vkt_facts_free(&read);
}

static void names_may_be_in_any_case_and_values_in_quotes(void **state)
{
    (void)state;
    vkt_facts facts = parsed_block(
        "// a comment\n"
        "\" Extensions\": {\"vk_khr_PUSH_descriptor \": \" 2\"},\n"
        "\"FEATURES\": {\"VkPhysicalDeviceFeatures2KHR\": {\"features\": {\"WIDELINES\": \"True\", "
        "\"logicOp\": 0,}},\n"
        "  \"VkFromTheFuture\": {\"teleportation\": true}},\n"
        "\"properties\": {\"vkphysicaldeviceproperties\": {\"Limits\": {\"maxviewports\": "
        "\"0x10\", \"maxImageDimension2D\": 4096.0}},\n"
        "  \"VkPhysicalDevicePushDescriptorPropertiesKHR\": {\"MaxPushDescriptors\": 9}},\n"
        "\"formats\": {\"vk_format_r8_unorm\": {\"VkFormatProperties3KHR\": {\"bufferFeatures\":\n"
        "  [\"vk_format_feature_2_vertex_buffer_bit_khr\", \"VK_FORMAT_FEATURE_2_FUTURE_BIT\"]}}}");
    assert_int_equal(vkt_names_get(&facts.extensions, "VK_KHR_push_descriptor", 0), 2);
    assert_int_equal(facts.features.count, 1);
    assert_true(vkt_names_has(&facts.features, "wideLines"));
    assert_int_equal(facts.properties.limits.maxViewports, 16);
    assert_int_equal(facts.properties.limits.maxImageDimension2D, 4096);
    assert_int_equal(vkt_names_get(&facts.values, "maxPushDescriptors", 0), 9);
    assert_int_equal(vkt_facts_format(&facts, VK_FORMAT_R8_UNORM).buffer,
                     VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT);
    assert_int_equal(facts.properties.apiVersion, VK_MAKE_API_VERSION(0, 1, 2, 7));
    assert_true(facts.partial);
    vkt_facts_free(&facts);
}

static void a_profile_has_its_blocks_and_its_bases_but_no_choices(void **state)
{
    (void)state;
    vkt_facts facts =
        parsed("{\"capabilities\": {\"a\": {\"extensions\": {\"A\": 1}}, \"b\": {\"extensions\": "
               "{\"B\": 1}},"
               "  \"c\": {\"extensions\": {\"C\": 1}}, \"unused\": {\"extensions\": {\"D\": 1}}},"
               " \"profiles\": {\"new\": {\"api-version\": \"1.3\", \"profiles\": [\"old\"], "
               "\"capabilities\": [\"a\", [\"c\", \"unused\"]]},"
               "  \"old\": {\"api-version\": \"1.1.0\", \"capabilities\": [\"b\"]}}}");
    assert_int_equal(facts.extensions.count, 2);
    assert_true(vkt_names_has(&facts.extensions, "A") && vkt_names_has(&facts.extensions, "B"));
    assert_int_equal(facts.properties.apiVersion, VK_API_VERSION_1_3);
    vkt_facts_free(&facts);
}

static void taking_something_away_in_one_of_its_places_is_enough(void **state)
{
    (void)state;
    vkt_facts facts = parsed_block(
        "\"features\": {\"VkPhysicalDeviceVulkan11Features\": {\"multiview\": false},"
        "  \"VkPhysicalDeviceMultiviewFeatures\": {\"multiview\": true}},"
        "\"formats\": {\"VK_FORMAT_R8_UNORM\": {\"VkFormatProperties\": {\"bufferFeatures\": 3},"
        "  \"VkFormatProperties3\": {\"bufferFeatures\": \"0x80000006\"}}}");
    assert_int_equal(facts.features.count, 0);
    assert_int_equal(vkt_facts_format(&facts, VK_FORMAT_R8_UNORM).buffer, 0x80000002);
    assert_int_equal(vkt_facts_format(&facts, VK_FORMAT_R8_UNORM).linear, 0);
    vkt_facts_free(&facts);
}

static void a_format_that_a_feature_promises_need_not_be_listed(void **state)
{
    (void)state;
    vkt_facts facts = parsed_block("\"features\": {\"A\": {\"formatA4R4G4B4\": true}}");
    assert_true(vkt_facts_format(&facts, VK_FORMAT_A4R4G4B4_UNORM_PACK16).optimal &
                VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT);
    assert_int_equal(facts.formats.count, 1);
    vkt_facts_free(&facts);
}

static void host_copies_follow_sampling_where_no_format_states_them(void **state)
{
    (void)state;
#define FORMAT(name, feature)                                                                      \
    "\"VK_FORMAT_" name "\": {\"VkFormatProperties\": {\"optimalTilingFeatures\": "                \
    "[\"VK_FORMAT_FEATURE_" feature "_BIT\"]}}"
#define FORMATS                                                                                    \
    "\"formats\": {" FORMAT("R8_UNORM", "SAMPLED_IMAGE") ", " FORMAT("R8_SINT", "BLIT_SRC") "}"
    vkt_facts with = parsed_block("\"features\": {\"A\": {\"hostImageCopy\": true}}, " FORMATS);
    vkt_facts without = parsed_block(FORMATS);
    /* Headers from before the feature do not know its name. */
    bool is_known = vkt_names_has(&with.features, "hostImageCopy");
    assert_int_equal(is_known, VK_HEADER_VERSION >= 258);
    assert_int_equal(vkt_facts_format(&with, VK_FORMAT_R8_UNORM).optimal,
                     VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT |
                         (is_known ? VKT_FORMAT_FEATURE_HOST_TRANSFER : 0));
    assert_int_equal(vkt_facts_format(&with, VK_FORMAT_R8_UNORM).linear, 0);
    assert_int_equal(vkt_facts_format(&with, VK_FORMAT_R8_SINT).optimal,
                     VK_FORMAT_FEATURE_BLIT_SRC_BIT);
    assert_int_equal(vkt_facts_format(&without, VK_FORMAT_R8_UNORM).optimal,
                     VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT);
    vkt_facts_free(&with);
    vkt_facts_free(&without);
}

static void a_mistake_is_reported_with_its_line(void **state)
{
    (void)state;
#define LIMITS(text) "\"properties\": {\"VkPhysicalDeviceProperties\": {\"limits\": {\n" text "}}}"
    static const char *const mistakes[][2] = {
        {"\n\"extensions\": {\"A\" 1}", "p.json:4: this is no JSON profile"},
        {"\"extensions\": [\"A\"]", "p.json:3: extensions must be an object, not [\"A\"]"},
        {"\n\n\"extentions\": {}", "p.json:5: \"extentions\" is not extensions, features"},
        {"\"features\": {\"A\": {\"logicOp\": true},\n\"B\": {\n\"logicOp\": \"yes\"}}",
         "p.json:5: logicOp must be true or false, not \"yes\""},
        {LIMITS("\"maxViewport\": 1"),
         "p.json:4: VkPhysicalDeviceLimits has no member \"maxViewport\""},
        {"\"features\": {\"VkPhysicalDeviceFeatures\": {\"widelanes\": true}}",
         "p.json:3: VkPhysicalDeviceFeatures has no member \"widelanes\""},
        {LIMITS("\"maxViewports\": -1"), "p.json:4: maxViewports must be a count"},
        {LIMITS("\"maxViewports\": 4294967296"), "p.json:4: maxViewports must be a count"},
        {LIMITS("\"maxViewports\": \"16,384\""), "p.json:4: maxViewports must be a count"},
        {LIMITS("\"maxViewports\": 1.5"), "p.json:4: maxViewports must be a count"},
        {LIMITS("\"maxSamplerLodBias\": \"1,5\""), "p.json:4: maxSamplerLodBias must be a number"},
        {LIMITS("\"maxViewportDimensions\": [1]"),
         "p.json:4: maxViewportDimensions must be an array of 2"},
        {"\"queueFamiliesProperties\": [{\"VkQueueFamilyProperties\": {\"queueFlags\": []}},\n"
         "{\"VkQueueFamilyProperties\": {\"queueFlags\": [\"graphics\"]}}]",
         "p.json:4: queueFlags must be given as Vulkan names"},
    };
    for (size_t i = 0; i < VKT_COUNT(mistakes); i++) {
        char *text = file_around(mistakes[i][0]);
        assert_refused(text, mistakes[i][1]);
        free(text);
    }
    assert_refused("", "p.json:1: this is no JSON profile");
    assert_refused("{}\n{}", "p.json:2: this is no JSON profile");
    assert_refused("[1]", "p.json:1: this is no Vulkan profile");
    assert_refused("{\"capabilities\": {}}",
                   "p.json:1: the profile does not give its \"api-version\"");
    assert_refused("{\"capabilities\": {}, \"profiles\": {\"A\": {\n\"capabilities\": [\"x\"]}}}",
                   "p.json:2: \"x\" is not among this file's capabilities");
    assert_refused("{\"capabilities\": {}, \"profiles\": {\"A\": {\"capabilities\": [], "
                   "\"profiles\": [\"A\"]}}}",
                   "p.json:1: the profile has too many parts, or builds on itself");
}

static void a_changed_byte_gives_facts_or_a_message(void **state)
{
    (void)state;
    vkt_facts source = rich_device();
    source.properties.apiVersion = VK_API_VERSION_1_0;
    char *text = written(&source);
    size_t length = strlen(text), refusals = 0;
    for (size_t at = 0; at < length; at += 37) {
        char kept = text[at];
        text[at] = "\"{[:,-0n\\"[at % 9];
        vkt_facts facts = {0};
        vkt_error error = {0};
        bool ok = vkt_profile_parse(&facts, "p.json", text, &error);
        assert_true(ok ? !error.status : !strncmp(error.message, "p.json:", 7));
        refusals += !ok;
        vkt_facts_free(&facts);
        text[at] = kept;
    }
    assert_true(refusals > 10);
    free(text);
    vkt_facts_free(&source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_is_read_back),
        cmocka_unit_test(names_may_be_in_any_case_and_values_in_quotes),
        cmocka_unit_test(a_profile_has_its_blocks_and_its_bases_but_no_choices),
        cmocka_unit_test(taking_something_away_in_one_of_its_places_is_enough),
        cmocka_unit_test(a_format_that_a_feature_promises_need_not_be_listed),
        cmocka_unit_test(host_copies_follow_sampling_where_no_format_states_them),
        cmocka_unit_test(a_mistake_is_reported_with_its_line),
        cmocka_unit_test(a_changed_byte_gives_facts_or_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
