/* Programs that would rather not give a driver their SPIR-V. Each says what became of that. */
#include "tests/addresses/cases.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void run_once(kit *k, const kit_pipeline *pipeline, VkCommandBuffer cmd,
                     VkDeviceAddress (*get_address)(kit *k, const kit_buffer *buffer))
{
    kit_buffer *word = addressed_buffer(k, "word", 4);
    vkCmdFillBuffer(cmd, word->handle, 0, 4, 2);
    dispatch_at(cmd, pipeline, get_address(k, word));
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, word);
}

#ifdef VK_EXT_shader_object
static VkResult create_from_binary(kit *k, VkShaderCreateInfoEXT source, const void *binary,
                                   size_t size, VkShaderEXT shaders[4])
{
    VkShaderCreateInfoEXT infos[4] = {source, source, source, source};
    for (size_t i = 1; i < VKT_COUNT(infos); i++) {
        infos[i].codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
        infos[i].codeSize = size;
        infos[i].pCode = binary;
        infos[i].pSpecializationInfo = NULL;
    }
    return KIT_FN(k, vkCreateShadersEXT)(k->device, 4, infos, NULL, shaders);
}

/* Tries the binary that an earlier run left in the file $SHADER_CACHE, then one of this run. */
static void shader_binaries(void)
{
    VkPhysicalDeviceShaderObjectFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {"VK_EXT_shader_object"}, .next = &feature});
    VkPhysicalDeviceShaderObjectPropertiesEXT own = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_PROPERTIES_EXT};
    vkGetPhysicalDeviceProperties2(
        k->physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &own});
    printf("uuid ");
    for (size_t i = 0; i < VK_UUID_SIZE; i++)
        printf("%02x", own.shaderBinaryUUID[i]);
    kit_pipeline *pipeline = kit_pipeline_create(
        k, &(kit_pipeline_params){step_shader, .binding_count = 1,
                                  .bindings = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
    VkShaderCreateInfoEXT source = shader_object_of(pipeline);
    static _Alignas(16) char binary[1 << 16];
    FILE *cache = fopen(getenv("SHADER_CACHE"), "a+b");
    KIT_ASSERT(cache);
    size_t size = fread(binary, 1, sizeof binary, cache), cached_size = size;
    VkShaderEXT shaders[9] = {0};
    bool is_taken = size && create_from_binary(k, source, binary, size, shaders) == VK_SUCCESS;
    KIT_ASSERT(!size || (shaders[0] && !shaders[1] == !is_taken));
    printf("\ncached binary %s\n", is_taken ? "taken" : "not taken");

    KIT_CHECK(KIT_FN(k, vkCreateShadersEXT)(k->device, 1, &source, NULL, &shaders[4]));
    PFN_vkGetShaderBinaryDataEXT get = KIT_FN(k, vkGetShaderBinaryDataEXT);
    KIT_CHECK(get(k->device, shaders[4], &size, NULL));
    KIT_ASSERT(size <= sizeof binary);
    KIT_ASSERT(get(k->device, shaders[4], &(size_t){size - 1}, binary) == VK_INCOMPLETE);
    KIT_CHECK(get(k->device, shaders[4], &size, binary));
    KIT_ASSERT(cached_size || fwrite(binary, size, 1, cache));
    fclose(cache);
    KIT_ASSERT(create_from_binary(k, source, binary, size, shaders + 5) == VK_SUCCESS);

    kit_buffer *word = kit_buffer_create(k, &(kit_buffer_params){"word", 4});
    VkDescriptorSet set = kit_set(k, pipeline, &(kit_descriptor){word});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    KIT_FN(k, vkCmdBindShadersEXT)(cmd, 1, &source.stage, &shaders[8]);
    vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &set, 0, NULL);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, word, &(uint32_t){10}, 4);
    for (size_t i = 0; i < VKT_COUNT(shaders); i++)
        KIT_FN(k, vkDestroyShaderEXT)(k->device, shaders[i], NULL);
    kit_close(k);
}
#endif

static void print_made(const char *what, VkResult result, const VkPipeline *pipelines, size_t count)
{
    printf("%s %d ", what, result);
    for (size_t i = 0; i < count; i++)
        putchar(pipelines[i] ? 'x' : '-');
    putchar('\n');
}

/* The second of four pipelines has an identifier, and the fourth derives from the third. */
static VkPipeline create_with_identifier(kit *k, const kit_pipeline *like, VkFlags flags)
{
    VkShaderModule module = kit_shader_module(k, advance_shader);
    VkShaderModuleIdentifierEXT identifier = {VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    KIT_FN(k, vkGetShaderModuleIdentifierEXT)(k->device, module, &identifier);
    VkComputePipelineCreateInfo plain = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = "main"},
        .layout = like->layout};
    VkComputePipelineCreateInfo infos[] = {plain, plain, plain, plain};
    infos[1].flags = flags | VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    infos[1].stage.module = VK_NULL_HANDLE;
    infos[1].stage.pNext = &(VkPipelineShaderStageModuleIdentifierCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, NULL, 16,
        identifier.identifier};
    infos[2].flags = VK_PIPELINE_CREATE_ALLOW_DERIVATIVES_BIT;
    infos[3].flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT;
    infos[3].basePipelineIndex = 2;
    VkPipeline made[5];
    print_made("alone", vkCreateComputePipelines(k->device, NULL, 1, infos + 1, NULL, made + 4),
               made + 4, 1);
    print_made("four", vkCreateComputePipelines(k->device, NULL, 4, infos, NULL, made), made, 4);
    for (size_t i = 0; i < VKT_COUNT(made); i++)
        if (made[i])
            KIT_OWN(k, PIPELINE, made[i]);
    return made[3];
}

static void identifiers(void)
{
    VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {"VK_EXT_shader_module_identifier"},
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .features13.pipelineCreationCacheControl = VK_TRUE,
                                    .next = &feature});
    kit_pipeline pipeline = *kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    create_with_identifier(k, &pipeline, VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT);
    pipeline.handle = create_with_identifier(k, &pipeline, 0);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, &pipeline, VK_NULL_HANDLE);
    run_once(k, &pipeline, cmd, address_of);
    kit_close(k);
}

#ifdef VK_KHR_pipeline_binary
static void pipeline_binaries(void)
{
    VkPhysicalDevicePipelineBinaryFeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_BINARY_FEATURES_KHR, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {"VK_KHR_pipeline_binary", "VK_KHR_maintenance5"},
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .next = &feature});
    kit_pipeline pipeline = *kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    VkPipelineCreateFlags2CreateInfoKHR flags = {
        VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR,
        &(VkPipelineBinaryInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR},
        VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &flags,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = kit_shader_module(k, advance_shader), .pName = "main"},
        .layout = pipeline.layout};
    VkPipelineCreateInfoKHR any = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &info};
    VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    KIT_CHECK(KIT_FN(k, vkGetPipelineKeyKHR)(k->device, &any, &key));
    KIT_CHECK(vkCreateComputePipelines(k->device, NULL, 1, &info, NULL, &pipeline.handle));
    KIT_OWN(k, PIPELINE, pipeline.handle);
    VkPipelineBinaryKeysAndDataKHR stored = {1, &key, &(VkPipelineBinaryDataKHR){sizeof key, &key}};
    VkPipelineBinaryCreateInfoKHR sources[] = {{.pPipelineCreateInfo = &any},
                                               {.pKeysAndDataInfo = &stored},
                                               {.pipeline = pipeline.handle}};
    for (size_t i = 0; i < VKT_COUNT(sources); i++) {
        sources[i].sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR;
        VkPipelineBinaryKHR binary = (VkPipelineBinaryKHR)1;
        VkPipelineBinaryHandlesInfoKHR made = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR,
                                               NULL, 1, &binary};
        VkResult result =
            KIT_FN(k, vkCreatePipelineBinariesKHR)(k->device, &sources[i], NULL, &made);
        printf("binary %d %s\n", result, binary ? "x" : "-");
        KIT_FN(k, vkDestroyPipelineBinaryKHR)(k->device, binary, NULL);
    }
    VkReleaseCapturedPipelineDataInfoKHR release = {
        VK_STRUCTURE_TYPE_RELEASE_CAPTURED_PIPELINE_DATA_INFO_KHR, NULL, pipeline.handle};
    KIT_CHECK(KIT_FN(k, vkReleaseCapturedPipelineDataKHR)(k->device, &release, NULL));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, &pipeline, VK_NULL_HANDLE);
    run_once(k, &pipeline, cmd, address_of);
    kit_close(k);
}
#endif

static VkDeviceAddress old_address_of(kit *k, const kit_buffer *buffer)
{
    VkBufferDeviceAddressInfoEXT info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO_EXT,
                                         .buffer = buffer->handle};
    return KIT_FN(k, vkGetBufferDeviceAddressEXT)(k->device, &info);
}

static void old_extension(void)
{
    VkPhysicalDeviceBufferDeviceAddressFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES_EXT, NULL, VK_TRUE};
    kit *k =
        kit_open(&(kit_params){.extensions = {"VK_EXT_buffer_device_address"}, .next = &feature});
    VkBufferDeviceAddressCreateInfoEXT anywhere = {
        VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT};
    kit_buffer_create(k, &(kit_buffer_params){"chained", 4, .next = &anywhere});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    run_once(k, pipeline, cmd, old_address_of);
    kit_close(k);
}

/* What each of those is to compute. The mock driver, which has their extensions, computes nothing.
 */
static void plain(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    run_once(k, pipeline, cmd, address_of);
    kit_close(k);
}

const test_case binary_cases[] = {
#ifdef VK_EXT_shader_object
    {"shader-binaries", shader_binaries},
#endif
#ifdef VK_KHR_pipeline_binary
    {"pipeline-binaries", pipeline_binaries},
#endif
    {"identifiers", identifiers},
    {"old-extension", old_extension},
    {"plain", plain},
    {NULL},
};
