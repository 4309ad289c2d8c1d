/* Host image copies and transitions, made by the device while replay waits. */
#include "replay/adapt/own_buffers.h"

#ifdef VK_EXT_host_image_copy

#include "model/calls/texel.h"
#include "replay/restore/staging.h"
#include "replay/state.h"

#include <string.h>

#define GENERAL VK_IMAGE_LAYOUT_GENERAL

enum {
    REGION_ALIGNMENT = 96 /* a multiple of the size of every texel block */
};

/* One side of a copy. */
typedef struct side {
    const vkt_live_image *image;
    VkImageLayout layout;
} side;

typedef struct job {
    const vkt_replay *replay;
    const void *args;
    side source, destination;
    VkBuffer staging;
    const VkBufferImageCopy *regions;
} job;

static void plan(vkt_adapter *self)
{
    if (!vkt_lacking_feature(self->preflight, "hostImageCopy"))
        return;
    vkt_adapter_want(self, VKT_CMD_vkCopyMemoryToImageEXT);
    vkt_adapter_want(self, VKT_CMD_vkCopyImageToMemoryEXT);
    vkt_adapter_want(self, VKT_CMD_vkCopyImageToImageEXT);
    vkt_adapter_want(self, VKT_CMD_vkTransitionImageLayoutEXT);
}

static void replace_usage(VkImageUsageFlags *usage)
{
    if (*usage & VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT)
        *usage = (*usage & ~VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT) |
                 VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
}

static void change_creation(vkt_adapter *self, vkt_record *call)
{
    if (call->command != VKT_CMD_vkCreateImage ||
        !vkt_lacking_feature(self->preflight, "hostImageCopy"))
        return;
    VkImageCreateInfo *info = (void *)VKT_ARGS(call, vkCreateImage)->pCreateInfo;
    VkImageStencilUsageCreateInfo *stencil =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    replace_usage(&info->usage);
    if (stencil)
        replace_usage(&stencil->stencilUsage);
}

static bool find_side(vkt_replay *replay, VkImage id, VkImageLayout layout, side *found)
{
    const vkt_resource_object *image = VKT_NEED(replay, IMAGE, id);
    *found = (side){image ? &image->image : NULL, vkt_replay_layout(layout)};
    return image;
}

static VkImageSubresourceLayers counted(const side *of, VkImageSubresourceLayers layers)
{
    if (layers.layerCount == VK_REMAINING_ARRAY_LAYERS)
        layers.layerCount = of->image->info.arrayLayers - layers.baseArrayLayer;
    return layers;
}

/* The host may copy in layouts that the device may not. */
static void transition(const vkt_live_commands *commands, const side *of,
                       VkImageSubresourceLayers layers, bool is_before)
{
    if (of->layout == GENERAL)
        return;
    const VkImageAspectFlags depth = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    VkImageAspectFlags aspects = layers.aspectMask;
    if (aspects & depth && !commands->device->separate_depth_stencil_layouts)
        aspects = vkt_texel_aspects(of->image->info.format);
    else if (!(aspects & depth) && !(of->image->info.flags & VK_IMAGE_CREATE_DISJOINT_BIT))
        aspects = VK_IMAGE_ASPECT_COLOR_BIT;
    vkt_scratch_transition(commands, of->image->handle,
                           (VkImageSubresourceRange){aspects, layers.mipLevel, 1,
                                                     layers.baseArrayLayer, layers.layerCount},
                           is_before ? of->layout : GENERAL, is_before ? GENERAL : of->layout);
}

static void record_upload(void *context, const vkt_live_commands *commands)
{
    const job *work = context;
    const vkt_args_vkCopyMemoryToImageEXT *args = work->args;
    for (uint32_t i = 0; i < args->pCopyMemoryToImageInfo->regionCount; i++) {
        const VkBufferImageCopy *region = &work->regions[i];
        transition(commands, &work->destination, region->imageSubresource, true);
        commands->device->vk.vkCmdCopyBufferToImage(
            commands->handle, work->staging, work->destination.image->handle, GENERAL, 1, region);
        transition(commands, &work->destination, region->imageSubresource, false);
    }
}

static bool upload(vkt_adapter *self, const vkt_live_device *device,
                   const vkt_args_vkCopyMemoryToImageEXT *args)
{
    const VkCopyMemoryToImageInfoEXT *info = args->pCopyMemoryToImageInfo;
    VkBufferImageCopy *regions = vkt_arena_alloc(self->arena, info->regionCount, sizeof *regions);
    job work = {self->replay, args, .regions = regions};
    vkt_staging *staging =
        vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, device->id, NULL, sizeof *staging);
    if (!find_side(self->replay, info->dstImage, info->dstImageLayout, &work.destination) ||
        !vkt_staging_reserve(staging, self->replay, device,
                             args->texelsSize + ((size_t)info->regionCount + 1) * REGION_ALIGNMENT))
        return false;
    work.staging = staging->buffer.handle;
    VkDeviceSize used = 0, offset = 0;
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkMemoryToImageCopyEXT *from = &info->pRegions[i];
        regions[i] = (VkBufferImageCopy){offset,
                                         from->memoryRowLength,
                                         from->memoryImageHeight,
                                         counted(&work.destination, from->imageSubresource),
                                         from->imageOffset,
                                         from->imageExtent};
        vkt_footprint rows =
            vkt_footprint_of(work.destination.image->info.format, from->imageSubresource.aspectMask,
                             from->imageExtent, regions[i].imageSubresource.layerCount,
                             from->memoryRowLength, from->memoryImageHeight);
        VkDeviceSize size = args->pRegionSizes[i];
        if (size > args->texelsSize - used || size < vkt_footprint_span(&rows))
            return vkt_replay_fail(self->replay, VKT_BAD_INPUT, "region %u lacks its texels", i);
        if (size)
            memcpy((char *)staging->buffer.bytes + offset, (const char *)args->pTexels + used,
                   size);
        used += size;
        offset += (size + REGION_ALIGNMENT - 1) / REGION_ALIGNMENT * REGION_ALIGNMENT;
    }
    return vkt_replay_run_commands(self->replay, device->queue, record_upload, &work);
}

static void record_copy(void *context, const vkt_live_commands *commands)
{
    const job *work = context;
    const VkCopyImageToImageInfoEXT *info = work->args;
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkImageCopy2 *from = &info->pRegions[i];
        VkImageCopy region = {counted(&work->source, from->srcSubresource), from->srcOffset,
                              counted(&work->destination, from->dstSubresource), from->dstOffset,
                              from->extent};
        bool is_within =
            work->source.image == work->destination.image &&
            !memcmp(&region.srcSubresource, &region.dstSubresource, sizeof region.srcSubresource);
        for (int is_before = 1; is_before >= 0; is_before--) {
            transition(commands, &work->source, region.srcSubresource, is_before);
            if (!is_within)
                transition(commands, &work->destination, region.dstSubresource, is_before);
            if (is_before)
                commands->device->vk.vkCmdCopyImage(commands->handle, work->source.image->handle,
                                                    GENERAL, work->destination.image->handle,
                                                    GENERAL, 1, &region);
        }
    }
}

static bool copy(vkt_replay *replay, const vkt_live_device *device,
                 const VkCopyImageToImageInfoEXT *info)
{
    job work = {replay, info};
    return find_side(replay, info->srcImage, info->srcImageLayout, &work.source) &&
           find_side(replay, info->dstImage, info->dstImageLayout, &work.destination) &&
           vkt_replay_run_commands(replay, device->queue, record_copy, &work);
}

static void record_transitions(void *context, const vkt_live_commands *commands)
{
    const job *work = context;
    const vkt_args_vkTransitionImageLayoutEXT *args = work->args;
    for (uint32_t i = 0; i < args->transitionCount; i++) {
        const VkHostImageLayoutTransitionInfoEXT *one = &args->pTransitions[i];
        vkt_scratch_transition(commands, vkt_replay_image(work->replay, VKT_ID(one->image))->handle,
                               one->subresourceRange, vkt_replay_layout(one->oldLayout),
                               vkt_replay_layout(one->newLayout));
    }
}

static bool change_layouts(vkt_replay *replay, const vkt_live_device *device,
                           const vkt_args_vkTransitionImageLayoutEXT *args)
{
    for (uint32_t i = 0; i < args->transitionCount; i++)
        if (!VKT_NEED(replay, IMAGE, args->pTransitions[i].image))
            return false;
    return vkt_replay_run_commands(replay, device->queue, record_transitions, &(job){replay, args});
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->command == VKT_CMD_vkCopyMemoryToImageEXT &&
        VKT_ARGS(call, vkCopyMemoryToImageEXT)->pCopyMemoryToImageInfo->flags &
            VK_HOST_IMAGE_COPY_MEMCPY_EXT)
        return vkt_adapter_refuse(self, "hostImageCopy",
                                  "the device lacks host image copies, and the trace holds image "
                                  "data in the capture driver's own layout");
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, "hostImageCopy",
                    vkt_command_name_in(call), "the device does it");
    /* Replay reads nothing back for the program. */
    if (!self->replay || call->command == VKT_CMD_vkCopyImageToMemoryEXT)
        return true;
    const vkt_live_device *device = vkt_live_device_of_call(self, call);
    if (!device)
        return false;
    if (call->command == VKT_CMD_vkCopyMemoryToImageEXT)
        return upload(self, device, call->args);
    if (call->command == VKT_CMD_vkCopyImageToImageEXT)
        return copy(self->replay, device,
                    VKT_ARGS(call, vkCopyImageToImageEXT)->pCopyImageToImageInfo);
    return change_layouts(self->replay, device, call->args);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    (void)self, (void)type;
    vkt_staging_free(state);
}

const vkt_adapter_ops vkt_host_image_copies_adapter = {
    .plan = plan, .rewrite = rewrite, .change_creation = change_creation, .finish = finish};
#else
const vkt_adapter_ops vkt_host_image_copies_adapter = {0};
#endif
