#include "trim/helper_commands.h"

#define ADD(commands, name, ...)                                                                   \
    VKT_JOURNAL_ADD((commands)->journal, (commands)->owner, VKT_PHASE_QUEUES, name, __VA_ARGS__)

vkt_helper_commands vkt_helper_commands_begin(vkt_journal *journal, uint64_t owner,
                                              const vkt_queue *queue)
{
    uint64_t pool = vkt_journal_new_id(journal), buffer = vkt_journal_new_id(journal);
    vkt_helper_commands commands = {
        .journal = journal,
        .owner = owner,
        .device = VKT_HANDLE(VkDevice, queue->object.device),
        .queue = VKT_HANDLE(VkQueue, queue->object.id),
        .pool = VKT_HANDLE(VkCommandPool, pool),
        .handle = VKT_HANDLE(VkCommandBuffer, buffer),
    };
    VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = queue->family};
    ADD(&commands, vkCreateCommandPool, commands.device, &pool_info,
        .pCommandPool = &commands.pool);
    VkCommandBufferAllocateInfo buffer_info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                               .commandPool = commands.pool,
                                               .commandBufferCount = 1};
    ADD(&commands, vkAllocateCommandBuffers, commands.device, &buffer_info, &commands.handle);
    ADD(&commands, vkBeginCommandBuffer, commands.handle,
        &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
    return commands;
}

void vkt_helper_commands_run(const vkt_helper_commands *commands)
{
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands->handle};
    ADD(commands, vkEndCommandBuffer, commands->handle);
    ADD(commands, vkQueueSubmit, commands->queue, 1, &submit);
    ADD(commands, vkQueueWaitIdle, commands->queue);
    ADD(commands, vkDestroyCommandPool, commands->device, commands->pool);
}
