#include "model/calls/meaning.h"
#include "replay/calls/calls.h"
#include "replay/gpu.h"
#include "tests/unit/unit.h"

static void the_tables_do_not_collide_and_take_every_wait(void **state)
{
    (void)state;
    static vkt_error error;
    static vkt_gpus gpus;
    static vkt_replay replay = {.params.verify = true, .gpus = &gpus, .error = &error};
    if (!vkt_handlers_install(&replay))
        fail_msg("%s", error.message);

    /* Passed on as it is, a wait could time out or name a swapchain that is not there. */
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        const vkt_handler *handler = &replay.handlers[command];
        bool is_idle_wait =
            command == VKT_CMD_vkQueueWaitIdle || command == VKT_CMD_vkDeviceWaitIdle;
        if (vkt_command_means(command, VKT_MEANING_WAITS) && !is_idle_wait &&
            (!handler->run || handler->run == vkt_call_driver))
            fail_msg("%s has no handler", vkt_commands[command].name);
    }
}

static void a_collision_is_named(void **state)
{
    (void)state;
    static vkt_handler handlers[VKT_COMMAND_LIMIT];
    const vkt_handler table[] = {VKT_WITH_HANDLES(vkCreateEvent, vkt_call_create), {0}};
    vkt_error error = {0};
    assert_true(vkt_handlers_merge(handlers, table, &error));
    assert_false(vkt_handlers_merge(handlers, table, &error));
    assert_string_equal(error.message, "this build is faulty: vkCreateEvent has two handlers");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tables_do_not_collide_and_take_every_wait),
        cmocka_unit_test(a_collision_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
