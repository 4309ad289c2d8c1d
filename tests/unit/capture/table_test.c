#include "capture/table.h"

#include "tests/unit/unit.h"

#include <stdlib.h>

#define SAMPLER VK_OBJECT_TYPE_SAMPLER
#define FENCE VK_OBJECT_TYPE_FENCE

static vkt_layer_object *add(vkt_table *table, VkObjectType type, uint64_t handle, uint64_t id,
                             vkt_layer_object *parent)
{
    vkt_layer_object *object = malloc(sizeof *object);
    *object = (vkt_layer_object){.handle = handle, .id = id, .type = type, .parent = parent};
    assert_true(vkt_table_add(table, object, false));
    return object;
}

static size_t free_list(vkt_layer_object *list)
{
    size_t count = 0;
    for (vkt_layer_object *next; list; list = next, count++) {
        next = list->same_handle;
        free(list);
    }
    return count;
}

static uint64_t take(vkt_table *table, VkObjectType type, uint64_t handle)
{
    vkt_layer_object *object = vkt_table_take(table, type, handle);
    uint64_t id = object ? object->id : 0;
    free_list(object);
    return id;
}

static int open_table(void **state)
{
    *state = calloc(1, sizeof(vkt_table));
    return !vkt_table_init(*state);
}

static int close_table(void **state)
{
    free_list(vkt_table_drain(*state));
    vkt_table_free(*state);
    free(*state);
    return 0;
}

/* The model is a stack of ids for each type and handle. */
static void agrees_with_a_naive_model(void **state)
{
    enum {
        HANDLES = 3000,
        DEPTH = 3
    };
    static struct {
        uint64_t ids[DEPTH];
        int count;
    } model[2][HANDLES];
    uint64_t seed = 1;
    for (uint64_t id = 1; id < 200000; id++) {
        uint64_t kind = random_below(&seed, 2), slot = random_below(&seed, HANDLES);
        uint64_t handle = slot % 2 ? slot : 0x7F0000000000 + slot * 4096;
        VkObjectType type = kind ? SAMPLER : FENCE;
        __typeof__(**model) *known = &model[kind][slot];
        assert_int_equal(vkt_table_find(*state, type, handle).id, known->count ? known->ids[0] : 0);
        if (random_below(&seed, 5) < 2 && known->count < DEPTH)
            known->ids[known->count++] = add(*state, type, handle, id, NULL)->id;
        else
            assert_int_equal(take(*state, type, handle),
                             known->count ? known->ids[--known->count] : 0);
    }
    assert_null(vkt_table_find(*state, FENCE, 0).object);
}

static void children_leave_with_their_parent_only(void **state)
{
    vkt_layer_object *first = add(*state, FENCE, 1, 1, NULL),
                     *second = add(*state, FENCE, 2, 2, NULL);
    add(*state, SAMPLER, 7, 3, first);
    add(*state, SAMPLER, 7, 4, second);
    add(*state, SAMPLER, 8, 5, first);
    add(*state, SAMPLER, 9, 6, first);
    assert_int_equal(take(*state, SAMPLER, 8), 5);
    assert_int_equal(free_list(vkt_table_take_children(*state, first)), 2);
    assert_int_equal(vkt_table_find(*state, SAMPLER, 7).id, 4);
    assert_int_equal(vkt_table_find(*state, SAMPLER, 9).id, 0);
}

static void a_new_swapchains_image_outlives_the_old_swapchain(void **state)
{
    vkt_layer_object *old = add(*state, FENCE, 1, 1, NULL), *new = add(*state, FENCE, 2, 2, NULL);
    add(*state, SAMPLER, 7, 3, old);
    vkt_layer_object *image = malloc(sizeof *image);
    *image = (vkt_layer_object){.handle = 7, .id = 4, .type = SAMPLER, .parent = new};
    assert_true(vkt_table_add(*state, image, true));
    assert_int_equal(vkt_table_find(*state, SAMPLER, 7).id, 4);
    assert_int_equal(free_list(vkt_table_take_children(*state, old)), 1);
    assert_int_equal(vkt_table_find(*state, SAMPLER, 7).id, 4);
}

enum {
    STEADY = 100
};
static _Atomic bool is_done;

static void *count_misses(void *table)
{
    uintptr_t misses = 0;
    do
        for (uint64_t handle = 1; handle <= STEADY; handle++)
            misses += vkt_table_find(table, SAMPLER, handle).id != handle;
    while (!is_done);
    return misses ? table : NULL;
}

static void readers_never_miss_while_slots_move(void **state)
{
    for (uint64_t handle = 1; handle <= STEADY; handle++) {
        add(*state, FENCE, handle, STEADY + handle, NULL);
        add(*state, SAMPLER, handle, handle, NULL);
    }
    pthread_t reader;
    pthread_create(&reader, NULL, count_misses, *state);
    uint64_t seed = 2;
    for (uint64_t id = 1000; id < 400000; id++) {
        uint64_t handle = 1 + random_below(&seed, id / 64);
        if (!take(*state, FENCE, handle))
            add(*state, FENCE, handle, id, NULL);
    }
    is_done = true;
    void *missed;
    pthread_join(reader, &missed);
    assert_null(missed);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, open_table, close_table)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(agrees_with_a_naive_model),
        TEST(children_leave_with_their_parent_only),
        TEST(a_new_swapchains_image_outlives_the_old_swapchain),
        TEST(readers_never_miss_while_slots_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
