#include "replay/memory/blocks.h"

#include "base/text.h"
#include "model/calls/zero_initialized.h"
#include "replay/addresses/kept.h"
#include "replay/memory/shared.h"

#include <fcntl.h>
#include <unistd.h>

void vkt_block_free(vkt_live_block *block)
{
    if (block->handle)
        block->device->live.vk.vkFreeMemory(block->device->live.handle, block->handle, NULL);
    *block = (vkt_live_block){.export = block->export};
}

void vkt_block_close_descriptor(vkt_live_block *block)
{
    if (block->export.is_open)
        close(block->export.descriptor);
    block->export.is_open = false;
}

void vkt_block_vacate(vkt_replay *replay, uint32_t index)
{
    const vkt_block *planned = replay->survey->plan.blocks.items;
    vkt_live_block *blocks = replay->store->blocks;
    if (++blocks[index].placements_gone < planned[index].placement_count)
        return;
    vkt_block_free(&blocks[index]);
    uint32_t first = planned[index].first_sharer;
    if (first && ++blocks[first - 1].export.sharers_gone == planned[first - 1].sharer_count)
        vkt_block_close_descriptor(&blocks[first - 1]);
}

static VkMemoryType type_at(const vkt_replay *replay, uint32_t type)
{
    return replay->target->memory.memoryTypes[type];
}

static void say_spilled(vkt_replay *replay, const VkMemoryAllocateInfo *info, uint32_t full_heap)
{
    if (!replay->params.say || replay->store->full_heaps >> full_heap & 1)
        return;
    replay->store->full_heaps |= 1u << full_heap;
    char *message = vkt_sprintf(
        "memory heap %u is full, so %s go to heap %u, as may more; replay may be slower", full_heap,
        vkt_text_size(info->allocationSize).text, type_at(replay, info->memoryTypeIndex).heapIndex);
    replay->params.say(message);
    free(message);
}

/* The plan relies on mapping a block where it can be, and pads only those that need flushing. */
static VkResult spill(vkt_replay *replay, const vkt_live_device *device, const vkt_block *planned,
                      VkMemoryAllocateInfo *info, VkDeviceMemory *handle)
{
    VkMemoryType first = type_at(replay, planned->type);
    VkMemoryPropertyFlags kept = first.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    for (uint32_t type = 0; type < replay->target->memory.memoryTypeCount; type++) {
        VkMemoryPropertyFlags has = type_at(replay, type).propertyFlags;
        bool needs_flushes = has & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT &&
                             !(has & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
        if (!(planned->other_types >> type & 1) || (has & kept) != kept || needs_flushes ||
            has & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT ||
            type_at(replay, type).heapIndex == first.heapIndex)
            continue;
        info->memoryTypeIndex = type;
        VkResult result = device->vk.vkAllocateMemory(device->handle, info, NULL, handle);
        if (result == VK_SUCCESS)
            say_spilled(replay, info, first.heapIndex);
        if (result != VK_ERROR_OUT_OF_DEVICE_MEMORY)
            return result;
    }
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

/* The first of the devices to need shared memory exports it, and the others import that. */
static VkResult allocate_shared(vkt_live_block *first, const vkt_live_device *device,
                                VkMemoryAllocateInfo info, VkDeviceMemory *handle)
{
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, info.pNext,
                                      VKT_SHARING_HANDLE};
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, info.pNext,
                                         VKT_SHARING_HANDLE};
    if (first->export.is_open) {
        info.pNext = &import;
        if ((import.fd = fcntl(first->export.descriptor, F_DUPFD_CLOEXEC, 0)) < 0)
            return VK_ERROR_TOO_MANY_OBJECTS;
        return device->vk.vkAllocateMemory(device->handle, &info, NULL, handle);
    }
    info.pNext = &export;
    VkResult result = device->vk.vkAllocateMemory(device->handle, &info, NULL, handle);
    if (result != VK_SUCCESS)
        return result;
    VkMemoryGetFdInfoKHR which = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, *handle,
                                  VKT_SHARING_HANDLE};
    result = device->vk.vkGetMemoryFdKHR(device->handle, &which, &first->export.descriptor);
    first->export.is_open = result == VK_SUCCESS;
    if (result != VK_SUCCESS)
        device->vk.vkFreeMemory(device->handle, *handle, NULL);
    return result;
}

bool vkt_block_allocate(vkt_replay *replay, uint32_t index, const vkt_live *first)
{
    const vkt_block *planned = &replay->survey->plan.blocks.items[index];
    vkt_live_block *block = &replay->store->blocks[index];
    vkt_device *device = first->device;
    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                 .allocationSize = planned->size,
                                 .memoryTypeIndex = planned->type};
    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO};
    VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO};
    flags.flags |= planned->is_addressed ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0;
    flags.flags |= planned->is_zeroed ? VKT_ALLOCATE_ZERO_INITIALIZE : 0;
    VkMemoryOpaqueCaptureAddressAllocateInfo opaque = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
        .opaqueCaptureAddress = planned->opaque_address};
    if (planned->opaque_address) {
        flags.flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
        flags.pNext = &opaque;
    }
    if (flags.flags)
        info.pNext = dedicated.pNext = &flags;
    if (planned->is_dedicated)
        info.pNext = &dedicated;
    if (first->type == VK_OBJECT_TYPE_IMAGE)
        dedicated.image = VKT_HANDLE(VkImage, first->handle);
    else
        dedicated.buffer = VKT_HANDLE(VkBuffer, first->handle);
    VkDeviceMemory handle;
    VkResult result =
        planned->first_sharer
            ? allocate_shared(&replay->store->blocks[planned->first_sharer - 1], &device->live,
                              info, &handle)
            : device->live.vk.vkAllocateMemory(device->live.handle, &info, NULL, &handle);
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY)
        result = spill(replay, &device->live, planned, &info, &handle);
    if (result == VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS)
        return vkt_fail_to_keep_address(replay);
    if (!vkt_replay_check(replay, result, "vkAllocateMemory"))
        return false;

    VkMemoryPropertyFlags properties = type_at(replay, info.memoryTypeIndex).propertyFlags;
    block->device = device;
    block->handle = handle;
    block->is_coherent = properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    return !(properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) ||
           VKT_TRY(replay, device, vkMapMemory, device->live.handle, handle, 0, VK_WHOLE_SIZE, 0,
                   (void **)&block->mapped);
}
