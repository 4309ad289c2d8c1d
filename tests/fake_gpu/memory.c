/* Allocations and mappings.
 *
 * Mappable memory is shared pages that the driver imports. As on real hardware, each vkMapMemory
 * makes a new view of just the requested pages, and vkUnmapMemory takes it away. */
#include "tests/fake_gpu/fake.h"

#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* New memory is not zero. Only its start is filled, since untouched pages cost nothing. */
#define JUNK 0xCD
#define JUNK_SIZE ((VkDeviceSize)256 << 10)

static vkt_map allocations;

fake_memory *fake_memory_of(VkDeviceMemory handle)
{
    fake_memory *memory = vkt_map_get(&allocations, (uint64_t)handle);
    REQUIRE(memory, "the memory is not allocated");
    return memory;
}

static size_t whole_pages(VkDeviceSize size)
{
    return fake_align(size, getpagesize());
}

static uint8_t *new_pages(VkDeviceSize size, bool is_low)
{
    uint8_t *pages = is_low ? fake_map_low(whole_pages(size)) : NULL;
    if (!pages)
        pages = mmap(NULL, whole_pages(size), PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        vkt_out_of_memory();
    return memset(pages, JUNK, VKT_MIN(size, JUNK_SIZE));
}

static VkResult allocate_pages(VkDevice device, const VkMemoryAllocateInfo *info,
                               fake_memory *memory, VkDeviceMemory *handle)
{
    VkMemoryPropertyFlags flags = fake_gpu()->memory.memoryTypes[memory->type].propertyFlags;
    memory->device_bytes = fake_wants_capture_replay(device, info)
                               ? fake_map_for_capture_replay(info)
                               : new_pages(memory->size, fake_wants_low_address(info));
    if (!memory->device_bytes)
        return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    if (flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) {
        memory->host_bytes = memory->device_bytes;
    } else if (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) {
        memory->host_bytes = new_pages(memory->size, false);
        memory->clean = new_pages(memory->size, false);
    }
    VkImportMemoryHostPointerInfoEXT import = {
        VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, info->pNext,
        VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, memory->device_bytes};
    VkMemoryAllocateInfo real = {info->sType, &import, whole_pages(memory->size)};
    return BELOW(device, vkAllocateMemory)(device, &real, NULL, handle);
}

static VkResult allocate(VkDevice device, const VkMemoryAllocateInfo *info, fake_memory *memory,
                         VkDeviceMemory *handle)
{
    bool mappable = fake_gpu()->memory.memoryTypes[memory->type].propertyFlags &
                    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    bool host_pointer = layer_find(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    REQUIRE(!host_pointer || fake_gpu()->imported_type_bits >> memory->type & 1,
            "memory type %u cannot hold a host pointer", memory->type);
    memory->external = host_pointer ||
                       layer_find(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR) ||
                       layer_find(info, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
    /* The driver cannot bind imported pages to a sparse resource. */
    bool is_low = fake_wants_low_address(info) && !fake_device_of(device)->has_sparse_resources;
    if ((mappable || is_low) && !memory->external)
        return allocate_pages(device, info, memory, handle);

    VkMemoryAllocateInfo real = {info->sType, info->pNext, info->allocationSize};
    VkResult result = BELOW(device, vkAllocateMemory)(device, &real, NULL, handle);
    void *bytes = NULL;
    if (result == VK_SUCCESS && mappable)
        result = BELOW(device, vkMapMemory)(device, *handle, 0, VK_WHOLE_SIZE, 0, &bytes);
    memory->device_bytes = memory->host_bytes = bytes;
    return result;
}

static void close_window(fake_memory *memory)
{
    if (memory->window) {
        fake_uncached_unmap(memory);
        munmap(memory->window, memory->window_size);
    }
    memory->window = NULL;
    memory->mapped = false;
}

static void release(fake_memory *memory)
{
    close_window(memory);
    if (memory->device_bytes && !memory->external)
        munmap(memory->device_bytes, whole_pages(memory->size));
    if (memory->clean) {
        munmap(memory->host_bytes, whole_pages(memory->size));
        munmap(memory->clean, whole_pages(memory->size));
    }
    VKT_ARRAY_FREE(memory->residents);
    free(memory);
}

static VkResult hook_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                      const VkAllocationCallbacks *allocator,
                                      VkDeviceMemory *handle)
{
    (void)allocator;
    const fake_personality *gpu = fake_gpu();
    REQUIRE(info->memoryTypeIndex < gpu->memory.memoryTypeCount, "there is no memory type %u",
            info->memoryTypeIndex);
    uint32_t heap = gpu->memory.memoryTypes[info->memoryTypeIndex].heapIndex;
    fake_memory *memory = VKT_NEW(fake_memory);
    *memory = (fake_memory){info->allocationSize, info->memoryTypeIndex};
    const VkMemoryDedicatedAllocateInfo *dedicated =
        layer_find(info, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    if (dedicated)
        memory->dedicated_to = (uint64_t)dedicated->image | (uint64_t)dedicated->buffer;

    fake_device *state = fake_device_of(device);
    fake_lock();
    REQUIRE(state->allocation_count < gpu->max_allocations, "more than %u allocations",
            gpu->max_allocations);
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (memory->size <= fake_heap_budget(heap) - state->heap_use[heap])
        result = allocate(device, info, memory, handle);
    if (result == VK_SUCCESS) {
        vkt_map_put(&allocations, (uint64_t)*handle, memory);
        state->allocation_count++;
        state->heap_use[heap] += memory->size;
        state->allocated += memory->size;
        state->peak_allocated = VKT_MAX(state->peak_allocated, state->allocated);
    } else {
        release(memory);
    }
    fake_unlock();
    return result;
}

static void hook_vkFreeMemory(VkDevice device, VkDeviceMemory handle,
                              const VkAllocationCallbacks *allocator)
{
    (void)allocator;
    if (!handle)
        return;
    fake_device *state = fake_device_of(device);
    fake_lock();
    fake_memory *memory = fake_memory_of(handle);
    vkt_map_remove(&allocations, (uint64_t)handle);
    while (memory->residents.count)
        fake_resource_unbind(device, memory->residents.items[0]);
    state->allocation_count--;
    state->heap_use[fake_gpu()->memory.memoryTypes[memory->type].heapIndex] -= memory->size;
    state->allocated -= memory->size;
    BELOW(device, vkFreeMemory)(device, handle, NULL);
    release(memory);
    fake_unlock();
}

static VkResult hook_vkMapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset,
                                 VkDeviceSize size, VkMemoryMapFlags flags, void **pointer)
{
    (void)device, (void)flags;
    fake_lock();
    fake_memory *memory = fake_memory_of(handle);
    REQUIRE(memory->host_bytes, "memory type %u cannot be mapped", memory->type);
    REQUIRE(!memory->mapped, "the memory is mapped already");
    if (size == VK_WHOLE_SIZE)
        size = memory->size - offset;
    REQUIRE(offset < memory->size && size && size <= memory->size - offset,
            "the mapping lies outside the allocation");
    memory->mapped = true;
    memory->map_offset = offset;
    memory->map_size = size;
    *pointer = memory->host_bytes + offset;
    if (!memory->external) {
        size_t in_page = offset % getpagesize();
        memory->window_size = whole_pages(in_page + size);
        /* An old size of 0 asks for a second view of shared pages. */
        memory->window =
            mremap(memory->host_bytes + offset - in_page, 0, memory->window_size, MREMAP_MAYMOVE);
        if (memory->window == MAP_FAILED)
            vkt_out_of_memory();
        fake_uncached_map(memory);
        *pointer = (uint8_t *)memory->window + in_page;
    }
    fake_unlock();
    return VK_SUCCESS;
}

static void hook_vkUnmapMemory(VkDevice device, VkDeviceMemory handle)
{
    (void)device;
    fake_lock();
    fake_memory *memory = fake_memory_of(handle);
    REQUIRE(memory->mapped, "the memory is not mapped");
    close_window(memory);
    fake_unlock();
}

#ifdef VK_KHR_map_memory2
static VkResult hook_vkMapMemory2(VkDevice device, const VkMemoryMapInfoKHR *info, void **pointer)
{
    return hook_vkMapMemory(device, info->memory, info->offset, info->size, info->flags, pointer);
}

static VkResult hook_vkUnmapMemory2(VkDevice device, const VkMemoryUnmapInfoKHR *info)
{
    hook_vkUnmapMemory(device, info->memory);
    return VK_SUCCESS;
}
#endif

/* Returns the end of a range that may be flushed or invalidated. */
static VkDeviceSize check_range(const fake_memory *memory, const VkMappedMemoryRange *range)
{
    VkDeviceSize atom = fake_gpu()->atom_size, map_end = memory->map_offset + memory->map_size;
    VkDeviceSize end = range->size == VK_WHOLE_SIZE ? map_end : range->offset + range->size;
    REQUIRE(memory->mapped && memory->map_offset <= range->offset && range->offset <= end &&
                end <= map_end,
            "the flushed or invalidated range is not mapped");
    REQUIRE(range->offset % atom == 0 && (end % atom == 0 || end == memory->size),
            "bytes %" PRIu64 " to %" PRIu64 " are not whole atoms of %" PRIu64, range->offset, end,
            atom);
    return end;
}

/* A cache writes back only the lines that the host wrote. The layer cannot see a write of equal
 * bytes, so it takes an explicit range as written throughout. */
static VkResult hook_vkFlushMappedMemoryRanges(VkDevice device, uint32_t count,
                                               const VkMappedMemoryRange *ranges)
{
    (void)device;
    VkDeviceSize atom = fake_gpu()->atom_size;
    fake_lock();
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        fake_memory *memory = fake_memory_of(range->memory);
        VkDeviceSize end = check_range(memory, range);
        for (VkDeviceSize at = range->offset; memory->clean && at < end; at += atom) {
            size_t size = VKT_MIN(atom, end - at);
            if (range->size == VK_WHOLE_SIZE &&
                memcmp(memory->host_bytes + at, memory->clean + at, size) == 0)
                continue;
            memcpy(memory->clean + at, memory->host_bytes + at, size);
            memcpy(memory->device_bytes + at, memory->clean + at, size);
        }
    }
    fake_unlock();
    return VK_SUCCESS;
}

static VkResult hook_vkInvalidateMappedMemoryRanges(VkDevice device, uint32_t count,
                                                    const VkMappedMemoryRange *ranges)
{
    (void)device;
    fake_lock();
    for (const VkMappedMemoryRange *range = ranges; range < ranges + count; range++) {
        fake_memory *memory = fake_memory_of(range->memory);
        VkDeviceSize at = range->offset, size = check_range(memory, range) - at;
        if (memory->clean) {
            memcpy(memory->clean + at, memory->device_bytes + at, size);
            memcpy(memory->host_bytes + at, memory->clean + at, size);
        }
    }
    fake_unlock();
    return VK_SUCCESS;
}

static VkResult hook_vkGetMemoryHostPointerPropertiesEXT(VkDevice device,
                                                         VkExternalMemoryHandleTypeFlagBits type,
                                                         const void *pointer,
                                                         VkMemoryHostPointerPropertiesEXT *found)
{
    VkResult result =
        BELOW(device, vkGetMemoryHostPointerPropertiesEXT)(device, type, pointer, found);
    found->memoryTypeBits = fake_gpu()->imported_type_bits;
    return result;
}

const layer_hook fake_memory_hooks[] = {
    LAYER_HOOK(vkAllocateMemory),
    LAYER_HOOK(vkFreeMemory),
    LAYER_HOOK(vkMapMemory),
    LAYER_HOOK(vkUnmapMemory),
#ifdef VK_KHR_map_memory2
    {"vkMapMemory2", (PFN_vkVoidFunction)hook_vkMapMemory2},
    {"vkUnmapMemory2", (PFN_vkVoidFunction)hook_vkUnmapMemory2},
#endif
    LAYER_HOOK(vkFlushMappedMemoryRanges),
    LAYER_HOOK(vkInvalidateMappedMemoryRanges),
    LAYER_HOOK(vkGetMemoryHostPointerPropertiesEXT),
    {NULL},
};
