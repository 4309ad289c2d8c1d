/* Work spread over the transfer, compute and graphics families, where the device has them. */
#include "tests/programs/cases.h"

#define COPY_TARGET VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL
#define SAMPLED VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL

static void end_and_submit(kit_queue queue, kit_submit_params params)
{
    KIT_CHECK(vkEndCommandBuffer(params.cmd));
    kit_submit(queue, &params);
}

/* An image goes from transfer to compute with a layout change, and a buffer on to graphics. */
static void ownership_transfers(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *staging = patterned_buffer(k, 16 * 16 * 4, 1);
    kit_buffer *texels = kit_buffer_create(k, &(kit_buffer_params){"texels", 256});
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"image", .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    kit_pipeline *pipeline = kit_pipeline_create(
        k,
        &(kit_pipeline_params){texture_shader, .binding_count = 2,
                               .bindings = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, STORAGE}});
    const VkImageMemoryBarrier to_compute = {.oldLayout = COPY_TARGET,
                                             .newLayout = SAMPLED,
                                             .srcQueueFamilyIndex = k->transfer.family,
                                             .dstQueueFamilyIndex = k->compute.family,
                                             .image = image->handle,
                                             .subresourceRange = image->all};
    const VkBufferMemoryBarrier to_graphics = {.srcQueueFamilyIndex = k->compute.family,
                                               .dstQueueFamilyIndex = k->graphics.family,
                                               .buffer = texels->handle,
                                               .size = VK_WHOLE_SIZE};
    VkSemaphore uploaded = kit_semaphore(k), computed = kit_semaphore(k);

    VkCommandBuffer cmd = kit_begin(k, k->transfer);
    kit_transition(cmd, image, UNDEFINED, COPY_TARGET);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = image->extent};
    vkCmdCopyBufferToImage(cmd, staging->handle, image->handle, COPY_TARGET, 1, &region);
    kit_image_barrier(cmd, to_compute);
    end_and_submit(k->transfer, (kit_submit_params){cmd, .signal = uploaded});

    cmd = kit_begin(k, k->compute);
    if (k->transfer.family != k->compute.family)
        kit_image_barrier(cmd, to_compute);
    kit_descriptor descriptors[] = {{.view = kit_view(k, image, NULL)}, {texels}};
    kit_bind(cmd, pipeline, kit_set(k, pipeline, descriptors));
    dispatch(cmd);
    kit_buffer_barrier(cmd, to_graphics);
    end_and_submit(k->compute, (kit_submit_params){cmd, uploaded, computed});

    cmd = kit_begin(k, k->graphics);
    kit_buffer_barrier(cmd, to_graphics);
    end_and_submit(k->graphics, (kit_submit_params){cmd, computed});
    kit_report_buffer(k, texels);
    kit_close(k);
}

static void concurrent_sharing(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_image *image = kit_image_create(k, &(kit_image_params){"image", .concurrent = true});
    kit_buffer *copy = kit_buffer_create(k, &(kit_buffer_params){"copy", 1024, .concurrent = true});
    VkSemaphore uploaded = kit_semaphore(k), computed = kit_semaphore(k);

    VkCommandBuffer cmd = kit_begin(k, k->transfer);
    record_upload(k, cmd, image, 1);
    end_and_submit(k->transfer, (kit_submit_params){cmd, .signal = uploaded});

    cmd = kit_begin(k, k->compute);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = image->extent};
    vkCmdCopyImageToBuffer(cmd, image->handle, GENERAL, copy->handle, 1, &region);
    digest_record(&d, cmd, copy);
    end_and_submit(k->compute, (kit_submit_params){cmd, uploaded, computed});

    kit_submit(k->graphics, &(kit_submit_params){.wait = computed});
    kit_report_image(k, image, GENERAL);
    digest_finish(&d);
}

/* Each queue waits for a value before the other has submitted its signal. One queue alone would
 * never finish this in the order of submission, so there the order is that of execution. */
static void wait_before_signal(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE}));
    kit *k = d.k;
    VkSemaphore timeline = kit_timeline(k, 1);
    static const uint32_t two_queues[] = {1, 3, 0, 2}, one_queue[] = {0, 1, 2, 3};
    const uint32_t *order = k->compute.handle != k->graphics.handle ? two_queues : one_queue;
    VkFence done = kit_fence(k);
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t step = order[i];
        kit_queue queue = step % 2 ? k->graphics : k->compute;
        VkCommandBuffer cmd = kit_begin(k, queue);
        digest_record(&d, cmd, patterned_buffer(k, 512, step));
        end_and_submit(queue, (kit_submit_params){cmd, timeline, timeline, step + 1, step + 2,
                                                  step == 3 ? done : VK_NULL_HANDLE});
    }
    kit_wait(k, done);
    digest_finish(&d);
}

/* While graphics waits for the host, the host waits for compute. */
static void blocked_queue(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE}));
    kit *k = d.k;
    VkSemaphore gate = kit_timeline(k, 0);
    VkCommandBuffer late = kit_begin(k, k->graphics), early = kit_begin(k, k->compute);
    digest_record(&d, late, patterned_buffer(k, 512, 1));
    digest_record(&d, early, patterned_buffer(k, 512, 2));
    bool independent = k->compute.handle != k->graphics.handle;
    if (!independent)
        kit_run(k, k->compute, early);
    end_and_submit(k->graphics, (kit_submit_params){late, gate, .wait_value = 1});
    if (independent)
        kit_run(k, k->compute, early);
    VkSemaphoreSignalInfo open = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1};
    KIT_CHECK(vkSignalSemaphore(k->device, &open));
    digest_finish(&d);
}

const test_case queue_cases[] = {
    {"ownership-transfers", ownership_transfers},
    {"concurrent-sharing", concurrent_sharing},
    {"wait-before-signal", wait_before_signal},
    {"blocked-queue", blocked_queue},
    {NULL},
};
