/* Allocations and binds. */
#include "replay/memory/store.h"

#include "model/calls/memory_binds.h"
#include "replay/addresses/addresses.h"
#include "replay/calls/calls.h"
#include "replay/memory/blocks.h"
#include "replay/memory/presentables.h"
#include "replay/memory/shared.h"

#include <inttypes.h>
#include <sys/mman.h>

vkt_live_memory *vkt_live_memory_create(const vkt_survey *survey)
{
    vkt_live_memory *store = VKT_NEW(vkt_live_memory);
    store->blocks = vkt_alloc(survey->plan.blocks.count, sizeof *store->blocks);
    store->block_count = survey->plan.blocks.count;
    store->is_bound = vkt_alloc(survey->plan.placements.count, sizeof *store->is_bound);
    return store;
}

void vkt_live_memory_destroy(vkt_live_memory *store)
{
    if (!store)
        return;
    for (size_t i = 0; i < store->block_count; i++)
        vkt_block_close_descriptor(&store->blocks[i]);
    free(store->blocks);
    free(store->is_bound);
    free(store);
}

void vkt_live_memory_close_device(vkt_replay *replay, const vkt_device *device)
{
    for (size_t i = 0; i < replay->survey->plan.blocks.count; i++)
        if (replay->store->blocks[i].device == device)
            vkt_block_free(&replay->store->blocks[i]);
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
    return block->handle || vkt_block_allocate(replay, placement->block, owner) ? block : NULL;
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
    vkt_block_vacate(replay, placement->block);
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
    replay->survey->plan.placements.items[index].resource = resource->object.id;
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

/* Those that the program bound to `part`; or all, for 0. */
static void end_placements(vkt_replay *replay, vkt_captured_allocation *allocation, uint64_t part)
{
    for (size_t i = allocation->placements.count; i-- > 0;) {
        uint32_t index = allocation->placements.items[i].value;
        const vkt_placement *placement = vkt_placement_at(replay, index);
        if (part && placement->part != part)
            continue;
        if (part && placement->flags & VKT_PLACEMENT_LEAVES_CONTENTS)
            vkt_placement_save(replay, allocation, index);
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
}

static void release_allocation(vkt_replay *replay, vkt_live *object)
{
    vkt_captured_allocation *allocation = (vkt_captured_allocation *)object;
    const vkt_shared_part *part = vkt_shared_part_of(replay, object->id);
    vkt_captured_allocation *whole =
        part ? vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE_MEMORY, part->whole->id) : NULL;
    if (whole)
        end_placements(replay, whole, object->id);
    if (whole && ++whole->parts_gone == part->whole->parts.count)
        vkt_live_destroy(replay, &whole->object);
    end_placements(replay, allocation, 0);
    if (allocation->shadow)
        munmap(allocation->shadow, allocation->size);
    VKT_ARRAY_FREE(allocation->placements);
}

static vkt_captured_allocation *add_allocation(vkt_replay *replay, uint64_t id, vkt_live *device,
                                               uint64_t size)
{
    vkt_captured_allocation *allocation =
        vkt_live_add(replay, VK_OBJECT_TYPE_DEVICE_MEMORY, id, device, sizeof *allocation);
    if (!allocation)
        return NULL;
    const vkt_planned *planned = vkt_survey_resource(replay->survey, id);
    allocation->object.release = release_allocation;
    allocation->size = size;
    allocation->successors = planned ? planned->successors : 0;
    return allocation;
}

static bool allocate_memory(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAllocateMemory *args = record->args;
    uint64_t id = VKT_ID(*args->pMemory);
    vkt_live *device = VKT_NEED(replay, DEVICE, args->device);
    const vkt_captured_allocation *allocation =
        device ? add_allocation(replay, id, device, args->pAllocateInfo->allocationSize) : NULL;
    const vkt_shared_part *part = vkt_shared_part_of(replay, id);
    if (!allocation ||
        (part && !vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE_MEMORY, part->whole->id) &&
         !add_allocation(replay, part->whole->id, NULL, part->whole->size)))
        return false;
    const vkt_planned *planned = vkt_survey_resource(replay->survey, id);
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

/* The planes of a disjoint image must all be bound in one call (VUID 02858 of that command). */
typedef struct plane_binds {
    const vkt_device *device;
    VKT_ARRAY(VkBindImageMemoryInfo) infos;
    VKT_ARRAY(uint32_t) placements;
} plane_binds;

static void add_plane(vkt_replay *replay, vkt_resource_object *image, VkImageAspectFlags aspect,
                      plane_binds *planes)
{
    uint32_t index;
    VkDeviceMemory memory = prepare_bind(replay, image, aspect, &index);
    if (!memory)
        return;
    VkBindImagePlaneMemoryInfo plane = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, NULL,
                                        aspect};
    VKT_PUSH(planes->infos,
             (VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO,
                                     vkt_arena_memdup(&replay->arena, &plane, sizeof plane),
                                     image->image.handle, memory,
                                     vkt_placement_at(replay, index)->position});
    VKT_PUSH(planes->placements, index);
    planes->device = image->object.device;
    image->image.is_bound = true;
}

static bool bind_memory(vkt_replay *replay, vkt_record *record)
{
    plane_binds planes = {0};
    vkt_memory_bind bind;
    for (uint32_t i = 0;
         !replay->error->status && vkt_memory_bind_of(record->command, record->args, i, &bind);
         i++) {
        vkt_resource_object *resource = vkt_live_need(replay, bind.type, bind.resource);
        if (!resource)
            break;
        if (bind.swapchain) {
            const vkt_resource_object *lender =
                vkt_swapchain_image(replay, bind.swapchain, bind.swapchain_index);
            if (lender)
                vkt_image_borrow(resource, lender);
        } else if (bind.plane) {
            add_plane(replay, resource, bind.plane, &planes);
        } else {
            vkt_live_memory_bind(replay, resource);
        }
    }
    if (planes.device && !replay->error->status)
        VKT_TRY(replay, planes.device, vkBindImageMemory2, planes.device->live.handle,
                (uint32_t)planes.infos.count, planes.infos.items);
    for (size_t i = 0; i < planes.placements.count && !replay->error->status; i++)
        move_in(replay, planes.placements.items[i]);
    VKT_ARRAY_FREE(planes.infos);
    VKT_ARRAY_FREE(planes.placements);
    return !replay->error->status;
}

const vkt_handler vkt_live_memory_handlers[] = {
    VKT_WITH_IDS(vkAllocateMemory, allocate_memory), VKT_WITH_IDS(vkFreeMemory, free_memory),
    VKT_WITH_IDS(vkBindBufferMemory, bind_memory),   VKT_WITH_IDS(vkBindBufferMemory2, bind_memory),
    VKT_WITH_IDS(vkBindImageMemory, bind_memory),    VKT_WITH_IDS(vkBindImageMemory2, bind_memory),
    VKT_WITH_IDS(vktHostWrite, vkt_host_write),      {0},
};
