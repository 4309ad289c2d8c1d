/* The state of everything that is not a resource. */
#include "tests/trim/carried.h"

#define ALL_COMMANDS VK_PIPELINE_STAGE_ALL_COMMANDS_BIT

static VkCommandBuffer ended_digest(const digest *d, uint32_t seed)
{
    VkCommandBuffer cmd = kit_begin(d->k, d->k->graphics);
    digest_record(d, cmd, patterned_buffer(d->k, 256, seed));
    KIT_CHECK(vkEndCommandBuffer(cmd));
    return cmd;
}

static void semaphores(void)
{
    kit *k = kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE});
    digest d = digest_create(k);
    VkSemaphore binary = kit_semaphore(k), timeline = kit_timeline(k, 1);
    VkFence fence = kit_fence(k);
    kit_submit(k->graphics,
               &(kit_submit_params){ended_digest(&d, 1), .signal = binary, .fence = fence});
    kit_submit(k->graphics, &(kit_submit_params){ended_digest(&d, 2), binary, timeline, 0, 5});
    kit_wait(k, fence);
    KIT_CHECK(vkResetFences(k->device, 1, &fence));
    /* Two frames pass before the host lets this one run. */
    kit_submit(k->graphics, &(kit_submit_params){ended_digest(&d, 3), timeline, .wait_value = 6});
    kit_submit(k->graphics, &(kit_submit_params){ended_digest(&d, 4), .fence = fence});
    uint64_t reached = 5;
    KIT_CHECK(vkWaitSemaphores(k->device,
                               &(VkSemaphoreWaitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL,
                                                      0, 1, &timeline, &reached},
                               UINT64_MAX));
    KIT_CHECK(vkSignalSemaphore(
        k->device,
        &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, 6}));
    kit_wait(k, fence);
    kit_submit(k->graphics, &(kit_submit_params){ended_digest(&d, 5), timeline, .wait_value = 6});
    digest_finish(&d);
}

static void events(void)
{
    kit *k = kit_open(&(kit_params){.features13.synchronization2 = VK_TRUE});
    digest d = digest_create(k);
    VkEvent by_host = kit_event(k), first = kit_event(k), second = kit_event(k);
    VkMemoryBarrier2 barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, .srcStageMask = ALL_COMMANDS,
                                .dstStageMask = ALL_COMMANDS};
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1,
                                   &barrier};
    KIT_CHECK(vkSetEvent(k->device, by_host));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdSetEvent(cmd, first, VK_PIPELINE_STAGE_TRANSFER_BIT);
    kit_run(k, k->graphics, cmd);
    cmd = kit_begin(k, k->graphics);
    vkCmdSetEvent2(cmd, second, &dependency);
    digest_record(&d, cmd, patterned_buffer(k, 256, 1));
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    vkCmdWaitEvents(cmd, 1, &by_host, VK_PIPELINE_STAGE_HOST_BIT, ALL_COMMANDS, 0, NULL, 0, NULL, 0,
                    NULL);
    vkCmdWaitEvents(cmd, 1, &first, VK_PIPELINE_STAGE_TRANSFER_BIT, ALL_COMMANDS, 0, NULL, 0, NULL,
                    0, NULL);
    vkCmdWaitEvents2(cmd, 1, &second, &dependency);
    digest_record(&d, cmd, patterned_buffer(k, 256, 2));
    kit_run(k, k->graphics, cmd);
    KIT_ASSERT(vkGetEventStatus(k->device, second) == VK_EVENT_SET);
    digest_finish(&d);
}

static VkQueryPool create_queries(kit *k, VkQueryType type)
{
    VkQueryPool pool;
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, NULL, 0, type, 1};
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    return pool;
}

static void queries(void)
{
    kit *k = kit_open(&(kit_params){.features.occlusionQueryPrecise = VK_TRUE,
                                    .features13.dynamicRendering = VK_TRUE});
    VkQueryPool samples = create_queries(k, VK_QUERY_TYPE_OCCLUSION);
    VkQueryPool times = create_queries(k, VK_QUERY_TYPE_TIMESTAMP);
    kit_buffer *count = kit_buffer_create(k, &(kit_buffer_params){"count", 8});
    const VkQueryResultFlags flags = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdResetQueryPool(cmd, samples, 0, 1);
    vkCmdResetQueryPool(cmd, times, 0, 1);
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    kit_begin_rendering(k, cmd, color_target(k, cmd), NULL);
    vkCmdBeginQuery(cmd, samples, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    draw_rectangle(cmd, rectangle_pipeline(k, (kit_pipeline_params){0}), 1);
    vkCmdEndQuery(cmd, samples, 0);
    vkCmdEndRendering(cmd);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, times, 0);
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    vkCmdCopyQueryPoolResults(cmd, samples, 0, 1, count->handle, 0, 8, flags);
    kit_run(k, k->graphics, cmd);
    uint64_t value;
    KIT_CHECK(vkGetQueryPoolResults(k->device, times, 0, 1, 8, &value, 8, flags));
    KIT_CHECK(vkGetQueryPoolResults(k->device, samples, 0, 1, 8, &value, 8, flags));
    kit_expect_buffer(k, count, &value, sizeof value);
    kit_close(k);
}

/* Enough short-lived objects that trim has to collect its garbage. */
static void churn(kit *k)
{
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    for (int i = 0; i < 5000; i++) {
        VkPipelineLayout layout;
        KIT_CHECK(vkCreatePipelineLayout(k->device, &info, NULL, &layout));
        vkDestroyPipelineLayout(k->device, layout, NULL);
    }
}

static void recordings(void)
{
    kit *k = kit_open(&(kit_params){0});
    digest d = digest_create(k);
    VkCommandBuffer secondary =
        kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    VkCommandBufferInheritanceInfo nothing = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    KIT_CHECK(vkBeginCommandBuffer(
        secondary, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                               .pInheritanceInfo = &nothing}));
    digest_record(&d, secondary, patterned_buffer(k, 256, 1));
    KIT_CHECK(vkEndCommandBuffer(secondary));
    VkCommandBuffer repeated = kit_begin(k, k->graphics), unfinished = kit_begin(k, k->graphics);
    vkCmdExecuteCommands(repeated, 1, &secondary);
    KIT_CHECK(vkEndCommandBuffer(repeated));
    digest_record(&d, unfinished, patterned_buffer(k, 256, 2));
    churn(k);
    for (int i = 0; i < 2; i++) {
        kit_submit(k->graphics, &(kit_submit_params){repeated});
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    }
    dispatch(unfinished);
    kit_run(k, k->graphics, unfinished);
    digest_finish(&d);
}

static void clear(kit *k, const kit_image *image, float red)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdClearColorImage(cmd, image->handle, GENERAL, &(VkClearColorValue){{red, 0, 0, 1}}, 1,
                         &image->all);
    kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);
}

/* Each frame's image is acquired and drawn before the frame before it is presented. */
static void acquired_ahead(void)
{
    kit *k = kit_open(&(kit_params){.window = true});
    kit_window *window = kit_window_create(k, 32, 32);
    kit_image *ready = NULL;
    for (int frame = 0; frame <= 4; frame++) {
        /* The kit's swapchain has no image to spare, so the wait must not be endless. */
        VkFence fence = kit_fence(k);
        uint32_t index;
        KIT_CHECK(vkAcquireNextImageKHR(k->device, window->swapchain, UINT64_MAX / 2,
                                        VK_NULL_HANDLE, fence, &index));
        kit_wait(k, fence);
        kit_image *next = &window->images[index];
        clear(k, next, (float)frame / 5);
        if (ready)
            KIT_CHECK(kit_present(k, window, ready));
        ready = next;
    }
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    kit_window_destroy(k, window);
    kit_close(k);
}

const test_case object_cases[] = {
    {"semaphores", semaphores},
    {"events", events},
    {"queries", queries},
    {"recordings", recordings},
    {"acquired-ahead", acquired_ahead},
    {NULL},
};
