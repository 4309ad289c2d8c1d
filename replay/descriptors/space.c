/* The buffers that hold live descriptors. */
#include "replay/descriptors/state.h"

#include <inttypes.h>

enum {
    BLOCK = 16 << 10, /* a multiple of every descriptorBufferOffsetAlignment */
    LARGEST_SPACE = 256 << 20,
};

/* Memory on the card is quicker to fetch descriptors from, where much of it can be mapped. */
static uint32_t choose_memory_type(const VkPhysicalDeviceMemoryProperties *memory,
                                   const VkMemoryRequirements *needs)
{
    const VkMemoryPropertyFlags mappable =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    uint32_t best = VK_MAX_MEMORY_TYPES, best_rank = 0;
    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        const VkMemoryType *type = &memory->memoryTypes[i];
        if (!(needs->memoryTypeBits >> i & 1) || (type->propertyFlags & mappable) != mappable)
            continue;
        uint32_t rank = 1;
        if (memory->memoryHeaps[type->heapIndex].size / 16 >= needs->size)
            rank = type->propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT ? 3 : 2;
        if (rank > best_rank) {
            best = i;
            best_rank = rank;
        }
    }
    return best;
}

bool vkt_region_buffer_create(vkt_replay *replay, const vkt_device *device, uint64_t size,
                              VkBufferUsageFlags usage, vkt_region_buffer *buffer)
{
    const vkt_live_device *live = &device->live;
    if (!live->vk.vkGetBufferDeviceAddress)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device has no device addresses");
    uint32_t families[VKT_MAX_FAMILIES];
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size,
                               .usage = usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
                               .pQueueFamilyIndices = families};
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (device->queues.queue_count[family])
            families[info.queueFamilyIndexCount++] = family;
    if (info.queueFamilyIndexCount > 1)
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    buffer->usage = info.usage;
    if (!VKT_TRY(replay, device, vkCreateBuffer, live->handle, &info, NULL, &buffer->handle))
        return false;
    VkMemoryRequirements needs;
    live->vk.vkGetBufferMemoryRequirements(live->handle, buffer->handle, &needs);
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size,
                                       choose_memory_type(&live->facts->memory, &needs)};
    if (allocation.memoryTypeIndex == VK_MAX_MEMORY_TYPES)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "no memory type fits descriptors");
    if (!VKT_TRY(replay, device, vkAllocateMemory, live->handle, &allocation, NULL,
                 &buffer->memory) ||
        !VKT_TRY(replay, device, vkBindBufferMemory, live->handle, buffer->handle, buffer->memory,
                 0) ||
        !VKT_TRY(replay, device, vkMapMemory, live->handle, buffer->memory, 0, VK_WHOLE_SIZE, 0,
                 (void **)&buffer->bytes))
        return false;
    buffer->address = live->vk.vkGetBufferDeviceAddress(
        live->handle, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                   .buffer = buffer->handle});
    return true;
}

void vkt_region_buffer_destroy(const vkt_device *device, vkt_region_buffer *buffer)
{
    if (!buffer->handle)
        return;
    device->live.vk.vkDestroyBuffer(device->live.handle, buffer->handle, NULL);
    device->live.vk.vkFreeMemory(device->live.handle, buffer->memory, NULL);
    *buffer = (vkt_region_buffer){0};
}

bool vkt_set_space_open(vkt_replay *replay, vkt_translated_device *device)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &device->sizes.properties;
    if (device->space.is_taken)
        return true;
    /* The program's own descriptor buffers take address space too. */
    uint64_t size = VKT_MIN(limits->samplerDescriptorBufferAddressSpaceSize,
                            limits->resourceDescriptorBufferAddressSpaceSize);
    size = VKT_MIN(VKT_MIN(size, limits->descriptorBufferAddressSpaceSize) / 2, LARGEST_SPACE);
    size = VKT_MIN(size, VKT_MIN(limits->maxSamplerDescriptorBufferRange,
                                 limits->maxResourceDescriptorBufferRange));
    if (size < BLOCK)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device has no descriptor buffers");
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
                               VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
    if (device->has_push_descriptors && !limits->bufferlessPushDescriptors)
        usage |= VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT;
    if (!vkt_region_buffer_create(replay, device->live, size, usage, &device->space.buffer))
        return false;
    device->space.block_count = (uint32_t)(size / BLOCK);
    device->space.is_taken = vkt_alloc(device->space.block_count, sizeof(bool));
    return true;
}

void vkt_set_space_close(vkt_translated_device *device)
{
    vkt_region_buffer_destroy(device->live, &device->space.buffer);
    free(device->space.is_taken);
}

/* Takes the lowest run that fits, so that few pages are ever touched. No block before `next_block`
 * is free. */
static bool take_blocks(vkt_set_space *space, uint64_t count, vkt_block_run *blocks)
{
    while (space->next_block < space->block_count && space->is_taken[space->next_block])
        space->next_block++;
    for (uint32_t at = space->next_block, free_count = 0; at < space->block_count; at++) {
        free_count = space->is_taken[at] ? 0 : free_count + 1;
        if (free_count < count)
            continue;
        *blocks = (vkt_block_run){at + 1 - free_count, free_count};
        for (uint32_t i = 0; i < blocks->count; i++)
            space->is_taken[blocks->first + i] = true;
        return true;
    }
    return false;
}

void vkt_set_space_return(vkt_set_space *space, vkt_block_run blocks)
{
    for (uint32_t i = 0; i < blocks.count; i++)
        space->is_taken[blocks.first + i] = false;
    if (blocks.count)
        space->next_block = VKT_MIN(space->next_block, blocks.first);
}

bool vkt_set_space_take(vkt_replay *replay, vkt_translated_commands *commands,
                        vkt_descriptor_region *region)
{
    vkt_translated_device *device = commands->device;
    if (!vkt_set_space_open(replay, device))
        return false;
    uint64_t step = VKT_MAX(device->sizes.properties.descriptorBufferOffsetAlignment, 16);
    uint64_t size = (VKT_MAX(region->size, 1) + step - 1) / step * step;
    bool is_small = size <= BLOCK && !region->is_shared;
    if (!is_small || size > commands->free_end - commands->free_begin) {
        vkt_block_run blocks;
        if (!take_blocks(&device->space, (size + BLOCK - 1) / BLOCK, &blocks))
            return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                                   "the sets that are bound from descriptor buffers need more than "
                                   "the %" PRIu32 " KiB that this device has room for",
                                   device->space.block_count * (BLOCK >> 10));
        region->live_place = (uint64_t)blocks.first * BLOCK;
        if (is_small) {
            VKT_PUSH(commands->blocks, blocks);
            commands->free_begin = region->live_place;
            commands->free_end = region->live_place + BLOCK;
        } else {
            region->blocks = blocks;
        }
    }
    if (is_small) {
        region->live_place = commands->free_begin;
        commands->free_begin += size;
    }
    region->bytes = device->space.buffer.bytes + region->live_place;
    return true;
}
