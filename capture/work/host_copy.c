/* Image copies that the host runs (VK_EXT_host_image_copy). Their texels are stored with the call.
 * To mapped memory they are work like any other, which is complete when the call returns. */
#include "capture/entry.h"
#include "capture/work/segments.h"

#include <string.h>

#ifdef VK_EXT_host_image_copy

/* Returns the segment that finish_copy takes. */
static vkt_segment *start_copy(vkt_call *call)
{
    vkt_memory_jobs jobs = {0};
    pthread_mutex_lock(&call->device->lock);
    vkt_segment *segment = vkt_segment_of_host_command(call->device, call->command, call->args);
    pthread_mutex_unlock(&call->device->lock);
    if (segment) {
        vkt_segment_list_reads(segment, &jobs);
        vkt_segment_start(segment, &jobs);
    }
    vkt_memory_jobs_run(&jobs, call->caller);
    return segment;
}

static void finish_copy(vkt_call *call, vkt_segment *segment)
{
    if (!segment)
        return;
    vkt_memory_jobs jobs = {0};
    vkt_segment_finish(segment, &jobs);
    vkt_segment_see(segment, &jobs);
    vkt_segment_free(segment);
    vkt_memory_jobs_run(&jobs, call->caller);
    vkt_memory_jobs_end(&jobs, call->caller, false);
}

static void invoke_copy(vkt_call *call)
{
    vkt_segment *segment = start_copy(call);
    vkt_call_invoke(call);
    finish_copy(call, segment);
}

/* With VK_HOST_IMAGE_COPY_MEMCPY, the bytes are in the driver's own order. */
static VkDeviceSize raw_size(vkt_call *call, VkImage image, const VkImageSubresourceRange *range)
{
    VkSubresourceHostMemcpySizeEXT size = {VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE_EXT};
    VkSubresourceLayout2KHR layout = {VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2_KHR, &size};
    VkImageSubresource2KHR subresource = {
        VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2_KHR,
        NULL,
        {range->aspectMask, range->baseMipLevel, range->baseArrayLayer}};
    call->scope->vk.vkGetImageSubresourceLayout2EXT(call->device->handle, image, &subresource,
                                                    &layout);
    return size.size * range->layerCount;
}

static VkDeviceSize region_size(vkt_call *call, const VkCopyMemoryToImageInfoEXT *info,
                                const VkMemoryToImageCopyEXT *region)
{
    const vkt_layer_resource *image = VKT_LIVE(call->scope, IMAGE, info->dstImage);
    VkImageSubresourceRange range = vkt_range_of_layers(&region->imageSubresource);
    if (!image || !vkt_range_resolve(&image->shape, &range))
        return 0;
    if (info->flags & VK_HOST_IMAGE_COPY_MEMCPY_EXT)
        return raw_size(call, info->dstImage, &range);
    vkt_footprint rows =
        vkt_footprint_of(image->shape.format, range.aspectMask, region->imageExtent,
                         range.layerCount, region->memoryRowLength, region->memoryImageHeight);
    return vkt_footprint_span(&rows);
}

static void gather_texels(vkt_call *call, vkt_args_vkCopyMemoryToImageEXT *args)
{
    const VkCopyMemoryToImageInfoEXT *info = args->pCopyMemoryToImageInfo;
    VkDeviceSize *sizes = vkt_caller_scratch(call->caller, info->regionCount, sizeof *sizes);
    if (!sizes)
        return;
    VkDeviceSize total = 0;
    for (uint32_t i = 0; i < info->regionCount; i++)
        total += sizes[i] = region_size(call, info, &info->pRegions[i]);
    args->pRegionSizes = sizes;
    if (info->regionCount == 1) {
        args->texelsSize = total;
        args->pTexels = info->pRegions->pHostPointer;
        return;
    }
    uint8_t *texels = vkt_caller_scratch(call->caller, (size_t)total + 1, 1);
    args->pTexels = texels;
    for (uint32_t i = 0; texels && i < info->regionCount; args->texelsSize += sizes[i++])
        memcpy(texels + args->texelsSize, info->pRegions[i].pHostPointer, (size_t)sizes[i]);
}

VkResult vkt_entry_copy_memory_to_image(uint32_t spelling, VkDevice device,
                                        const VkCopyMemoryToImageInfoEXT *info)
{
    vkt_scope *scope = vkt_scope_of(device);
    vkt_args_vkCopyMemoryToImageEXT args = {device, info};
    vkt_call call;
    if (!vkt_call_open(&call, scope, spelling, &args, &args.result))
        return scope->vk.vkCopyMemoryToImageEXT(device, info);
    gather_texels(&call, &args);
    vkt_segment *segment = start_copy(&call);
    args.result = scope->vk.vkCopyMemoryToImageEXT(device, info);
    finish_copy(&call, segment);
    vkt_call_close(&call);
    return args.result;
}

#endif

static const vkt_hook hooks[] = {
#ifdef VK_EXT_host_image_copy
    {VKT_CMD_vkCopyImageToMemoryEXT, .invoke = invoke_copy},
    {VKT_CMD_vkCopyImageToImageEXT, .invoke = invoke_copy},
    {VKT_CMD_vkTransitionImageLayoutEXT, .invoke = invoke_copy},
#endif
    {0},
};

const vkt_layer_module vkt_host_copy_module = {hooks, NULL};
