#include "base/text_file.h"
#include "tests/unit/rules/cases.h"
#include "tests/unit/rules/scene.h"
#include "tests/unit/unit.h"

#include <string.h>

static const rule_case *const all_cases[] = {image_cases, view_cases, barrier_cases, buffer_cases};

#define EACH_CASE(test)                                                                            \
    for (size_t list = 0; list < VKT_COUNT(all_cases); list++)                                     \
        for (const rule_case *test = all_cases[list]; test->broken; test++)

enum {
    DIGITS = 5
};

static bool has_number(const vkt_names *broken, const char *number)
{
    VKT_EACH (vuid, *broken)
        if (!strncmp(strrchr(vuid->name, '-') + 1, number, DIGITS))
            return true;
    return false;
}

static bool breaks_exactly(const vkt_names *broken, const char *numbers)
{
    size_t count = (strlen(numbers) + 1) / (DIGITS + 1);
    for (size_t i = 0; i < count; i++)
        if (!has_number(broken, numbers + i * (DIGITS + 1)))
            return false;
    return broken->count == count;
}

static void each_case_breaks_its_rules_and_no_other(void **state)
{
    (void)state;
    int failures = 0;
    EACH_CASE(test)
    {
        vkt_names broken = run_case(test, NULL, false);
        if (!breaks_exactly(&broken, test->broken)) {
            failures++;
            print_error("line %d expects \"%s\"\n", test->line, test->broken);
            VKT_EACH (vuid, broken)
                print_error("    found %s\n", vuid->name);
        }
        vkt_names_free(&broken);
    }
    assert_int_equal(failures, 0);
}

static void enabling_what_a_rule_asks_for_satisfies_it(void **state)
{
    (void)state;
    EACH_CASE(test)
    {
        if (!test->unless)
            continue;
        vkt_names broken = run_case(test, test->unless, false);
        if (broken.count)
            fail_msg("line %d still breaks %s", test->line, broken.items[0].name);
    }
}

static void second_forms_break_the_same_rules_under_their_own_names(void **state)
{
    (void)state;
    EACH_CASE(test)
    {
        bool is_bind = test->subject == BUFFER_BIND || test->subject == IMAGE_BIND;
        if (!is_bind && (test->subject != BARRIER || test->image.sharingMode))
            continue;
        vkt_names first = run_case(test, NULL, false), second = run_case(test, NULL, true);
        assert_int_equal(second.count, first.count);
        VKT_EACH (vuid, second)
            assert_true(is_bind ? strstr(vuid->name, "MemoryInfo-") != NULL
                                : strstr(vuid->name, "Barrier2-") || strstr(vuid->name, "Range-"));
        vkt_names_free(&first);
        vkt_names_free(&second);
    }
}

static char *load(const char *path)
{
    vkt_error error = {0};
    char *text = vkt_text_file_load(path, &error);
    assert_string_equal(error.message, "");
    return text;
}

/* vuids.txt has the numbered VUIDs of resource creation and of image barriers. */
static void each_vuid_has_a_case_or_a_documented_reason(void **state)
{
    (void)state;
    static const char *const of_the_analyzer[] = {
        VKT_VUID_OLD_LAYOUT, VKT_VUID_BUFFER_IN_USE, VKT_VUID_BUFFER_VIEW_IN_USE,
        VKT_VUID_IMAGE_IN_USE, VKT_VUID_IMAGE_VIEW_IN_USE};
    vkt_names checked = {0};
    for (size_t i = 0; i < VKT_COUNT(of_the_analyzer); i++)
        vkt_names_put(&checked, of_the_analyzer[i], true);
    EACH_CASE(test)
    {
        vkt_names broken = run_case(test, NULL, false);
        VKT_EACH (vuid, broken)
            vkt_names_put(&checked, vuid->name, true);
        vkt_names_free(&broken);
    }

    char *list = load(VKT_SOURCE_DIR "/tests/unit/rules/vuids.txt");
    char *page = load(VKT_SOURCE_DIR "/docs/rules.md");
    const char *excuses = strstr(page, "\n## Not checked\n");
    assert_non_null(excuses);
    size_t total = 0, excused = 0, wrong = 0;
    for (char *rest = list, *vuid; (vuid = strtok_r(rest, "\n", &rest)); total++) {
        bool has_reason = strstr(excuses, strrchr(vuid, '-') + 1);
        excused += has_reason;
        if (has_reason == vkt_names_has(&checked, vuid)) {
            wrong++;
            print_error("%s has %s\n", vuid, has_reason ? "a case and a reason" : "neither");
        }
    }
    assert_int_equal(wrong, 0);
    assert_int_equal(total, 321);
    char *claim = vkt_sprintf("%zu of the %zu", total - excused, total);
    assert_non_null(strstr(page, claim));
    free(claim);
    free(page);
    free(list);
    vkt_names_free(&checked);
}

static void open_unknown_device(scene *stage)
{
    scene_open(stage, &(vkt_facts){0}, &(VkDeviceCreateInfo){VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO});
}

static void a_violation_names_the_image_its_creation_and_both_sides(void **state)
{
    (void)state;
    static const rule_case plain =
        CASE(BARRIER, "", .barrier.newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
             .image.flags = CREATE(SPARSE_BINDING_BIT),
             .image.usage = USE(SAMPLED_BIT) | USE(STORAGE_BIT));
    scene stage;
    open_unknown_device(&stage);
    VkImageMemoryBarrier barrier = plain.barrier;
    barrier.image = VKT_HANDLE(VkImage, 77);
    barrier.subresourceRange = plain.range;
    FEED(&stage, vkCreateImage, THE_DEVICE, &plain.image, .pImage = &barrier.image);
    uint64_t creation = stage.calls;
    FEED(&stage, vkCmdWaitEvents, .imageMemoryBarrierCount = 1, &barrier);
    assert_int_equal(stage.last.object, 77);
    assert_int_equal(stage.last.earlier_call, creation);
    assert_string_equal(stage.last.message,
                        "the layout VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL needs the usage "
                        "TRANSFER_DST, but the image has SAMPLED|STORAGE");
    scene_close(&stage);
}

static void a_destroyed_sparse_buffer_gives_its_address_space_back(void **state)
{
    (void)state;
    scene stage;
    scene_open(&stage, &(vkt_facts){.properties.limits.sparseAddressSpaceSize = 100},
               LINK(VkDeviceCreateInfo, DEVICE_CREATE_INFO,
                    .pEnabledFeatures = &(VkPhysicalDeviceFeatures){.sparseBinding = VK_TRUE}));
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL,
                               VK_BUFFER_CREATE_SPARSE_BINDING_BIT, 80};
    for (uint64_t id = 10; id < 13; id++) {
        VkBuffer buffer = VKT_HANDLE(VkBuffer, id);
        FEED(&stage, vkCreateBuffer, THE_DEVICE, &info, .pBuffer = &buffer);
        assert_int_equal(stage.broken.count, 0);
        FEED(&stage, vkDestroyBuffer, THE_DEVICE, buffer);
    }
    scene_close(&stage);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_case_breaks_its_rules_and_no_other),
        cmocka_unit_test(enabling_what_a_rule_asks_for_satisfies_it),
        cmocka_unit_test(second_forms_break_the_same_rules_under_their_own_names),
        cmocka_unit_test(each_vuid_has_a_case_or_a_documented_reason),
        cmocka_unit_test(a_violation_names_the_image_its_creation_and_both_sides),
        cmocka_unit_test(a_destroyed_sparse_buffer_gives_its_address_space_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
