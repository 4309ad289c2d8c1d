/* Garbage in members that the specification says are ignored. Following any of it is a crash. */
#include "tests/programs/cases.h"

static void *garbage(void)
{
    return (void *)(uintptr_t)0xBAD0BAD0;
}

#define GARBAGE garbage()
#define GARBAGE_HANDLE(type) ((type)(uintptr_t)garbage())
#define GARBAGE_COUNT 0x7FFFFFFF

static void ignored_in_resources(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkBufferCreateInfo buffer_info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 16, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
        .queueFamilyIndexCount = GARBAGE_COUNT, .pQueueFamilyIndices = GARBAGE};
    VkImageCreateInfo image_info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = RGBA,
                                    .extent = {4, 4, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                                    .queueFamilyIndexCount = GARBAGE_COUNT,
                                    .pQueueFamilyIndices = GARBAGE};
    kit_buffer buffer = {.name = "buffer", .size = buffer_info.size};
    VkImage image;
    KIT_CHECK(vkCreateBuffer(k->device, &buffer_info, NULL, &buffer.handle));
    KIT_CHECK(vkCreateImage(k->device, &image_info, NULL, &image));
    KIT_OWN(k, BUFFER, buffer.handle);
    KIT_OWN(k, IMAGE, image);
    vkGetBufferMemoryRequirements(k->device, buffer.handle, &buffer.needs);
    buffer.memory = kit_allocate(k, buffer.needs, KIT_HOST, NULL);
    KIT_CHECK(vkBindBufferMemory(k->device, buffer.handle, buffer.memory, 0));
    kit_pattern(kit_map(k, buffer.memory), buffer.size, 1);

    VkPipelineCacheCreateInfo cache_info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                            .pInitialData = GARBAGE};
    VkPipelineCache cache;
    KIT_CHECK(vkCreatePipelineCache(k->device, &cache_info, NULL, &cache));
    KIT_OWN(k, PIPELINE_CACHE, cache);
    kit_report_buffer(k, &buffer);
    kit_close(k);
}

/* The unused arrays of a write, the sampler of a binding that has an immutable one, and the
 * immutable samplers of a binding that is no sampler. */
static void ignored_in_descriptors(void)
{
    kit *k = kit_open(&(kit_params){0});
    const VkDescriptorType combined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    const VkShaderStageFlags stage = VK_SHADER_STAGE_COMPUTE_BIT;
    kit_pipeline_params params = {texture_shader, .binding_count = 4,
                                  .bindings = {combined, STORAGE, VK_DESCRIPTOR_TYPE_SAMPLER,
                                               VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE}};
    VkSampler sampler = kit_sampler(k);
    const VkDescriptorSetLayoutBinding bindings[] = {{0, combined, 1, stage, &sampler},
                                                     {1, STORAGE, 1, stage, GARBAGE},
                                                     {2, params.bindings[2], 1, stage},
                                                     {3, params.bindings[3], 1, stage, GARBAGE}};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                              .bindingCount = 4, .pBindings = bindings};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &layout, NULL, &params.set_layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, params.set_layout);
    kit_pipeline *pipeline = kit_pipeline_create(k, &params);
    VkDescriptorSet set = kit_set(k, pipeline, NULL);

    kit_image *image =
        kit_image_create(k, &(kit_image_params){"image", .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    kit_buffer *texels = kit_buffer_create(k, &(kit_buffer_params){"texels", 256});
    VkDescriptorImageInfo only_view = {GARBAGE_HANDLE(VkSampler), kit_view(k, image, NULL),
                                       GENERAL};
    VkDescriptorImageInfo only_sampler = {sampler, GARBAGE_HANDLE(VkImageView), GARBAGE_COUNT};
    VkDescriptorBufferInfo buffer = {texels->handle, 0, VK_WHOLE_SIZE};
    const VkStructureType write = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    const VkWriteDescriptorSet writes[] = {
        {write, NULL, set, 0, 0, 1, combined, &only_view, GARBAGE, GARBAGE},
        {write, NULL, set, 1, 0, 1, STORAGE, GARBAGE, &buffer, GARBAGE},
        {write, NULL, set, 2, 0, 1, params.bindings[2], &only_sampler, GARBAGE, GARBAGE},
        {write, NULL, set, 3, 0, 1, params.bindings[3], &only_view, GARBAGE, GARBAGE}};
    vkUpdateDescriptorSets(k->device, VKT_COUNT(writes), writes, 0, GARBAGE);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, 1);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &set, 0, GARBAGE);
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, texels);
    kit_close(k);
}

/* No tessellation, no depth attachment, dynamic viewports, and no derivative. */
static void spoil_unused_state(VkGraphicsPipelineCreateInfo *info)
{
    static VkPipelineViewportStateCreateInfo viewport;
    viewport = *info->pViewportState;
    viewport.pViewports = GARBAGE;
    viewport.pScissors = GARBAGE;
    info->pViewportState = &viewport;
    info->pTessellationState = GARBAGE;
    info->pDepthStencilState = GARBAGE;
    info->basePipelineHandle = GARBAGE_HANDLE(VkPipeline);
}

static void spoil_discarded_state(VkGraphicsPipelineCreateInfo *info)
{
    static VkPipelineRasterizationStateCreateInfo rasterization;
    rasterization = *info->pRasterizationState;
    rasterization.rasterizerDiscardEnable = VK_TRUE;
    info->pRasterizationState = &rasterization;
    info->stageCount = 1;
    info->pViewportState = GARBAGE;
    info->pMultisampleState = GARBAGE;
    info->pDepthStencilState = GARBAGE;
    info->pColorBlendState = GARBAGE;
}

static void ignored_in_pipelines(void)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
    VkRenderPass pass = simple_render_pass(k);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd);
    VkImageView view = kit_view(k, target, NULL);
    kit_pipeline_params params = {.render_pass = pass, .adjust = spoil_unused_state};
    begin_render_pass(cmd, pass, create_framebuffer(k, pass, &view, 1), VK_SUBPASS_CONTENTS_INLINE);
    kit_viewport(cmd, target);
    draw_rectangle(cmd, rectangle_pipeline(k, params), 1);
    params.adjust = spoil_discarded_state;
    draw_rectangle(cmd, rectangle_pipeline(k, params), 2);
    vkCmdEndRenderPass(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, target, ATTACHED);
    kit_close(k);
}

static VkFramebuffer imageless_framebuffer(kit *k, VkRenderPass pass)
{
    VkFramebufferAttachmentImageInfo image = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                              .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                       VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                                       VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                              .width = 16,
                                              .height = 16,
                                              .layerCount = 1,
                                              .viewFormatCount = 1,
                                              .pViewFormats = &(VkFormat){RGBA}};
    VkFramebufferAttachmentsCreateInfo images = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, 1, &image};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    &images,
                                    VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                    pass,
                                    .attachmentCount = 1,
                                    .pAttachments = GARBAGE,
                                    .width = 16,
                                    .height = 16,
                                    .layers = 1};
    VkFramebuffer framebuffer;
    KIT_CHECK(vkCreateFramebuffer(k->device, &info, NULL, &framebuffer));
    KIT_OWN(k, FRAMEBUFFER, framebuffer);
    return framebuffer;
}

/* Inheritance that does not apply, an imageless framebuffer's views, and empty arrays. */
static void ignored_in_commands(void)
{
    kit *k = kit_open(&(kit_params){.features12.imagelessFramebuffer = VK_TRUE});
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .pInheritanceInfo = GARBAGE};
    KIT_CHECK(vkBeginCommandBuffer(cmd, &begin));

    VkCommandBuffer inner = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                .renderPass = GARBAGE_HANDLE(VkRenderPass),
                                                .framebuffer = GARBAGE_HANDLE(VkFramebuffer)};
    begin.pInheritanceInfo = &inherited;
    KIT_CHECK(vkBeginCommandBuffer(inner, &begin));
    kit_image *target = color_target(k, inner);
    KIT_CHECK(vkEndCommandBuffer(inner));
    vkCmdExecuteCommands(cmd, 1, &inner);
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, GARBAGE, 0, GARBAGE, 0, GARBAGE);

    VkRenderPass pass = simple_render_pass(k);
    VkImageView view = kit_view(k, target, NULL);
    VkRenderPassAttachmentBeginInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
                                             NULL, 1, &view};
    VkRenderPassBeginInfo clear = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   &views,
                                   pass,
                                   imageless_framebuffer(k, pass),
                                   .renderArea.extent = {16, 16},
                                   .clearValueCount = 1,
                                   .pClearValues = &(VkClearValue){.color.float32 = {0, 1, 0, 1}}};
    vkCmdBeginRenderPass(cmd, &clear, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(cmd);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    VkSubmitInfo submit = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO, NULL, 0, GARBAGE, GARBAGE, 1, &cmd, 0, GARBAGE};
    KIT_CHECK(vkQueueSubmit(k->graphics.handle, 1, &submit, VK_NULL_HANDLE));
    KIT_CHECK(vkQueueSubmit(k->graphics.handle, 0, GARBAGE, VK_NULL_HANDLE));
    kit_report_image(k, target, ATTACHED);
    kit_close(k);
}

const test_case ignored_cases[] = {
    {"ignored-in-resources", ignored_in_resources},
    {"ignored-in-descriptors", ignored_in_descriptors},
    {"ignored-in-pipelines", ignored_in_pipelines},
    {"ignored-in-commands", ignored_in_commands},
    {NULL},
};
