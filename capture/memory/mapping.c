/* The commands that allocate, map and flush memory.
 *
 * The driver maps an allocation once, whole, and keeps it mapped until it is freed. So unmapping
 * costs nothing, and only the bytes that submitted work can reach are ever compared. */
#include "capture/hooks.h"
#include "capture/memory/checksums.h"
#include "capture/memory/dirty_pages.h"
#include "capture/memory/resources.h"
#include "capture/work/in_flight.h"

#include <string.h>

enum {
    /* glibc takes larger blocks straight from the kernel, which zeroes them. */
    LARGEST_RECYCLED = 32 << 20
};

static VkResult map_whole(vkt_layer_allocation *allocation)
{
    const vkt_layer_device *device = allocation->device;
    void *address = allocation->address;
    VkResult result = VK_SUCCESS;
    if (!address)
        result = device->scope.vk.vkMapMemory(device->handle, allocation->handle, 0, VK_WHOLE_SIZE,
                                              0, &address);
    if (result == VK_SUCCESS)
        allocation->address = address;
    return result;
}

/* New memory may hold what the driver's heap did, which would pass for the program's writes. And
 * checksums cover bytes that a shader may have left alone, which a replay starts as zeroes. */
static void clear_new_memory(vkt_layer_allocation *allocation)
{
    static const uint8_t zeroes[VKT_PAGE];
    if (map_whole(allocation) != VK_SUCCESS)
        return;
    for (uint64_t at = 0; at < allocation->size; at += VKT_PAGE) {
        size_t size = (size_t)VKT_MIN(VKT_PAGE, allocation->size - at);
        if (!allocation->is_cached || memcmp(allocation->address + at, zeroes, size) != 0)
            memset(allocation->address + at, 0, size);
    }
    const vkt_layer_device *device = allocation->device;
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, allocation->handle, 0,
                                 VK_WHOLE_SIZE};
    if (!allocation->is_coherent)
        device->scope.vk.vkFlushMappedMemoryRanges(device->handle, 1, &range);
}

static void after_allocate(vkt_call *call)
{
    const vkt_args_vkAllocateMemory *args = call->args;
    const VkMemoryAllocateInfo *info = args->pAllocateInfo;
    const VkImportMemoryHostPointerInfoEXT *host =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const VkImportMemoryFdInfoKHR *fd =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
    bool is_host = host && host->handleType, is_foreign = fd && fd->handleType;
    if (is_foreign)
        vkt_session_lose(call->caller, "what others wrote to memory imported from a descriptor");
    VkMemoryPropertyFlags flags =
        call->device->memory.memoryTypes[info->memoryTypeIndex % VK_MAX_MEMORY_TYPES].propertyFlags;
    vkt_layer_memory *memory = VKT_CREATED(call, *args->pMemory);
    if (!memory || !(is_host || flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        return;
    vkt_layer_allocation *allocation = calloc(1, sizeof *allocation);
    if (!vkt_session_check_memory(allocation))
        return;
    allocation->device = call->device;
    allocation->handle = *args->pMemory;
    allocation->id = memory->base.id;
    allocation->size = info->allocationSize;
    allocation->is_coherent = is_host || flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    allocation->is_cached = is_host || flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    allocation->is_shared = is_host || is_foreign;
    memory->allocation = vkt_allocation_retain(allocation);
    if (is_host) {
        /* The program has access without mapping, for as long as the allocation lives. */
        memory->is_mapped_by_driver = true;
        allocation->address = host->pHostPointer;
        vkt_allocation_expose(allocation, 0, allocation->size);
    } else if (!is_foreign &&
               (allocation->size <= LARGEST_RECYCLED || vkt_settings_get()->checksums)) {
        clear_new_memory(allocation);
    }
}

static void release_memory(vkt_scope *scope, void *object)
{
    vkt_layer_allocation *allocation = ((vkt_layer_memory *)object)->allocation;
    if (!allocation)
        return;
    pthread_mutex_lock(&scope->device->lock);
    vkt_allocation_end(allocation);
    vkt_allocation_release(allocation);
    pthread_mutex_unlock(&scope->device->lock);
}

/* NULL where mapping is left to the driver. */
static vkt_layer_memory *kept_mapped(vkt_call *call, VkDeviceMemory handle)
{
    vkt_layer_memory *memory = VKT_LIVE(call->scope, DEVICE_MEMORY, handle);
    return memory && memory->allocation && !memory->is_mapped_by_driver ? memory : NULL;
}

static bool expose(vkt_layer_allocation *allocation, VkDeviceSize offset, VkDeviceSize size)
{
    pthread_mutex_lock(&allocation->device->lock);
    bool is_mapped = map_whole(allocation) == VK_SUCCESS;
    if (is_mapped && !allocation->is_exposed)
        vkt_in_flight_watch(allocation);
    if (is_mapped)
        vkt_allocation_expose(allocation, offset, vkt_end_of(offset, size));
    pthread_mutex_unlock(&allocation->device->lock);
    return is_mapped;
}

static void map(vkt_call *call, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size,
                void **data)
{
    vkt_layer_memory *memory = kept_mapped(call, handle);
    if (memory && expose(memory->allocation, offset, size)) {
        *data = memory->allocation->address + offset;
        *call->result = VK_SUCCESS;
        return;
    }
    /* The address space may have room for the program's range, though not for the whole. */
    vkt_call_invoke(call);
    if (memory && *call->result == VK_SUCCESS) {
        memory->is_mapped_by_driver = true;
        vkt_session_lose(call->caller, "writes to an allocation that could not be mapped whole");
    }
}

static void note_checksums(vkt_call *call, VkDeviceMemory memory)
{
    vkt_layer_allocation *allocation = vkt_allocation_of(call->scope, memory);
    if (!allocation || !allocation->is_coherent || !vkt_settings_get()->checksums)
        return;
    pthread_mutex_lock(&call->device->lock);
    vkt_checksums_note(allocation, call->caller, 0, allocation->size);
    pthread_mutex_unlock(&call->device->lock);
}

static void unmap(vkt_call *call, VkDeviceMemory handle)
{
    const vkt_layer_memory *memory = kept_mapped(call, handle);
    if (!memory) {
        vkt_call_invoke(call);
        return;
    }
    vkt_layer_allocation *allocation = memory->allocation;
    pthread_mutex_lock(&call->device->lock);
    vkt_interval range = allocation->mapped;
    allocation->mapped = (vkt_interval){0};
    vkt_resources_look_at_images(allocation, call->caller, range.begin, range.end);
    pthread_mutex_unlock(&call->device->lock);
}

static void invoke_map(vkt_call *call)
{
    const vkt_args_vkMapMemory *args = call->args;
    map(call, args->memory, args->offset, args->size, args->ppData);
}

static void after_map(vkt_call *call)
{
    note_checksums(call, VKT_ARGS(call, vkMapMemory)->memory);
}

static void invoke_unmap(vkt_call *call)
{
    unmap(call, VKT_ARGS(call, vkUnmapMemory)->memory);
}

#ifdef VK_KHR_map_memory2
static void invoke_map2(vkt_call *call)
{
    const vkt_args_vkMapMemory2KHR *args = call->args;
    const VkMemoryMapInfoKHR *info = args->pMemoryMapInfo;
    map(call, info->memory, info->offset, info->size, args->ppData);
}

static void after_map2(vkt_call *call)
{
    note_checksums(call, VKT_ARGS(call, vkMapMemory2KHR)->pMemoryMapInfo->memory);
}

static void invoke_unmap2(vkt_call *call)
{
    unmap(call, VKT_ARGS(call, vkUnmapMemory2KHR)->pMemoryUnmapInfo->memory);
}
#endif

typedef void range_function(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                            uint64_t end);

static void for_each_range(vkt_call *call, uint32_t count, const VkMappedMemoryRange *ranges,
                           range_function *function)
{
    pthread_mutex_lock(&call->device->lock);
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        vkt_layer_allocation *allocation = vkt_allocation_of(call->scope, range->memory);
        if (allocation)
            function(allocation, call->caller, range->offset,
                     VKT_MIN(vkt_end_of(range->offset, range->size), allocation->mapped.end));
    }
    pthread_mutex_unlock(&call->device->lock);
}

/* Most bytes can wait for the submit that reads them, and programs flush far more than that. */
static void flush_range(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                        uint64_t end)
{
    vkt_resources_look_at_images(allocation, caller, begin, end);
    if (allocation->is_coherent)
        return;
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (run.value & VKT_BYTES_DEVICE)
            vkt_allocation_scan(allocation, caller, run.begin, run.end, VKT_SCAN_FLUSH);
}

static void invalidate_range(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                             uint64_t end)
{
    if (allocation->is_coherent)
        return;
    vkt_allocation_invalidated(allocation, begin, end);
    vkt_checksums_note(allocation, caller, begin, end);
}

static void before_flush(vkt_call *call)
{
    const vkt_args_vkFlushMappedMemoryRanges *args = call->args;
    for_each_range(call, args->memoryRangeCount, args->pMemoryRanges, flush_range);
}

static void after_invalidate(vkt_call *call)
{
    const vkt_args_vkInvalidateMappedMemoryRanges *args = call->args;
    for_each_range(call, args->memoryRangeCount, args->pMemoryRanges, invalidate_range);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkAllocateMemory, .after = after_allocate},
    {VKT_CMD_vkMapMemory, .invoke = invoke_map, .after = after_map},
    {VKT_CMD_vkUnmapMemory, .invoke = invoke_unmap},
#ifdef VK_KHR_map_memory2
    {VKT_CMD_vkMapMemory2KHR, .invoke = invoke_map2, .after = after_map2},
    {VKT_CMD_vkUnmapMemory2KHR, .invoke = invoke_unmap2},
#endif
    {VKT_CMD_vkFlushMappedMemoryRanges, .before = before_flush},
    {VKT_CMD_vkInvalidateMappedMemoryRanges, .after = after_invalidate},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_DEVICE_MEMORY, sizeof(vkt_layer_memory), release_memory},
    {0},
};

const vkt_layer_module vkt_mapping_module = {hooks, kinds};
