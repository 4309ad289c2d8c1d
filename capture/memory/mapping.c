/* The commands that allocate, map and flush memory.
 *
 * The driver maps an allocation once, whole, and keeps it mapped until it is freed; the program
 * gets its shadow. So unmapping costs nothing, and only the bytes that submitted work can reach are
 * ever compared. */
#include "capture/hooks.h"
#include "capture/memory/checksums.h"
#include "capture/memory/device_writes.h"
#include "capture/memory/host_writes.h"
#include "capture/memory/resources.h"
#include "capture/memory/sharing.h"
#include "capture/work/in_flight.h"

#include <string.h>

enum {
    /* glibc takes larger blocks straight from the kernel, which zeroes them. */
    LARGEST_RECYCLED = 32 << 20,
    UNMAP_RESERVE = 0x1, /* newer than the oldest headers */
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
    vkt_allocation_flush_mapping(allocation, 0, allocation->size);
    vkt_run_set(&allocation->state, (vkt_interval){0, allocation->size}, VKT_BYTES_KNOWN);
}

static void add_allocation(vkt_call *call, vkt_layer_memory *memory)
{
    const vkt_args_vkAllocateMemory *args = call->args;
    const VkMemoryAllocateInfo *info = args->pAllocateInfo;
    const VkImportMemoryHostPointerInfoEXT *host =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const VkImportMemoryFdInfoKHR *fd =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
    const VkExportMemoryAllocateInfo *export =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
    bool is_host = host && host->handleType, is_foreign = fd && fd->handleType;
    VkMemoryPropertyFlags flags =
        call->device->memory.memoryTypes[info->memoryTypeIndex % VK_MAX_MEMORY_TYPES].propertyFlags;
    if (!(is_host || flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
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
    allocation->is_shared = is_host || is_foreign || (export && export->handleTypes);
    pthread_mutex_init(&allocation->lock, NULL);
    memory->allocation = vkt_allocation_retain(allocation);
    if (is_host) {
        /* The program has access without mapping, for as long as the allocation lives. */
        memory->is_mapped_by_driver = true;
        allocation->address = host->pHostPointer;
        vkt_session_check_memory(vkt_allocation_expose(allocation, 0, allocation->size));
    } else if (!is_foreign &&
               (allocation->size <= LARGEST_RECYCLED || vkt_settings_get()->checksums)) {
        clear_new_memory(allocation);
    }
}

static void after_allocate(vkt_call *call)
{
    vkt_layer_memory *memory = VKT_CREATED(call, *VKT_ARGS(call, vkAllocateMemory)->pMemory);
    if (!memory)
        return;
    add_allocation(call, memory);
    vkt_sharing_add_import(call, memory);
}

static void release_memory(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_sharing_forget(object);
    vkt_layer_allocation *allocation = ((vkt_layer_memory *)object)->allocation;
    if (!allocation)
        return;
    vkt_allocation_end(allocation);
    vkt_allocation_release(allocation);
}

/* NULL where mapping is left to the driver. */
static vkt_layer_memory *kept_mapped(vkt_call *call, VkDeviceMemory handle)
{
    vkt_layer_memory *memory = VKT_LIVE(call->scope, DEVICE_MEMORY, handle);
    return memory && memory->allocation && !memory->is_mapped_by_driver ? memory : NULL;
}

typedef struct map_request {
    VkDeviceMemory memory;
    VkDeviceSize offset, size;
    void *placed_address; /* or NULL */
} map_request;

/* Returns false where the layer cannot stand between the program and the memory. */
static bool expose(vkt_call *call, vkt_layer_allocation *allocation, const map_request *request,
                   void **data)
{
    vkt_watched_memory *watched = &allocation->watched;
    uint64_t end = VKT_MIN(vkt_end_of(request->offset, request->size), allocation->size);
    if (map_whole(allocation) != VK_SUCCESS ||
        !vkt_allocation_expose(allocation, request->offset, end) ||
        (request->placed_address && !vkt_allocation_has_shadow(allocation)))
        return false;
    *call->result = VK_SUCCESS;
    if (request->placed_address &&
        !vkt_watched_memory_place(watched, (size_t)request->offset, (size_t)end,
                                  request->placed_address)) {
        allocation->mapped = (vkt_interval){0};
        *call->result = VK_ERROR_MEMORY_MAP_FAILED;
    } else {
        *data = vkt_watched_memory_at(watched, (size_t)request->offset);
    }
    return true;
}

/* The driver may yet have room for the program's range, or be able to place it. */
static void leave_to_driver(vkt_call *call, vkt_layer_memory *memory)
{
    vkt_layer_allocation *allocation = memory->allocation;
    vkt_watched_memory_release(&allocation->watched);
    allocation->is_exposed = false;
    allocation->mapped = (vkt_interval){0};
    if (allocation->address)
        call->scope->vk.vkUnmapMemory(call->device->handle, allocation->handle);
    allocation->address = NULL;
    vkt_call_invoke(call);
    memory->is_mapped_by_driver = *call->result == VK_SUCCESS;
    if (memory->is_mapped_by_driver)
        vkt_session_lose(call->caller, "writes to an allocation that could not be mapped whole");
}

static void map(vkt_call *call, const map_request *request, void **data)
{
    vkt_layer_memory *memory = kept_mapped(call, request->memory);
    if (!memory) {
        vkt_call_invoke(call);
        return;
    }
    vkt_layer_allocation *allocation = memory->allocation;
    /* Work that writes it must not be seen complete before it is watched. */
    bool is_first = !allocation->is_exposed;
    if (is_first)
        pthread_mutex_lock(&call->device->completion_lock);
    pthread_mutex_lock(&allocation->lock);
    if (!expose(call, allocation, request, data))
        leave_to_driver(call, memory);
    pthread_mutex_unlock(&allocation->lock);
    if (is_first) {
        vkt_in_flight_watch(call, allocation);
        pthread_mutex_unlock(&call->device->completion_lock);
    }
}

static void note_checksums(vkt_call *call, VkDeviceMemory memory)
{
    vkt_layer_allocation *allocation = vkt_allocation_of(call->scope, memory);
    if (!allocation || !allocation->is_coherent || !vkt_settings_get()->checksums)
        return;
    pthread_mutex_lock(&allocation->lock);
    vkt_checksums_note(allocation, call->caller, 0, allocation->size);
    pthread_mutex_unlock(&allocation->lock);
}

static void unmap(vkt_call *call, VkDeviceMemory handle, bool reserves)
{
    const vkt_layer_memory *memory = kept_mapped(call, handle);
    if (!memory) {
        vkt_call_invoke(call);
        return;
    }
    vkt_layer_allocation *allocation = memory->allocation;
    pthread_mutex_lock(&allocation->lock);
    bool is_unmapped = vkt_watched_memory_unplace(&allocation->watched, reserves);
    if (call->result)
        *call->result = is_unmapped ? VK_SUCCESS : VK_ERROR_MEMORY_MAP_FAILED;
    vkt_interval range = allocation->mapped;
    if (is_unmapped)
        allocation->mapped = (vkt_interval){0};
    vkt_resources_look_at_images(allocation, call->caller, range.begin, range.end);
    pthread_mutex_unlock(&allocation->lock);
}

static void invoke_map(vkt_call *call)
{
    const vkt_args_vkMapMemory *args = call->args;
    map(call, &(map_request){args->memory, args->offset, args->size}, args->ppData);
}

static void after_map(vkt_call *call)
{
    note_checksums(call, VKT_ARGS(call, vkMapMemory)->memory);
}

static void invoke_unmap(vkt_call *call)
{
    unmap(call, VKT_ARGS(call, vkUnmapMemory)->memory, false);
}

#ifdef VK_KHR_map_memory2
static void invoke_map2(vkt_call *call)
{
    const vkt_args_vkMapMemory2KHR *args = call->args;
    const VkMemoryMapInfoKHR *info = args->pMemoryMapInfo;
    map_request request = {info->memory, info->offset, info->size};
#ifdef VK_EXT_map_memory_placed
    const VkMemoryMapPlacedInfoEXT *placed =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_MEMORY_MAP_PLACED_INFO_EXT);
    if (placed && info->flags & VK_MEMORY_MAP_PLACED_BIT_EXT)
        request.placed_address = placed->pPlacedAddress;
#endif
    map(call, &request, args->ppData);
}

static void after_map2(vkt_call *call)
{
    note_checksums(call, VKT_ARGS(call, vkMapMemory2KHR)->pMemoryMapInfo->memory);
}

static void invoke_unmap2(vkt_call *call)
{
    const VkMemoryUnmapInfoKHR *info = VKT_ARGS(call, vkUnmapMemory2KHR)->pMemoryUnmapInfo;
    unmap(call, info->memory, info->flags & UNMAP_RESERVE);
}
#endif

typedef void range_function(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                            uint64_t end);

static void for_each_range(vkt_call *call, uint32_t count, const VkMappedMemoryRange *ranges,
                           range_function *function)
{
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        vkt_layer_allocation *allocation = vkt_allocation_of(call->scope, range->memory);
        if (!allocation)
            continue;
        pthread_mutex_lock(&allocation->lock);
        function(allocation, call->caller, range->offset,
                 VKT_MIN(vkt_end_of(range->offset, range->size), allocation->mapped.end));
        pthread_mutex_unlock(&allocation->lock);
    }
}

/* Most coherent bytes can wait for the submit that reads them, and programs flush far more. */
static void flush_range(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                        uint64_t end)
{
    if (allocation->is_coherent)
        vkt_resources_look_at_images(allocation, caller, begin, end);
    else
        vkt_allocation_flush(allocation, caller, begin, end);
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

/* So that a trace without any checksum can tell why. */
static void after_create_device(vkt_call *call)
{
    call->caller->scope = call->scope; /* the instance's until now, which lacks the device */
    if (vkt_settings_get()->checksums)
        VKT_NOTE(call->caller, vktChecksumsWanted, *VKT_ARGS(call, vkCreateDevice)->pDevice);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateDevice, .after = after_create_device},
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
