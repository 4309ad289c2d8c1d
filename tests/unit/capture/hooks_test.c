#include "capture/hooks.h"
#include "tests/unit/unit.h"

#include <string.h>

static vkt_behavior behaviors[VKT_COMMAND_LIMIT];

static void first(vkt_call *call)
{
    call->spelling = 1;
}

static void second(vkt_call *call)
{
    call->spelling = 2;
}

/* The message from merging two modules of one hook each; empty where there is no fault. */
static const char *merge(vkt_hook one, vkt_hook other)
{
    static vkt_error error;
    error = (vkt_error){0};
    memset(behaviors, 0, sizeof behaviors);
    assert_true(vkt_hooks_merge(behaviors, (vkt_hook[]){one, {0}}, &error));
    bool ok = vkt_hooks_merge(behaviors, (vkt_hook[]){other, {0}}, &error);
    assert_int_equal(ok, !error.status);
    return error.message;
}

static void the_modules_of_the_layer_do_not_collide(void **state)
{
    (void)state;
    assert_true(vkt_behaviors_prepare());
}

static void a_collision_is_named_and_the_first_hook_stays(void **state)
{
    (void)state;
    const vkt_hook after_wait = {VKT_CMD_vkQueueWaitIdle, .after = first};
    assert_string_equal(merge(after_wait, (vkt_hook){VKT_CMD_vkQueueWaitIdle, .before = second}),
                        "");
    assert_true(behaviors[VKT_CMD_vkQueueWaitIdle].hook.before == second);

    assert_string_equal(merge(after_wait, (vkt_hook){VKT_CMD_vkQueueWaitIdle, .after = second}),
                        "vkQueueWaitIdle has two `after` hooks");
    assert_true(behaviors[VKT_CMD_vkQueueWaitIdle].hook.after == first);

    assert_string_equal(
        merge(after_wait, (vkt_hook){.meanings = VKT_MEANING_WAITS, .after = second}),
        "vkQueueWaitIdle has two `after` hooks");
    assert_true(behaviors[VKT_CMD_vkDeviceWaitIdle].hook.after == second);

    assert_string_equal(merge(after_wait, (vkt_hook){VKT_CMD_vkCmdDraw, .before = second}),
                        "vkCmdDraw never runs its `before` hook");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_modules_of_the_layer_do_not_collide),
        cmocka_unit_test(a_collision_is_named_and_the_first_hook_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
