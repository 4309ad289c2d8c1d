/* Each row of codegen/tables/ignored.py needs a case here: a call in which the member is ignored
 * and holds garbage, and one in which it is used. A row without a case fails the last test. */
#include "base/memory.h"
#include "format/codec/encoder.h"
#include "tests/unit/format/random_args.h"
#include "tests/unit/unit.h"

#include <string.h>

#define GARBAGE UINT64_C(0xBAD0BAD0BAD0BAD0)

static vkt_arena arena;
static VKT_ARRAY(const vkt_member *) seen_ignored, seen_used;
static bool is_secondary;
static uint32_t subpass_uses, library_traits;

static bool ask_level(void *context, VkCommandBuffer buffer)
{
    (void)context, (void)buffer;
    return is_secondary;
}

static uint32_t ask_subpass(void *context, VkRenderPass pass, uint32_t subpass)
{
    (void)context, (void)pass, (void)subpass;
    return subpass_uses;
}

static uint32_t ask_library(void *context, VkPipeline library)
{
    (void)context, (void)library;
    return library_traits;
}

static void *round_trip(vkt_command command, const void *args)
{
    vkt_encoder encoder = {.hooks = {NULL, ask_level, ask_subpass, ask_library}};
    vkt_encoder_reset(&encoder);
    vkt_encode(&encoder, command, args);
    assert_false(encoder.failed);
    vkt_record record = {command, .payload = encoder.start,
                         .payload_size = (size_t)(encoder.at - encoder.start)};
    vkt_error error = {0};
    if (!vkt_record_decode(&record, &arena, NULL, NULL, &error))
        fail_msg("%s", error.message);
    vkt_encoder_free(&encoder);
    return record.args;
}

typedef struct search {
    const char *names;
    VKT_ARRAY(vkt_visit) found; /* of conditional members; `value` is the member's place */
} search;

static void search_members(search *wanted, const vkt_type *type, void *parent)
{
    for (const vkt_member *member = type->members; member < type->members + type->count; member++) {
        const char *at = strstr(wanted->names, member->name);
        size_t length = strlen(member->name);
        bool is_named =
            at && (at == wanted->names || at[-1] == ' ') && (!at[length] || at[length] == ' ');
        if (member->flags & VKT_MEMBER_CONDITIONAL && is_named)
            VKT_PUSH(wanted->found,
                     (vkt_visit){.member = member, .value = (char *)parent + member->offset});
    }
}

static bool search_struct(void *context, const vkt_visit *visit)
{
    if (visit->type->kind == VKT_KIND_STRUCT)
        search_members(context, visit->type, visit->value);
    return true;
}

static search find(vkt_command command, void *args, const char *names)
{
    search wanted = {names};
    search_members(&wanted, vkt_args_types[command], args);
    vkt_walk(vkt_args_types[command], args, search_struct, &wanted);
    return wanted;
}

static const vkt_type *stored_type(const vkt_member *member)
{
    return member->shape == VKT_SHAPE_VALUE ? member->type : &vkt_type_size_t;
}

/* Expects the named members of a valid call to be recorded. */
static void expect_used(vkt_command command, void *args, const char *names)
{
    search kept = find(command, round_trip(command, args), names);
    assert_true(kept.found.count);
    VKT_EACH (place, kept.found) {
        if (!vkt_value_load(stored_type(place->member), place->value))
            fail_msg("%s was dropped", place->member->name);
        VKT_PUSH(seen_used, place->member);
    }
    VKT_ARRAY_FREE(kept.found);
}

/* Puts garbage in the named members, expects them to come back as 0, and restores them. */
static void expect_ignored(vkt_command command, void *args, const char *names)
{
    search spoiled = find(command, args, names);
    assert_true(spoiled.found.count);
    uint64_t *saved = vkt_arena_alloc(&arena, spoiled.found.count, sizeof *saved);
    for (size_t i = 0; i < spoiled.found.count; i++) {
        const vkt_visit *place = &spoiled.found.items[i];
        saved[i] = vkt_value_load(stored_type(place->member), place->value);
        vkt_value_store(stored_type(place->member), place->value, GARBAGE);
        VKT_PUSH(seen_ignored, place->member);
    }
    search dropped = find(command, round_trip(command, args), names);
    assert_true(dropped.found.count);
    VKT_EACH (place, dropped.found)
        if (vkt_value_load(stored_type(place->member), place->value))
            fail_msg("%s was recorded", place->member->name);
    for (size_t i = 0; i < spoiled.found.count; i++)
        vkt_value_store(stored_type(spoiled.found.items[i].member), spoiled.found.items[i].value,
                        saved[i]);
    VKT_ARRAY_FREE(spoiled.found);
    VKT_ARRAY_FREE(dropped.found);
}

/* Setting `field` to `value` turns a call that uses the members into one that ignores them. */
#define EXPECT(name, args, names, field, value)                                                    \
    do {                                                                                           \
        __typeof__(field) before = (field);                                                        \
        expect_used(VKT_CMD_##name, args, names);                                                  \
        (field) = (value);                                                                         \
        expect_ignored(VKT_CMD_##name, args, names);                                               \
        (field) = before;                                                                          \
    } while (0)

#define SOME(type) VKT_HANDLE(type, 9)

static void queue_families_need_concurrent_sharing(void **state)
{
    (void)state;
    const char *names = "queueFamilyIndexCount pQueueFamilyIndices";
    const uint32_t families[] = {0, 1};
#define SHARED VK_SHARING_MODE_CONCURRENT, 2, families
    VkBufferCreateInfo buffer = {.sharingMode = SHARED};
    VkImageCreateInfo image = {.sharingMode = SHARED};
    VkSwapchainCreateInfoKHR swapchain = {.imageSharingMode = SHARED};
    EXPECT(vkCreateBuffer, &(vkt_args_vkCreateBuffer){.pCreateInfo = &buffer}, names,
           buffer.sharingMode, VK_SHARING_MODE_EXCLUSIVE);
    EXPECT(vkCreateImage, &(vkt_args_vkCreateImage){.pCreateInfo = &image}, names,
           image.sharingMode, VK_SHARING_MODE_EXCLUSIVE);
    EXPECT(vkCreateSwapchainKHR, &(vkt_args_vkCreateSwapchainKHR){.pCreateInfo = &swapchain}, names,
           swapchain.imageSharingMode, VK_SHARING_MODE_EXCLUSIVE);
    VkPhysicalDeviceImageDrmFormatModifierInfoEXT modifier = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT,
        .sharingMode = SHARED};
    vkt_args_vkGetPhysicalDeviceImageFormatProperties2 query = {
        .pImageFormatInfo = &(VkPhysicalDeviceImageFormatInfo2){.pNext = &modifier}};
    EXPECT(vkGetPhysicalDeviceImageFormatProperties2, &query, names, modifier.sharingMode,
           VK_SHARING_MODE_EXCLUSIVE);
}

static void descriptors_use_what_their_type_selects(void **state)
{
    (void)state;
    VkDescriptorImageInfo image = {SOME(VkSampler), SOME(VkImageView), VK_IMAGE_LAYOUT_GENERAL};
    VkWriteDescriptorSet write = {.descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                  .pImageInfo = &image,
                                  .pBufferInfo = &(VkDescriptorBufferInfo){0},
                                  .pTexelBufferView = &(VkBufferView){0}};
    vkt_args_vkUpdateDescriptorSets update = {.descriptorWriteCount = 1,
                                              .pDescriptorWrites = &write};
#define WRITE(names, type)                                                                         \
    EXPECT(vkUpdateDescriptorSets, &update, names, write.descriptorType, type)
    WRITE("sampler", VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    WRITE("imageView imageLayout", VK_DESCRIPTOR_TYPE_SAMPLER);
    WRITE("pImageInfo", VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK);
    write.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    WRITE("pBufferInfo", VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);
    write.descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
    WRITE("pTexelBufferView", VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);

    VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_SAMPLER, 1, 0, &image.sampler};
    VkDescriptorSetLayoutCreateInfo layout = {.bindingCount = 1, .pBindings = &binding};
    EXPECT(vkCreateDescriptorSetLayout,
           &(vkt_args_vkCreateDescriptorSetLayout){.pCreateInfo = &layout}, "pImmutableSamplers",
           binding.descriptorType, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
}

static void attachments_and_inheritance(void **state)
{
    (void)state;
    VkFramebufferCreateInfo framebuffer = {.attachmentCount = 1, .pAttachments = &(VkImageView){0}};
    EXPECT(vkCreateFramebuffer, &(vkt_args_vkCreateFramebuffer){.pCreateInfo = &framebuffer},
           "pAttachments", framebuffer.flags, VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT);

    VkRenderingAttachmentInfo attachment = {.imageView = SOME(VkImageView),
                                            .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT,
                                            .resolveImageView = SOME(VkImageView),
                                            .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkRenderingInfo rendering = {.pDepthAttachment = &attachment};
    EXPECT(vkCmdBeginRendering, &(vkt_args_vkCmdBeginRendering){.pRenderingInfo = &rendering},
           "resolveImageView resolveImageLayout", attachment.resolveMode, VK_RESOLVE_MODE_NONE);

    VkCommandBufferInheritanceRenderingInfo formats = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO, .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &(VkFormat){0}};
#ifdef VK_EXT_custom_resolve
    formats.pNext = &(VkCustomResolveCreateInfoEXT){
        VK_STRUCTURE_TYPE_CUSTOM_RESOLVE_CREATE_INFO_EXT, .colorAttachmentCount = 1,
        .pColorAttachmentFormats = formats.pColorAttachmentFormats};
#endif
    VkCommandBufferInheritanceInfo inherited = {
        .pNext = &formats, .subpass = 1, .framebuffer = SOME(VkFramebuffer)};
    VkCommandBufferBeginInfo begin = {.flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                      .pInheritanceInfo = &inherited};
    vkt_args_vkBeginCommandBuffer args = {.pBeginInfo = &begin};
    is_secondary = true;
    EXPECT(vkBeginCommandBuffer, &args, "pInheritanceInfo", is_secondary, false);
    EXPECT(vkBeginCommandBuffer, &args, "colorAttachmentCount pColorAttachmentFormats",
           inherited.renderPass, SOME(VkRenderPass));
    inherited.renderPass = SOME(VkRenderPass);
    EXPECT(vkBeginCommandBuffer, &args, "renderPass subpass framebuffer", begin.flags, 0);
}

/* A pipeline that uses every member. */
static struct {
    VkPipelineShaderStageCreateInfo stages[2];
    VkPipelineRasterizationStateCreateInfo rasterization;
    VkPipelineViewportStateCreateInfo viewport;
    VkPipelineSampleLocationsStateCreateInfoEXT locations;
    VkPipelineMultisampleStateCreateInfo multisample;
    VkPipelineColorWriteCreateInfoEXT writes;
    VkPipelineColorBlendStateCreateInfo blend;
    VkDynamicState states[3];
    VkPipelineDynamicStateCreateInfo dynamic;
    VkGraphicsPipelineLibraryCreateInfoEXT library;
    VkPipelineDiscardRectangleStateCreateInfoEXT rectangles;
    VkPipelineRenderingCreateInfo rendering;
    VkGraphicsPipelineCreateInfo info;
    vkt_args_vkCreateGraphicsPipelines args;
    VkPipeline pipeline;
    uint64_t zeroes[32];
} full;

static int make_full_pipeline(void **state)
{
    (void)state;
    void *some = full.zeroes;
    memset(&full, 0, sizeof full);
    full.stages[1].stage = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
    full.viewport = (VkPipelineViewportStateCreateInfo){0, NULL, 0, 1, some, 1, some};
    full.locations = (VkPipelineSampleLocationsStateCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
        NULL,
        VK_TRUE,
        {.sampleLocationsCount = 1, .pSampleLocations = some}};
    full.multisample = (VkPipelineMultisampleStateCreateInfo){
        .pNext = &full.locations, .rasterizationSamples = 4, .pSampleMask = some};
    full.writes = (VkPipelineColorWriteCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, NULL, 1, some};
    full.blend = (VkPipelineColorBlendStateCreateInfo){
        .pNext = &full.writes, .attachmentCount = 1, .pAttachments = some};
    full.states[0] = VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT;
    full.states[1] = VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT;
    full.states[2] = VK_DYNAMIC_STATE_LINE_WIDTH;
    full.dynamic = (VkPipelineDynamicStateCreateInfo){0, NULL, 0, 3, full.states};
    full.library = (VkGraphicsPipelineLibraryCreateInfoEXT){
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, NULL, 0xF};
    full.rectangles = (VkPipelineDiscardRectangleStateCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_DISCARD_RECTANGLE_STATE_CREATE_INFO_EXT, &full.library,
        .discardRectangleCount = 1, .pDiscardRectangles = some};
    full.rendering =
        (VkPipelineRenderingCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                        &full.rectangles,
                                        0,
                                        1,
                                        some,
                                        VK_FORMAT_D16_UNORM};
    full.info = (VkGraphicsPipelineCreateInfo){0,
                                               &full.rendering,
                                               VK_PIPELINE_CREATE_DERIVATIVE_BIT,
                                               2,
                                               full.stages,
                                               some,
                                               some,
                                               some,
                                               &full.viewport,
                                               &full.rasterization,
                                               &full.multisample,
                                               some,
                                               &full.blend,
                                               &full.dynamic,
                                               .basePipelineHandle = SOME(VkPipeline)};
    full.args = (vkt_args_vkCreateGraphicsPipelines){
        .createInfoCount = 1, .pCreateInfos = &full.info, .pPipelines = &full.pipeline};
    return 0;
}

#define PIPELINE(names, field, value)                                                              \
    EXPECT(vkCreateGraphicsPipelines, &full.args, names, field, value)

static void dynamic_state_is_ignored(void **state)
{
    (void)state;
    PIPELINE("pViewports", full.states[2], VK_DYNAMIC_STATE_VIEWPORT);
    PIPELINE("pViewports", full.states[2], VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
    PIPELINE("pScissors", full.states[2], VK_DYNAMIC_STATE_SCISSOR);
    PIPELINE("pVertexInputState", full.states[2], VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
    PIPELINE("pSampleMask", full.states[2], VK_DYNAMIC_STATE_SAMPLE_MASK_EXT);
    PIPELINE("pAttachments", full.states[2], VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT);
    PIPELINE("pColorWriteEnables", full.states[2], VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT);
    PIPELINE("pDiscardRectangles", full.states[2], VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT);
    PIPELINE("sampleLocationsCount pSampleLocations", full.states[2],
             VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT);
#ifdef VK_EXT_depth_clamp_control
    VkDepthClampRangeEXT range = {0, 1};
    VkPipelineViewportDepthClampControlCreateInfoEXT clamp = {
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLAMP_CONTROL_CREATE_INFO_EXT, NULL,
        VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT, &range};
    vkt_args_vkCmdSetDepthClampRangeEXT set = {NULL, clamp.depthClampMode, &range};
    full.viewport.pNext = &clamp;
    PIPELINE("pDepthClampRange", clamp.depthClampMode, VK_DEPTH_CLAMP_MODE_VIEWPORT_RANGE_EXT);
    EXPECT(vkCmdSetDepthClampRangeEXT, &set, "pDepthClampRange", set.depthClampMode,
           VK_DEPTH_CLAMP_MODE_VIEWPORT_RANGE_EXT);
#endif
}

static void state_made_needless_is_ignored(void **state)
{
    (void)state;
    const char *after_rasterization = "pViewportState pMultisampleState pDepthStencilState "
                                      "pColorBlendState pColorAttachmentFormats";
    PIPELINE(after_rasterization, full.rasterization.rasterizerDiscardEnable, VK_TRUE);
    PIPELINE("pTessellationState", full.stages[1].stage, VK_SHADER_STAGE_FRAGMENT_BIT);
    PIPELINE("pVertexInputState pInputAssemblyState", full.stages[0].stage,
             VK_SHADER_STAGE_MESH_BIT_EXT);
    PIPELINE("pDepthStencilState", full.rendering.depthAttachmentFormat, VK_FORMAT_UNDEFINED);
    PIPELINE("pColorBlendState", full.rendering.colorAttachmentCount, 0);
    PIPELINE("basePipelineHandle", full.info.flags, 0);
    PIPELINE("colorAttachmentCount pColorAttachmentFormats", full.info.renderPass,
             SOME(VkRenderPass));
    PIPELINE("stageCount pStages pRasterizationState pViewportState", full.library.flags,
             VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT);

    full.rasterization.rasterizerDiscardEnable = VK_TRUE;
    full.states[2] = VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE;
    expect_used(VKT_CMD_vkCreateGraphicsPipelines, &full.args, after_rasterization);
    full.info.renderPass = SOME(VkRenderPass);
    subpass_uses = VKT_SUBPASS_USES_COLOR | VKT_SUBPASS_USES_DEPTH_STENCIL;
    PIPELINE("pColorBlendState", subpass_uses, VKT_SUBPASS_USES_DEPTH_STENCIL);
    PIPELINE("pDepthStencilState", subpass_uses, VKT_SUBPASS_USES_COLOR);

    VkComputePipelineCreateInfo compute = {.flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT,
                                           .basePipelineHandle = SOME(VkPipeline)};
    vkt_args_vkCreateComputePipelines args = {NULL, 0, 1, &compute, NULL, &full.pipeline};
    EXPECT(vkCreateComputePipelines, &args, "basePipelineHandle", compute.flags, 0);
}

static void a_linked_library_can_discard(void **state)
{
    (void)state;
    full.rasterization.rasterizerDiscardEnable = VK_TRUE;
    uint32_t discarding = vkt_pipeline_traits(&(vkt_encoder){0}, &full.info);
    VkPipelineLibraryCreateInfoKHR linked = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR,
                                             NULL, 1, &full.pipeline};
    full.library.pNext = &linked;
    full.library.flags = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
    PIPELINE("pMultisampleState pColorBlendState", library_traits, discarding);
}

static bool is_among(const vkt_member *member, const vkt_member *const *members, size_t count)
{
    while (count--)
        if (members[count] == member)
            return true;
    return false;
}

static void expect_covered(const vkt_type *type)
{
    for (const vkt_member *member = type->members; member < type->members + type->count; member++) {
        if (member->flags & VKT_MEMBER_CONDITIONAL &&
            !(is_among(member, seen_ignored.items, seen_ignored.count) &&
              is_among(member, seen_used.items, seen_used.count)))
            fail_msg("no case covers %s.%s", type->name, member->name);
        if (member->type && member->type->kind == VKT_KIND_STRUCT)
            expect_covered(member->type);
    }
}

static void every_row_of_the_table_has_a_case(void **state)
{
    (void)state;
    for (size_t i = 0; i < vkt_struct_count; i++)
        expect_covered(vkt_structs[i]);
    for (int command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_args_types[command])
            expect_covered(vkt_args_types[command]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queue_families_need_concurrent_sharing),
        cmocka_unit_test(descriptors_use_what_their_type_selects),
        cmocka_unit_test(attachments_and_inheritance),
        cmocka_unit_test_setup(dynamic_state_is_ignored, make_full_pipeline),
        cmocka_unit_test_setup(state_made_needless_is_ignored, make_full_pipeline),
        cmocka_unit_test_setup(a_linked_library_can_discard, make_full_pipeline),
        cmocka_unit_test(every_row_of_the_table_has_a_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
