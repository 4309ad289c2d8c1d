/* Holds the table of meanings to the decoders, and to what vk.xml says of each command. */
#include "model/calls/binds.h"
#include "model/calls/effects.h"
#include "model/calls/host_wait.h"
#include "model/calls/lifetime.h"
#include "model/calls/memory_binds.h"
#include "model/calls/submission.h"
#include "tests/unit/unit.h"

#include <string.h>

/* Arguments in which every pointer leads to zeroes and every count is 1, with VK_SUCCESS. */
static const void *plain_arguments(vkt_command command)
{
    static const uint64_t zeroes[64];
    static uint64_t args[32];
    const vkt_type *type = vkt_args_types[command];
    assert_true(type->size <= sizeof args);
    memset(args, 0, sizeof args);
    for (const vkt_member *member = type->members; member < type->members + type->count; member++) {
        void *place = (char *)args + member->offset;
        if (member->shape == VKT_SHAPE_POINTER)
            *(const void **)place = zeroes;
        else if (member->flags & VKT_MEMBER_COUNT)
            vkt_value_store(member->type, place, 1);
    }
    return args;
}

static void expect(vkt_command command, uint32_t meanings, bool is_so, const char *what)
{
    if (vkt_command_means(command, meanings) != is_so)
        fail_msg("%s %s, but its row says otherwise", vkt_commands[command].name, what);
}
#define EXPECT(meanings, is_so)                                                                    \
    expect(command, meanings, is_so, (is_so) ? "has " #is_so : "lacks " #is_so)

#define EACH_COMMAND(command)                                                                      \
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++)                          \
        if (vkt_args_types[command] && !(vkt_commands[command].flags & VKT_IS_NOTE))

static void decoders_take_the_commands_that_the_table_names(void **state)
{
    (void)state;
    static const uint32_t meaning_of_kind[] = {
        [VKT_BIND_PIPELINE] = VKT_MEANING_BINDS_SHADERS,
        [VKT_BIND_SHADERS] = VKT_MEANING_BINDS_SHADERS,
        [VKT_BIND_SETS] = VKT_MEANING_BINDS_SETS,
        [VKT_BIND_PUSH_DESCRIPTORS] = VKT_MEANING_PUSHES_DESCRIPTORS,
        [VKT_BIND_PUSH_CONSTANTS] = VKT_MEANING_PUSHES_CONSTANTS,
    };
    EACH_COMMAND (command) {
        const void *args = plain_arguments(command);
        vkt_bind bind;
        EXPECT(VKT_MEANING_HAS_EFFECTS, vkt_command_has_effects(command));
        EXPECT(VKT_MEANING_BINDS, vkt_bind_of(command, args, &bind));
        if (vkt_command_means(command, VKT_MEANING_BINDS))
            expect(command, meaning_of_kind[bind.kind], true, "is decoded as one kind of bind");
        EXPECT(VKT_MEANING_WAITS, vkt_host_wait_of(command, args, &(vkt_host_wait){0}));
        EXPECT(VKT_MEANING_BINDS_MEMORY,
               vkt_memory_bind_of(command, args, 0, &(vkt_memory_bind){0}));
        EXPECT(VKT_MEANING_QUEUES, vkt_submission_of(command, args, &(vkt_submission){0}));
        EXPECT(VKT_MEANING_ACQUIRES, vkt_acquisition_of(command, args, &(vkt_acquisition){0}));
    }
}

static bool returns_handles(vkt_command command)
{
    const vkt_type *args = vkt_args_types[command];
    for (const vkt_member *member = args->members; member < args->members + args->count; member++)
        if (member->flags & VKT_MEMBER_OUTPUT && member->type &&
            (member->type->kind == VKT_KIND_HANDLE ||
             member->type == &vkt_type_VkPhysicalDeviceGroupProperties))
            return true;
    return false;
}

static bool is_named(vkt_command command, const char *prefix)
{
    return !strncmp(vkt_commands[command].name, prefix, strlen(prefix));
}

/* Names are a second opinion: a new command that breaks their rule is worth a look. */
static void rows_agree_with_parameters_and_names(void **state)
{
    (void)state;
    EACH_COMMAND (command) {
        vkt_meaning_row row = vkt_meanings[command];
        if (!row.meanings && !row.work)
            fail_msg("%s means nothing", vkt_commands[command].name);
        EXPECT(VKT_MEANING_INERT, row.meanings == VKT_MEANING_INERT && !row.work);
        EXPECT(VKT_MEANING_CREATES | VKT_MEANING_OBTAINS, returns_handles(command));
        EXPECT(VKT_MEANING_DESTROYS, is_named(command, "vkDestroy") || is_named(command, "vkFree"));
        EXPECT(VKT_MEANING_DESTROYS, vkt_command_destroyed(command) != NULL);
        if (command != VKT_CMD_vkEnumeratePhysicalDeviceGroups)
            EXPECT(VKT_MEANING_CREATES | VKT_MEANING_OBTAINS, vkt_command_outputs(command) != NULL);

        const char *name = vkt_commands[command].name;
        vkt_work work = VKT_WORK_NONE;
        if (is_named(command, "vkCmdDispatch"))
            work = VKT_WORK_DISPATCH;
        else if (is_named(command, "vkCmdTraceRays"))
            work = VKT_WORK_TRACE_RAYS;
        else if (is_named(command, "vkCmdDrawMesh"))
            work = VKT_WORK_DRAW_MESH;
        else if (is_named(command, "vkCmdDraw"))
            work = strstr(name, "Indexed") ? VKT_WORK_DRAW_INDEXED : VKT_WORK_DRAW;
        if (vkt_command_work(command) != work)
            fail_msg("%s does other work than its name says", name);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoders_take_the_commands_that_the_table_names),
        cmocka_unit_test(rows_agree_with_parameters_and_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
