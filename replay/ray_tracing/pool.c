/* Ranges are cut from the newest block, one after another. A block goes with its last range. */
#include "replay/ray_tracing/pool.h"

#include "replay/memory/plan.h"

#include <inttypes.h>

enum {
    FIRST_BLOCK_SIZE = 1 << 20,
    LARGEST_SHARED_BLOCK = 64 << 20,
};

typedef struct vkt_pool_block {
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    uint8_t *bytes;
    VkDeviceSize size, used;
    size_t range_count;
} vkt_pool_block;

static void free_block(const vkt_pool *pool, vkt_pool_block *block)
{
    const vkt_live_device *device = &pool->device->live;
    device->vk.vkDestroyBuffer(device->handle, block->buffer, NULL);
    device->vk.vkFreeMemory(device->handle, block->memory, NULL);
    free(block);
}

static bool create_buffer(vkt_replay *replay, const vkt_device *device, vkt_pool_block *block)
{
    uint32_t families[VKT_MAX_FAMILIES];
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = block->size,
        .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                 VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                 VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                 VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR,
        .pQueueFamilyIndices = families,
    };
    if (device->live.vk.vkCmdTraceRaysKHR)
        info.usage |= VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR;
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (device->queues.queue_count[family])
            families[info.queueFamilyIndexCount++] = family;
    if (info.queueFamilyIndexCount > 1)
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    VkBuffer handle;
    if (!VKT_TRY(replay, device, vkCreateBuffer, device->live.handle, &info, NULL, &handle))
        return false;
    block->buffer = handle;
    return true;
}

static bool allocate(vkt_replay *replay, const vkt_pool *pool, vkt_pool_block *block)
{
    const vkt_live_device *device = &pool->device->live;
    VkMemoryRequirements needs;
    device->vk.vkGetBufferMemoryRequirements(device->handle, block->buffer, &needs);
    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size};
    VkFlags mapped = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const VkFlags wishes[] = {pool->is_mapped ? mapped | VK_MEMORY_PROPERTY_HOST_CACHED_BIT
                                              : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
                              pool->is_mapped ? mapped : 0};
    const VkPhysicalDeviceMemoryProperties *memory = &device->facts->memory;
    for (size_t i = 0; i < VKT_COUNT(wishes); i++) {
        for (uint32_t type = 0; type < memory->memoryTypeCount; type++) {
            VkDeviceMemory handle;
            info.memoryTypeIndex = type;
            if ((needs.memoryTypeBits >> type & 1) &&
                (memory->memoryTypes[type].propertyFlags & wishes[i]) == wishes[i] &&
                device->vk.vkAllocateMemory(device->handle, &info, NULL, &handle) == VK_SUCCESS) {
                block->memory = handle;
                return true;
            }
        }
    }
    return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                           "the device has no room for %" PRIu64 " more bytes for ray tracing",
                           block->size);
}

static vkt_pool_block *add_block(vkt_replay *replay, const vkt_pool *pool, VkDeviceSize size)
{
    const vkt_device *device = pool->device;
    VkDevice handle = device->live.handle;
    vkt_pool_block *block = VKT_NEW(vkt_pool_block);
    block->size = size;
    if (!create_buffer(replay, device, block) || !allocate(replay, pool, block) ||
        !VKT_TRY(replay, device, vkBindBufferMemory, handle, block->buffer, block->memory, 0) ||
        (pool->is_mapped && !VKT_TRY(replay, device, vkMapMemory, handle, block->memory, 0,
                                     VK_WHOLE_SIZE, 0, (void **)&block->bytes))) {
        free_block(pool, block);
        return NULL;
    }
    VkBufferDeviceAddressInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                      .buffer = block->buffer};
    block->address = device->live.vk.vkGetBufferDeviceAddress(handle, &info);
    return block;
}

bool vkt_pool_take(vkt_replay *replay, vkt_pool *pool, VkDeviceSize size, vkt_pool_range *range)
{
    if (size > VKT_MAX_MEMORY_SIZE)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                               "it needs more memory than any device has");
    size = vkt_align_up(VKT_MAX(size, 1), VKT_POOL_ALIGNMENT);
    vkt_pool_block *block = pool->newest;
    if (!block || size > block->size - block->used) {
        VkDeviceSize shared =
            block ? VKT_MIN(2 * block->size, LARGEST_SHARED_BLOCK) : FIRST_BLOCK_SIZE;
        if (!(block = add_block(replay, pool, VKT_MAX(size, shared))))
            return false;
        if (size <= LARGEST_SHARED_BLOCK) {
            vkt_pool_close(pool);
            pool->newest = block;
        }
    }
    *range = (vkt_pool_range){block,
                              block->buffer,
                              block->used,
                              size,
                              block->address + block->used,
                              block->bytes ? block->bytes + block->used : NULL};
    block->used += size;
    block->range_count++;
    return true;
}

void vkt_pool_release(vkt_pool *pool, vkt_pool_range *range)
{
    vkt_pool_block *block = range->block;
    *range = (vkt_pool_range){0};
    if (!block || --block->range_count)
        return;
    if (block == pool->newest)
        block->used = 0;
    else
        free_block(pool, block);
}

void vkt_pool_close(vkt_pool *pool)
{
    if (pool->newest && !pool->newest->range_count)
        free_block(pool, pool->newest);
    pool->newest = NULL;
}
