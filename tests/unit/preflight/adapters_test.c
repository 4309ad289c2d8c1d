/* The row of adapters, with made-up ones and with that for push descriptors. */
#include "tests/unit/preflight/trial.h"

#include <string.h>

static void expect_made(const trial *t, uint64_t call, const char *expected)
{
    char names[512] = "";
    VKT_EACH (made, t->made)
        if (made->call == call)
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", *names ? " " : "",
                     vkt_commands[made->command].name);
    assert_string_equal(names, expected);
}

static void *last_made(const trial *t, vkt_command command)
{
    void *args = NULL;
    VKT_EACH (made, t->made)
        args = made->command == command ? made->args : args;
    assert_non_null(args);
    return args;
}

static void plan_multi_draw(vkt_adapter *self)
{
    if (!vkt_lacking_command(self->preflight, VKT_CMD_vkCmdDrawMultiEXT))
        return;
    vkt_adapter_want(self, VKT_CMD_vkCmdDrawMultiEXT);
    vkt_adapter_enable(self, "logicOp");
    vkt_adapter_enable(self, "depthClamp");
}

/* It also makes the mistake of a line that the target cannot draw. */
static bool split_multi_draw(vkt_adapter *self, vkt_record *call)
{
    vkt_adapter_report(self, call, CAUTION, "draws stand in");
    return VKT_EMIT(self, vkCmdDraw, COMMANDS, 3) && VKT_EMIT(self, vkCmdDraw, COMMANDS, 0) &&
           VKT_EMIT(self, vkCmdSetLineWidth, COMMANDS, 2);
}

static void plan_draws(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkCmdDraw);
}

static bool drop_empty_draw(vkt_adapter *self, vkt_record *call)
{
    return !VKT_ARGS(call, vkCmdDraw)->vertexCount || vkt_adapter_pass_on(self, call);
}

static void emitted_calls_meet_later_adapters_and_the_preflight(void **state)
{
    (void)state;
    static const vkt_adapter_ops splitter = {.plan = plan_multi_draw, .rewrite = split_multi_draw};
    static const vkt_adapter_ops dropper = {.plan = plan_draws, .rewrite = drop_empty_draw};
    trial *t = trial_begin("VK_EXT_multi_draw multiDraw wideLines", "logicOp");
    t->adapter_list = (const vkt_adapter_ops *[]){&splitter, &dropper, NULL};
    uint64_t draw = CALL(t, vkCmdDrawMultiEXT, COMMANDS);
    CALL(t, vkCmdDispatch, COMMANDS, 1, 1, 1);
    trial_run(t);
    trial_expect_counts(t, 1, 1);
    trial_expect(t, OBSTACLE, "wideLines", draw);
    assert_string_equal(trial_expect(t, CAUTION, "VK_EXT_multi_draw", draw),
                        "the device lacks VK_EXT_multi_draw, which vkCmdDrawMultiEXT needs; draws "
                        "stand in");
    assert_int_equal(trial_replay(t), 1);
    expect_made(t, draw, "vkCmdDraw vkCmdSetLineWidth");

    VkDeviceCreateInfo info = *t->device_info;
    vkt_adapters_change_device(t->adapters, &info, NULL);
    assert_true(info.pEnabledFeatures->logicOp);
    assert_false(info.pEnabledFeatures->depthClamp);
    trial_end(t);
}

static void double_width(vkt_adapter *self, vkt_record *call)
{
    (void)self;
    if (call->command == VKT_CMD_vkCreateImage)
        ((VkImageCreateInfo *)VKT_ARGS(call, vkCreateImage)->pCreateInfo)->extent.width *= 2;
}

static void a_measured_creation_is_the_replayed_one(void **state)
{
    (void)state;
    static const vkt_adapter_ops widener = {.change_creation = double_width};
    VKT_ARRAY(const vkt_adapter_ops *) list = {0};
    VKT_PUSH(list, &widener);
    for (size_t i = 0; !i || vkt_adapter_list[i - 1]; i++)
        VKT_PUSH(list, vkt_adapter_list[i]);
    trial *t = trial_begin("", "");
    t->adapter_list = list.items;
    remove_format_features(&t->target, VK_FORMAT_D24_UNORM_S8_UINT, UINT64_MAX);
    VkImageUsageFlags usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    uint64_t call = trial_image(t, 9, VK_FORMAT_D24_UNORM_S8_UINT, usage);
    trial_run(t);
    VkImageCreateInfo measured = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                  .format = VK_FORMAT_D24_UNORM_S8_UINT, .extent = {16, 16, 1}};
    vkt_adapters_change_creation(
        t->adapters, VKT_CMD_vkCreateImage,
        &(vkt_args_vkCreateImage){DEVICE, &measured, .pImage = MADE(VkImage, 9)});
    const VkImageCreateInfo *both[] = {
        &measured, ((vkt_args_vkCreateImage *)trial_adapted(t, call))->pCreateInfo};
    for (size_t i = 0; i < VKT_COUNT(both); i++) {
        assert_int_equal(both[i]->format, VK_FORMAT_D32_SFLOAT_S8_UINT);
        assert_int_equal(both[i]->extent.width, 32);
    }
    trial_end(t);
    VKT_ARRAY_FREE(list);
}

#define COMMAND_POOL VKT_HANDLE(VkCommandPool, 11)
#define PIPELINE_LAYOUT VKT_HANDLE(VkPipelineLayout, 10)

static void create_push_layout(trial *t)
{
    VkDescriptorSetLayoutBinding samplers = {0, VK_DESCRIPTOR_TYPE_SAMPLER, 2, VK_SHADER_STAGE_ALL};
    CALL(t, vkCreateDescriptorSetLayout, DEVICE,
         INFO(VkDescriptorSetLayoutCreateInfo, DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL,
              VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 1, &samplers),
         .pSetLayout = MADE(VkDescriptorSetLayout, 9));
    CALL(t, vkGetDescriptorSetLayoutSupport, DEVICE,
         INFO(VkDescriptorSetLayoutCreateInfo, DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL,
              VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR),
         INFO(VkDescriptorSetLayoutSupport, DESCRIPTOR_SET_LAYOUT_SUPPORT));
    CALL(t, vkCreatePipelineLayout, DEVICE,
         INFO(VkPipelineLayoutCreateInfo, PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1,
              MADE(VkDescriptorSetLayout, 9)),
         .pPipelineLayout = &(VkPipelineLayout){PIPELINE_LAYOUT});
    CALL(t, vkDestroyDescriptorSetLayout, DEVICE, VKT_HANDLE(VkDescriptorSetLayout, 9));
    CALL(t, vkAllocateCommandBuffers, DEVICE,
         INFO(VkCommandBufferAllocateInfo, COMMAND_BUFFER_ALLOCATE_INFO, NULL, COMMAND_POOL,
              .commandBufferCount = 1),
         &(VkCommandBuffer){COMMANDS});
}

static uint64_t push_sampler(trial *t, uint32_t element)
{
    return CALL(t, vkCmdPushDescriptorSetKHR, COMMANDS, .layout = PIPELINE_LAYOUT, 0, 1,
                INFO(VkWriteDescriptorSet, WRITE_DESCRIPTOR_SET, .dstArrayElement = element, 1,
                     VK_DESCRIPTOR_TYPE_SAMPLER,
                     &(VkDescriptorImageInfo){VKT_HANDLE(VkSampler, 20 + element)}));
}

static void pushes_become_sets_that_go_with_their_command_pool(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_push_descriptor", "");
    create_push_layout(t);
    uint64_t first = push_sampler(t, 0), second = push_sampler(t, 1);
    uint64_t end = CALL(t, vkDestroyCommandPool, DEVICE, COMMAND_POOL);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    trial_expect(t, ADAPTATION, "VK_KHR_push_descriptor", first);
    trial_replay(t);
    expect_made(t, second,
                "vkAllocateDescriptorSets vkUpdateDescriptorSets vkCmdBindDescriptorSets");
    expect_made(t, end, "vkDestroyDescriptorPool vkDestroyCommandPool");
    const vkt_args_vkUpdateDescriptorSets *update = last_made(t, VKT_CMD_vkUpdateDescriptorSets);
    assert_int_equal(update->descriptorWriteCount, 2);
    for (uint32_t i = 0; i < 2; i++)
        assert_int_equal(VKT_ID(update->pDescriptorWrites[i].pImageInfo->sampler), 20 + i);
    trial_end(t);
}

static void a_push_that_fits_no_set_is_an_obstacle(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_push_descriptor", "");
    create_push_layout(t);
    uint64_t push = push_sampler(t, 2);
    trial_run(t);
    trial_expect(t, OBSTACLE, "VK_KHR_push_descriptor", push);
    trial_end(t);
}

#ifdef VK_KHR_maintenance6
static void a_push_by_stages_becomes_one_for_each_bind_point(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_push_descriptor VK_KHR_maintenance6", "VK_KHR_push_descriptor");
    uint64_t push = CALL(t, vkCmdPushDescriptorSet2KHR, COMMANDS,
                         INFO(VkPushDescriptorSetInfoKHR, PUSH_DESCRIPTOR_SET_INFO_KHR, NULL,
                              VK_SHADER_STAGE_ALL, PIPELINE_LAYOUT));
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    trial_replay(t);
    const vkt_record *made = &t->made.items[t->made.count - 2];
    for (uint32_t point = 0; point <= VK_PIPELINE_BIND_POINT_COMPUTE; point++, made++) {
        assert_true(made->call == push && made->command == VKT_CMD_vkCmdPushDescriptorSetKHR);
        assert_int_equal(VKT_ARGS(made, vkCmdPushDescriptorSetKHR)->pipelineBindPoint, point);
    }
    trial_end(t);
}
#endif

#ifdef VK_EXT_depth_bias_control
static void a_newer_way_to_set_an_old_state_is_not_skipped(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_depth_bias_control", "");
    uint64_t call =
        CALL(t, vkCmdSetDepthBias2EXT, COMMANDS, INFO(VkDepthBiasInfoEXT, DEPTH_BIAS_INFO_EXT));
    trial_run(t);
    assert_non_null(trial_adapted(t, call));
    trial_end(t);
}
#endif

static void a_shared_presentable_image_loses_its_layout_in_any_call(void **state)
{
    (void)state;
    trial *t = trial_begin("", "");
    CALL(t, vkCreateSwapchainKHR, DEVICE,
         INFO(VkSwapchainCreateInfoKHR, SWAPCHAIN_CREATE_INFO_KHR,
              .presentMode = VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR),
         .pSwapchain = MADE(VkSwapchainKHR, 9));
    uint64_t copy =
        CALL(t, vkCmdCopyImage, COMMANDS, .dstImageLayout = VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR);
    trial_run(t);
    assert_int_equal(((vkt_args_vkCmdCopyImage *)trial_adapted(t, copy))->dstImageLayout,
                     VK_IMAGE_LAYOUT_GENERAL);
    trial_end(t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(emitted_calls_meet_later_adapters_and_the_preflight),
        cmocka_unit_test(a_measured_creation_is_the_replayed_one),
        cmocka_unit_test(a_shared_presentable_image_loses_its_layout_in_any_call),
        cmocka_unit_test(pushes_become_sets_that_go_with_their_command_pool),
        cmocka_unit_test(a_push_that_fits_no_set_is_an_obstacle),
#ifdef VK_KHR_maintenance6
        cmocka_unit_test(a_push_by_stages_becomes_one_for_each_bind_point),
#endif
#ifdef VK_EXT_depth_bias_control
        cmocka_unit_test(a_newer_way_to_set_an_old_state_is_not_skipped),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
