/* Render passes, and the attachments that differ most between GPUs. */
#include "tests/programs/cases.h"

#define DEPTH_ATTACHED VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL

static void finish(kit *k, VkCommandBuffer cmd, const kit_image *target)
{
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, target, ATTACHED);
}

static VkCommandBuffer begin_secondary(kit *k, VkRenderPass pass)
{
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                .renderPass = pass};
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                     pass ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT
                                          : VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT,
                                     &inherited};
    KIT_CHECK(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

/* Inside a render pass, run in another order than recorded; and outside one, run twice. */
static void secondaries(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    VkCommandBuffer cmd = kit_begin(k, k->graphics), draws[3];
    kit_image *target = color_target(k, cmd);
    VkRenderPass pass = simple_render_pass(k);
    kit_pipeline *pipeline = rectangle_pipeline(k, (kit_pipeline_params){.render_pass = pass});
    for (uint32_t i = VKT_COUNT(draws); i-- > 0;) {
        draws[i] = begin_secondary(k, pass);
        kit_viewport(draws[i], target);
        draw_rectangle(draws[i], pipeline, i);
        KIT_CHECK(vkEndCommandBuffer(draws[i]));
    }
    kit_buffer *source = patterned_buffer(k, 512, 1);
    VkCommandBuffer compute = begin_secondary(k, VK_NULL_HANDLE);
    digest_record(&d, compute, source);
    KIT_CHECK(vkEndCommandBuffer(compute));

    VkImageView view = kit_view(k, target, NULL);
    begin_render_pass(cmd, pass, create_framebuffer(k, pass, &view, 1),
                      VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(cmd, VKT_COUNT(draws), draws);
    vkCmdEndRenderPass(cmd);
    vkCmdExecuteCommands(cmd, 2, (VkCommandBuffer[]){compute, compute});
    kit_pattern(source->mapped, source->size, 2);
    finish(k, cmd, target);
    digest_finish(&d);
}

/* Suspended in one command buffer, and resumed in the next. */
static void dynamic_rendering(void)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
    kit_pipeline *pipeline = rectangle_pipeline(k, (kit_pipeline_params){0});
    VkCommandBuffer halves[] = {kit_begin(k, k->graphics), kit_begin(k, k->graphics)};
    kit_image *target = color_target(k, halves[0]);
    VkRenderingAttachmentInfo color = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = kit_view(k, target, NULL),
        .imageLayout = ATTACHED, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    for (uint32_t i = 0; i < VKT_COUNT(halves); i++) {
        VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO,
                                .flags =
                                    i ? VK_RENDERING_RESUMING_BIT : VK_RENDERING_SUSPENDING_BIT,
                                .renderArea.extent = {16, 16},
                                .layerCount = 1,
                                .colorAttachmentCount = 1,
                                .pColorAttachments = &color};
        vkCmdBeginRendering(halves[i], &info);
        kit_viewport(halves[i], target);
        draw_rectangle(halves[i], pipeline, i + 1);
        vkCmdEndRendering(halves[i]);
        KIT_CHECK(vkEndCommandBuffer(halves[i]));
    }
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = VKT_COUNT(halves),
                           .pCommandBuffers = halves};
    KIT_CHECK(vkQueueSubmit(k->graphics.handle, 1, &submit, VK_NULL_HANDLE));
    kit_report_image(k, target, ATTACHED);
    kit_close(k);
}

static VkQueryPool create_queries(kit *k, VkQueryType type, uint32_t count)
{
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type,
                                  .queryCount = count};
    VkQueryPool pool;
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    vkResetQueryPool(k->device, pool, 0, count);
    return pool;
}

/* Sample counts, read by the host and copied by the device, and timestamps, which never repeat. */
static void queries(void)
{
    kit *k = kit_open(&(kit_params){.features.occlusionQueryPrecise = VK_TRUE,
                                    .features12.hostQueryReset = VK_TRUE,
                                    .features13.dynamicRendering = VK_TRUE});
    VkQueryPool samples = create_queries(k, VK_QUERY_TYPE_OCCLUSION, 3);
    VkQueryPool times = create_queries(k, VK_QUERY_TYPE_TIMESTAMP, 1);
    kit_buffer *copied = kit_buffer_create(k, &(kit_buffer_params){"counts", 3 * 8});
    kit_pipeline *pipeline = rectangle_pipeline(k, (kit_pipeline_params){0});
    const VkQueryResultFlags flags = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT;

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_begin_rendering(k, cmd, color_target(k, cmd), NULL);
    for (uint32_t query = 0; query < 3; query++) {
        vkCmdBeginQuery(cmd, samples, query, VK_QUERY_CONTROL_PRECISE_BIT);
        for (uint32_t i = 0; i <= query; i++)
            draw_rectangle(cmd, pipeline, i);
        vkCmdEndQuery(cmd, samples, query);
    }
    vkCmdEndRendering(cmd);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, times, 0);
    vkCmdCopyQueryPoolResults(cmd, samples, 0, 3, copied->handle, 0, 8, flags);
    kit_run(k, k->graphics, cmd);

    uint64_t counts[3], time;
    KIT_CHECK(vkGetQueryPoolResults(k->device, samples, 0, 3, sizeof counts, counts, 8, flags));
    KIT_CHECK(vkGetQueryPoolResults(k->device, times, 0, 1, sizeof time, &time, 8, flags));
    KIT_ASSERT(counts[0] == 64 && counts[1] == 128 && counts[2] == 192);
    kit_expect_buffer(k, copied, counts, sizeof counts);
    kit_close(k);
}

/* D24S8 wherever the device has it. */
static kit_image *depth_target(kit *k, VkCommandBuffer cmd)
{
    VkFormatProperties support;
    vkGetPhysicalDeviceFormatProperties(k->physical, VK_FORMAT_D24_UNORM_S8_UINT, &support);
    kit_image *depth = kit_image_create(
        k,
        &(kit_image_params){"depth",
                            .format = support.optimalTilingFeatures ? VK_FORMAT_D24_UNORM_S8_UINT
                                                                    : VK_FORMAT_D32_SFLOAT_S8_UINT,
                            .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    kit_transition(cmd, depth, UNDEFINED, DEPTH_ATTACHED);
    return depth;
}

static void count_overdraw(VkGraphicsPipelineCreateInfo *info)
{
    static VkPipelineDepthStencilStateCreateInfo state;
    state = *info->pDepthStencilState;
    state.stencilTestEnable = VK_TRUE;
    state.front = state.back = (VkStencilOpState){.passOp = VK_STENCIL_OP_INCREMENT_AND_CLAMP,
                                                  .compareOp = VK_COMPARE_OP_ALWAYS,
                                                  .writeMask = 0xFF};
    info->pDepthStencilState = &state;
}

/* The format is named by the image, its view and the pipeline. The stencil is copied out. */
static void depth_and_stencil(void)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd), *depth = depth_target(k, cmd);
    kit_pipeline *pipeline = rectangle_pipeline(
        k, (kit_pipeline_params){.depth_format = depth->format, .adjust = count_overdraw});
    kit_begin_rendering(k, cmd, target, depth);
    for (uint32_t i = 1; i < 8; i++)
        draw_rectangle(cmd, pipeline, i);
    vkCmdEndRendering(cmd);

    kit_buffer *stencil = kit_buffer_create(k, &(kit_buffer_params){"stencil", 16 * 16});
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_STENCIL_BIT, 0, 0, 1},
                                .imageExtent = depth->extent};
    kit_transition(cmd, depth, DEPTH_ATTACHED, GENERAL);
    vkCmdCopyImageToBuffer(cmd, depth->handle, GENERAL, stencil->handle, 1, &region);
    finish(k, cmd, target);
    kit_report_buffer(k, stencil);
    kit_close(k);
}

/* The depth values themselves are copied out, so their format shows in the result. */
static void depth_copied(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *depth = depth_target(k, cmd);
    kit_buffer *values = kit_buffer_create(k, &(kit_buffer_params){"values", 16 * 16 * 4});
    kit_transition(cmd, depth, DEPTH_ATTACHED, GENERAL);
    vkCmdClearDepthStencilImage(cmd, depth->handle, GENERAL, &(VkClearDepthStencilValue){1, 0}, 1,
                                &depth->all);
    kit_barrier(cmd);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1},
                                .imageExtent = depth->extent};
    vkCmdCopyImageToBuffer(cmd, depth->handle, GENERAL, values->handle, 1, &region);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, values);
    kit_close(k);
}

static VkRenderPass create_pass(kit *k, const VkAttachmentDescription attachments[2],
                                const VkSubpassDescription *subpasses, uint32_t subpass_count)
{
    VkSubpassDependency dependency = {0,
                                      1,
                                      VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                      VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                      VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                      VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                      VK_DEPENDENCY_BY_REGION_BIT};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   .attachmentCount = 2,
                                   .pAttachments = attachments,
                                   .subpassCount = subpass_count,
                                   .pSubpasses = subpasses,
                                   .dependencyCount = subpass_count - 1,
                                   .pDependencies = &dependency};
    VkRenderPass pass;
    KIT_CHECK(vkCreateRenderPass(k->device, &info, NULL, &pass));
    KIT_OWN(k, RENDER_PASS, pass);
    return pass;
}

static VkAttachmentDescription cleared(const kit_image *image, VkSampleCountFlagBits samples,
                                       VkImageLayout layout)
{
    return (VkAttachmentDescription){.format = image->format,
                                     .samples = samples,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .finalLayout = layout};
}

static void begin_pair(kit *k, VkCommandBuffer cmd, VkRenderPass pass, const kit_image *target,
                       VkImageView second)
{
    VkImageView views[] = {kit_view(k, target, NULL), second};
    begin_render_pass(cmd, pass, create_framebuffer(k, pass, views, 2), VK_SUBPASS_CONTENTS_INLINE);
    kit_viewport(cmd, target);
}

/* Here the render pass names the depth format too. */
static void depth_in_render_pass(void)
{
    kit *k = kit_open(&(kit_params){.api_version = VK_API_VERSION_1_0});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd), *depth = depth_target(k, cmd);
    const VkAttachmentDescription attachments[] = {cleared(target, 1, ATTACHED),
                                                   cleared(depth, 1, DEPTH_ATTACHED)};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){0, ATTACHED},
                                    .pDepthStencilAttachment =
                                        &(VkAttachmentReference){1, DEPTH_ATTACHED}};
    VkRenderPass pass = create_pass(k, attachments, &subpass, 1);
    kit_pipeline *pipeline = rectangle_pipeline(
        k, (kit_pipeline_params){.depth_format = depth->format, .render_pass = pass});
    begin_pair(k, cmd, pass, target, kit_view(k, depth, NULL));
    for (uint32_t i = 1; i < 8; i++)
        draw_rectangle(cmd, pipeline, i);
    vkCmdEndRenderPass(cmd);
    finish(k, cmd, target);
    kit_close(k);
}

/* An input attachment in lazily allocated memory, where there is any. */
static void lazy_attachment(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd);
    kit_image *lazy =
        kit_image_create(k, &(kit_image_params){"lazy", .memory = KIT_LAZY,
                                                .usage = VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT |
                                                         VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                         VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    const VkImageLayout read = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    VkAttachmentDescription attachments[] = {cleared(target, 1, ATTACHED), cleared(lazy, 1, read)};
    attachments[1].storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    const VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, .pColorAttachments = &(VkAttachmentReference){1, ATTACHED}},
        {.inputAttachmentCount = 1,
         .pInputAttachments = &(VkAttachmentReference){1, read},
         .colorAttachmentCount = 1,
         .pColorAttachments = &(VkAttachmentReference){0, ATTACHED}}};
    VkRenderPass pass = create_pass(k, attachments, subpasses, 2);
    kit_pipeline *first = rectangle_pipeline(k, (kit_pipeline_params){.render_pass = pass});
    kit_pipeline *second = rectangle_pipeline(
        k, (kit_pipeline_params){.fragment = swap_shader,
                                 .binding_count = 1,
                                 .bindings = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT},
                                 .render_pass = pass,
                                 .subpass = 1});
    VkImageView view = kit_view(k, lazy, NULL);
    begin_pair(k, cmd, pass, target, view);
    draw_rectangle(cmd, first, 1);
    vkCmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    kit_bind(cmd, second, kit_set(k, second, &(kit_descriptor){.view = view}));
    draw_rectangle(cmd, second, 2);
    vkCmdEndRenderPass(cmd);
    finish(k, cmd, target);
    kit_close(k);
}

/* One of the fake GPUs demands a dedicated allocation for a multisampled image. */
static void multisampled(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_image *target = color_target(k, cmd);
    kit_image *samples = kit_image_create(
        k, &(kit_image_params){"samples", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                               .samples = VK_SAMPLE_COUNT_4_BIT});
    const VkAttachmentDescription attachments[] = {cleared(target, 1, ATTACHED),
                                                   cleared(samples, 4, ATTACHED)};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){1, ATTACHED},
                                    .pResolveAttachments = &(VkAttachmentReference){0, ATTACHED}};
    VkRenderPass pass = create_pass(k, attachments, &subpass, 1);
    kit_pipeline *pipeline = rectangle_pipeline(
        k, (kit_pipeline_params){.render_pass = pass, .samples = VK_SAMPLE_COUNT_4_BIT});
    begin_pair(k, cmd, pass, target, kit_view(k, samples, NULL));
    draw_rectangle(cmd, pipeline, 3);
    vkCmdEndRenderPass(cmd);
    finish(k, cmd, target);
    kit_close(k);
}

const test_case rendering_cases[] = {
    {"secondaries", secondaries},
    {"dynamic-rendering", dynamic_rendering},
    {"queries", queries},
    {"depth-and-stencil", depth_and_stencil},
    {"depth-copied", depth_copied},
    {"depth-in-render-pass", depth_in_render_pass},
    {"lazy-attachment", lazy_attachment},
    {"multisampled", multisampled},
    {NULL},
};
