/* Extensions, versions and features. */
#include "model/device/setup.h"
#include "tests/unit/preflight/trial.h"

static uint64_t create_pipeline(trial *t, VkGraphicsPipelineCreateInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO;
    info.stageCount = 1;
    info.pStages = INFO(VkPipelineShaderStageCreateInfo, PIPELINE_SHADER_STAGE_CREATE_INFO,
                        .stage = VK_SHADER_STAGE_VERTEX_BIT, .pName = "main");
    VkPipelineRasterizationStateCreateInfo plain = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO};
    if (!info.pRasterizationState)
        info.pRasterizationState = &plain;
    return CALL(t, vkCreateGraphicsPipelines, DEVICE, .createInfoCount = 1, &info,
                .pPipelines = MADE(VkPipeline, 100 + t->calls));
}

#define RASTERIZE(t, ...)                                                                          \
    create_pipeline(t, (VkGraphicsPipelineCreateInfo){                                             \
                           .pRasterizationState =                                                  \
                               INFO(VkPipelineRasterizationStateCreateInfo,                        \
                                    PIPELINE_RASTERIZATION_STATE_CREATE_INFO, __VA_ARGS__)})

static uint64_t make_dynamic(trial *t, VkDynamicState state)
{
    return create_pipeline(
        t, (VkGraphicsPipelineCreateInfo){.pDynamicState = INFO(VkPipelineDynamicStateCreateInfo,
                                                                PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                                .dynamicStateCount = 1, &state)});
}

static vkt_device_setup adapted_device(trial *t, const char *const *wanted,
                                       VkDeviceCreateInfo *info)
{
    *info = *t->device_info;
    vkt_adapters_change_device(t->adapters, info, wanted);
    return vkt_device_setup_read(info, &(vkt_facts){0}, VK_API_VERSION_1_0);
}

static void a_device_that_offers_everything_changes_nothing(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_swapchain VK_EXT_multi_draw wideLines",
                           "VK_EXT_multi_draw wideLines logicOp");
    CALL(t, vkCmdSetLineWidth, COMMANDS, 3);
    trial_run(t);
    size_t count;
    vkt_preflight_items(t->preflight, &count);
    assert_int_equal(count, 0);
    assert_int_equal(trial_replay(t), 0);
    assert_true(vkt_preflight_family_needs(t->preflight, VKT_ID(DEVICE), 0) &
                VK_QUEUE_GRAPHICS_BIT);
    trial_end(t);
}

static void what_is_enabled_and_unused_is_left_out(void **state)
{
    (void)state;
    trial *t =
        trial_begin("VK_KHR_swapchain VK_EXT_transform_feedback transformFeedback wideLines "
                    "geometryShader logicOp VK_EXT_multi_draw multiDraw",
                    "VK_KHR_swapchain logicOp VK_EXT_multi_draw multiDraw depthClamp depthBounds");
    CALL(t, vkCmdSetLineWidth, COMMANDS, 1);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    trial_expect(t, ADAPTATION, "VK_EXT_transform_feedback", CREATE_DEVICE_CALL);
    trial_expect(t, ADAPTATION, "wideLines", CREATE_DEVICE_CALL);

    VkDeviceCreateInfo info;
    vkt_device_setup setup =
        adapted_device(t, (const char *[]){"depthClamp", "alphaToOne", NULL}, &info);
    assert_int_equal(info.enabledExtensionCount, 1);
    assert_string_equal(info.ppEnabledExtensionNames[0], "VK_EXT_multi_draw");
    assert_int_equal(setup.features.count, 3);
    assert_true(info.pEnabledFeatures->logicOp && info.pEnabledFeatures->depthClamp &&
                vkt_names_has(&setup.features, "multiDraw"));
    vkt_device_setup_free(&setup);
    trial_end(t);
}

static void each_obstacle_is_listed_once_with_its_first_call(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_conditional_rendering wideLines fillModeNonSolid "
                           "drawIndirectCount multiDrawIndirect",
                           "");
    CALL(t, vkCmdDrawIndirect, COMMANDS, .drawCount = 1);
    uint64_t wide = CALL(t, vkCmdSetLineWidth, COMMANDS, 2);
    CALL(t, vkCmdSetLineWidth, COMMANDS, 3);
    uint64_t ended = CALL(t, vkCmdEndConditionalRenderingEXT, COMMANDS);
    uint64_t counted = CALL(t, vkCmdDrawIndirectCount, COMMANDS);
    uint64_t many = CALL(t, vkCmdDrawIndirect, COMMANDS, .drawCount = 2);
    uint64_t wires = RASTERIZE(t, .polygonMode = VK_POLYGON_MODE_LINE);
    trial_run(t);
    trial_expect_counts(t, 5, 0);
    assert_string_equal(trial_expect(t, OBSTACLE, "wideLines", wide),
                        "the device lacks the feature wideLines, which lineWidth = 2 needs");
    trial_expect(t, OBSTACLE, "VK_EXT_conditional_rendering", ended);
    trial_expect(t, OBSTACLE, "drawIndirectCount", counted);
    trial_expect(t, OBSTACLE, "multiDrawIndirect", many);
    trial_expect(t, OBSTACLE, "fillModeNonSolid", wires);
    trial_end(t);
}

static void a_call_that_failed_needs_nothing(void **state)
{
    (void)state;
    trial *t = trial_begin("pipelineStatisticsQuery", "");
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                  .queryType = VK_QUERY_TYPE_PIPELINE_STATISTICS};
    CALL(t, vkCreateQueryPool, DEVICE, &info, .pQueryPool = MADE(VkQueryPool, 0),
         VK_ERROR_OUT_OF_HOST_MEMORY);
    uint64_t made = CALL(t, vkCreateQueryPool, DEVICE, &info, .pQueryPool = MADE(VkQueryPool, 9));
    trial_run(t);
    trial_expect(t, OBSTACLE, "pipelineStatisticsQuery", made);
    trial_end(t);
}

static void what_a_trace_cannot_show_is_a_caution(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_robustness2 robustBufferAccess2 nullDescriptor largePoints", "");
    trial_run(t);
    trial_expect_counts(t, 0, 2);
    trial_expect(t, CAUTION, "robustBufferAccess2", CREATE_DEVICE_CALL);
    trial_expect(t, CAUTION, "largePoints", CREATE_DEVICE_CALL);
    trial_end(t);
}

static void an_extension_is_replaced_by_the_core(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_timeline_semaphore timelineSemaphore", "timelineSemaphore");
    t->captured.properties.apiVersion = VK_API_VERSION_1_1;
    CALL(t, vkSignalSemaphore, DEVICE, INFO(VkSemaphoreSignalInfo, SEMAPHORE_SIGNAL_INFO));
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    assert_string_equal(
        trial_expect(t, ADAPTATION, "VK_KHR_timeline_semaphore", CREATE_DEVICE_CALL),
        "VK_KHR_timeline_semaphore is replaced by Vulkan 1.2");
    VkDeviceCreateInfo info;
    vkt_device_setup setup = adapted_device(t, NULL, &info);
    const VkPhysicalDeviceVulkan12Features *features = info.pNext;
    assert_int_equal(info.enabledExtensionCount, 0);
    assert_int_equal(features->sType, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    assert_true(features->timelineSemaphore && !features->pNext);
    vkt_device_setup_free(&setup);
    trial_end(t);
}

static void a_promoted_value_needs_no_extension(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_buffer_device_address bufferDeviceAddress VK_KHR_maintenance2",
                           "bufferDeviceAddress");
    uint64_t creation = CALL(t, vkCreateBuffer, DEVICE,
                             INFO(VkBufferCreateInfo, BUFFER_CREATE_INFO, .size = 4,
                                  VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT),
                             .pBuffer = MADE(VkBuffer, 9));
    CALL(t, vkCmdCopyImage, COMMANDS,
         .srcImageLayout = VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    assert_false(vkt_adapters_commands(t->adapters)[VKT_CMD_vkCmdCopyImage]);
    const vkt_args_vkCreateBuffer *made = trial_adapted(t, creation);
    assert_int_equal(made->pCreateInfo->usage, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    trial_end(t);
}

static void the_core_is_replaced_by_extensions(void **state)
{
    (void)state;
    trial *t = trial_begin("synchronization2",
                           "VK_KHR_synchronization2 synchronization2 VK_EXT_extended_dynamic_state "
                           "extendedDynamicState VK_EXT_multi_draw");
    t->target.properties.apiVersion = VK_API_VERSION_1_2;
    CALL(t, vkCmdPipelineBarrier2, COMMANDS, INFO(VkDependencyInfo, DEPENDENCY_INFO));
    CALL(t, vkCmdSetCullMode, COMMANDS);
    uint64_t ended = CALL(t, vkCmdEndRendering, COMMANDS);
    trial_run(t);
    trial_expect_counts(t, 1, 0);
    trial_expect(t, OBSTACLE, "Vulkan 1.3", ended);
    VkDeviceCreateInfo info;
    vkt_device_setup setup = adapted_device(t, NULL, &info);
    assert_int_equal(info.enabledExtensionCount, 2);
    assert_non_null(
        vkt_chain_find(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES));
    assert_true(vkt_names_has(&setup.features, "extendedDynamicState"));
    vkt_device_setup_free(&setup);
    trial_end(t);
}

static void a_struct_is_dropped_only_where_it_changes_nothing(void **state)
{
    (void)state;
    trial *t =
        trial_begin("VK_EXT_provoking_vertex VK_EXT_depth_clip_enable VK_EXT_memory_priority",
                    "VK_EXT_depth_clip_enable");
    VkPipelineRasterizationProvokingVertexStateCreateInfoEXT vertex = {
        VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT,
        INFO(VkPipelineRasterizationDepthClipStateCreateInfoEXT,
             PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT)};
    uint64_t first = RASTERIZE(t, &vertex);
    vertex.provokingVertexMode = VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
    uint64_t last = RASTERIZE(t, &vertex);
    uint64_t hinted = CALL(
        t, vkAllocateMemory, DEVICE,
        INFO(VkMemoryAllocateInfo, MEMORY_ALLOCATE_INFO,
             INFO(VkMemoryPriorityAllocateInfoEXT, MEMORY_PRIORITY_ALLOCATE_INFO_EXT, NULL, 1), 64),
        .pMemory = MADE(VkDeviceMemory, 9));
    trial_run(t);
    trial_expect_counts(t, 1, 0);
    trial_expect(t, ADAPTATION, "VK_EXT_provoking_vertex", first);
    trial_expect(t, OBSTACLE, "VK_EXT_provoking_vertex", last);
    const vkt_args_vkCreateGraphicsPipelines *pipeline = trial_adapted(t, first);
    const VkBaseInStructure *left = pipeline->pCreateInfos->pRasterizationState->pNext;
    assert_int_equal(left->sType,
                     VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    assert_null(((vkt_args_vkAllocateMemory *)trial_adapted(t, hinted))->pAllocateInfo->pNext);
    trial_end(t);
}

static void flags_that_only_permit_are_dropped_and_stages_widen(void **state)
{
    (void)state;
    trial *t = trial_begin(
        "VK_EXT_transform_feedback transformFeedback geometryShader VK_EXT_debug_marker", "");
    uint64_t buffer = CALL(
        t, vkCreateBuffer, DEVICE,
        INFO(VkBufferCreateInfo, BUFFER_CREATE_INFO, .size = 4,
             VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT),
        .pBuffer = MADE(VkBuffer, 9));
    VkMemoryBarrier2 barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, NULL,
                                VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT |
                                    VK_PIPELINE_STAGE_2_COPY_BIT,
                                VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT};
    uint64_t waited =
        CALL(t, vkCmdPipelineBarrier2, COMMANDS,
             INFO(VkDependencyInfo, DEPENDENCY_INFO, .memoryBarrierCount = 1, &barrier));
    uint64_t some = CALL(t, vkCmdPushConstants, COMMANDS,
                         .stageFlags = VK_SHADER_STAGE_GEOMETRY_BIT | VK_SHADER_STAGE_VERTEX_BIT);
    uint64_t all = CALL(t, vkCmdPushConstants, COMMANDS, .stageFlags = VK_SHADER_STAGE_ALL);
    uint64_t marker = CALL(t, vkCmdDebugMarkerEndEXT, COMMANDS);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    assert_int_equal(((vkt_args_vkCreateBuffer *)trial_adapted(t, buffer))->pCreateInfo->usage,
                     VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    barrier = *((vkt_args_vkCmdPipelineBarrier2 *)trial_adapted(t, waited))
                   ->pDependencyInfo->pMemoryBarriers;
    assert_int_equal(barrier.srcStageMask,
                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_COPY_BIT);
    assert_int_equal(barrier.srcAccessMask, 0);
    assert_int_equal(((vkt_args_vkCmdPushConstants *)trial_adapted(t, some))->stageFlags,
                     VK_SHADER_STAGE_VERTEX_BIT);
    assert_int_equal(((vkt_args_vkCmdPushConstants *)trial_adapted(t, all))->stageFlags,
                     VK_SHADER_STAGE_ALL);
    assert_null(trial_adapted(t, marker));
    trial_end(t);
}

static void each_dynamic_state_needs_its_own_feature(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_extended_dynamic_state3 extendedDynamicState3PolygonMode "
                           "extendedDynamicState3SampleMask "
                           "extendedDynamicState3LogicOpEnable VK_EXT_extended_dynamic_state2 "
                           "extendedDynamicState2LogicOp",
                           "VK_EXT_extended_dynamic_state3 extendedDynamicState3PolygonMode "
                           "extendedDynamicState3LogicOpEnable VK_EXT_extended_dynamic_state2");
    make_dynamic(t, VK_DYNAMIC_STATE_POLYGON_MODE_EXT);
    make_dynamic(t, VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT);
    uint64_t mask = make_dynamic(t, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT);
    uint64_t logic = make_dynamic(t, VK_DYNAMIC_STATE_LOGIC_OP_EXT);
    trial_run(t);
    trial_expect_counts(t, 0, 0);
    trial_expect(t, ADAPTATION, "extendedDynamicState3SampleMask", mask);
    trial_expect(t, ADAPTATION, "extendedDynamicState2LogicOp", logic);
    trial_end(t);
}

static void setting_a_state_that_no_pipeline_declares_is_skipped(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_EXT_discard_rectangles", "");
    uint64_t set =
        CALL(t, vkCmdSetDiscardRectangleEXT, COMMANDS, 0, 1, &(VkRect2D){{0, 0}, {1, 1}});
    uint64_t declared = make_dynamic(t, VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT);
    trial_run(t);
    trial_expect(t, ADAPTATION, "VK_EXT_discard_rectangles", set);
    trial_expect(t, OBSTACLE, "VK_EXT_discard_rectangles", declared);
    assert_null(trial_adapted(t, set));
    trial_end(t);
}

#ifdef VK_KHR_maintenance5
static void wide_flags_are_folded_into_the_narrow_ones(void **state)
{
    (void)state;
    trial *t = trial_begin("VK_KHR_maintenance5 maintenance5", "");
    VkBufferUsageFlags2CreateInfoKHR wide = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR,
                                             .usage = VK_BUFFER_USAGE_2_INDEX_BUFFER_BIT_KHR};
    uint64_t call = CALL(t, vkCreateBuffer, DEVICE,
                         INFO(VkBufferCreateInfo, BUFFER_CREATE_INFO, &wide, .size = 4),
                         .pBuffer = MADE(VkBuffer, 9));
    trial_run(t);
    trial_expect_counts(t, 0, 1);
    const VkBufferCreateInfo *info =
        ((vkt_args_vkCreateBuffer *)trial_adapted(t, call))->pCreateInfo;
    assert_null(info->pNext);
    assert_int_equal(info->usage, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    trial_end(t);
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_that_offers_everything_changes_nothing),
        cmocka_unit_test(what_is_enabled_and_unused_is_left_out),
        cmocka_unit_test(each_obstacle_is_listed_once_with_its_first_call),
        cmocka_unit_test(a_call_that_failed_needs_nothing),
        cmocka_unit_test(what_a_trace_cannot_show_is_a_caution),
        cmocka_unit_test(an_extension_is_replaced_by_the_core),
        cmocka_unit_test(a_promoted_value_needs_no_extension),
        cmocka_unit_test(the_core_is_replaced_by_extensions),
        cmocka_unit_test(a_struct_is_dropped_only_where_it_changes_nothing),
        cmocka_unit_test(flags_that_only_permit_are_dropped_and_stages_widen),
        cmocka_unit_test(each_dynamic_state_needs_its_own_feature),
        cmocka_unit_test(setting_a_state_that_no_pipeline_declares_is_skipped),
#ifdef VK_KHR_maintenance5
        cmocka_unit_test(wide_flags_are_folded_into_the_narrow_ones),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
