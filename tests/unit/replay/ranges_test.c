#include "replay/memory/ranges.h"
#include "tests/unit/unit.h"

static void finds_what_a_plain_list_finds(void **state)
{
    (void)state;
    vkt_range plain[64] = {0};
    vkt_ranges ranges = {0};
    uint64_t seed = 1;
    for (int step = 0; step < 20000; step++) {
        uint32_t index = (uint32_t)random_below(&seed, VKT_COUNT(plain));
        vkt_range *chosen = &plain[index];
        if (chosen->end) {
            vkt_ranges_remove(&ranges, chosen->begin, index);
            *chosen = (vkt_range){0};
        } else {
            chosen->begin = random_below(&seed, 200);
            chosen->end = chosen->begin + 1 + random_below(&seed, index % 8 ? 8 : 150);
            vkt_ranges_add(&ranges, chosen->begin, chosen->end, index);
        }
        uint64_t begin = random_below(&seed, 300), end = begin + 1 + random_below(&seed, 20);
        uint64_t expected = 0, found = 0;
        for (size_t i = 0; i < VKT_COUNT(plain); i++)
            expected |= (uint64_t)(plain[i].begin < end && begin < plain[i].end) << i;
        VKT_EACH_OVERLAP (range, &ranges, begin, end)
            found ^= UINT64_C(1) << range->value;
        assert_int_equal(found, expected);
    }
    VKT_ARRAY_FREE(ranges);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_what_a_plain_list_finds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
