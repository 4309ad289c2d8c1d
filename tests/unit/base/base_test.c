#include "base/frame_list.h"
#include "base/map.h"
#include "base/text.h"
#include "tests/unit/unit.h"

#include <string.h>

static void the_map_agrees_with_an_array(void **state)
{
    (void)state;
    enum {
        KEYS = 300
    };
    vkt_map map = {0};
    void *model[KEYS] = {0};
    uint64_t seed = 1;
    for (uintptr_t step = 1; step < 50000; step++) {
        uint64_t key = 1 + random_below(&seed, KEYS - 1);
        assert_ptr_equal(vkt_map_get(&map, key), model[key]);
        if (random_below(&seed, 2)) {
            vkt_map_put(&map, key, model[key] = (void *)step);
        } else {
            assert_ptr_equal(vkt_map_remove(&map, key), model[key]);
            model[key] = NULL;
        }
    }
    vkt_map_free(&map);
}

static void expect_text(vkt_markup markup, const char *text, const char *expected)
{
    char written[200] = {0};
    FILE *stream = fmemopen(written, sizeof written, "w");
    vkt_text_write(stream, markup, text);
    fclose(stream);
    assert_string_equal(written, expected);
}

static void text_stays_text(void **state)
{
    (void)state;
    expect_text(VKT_MARKUP_TERMINAL, "é\033[2J\n", "é\\x1b[2J\\x0a");
    expect_text(VKT_MARKUP_JSON, "\"a\\\xff", "\\\"a\\\\\xef\xbf\xbd");
    expect_text(VKT_MARKUP_XML, "<b>&", "&lt;b&gt;&amp;");
}

static void frame_lists_hold_what_they_name(void **state)
{
    (void)state;
    vkt_frame_list list;
    vkt_error error = {0};
    assert_true(vkt_frame_list_parse(&list, "1,10-12,last", (vkt_frame_range){1, 30}, &error));
    for (uint64_t frame = 0; frame < 33; frame++)
        assert_int_equal(vkt_frame_list_has(&list, frame),
                         frame == 1 || (frame >= 10 && frame <= 12) || frame == 30);
    VKT_ARRAY_FREE(list);

    const char *mistakes[] = {"", "0", "31", "5-2", "1,,2", "x", "1-", "99999999999999999999999"};
    for (size_t i = 0; i < VKT_COUNT(mistakes); i++)
        assert_false(vkt_frame_list_parse(&list, mistakes[i], (vkt_frame_range){1, 30}, &error));
    assert_int_equal(error.status, VKT_BAD_INPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_map_agrees_with_an_array),
        cmocka_unit_test(text_stays_text),
        cmocka_unit_test(frame_lists_hold_what_they_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
