#include "diff/config.h"
#include "tests/unit/unit.h"

#include <string.h>

static vkt_diff_config parse(const char *text)
{
    vkt_diff_config config;
    vkt_error error = {0};
    if (!vkt_diff_config_parse(&config, "c", text, strlen(text), &error))
        fail_msg("%s", error.message);
    return config;
}

static void reads_every_setting(void **state)
{
    (void)state;
    vkt_diff_config config = parse("; old style\n"
                                   "transitions=3\n"
                                   "BARRIERS = 4 # why\n"
                                   "Memory Growth = 12.5 %\n"
                                   "memory_floor = 1.5mib\n"
                                   "allocation-floor = '2 KB'\n"
                                   "findings = Error\n"
                                   "pixel-tolerance = 1, 2 3\n"
                                   "pixel-share = 0\n"
                                   "pixel-frames = 1,10-last");
    assert_int_equal(config.transitions, 3);
    assert_int_equal(config.barriers, 4);
    assert_true(config.memory_growth == 0.125 && config.pixel_share == 0);
    assert_int_equal(config.memory_floor, 3 << 19);
    assert_int_equal(config.allocation_floor, 2000);
    assert_int_equal(config.findings, VKT_DIFF_ERROR);
    assert_memory_equal(config.pixel_tolerance, ((double[]){1, 2, 3, 255}), 4 * sizeof(double));
    assert_string_equal(config.pixel_frames, "1,10-last");
    vkt_diff_config_free(&config);
}

static void names_the_line_of_a_mistake(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"barrier = 1", "no setting 'barrier'"},
        {"barriers 1", "expected 'setting = value'"},
        {"barriers =", "a whole number"},
        {"barriers = -1", "a whole number"},
        {"barriers = 1.5", "a whole number"},
        {"barriers = 99999999999999999999999", "a whole number"},
        {"transitions = 2", "set a second time"},
        {"memory-growth = 5", "a percentage"},
        {"memory-growth = 0,5%", "a percentage"},
        {"memory-floor = 1.024", "a size"},
        {"memory-floor = 4 pages", "a size"},
        {"pixel-share = 101%", "up to 100%"},
        {"pixel-tolerance = 0,5", "one number"},
        {"pixel-tolerance = 256", "one number"},
        {"pixel-tolerance = 1 1 1 1 1", "one number"},
        {"pixel-frames = first", "takes frames"},
        {"findings = all", "note, warning or error"},
        {"ignore-kind = leaks", "not a kind"},
        {"ignore-leaks = x", "no setting"},
        {"ignore-resource =", "needs a pattern"},
        {"ignore-resource = \"open", "quotes"},
        {"ignore-resource = \"a\" b", "quotes"},
    };
    for (size_t i = 0; i < VKT_COUNT(cases); i++) {
        char *text = vkt_sprintf("transitions = 1\r\n\r\n%s\r\n", cases[i][0]);
        vkt_diff_config config;
        vkt_error error = {0};
        if (vkt_diff_config_parse(&config, "c", text, strlen(text), &error) ||
            strncmp(error.message, "c:3: ", 5) != 0 || !strstr(error.message, cases[i][1]))
            fail_msg("'%s' gave '%s'", cases[i][0], error.message);
        vkt_diff_config_free(&config);
        free(text);
    }
}

static void matches_patterns(void **state)
{
    (void)state;
    static const struct {
        vkt_diff_subject subject;
        bool matches;
        const char *text;
    } cases[] = {
        {VKT_DIFF_BY_RESOURCE, true, "Shadow[0]"},
        {VKT_DIFF_BY_RESOURCE, false, "shadow0"},
        {VKT_DIFF_BY_RESOURCE, true, "abxbyc"},
        {VKT_DIFF_BY_RESOURCE, false, "abxbycd"},
        {VKT_DIFF_BY_RESOURCE, true,
         "gr\xC3\xB6\xC3\x9F"
         "e"},
        {VKT_DIFF_BY_RESOURCE, true, "mesh#2"},
        {VKT_DIFF_BY_RESOURCE, true, "mesh #3"},
        {VKT_DIFF_BY_RESOURCE, false, "ui"},
        {VKT_DIFF_BY_RESOURCE, false, NULL},
        {VKT_DIFF_BY_LABEL, true, "frame/UI/text"},
        {VKT_DIFF_BY_LABEL, false, "frame/build"},
    };
    vkt_diff_config config = parse("ignore-resource = shadow[0]\nignore-resource = a*b?c\n"
                                   "ignore-resource = gr??e\nignore-resource = mesh#2\n"
                                   "ignore-leak = \"mesh #3\"\nignore-label = ui\n");
    for (size_t i = 0; i < VKT_COUNT(cases); i++)
        if (vkt_diff_config_ignores(&config, VKT_DIFF_LEAK, cases[i].subject, cases[i].text) !=
            cases[i].matches)
            fail_msg("case %zu", i);
    assert_false(
        vkt_diff_config_ignores(&config, VKT_DIFF_PIXELS, VKT_DIFF_BY_RESOURCE, "mesh #3"));
    vkt_diff_config_free(&config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_setting),
        cmocka_unit_test(names_the_line_of_a_mistake),
        cmocka_unit_test(matches_patterns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
