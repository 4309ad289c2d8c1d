/* A trace is untrusted: any call with any arguments gives items, and nothing worse. */
#include "model/device/catalog.h"
#include "tests/unit/format/random_args.h"
#include "tests/unit/preflight/trial.h"

static void write_members(FILE *stream, const vkt_type *type)
{
    for (uint32_t i = 0; type && i < type->count; i++)
        if (type->members[i].shape == VKT_SHAPE_VALUE)
            fprintf(stream, "%s ", type->members[i].name);
}

static char *every_name(void)
{
    char *names;
    size_t size;
    FILE *stream = open_memstream(&names, &size);
    for (size_t i = 0; i < vkt_extension_count; i++)
        fprintf(stream, "%s ", vkt_extensions[i].name);
    write_members(stream, &vkt_type_VkPhysicalDeviceFeatures);
    for (size_t i = 0; i < vkt_feature_struct_count; i++)
        write_members(stream, vkt_struct_find(vkt_feature_structs[i]));
    fclose(stream);
    return names;
}

/* Few ids, so that calls meet each other's objects. */
static bool shrink_handle(void *context, const vkt_visit *visit)
{
    if (visit->type->kind == VKT_KIND_HANDLE)
        vkt_value_store(visit->type, visit->value,
                        visit->type == &vkt_type_VkDevice
                            ? VKT_ID(DEVICE)
                            : 100 * visit->type->object_type % 9973 + random_below(context, 2));
    return true;
}

static void random_calls_on_the_poorest_device(void **state)
{
    (void)state;
    char *names = every_name();
    trial *t = trial_begin(names, "");
    t->target.properties.apiVersion = VK_API_VERSION_1_0;
    remove_format_features(&t->target, VK_FORMAT_D24_UNORM_S8_UINT, UINT64_MAX);
    filler fill = {.random = 4};
    for (int round = 0; round < 12; round++)
        for (uint32_t command = 1; command < VKT_COMMAND_LIMIT; command++) {
            const vkt_command_info *info = &vkt_commands[command];
            if (info->command != command || info->flags & VKT_IS_NOTE ||
                !(info->flags & VKT_ON_DEVICE))
                continue;
            void *args = random_struct(&fill, vkt_args_types[command]);
            vkt_walk(vkt_args_types[command], args, shrink_handle, &fill.random);
            trial_call(t, command, args);
            vkt_arena_reset(&fill.arena);
        }
    trial_run(t);
    assert_in_range(vkt_preflight_count(t->preflight, OBSTACLE), 50, 2 * VKT_MAX_FACTS);
    assert_in_range(trial_replay(t), 1, t->calls);
    vkt_arena_free(&fill.arena);
    trial_end(t);
    free(names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_calls_on_the_poorest_device)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
