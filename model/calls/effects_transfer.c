/* Copies, blits, resolves, clears and fills, on the device and on the host. */
#include "model/calls/effects_internal.h"

/* The two resources of a transfer. */
typedef struct transfer {
    const vkt_effect_target *target;
    VkPipelineStageFlags2 stage;
    uint64_t source, destination;
    VkImageLayout source_layout, destination_layout;
} transfer;

#define COPY VK_PIPELINE_STAGE_2_COPY_BIT
#define CLEAR VK_PIPELINE_STAGE_2_CLEAR_BIT
#define BETWEEN_BUFFERS(from)                                                                      \
    .source = VKT_ID((from)->srcBuffer), .destination = VKT_ID((from)->dstBuffer)
#define FROM_IMAGE(from) .source = VKT_ID((from)->srcImage), .source_layout = (from)->srcImageLayout
#define TO_IMAGE(from)                                                                             \
    .destination = VKT_ID((from)->dstImage), .destination_layout = (from)->dstImageLayout
#define BETWEEN_IMAGES(from) FROM_IMAGE(from), TO_IMAGE(from)

enum side {
    SOURCE,
    DESTINATION,
};

static vkt_access side_of(const transfer *work, enum side side)
{
    bool on_host = work->stage == VK_PIPELINE_STAGE_2_HOST_BIT;
    if (side == SOURCE)
        return (vkt_access){
            .resource = work->source,
            .use = VKT_USE_TRANSFER_SOURCE,
            .flags = VKT_ACCESS_READ,
            .stages = work->stage,
            .access = on_host ? VK_ACCESS_2_HOST_READ_BIT : VK_ACCESS_2_TRANSFER_READ_BIT,
            .layout = work->source_layout,
        };
    return (vkt_access){
        .resource = work->destination,
        .use = VKT_USE_TRANSFER_DESTINATION,
        .flags = VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE,
        .stages = work->stage,
        .access = on_host ? VK_ACCESS_2_HOST_WRITE_BIT : VK_ACCESS_2_TRANSFER_WRITE_BIT,
        .layout = work->destination_layout,
    };
}

static const vkt_image_shape *shape_of(const transfer *work, enum side side)
{
    const vkt_effect_target *target = work->target;
    if (!target->sink->image_shape)
        return NULL;
    return target->sink->image_shape(target->context,
                                     side == SOURCE ? work->source : work->destination);
}

static void report_bytes(const transfer *work, enum side side, uint64_t offset, uint64_t size)
{
    vkt_access access = side_of(work, side);
    access.offset = offset;
    access.size = size;
    vkt_report_access(work->target, &access);
}

static void report_box(const transfer *work, enum side side, const vkt_image_shape *shape,
                       const VkImageSubresourceLayers *layers, VkOffset3D offset, VkExtent3D extent)
{
    if (!extent.width || !extent.height || !extent.depth)
        return;
    vkt_access access = side_of(work, side);
    access.is_image = true;
    access.range = vkt_range_of_layers(layers);
    if (!shape || !vkt_box_is_whole(shape, layers->aspectMask, layers->mipLevel, offset, extent)) {
        access.flags &= ~(uint32_t)VKT_ACCESS_WHOLE;
        access.box_offset = offset;
        access.box_extent = extent;
    }
    vkt_report_access(work->target, &access);
}

static void copy_buffer(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyBuffer *args = untyped;
    transfer work = {target, COPY, BETWEEN_BUFFERS(args)};
    for (uint32_t i = 0; i < args->regionCount; i++) {
        report_bytes(&work, SOURCE, args->pRegions[i].srcOffset, args->pRegions[i].size);
        report_bytes(&work, DESTINATION, args->pRegions[i].dstOffset, args->pRegions[i].size);
    }
}

static void copy_buffer2(const vkt_effect_target *target, const void *untyped)
{
    const VkCopyBufferInfo2 *info = ((const vkt_args_vkCmdCopyBuffer2 *)untyped)->pCopyBufferInfo;
    transfer work = {target, COPY, BETWEEN_BUFFERS(info)};
    for (uint32_t i = 0; i < info->regionCount; i++) {
        report_bytes(&work, SOURCE, info->pRegions[i].srcOffset, info->pRegions[i].size);
        report_bytes(&work, DESTINATION, info->pRegions[i].dstOffset, info->pRegions[i].size);
    }
}

/* `image_side` is the side that the image is on; the other is a buffer, or the host's memory. */
static void buffer_image_region(const transfer *work, enum side image_side,
                                const VkBufferImageCopy *region)
{
    const vkt_image_shape *shape = shape_of(work, image_side);
    const VkImageSubresourceLayers *layers = &region->imageSubresource;
    vkt_access bytes = side_of(work, image_side == SOURCE ? DESTINATION : SOURCE);
    bytes.offset = region->bufferOffset;
    vkt_footprint rows = {0};
    if (shape) {
        uint32_t count = layers->layerCount == VK_REMAINING_ARRAY_LAYERS
                             ? shape->layers - layers->baseArrayLayer
                             : layers->layerCount;
        rows = vkt_footprint_of(shape->format, layers->aspectMask, region->imageExtent,
                                shape->type == VK_IMAGE_TYPE_3D ? 1 : count,
                                region->bufferRowLength, region->bufferImageHeight);
    }
    bytes.size = rows.row_bytes ? vkt_footprint_span(&rows) : VK_WHOLE_SIZE;
    if (!rows.row_bytes) {
        bytes.flags = (bytes.flags & ~(uint32_t)VKT_ACCESS_WHOLE) | VKT_ACCESS_BOUND;
    } else if (vkt_footprint_has_gaps(&rows)) {
        bytes.flags &= ~(uint32_t)VKT_ACCESS_WHOLE;
        bytes.rows = rows;
    }
    if (image_side == DESTINATION)
        vkt_report_access(work->target, &bytes);
    report_box(work, image_side, shape, layers, region->imageOffset, region->imageExtent);
    if (image_side == SOURCE)
        vkt_report_access(work->target, &bytes);
}

static void buffer_image_regions2(const transfer *work, enum side image_side, uint32_t count,
                                  const VkBufferImageCopy2 *regions)
{
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferImageCopy2 *from = &regions[i];
        buffer_image_region(work, image_side,
                            &(VkBufferImageCopy){from->bufferOffset, from->bufferRowLength,
                                                 from->bufferImageHeight, from->imageSubresource,
                                                 from->imageOffset, from->imageExtent});
    }
}

static void copy_buffer_to_image(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyBufferToImage *args = untyped;
    transfer work = {target, COPY, .source = VKT_ID(args->srcBuffer), TO_IMAGE(args)};
    for (uint32_t i = 0; i < args->regionCount; i++)
        buffer_image_region(&work, DESTINATION, &args->pRegions[i]);
}

static void copy_buffer_to_image2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyBufferToImage2 *args = untyped;
    const VkCopyBufferToImageInfo2 *info = args->pCopyBufferToImageInfo;
    transfer work = {target, COPY, .source = VKT_ID(info->srcBuffer), TO_IMAGE(info)};
    buffer_image_regions2(&work, DESTINATION, info->regionCount, info->pRegions);
}

static void copy_image_to_buffer(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyImageToBuffer *args = untyped;
    transfer work = {target, COPY, FROM_IMAGE(args), .destination = VKT_ID(args->dstBuffer)};
    for (uint32_t i = 0; i < args->regionCount; i++)
        buffer_image_region(&work, SOURCE, &args->pRegions[i]);
}

static void copy_image_to_buffer2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyImageToBuffer2 *args = untyped;
    const VkCopyImageToBufferInfo2 *info = args->pCopyImageToBufferInfo;
    transfer work = {target, COPY, FROM_IMAGE(info), .destination = VKT_ID(info->dstBuffer)};
    buffer_image_regions2(&work, SOURCE, info->regionCount, info->pRegions);
}

static uint32_t rescale(uint32_t texels, uint32_t from_block, uint32_t to_block)
{
    return (uint32_t)(((uint64_t)texels + from_block - 1) / from_block * to_block);
}

/* A copy's extent is in the source's texels, and its depth is a layer count for a 2D image. */
static void image_region(const transfer *work, const VkImageCopy *region)
{
    const vkt_image_shape *source = shape_of(work, SOURCE);
    const vkt_image_shape *destination = shape_of(work, DESTINATION);
    VkExtent3D read = region->extent, written = region->extent;
    if (source && destination) {
        VkExtent3D from =
            vkt_texel_block_of(source->format, region->srcSubresource.aspectMask).extent;
        VkExtent3D to =
            vkt_texel_block_of(destination->format, region->dstSubresource.aspectMask).extent;
        if (from.width != to.width || from.height != to.height) {
            written.width = rescale(read.width, from.width, to.width);
            written.height = rescale(read.height, from.height, to.height);
        }
        if (source->type != VK_IMAGE_TYPE_3D)
            read.depth = 1;
        if (destination->type != VK_IMAGE_TYPE_3D)
            written.depth = 1;
    }
    report_box(work, SOURCE, source, &region->srcSubresource, region->srcOffset, read);
    report_box(work, DESTINATION, destination, &region->dstSubresource, region->dstOffset, written);
}

/* Copy and resolve regions of both versions have the same members. */
#define EACH_IMAGE_REGION(work, info)                                                              \
    for (uint32_t i = 0; i < (info)->regionCount; i++)                                             \
    image_region(work,                                                                             \
                 &(VkImageCopy){(info)->pRegions[i].srcSubresource, (info)->pRegions[i].srcOffset, \
                                (info)->pRegions[i].dstSubresource, (info)->pRegions[i].dstOffset, \
                                (info)->pRegions[i].extent})

static void copy_image(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdCopyImage *args = untyped;
    transfer work = {target, COPY, BETWEEN_IMAGES(args)};
    EACH_IMAGE_REGION(&work, args);
}

static void copy_image2(const vkt_effect_target *target, const void *untyped)
{
    const VkCopyImageInfo2 *info = ((const vkt_args_vkCmdCopyImage2 *)untyped)->pCopyImageInfo;
    transfer work = {target, COPY, BETWEEN_IMAGES(info)};
    EACH_IMAGE_REGION(&work, info);
}

static void resolve_image(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdResolveImage *args = untyped;
    transfer work = {target, VK_PIPELINE_STAGE_2_RESOLVE_BIT, BETWEEN_IMAGES(args)};
    EACH_IMAGE_REGION(&work, args);
}

static void resolve_image2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdResolveImage2 *args = untyped;
    const VkResolveImageInfo2 *info = args->pResolveImageInfo;
    transfer work = {target, VK_PIPELINE_STAGE_2_RESOLVE_BIT, BETWEEN_IMAGES(info)};
    EACH_IMAGE_REGION(&work, info);
}

/* A blit's corners may be in either order, to mirror the picture. */
static void report_corners(const transfer *work, enum side side,
                           const VkImageSubresourceLayers *layers, const VkOffset3D corners[2])
{
    VkOffset3D a = corners[0], b = corners[1];
    VkOffset3D low = {VKT_MIN(a.x, b.x), VKT_MIN(a.y, b.y), VKT_MIN(a.z, b.z)};
    VkExtent3D extent = {(uint32_t)VKT_MAX(a.x, b.x) - (uint32_t)low.x,
                         (uint32_t)VKT_MAX(a.y, b.y) - (uint32_t)low.y,
                         (uint32_t)VKT_MAX(a.z, b.z) - (uint32_t)low.z};
    report_box(work, side, shape_of(work, side), layers, low, extent);
}

static void blit_image(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBlitImage *args = untyped;
    transfer work = {target, VK_PIPELINE_STAGE_2_BLIT_BIT, BETWEEN_IMAGES(args)};
    for (uint32_t i = 0; i < args->regionCount; i++) {
        const VkImageBlit *region = &args->pRegions[i];
        report_corners(&work, SOURCE, &region->srcSubresource, region->srcOffsets);
        report_corners(&work, DESTINATION, &region->dstSubresource, region->dstOffsets);
    }
}

static void blit_image2(const vkt_effect_target *target, const void *untyped)
{
    const VkBlitImageInfo2 *info = ((const vkt_args_vkCmdBlitImage2 *)untyped)->pBlitImageInfo;
    transfer work = {target, VK_PIPELINE_STAGE_2_BLIT_BIT, BETWEEN_IMAGES(info)};
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkImageBlit2 *region = &info->pRegions[i];
        report_corners(&work, SOURCE, &region->srcSubresource, region->srcOffsets);
        report_corners(&work, DESTINATION, &region->dstSubresource, region->dstOffsets);
    }
}

static void clear_ranges(const vkt_effect_target *target, VkImage image, VkImageLayout layout,
                         uint32_t count, const VkImageSubresourceRange *ranges)
{
    transfer work = {target, CLEAR, .destination = VKT_ID(image), .destination_layout = layout};
    vkt_access access = side_of(&work, DESTINATION);
    access.is_image = true;
    for (uint32_t i = 0; i < count; i++) {
        access.range = ranges[i];
        vkt_report_access(target, &access);
    }
}

static void clear_color(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdClearColorImage *args = untyped;
    clear_ranges(target, args->image, args->imageLayout, args->rangeCount, args->pRanges);
}

static void clear_depth_stencil(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdClearDepthStencilImage *args = untyped;
    clear_ranges(target, args->image, args->imageLayout, args->rangeCount, args->pRanges);
}

static void fill_buffer(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdFillBuffer *args = untyped;
    transfer work = {target, CLEAR, .destination = VKT_ID(args->dstBuffer)};
    report_bytes(&work, DESTINATION, args->dstOffset, args->size);
}

static void update_buffer(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdUpdateBuffer *args = untyped;
    transfer work = {target, CLEAR, .destination = VKT_ID(args->dstBuffer)};
    report_bytes(&work, DESTINATION, args->dstOffset, args->dataSize);
}

/* How many values a query has depends on its pool, and unavailable ones are not written. */
static void copy_query_results(const vkt_effect_target *target, const void *untyped)
{
    enum {
        MOST_STATISTICS = 14
    };
    const vkt_args_vkCmdCopyQueryPoolResults *args = untyped;
    uint64_t word = args->flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    uint64_t last = (MOST_STATISTICS + 1) * word;
    if (args->stride >= word)
        last = VKT_MIN(last, args->stride);
    transfer work = {target, COPY, .destination = VKT_ID(args->dstBuffer)};
    vkt_access access = side_of(&work, DESTINATION);
    access.flags = VKT_ACCESS_WRITE | VKT_ACCESS_BOUND;
    access.offset = args->dstOffset;
    access.size = vkt_footprint_span(&(vkt_footprint){last, args->stride, args->queryCount, 0, 1});
    vkt_report_access(target, &access);
}

#ifdef VK_EXT_host_image_copy
static void copy_memory_to_image(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCopyMemoryToImageEXT *args = untyped;
    const VkCopyMemoryToImageInfoEXT *info = args->pCopyMemoryToImageInfo;
    transfer work = {target, VK_PIPELINE_STAGE_2_HOST_BIT, TO_IMAGE(info)};
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkMemoryToImageCopyEXT *region = &info->pRegions[i];
        report_box(&work, DESTINATION, shape_of(&work, DESTINATION), &region->imageSubresource,
                   region->imageOffset, region->imageExtent);
    }
}

static void copy_image_to_memory(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCopyImageToMemoryEXT *args = untyped;
    const VkCopyImageToMemoryInfoEXT *info = args->pCopyImageToMemoryInfo;
    transfer work = {target, VK_PIPELINE_STAGE_2_HOST_BIT, FROM_IMAGE(info)};
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkImageToMemoryCopyEXT *region = &info->pRegions[i];
        report_box(&work, SOURCE, shape_of(&work, SOURCE), &region->imageSubresource,
                   region->imageOffset, region->imageExtent);
    }
}

static void copy_image_on_host(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCopyImageToImageEXT *args = untyped;
    const VkCopyImageToImageInfoEXT *info = args->pCopyImageToImageInfo;
    transfer work = {target, VK_PIPELINE_STAGE_2_HOST_BIT, BETWEEN_IMAGES(info)};
    EACH_IMAGE_REGION(&work, info);
}
#endif

vkt_effect_function *const vkt_transfer_effects[VKT_COMMAND_LIMIT] = {
    [VKT_CMD_vkCmdCopyBuffer] = copy_buffer,
    [VKT_CMD_vkCmdCopyBuffer2] = copy_buffer2,
    [VKT_CMD_vkCmdCopyBufferToImage] = copy_buffer_to_image,
    [VKT_CMD_vkCmdCopyBufferToImage2] = copy_buffer_to_image2,
    [VKT_CMD_vkCmdCopyImageToBuffer] = copy_image_to_buffer,
    [VKT_CMD_vkCmdCopyImageToBuffer2] = copy_image_to_buffer2,
    [VKT_CMD_vkCmdCopyImage] = copy_image,
    [VKT_CMD_vkCmdCopyImage2] = copy_image2,
    [VKT_CMD_vkCmdResolveImage] = resolve_image,
    [VKT_CMD_vkCmdResolveImage2] = resolve_image2,
    [VKT_CMD_vkCmdBlitImage] = blit_image,
    [VKT_CMD_vkCmdBlitImage2] = blit_image2,
    [VKT_CMD_vkCmdClearColorImage] = clear_color,
    [VKT_CMD_vkCmdClearDepthStencilImage] = clear_depth_stencil,
    [VKT_CMD_vkCmdFillBuffer] = fill_buffer,
    [VKT_CMD_vkCmdUpdateBuffer] = update_buffer,
    [VKT_CMD_vkCmdCopyQueryPoolResults] = copy_query_results,
#ifdef VK_EXT_host_image_copy
    [VKT_CMD_vkCopyMemoryToImageEXT] = copy_memory_to_image,
    [VKT_CMD_vkCopyImageToMemoryEXT] = copy_image_to_memory,
    [VKT_CMD_vkCopyImageToImageEXT] = copy_image_on_host,
#endif
};
