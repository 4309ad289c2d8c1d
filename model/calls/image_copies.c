#include "model/calls/image_copies.h"

/* All spellings name their members alike. */
#define IMAGE(info, side, layers, offset)                                                          \
    {                                                                                              \
        VKT_ID((info)->side##Image), true, (info)->side##ImageLayout, region->layers,              \
            region->offset                                                                         \
    }
#define BUFFER(info, side)                                                                         \
    {                                                                                              \
        VKT_ID((info)->side##Buffer), .buffer_offset = region->bufferOffset,                       \
                                      .row_length = region->bufferRowLength,                       \
                                      .image_height = region->bufferImageHeight                    \
    }
#define TO_IMAGE(info)                                                                             \
    BUFFER(info, src), IMAGE(info, dst, imageSubresource, imageOffset), region->imageExtent
#define TO_BUFFER(info)                                                                            \
    IMAGE(info, src, imageSubresource, imageOffset), BUFFER(info, dst), region->imageExtent
#define BETWEEN(info)                                                                              \
    IMAGE(info, src, srcSubresource, srcOffset), IMAGE(info, dst, dstSubresource, dstOffset),      \
        region->extent
#define FROM_HOST(info)                                                                            \
    {.row_length = region->memoryRowLength, .image_height = region->memoryImageHeight},            \
        IMAGE(info, dst, imageSubresource, imageOffset), region->imageExtent

#define CASE(name, info, SIDES)                                                                    \
    case VKT_CMD_##name: {                                                                         \
        const vkt_args_##name *call = args;                                                        \
        if (index >= (info)->regionCount)                                                          \
            return false;                                                                          \
        __typeof__((info)->pRegions) region = &(info)->pRegions[index];                            \
        *copy = (vkt_image_copy){SIDES(info)};                                                     \
        return true;                                                                               \
    }

bool vkt_image_copy_of(vkt_command command, const void *args, uint32_t index, vkt_image_copy *copy)
{
    switch (command) {
        CASE(vkCmdCopyBufferToImage, call, TO_IMAGE)
        CASE(vkCmdCopyBufferToImage2, call->pCopyBufferToImageInfo, TO_IMAGE)
        CASE(vkCmdCopyImageToBuffer, call, TO_BUFFER)
        CASE(vkCmdCopyImageToBuffer2, call->pCopyImageToBufferInfo, TO_BUFFER)
        CASE(vkCmdCopyImage, call, BETWEEN)
        CASE(vkCmdCopyImage2, call->pCopyImageInfo, BETWEEN)
#ifdef VK_EXT_host_image_copy
        CASE(vkCopyMemoryToImageEXT, call->pCopyMemoryToImageInfo, FROM_HOST)
        CASE(vkCopyImageToImageEXT, call->pCopyImageToImageInfo, BETWEEN)
#endif
    default:
        return false;
    }
}

const vkt_command vkt_image_copy_commands[] = {
    VKT_CMD_vkCmdCopyBufferToImage,
    VKT_CMD_vkCmdCopyBufferToImage2,
    VKT_CMD_vkCmdCopyImageToBuffer,
    VKT_CMD_vkCmdCopyImageToBuffer2,
    VKT_CMD_vkCmdCopyImage,
    VKT_CMD_vkCmdCopyImage2,
#ifdef VK_EXT_host_image_copy
    VKT_CMD_vkCopyMemoryToImageEXT,
    VKT_CMD_vkCopyImageToImageEXT,
#endif
    VKT_CMD_UNKNOWN,
};
