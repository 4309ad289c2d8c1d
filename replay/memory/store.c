/* Blocks, allocations and binds. */
#include "replay/memory/store.h"

#include "model/calls/zero_initialized.h"
#include "replay/addresses/addresses.h"
#include "replay/addresses/kept.h"
#include "replay/calls/calls.h"

#include <inttypes.h>
#include <sys/mman.h>

vkt_live_memory *vkt_live_memory_create(const vkt_survey *survey)
{
    vkt_live_memory *store = VKT_NEW(vkt_live_memory);
    store->blocks = vkt_alloc(survey->plan.blocks.count, sizeof *store->blocks);
    store->is_bound = vkt_alloc(survey->plan.placements.count, sizeof *store->is_bound);
    return store;
}

void vkt_live_memory_destroy(vkt_live_memory *store)
{
    if (!store)
        return;
    free(store->blocks);
    free(store->is_bound);
    free(store);
}

static void free_block(vkt_live_block *block)
{
    if (block->handle)
        block->device->live.vk.vkFreeMemory(block->device->live.handle, block->handle, NULL);
    *block = (vkt_live_block){0};
}

void vkt_live_memory_close_device(vkt_replay *replay, const vkt_device *device)
{
    for (size_t i = 0; i < replay->survey->plan.blocks.count; i++)
        if (replay->store->blocks[i].device == device)
            free_block(&replay->store->blocks[i]);
}

static bool allocate_block(vkt_replay *replay, uint32_t index, const vkt_live *first_placement)
{
    const vkt_block *planned = &replay->survey->plan.blocks.items[index];
    vkt_live_block *block = &replay->store->blocks[index];
    vkt_device *device = first_placement->device;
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
    if (first_placement->type == VK_OBJECT_TYPE_IMAGE)
        dedicated.image = VKT_HANDLE(VkImage, first_placement->handle);
    else
        dedicated.buffer = VKT_HANDLE(VkBuffer, first_placement->handle);
    VkDeviceMemory handle;
    VkResult result = device->live.vk.vkAllocateMemory(device->live.handle, &info, NULL, &handle);
    if (result == VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS)
        return vkt_fail_to_keep_address(replay);
    if (!vkt_replay_check(replay, result, "vkAllocateMemory"))
        return false;

    VkMemoryPropertyFlags properties =
        replay->target->memory.memoryTypes[planned->type].propertyFlags;
    block->device = device;
    block->handle = handle;
    block->is_coherent = properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    return !(properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) ||
           VKT_TRY(replay, device, vkMapMemory, device->live.handle, handle, 0, VK_WHOLE_SIZE, 0,
                   (void **)&block->mapped);
}

/* Makes sure that the placement's block exists. `owner` is the resource or the allocation. */
static vkt_live_block *open_block(vkt_replay *replay, uint32_t index, const vkt_live *owner)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    vkt_live_block *block = &replay->store->blocks[placement->block];
    if (replay->store->is_bound[index] || placement->device != owner->device->object.id) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "object %" PRIu64 " cannot be bound", owner->id);
        return NULL;
    }
    return block->handle || allocate_block(replay, placement->block, owner) ? block : NULL;
}

static vkt_captured_allocation *allocation_of(const vkt_replay *replay, uint32_t index)
{
    return vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE_MEMORY,
                         vkt_placement_at(replay, index)->memory);
}

static bool move_in(vkt_replay *replay, uint32_t index)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    vkt_captured_allocation *allocation = allocation_of(replay, index);
    if (replay->store->is_bound[index])
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "a plane is bound twice");
    replay->store->is_bound[index] = true;
    if (allocation)
        vkt_ranges_add(&allocation->placements, placement->offset,
                       placement->offset + placement->size, index);
    return vkt_placement_fill(replay, allocation, index);
}

static void move_out(vkt_replay *replay, uint32_t index)
{
    if (!replay->store->is_bound[index])
        return;
    const vkt_placement *placement = vkt_placement_at(replay, index);
    vkt_captured_allocation *allocation = allocation_of(replay, index);
    replay->store->is_bound[index] = false;
    if (allocation)
        vkt_ranges_remove(&allocation->placements, placement->offset, index);
    vkt_live_block *block = &replay->store->blocks[placement->block];
    if (++block->placements_gone ==
        replay->survey->plan.blocks.items[placement->block].placement_count)
        free_block(block);
}

/* Besides guarding the plan, this keeps the validation layers from warning of a blind bind. */
static bool check_needs(vkt_replay *replay, const vkt_resource_object *resource,
                        const vkt_placement *placement)
{
    const vkt_live_device *device = &resource->object.device->live;
    VkMemoryRequirements needs = placement->needs;
    if (resource->object.type == VK_OBJECT_TYPE_BUFFER)
        device->vk.vkGetBufferMemoryRequirements(device->handle, resource->buffer.handle, &needs);
    else if (!(resource->image.info.flags & VK_IMAGE_CREATE_DISJOINT_BIT))
        device->vk.vkGetImageMemoryRequirements(device->handle, resource->image.handle, &needs);
    return needs.size <= placement->needs.size ||
           vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                           "the driver now wants more memory for resource %" PRIu64
                           " than it did for the plan",
                           resource->object.id);
}

/* Finds the placement for a resource or a plane, and the block that it is to be bound to. */
static VkDeviceMemory prepare_bind(vkt_replay *replay, const vkt_resource_object *resource,
                                   VkImageAspectFlags plane, uint32_t *index)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, resource->object.id);
    uint32_t number = planned ? planned->placements[vkt_plane_slot(plane)] : 0;
    const vkt_placement *placement = number ? vkt_placement_at(replay, number - 1) : NULL;
    const vkt_captured_allocation *allocation = number ? allocation_of(replay, number - 1) : NULL;
    if (!placement || (allocation && placement->offset >= allocation->size)) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "resource %" PRIu64 " %s", resource->object.id,
                        placement ? "is bound past the end of its memory" : "has no valid binding");
        return VK_NULL_HANDLE;
    }
    *index = number - 1;
    const vkt_live_block *block = check_needs(replay, resource, placement)
                                      ? open_block(replay, *index, &resource->object)
                                      : NULL;
    return block ? block->handle : VK_NULL_HANDLE;
}

bool vkt_live_memory_bind(vkt_replay *replay, vkt_resource_object *resource)
{
    uint32_t index;
    VkDeviceMemory memory = prepare_bind(replay, resource, 0, &index);
    if (!memory)
        return false;
    const vkt_device *device = resource->object.device;
    uint64_t position = vkt_placement_at(replay, index)->position;
    bool ok;
    if (resource->object.type == VK_OBJECT_TYPE_BUFFER)
        ok = resource->buffer.is_bound =
            VKT_TRY(replay, device, vkBindBufferMemory, device->live.handle,
                    resource->buffer.handle, memory, position);
    else
        ok = resource->image.is_bound =
            VKT_TRY(replay, device, vkBindImageMemory, device->live.handle, resource->image.handle,
                    memory, position);
    return ok && move_in(replay, index);
}

void vkt_live_memory_keep_contents(vkt_replay *replay, const vkt_resource_object *resource)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, resource->object.id);
    if (!planned || resource->object.device->is_closing)
        return;
    for (size_t slot = 0; slot < VKT_COUNT(planned->placements); slot++) {
        uint32_t index = planned->placements[slot] - 1;
        if (planned->placements[slot] && replay->store->is_bound[index] &&
            (vkt_placement_at(replay, index)->flags & VKT_PLACEMENT_LEAVES_CONTENTS))
            vkt_placement_save(replay, allocation_of(replay, index), index);
    }
}

void vkt_live_memory_unbind(vkt_replay *replay, const vkt_resource_object *resource)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, resource->object.id);
    for (size_t slot = 0; planned && slot < VKT_COUNT(planned->placements); slot++)
        if (planned->placements[slot])
            move_out(replay, planned->placements[slot] - 1);
}

bool vkt_live_memory_locate(vkt_replay *replay, VkDeviceMemory *memory, VkDeviceSize *offset,
                            uint64_t size)
{
    if (!*memory)
        return true;
    const vkt_planned *planned = vkt_survey_resource(replay->survey, VKT_ID(*memory));
    uint32_t number =
        planned && VKT_NEED(replay, DEVICE_MEMORY, *memory) ? planned->placements[0] : 0;
    const vkt_placement *whole = number ? vkt_placement_at(replay, number - 1) : NULL;
    if (!whole || vkt_end_of(*offset, size) > whole->needs.size)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "a sparse bind lies outside its memory");
    *memory = replay->store->blocks[whole->block].handle;
    *offset += whole->position;
    return true;
}

static void release_allocation(vkt_replay *replay, vkt_live *object)
{
    vkt_captured_allocation *allocation = (vkt_captured_allocation *)object;
    while (allocation->placements.count) {
        uint32_t index = allocation->placements.items[allocation->placements.count - 1].value;
        vkt_resource_object *resource =
            vkt_map_get(&replay->objects, vkt_placement_at(replay, index)->resource);
        if (resource && resource->object.type == VK_OBJECT_TYPE_BUFFER)
            resource->buffer.is_bound = false;
        else if (resource && resource->object.type == VK_OBJECT_TYPE_IMAGE)
            resource->image.is_bound = false;
        if (resource) /* another may get its addresses */
            vkt_addresses_forget(replay, &resource->object);
        move_out(replay, index);
    }
    if (allocation->shadow)
        munmap(allocation->shadow, allocation->size);
    VKT_ARRAY_FREE(allocation->placements);
}

static bool allocate_memory(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAllocateMemory *args = record->args;
    vkt_live *device = VKT_NEED(replay, DEVICE, args->device);
    if (!device)
        return false;
    vkt_captured_allocation *allocation =
        VKT_LIVE_ADD(replay, DEVICE_MEMORY, *args->pMemory, device, vkt_captured_allocation);
    if (!allocation)
        return false;
    allocation->object.release = release_allocation;
    allocation->size = args->pAllocateInfo->allocationSize;
    const vkt_planned *planned = vkt_survey_resource(replay->survey, allocation->object.id);
    allocation->successors = planned ? planned->successors : 0;
    uint32_t whole = planned ? planned->placements[0] : 0;
    return !whole ||
           (open_block(replay, whole - 1, &allocation->object) && move_in(replay, whole - 1));
}

static bool free_memory(vkt_replay *replay, vkt_record *record)
{
    vkt_live *allocation = vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE_MEMORY,
                                         VKT_ID(VKT_ARGS(record, vkFreeMemory)->memory));
    if (allocation)
        vkt_live_destroy(replay, allocation);
    return true;
}

static bool bind_buffer(vkt_replay *replay, VkBuffer id)
{
    vkt_resource_object *buffer = VKT_NEED(replay, BUFFER, id);
    return buffer && vkt_live_memory_bind(replay, buffer);
}

static bool bind_buffer_memory(vkt_replay *replay, vkt_record *record)
{
    return bind_buffer(replay, VKT_ARGS(record, vkBindBufferMemory)->buffer);
}

static bool bind_buffer_memory2(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkBindBufferMemory2 *args = record->args;
    for (uint32_t i = 0; i < args->bindInfoCount; i++)
        if (!bind_buffer(replay, args->pBindInfos[i].buffer))
            return false;
    return true;
}

/* An image that is bound to a swapchain's is identical to it, so that one stands for both. */
static bool borrow(vkt_replay *replay, vkt_resource_object *image,
                   const VkBindImageMemorySwapchainInfoKHR *info)
{
    const vkt_resource_object *lender =
        vkt_swapchain_image(replay, VKT_ID(info->swapchain), info->imageIndex);
    if (!lender || image->is_borrowed || image == lender)
        return lender;
    vkt_live_destroy_handle(&image->object);
    image->object.handle = lender->object.handle;
    image->image = lender->image;
    image->is_borrowed = true;
    return true;
}

static bool bind_image_memory(vkt_replay *replay, vkt_record *record)
{
    vkt_resource_object *image =
        VKT_NEED(replay, IMAGE, VKT_ARGS(record, vkBindImageMemory)->image);
    return image && vkt_live_memory_bind(replay, image);
}

/* The planes of a disjoint image must all be bound in one call (VUID 02858 of this command). */
static bool bind_image_memory2(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkBindImageMemory2 *args = record->args;
    VkBindImageMemoryInfo *planes =
        vkt_arena_alloc(&replay->arena, args->bindInfoCount, sizeof *planes);
    uint32_t *placements = vkt_arena_alloc(&replay->arena, args->bindInfoCount, sizeof *placements);
    uint32_t count = 0;
    const vkt_device *device = NULL;
    for (uint32_t i = 0; i < args->bindInfoCount && !replay->error->status; i++) {
        const VkBindImageMemoryInfo *info = &args->pBindInfos[i];
        VkBindImagePlaneMemoryInfo *plane =
            vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);
        const VkBindImageMemorySwapchainInfoKHR *swapchain =
            vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
        vkt_resource_object *image = VKT_NEED(replay, IMAGE, info->image);
        if (!image)
            return false;
        if (swapchain) {
            borrow(replay, image, swapchain);
        } else if (!plane) {
            vkt_live_memory_bind(replay, image);
        } else {
            VkDeviceMemory memory =
                prepare_bind(replay, image, plane->planeAspect, &placements[count]);
            if (!memory)
                return false;
            plane->pNext = NULL;
            planes[count] =
                (VkBindImageMemoryInfo){info->sType, plane, image->image.handle, memory,
                                        vkt_placement_at(replay, placements[count])->position};
            count++;
            image->image.is_bound = true;
            device = image->object.device;
        }
    }
    if (device && !replay->error->status)
        VKT_TRY(replay, device, vkBindImageMemory2, device->live.handle, count, planes);
    for (uint32_t i = 0; i < count && !replay->error->status; i++)
        move_in(replay, placements[i]);
    return !replay->error->status;
}

const vkt_handler vkt_live_memory_handlers[] = {
    VKT_WITH_IDS(vkAllocateMemory, allocate_memory),
    VKT_WITH_IDS(vkFreeMemory, free_memory),
    VKT_WITH_IDS(vkBindBufferMemory, bind_buffer_memory),
    VKT_WITH_IDS(vkBindBufferMemory2, bind_buffer_memory2),
    VKT_WITH_IDS(vkBindImageMemory, bind_image_memory),
    VKT_WITH_IDS(vkBindImageMemory2, bind_image_memory2),
    VKT_WITH_IDS(vktHostWrite, vkt_host_write),
    {0},
};
