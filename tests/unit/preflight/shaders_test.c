#include "replay/preflight/spirv.h"
#include "tests/unit/preflight/trial.h"

#include "demanding_vk12.comp.inc"

#define FEATURES                                                                                   \
    "shaderFloat64 shaderSampledImageArrayDynamicIndexing shaderStorageBufferArrayDynamicIndexing"
#define MODULE VKT_HANDLE(VkShaderModule, 10)

static trial *begin(const char *offered, uint64_t subgroup_operations)
{
    trial *t = trial_begin(FEATURES " shaderInt64", offered);
    vkt_names_put(&t->captured.values, "subgroupSupportedOperations", 0xFF);
    vkt_names_put(&t->target.values, "subgroupSupportedOperations", subgroup_operations);
    return t;
}

static uint64_t create_module(trial *t)
{
    return CALL(t, vkCreateShaderModule, DEVICE,
                INFO(VkShaderModuleCreateInfo, SHADER_MODULE_CREATE_INFO,
                     .codeSize = sizeof demanding_vk12_comp, demanding_vk12_comp),
                .pShaderModule = &(VkShaderModule){MODULE});
}

static uint64_t create_pipeline(trial *t, uint32_t constant, uint32_t value)
{
    VkSpecializationInfo special = {1, &(VkSpecializationMapEntry){constant, 0, sizeof value},
                                    sizeof value, &value};
    VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .stage = VK_SHADER_STAGE_COMPUTE_BIT, MODULE, "main",
                                             &special};
    return CALL(t, vkCreateComputePipelines, DEVICE, .createInfoCount = 1,
                INFO(VkComputePipelineCreateInfo, COMPUTE_PIPELINE_CREATE_INFO, .stage = stage),
                .pPipelines = MADE(VkPipeline, 100 + t->calls));
}

static void a_shader_needs_only_what_it_declares(void **state)
{
    (void)state;
    trial *t = begin(FEATURES, VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT);
    create_module(t);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    trial_end(t);

    t = begin("", VK_SUBGROUP_FEATURE_BASIC_BIT);
    t->target.properties.apiVersion = VK_API_VERSION_1_1;
    uint64_t call = create_module(t);
    trial_run(t);
    trial_expect_counts(t, 3, 1);
    assert_string_equal(
        trial_expect(t, OBSTACLE, "shaderFloat64", call),
        "the device lacks the feature shaderFloat64, which a shader's capability Float64 needs");
    trial_expect(t, OBSTACLE, "GroupNonUniformVote", call);
    trial_expect(t, OBSTACLE, "SPIR-V", call);
    trial_expect(t, CAUTION, "shaderSampledImageArrayDynamicIndexing", call);
    trial_end(t);
}

static void a_workgroup_is_measured_as_specialized(void **state)
{
    (void)state;
    trial *t = begin(FEATURES, 0xFF);
    t->target.properties.limits.maxComputeWorkGroupInvocations = 32;
    t->target.properties.limits.maxComputeSharedMemorySize = 1023;
    create_module(t);
    uint64_t plain = create_pipeline(t, 6, 9);
    uint64_t wider = create_pipeline(t, 7, 9);
    trial_run(t);
    trial_expect_counts(t, 2, 0);
    assert_string_equal(
        trial_expect(t, OBSTACLE, "maxComputeSharedMemorySize", plain),
        "the trace needs a maxComputeSharedMemorySize of 1024, but the device's is 1023");
    trial_expect(t, OBSTACLE, "maxComputeWorkGroupInvocations", wider);
    trial_end(t);
}

static void code_without_a_module_is_read_and_needs_a_feature(void **state)
{
    (void)state;
    trial *t = trial_begin("graphicsPipelineLibrary shaderFloat64", "");
    VkPipelineShaderStageCreateInfo stage = {
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        INFO(VkShaderModuleCreateInfo, SHADER_MODULE_CREATE_INFO,
             .codeSize = sizeof demanding_vk12_comp, demanding_vk12_comp),
        .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"};
    uint64_t call =
        CALL(t, vkCreateComputePipelines, DEVICE, .createInfoCount = 1,
             INFO(VkComputePipelineCreateInfo, COMPUTE_PIPELINE_CREATE_INFO, .stage = stage),
             .pPipelines = MADE(VkPipeline, 9));
    trial_run(t);
    trial_expect(t, ADAPTATION, "graphicsPipelineLibrary", call);
    trial_expect(t, OBSTACLE, "shaderFloat64", call);
    trial_end(t);
}

/* The copy has the exact size, so that a sanitizer sees a read past its end. */
static void damaged_code_is_read_as_far_as_it_goes(void **state)
{
    (void)state;
    uint64_t seed = 1;
    size_t with_capabilities = 0;
    for (int i = 0; i < 2000; i++) {
        size_t count = 1 + random_below(&seed, VKT_COUNT(demanding_vk12_comp));
        uint32_t *code = vkt_memdup(demanding_vk12_comp, count * sizeof *code);
        for (int j = 0; j < 4; j++)
            code[random_below(&seed, count)] ^= 1u << random_below(&seed, 32);
        vkt_spirv_needs needs = vkt_spirv_read(code, count);
        with_capabilities += needs.names.count > 0;
        vkt_spirv_needs_free(&needs);
        free(code);
    }
    assert_in_range(with_capabilities, 1000, 1999);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shader_needs_only_what_it_declares),
        cmocka_unit_test(a_workgroup_is_measured_as_specialized),
        cmocka_unit_test(code_without_a_module_is_read_and_needs_a_feature),
        cmocka_unit_test(damaged_code_is_read_as_far_as_it_goes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
