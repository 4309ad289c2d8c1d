/* Formats, limits and queues, and how the result is written. */
#include "tests/unit/preflight/trial.h"

#define IMAGE(id) VKT_HANDLE(VkImage, id)
#define D24S8 VK_FORMAT_D24_UNORM_S8_UINT
#define DEPTH_USAGE (VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT)
#define TIGHTEN(t, limit, from, to)                                                                \
    ((t)->captured.properties.limits.limit = (from), (t)->target.properties.limits.limit = (to))

static uint64_t create_view(trial *t, uint64_t image, VkFormat format, VkImageAspectFlags aspect)
{
    return CALL(t, vkCreateImageView, DEVICE,
                INFO(VkImageViewCreateInfo, IMAGE_VIEW_CREATE_INFO, .image = IMAGE(image),
                     VK_IMAGE_VIEW_TYPE_2D, format, .subresourceRange = {aspect, 0, 1, 0, 1}),
                .pView = MADE(VkImageView, image + 500));
}

static uint64_t read_back(trial *t, uint64_t image, VkImageAspectFlags aspect)
{
    return CALL(t, vkCmdCopyImageToBuffer, COMMANDS, IMAGE(image), .regionCount = 1,
                &(VkBufferImageCopy){.imageSubresource = {aspect, 0, 0, 1}});
}

static void a_depth_format_is_substituted_everywhere(void **state)
{
    (void)state;
    trial *t = trial_begin("", "");
    remove_format_features(&t->target, D24S8, UINT64_MAX);
    uint64_t image = trial_image(t, 10, D24S8, DEPTH_USAGE);
    uint64_t view = create_view(t, 10, D24S8, VK_IMAGE_ASPECT_DEPTH_BIT);
    uint64_t pass = CALL(t, vkCreateRenderPass, DEVICE,
                         INFO(VkRenderPassCreateInfo, RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                              &(VkAttachmentDescription){0, D24S8}),
                         .pRenderPass = MADE(VkRenderPass, 11));
    read_back(t, 10, VK_IMAGE_ASPECT_STENCIL_BIT);
    trial_run(t);
    trial_expect_counts(t, 0, 1);
    trial_expect(t, CAUTION, "VK_FORMAT_D24_UNORM_S8_UINT", image);
    VkFormat wanted = VK_FORMAT_D32_SFLOAT_S8_UINT;
    assert_int_equal(((vkt_args_vkCreateImage *)trial_adapted(t, image))->pCreateInfo->format,
                     wanted);
    assert_int_equal(((vkt_args_vkCreateImageView *)trial_adapted(t, view))->pCreateInfo->format,
                     wanted);
    assert_int_equal(
        ((vkt_args_vkCreateRenderPass *)trial_adapted(t, pass))->pCreateInfo->pAttachments->format,
        wanted);
    trial_end(t);
}

static void depths_that_are_copied_as_bytes_are_no_obstacle(void **state)
{
    (void)state;
    trial *t = trial_begin("", "");
    remove_format_features(&t->target, D24S8, UINT64_MAX);
    trial_image(t, 10, VK_FORMAT_D32_SFLOAT_S8_UINT, DEPTH_USAGE);
    trial_image(t, 11, D24S8, DEPTH_USAGE);
    read_back(t, 10, VK_IMAGE_ASPECT_DEPTH_BIT);
    read_back(t, 11, VK_IMAGE_ASPECT_DEPTH_BIT);
    trial_run(t);
    trial_expect_counts(t, 0, 1);
    trial_end(t);
}

static void each_use_of_a_format_is_checked(void **state)
{
    (void)state;
    trial *t = trial_begin("", "");
    remove_format_features(&t->target, VK_FORMAT_BC1_RGB_UNORM_BLOCK, UINT64_MAX);
    remove_format_features(&t->target, VK_FORMAT_R16_UNORM, UINT64_MAX);
    remove_format_features(&t->target, VK_FORMAT_R32_SFLOAT,
                           VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                               VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT);
    uint64_t bc1 = trial_image(t, 10, VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT);
    uint64_t r16 = trial_image(t, 11, VK_FORMAT_R16_UNORM, VK_IMAGE_USAGE_SAMPLED_BIT);
    trial_image(t, 12, VK_FORMAT_R32_SFLOAT, VK_IMAGE_USAGE_SAMPLED_BIT);
    uint64_t view = create_view(t, 12, VK_FORMAT_R32_SFLOAT, VK_IMAGE_ASPECT_COLOR_BIT);
    CALL(t, vkCreateSampler, DEVICE,
         INFO(VkSamplerCreateInfo, SAMPLER_CREATE_INFO, .magFilter = VK_FILTER_LINEAR),
         .pSampler = MADE(VkSampler, 13));
    CALL(t, vkCmdBlitImage, COMMANDS, IMAGE(12), .filter = VK_FILTER_NEAREST);
    uint64_t blit = CALL(t, vkCmdBlitImage, COMMANDS, IMAGE(12), .filter = VK_FILTER_LINEAR);
    uint64_t input =
        CALL(t, vkCmdSetVertexInputEXT, COMMANDS, .vertexAttributeDescriptionCount = 1,
             INFO(VkVertexInputAttributeDescription2EXT, VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                  .format = VK_FORMAT_R32_SFLOAT));
    trial_run(t);
    trial_expect_counts(t, 3, 1);
    trial_expect(t, ADAPTATION, "BC1_RGB", bc1);
    trial_expect(t, OBSTACLE, "R16_UNORM", r16);
    trial_expect(t, CAUTION, "FILTER_LINEAR", view);
    trial_expect(t, OBSTACLE, "FILTER_LINEAR", blit);
    trial_expect(t, OBSTACLE, "VERTEX_BUFFER", input);
    trial_end(t);
}

static void a_rule_is_an_obstacle_only_where_the_capture_device_kept_it(void **state)
{
    (void)state;
    trial *t = trial_begin("logicOp", "");
    TIGHTEN(t, maxFramebufferWidth, 16, 8);
    TIGHTEN(t, maxFramebufferHeight, 8, 8);
    uint64_t image = trial_image(t, 10, VK_FORMAT_R8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    trial_run(t);
    trial_expect_counts(t, 1, 0);
    trial_expect(t, OBSTACLE, "VUID-VkImageCreateInfo-usage-00964", image);
    trial_end(t);
}

static void limits_are_compared_with_what_is_used(void **state)
{
    (void)state;
    trial *t = trial_begin("", "");
    TIGHTEN(t, maxComputeWorkGroupCount[1], 1000, 100);
    TIGHTEN(t, maxViewportDimensions[1], 1000, 100);
    TIGHTEN(t, maxSamplerLodBias, 16, 2);
    TIGHTEN(t, maxSamplerAllocationCount, 100, 1);
    CALL(t, vkCmdDispatch, COMMANDS, 500, 100, 1);
    uint64_t dispatch = CALL(t, vkCmdDispatch, COMMANDS, 1, 101, 1);
    uint64_t flipped = CALL(t, vkCmdSetViewport, COMMANDS, 0, 1, &(VkViewport){.width = 500, -200});
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .mipLodBias = -3};
    uint64_t biased = CALL(t, vkCreateSampler, DEVICE, &info, .pSampler = MADE(VkSampler, 10));
    CALL(t, vkDestroySampler, DEVICE, VKT_HANDLE(VkSampler, 10));
    CALL(t, vkCreateSampler, DEVICE, &info, .pSampler = MADE(VkSampler, 11));
    uint64_t second = CALL(t, vkCreateSampler, DEVICE, &info, .pSampler = MADE(VkSampler, 12));
    trial_run(t);
    trial_expect_counts(t, 3, 1);
    assert_string_equal(trial_expect(t, OBSTACLE, "maxComputeWorkGroupCount", dispatch),
                        "groupCountY is 101, but the device's maxComputeWorkGroupCount is 100");
    trial_expect(t, OBSTACLE, "maxViewportDimensions", flipped);
    trial_expect(t, OBSTACLE, "maxSamplerAllocationCount", second);
    assert_true(((vkt_args_vkCreateSampler *)trial_adapted(t, biased))->pCreateInfo->mipLodBias ==
                -2);
    trial_end(t);
}

static uint64_t create_layout(trial *t, uint32_t sets, uint32_t constants)
{
    VkDescriptorSetLayout set = VKT_HANDLE(VkDescriptorSetLayout, 10);
    return CALL(t, vkCreatePipelineLayout, DEVICE,
                INFO(VkPipelineLayoutCreateInfo, PIPELINE_LAYOUT_CREATE_INFO,
                     .setLayoutCount = sets, (VkDescriptorSetLayout[]){set, set}, 1,
                     &(VkPushConstantRange){VK_SHADER_STAGE_VERTEX_BIT, 64, constants - 64}),
                .pPipelineLayout = MADE(VkPipelineLayout, 100 + t->calls));
}

static void descriptors_are_counted_over_a_whole_pipeline_layout(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_robustness2 nullDescriptor", "VK_EXT_robustness2");
    TIGHTEN(t, maxPerStageDescriptorSamplers, 100, 3);
    TIGHTEN(t, maxDescriptorSetSampledImages, 100, 4);
    TIGHTEN(t, maxPushConstantsSize, 256, 128);
    TIGHTEN(t, maxUniformBufferRange, 1000, 100);
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
        {2, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_VERTEX_BIT},
        {3, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_VERTEX_BIT}};
    CALL(t, vkCreateDescriptorSetLayout, DEVICE,
         INFO(VkDescriptorSetLayoutCreateInfo, DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 4,
              bindings),
         .pSetLayout = MADE(VkDescriptorSetLayout, 10));
    create_layout(t, 1, 128);
    uint64_t large = create_layout(t, 2, 132);

    VkDescriptorBufferInfo buffer = {VKT_HANDLE(VkBuffer, 11), 100, VK_WHOLE_SIZE};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .descriptorCount = 1,
                                  VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .pBufferInfo = &buffer};
    CALL(t, vkCreateBuffer, DEVICE, INFO(VkBufferCreateInfo, BUFFER_CREATE_INFO, .size = 200),
         .pBuffer = &buffer.buffer);
    CALL(t, vkUpdateDescriptorSets, DEVICE, 1, &write);
    buffer.offset = 0;
    uint64_t whole = CALL(t, vkUpdateDescriptorSets, DEVICE, 1, &write);
    buffer.buffer = VK_NULL_HANDLE;
    uint64_t null = CALL(t, vkUpdateDescriptorSets, DEVICE, 1, &write);
    write.descriptorType = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
    write.pImageInfo = &(VkDescriptorImageInfo){0};
    uint64_t null_view = CALL(t, vkUpdateDescriptorSets, DEVICE, 1, &write);
    trial_run(t);
    trial_expect_counts(t, 5, 0);
    trial_expect(t, OBSTACLE, "maxPerStageDescriptorSamplers", large);
    trial_expect(t, OBSTACLE, "maxDescriptorSetSampledImages", large);
    trial_expect(t, OBSTACLE, "maxPushConstantsSize", large);
    trial_expect(t, OBSTACLE, "maxUniformBufferRange", whole);
    trial_expect(t, ADAPTATION, "nullDescriptor", null);
    trial_expect(t, OBSTACLE, "nullDescriptor", null_view);
    trial_end(t);
}

static trial *begin_with_one_family(VkQueueFlags abilities)
{
    trial *t = trial_begin("", "");
    t->target.families.count = 1;
    t->target.families.items[0].queueFlags = abilities;
    VkCommandPool pool = VKT_HANDLE(VkCommandPool, 10);
    CALL(t, vkGetDeviceQueue, DEVICE, .pQueue = MADE(VkQueue, 11));
    CALL(t, vkCreateCommandPool, DEVICE, INFO(VkCommandPoolCreateInfo, COMMAND_POOL_CREATE_INFO),
         .pCommandPool = &pool);
    CALL(t, vkAllocateCommandBuffers, DEVICE,
         INFO(VkCommandBufferAllocateInfo, COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool,
              .commandBufferCount = 1),
         &(VkCommandBuffer){COMMANDS});
    CALL(t, vkCmdPushConstants, COMMANDS);
    CALL(t, vkCmdDispatch, COMMANDS);
    return t;
}

static void a_queue_needs_what_its_work_needs(void **state)
{
    (void)state;
    trial *t = begin_with_one_family(VK_QUEUE_COMPUTE_BIT);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    assert_int_equal(vkt_preflight_family_needs(t->preflight, VKT_ID(DEVICE), 0),
                     VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT);
    trial_end(t);

    t = begin_with_one_family(VK_QUEUE_COMPUTE_BIT);
    uint64_t draw = CALL(t, vkCmdDraw, COMMANDS);
    trial_run(t);
    trial_expect(t, OBSTACLE, "GRAPHICS", draw);
    trial_end(t);

    t = begin_with_one_family(VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
    uint64_t bind = CALL(t, vkQueueBindSparse, VKT_HANDLE(VkQueue, 11));
    trial_run(t);
    trial_expect(t, OBSTACLE, "SPARSE", bind);
    trial_end(t);
}

static void items_are_written_worst_first_and_escaped(void **state)
{
    (void)state;
    trial *t = trial_begin("wideLines logicOp", "");
    CALL(t, vkCmdSetLineWidth, COMMANDS, 2);
    CALL(t, vktLoss, "\"a\"\x1b");
    trial_run(t);
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    vkt_preflight_write_text(t->preflight, CAUTION, stream);
    vkt_preflight_write_json(t->preflight, stream);
    fclose(stream);
    assert_string_equal(
        text, "obstacle: the device lacks the feature wideLines, which lineWidth = 2 needs (call "
              "2, vkCmdSetLineWidth, frame 1)\n"
              "caution: the capture could not record \"a\"\\x1b\n"
              "\"obstacles\": [{\"topic\": \"feature\", \"subject\": \"wideLines\", \"message\": "
              "\"the device lacks the feature wideLines, which lineWidth = 2 needs\", \"call\": 2, "
              "\"frame\": 1, \"command\": \"vkCmdSetLineWidth\"}], "
              "\"cautions\": [{\"topic\": \"loss\", \"subject\": \"\\\"a\\\"\\u001b\", "
              "\"message\": \"the capture could not record \\\"a\\\"\\u001b\", \"call\": 0, "
              "\"frame\": 0, \"command\": null}], "
              "\"adaptations\": [{\"topic\": \"feature\", \"subject\": \"logicOp\", \"message\": "
              "\"the feature logicOp is left out: the trace does not use it\", \"call\": 1, "
              "\"frame\": 1, \"command\": \"vkCreateDevice\"}]");
    free(text);
    trial_end(t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_depth_format_is_substituted_everywhere),
        cmocka_unit_test(depths_that_are_copied_as_bytes_are_no_obstacle),
        cmocka_unit_test(each_use_of_a_format_is_checked),
        cmocka_unit_test(a_rule_is_an_obstacle_only_where_the_capture_device_kept_it),
        cmocka_unit_test(limits_are_compared_with_what_is_used),
        cmocka_unit_test(descriptors_are_counted_over_a_whole_pipeline_layout),
        cmocka_unit_test(a_queue_needs_what_its_work_needs),
        cmocka_unit_test(items_are_written_worst_first_and_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
