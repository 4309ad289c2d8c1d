/* A row with a misspelt name would match nothing, in silence. */
#include "base/text_file.h"
#include "model/device/catalog.h"
#include "replay/adapt/remedies.h"
#include "replay/preflight/uses.h"
#include "tests/unit/unit.h"

#include <string.h>

static int load_registry(void **state)
{
    *state = vkt_text_file_load(VKT_REGISTRY, &(vkt_error){0});
    return !*state;
}

static int free_registry(void **state)
{
    free(*state);
    return 0;
}

static void assert_registered(const char *registry, const char *stem)
{
    for (const char *at = registry; (at = strstr(at + 1, stem));) {
        vkt_name word = {0};
        memcpy(word.text, at, VKT_MIN(strcspn(at, "\"<"), sizeof word.text - 1));
        if (strchr("\">", at[-1]) && vkt_has_stem(word.text, stem))
            return;
    }
    fail_msg("vk.xml has no %s", stem);
}

static void assert_feature(const char *name)
{
    if (!vkt_feature_home(name))
        fail_msg("there is no feature %s", name);
}

static void values_structs_and_commands_exist(void **state)
{
    for (const vkt_feature_use *row = vkt_feature_uses; row->name; row++) {
        assert_registered(*state, row->name);
        assert_feature(row->feature);
    }
    for (const vkt_stand_in *row = vkt_stand_ins; row->name; row++)
        assert_registered(*state, row->name);
}

static void members_and_limits_exist(void **state)
{
    for (const vkt_member_use *row = vkt_member_uses; row->member; row++) {
        assert_registered(*state, row->member);
        assert_feature(row->feature);
    }
    for (const vkt_member_limit *row = vkt_member_limits; row->member; row++) {
        assert_registered(*state, row->member);
        const vkt_member *limit = vkt_member_named(&vkt_type_VkPhysicalDeviceLimits, row->limit);
        assert_true(limit && row->element < limit->fixed_count);
    }
}

static void idle_structs_have_their_members(void **state)
{
    (void)state;
    for (const vkt_idle_struct *row = vkt_idle_structs; row->name; row++) {
        const vkt_type *type = NULL;
        for (size_t i = 0; i < vkt_struct_count; i++)
            if (vkt_has_stem(vkt_structs[i]->name, row->name))
                type = vkt_structs[i];
        assert_non_null(type);
        for (size_t i = 0; i < VKT_COUNT(row->members) && row->members[i]; i++)
            assert_non_null(vkt_member_named(type, row->members[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_structs_and_commands_exist),
        cmocka_unit_test(members_and_limits_exist),
        cmocka_unit_test(idle_structs_have_their_members),
    };
    return cmocka_run_group_tests(tests, load_registry, free_registry);
}
