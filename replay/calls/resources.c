/* Buffers, images and their views. */
#include "model/calls/buffer_usage.h"
#include "replay/adapt/adapters.h"
#include "replay/addresses/addresses.h"
#include "replay/addresses/kept.h"
#include "replay/calls/calls.h"
#include "replay/memory/mirrors.h"
#include "replay/memory/shared.h"
#include "replay/memory/sparse.h"
#include "replay/memory/store.h"
#include "replay/survey.h"

#define TRANSIENT VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT

/* Concurrent sharing needs two or more distinct families. */
static void map_sharing(const vkt_device *device, VkSharingMode *mode, uint32_t *count,
                        const uint32_t *families)
{
    if (*mode != VK_SHARING_MODE_CONCURRENT)
        return;
    uint32_t *kept = (uint32_t *)families, kept_count = 0, seen = 0;
    for (uint32_t i = 0; families && i < *count; i++) {
        uint32_t family = vkt_queue_map_family(&device->queues, families[i]);
        if (family != VK_QUEUE_FAMILY_IGNORED && !(seen >> family & 1)) {
            seen |= 1u << family;
            kept[kept_count++] = family;
        }
    }
    *count = kept_count > 1 ? kept_count : 0;
    *mode = kept_count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE;
}

void vkt_adapt_buffer(const vkt_device *device, VkBufferCreateInfo *info)
{
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT);
    info->flags &= ~VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    vkt_buffer_usage_add(info, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    map_sharing(device, &info->sharingMode, &info->queueFamilyIndexCount,
                info->pQueueFamilyIndices);
}

static void change_usage(VkImageCreateInfo *info, VkImageUsageFlags add, VkImageUsageFlags remove)
{
    VkImageStencilUsageCreateInfo *stencil =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    info->usage = (info->usage | add) & ~remove;
    if (stencil)
        stencil->stencilUsage = (stencil->stencilUsage | add) & ~remove;
}

static bool allows_usage(const vkt_replay *replay, const VkImageCreateInfo *info,
                         VkImageUsageFlags usage, VkFormatFeatureFlags2 feature)
{
    vkt_format_support support = vkt_facts_format(replay->target, info->format);
    VkImageCreateInfo wider = *info;
    wider.usage |= usage;
    VkImageFormatProperties limits;
    return ((info->tiling == VK_IMAGE_TILING_LINEAR ? support.linear : support.optimal) &
            feature) &&
           vkt_device_image_limits(&replay->source, &wider, &limits) &&
           (limits.sampleCounts & info->samples);
}

static void make_readable(const vkt_replay *replay, VkImageCreateInfo *info)
{
    static const struct {
        VkImageUsageFlags usage;
        VkFormatFeatureFlags2 feature;
        bool only_multisampled;
    } wishes[] = {
        {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT, false},
        {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT, false},
        {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT, true},
        {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT, true},
        {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT,
         VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT, true},
    };
    change_usage(info, 0, TRANSIENT);
    for (size_t i = 0; i < VKT_COUNT(wishes); i++)
        if (!(info->usage & wishes[i].usage) &&
            (!wishes[i].only_multisampled || info->samples > VK_SAMPLE_COUNT_1_BIT) &&
            allows_usage(replay, info, wishes[i].usage, wishes[i].feature))
            change_usage(info, wishes[i].usage, 0);
}

static void adapt_image(const vkt_replay *replay, const vkt_device *device, VkImageCreateInfo *info)
{
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    map_sharing(device, &info->sharingMode, &info->queueFamilyIndexCount,
                info->pQueueFamilyIndices);
    if (replay->params.readable)
        make_readable(replay, info);
}

VkImageCreateInfo *vkt_adapted_image(vkt_replay *replay, const vkt_device *device,
                                     const VkImageCreateInfo *captured, bool is_presentable)
{
    VkImageCreateInfo *info = vkt_chain_copy(captured, &replay->arena);
    if (!info)
        vkt_out_of_memory();
    VkImage unused = VK_NULL_HANDLE;
    vkt_adapters_change_creation(
        replay->adapters, VKT_CMD_vkCreateImage,
        &(vkt_args_vkCreateImage){.device = VKT_HANDLE(VkDevice, device->live.id),
                                  .pCreateInfo = info,
                                  .pImage = &unused});
    adapt_image(replay, device, info);
    if (is_presentable)
        make_readable(replay, info);
    return info;
}

static void release_resource(vkt_replay *replay, vkt_live *object)
{
    vkt_resource_object *resource = (vkt_resource_object *)object;
    vkt_live_memory_keep_contents(replay, resource);
    vkt_addresses_forget(replay, object);
    if (!resource->is_borrowed)
        vkt_live_destroy_handle(object);
    vkt_live_memory_unbind(replay, resource);
    free(resource->name);
}

static vkt_resource_object *add_resource(vkt_replay *replay, VkObjectType type, uint64_t id,
                                         vkt_live *parent)
{
    vkt_resource_object *resource = vkt_live_add(replay, type, id, parent, sizeof *resource);
    if (resource)
        resource->object.release = release_resource;
    return resource;
}

vkt_resource_object *vkt_create_buffer(vkt_replay *replay, vkt_live *parent, uint64_t id,
                                       const VkBufferCreateInfo *info)
{
    const vkt_device *device = parent->device;
    vkt_resource_object *buffer = add_resource(replay, VK_OBJECT_TYPE_BUFFER, id, parent);
    VkBuffer handle;
    if (!buffer ||
        !VKT_TRY(replay, device, vkCreateBuffer, device->live.handle, info, NULL, &handle))
        return NULL;
    buffer->object.handle = VKT_ID(handle);
    buffer->buffer = (vkt_live_buffer){
        .device = &device->live,
        .handle = handle,
        .size = info->size,
        .is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT,
        .is_bound = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
    };
    return buffer;
}

vkt_resource_object *vkt_create_image(vkt_replay *replay, vkt_live *parent, uint64_t id,
                                      const VkImageCreateInfo *info)
{
    const vkt_device *device = parent->device;
    vkt_resource_object *image = add_resource(replay, VK_OBJECT_TYPE_IMAGE, id, parent);
    VkImage handle;
    if (!image || !VKT_TRY(replay, device, vkCreateImage, device->live.handle, info, NULL, &handle))
        return NULL;
    image->object.handle = VKT_ID(handle);
    image->image = (vkt_live_image){.device = &device->live,
                                    .handle = handle,
                                    .info = *info,
                                    .is_bound = info->flags & VKT_SPARSE_IMAGE_FLAGS};
    image->image.info.pNext = image->image.info.pQueueFamilyIndices = NULL;
    return image;
}

static bool create_buffer(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateBuffer *args = record->args;
    vkt_device *device = replay->subject->device;
    if (replay->survey->keeps_addresses)
        vkt_adapt_kept_buffer(device, (VkBufferCreateInfo *)args->pCreateInfo);
    else
        vkt_adapt_buffer(device, (VkBufferCreateInfo *)args->pCreateInfo);
    vkt_share_creation(replay, VKT_ID(*args->pBuffer), (void *)args->pCreateInfo);
    vkt_resource_object *buffer =
        vkt_create_buffer(replay, &device->object, VKT_ID(*args->pBuffer), args->pCreateInfo);
    return buffer && vkt_mirror_create(replay, buffer);
}

static bool create_image(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCreateImage *args = record->args;
    vkt_device *device = replay->subject->device;
    VkImageCreateInfo *info = (VkImageCreateInfo *)args->pCreateInfo;
    VkImageUsageFlags captured_usage = info->usage;
    const vkt_planned *planned = vkt_survey_resource(replay->survey, VKT_ID(*args->pImage));
    bool is_made_whole = planned && planned->is_made_whole;
    if (is_made_whole)
        info->flags &= ~VKT_SPARSE_IMAGE_FLAGS;
    adapt_image(replay, device, info);
    vkt_share_creation(replay, VKT_ID(*args->pImage), info);
    vkt_resource_object *image =
        vkt_create_image(replay, &device->object, VKT_ID(*args->pImage), info);
    if (!image)
        return false;
    image->captured_usage = captured_usage;
    return !is_made_whole || vkt_live_memory_bind(replay, image);
}

/* A view keeps the usage that the program gave its image, not what replay added: its format may not
 * allow more, and an imageless framebuffer names that usage exactly. */
static bool create_image_view(vkt_replay *replay, vkt_record *record)
{
    VkImageViewCreateInfo *info = (void *)VKT_ARGS(record, vkCreateImageView)->pCreateInfo;
    const vkt_resource_object *image = VKT_NEED(replay, IMAGE, info->image);
    if (!image || !vkt_call_translate(replay, record))
        return false;
    VkImageUsageFlags live_usage = image->image.info.usage;
    VkImageViewUsageCreateInfo own = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO,
                                      .pNext = info->pNext,
                                      .usage = image->captured_usage & live_usage};
    VkImageViewUsageCreateInfo *given = vkt_chain_find(info->pNext, own.sType);
    uint32_t version = VKT_MIN(replay->gpus->version, replay->target->properties.apiVersion);
    if (given && !(live_usage & TRANSIENT))
        given->usage &= ~TRANSIENT;
    else if (!given && live_usage != image->captured_usage && version >= VK_API_VERSION_1_1)
        info->pNext = &own;
    return vkt_call_create(replay, record);
}

static bool create_framebuffer(vkt_replay *replay, vkt_record *record)
{
    const VkFramebufferAttachmentsCreateInfo *imageless =
        vkt_chain_find(VKT_ARGS(record, vkCreateFramebuffer)->pCreateInfo->pNext,
                       VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO);
    if (imageless && replay->params.readable)
        for (uint32_t i = 0; i < imageless->attachmentImageInfoCount; i++)
            ((VkFramebufferAttachmentImageInfo *)imageless->pAttachmentImageInfos)[i].usage &=
                ~TRANSIENT;
    return vkt_call_create(replay, record);
}

#ifdef VK_EXT_host_image_copy
static bool copy_memory_to_image(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCopyMemoryToImageEXT *args = record->args;
    const VkCopyMemoryToImageInfoEXT *info = args->pCopyMemoryToImageInfo;
    const vkt_device *device = replay->subject->device;
    VkDeviceSize used = 0;
    vkt_adapt_layouts(record);
    for (uint32_t i = 0; i < info->regionCount; i++) {
        if (args->pRegionSizes[i] > args->texelsSize - used)
            return vkt_replay_fail(replay, VKT_BAD_INPUT, "region %u lacks its texels", i);
        ((VkMemoryToImageCopyEXT *)info->pRegions)[i].pHostPointer =
            (const char *)args->pTexels + used;
        used += args->pRegionSizes[i];
    }
    if (!device->live.vk.vkCopyMemoryToImageEXT)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks the command");
    return VKT_TRY(replay, device, vkCopyMemoryToImageEXT, args->device, info);
}

static bool change_image_on_host(vkt_replay *replay, vkt_record *record)
{
    vkt_adapt_layouts(record);
    return vkt_call_driver(replay, record);
}
#endif

const vkt_handler vkt_resource_handlers[] = {
    VKT_WITH_HANDLES(vkCreateBuffer, create_buffer),
    VKT_WITH_HANDLES(vkCreateImage, create_image),
    VKT_WITH_IDS(vkCreateImageView, create_image_view),
    VKT_WITH_HANDLES(vkCreateFramebuffer, create_framebuffer),
#ifdef VK_EXT_host_image_copy
    VKT_WITH_HANDLES(vkCopyMemoryToImageEXT, copy_memory_to_image),
    VKT_WITH_HANDLES(vkCopyImageToImageEXT, change_image_on_host),
    VKT_WITH_HANDLES(vkTransitionImageLayoutEXT, change_image_on_host),
#endif
    {0},
};
