#include "replay/trim/staging.h"

bool vkt_check_made(vkt_replay *replay, VkResult result, const char *what)
{
    return result == VK_SUCCESS ||
           vkt_fail(vkt_replay_error(replay), VKT_CANNOT_REPLAY,
                    "cannot make %s for the contents of a trimmed trace: %s", what,
                    VKT_ENUM_NAME(VkResult, result));
}

void vkt_staging_free(vkt_staging *staging)
{
    const vkt_live_device *device = staging->device;
    if (device) {
        device->vk.vkDestroyBuffer(device->handle, staging->buffer, NULL);
        device->vk.vkFreeMemory(device->handle, staging->memory, NULL);
    }
    *staging = (vkt_staging){0};
}

/* The spec promises a coherent type for every buffer. A cached one is much quicker to read. */
static uint32_t choose_type(const vkt_live_device *device, uint32_t type_bits)
{
    const VkMemoryPropertyFlags needed =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    VkPhysicalDeviceMemoryProperties memory;
    device->vk.vkGetPhysicalDeviceMemoryProperties(device->physical, &memory);
    uint32_t chosen = UINT32_MAX;
    for (uint32_t i = 0; i < memory.memoryTypeCount; i++) {
        VkMemoryPropertyFlags flags = memory.memoryTypes[i].propertyFlags;
        if (!(type_bits >> i & 1) || (flags & needed) != needed)
            continue;
        if (flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
            return i;
        chosen = VKT_MIN(chosen, i);
    }
    return chosen;
}

static VkResult create(vkt_staging *staging)
{
    const vkt_live_device *device = staging->device;
    const vkt_dispatch *vk = &device->vk;
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = staging->size,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                 VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
    };
    VkResult result = vk->vkCreateBuffer(device->handle, &info, NULL, &staging->buffer);
    if (result != VK_SUCCESS)
        return result;
    VkMemoryRequirements needs;
    vk->vkGetBufferMemoryRequirements(device->handle, staging->buffer, &needs);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       choose_type(device, needs.memoryTypeBits)};
    result = vk->vkAllocateMemory(device->handle, &allocation, NULL, &staging->memory);
    if (result == VK_SUCCESS)
        result = vk->vkBindBufferMemory(device->handle, staging->buffer, staging->memory, 0);
    if (result == VK_SUCCESS)
        result = vk->vkMapMemory(device->handle, staging->memory, 0, VK_WHOLE_SIZE, 0,
                                 (void **)&staging->bytes);
    return result;
}

bool vkt_staging_reserve(vkt_staging *staging, vkt_replay *replay, const vkt_live_device *device,
                         size_t size)
{
    if (staging->device == device && staging->size >= size)
        return true;
    vkt_staging_free(staging);
    *staging = (vkt_staging){device, .size = size};
    if (vkt_check_made(replay, create(staging), "a staging buffer"))
        return true;
    vkt_staging_free(staging);
    return false;
}
