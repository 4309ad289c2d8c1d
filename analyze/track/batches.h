/* Runs what the program submits, step by step. */
#pragma once

#include "analyze/track/analysis.h"
#include "model/objects/schedule.h"

/* A vkt_batch_runner, whose context is the vkt_analysis. */
void vkt_batches_run(void *context, const vkt_scheduled_batch *batch);

/* The swapchain gives the program an image. */
void vkt_batches_acquire_image(vkt_analysis *a, const VkAcquireNextImageInfoKHR *info,
                               uint32_t index);
