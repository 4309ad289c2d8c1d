/* Queue operations in one form: vkQueueSubmit, vkQueueSubmit2, vkQueueBindSparse and
 * vkQueuePresentKHR. Nothing here allocates; handles may be live ones or ids. */
#pragma once

#include "format/codec/record.h"

/* A view of the call's arguments, valid as long as they are. */
typedef struct vkt_submission {
    vkt_command command;
    uint64_t queue, fence;
    uint32_t batch_count; /* a present is one batch */
    const void *batches;
} vkt_submission;

typedef struct vkt_batch {
    vkt_command command;
    uint32_t wait_count, command_buffer_count, signal_count;
    const void *info; /* VkSubmitInfo, VkSubmitInfo2, VkBindSparseInfo or VkPresentInfoKHR */
} vkt_batch;

typedef struct vkt_semaphore_use {
    uint64_t semaphore;
    uint64_t value; /* means nothing for a binary semaphore */
    VkPipelineStageFlags2 stages;
} vkt_semaphore_use;

/* Returns false for any other command. */
bool vkt_submission_of(vkt_command command, const void *args, vkt_submission *submission);

/* Each index must be below its count. */
vkt_batch vkt_submission_batch(const vkt_submission *submission, uint32_t index);
vkt_semaphore_use vkt_batch_wait(const vkt_batch *batch, uint32_t index);
vkt_semaphore_use vkt_batch_signal(const vkt_batch *batch, uint32_t index);
uint64_t vkt_batch_command_buffer(const vkt_batch *batch, uint32_t index);

/* The fence that is signalled once the present to `info->pSwapchains[index]` has let go of what it
 * was given, or 0. */
uint64_t vkt_present_fence(const VkPresentInfoKHR *info, uint32_t index);

/* The id by which the host can wait for the present to `info->pSwapchains[index]`, or 0. */
uint64_t vkt_present_id(const VkPresentInfoKHR *info, uint32_t index);

typedef struct vkt_acquisition {
    uint64_t swapchain, semaphore, fence;
    uint32_t index;
} vkt_acquisition;

/* Returns false unless it is a vkAcquireNextImageKHR, of either version, that gave an image. */
bool vkt_acquisition_of(vkt_command command, const void *args, vkt_acquisition *acquisition);
