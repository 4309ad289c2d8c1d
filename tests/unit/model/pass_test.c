/* What render passes and dynamic rendering do to their attachments. */
#include "tests/unit/model/stage.h"

#define LAYOUT(name) VK_IMAGE_LAYOUT_##name##_OPTIMAL
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define CLEAR VK_ATTACHMENT_LOAD_OP_CLEAR

static const VkRect2D WHOLE = {{0, 0}, {16, 16}};

static VkImageView attachment(stage *on, const char *name, VkFormat format, uint32_t layers)
{
    return stage_view(
        on, stage_image(on, name, (VkImageCreateInfo){.format = format, .arrayLayers = layers}), 0,
        layers);
}

static void begin_pass(stage *on, VkRenderPass pass, uint32_t count, const VkImageView *views,
                       bool is_imageless)
{
    VkFramebuffer framebuffer = NEW_HANDLE(on, VkFramebuffer);
    VkFramebufferCreateInfo info = {
        .attachmentCount = count, is_imageless ? NULL : views, .layers = 1};
    FEED(on, vkCreateFramebuffer, on->device, &info, .pFramebuffer = &framebuffer);
    VkRenderPassAttachmentBeginInfo late = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
                                            NULL, count, views};
    RECORD(
        on, vkCmdBeginRenderPass,
        &(VkRenderPassBeginInfo){.pNext = is_imageless ? &late : NULL, pass, framebuffer, WHOLE});
}

static VkRenderPass create_pass(stage *on, VkRenderPassCreateInfo info)
{
    VkRenderPass pass = NEW_HANDLE(on, VkRenderPass);
    FEED(on, vkCreateRenderPass, on->device, &info, .pRenderPass = &pass);
    return pass;
}

static void subpasses_load_first_and_store_last(void **state)
{
    stage *on = *state;
    VkImageView views[] = {attachment(on, "a", 0, 2), attachment(on, "b", 0, 1),
                           attachment(on, "idle", 0, 1)};
    VkAttachmentDescription attachments[] = {
        {.loadOp = CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE, .finalLayout = GENERAL},
        {.initialLayout = GENERAL, GENERAL},
        {.loadOp = CLEAR, .finalLayout = GENERAL},
    };
    VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, &(VkAttachmentReference){0, LAYOUT(COLOR_ATTACHMENT)}},
        {.inputAttachmentCount = 1,
         &(VkAttachmentReference){0, LAYOUT(SHADER_READ_ONLY)},
         1,
         &(VkAttachmentReference){1, GENERAL}},
    };
    VkSubpassDependency dependencies[] = {{0, 1}, {1, 1}};
    begin_pass(on,
               create_pass(on,
                           (VkRenderPassCreateInfo){
                               .attachmentCount = 3, attachments, 2, subpasses, 2, dependencies}),
               3, views, false);
    RECORD(on, vkCmdDraw, 3);
    RECORD(on, vkCmdDraw, 3);
    RECORD(on, vkCmdNextSubpass, 0);
    FEED(on, vkCmdEndRenderPass, on->commands);
    stage_expect(on, "begin\n"
                     "transition a c:0+1:0+1 UNDEFINED>COLOR_ATTACHMENT\n"
                     "load-op a c:0+1:0+1 WE COLOR_ATTACHMENT\n"
                     "attachment a c:0+1:0+1 W COLOR_ATTACHMENT\n"
                     "barrier\n"
                     "transition a c:0+1:0+1 COLOR_ATTACHMENT>SHADER_READ_ONLY\n"
                     "transition b c:0+1:0+1 GENERAL>GENERAL\n"
                     "load-op b c:0+1:0+1 R GENERAL\n"
                     "store-op a c:0+1:0+1 WED SHADER_READ_ONLY\n"
                     "store-op b c:0+1:0+1 WK GENERAL\n"
                     "transition a c:0+1:0+1 SHADER_READ_ONLY>GENERAL\n"
                     "transition idle c:0+1:0+1 UNDEFINED>GENERAL\n"
                     "end\n");
}

static void multiview_works_view_by_view(void **state)
{
    stage *on = *state;
    VkImageView view = attachment(on, "a", 0, 4);
    VkAttachmentDescription description = {.loadOp = CLEAR, .finalLayout = GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    &(VkAttachmentReference){0, GENERAL}};
    VkRenderPassMultiviewCreateInfo masks = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO,
                                             NULL, 2, (uint32_t[]){0x3, 0xA}};
    begin_pass(
        on,
        create_pass(on, (VkRenderPassCreateInfo){.pNext = &masks,
                                                 .attachmentCount = 1,
                                                 &description,
                                                 2,
                                                 (VkSubpassDescription[]){subpass, subpass}}),
        1, &view, true);
    RECORD(on, vkCmdEndQuery, .query = 5);
    RECORD(on, vkCmdNextSubpass, 0);
    FEED(on, vkCmdEndRenderPass, on->commands);
    stage_expect(on, "begin\n"
                     "transition a c:0+1:0+2 UNDEFINED>GENERAL\n"
                     "transition a c:0+1:3+1 UNDEFINED>GENERAL\n"
                     "load-op a c:0+1:0+2 WE GENERAL\n"
                     "queries 5+2\n"
                     "store-op a c:0+1:0+1 WK GENERAL\n"
                     "load-op a c:0+1:3+1 WE GENERAL\n"
                     "store-op a c:0+1:1+1 WK GENERAL\n"
                     "store-op a c:0+1:3+1 WK GENERAL\n"
                     "end\n");
}

static void stencil_has_its_own_layouts_and_resolve(void **state)
{
    stage *on = *state;
    VkImageView views[] = {attachment(on, "many", VK_FORMAT_D24_UNORM_S8_UINT, 1),
                           attachment(on, "one", VK_FORMAT_D24_UNORM_S8_UINT, 1)};
    VkAttachmentDescriptionStencilLayout stencil = {
        VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT, NULL, GENERAL, GENERAL};
    const VkAttachmentLoadOp no_load = VK_ATTACHMENT_LOAD_OP_NONE_EXT;
    const VkAttachmentStoreOp no_store = VK_ATTACHMENT_STORE_OP_NONE;
    VkAttachmentDescription2 attachments[] = {
        {.pNext = &stencil,
         .loadOp = no_load,
         no_store,
         CLEAR,
         no_store,
         LAYOUT(DEPTH_READ_ONLY),
         LAYOUT(DEPTH_READ_ONLY)},
        {.loadOp = no_load, no_store, no_load, no_store, GENERAL, GENERAL},
    };
    VkAttachmentReferenceStencilLayout in_subpass = {
        VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT, NULL, LAYOUT(STENCIL_ATTACHMENT)};
    VkAttachmentReference2 depth = {.pNext = &in_subpass, 0, LAYOUT(DEPTH_READ_ONLY)};
    VkSubpassDescriptionDepthStencilResolve resolve = {
        VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
        .stencilResolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
        &(VkAttachmentReference2){.attachment = 1, GENERAL}};
    VkSubpassDescription2 subpass = {.pNext = &resolve, .pDepthStencilAttachment = &depth};
    VkRenderPass pass = NEW_HANDLE(on, VkRenderPass);
    FEED(on, vkCreateRenderPass2, on->device,
         &(VkRenderPassCreateInfo2){.attachmentCount = 2, attachments, 1, &subpass},
         .pRenderPass = &pass);
    begin_pass(on, pass, 2, views, false);
    RECORD(on, vkCmdDraw, 3);
    FEED(on, vkCmdEndRenderPass, on->commands);
    stage_expect(on, "begin\n"
                     "transition many d:0+1:0+1 DEPTH_READ_ONLY>DEPTH_READ_ONLY\n"
                     "transition many s:0+1:0+1 GENERAL>STENCIL_ATTACHMENT\n"
                     "transition one d:0+1:0+1 GENERAL>GENERAL\n"
                     "transition one s:0+1:0+1 GENERAL>GENERAL\n"
                     "load-op many s:0+1:0+1 WE STENCIL_ATTACHMENT\n"
                     "attachment many d:0+1:0+1 RM DEPTH_READ_ONLY\n"
                     "attachment many s:0+1:0+1 W STENCIL_ATTACHMENT\n"
                     "resolve many s:0+1:0+1 R STENCIL_ATTACHMENT\n"
                     "resolve one s:0+1:0+1 WE GENERAL\n"
                     "transition many s:0+1:0+1 STENCIL_ATTACHMENT>GENERAL\n"
                     "end\n");
}

static void begin_rendering(stage *on, VkRenderingFlags flags, VkRect2D area,
                            const VkRenderingAttachmentInfo *color)
{
    RECORD(on, vkCmdBeginRendering, &(VkRenderingInfo){.flags = flags, area, 1, 0, 1, color});
}

static void a_suspended_pass_loads_and_stores_once(void **state)
{
    stage *on = *state;
    VkRenderingAttachmentInfo color = {.imageView = attachment(on, "many", 0, 1),
                                       GENERAL,
                                       VK_RESOLVE_MODE_AVERAGE_BIT,
                                       attachment(on, "one", 0, 1),
                                       GENERAL,
                                       CLEAR};
    begin_rendering(on, VK_RENDERING_SUSPENDING_BIT, WHOLE, &color);
    FEED(on, vkCmdEndRendering, on->commands);
    begin_rendering(on, VK_RENDERING_RESUMING_BIT, WHOLE, &color);
    FEED(on, vkCmdEndRendering, on->commands);
    stage_expect(on, "begin\n"
                     "load-op many c:0+1:0+1 WE GENERAL\n"
                     "end\n"
                     "begin\n"
                     "resolve many c:0+1:0+1 R GENERAL\n"
                     "resolve one c:0+1:0+1 WE GENERAL\n"
                     "store-op many c:0+1:0+1 WK GENERAL\n"
                     "end\n");
}

#ifdef VK_EXT_custom_resolve
static void a_custom_resolve_does_not_read_its_source(void **state)
{
    stage *on = *state;
    VkRenderingAttachmentInfo color = {.imageView = attachment(on, "many", 0, 1),
                                       GENERAL,
                                       VK_RESOLVE_MODE_CUSTOM_BIT_EXT,
                                       attachment(on, "one", 0, 1),
                                       GENERAL,
                                       VK_ATTACHMENT_LOAD_OP_NONE,
                                       VK_ATTACHMENT_STORE_OP_NONE};
    begin_rendering(on, VK_RENDERING_CUSTOM_RESOLVE_BIT_EXT, WHOLE, &color);
    FEED(on, vkCmdBeginCustomResolveEXT, on->commands);
    FEED(on, vkCmdEndRendering2KHR, on->commands);
    stage_expect(on, "begin\nresolve one c:0+1:0+1 WE GENERAL\nend\n");
}
#endif

static void a_part_of_a_subresource_is_not_all_of_it(void **state)
{
    stage *on = *state;
    VkImage volume = stage_image(on, "volume", (VkImageCreateInfo){.extent = {16, 16, 4}});
    VkRenderingAttachmentInfo color = {.imageView = attachment(on, "flat", 0, 1),
                                       GENERAL,
                                       .loadOp = CLEAR,
                                       VK_ATTACHMENT_STORE_OP_NONE};
    begin_rendering(on, 0, (VkRect2D){{0, 0}, {16, 15}}, &color);
    FEED(on, vkCmdEndRendering, on->commands);
    color.imageView = stage_view(on, volume, 2, 1);
    begin_rendering(on, 0, WHOLE, &color);
    FEED(on, vkCmdEndRendering, on->commands);
    stage_expect(on, "begin\nload-op flat c:0+1:0+1 W GENERAL\nend\n"
                     "begin\nload-op volume c:0+1:0+1 W GENERAL\nend\n");
}

static void a_secondary_draws_to_the_primary_s_attachments(void **state)
{
    stage *on = *state;
    VkCommandBuffer secondary = on->commands;
    RECORD(on, vkCmdBeginDebugUtilsLabelEXT, &(VkDebugUtilsLabelEXT){.pLabelName = "sky"});
    RECORD(on, vkCmdDraw, 3);
    FEED(on, vkCmdEndDebugUtilsLabelEXT, secondary);
    FEED(on, vkEndCommandBuffer, secondary);
    stage_begin(on);
    begin_rendering(on, 0, WHOLE,
                    &(VkRenderingAttachmentInfo){.imageView = attachment(on, "a", 0, 1),
                                                 GENERAL,
                                                 .storeOp = VK_ATTACHMENT_STORE_OP_NONE});
    RECORD(on, vkCmdExecuteCommands, 1, &secondary);
    FEED(on, vkCmdEndRendering, on->commands);
    stage_expect(on, "begin\nload-op a c:0+1:0+1 R GENERAL\nsecondary\nlabel sky\nunlabel\n"
                     "attachment a c:0+1:0+1 W GENERAL\nend\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGE_TEST(subpasses_load_first_and_store_last),
        STAGE_TEST(multiview_works_view_by_view),
        STAGE_TEST(stencil_has_its_own_layouts_and_resolve),
        STAGE_TEST(a_suspended_pass_loads_and_stores_once),
#ifdef VK_EXT_custom_resolve
        STAGE_TEST(a_custom_resolve_does_not_read_its_source),
#endif
        STAGE_TEST(a_part_of_a_subresource_is_not_all_of_it),
        STAGE_TEST(a_secondary_draws_to_the_primary_s_attachments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
