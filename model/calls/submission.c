#include "model/calls/submission.h"

bool vkt_submission_of(vkt_command command, const void *args, vkt_submission *submission)
{
    const vkt_args_vkQueueSubmit *submit = args;
    const vkt_args_vkQueueSubmit2 *submit2 = args;
    const vkt_args_vkQueueBindSparse *sparse = args;
    const vkt_args_vkQueuePresentKHR *present = args;
    switch (command) {
    case VKT_CMD_vkQueueSubmit:
        *submission = (vkt_submission){command, VKT_ID(submit->queue), VKT_ID(submit->fence),
                                       submit->submitCount, submit->pSubmits};
        return true;
    case VKT_CMD_vkQueueSubmit2:
        *submission = (vkt_submission){command, VKT_ID(submit2->queue), VKT_ID(submit2->fence),
                                       submit2->submitCount, submit2->pSubmits};
        return true;
    case VKT_CMD_vkQueueBindSparse:
        *submission = (vkt_submission){command, VKT_ID(sparse->queue), VKT_ID(sparse->fence),
                                       sparse->bindInfoCount, sparse->pBindInfo};
        return true;
    case VKT_CMD_vkQueuePresentKHR:
        *submission =
            (vkt_submission){command, VKT_ID(present->queue), 0, 1, present->pPresentInfo};
        return true;
    default:
        return false;
    }
}

vkt_batch vkt_submission_batch(const vkt_submission *submission, uint32_t index)
{
    vkt_command command = submission->command;
    if (command == VKT_CMD_vkQueueSubmit) {
        const VkSubmitInfo *info = (const VkSubmitInfo *)submission->batches + index;
        return (vkt_batch){command, info->waitSemaphoreCount, info->commandBufferCount,
                           info->signalSemaphoreCount, info};
    }
    if (command == VKT_CMD_vkQueueSubmit2) {
        const VkSubmitInfo2 *info = (const VkSubmitInfo2 *)submission->batches + index;
        return (vkt_batch){command, info->waitSemaphoreInfoCount, info->commandBufferInfoCount,
                           info->signalSemaphoreInfoCount, info};
    }
    if (command == VKT_CMD_vkQueueBindSparse) {
        const VkBindSparseInfo *info = (const VkBindSparseInfo *)submission->batches + index;
        return (vkt_batch){command, info->waitSemaphoreCount, 0, info->signalSemaphoreCount, info};
    }
    const VkPresentInfoKHR *info = submission->batches;
    return (vkt_batch){command, info->waitSemaphoreCount, 0, 0, info};
}

static vkt_semaphore_use from_version2(const VkSemaphoreSubmitInfo *info)
{
    return (vkt_semaphore_use){VKT_ID(info->semaphore), info->value, info->stageMask};
}

static const VkTimelineSemaphoreSubmitInfo *timeline_of(const vkt_batch *batch)
{
    return vkt_chain_find(batch->info, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
}

vkt_semaphore_use vkt_batch_wait(const vkt_batch *batch, uint32_t index)
{
    if (batch->command == VKT_CMD_vkQueueSubmit2)
        return from_version2(&((const VkSubmitInfo2 *)batch->info)->pWaitSemaphoreInfos[index]);
    vkt_semaphore_use use = {.stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    if (batch->command == VKT_CMD_vkQueueSubmit) {
        const VkSubmitInfo *info = batch->info;
        use.semaphore = VKT_ID(info->pWaitSemaphores[index]);
        if (info->pWaitDstStageMask)
            use.stages = info->pWaitDstStageMask[index];
    } else if (batch->command == VKT_CMD_vkQueueBindSparse) {
        use.semaphore = VKT_ID(((const VkBindSparseInfo *)batch->info)->pWaitSemaphores[index]);
    } else {
        use.semaphore = VKT_ID(((const VkPresentInfoKHR *)batch->info)->pWaitSemaphores[index]);
    }
    const VkTimelineSemaphoreSubmitInfo *timeline = timeline_of(batch);
    if (timeline && timeline->pWaitSemaphoreValues && index < timeline->waitSemaphoreValueCount)
        use.value = timeline->pWaitSemaphoreValues[index];
    return use;
}

vkt_semaphore_use vkt_batch_signal(const vkt_batch *batch, uint32_t index)
{
    if (batch->command == VKT_CMD_vkQueueSubmit2)
        return from_version2(&((const VkSubmitInfo2 *)batch->info)->pSignalSemaphoreInfos[index]);
    const VkSemaphore *semaphores =
        batch->command == VKT_CMD_vkQueueSubmit
            ? ((const VkSubmitInfo *)batch->info)->pSignalSemaphores
            : ((const VkBindSparseInfo *)batch->info)->pSignalSemaphores;
    vkt_semaphore_use use = {VKT_ID(semaphores[index]), 0, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkTimelineSemaphoreSubmitInfo *timeline = timeline_of(batch);
    if (timeline && timeline->pSignalSemaphoreValues && index < timeline->signalSemaphoreValueCount)
        use.value = timeline->pSignalSemaphoreValues[index];
    return use;
}

uint64_t vkt_batch_command_buffer(const vkt_batch *batch, uint32_t index)
{
    if (batch->command == VKT_CMD_vkQueueSubmit)
        return VKT_ID(((const VkSubmitInfo *)batch->info)->pCommandBuffers[index]);
    return VKT_ID(((const VkSubmitInfo2 *)batch->info)->pCommandBufferInfos[index].commandBuffer);
}

uint64_t vkt_present_fence(const VkPresentInfoKHR *info, uint32_t index)
{
    const VkSwapchainPresentFenceInfoEXT *fences =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    return fences && fences->pFences && index < fences->swapchainCount
               ? VKT_ID(fences->pFences[index])
               : 0;
}

static bool gave_image(VkResult result)
{
    return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR;
}

uint64_t vkt_present_id(const VkPresentInfoKHR *info, uint32_t index)
{
#ifdef VK_KHR_present_id2
    const VkPresentId2KHR *newer = vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR);
    if (newer && newer->pPresentIds && index < newer->swapchainCount)
        return newer->pPresentIds[index];
#endif
    const VkPresentIdKHR *ids = vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
    return ids && ids->pPresentIds && index < ids->swapchainCount ? ids->pPresentIds[index] : 0;
}

bool vkt_acquisition_of(vkt_command command, const void *args, vkt_acquisition *acquisition)
{
    const vkt_args_vkAcquireNextImageKHR *first = args;
    const vkt_args_vkAcquireNextImage2KHR *second = args;
    if (command == VKT_CMD_vkAcquireNextImageKHR && gave_image(first->result)) {
        *acquisition = (vkt_acquisition){VKT_ID(first->swapchain), VKT_ID(first->semaphore),
                                         VKT_ID(first->fence), *first->pImageIndex};
        return true;
    }
    if (command == VKT_CMD_vkAcquireNextImage2KHR && gave_image(second->result)) {
        const VkAcquireNextImageInfoKHR *info = second->pAcquireInfo;
        *acquisition = (vkt_acquisition){VKT_ID(info->swapchain), VKT_ID(info->semaphore),
                                         VKT_ID(info->fence), *second->pImageIndex};
        return true;
    }
    return false;
}
