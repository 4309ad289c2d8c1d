#include "samples/framegraph/pipeline.h"

#include "samples/framegraph/assets.h"

pipeline_layout pipeline_layout_create(const gpu *g, uint32_t push_size)
{
    VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1, VK_SHADER_STAGE_ALL_GRAPHICS},
        [PIPELINE_STRUCTURE_BINDING] = {PIPELINE_STRUCTURE_BINDING,
                                        VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, 1,
                                        VK_SHADER_STAGE_FRAGMENT_BIT}};
    for (uint32_t i = 1; i <= PIPELINE_TEXTURES; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                                     1, VK_SHADER_STAGE_FRAGMENT_BIT};
    pipeline_layout layout;
    VkDescriptorSetLayoutCreateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                           .bindingCount = COUNT(bindings) - !g->traces_rays,
                                           .pBindings = bindings};
    CHECK(vkCreateDescriptorSetLayout(g->device, &set, NULL, &layout.set));
    VkPushConstantRange push = {VK_SHADER_STAGE_ALL_GRAPHICS, 0, push_size};
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                       .setLayoutCount = 1, .pSetLayouts = &layout.set,
                                       .pushConstantRangeCount = 1, .pPushConstantRanges = &push};
    CHECK(vkCreatePipelineLayout(g->device, &info, NULL, &layout.handle));
    return layout;
}

void pipeline_layout_destroy(const gpu *g, pipeline_layout *layout)
{
    vkDestroyPipelineLayout(g->device, layout->handle, NULL);
    vkDestroyDescriptorSetLayout(g->device, layout->set, NULL);
}

static VkPipelineShaderStageCreateInfo create_stage(const gpu *g, VkShaderStageFlagBits kind,
                                                    shader source)
{
    VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .stage = kind, .pName = "main"};
    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                     .codeSize = source.size, .pCode = source.code};
    CHECK(vkCreateShaderModule(g->device, &info, NULL, &stage.module));
    return stage;
}

static VkPipelineVertexInputStateCreateInfo vertex_input(bool mesh)
{
    static const VkVertexInputBindingDescription binding = {0, sizeof(mesh_vertex)};
    static const VkVertexInputAttributeDescription attributes[] = {
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(mesh_vertex, position)},
        {1, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(mesh_vertex, normal)}};
    return (VkPipelineVertexInputStateCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = mesh, .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = mesh ? COUNT(attributes) : 0,
        .pVertexAttributeDescriptions = attributes};
}

static VkPipelineDepthStencilStateCreateInfo depth_and_stencil(const pipeline_params *params)
{
    bool marks = params->stencil == STENCIL_MARK;
    VkStencilOpState stencil = {.passOp = marks ? VK_STENCIL_OP_REPLACE : VK_STENCIL_OP_KEEP,
                                .compareOp = marks ? VK_COMPARE_OP_ALWAYS : VK_COMPARE_OP_EQUAL,
                                .compareMask = 1,
                                .writeMask = 1,
                                .reference = 1};
    return (VkPipelineDepthStencilStateCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = params->mesh,
        .depthWriteEnable = params->mesh,
        .depthCompareOp = VK_COMPARE_OP_LESS,
        .stencilTestEnable = params->stencil != STENCIL_OFF,
        .front = stencil,
        .back = stencil};
}

VkPipeline pipeline_create(const gpu *g, const pipeline_layout *layout,
                           const pipeline_params *params)
{
    VkPipelineShaderStageCreateInfo stages[] = {
        create_stage(g, VK_SHADER_STAGE_VERTEX_BIT, params->vertex),
        create_stage(g, VK_SHADER_STAGE_FRAGMENT_BIT, params->fragment)};
    VkPipelineVertexInputStateCreateInfo vertices = vertex_input(params->mesh);
    VkPipelineInputAssemblyStateCreateInfo assembly = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    VkPipelineViewportStateCreateInfo viewport = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1,
        .scissorCount = 1};
    VkPipelineRasterizationStateCreateInfo rasterization = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    VkPipelineMultisampleStateCreateInfo multisample = {
        VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    VkPipelineDepthStencilStateCreateInfo depth = depth_and_stencil(params);
    VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 0xF};
    VkPipelineColorBlendStateCreateInfo blend = {
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1,
        .pAttachments = &opaque};
    VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
    VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, .dynamicStateCount = COUNT(states),
        .pDynamicStates = states};
    VkPipelineRenderingCreateInfo formats = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                             .colorAttachmentCount = 1,
                                             .pColorAttachmentFormats = &params->color_format,
                                             .depthAttachmentFormat = params->depth_format,
                                             .stencilAttachmentFormat = params->depth_format};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .pNext = &formats,
                                         .stageCount = COUNT(stages),
                                         .pStages = stages,
                                         .pVertexInputState = &vertices,
                                         .pInputAssemblyState = &assembly,
                                         .pViewportState = &viewport,
                                         .pRasterizationState = &rasterization,
                                         .pMultisampleState = &multisample,
                                         .pDepthStencilState = &depth,
                                         .pColorBlendState = &blend,
                                         .pDynamicState = &dynamic,
                                         .layout = layout->handle};
    VkPipeline pipeline;
    CHECK(vkCreateGraphicsPipelines(g->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    for (size_t i = 0; i < COUNT(stages); i++)
        vkDestroyShaderModule(g->device, stages[i].module, NULL);
    return pipeline;
}
