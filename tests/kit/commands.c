#include "tests/kit/kit.h"

#define ALL_STAGES VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
#define ALL_ACCESS (VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT)

VkCommandBuffer kit_command_buffer(kit *k, kit_queue queue, VkCommandBufferLevel level)
{
    VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL,
                                    VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, queue.family};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .level = level, .commandBufferCount = 1};
    KIT_CHECK(vkCreateCommandPool(k->device, &pool, NULL, &info.commandPool));
    KIT_OWN(k, COMMAND_POOL, info.commandPool);
    VkCommandBuffer cmd;
    KIT_CHECK(vkAllocateCommandBuffers(k->device, &info, &cmd));
    return cmd;
}

VkCommandBuffer kit_begin(kit *k, kit_queue queue)
{
    VkCommandBuffer cmd = kit_command_buffer(k, queue, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    KIT_CHECK(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

void kit_submit(kit_queue queue, const kit_submit_params *params)
{
    const VkPipelineStageFlags stages = ALL_STAGES;
    uint32_t waits = params->wait != VK_NULL_HANDLE, signals = params->signal != VK_NULL_HANDLE;
    VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, .waitSemaphoreValueCount = waits,
        .pWaitSemaphoreValues = &params->wait_value, .signalSemaphoreValueCount = signals,
        .pSignalSemaphoreValues = &params->signal_value};
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         .pNext = params->wait_value || params->signal_value ? &values : NULL,
                         .waitSemaphoreCount = waits,
                         .pWaitSemaphores = &params->wait,
                         .pWaitDstStageMask = &stages,
                         .commandBufferCount = params->cmd != VK_NULL_HANDLE,
                         .pCommandBuffers = &params->cmd,
                         .signalSemaphoreCount = signals,
                         .pSignalSemaphores = &params->signal};
    KIT_CHECK(vkQueueSubmit(queue.handle, 1, &info, params->fence));
}

void kit_run(kit *k, kit_queue queue, VkCommandBuffer cmd)
{
    KIT_CHECK(vkEndCommandBuffer(cmd));
    VkFence fence = kit_fence(k);
    kit_submit(queue, &(kit_submit_params){cmd, .fence = fence});
    kit_wait(k, fence);
    KIT_DESTROY(k, FENCE, fence);
}

VkFence kit_fence(kit *k)
{
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    KIT_CHECK(vkCreateFence(k->device, &info, NULL, &fence));
    KIT_OWN(k, FENCE, fence);
    return fence;
}

void kit_wait(kit *k, VkFence fence)
{
    KIT_CHECK(vkWaitForFences(k->device, 1, &fence, VK_TRUE, UINT64_MAX));
}

static VkSemaphore create_semaphore(kit *k, const void *next)
{
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, next};
    VkSemaphore semaphore;
    KIT_CHECK(vkCreateSemaphore(k->device, &info, NULL, &semaphore));
    KIT_OWN(k, SEMAPHORE, semaphore);
    return semaphore;
}

VkSemaphore kit_semaphore(kit *k)
{
    return create_semaphore(k, NULL);
}

VkSemaphore kit_timeline(kit *k, uint64_t value)
{
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL,
                                      VK_SEMAPHORE_TYPE_TIMELINE, value};
    return create_semaphore(k, &type);
}

VkEvent kit_event(kit *k)
{
    VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event;
    KIT_CHECK(vkCreateEvent(k->device, &info, NULL, &event));
    KIT_OWN(k, EVENT, event);
    return event;
}

void kit_barrier(VkCommandBuffer cmd)
{
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               ALL_ACCESS | VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(cmd, ALL_STAGES, ALL_STAGES | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier,
                         0, NULL, 0, NULL);
}

void kit_image_barrier(VkCommandBuffer cmd, VkImageMemoryBarrier barrier)
{
    barrier.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER;
    barrier.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT;
    barrier.dstAccessMask = ALL_ACCESS;
    if (barrier.srcQueueFamilyIndex == barrier.dstQueueFamilyIndex)
        barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    vkCmdPipelineBarrier(cmd, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &barrier);
}

void kit_buffer_barrier(VkCommandBuffer cmd, VkBufferMemoryBarrier barrier)
{
    barrier.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER;
    barrier.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT;
    barrier.dstAccessMask = ALL_ACCESS;
    if (barrier.srcQueueFamilyIndex == barrier.dstQueueFamilyIndex)
        barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    vkCmdPipelineBarrier(cmd, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 1, &barrier, 0, NULL);
}

void kit_transition(VkCommandBuffer cmd, const kit_image *image, VkImageLayout from,
                    VkImageLayout to)
{
    kit_image_barrier(cmd, (VkImageMemoryBarrier){.oldLayout = from,
                                                  .newLayout = to,
                                                  .image = image->handle,
                                                  .subresourceRange = image->all});
}

void kit_label_begin(kit *k, VkCommandBuffer cmd, const char *name)
{
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name};
    KIT_FN(k, vkCmdBeginDebugUtilsLabelEXT)(cmd, &label);
}

void kit_label_end(kit *k, VkCommandBuffer cmd)
{
    KIT_FN(k, vkCmdEndDebugUtilsLabelEXT)(cmd);
}

void kit_viewport(VkCommandBuffer cmd, const kit_image *image)
{
    VkExtent2D size = {image->extent.width, image->extent.height};
    vkCmdSetViewport(cmd, 0, 1, &(VkViewport){0, 0, size.width, size.height, 0, 1});
    vkCmdSetScissor(cmd, 0, 1, &(VkRect2D){.extent = size});
}

static VkRenderingAttachmentInfo attachment(kit *k, const kit_image *image, VkImageLayout layout,
                                            VkClearValue clear)
{
    return (VkRenderingAttachmentInfo){VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = image ? kit_view(k, image, NULL) : NULL,
                                       .imageLayout = layout,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
                                       .clearValue = clear};
}

void kit_begin_rendering(kit *k, VkCommandBuffer cmd, const kit_image *color,
                         const kit_image *depth)
{
    VkRenderingAttachmentInfo color_attachment =
        attachment(k, color, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                   (VkClearValue){.color.float32 = {0, 0, 1, 1}});
    VkRenderingAttachmentInfo depth_attachment =
        attachment(k, depth, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
                   (VkClearValue){.depthStencil = {1, 0}});
    bool stencil = depth && depth->all.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT;
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO,
                            .renderArea.extent = {color->extent.width, color->extent.height},
                            .layerCount = 1,
                            .colorAttachmentCount = 1,
                            .pColorAttachments = &color_attachment,
                            .pDepthAttachment = depth ? &depth_attachment : NULL,
                            .pStencilAttachment = stencil ? &depth_attachment : NULL};
    vkCmdBeginRendering(cmd, &info);
    kit_viewport(cmd, color);
}
