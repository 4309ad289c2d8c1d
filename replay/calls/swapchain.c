/* Swapchains, as ordinary images. An acquire signals, and a present waits, by a submit with no
 * work. The images come in the captured order, and no display is needed. */
#include "model/calls/host_wait.h"
#include "model/calls/submission.h"
#include "replay/calls/calls.h"
#include "replay/memory/presentables.h"
#include "replay/memory/store.h"
#include "replay/survey.h"

/* A present that the host can wait for. Its fence follows its waits in the queue. */
typedef struct numbered_present {
    uint64_t id;
    VkFence fence;
} numbered_present;

typedef struct swapchain_object {
    vkt_live object;
    VKT_ARRAY(uint64_t) images;
    VKT_ARRAY(numbered_present) presents; /* oldest first, until they are seen to be done */
} swapchain_object;

static void forget_presents(swapchain_object *swapchain, size_t count)
{
    const vkt_live_device *device = &swapchain->object.device->live;
    numbered_present *presents = swapchain->presents.items;
    for (size_t i = 0; i < count; i++)
        device->vk.vkDestroyFence(device->handle, presents[i].fence, NULL);
    swapchain->presents.count -= count;
    for (size_t i = 0; i < swapchain->presents.count; i++)
        presents[i] = presents[i + count];
}

static void release_swapchain(vkt_replay *replay, vkt_live *object)
{
    (void)replay;
    swapchain_object *swapchain = (swapchain_object *)object;
    forget_presents(swapchain, swapchain->presents.count);
    VKT_ARRAY_FREE(swapchain->presents);
    VKT_ARRAY_FREE(swapchain->images);
}

static bool create_swapchain(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateSwapchainKHR *args = record->args;
    vkt_live *device = VKT_NEED(replay, DEVICE, args->device);
    if (!device)
        return false;
    swapchain_object *swapchain =
        VKT_LIVE_ADD(replay, SWAPCHAIN_KHR, *args->pSwapchain, device, swapchain_object);
    if (!swapchain)
        return false;
    swapchain->object.release = release_swapchain;
    return true;
}

static bool wait_for_presents(vkt_replay *replay, const swapchain_object *swapchain)
{
    for (const vkt_live *child = swapchain->object.first_child; child; child = child->next) {
        VkQueue queue = ((const vkt_resource_object *)child)->presenter.handle;
        if (queue && !VKT_TRY(replay, child->device, vkQueueWaitIdle, queue))
            return false;
    }
    return true;
}

static bool destroy_swapchain(vkt_replay *replay, vkt_record *record)
{
    uint64_t id = VKT_ID(VKT_ARGS(record, vkDestroySwapchainKHR)->swapchain);
    swapchain_object *swapchain = vkt_live_find(replay, VK_OBJECT_TYPE_SWAPCHAIN_KHR, id);
    if (swapchain && wait_for_presents(replay, swapchain))
        vkt_live_destroy(replay, &swapchain->object);
    return !replay->error->status;
}

static bool number_present(vkt_replay *replay, swapchain_object *swapchain, VkQueue queue,
                           uint64_t id)
{
    const vkt_device *device = swapchain->object.device;
    size_t done = 0;
    while (done < swapchain->presents.count &&
           device->live.vk.vkGetFenceStatus(device->live.handle,
                                            swapchain->presents.items[done].fence) == VK_SUCCESS)
        done++;
    forget_presents(swapchain, done);
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    if (!VKT_TRY(replay, device, vkCreateFence, device->live.handle, &info, NULL, &fence))
        return false;
    VKT_PUSH(swapchain->presents, (numbered_present){id, fence});
    return VKT_TRY(replay, device, vkQueueSubmit, queue, 0, NULL, fence);
}

/* Work that was submitted after that present goes on, and may even wait for the host. */
static bool wait_for_present(vkt_replay *replay, vkt_record *record)
{
    vkt_host_wait wait;
    if (!vkt_host_wait_of(record->command, record->args, &wait) || !wait.count)
        return true;
    vkt_awaited awaited = vkt_host_wait_object(&wait, 0);
    swapchain_object *swapchain =
        vkt_live_find(replay, VK_OBJECT_TYPE_SWAPCHAIN_KHR, awaited.handle);
    if (!swapchain)
        return true;
    const vkt_device *device = swapchain->object.device;
    size_t count = 0;
    for (;
         count < swapchain->presents.count && swapchain->presents.items[count].id <= awaited.value;
         count++)
        if (!VKT_TRY(replay, device, vkWaitForFences, device->live.handle, 1,
                     &swapchain->presents.items[count].fence, VK_TRUE, UINT64_MAX))
            return false;
    forget_presents(swapchain, count);
    return true;
}

static bool create_image(vkt_replay *replay, swapchain_object *swapchain, uint64_t id)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, id);
    if (!planned || !planned->presentable)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "the swapchain's images are not valid");
    VkImageCreateInfo *info =
        vkt_adapted_image(replay, swapchain->object.device, planned->presentable, true);
    vkt_resource_object *image = vkt_create_image(replay, &swapchain->object, id, info);
    if (!image)
        return false;
    image->captured_usage = planned->presentable->usage;
    return vkt_live_memory_bind(replay, image);
}

static vkt_resource_object *find_unlisted(const vkt_replay *replay,
                                          const swapchain_object *swapchain, uint32_t index)
{
    return vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE,
                         vkt_unlisted_image_id(swapchain->object.id, index));
}

void vkt_image_borrow(vkt_resource_object *image, const vkt_resource_object *lender)
{
    if (image->is_borrowed || image == lender)
        return;
    vkt_live_destroy_handle(&image->object);
    image->object.handle = lender->object.handle;
    image->image = lender->image;
    image->is_borrowed = true;
}

static bool add_image(vkt_replay *replay, swapchain_object *swapchain, uint64_t id)
{
    const vkt_resource_object *lender =
        find_unlisted(replay, swapchain, (uint32_t)swapchain->images.count);
    VKT_PUSH(swapchain->images, id);
    if (!lender)
        return create_image(replay, swapchain, id);
    VkImageCreateInfo info = lender->image.info;
    info.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    vkt_resource_object *image = vkt_create_image(replay, &swapchain->object, id, &info);
    if (!image)
        return false;
    image->captured_usage = lender->captured_usage;
    vkt_image_borrow(image, lender);
    return true;
}

static bool get_images(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkGetSwapchainImagesKHR *args = record->args;
    swapchain_object *swapchain = VKT_NEED(replay, SWAPCHAIN_KHR, args->swapchain);
    if (!swapchain || !args->pSwapchainImages)
        return swapchain;
    while (swapchain->images.count < *args->pSwapchainImageCount)
        if (!add_image(replay, swapchain, VKT_ID(args->pSwapchainImages[swapchain->images.count])))
            return false;
    return true;
}

static vkt_resource_object *find_image(const vkt_replay *replay, const swapchain_object *swapchain,
                                       uint32_t index)
{
    vkt_resource_object *unlisted = find_unlisted(replay, swapchain, index);
    if (unlisted || index >= swapchain->images.count)
        return unlisted;
    return vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE, swapchain->images.items[index]);
}

vkt_resource_object *vkt_swapchain_image(vkt_replay *replay, uint64_t swapchain, uint32_t index)
{
    swapchain_object *found = VKT_NEED(replay, SWAPCHAIN_KHR, swapchain);
    uint64_t unlisted = vkt_unlisted_image_id(swapchain, index);
    if (found && !find_image(replay, found, index) &&
        vkt_survey_resource(replay->survey, unlisted) && !create_image(replay, found, unlisted))
        return NULL;
    vkt_resource_object *image = found ? find_image(replay, found, index) : NULL;
    if (!image)
        vkt_replay_fail(replay, VKT_BAD_INPUT, "the swapchain has no image %u", index);
    return image;
}

/* Signalling on the queue that last presented the image tells the program, as a real acquire does,
 * that this present has finished its waits. */
static bool acquire(vkt_replay *replay, const VkAcquireNextImageInfoKHR *info, uint32_t index,
                    VkResult result)
{
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR)
        return true;
    const swapchain_object *swapchain = VKT_NEED(replay, SWAPCHAIN_KHR, info->swapchain);
    vkt_sync_object *signal = info->semaphore ? VKT_NEED(replay, SEMAPHORE, info->semaphore) : NULL;
    vkt_sync_object *fence = info->fence ? VKT_NEED(replay, FENCE, info->fence) : NULL;
    if (replay->error->status)
        return false;
    const vkt_resource_object *image = find_image(replay, swapchain, index);
    vkt_live_queue queue =
        image && image->presenter.handle ? image->presenter : swapchain->object.device->live.queue;
    return vkt_submit_stand_in(replay, queue, NULL, 0, signal, fence);
}

static bool acquire_next_image(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAcquireNextImageKHR *args = record->args;
    VkAcquireNextImageInfoKHR info = {
        .swapchain = args->swapchain, .semaphore = args->semaphore, .fence = args->fence};
    return acquire(replay, &info, *args->pImageIndex, args->result);
}

static bool acquire_next_image2(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAcquireNextImage2KHR *args = record->args;
    return acquire(replay, args->pAcquireInfo, *args->pImageIndex, args->result);
}

static bool show(vkt_replay *replay, vkt_resource_object *image, const vkt_presented *presented)
{
    image->presenter = presented->queue;
    VKT_EACH (observer, replay->observers)
        if (observer->presented && !observer->presented(observer->context, replay, presented))
            return false;
    bool has_checksum = image->has_checksum;
    image->has_checksum = false;
    return !has_checksum || vkt_verify_presented(replay, presented, image->checksum);
}

bool vkt_present(vkt_replay *replay, uint64_t queue, const VkPresentInfoKHR *info, uint64_t call,
                 uint64_t frame)
{
    const vkt_queue_object *presenter = VKT_NEED(replay, QUEUE, queue);
    if (!presenter || !vkt_submit_stand_in(replay, presenter->live, info->pWaitSemaphores,
                                           info->waitSemaphoreCount, NULL, NULL))
        return false;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        vkt_resource_object *image =
            vkt_swapchain_image(replay, VKT_ID(info->pSwapchains[i]), info->pImageIndices[i]);
        if (!image || !show(replay, image,
                            &(vkt_presented){.frame = frame,
                                             .call = call,
                                             .index = i,
                                             .image_id = image->object.id,
                                             .image = &image->image,
                                             .layout = VK_IMAGE_LAYOUT_GENERAL,
                                             .queue = presenter->live}))
            return false;
        uint64_t id = vkt_present_id(info, i);
        if (id && !number_present(replay, VKT_NEED(replay, SWAPCHAIN_KHR, info->pSwapchains[i]),
                                  presenter->live.handle, id))
            return false;
        uint64_t fence_id = vkt_present_fence(info, i);
        if (!fence_id)
            continue;
        vkt_sync_object *fence = VKT_NEED(replay, FENCE, fence_id);
        if (!fence || !vkt_submit_stand_in(replay, presenter->live, NULL, 0, NULL, fence))
            return false;
    }
    return true;
}

const vkt_handler vkt_swapchain_handlers[] = {
    VKT_WITH_IDS(vkCreateSwapchainKHR, create_swapchain),
    VKT_WITH_IDS(vkDestroySwapchainKHR, destroy_swapchain),
    VKT_WITH_IDS(vkGetSwapchainImagesKHR, get_images),
    VKT_WITH_IDS(vkAcquireNextImageKHR, acquire_next_image),
    VKT_WITH_IDS(vkAcquireNextImage2KHR, acquire_next_image2),
    VKT_WITH_IDS(vkWaitForPresentKHR, wait_for_present),
#ifdef VK_KHR_present_wait2
    VKT_WITH_IDS(vkWaitForPresent2KHR, wait_for_present),
#endif
    {0},
};
