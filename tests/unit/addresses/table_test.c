/* The table of addresses, against a naive model. */
#include "replay/addresses/table.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    BUFFERS = 24,
    SPACE = 200,
};

/* The addresses lie on both sides of 4 GiB. */
#define FIRST ((UINT64_C(1) << 32) - SPACE / 2)

typedef struct buffer {
    uint64_t captured, size, live;
    bool exists;
    vkt_address_range range;
} buffer;

static uint32_t next_random(uint32_t *state, uint32_t limit)
{
    *state = *state * 1664525 + 1013904223;
    return (*state >> 8) % limit;
}

static const buffer *furthest_reaching(const buffer *buffers, uint64_t address)
{
    const buffer *best = NULL;
    for (const buffer *each = buffers; each < buffers + BUFFERS; each++)
        if (each->exists && address - each->captured < each->size &&
            (!best || each->captured + each->size > best->captured + best->size))
            best = each;
    return best;
}

/* What a shader would find. */
static uint64_t distance_in(const vkt_address_row *rows, uint64_t address)
{
    size_t row = 1;
    while (row < rows[0].begin && rows[row + 1].begin <= address)
        row++;
    return rows[row].distance;
}

static void count_wait(void *context)
{
    ++*(int *)context;
}

static void check(const vkt_address_table *table, const buffer *buffers, uint64_t *distances,
                  bool has_waited)
{
    for (uint64_t at = 0; at < SPACE; at++) {
        const buffer *expected = furthest_reaching(buffers, FIRST + at);
        uint64_t before = distances[at];
        distances[at] = expected ? distance_in(table->copy, FIRST + at) : 0;
        if (!expected)
            continue;
        const buffer *found = vkt_address_table_find(table, FIRST + at)->captured.buffer;
        assert_true(found->exists && FIRST + at >= found->captured);
        assert_int_equal(found->captured + found->size, expected->captured + expected->size);
        assert_int_equal(distances[at], found->live - found->captured);
        /* Work in flight may be using any address that a buffer had before and has still. */
        assert_true(!before || before == distances[at] || has_waited);
    }
}

static void follows_buffers_that_come_and_go(void **state)
{
    (void)state;
    for (uint32_t seed = 1; seed <= 40; seed++) {
        uint32_t random = seed;
        bool overlap_alike = seed % 2;
        buffer buffers[BUFFERS] = {0};
        vkt_address_bounds bounds = {0};
        for (buffer *each = buffers; each < buffers + BUFFERS; each++) {
            each->captured = FIRST + next_random(&random, SPACE - 40);
            each->size = 1 + next_random(&random, 40);
            each->live = each->captured - 4096 - (overlap_alike ? 0 : next_random(&random, 3));
            vkt_address_bounds_add(&bounds, each->captured, each->size);
        }
        int waits = 0;
        vkt_address_table table = vkt_address_table_make(&bounds);
        table.copy = vkt_memdup(table.rows, table.row_count * sizeof *table.rows);
        table.wait = count_wait;
        table.context = &waits;
        uint64_t distances[SPACE] = {0};
        for (int step = 0; step < 100; step++) {
            buffer *chosen = &buffers[next_random(&random, BUFFERS)];
            int waits_before = waits;
            if (chosen->exists)
                vkt_address_table_remove(&table, &chosen->range);
            else
                assert_true(vkt_address_table_add(&table, &chosen->range, chosen->captured,
                                                  chosen->size, chosen->live, chosen));
            chosen->exists = !chosen->exists;
            check(&table, buffers, distances, waits > waits_before);
        }
        assert_int_equal(!waits, overlap_alike);
        free(table.copy);
        vkt_address_table_free(&table);
        VKT_ARRAY_FREE(bounds);
    }
}

static void knows_only_its_bounds_and_a_buffers_end(void **state)
{
    (void)state;
    vkt_address_bounds bounds = {0};
    for (int i = 0; i < 1000; i++)
        vkt_address_bounds_add(&bounds, 100, 50);
    assert_true(bounds.capacity < 100);
    vkt_address_bounds_add(&bounds, UINT64_MAX - 10, 50);
    vkt_address_table table = vkt_address_table_make(&bounds);
    vkt_address_range range, last;
    assert_false(vkt_address_table_add(&table, &range, 100, 51, 1000, NULL));
    assert_false(vkt_address_table_add(&table, &range, 101, 49, 1000, NULL));
    assert_true(vkt_address_table_add(&table, &range, 100, 50, 1000, NULL));
    assert_true(vkt_address_table_add(&table, &last, UINT64_MAX - 10, 50, 2000, NULL));
    assert_null(vkt_address_table_find(&table, 0));
    assert_null(vkt_address_table_find(&table, 99));
    assert_ptr_equal(vkt_address_table_find(&table, 150), &range);
    assert_null(vkt_address_table_find(&table, 151));
    assert_ptr_equal(vkt_address_table_find(&table, UINT64_MAX), &last);
    vkt_address_table_free(&table);
    VKT_ARRAY_FREE(bounds);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_buffers_that_come_and_go),
        cmocka_unit_test(knows_only_its_bounds_and_a_buffers_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
