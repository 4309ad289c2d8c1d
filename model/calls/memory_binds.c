#include "model/calls/memory_binds.h"

/* The arguments of version 1 and the structs of version 2 name their members alike. */
#define BIND(type, from, resource)                                                                 \
    ((vkt_memory_bind){VK_OBJECT_TYPE_##type, VKT_ID((from)->resource), VKT_ID((from)->memory),    \
                       (from)->memoryOffset})

static vkt_memory_bind image_bind(const VkBindImageMemoryInfo *info)
{
    vkt_memory_bind bind = BIND(IMAGE, info, image);
    const VkBindImagePlaneMemoryInfo *plane =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);
    const VkBindImageMemorySwapchainInfoKHR *presentable =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    bind.plane = plane ? plane->planeAspect : 0;
    if (presentable) {
        bind.swapchain = VKT_ID(presentable->swapchain);
        bind.swapchain_index = presentable->imageIndex;
    }
    return bind;
}

bool vkt_memory_bind_of(vkt_command command, const void *args, uint32_t index,
                        vkt_memory_bind *bind)
{
    const vkt_args_vkBindBufferMemory *buffer = args;
    const vkt_args_vkBindImageMemory *image = args;
    const vkt_args_vkBindBufferMemory2 *buffers = args;
    const vkt_args_vkBindImageMemory2 *images = args;
    if (command == VKT_CMD_vkBindBufferMemory && index == 0)
        *bind = BIND(BUFFER, buffer, buffer);
    else if (command == VKT_CMD_vkBindImageMemory && index == 0)
        *bind = BIND(IMAGE, image, image);
    else if (command == VKT_CMD_vkBindBufferMemory2 && index < buffers->bindInfoCount)
        *bind = BIND(BUFFER, &buffers->pBindInfos[index], buffer);
    else if (command == VKT_CMD_vkBindImageMemory2 && index < images->bindInfoCount)
        *bind = image_bind(&images->pBindInfos[index]);
    else
        return false;
    bind->version2 =
        command == VKT_CMD_vkBindBufferMemory2 || command == VKT_CMD_vkBindImageMemory2;
    return true;
}
