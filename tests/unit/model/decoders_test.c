/* What the shared decoders make of each spelling. */
#include "model/calls/binds.h"
#include "model/calls/buffer_usage.h"
#include "model/calls/host_wait.h"
#include "model/calls/memory_binds.h"
#include "tests/unit/unit.h"

enum {
    GRAPHICS = 1 << VKT_BIND_POINT_GRAPHICS,
    COMPUTE = 1 << VKT_BIND_POINT_COMPUTE,
    RAY_TRACING = 1 << VKT_BIND_POINT_RAY_TRACING,
};

#define H(type, id) VKT_HANDLE(Vk##type, id)
#define BIND_OF(name, ...) bind_of(VKT_CMD_##name, &(vkt_args_##name){NULL, __VA_ARGS__})
#define WAIT_OF(name, ...) wait_of(VKT_CMD_##name, &(vkt_args_##name){NULL, __VA_ARGS__})

static vkt_bind bind_of(vkt_command command, const void *args)
{
    vkt_bind bind;
    assert_true(vkt_bind_of(command, args, &bind));
    return bind;
}

static vkt_host_wait wait_of(vkt_command command, const void *args)
{
    vkt_host_wait wait;
    assert_true(vkt_host_wait_of(command, args, &wait));
    return wait;
}

static void there_are_three_bind_points(void **state)
{
    (void)state;
    vkt_bind bind =
        BIND_OF(vkCmdBindPipeline, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, H(Pipeline, 7));
    assert_int_equal(bind.points, RAY_TRACING);
    assert_int_equal(bind.pipeline, 7);
    assert_int_equal(BIND_OF(vkCmdBindPipeline, VK_PIPELINE_BIND_POINT_COMPUTE).points, COMPUTE);
    assert_int_equal(BIND_OF(vkCmdBindPipeline, (VkPipelineBindPoint)2).points, 0);
    for (vkt_bind_point point = 0; point < VKT_BIND_POINT_COUNT; point++)
        assert_int_equal(vkt_bind_points_of(vkt_bind_point_in_vulkan(point)), 1 << point);

    assert_int_equal(vkt_bind_points_of_stages(VK_SHADER_STAGE_MESH_BIT_EXT), GRAPHICS);
    assert_int_equal(vkt_bind_points_of_stages(VK_SHADER_STAGE_MISS_BIT_KHR), RAY_TRACING);
    assert_int_equal(vkt_bind_points_of_stages(VK_SHADER_STAGE_ALL),
                     GRAPHICS | COMPUTE | RAY_TRACING);
}

static const uint32_t WORDS[] = {256, 512, 768};

static void expect_sets(vkt_bind bind, const VkDescriptorSet *sets)
{
    assert_true(bind.kind == VKT_BIND_SETS && bind.points == COMPUTE && bind.layout == 5);
    assert_true(bind.sets.first == 1 && bind.sets.count == 2 && bind.sets.handles == sets);
    assert_true(bind.sets.offset_count == 3 && bind.sets.offsets == WORDS);
}

static void expect_push(vkt_bind bind, const VkWriteDescriptorSet *write)
{
    assert_true(bind.kind == VKT_BIND_PUSH_DESCRIPTORS && bind.points == COMPUTE &&
                bind.layout == 5);
    assert_true(bind.descriptors.set == 4 && bind.descriptors.write_count == 1 &&
                bind.descriptors.writes == write);
}

static void expect_constants(vkt_bind bind)
{
    assert_true(bind.kind == VKT_BIND_PUSH_CONSTANTS && bind.points == COMPUTE && bind.layout == 5);
    assert_true(bind.constants.offset == 4 && bind.constants.size == 12 &&
                bind.constants.values == WORDS);
}

static void all_spellings_of_a_bind_give_the_same(void **state)
{
    (void)state;
    VkPipelineBindPoint point = VK_PIPELINE_BIND_POINT_COMPUTE;
    VkShaderStageFlags stage = VK_SHADER_STAGE_COMPUTE_BIT;
    VkPipelineLayout layout = H(PipelineLayout, 5);
    VkDescriptorUpdateTemplate template = H(DescriptorUpdateTemplate, 6);
    VkDescriptorSet sets[2] = {0};
    VkWriteDescriptorSet write = {0};
    expect_sets(BIND_OF(vkCmdBindDescriptorSets, point, layout, 1, 2, sets, 3, WORDS), sets);
    expect_push(BIND_OF(vkCmdPushDescriptorSetKHR, point, layout, 4, 1, &write), &write);
    expect_push(
        BIND_OF(vkCmdPushDescriptorSetWithTemplateKHR, template, point, layout, 4, 1, &write),
        &write);
    expect_constants(BIND_OF(vkCmdPushConstants, layout, stage, 4, 12, WORDS));
#ifdef VK_KHR_maintenance6
    VkBindDescriptorSetsInfoKHR bound = {0, NULL, stage, layout, 1, 2, sets, 3, WORDS};
    VkPushDescriptorSetInfoKHR pushed = {0, NULL, stage, layout, 4, 1, &write};
    VkPushConstantsInfoKHR constants = {0, NULL, layout, stage, 4, 12, WORDS};
    expect_sets(BIND_OF(vkCmdBindDescriptorSets2KHR, &bound), sets);
    expect_push(BIND_OF(vkCmdPushDescriptorSet2KHR, &pushed), &write);
    expect_push(
        BIND_OF(vkCmdPushDescriptorSetWithTemplate2KHR, template, point, layout, 4, 1, &write),
        &write);
    expect_constants(BIND_OF(vkCmdPushConstants2KHR, &constants));
    bound.pDynamicOffsets = NULL;
    assert_int_equal(BIND_OF(vkCmdBindDescriptorSets2KHR, &bound).sets.offset_count, 0);
#endif
#ifdef VK_EXT_shader_object
    VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_COMPUTE_BIT};
    VkShaderEXT shaders[] = {H(ShaderEXT, 8), H(ShaderEXT, 9)};
    vkt_bind bind = BIND_OF(vkCmdBindShadersEXT, 2, stages, shaders);
    assert_int_equal(bind.points, GRAPHICS | COMPUTE);
    assert_int_equal(vkt_shaders_bind_handle(&bind.shaders, 1), 9);
    bind = BIND_OF(vkCmdBindShadersEXT, 2, stages, NULL);
    assert_int_equal(vkt_shaders_bind_handle(&bind.shaders, 1), 0);
#endif
}

static void a_wait_tells_only_what_the_host_saw(void **state)
{
    (void)state;
    VkFence fences[] = {H(Fence, 3), H(Fence, 4)};
    vkt_host_wait wait = WAIT_OF(vkWaitForFences, 2, fences, VK_TRUE);
    assert_true(wait.type == VK_OBJECT_TYPE_FENCE && wait.count == 2 && wait.are_all_complete);
    assert_int_equal(vkt_host_wait_object(&wait, 1).handle, 4);
    assert_false(WAIT_OF(vkWaitForFences, 2, fences, VK_FALSE).are_all_complete);
    assert_true(WAIT_OF(vkWaitForFences, 1, fences, VK_FALSE).are_all_complete);
    assert_int_equal(WAIT_OF(vkWaitForFences, 2, fences, VK_TRUE, .result = VK_TIMEOUT).count, 0);
    assert_int_equal(WAIT_OF(vkGetFenceStatus, fences[0], VK_NOT_READY).count, 0);

    VkSemaphore semaphores[] = {H(Semaphore, 5), H(Semaphore, 6)};
    uint64_t values[] = {50, 60};
    VkSemaphoreWaitInfo info = {0, NULL, VK_SEMAPHORE_WAIT_ANY_BIT, 2, semaphores, values};
    wait = WAIT_OF(vkWaitSemaphores, &info);
    vkt_awaited last = vkt_host_wait_object(&wait, 1);
    assert_true(!wait.are_all_complete && last.handle == 6 && last.value == 60);
    wait = WAIT_OF(vkGetSemaphoreCounterValue, semaphores[0], values);
    last = vkt_host_wait_object(&wait, 0);
    assert_true(wait.count == 1 && wait.are_all_complete && last.handle == 5 && last.value == 50);

    assert_int_equal(WAIT_OF(vkGetEventStatus, .result = VK_EVENT_SET).count, 1);
    assert_int_equal(WAIT_OF(vkGetEventStatus, .result = VK_EVENT_RESET).count, 0);
    assert_int_equal(WAIT_OF(vkDeviceWaitIdle, VK_ERROR_DEVICE_LOST).count, 0);
    assert_int_equal(WAIT_OF(vkWaitForPresentKHR, .result = VK_SUBOPTIMAL_KHR).count, 1);
    assert_true(WAIT_OF(vkGetQueryPoolResults, .flags = 0).are_all_complete);
    assert_false(
        WAIT_OF(vkGetQueryPoolResults, .flags = VK_QUERY_RESULT_PARTIAL_BIT).are_all_complete);
}

static void memory_binds_come_one_by_one(void **state)
{
    (void)state;
    VkBindImagePlaneMemoryInfo plane = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, NULL,
                                        VK_IMAGE_ASPECT_PLANE_1_BIT};
    VkBindImageMemoryInfo infos[] = {{0}, {0, &plane, H(Image, 2), H(DeviceMemory, 3), 64}};
    vkt_args_vkBindImageMemory2 images = {NULL, 2, infos};
    vkt_memory_bind bind;
    assert_true(vkt_memory_bind_of(VKT_CMD_vkBindImageMemory2, &images, 1, &bind));
    assert_true(bind.type == VK_OBJECT_TYPE_IMAGE && bind.resource == 2 && bind.memory == 3);
    assert_true(bind.offset == 64 && bind.plane == VK_IMAGE_ASPECT_PLANE_1_BIT && bind.version2);
    assert_false(vkt_memory_bind_of(VKT_CMD_vkBindImageMemory2, &images, 2, &bind));

    vkt_args_vkBindBufferMemory buffer = {NULL, H(Buffer, 4), H(DeviceMemory, 3), 128};
    assert_true(vkt_memory_bind_of(VKT_CMD_vkBindBufferMemory, &buffer, 0, &bind));
    assert_true(bind.type == VK_OBJECT_TYPE_BUFFER && bind.resource == 4 && bind.offset == 128);
    assert_false(bind.plane || bind.version2);
    assert_false(vkt_memory_bind_of(VKT_CMD_vkBindBufferMemory, &buffer, 1, &bind));
}

static void a_chained_usage_replaces_the_plain_one(void **state)
{
    (void)state;
    VkBufferCreateInfo buffer = {.usage = 1};
    VkBufferViewCreateInfo view = {0};
    vkt_buffer_usage_add(&buffer, 2);
    assert_int_equal(vkt_buffer_view_usage_of(&view, &buffer), 3);
#ifdef VK_KHR_maintenance5
    VkBufferUsageFlags2CreateInfoKHR wide = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR,
                                             NULL, UINT64_C(1) << 32};
    VkBufferUsageFlags2CreateInfoKHR of_view = {wide.sType, NULL, 8};
    buffer.pNext = &wide;
    vkt_buffer_usage_add(&buffer, 4);
    assert_int_equal(vkt_buffer_usage_of(&buffer), UINT64_C(1) << 32 | 4);
    view.pNext = &of_view;
    assert_int_equal(vkt_buffer_view_usage_of(&view, &buffer), 8);
#endif
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(there_are_three_bind_points),
        cmocka_unit_test(all_spellings_of_a_bind_give_the_same),
        cmocka_unit_test(a_wait_tells_only_what_the_host_saw),
        cmocka_unit_test(memory_binds_come_one_by_one),
        cmocka_unit_test(a_chained_usage_replaces_the_plain_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
