/* Ways to order work, and to learn that it is done. */
#include "tests/programs/cases.h"

#include <sched.h>

static void synchronization2(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features13.synchronization2 = VK_TRUE}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 1024, 1);
    kit_buffer *copy = kit_buffer_create(k, &(kit_buffer_params){"copy", 1024});
    kit_image *image = kit_image_create(k, &(kit_image_params){"image"});
    VkEvent copied = kit_event(k);
    VkSemaphoreSubmitInfo between = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL,
                                     kit_semaphore(k),
                                     .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};

    VkCommandBuffer first = kit_begin(k, k->graphics), second = kit_begin(k, k->graphics);
    VkBufferCopy2 bytes = {VK_STRUCTURE_TYPE_BUFFER_COPY_2, .size = copy->size};
    vkCmdCopyBuffer2(first, &(VkCopyBufferInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, NULL,
                                                 source->handle, copy->handle, 1, &bytes});
    VkMemoryBarrier2 written = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, NULL,
                                VK_PIPELINE_STAGE_2_COPY_BIT,       VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                VK_PIPELINE_STAGE_2_COPY_BIT,       VK_ACCESS_2_TRANSFER_READ_BIT};
    VkImageMemoryBarrier2 prepared = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                      .dstStageMask = VK_PIPELINE_STAGE_2_COPY_BIT,
                                      .dstAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT,
                                      .newLayout = GENERAL,
                                      .image = image->handle,
                                      .subresourceRange = image->all};
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1,
                                   .pMemoryBarriers = &written, .imageMemoryBarrierCount = 1,
                                   .pImageMemoryBarriers = &prepared};
    vkCmdSetEvent2(first, copied, &dependency);
    vkCmdWaitEvents2(first, 1, &copied, &dependency);
    VkBufferImageCopy2 texels = {VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2,
                                 .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = image->extent};
    vkCmdCopyBufferToImage2(
        first, &(VkCopyBufferToImageInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, NULL,
                                           copy->handle, image->handle, GENERAL, 1, &texels});
    digest_record(&d, second, copy);
    KIT_CHECK(vkEndCommandBuffer(first));
    KIT_CHECK(vkEndCommandBuffer(second));

    const VkCommandBufferSubmitInfo commands[] = {
        {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, first},
        {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, second}};
    const VkSubmitInfo2 batches[] = {
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, NULL, 0, 0, NULL, 1, &commands[0], 1, &between},
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, NULL, 0, 1, &between, 1, &commands[1]}};
    KIT_CHECK(vkQueueSubmit2(k->graphics.handle, 2, batches, VK_NULL_HANDLE));
    kit_report_image(k, image, GENERAL);
    digest_finish(&d);
}

/* Three frames in flight over a ring of buffers, which the host reuses as the timeline advances. */
static void timeline_ring(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE}));
    kit *k = d.k;
    const uint64_t start = 1ull << 33;
    VkSemaphore timeline = kit_timeline(k, start), never = kit_timeline(k, 0);
    kit_buffer *ring[3];
    for (uint32_t i = 0; i < VKT_COUNT(ring); i++)
        ring[i] = patterned_buffer(k, 1 << 16, 0);
    for (uint32_t frame = 1; frame <= 12; frame++) {
        VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                    .flags = VK_SEMAPHORE_WAIT_ANY_BIT, .semaphoreCount = 2,
                                    .pSemaphores = (VkSemaphore[]){never, timeline},
                                    .pValues = (uint64_t[]){1, start + frame - VKT_COUNT(ring)}};
        KIT_CHECK(vkWaitSemaphores(k->device, &wait, UINT64_MAX));
        kit_buffer *source = ring[frame % VKT_COUNT(ring)];
        kit_pattern(source->mapped, source->size, frame);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        digest_record(&d, cmd, source);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        kit_submit(k->graphics,
                   &(kit_submit_params){cmd, timeline, timeline, start + frame - 1, start + frame});
    }
    digest_finish(&d);
}

typedef struct signals {
    VkFence fence;
    VkEvent event;
    VkSemaphore timeline;
    VkQueryPool query;
} signals;

static bool poll_one(kit *k, const signals *s, uint32_t way)
{
    uint64_t value = 0;
    switch (way) {
    case 0:
        return vkGetFenceStatus(k->device, s->fence) == VK_SUCCESS;
    case 1:
        return vkWaitForFences(k->device, 1, &s->fence, VK_TRUE, 0) == VK_SUCCESS;
    case 2:
        return vkGetEventStatus(k->device, s->event) == VK_EVENT_SET;
    case 3:
        return vkGetSemaphoreCounterValue(k->device, s->timeline, &value) == VK_SUCCESS && value;
    default:
        return vkGetQueryPoolResults(k->device, s->query, 0, 1, sizeof value, &value, sizeof value,
                                     VK_QUERY_RESULT_64_BIT) == VK_SUCCESS;
    }
}

/* The host overwrites the source as soon as a poll says that the slow work has read it. */
static void polling(void)
{
    digest d = digest_create(kit_open(
        &(kit_params){.features12 = {.timelineSemaphore = VK_TRUE, .hostQueryReset = VK_TRUE}}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 1024, 0), *slow = patterned_buffer(k, 1 << 20, 0);
    for (uint32_t way = 0; way < 5; way++) {
        signals s = {kit_fence(k), kit_event(k), kit_timeline(k, 0)};
        VkQueryPoolCreateInfo pool = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                      .queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1};
        KIT_CHECK(vkCreateQueryPool(k->device, &pool, NULL, &s.query));
        KIT_OWN(k, QUERY_POOL, s.query);
        vkResetQueryPool(k->device, s.query, 0, 1);

        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        for (int i = 0; i < 4; i++)
            digest_record(&d, cmd, slow);
        digest_record(&d, cmd, source);
        vkCmdSetEvent(cmd, s.event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
        vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, s.query, 0);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        kit_submit(k->graphics, &(kit_submit_params){cmd, .signal = s.timeline, .signal_value = 1,
                                                     .fence = s.fence});
        while (!poll_one(k, &s, way))
            sched_yield();
        kit_pattern(source->mapped, source->size, way + 1);
    }
    digest_finish(&d);
}

const test_case sync_cases[] = {
    {"synchronization2", synchronization2},
    {"timeline-ring", timeline_ring},
    {"polling", polling},
    {NULL},
};
