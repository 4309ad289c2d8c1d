/* Command buffers of replay's own. */
#include "replay/calls/calls.h"
#include "replay/supervisor.h"

void vkt_record_full_barrier(const vkt_live_commands *commands)
{
    VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask =
            VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT,
    };
    commands->device->vk.vkCmdPipelineBarrier(commands->handle, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                              VK_PIPELINE_STAGE_ALL_COMMANDS_BIT |
                                                  VK_PIPELINE_STAGE_HOST_BIT,
                                              0, 1, &barrier, 0, NULL, 0, NULL);
}

static bool run_in(vkt_replay *replay, vkt_live_queue queue, VkCommandPool pool,
                   void (*record)(void *context, const vkt_live_commands *commands), void *context)
{
    const vkt_device *device = vkt_device_of(queue.device);
    vkt_live_commands commands = {.device = queue.device, .family = queue.family};
    VkCommandBufferAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = pool,
        .commandBufferCount = 1,
    };
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    if (!VKT_TRY(replay, device, vkAllocateCommandBuffers, device->live.handle, &allocation,
                 &commands.handle) ||
        !VKT_TRY(replay, device, vkBeginCommandBuffer, commands.handle, &begin))
        return false;
    vkt_record_full_barrier(&commands);
    record(context, &commands);
    vkt_record_full_barrier(&commands);
    VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                           .commandBufferCount = 1,
                           .pCommandBuffers = &commands.handle};
    return VKT_TRY(replay, device, vkEndCommandBuffer, commands.handle) &&
           VKT_TRY(replay, device, vkQueueSubmit, queue.handle, 1, &submit, VK_NULL_HANDLE) &&
           VKT_TRY(replay, device, vkQueueWaitIdle, queue.handle);
}

bool vkt_replay_run_commands(vkt_replay *replay, vkt_live_queue queue,
                             void (*record)(void *context, const vkt_live_commands *commands),
                             void *context)
{
    const vkt_device *device = vkt_device_of(queue.device);
    VkCommandPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
                                    .queueFamilyIndex = queue.family};
    VkCommandPool pool;
    if (!VKT_TRY(replay, device, vkCreateCommandPool, device->live.handle, &info, NULL, &pool))
        return false;
    bool ok = run_in(replay, queue, pool, record, context);
    device->live.vk.vkDestroyCommandPool(device->live.handle, pool, NULL);
    vkt_whereabouts_get()->steps++;
    return ok;
}
