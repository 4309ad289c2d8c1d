#include "tests/kit/kit.h"

VkShaderModule kit_shader_module(kit *k, kit_shader shader)
{
    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                     .codeSize = shader.size, .pCode = shader.code};
    VkShaderModule module;
    KIT_CHECK(vkCreateShaderModule(k->device, &info, NULL, &module));
    KIT_OWN(k, SHADER_MODULE, module);
    return module;
}

static VkPipelineShaderStageCreateInfo shader_stage(kit *k, VkShaderStageFlagBits stage,
                                                    kit_shader shader)
{
    return (VkPipelineShaderStageCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .stage = stage, .module = kit_shader_module(k, shader),
                                             .pName = "main"};
}

static bool updates_after_bind(const kit_pipeline_params *params)
{
    return params->set_flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
}

static VkDescriptorSetLayout create_set_layout(kit *k, const kit_pipeline_params *params)
{
    VkDescriptorBindingFlags flags[KIT_MAX_BINDINGS];
    VkDescriptorSetLayoutBinding bindings[KIT_MAX_BINDINGS];
    for (uint32_t i = 0; i < params->binding_count; i++) {
        flags[i] = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
        bool input = params->bindings[i] == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
        bindings[i] = (VkDescriptorSetLayoutBinding){
            i, params->bindings[i], 1, input ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL};
    }
    VkDescriptorSetLayoutBindingFlagsCreateInfo late = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL,
        params->binding_count, flags};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            updates_after_bind(params) ? &late : NULL,
                                            params->set_flags, params->binding_count, bindings};
    VkDescriptorSetLayout layout;
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &info, NULL, &layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

static void create_compute(kit *k, kit_pipeline *pipeline)
{
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = shader_stage(k, VK_SHADER_STAGE_COMPUTE_BIT, pipeline->params.compute),
        .layout = pipeline->layout};
    pipeline->bind_point = VK_PIPELINE_BIND_POINT_COMPUTE;
    KIT_CHECK(vkCreateComputePipelines(k->device, pipeline->params.cache, 1, &info, NULL,
                                       &pipeline->handle));
}

static void create_graphics(kit *k, kit_pipeline *pipeline)
{
    const kit_pipeline_params *params = &pipeline->params;
    VkPipelineShaderStageCreateInfo stages[2] = {
        shader_stage(k, VK_SHADER_STAGE_VERTEX_BIT, params->vertex)};
    if (params->fragment.code)
        stages[1] = shader_stage(k, VK_SHADER_STAGE_FRAGMENT_BIT, params->fragment);
    VkPipelineVertexInputStateCreateInfo no_vertices = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    VkPipelineInputAssemblyStateCreateInfo assembly = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    VkPipelineViewportStateCreateInfo viewport = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1,
        .scissorCount = 1};
    VkPipelineRasterizationStateCreateInfo rasterization = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .rasterizerDiscardEnable = !params->fragment.code, .lineWidth = 1};
    VkPipelineMultisampleStateCreateInfo multisample = {
        VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = params->samples ? params->samples : VK_SAMPLE_COUNT_1_BIT};
    VkPipelineDepthStencilStateCreateInfo depth = {
        VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
        .depthTestEnable = params->depth_format != 0, .depthWriteEnable = params->depth_format != 0,
        .depthCompareOp = VK_COMPARE_OP_LESS};
    VkPipelineColorBlendAttachmentState opaque = {.colorWriteMask = 0xF};
    VkPipelineColorBlendStateCreateInfo blend = {
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = params->color_format != 0, .pAttachments = &opaque};
    VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
    VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
        .dynamicStateCount = VKT_COUNT(states), .pDynamicStates = states};
    VkPipelineRenderingCreateInfo rendering = {
        VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .colorAttachmentCount = blend.attachmentCount,
        .pColorAttachmentFormats = &params->color_format,
        .depthAttachmentFormat = params->depth_format,
        .stencilAttachmentFormat =
            params->depth_format > VK_FORMAT_S8_UINT ? params->depth_format : VK_FORMAT_UNDEFINED};
    VkGraphicsPipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = params->render_pass ? NULL : &rendering,
        .stageCount = params->fragment.code ? 2 : 1,
        .pStages = stages,
        .pVertexInputState = params->vertex_input ? params->vertex_input : &no_vertices,
        .pInputAssemblyState = &assembly,
        .pViewportState = &viewport,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &multisample,
        .pDepthStencilState = &depth,
        .pColorBlendState = &blend,
        .pDynamicState = &dynamic,
        .layout = pipeline->layout,
        .renderPass = params->render_pass,
        .subpass = params->subpass};
    if (params->adjust)
        params->adjust(&info);
    pipeline->bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS;
    KIT_CHECK(
        vkCreateGraphicsPipelines(k->device, params->cache, 1, &info, NULL, &pipeline->handle));
}

kit_pipeline *kit_pipeline_create(kit *k, const kit_pipeline_params *params)
{
    kit_pipeline *pipeline = kit_scratch(k, sizeof *pipeline);
    pipeline->params = *params;
    pipeline->set_layout = params->set_layout ? params->set_layout : create_set_layout(k, params);
    VkPushConstantRange push = {VK_SHADER_STAGE_ALL, 0, KIT_PUSH_SIZE};
    VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1, .pSetLayouts = &pipeline->set_layout,
                                         .pushConstantRangeCount = 1, .pPushConstantRanges = &push};
    KIT_CHECK(vkCreatePipelineLayout(k->device, &layout, NULL, &pipeline->layout));
    KIT_OWN(k, PIPELINE_LAYOUT, pipeline->layout);
    if (params->compute.code)
        create_compute(k, pipeline);
    else
        create_graphics(k, pipeline);
    KIT_OWN(k, PIPELINE, pipeline->handle);
    return pipeline;
}

static void write_descriptor(kit *k, VkDescriptorSet set, uint32_t binding, VkDescriptorType type,
                             const kit_descriptor *descriptor)
{
    VkDescriptorBufferInfo buffer = {descriptor->buffer ? descriptor->buffer->handle : NULL,
                                     descriptor->offset,
                                     descriptor->range ? descriptor->range : VK_WHOLE_SIZE};
    VkDescriptorImageInfo image = {descriptor->sampler, descriptor->view, descriptor->layout};
    if (!image.imageLayout)
        image.imageLayout = type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE
                                ? VK_IMAGE_LAYOUT_GENERAL
                                : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    if (!image.sampler && type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
        image.sampler = kit_sampler(k);
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = set,
                                  .dstBinding = binding,
                                  .descriptorCount = 1,
                                  .descriptorType = type,
                                  .pImageInfo = &image,
                                  .pBufferInfo = &buffer,
                                  .pTexelBufferView = &descriptor->texels};
    vkUpdateDescriptorSets(k->device, 1, &write, 0, NULL);
}

VkDescriptorSet kit_set(kit *k, const kit_pipeline *pipeline, const kit_descriptor *descriptors)
{
    const kit_pipeline_params *params = &pipeline->params;
    VkDescriptorPoolSize sizes[KIT_MAX_BINDINGS];
    for (uint32_t i = 0; i < params->binding_count; i++)
        sizes[i] = (VkDescriptorPoolSize){params->bindings[i], 1};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                       .poolSizeCount = params->binding_count, .pPoolSizes = sizes};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorSetCount = 1,
                                        .pSetLayouts = &pipeline->set_layout};
    if (updates_after_bind(params))
        pool.flags = VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT;
    KIT_CHECK(vkCreateDescriptorPool(k->device, &pool, NULL, &info.descriptorPool));
    KIT_OWN(k, DESCRIPTOR_POOL, info.descriptorPool);
    VkDescriptorSet set;
    KIT_CHECK(vkAllocateDescriptorSets(k->device, &info, &set));
    for (uint32_t i = 0; descriptors && i < params->binding_count; i++)
        write_descriptor(k, set, i, params->bindings[i], &descriptors[i]);
    return set;
}

void kit_bind(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDescriptorSet set)
{
    vkCmdBindPipeline(cmd, pipeline->bind_point, pipeline->handle);
    if (set)
        vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &set, 0, NULL);
}

void kit_push(VkCommandBuffer cmd, const kit_pipeline *pipeline, const void *data, uint32_t size)
{
    vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, size, data);
}
