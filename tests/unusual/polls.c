#include "tests/unusual/unusual.h"

#include <stdio.h>

static VkQueryPool timestamp_pool(kit *k)
{
    VkQueryPool pool;
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                  .queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1};
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    return pool;
}

/* The work that undoes what the host polls for is submitted before the poll, and gets there only
 * after it. A trimmed trace that starts at the poll has done that work already. */
static void poll_before_undoing(kit *k, VkCommandBuffer doing, VkCommandBuffer undoing,
                                bool (*poll)(kit *k, uint64_t handle), uint64_t handle)
{
    kit_run(k, k->graphics, doing);
    KIT_CHECK(vkEndCommandBuffer(undoing));
    VkFence fence = kit_fence(k);
    kit_submit(k->graphics, &(kit_submit_params){undoing, .fence = fence});
    puts(poll(k, handle) ? "seen" : "missed");
    kit_wait(k, fence);
    kit_buffer *done = kit_buffer_create(k, &(kit_buffer_params){"done", 4});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, done->handle, 0, 4, 1);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, done);
}

/* Long enough for the host to look first. */
static VkCommandBuffer begin_slowly(kit *k)
{
    kit_buffer *large = kit_buffer_create(k, &(kit_buffer_params){NULL, 16 << 20});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < 32; i++) {
        vkCmdFillBuffer(cmd, large->handle, 0, VK_WHOLE_SIZE, i);
        kit_barrier(cmd);
    }
    return cmd;
}

static bool is_set(kit *k, uint64_t event)
{
    return vkGetEventStatus(k->device, (VkEvent)event) == VK_EVENT_SET;
}

void transient_event(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkEvent event = kit_event(k);
    VkCommandBuffer doing = kit_begin(k, k->graphics), undoing = begin_slowly(k);
    vkCmdSetEvent(doing, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdResetEvent(undoing, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    poll_before_undoing(k, doing, undoing, is_set, (uint64_t)event);
    kit_close(k);
}

static bool is_available(kit *k, uint64_t pool)
{
    uint64_t time;
    return vkGetQueryPoolResults(k->device, (VkQueryPool)pool, 0, 1, sizeof time, &time,
                                 sizeof time, VK_QUERY_RESULT_64_BIT) == VK_SUCCESS;
}

void transient_query(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkQueryPool pool = timestamp_pool(k);
    VkCommandBuffer doing = kit_begin(k, k->graphics), undoing = begin_slowly(k);
    vkCmdResetQueryPool(doing, pool, 0, 1);
    vkCmdWriteTimestamp(doing, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 0);
    vkCmdResetQueryPool(undoing, pool, 0, 1);
    poll_before_undoing(k, doing, undoing, is_available, (uint64_t)pool);
    kit_close(k);
}

/* A timestamp goes through a buffer into an image, which the next frame reads back. */
void copied_timestamps(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkQueryPool pool = timestamp_pool(k);
    kit_buffer *times = kit_buffer_create(k, &(kit_buffer_params){"times", 8});
    kit_image *graph = kit_image_create(k, &(kit_image_params){"graph", 2, 1});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_TRANSFER_BIT, pool, 0);
    vkCmdCopyQueryPoolResults(cmd, pool, 0, 1, times->handle, 0, 8,
                              VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
    kit_barrier(cmd);
    kit_transition(cmd, graph, VK_IMAGE_LAYOUT_UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(cmd, times->handle, graph->handle, GENERAL, 1,
                           &(VkBufferImageCopy){0, 0, 0, {COLOR, 0, 0, 1}, {0}, graph->extent});
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, graph, GENERAL);
    kit_close(k);
}
