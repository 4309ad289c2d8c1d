/* The ways of giving a driver a shader, other than in a module. */
#include "tests/addresses/cases.h"

#include "add_vk12.vert.inc"

static void make_vertex_library(VkGraphicsPipelineCreateInfo *info)
{
    static VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                            .codeSize = sizeof add_vk12_vert,
                                            .pCode = add_vk12_vert};
    static VkPipelineShaderStageCreateInfo stage = {
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code,
        .stage = VK_SHADER_STAGE_VERTEX_BIT, .pName = "main"};
    static VkGraphicsPipelineLibraryCreateInfoEXT parts = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
        .flags = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT |
                 VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT};
    parts.pNext = (void *)info->pNext;
    info->pNext = &parts;
    info->flags |= VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    info->pStages = &stage;
}

static void make_fragment_library(VkGraphicsPipelineCreateInfo *info)
{
    make_vertex_library(info);
    ((VkGraphicsPipelineLibraryCreateInfoEXT *)info->pNext)->flags =
        VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
        VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
    info->stageCount = 0;
}

static void inline_code_in_a_library(void)
{
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(
        &(kit_params){.extensions = {"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"},
                      .features.vertexPipelineStoresAndAtomics = VK_TRUE,
                      .features12.bufferDeviceAddress = VK_TRUE,
                      .features13.dynamicRendering = VK_TRUE,
                      .next = &feature});
    kit_image *target =
        kit_image_create(k, &(kit_image_params){.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    kit_pipeline_params params = {.vertex = KIT_SHADER(add_vk12_vert),
                                  .color_format = target->format,
                                  .adjust = make_vertex_library};
    kit_pipeline linked = *kit_pipeline_create(k, &params);
    params.adjust = make_fragment_library;
    VkPipeline parts[] = {linked.handle, kit_pipeline_create(k, &params)->handle};
    VkPipelineLibraryCreateInfoKHR libraries = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                                .libraryCount = 2, .pLibraries = parts};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         &libraries, .layout = linked.layout};
    KIT_CHECK(vkCreateGraphicsPipelines(k->device, VK_NULL_HANDLE, 1, &info, NULL, &linked.handle));
    KIT_OWN(k, PIPELINE, linked.handle);

    kit_buffer *word = addressed_buffer(k, "word", 4);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, word->handle, 0, 4, 41);
    kit_barrier(cmd);
    kit_transition(cmd, target, VK_IMAGE_LAYOUT_UNDEFINED,
                   VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    kit_begin_rendering(k, cmd, target, NULL);
    kit_bind(cmd, &linked, VK_NULL_HANDLE);
    kit_viewport(cmd, target);
    kit_push(cmd, &linked, &(VkDeviceAddress){address_of(k, word)}, 8);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, word, &(uint32_t){42}, 4);
    kit_close(k);
}

#ifdef VK_EXT_shader_object
static void shader_object(void)
{
    VkPhysicalDeviceShaderObjectFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {"VK_EXT_shader_object"},
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .next = &feature});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    VkShaderCreateInfoEXT info = shader_object_of(pipeline);
    VkShaderEXT shader;
    KIT_CHECK(KIT_FN(k, vkCreateShadersEXT)(k->device, 1, &info, NULL, &shader));
    kit_buffer *word = addressed_buffer(k, "word", 4);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, word->handle, 0, 4, 2);
    KIT_FN(k, vkCmdBindShadersEXT)(cmd, 1, &info.stage, &shader);
    dispatch_at(cmd, pipeline, address_of(k, word));
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, word, &(uint32_t){16}, 4);
    KIT_FN(k, vkDestroyShaderEXT)(k->device, shader, NULL);
    kit_close(k);
}

VkShaderCreateInfoEXT shader_object_of(const kit_pipeline *pipeline)
{
    static const uint32_t step = 10;
    static const VkSpecializationMapEntry entry = {7, 0, sizeof step};
    static const VkSpecializationInfo constants = {1, &entry, sizeof step, &step};
    static const VkPushConstantRange pushed = {VK_SHADER_STAGE_ALL, 0, KIT_PUSH_SIZE};
    return (VkShaderCreateInfoEXT){VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                   .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                   .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                   .codeSize = pipeline->params.compute.size,
                                   .pCode = pipeline->params.compute.code,
                                   .pName = "main",
                                   .setLayoutCount = pipeline->set_layout ? 1 : 0,
                                   .pSetLayouts = &pipeline->set_layout,
                                   .pushConstantRangeCount = 1,
                                   .pPushConstantRanges = &pushed,
                                   .pSpecializationInfo = &constants};
}
#endif

const test_case stage_cases[] = {
    {"library", inline_code_in_a_library},
#ifdef VK_EXT_shader_object
    {"shader-object", shader_object},
#endif
    {NULL},
};
