#include "model/calls/effects.h"
#include "model/calls/shader.h"
#include "tests/unit/unit.h"

#include <spirv_cross_c.h>

#include "arrays_vk12.frag.inc"
#include "atomics.comp.inc"
#include "uses.comp.inc"

enum {
    R = VKT_ACCESS_READ,
    W = VKT_ACCESS_WRITE
};

static const struct {
    const uint32_t *code;
    size_t size;
    VkShaderStageFlagBits stage;
} SHADERS[] = {
    {uses_comp, sizeof uses_comp, VK_SHADER_STAGE_COMPUTE_BIT},
    {atomics_comp, sizeof atomics_comp, VK_SHADER_STAGE_COMPUTE_BIT},
    {arrays_vk12_frag, sizeof arrays_vk12_frag, VK_SHADER_STAGE_FRAGMENT_BIT},
};

static vkt_shader_interface scan(size_t shader)
{
    vkt_shader_interface interface = {0};
    vkt_shader_scan(&interface, SHADERS[shader].code, SHADERS[shader].size, SHADERS[shader].stage,
                    "main");
    assert_false(interface.is_unknown);
    return interface;
}

/* Leaves out what is named but neither read nor written. */
static void assert_accesses(vkt_shader_interface interface, const vkt_descriptor_use *expected,
                            size_t count)
{
    size_t found = 0;
    VKT_EACH (use, interface.descriptors) {
        if (!use->flags)
            continue;
        size_t i = 0;
        while (i < count && (expected[i].set != use->set || expected[i].binding != use->binding ||
                             expected[i].element != use->element))
            i++;
        assert_true(i < count);
        assert_int_equal(use->flags, expected[i].flags);
        found++;
    }
    assert_int_equal(found, count);
    vkt_shader_interface_free(&interface);
}

static void tells_reads_from_writes_without_decorations(void **state)
{
    (void)state;
    const vkt_descriptor_use expected[] = {{0, 0, 0, W}, {0, 1, 0, R},
                                           {0, 2, 2, R}, {0, 5, 0, R | W},
                                           {1, 0, 0, R}, {1, 1, VKT_ANY_ELEMENT, R}};
    assert_accesses(scan(0), expected, VKT_COUNT(expected));
}

static void follows_atomics_texel_buffers_and_separate_images(void **state)
{
    (void)state;
    const vkt_descriptor_use expected[] = {
        {0, 0, 0, R | W}, {0, 1, 0, R | W}, {0, 2, 1, W}, {0, 3, 0, R}, {0, 4, 0, R}};
    assert_accesses(scan(1), expected, VKT_COUNT(expected));
}

static void only_plain_constants_pin_an_element(void **state)
{
    (void)state;
    const vkt_descriptor_use expected[] = {
        {0, 0, VKT_ANY_ELEMENT, R}, {0, 1, VKT_ANY_ELEMENT, R}, {0, 2, 0, R}};
    vkt_shader_interface interface = scan(2);
    assert_int_equal(interface.descriptors.items[0].stages,
                     VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT);
    assert_accesses(interface, expected, VKT_COUNT(expected));
}

/* A bit for each set and binding that SPIRV-Cross calls active. */
static uint64_t reflect(size_t shader)
{
    static const spvc_resource_type types[] = {
        SPVC_RESOURCE_TYPE_UNIFORM_BUFFER,   SPVC_RESOURCE_TYPE_STORAGE_BUFFER,
        SPVC_RESOURCE_TYPE_SUBPASS_INPUT,    SPVC_RESOURCE_TYPE_STORAGE_IMAGE,
        SPVC_RESOURCE_TYPE_SAMPLED_IMAGE,    SPVC_RESOURCE_TYPE_SEPARATE_IMAGE,
        SPVC_RESOURCE_TYPE_SEPARATE_SAMPLERS};
    spvc_context context;
    spvc_parsed_ir parsed;
    spvc_compiler compiler;
    spvc_set active;
    spvc_resources resources;
    assert_false(spvc_context_create(&context));
    assert_false(
        spvc_context_parse_spirv(context, SHADERS[shader].code, SHADERS[shader].size / 4, &parsed));
    assert_false(spvc_context_create_compiler(context, SPVC_BACKEND_NONE, parsed,
                                              SPVC_CAPTURE_MODE_COPY, &compiler));
    assert_false(spvc_compiler_get_active_interface_variables(compiler, &active));
    assert_false(
        spvc_compiler_create_shader_resources_for_active_variables(compiler, &resources, active));
    uint64_t bits = 0;
    for (size_t i = 0; i < VKT_COUNT(types); i++) {
        const spvc_reflected_resource *list;
        size_t count;
        assert_false(spvc_resources_get_resource_list_for_type(resources, types[i], &list, &count));
        for (size_t j = 0; j < count; j++)
            bits |=
                1ull << (8 * spvc_compiler_get_decoration(compiler, list[j].id,
                                                          SpvDecorationDescriptorSet) +
                         spvc_compiler_get_decoration(compiler, list[j].id, SpvDecorationBinding));
    }
    spvc_context_destroy(context);
    return bits;
}

static void agrees_with_spirv_cross_on_what_is_used(void **state)
{
    (void)state;
    for (size_t shader = 0; shader < VKT_COUNT(SHADERS); shader++) {
        vkt_shader_interface interface = scan(shader);
        uint64_t bits = 0;
        VKT_EACH (use, interface.descriptors)
            bits |= 1ull << (8 * use->set + use->binding);
        assert_int_equal(bits, reflect(shader));
        vkt_shader_interface_free(&interface);
    }
}

static void a_missing_entry_point_is_unknown(void **state)
{
    (void)state;
    vkt_shader_interface by_name = {0}, by_stage = {0};
    vkt_shader_scan(&by_name, uses_comp, sizeof uses_comp, VK_SHADER_STAGE_COMPUTE_BIT, "mai");
    vkt_shader_scan(&by_stage, uses_comp, sizeof uses_comp, VK_SHADER_STAGE_VERTEX_BIT, "main");
    assert_true(by_name.is_unknown && by_stage.is_unknown);
}

static void survives_damaged_code(void **state)
{
    (void)state;
    uint64_t seed = 1;
    size_t refused = 0, rounds = 6000;
    for (size_t round = 0; round < rounds; round++) {
        size_t shader = round % VKT_COUNT(SHADERS), size = SHADERS[shader].size;
        if (round % 16 == 0)
            size = 24 + random_below(&seed, size - 24);
        uint32_t *code = vkt_memdup(SHADERS[shader].code, size);
        for (uint64_t changes = 1 + random_below(&seed, 4); changes; changes--) {
            uint32_t *word = &code[5 + random_below(&seed, size / 4 - 5)];
            if (random_below(&seed, 2))
                *word = (uint32_t)random_below(&seed, code[3] + 2);
            else
                *word ^= 1u << random_below(&seed, 32);
        }
        vkt_shader_interface interface = {0};
        vkt_shader_scan(&interface, code, size, SHADERS[shader].stage, "main");
        refused += interface.is_unknown;
        vkt_shader_interface_free(&interface);
        free(code);
    }
    assert_in_range(refused, 1, rounds - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tells_reads_from_writes_without_decorations),
        cmocka_unit_test(follows_atomics_texel_buffers_and_separate_images),
        cmocka_unit_test(only_plain_constants_pin_an_element),
        cmocka_unit_test(agrees_with_spirv_cross_on_what_is_used),
        cmocka_unit_test(a_missing_entry_point_is_unknown),
        cmocka_unit_test(survives_damaged_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
