#include "diff/histogram.h"
#include "tests/unit/unit.h"

#include <string.h>

/* Each digit is the count of one frame. */
static bool rose(const char *before, const char *after)
{
    const char *runs[] = {before, after};
    vkt_histogram histograms[2] = {0};
    for (int side = 0; side < 2; side++)
        for (size_t frame = 0; runs[side][frame]; frame++)
            vkt_histogram_add(&histograms[side], runs[side][frame] - '0',
                              (vkt_frame_weight){{1, frame < strlen(runs[!side])}}, frame);
    bool result = vkt_histogram_rose(&histograms[0], &histograms[1], 0, &(vkt_histogram_rise){0});
    VKT_ARRAY_FREE(histograms[0]);
    VKT_ARRAY_FREE(histograms[1]);
    return result;
}

static void sees_a_rise(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"4", "5"},
        {"944", "955"},
        {"2525252525", "26262626"},
        {"94444444444444444444", "95555"},
        {"12312312312", "45645645645"},
    };
    for (size_t i = 0; i < VKT_COUNT(cases); i++) {
        assert_true(rose(cases[i][0], cases[i][1]));
        assert_false(rose(cases[i][1], cases[i][0]));
    }
}

static void overlooks_run_length_and_stray_frames(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"9", "94444444"},
        {"666", "6664444444444"},
        {"222222225", "22222222555555555555555555555555555555555555"},
        {"4444444444", "4444944449"},
        {"", "44"},
    };
    for (size_t i = 0; i < VKT_COUNT(cases); i++)
        assert_false(rose(cases[i][0], cases[i][1]) || rose(cases[i][1], cases[i][0]));
}

static void overlooks_samples_of_one_distribution(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (uint32_t trial = 0; trial < 3000; trial++) {
        char runs[2][128] = {0};
        for (int side = 0; side < 2; side++) {
            for (uint32_t frame = 0; frame < 40 + (trial * (side + 3)) % 80; frame++)
                runs[side][frame] = (char)('0' + random_below(&seed, 2 + trial % 8));
        }
        if (rose(runs[0], runs[1]))
            fail_msg("%s to %s", runs[0], runs[1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sees_a_rise),
        cmocka_unit_test(overlooks_run_length_and_stray_frames),
        cmocka_unit_test(overlooks_samples_of_one_distribution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
