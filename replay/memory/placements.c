/* Turns the bindings of a trace into the placements of the memory plan, and finds out which of them
 * the host touches, and which take over bytes from before their time. */
#include "model/calls/buffer_usage.h"
#include "model/calls/memory_binds.h"
#include "model/calls/zero_initialized.h"
#include "replay/calls/calls.h"
#include "replay/memory/mirrors.h"
#include "replay/memory/presentables.h"
#include "replay/memory/ranges.h"
#include "replay/memory/reuse.h"
#include "replay/memory/shared.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>

#define TRANSFERS (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT)
#define BY_HOST UINT64_MAX

/* The user data of a tracked allocation, or of all those that share memory. */
typedef struct allocation {
    VkMemoryPropertyFlags properties;
    bool is_mapped, is_zeroed;
    vkt_ranges bound;        /* its linear placements now */
    vkt_ranges spare;        /* reuse.c */
    vkt_intervals written;   /* by the host, or by the former placement with this index + 1 */
    VKT_ARRAY(uint32_t) all; /* its linear placements ever */
    VKT_ARRAY(uint32_t) for_copying; /* those among them that are only for transfers */
} allocation;

static vkt_placement *placement_at(const vkt_surveyor *surveyor, size_t index)
{
    return &surveyor->survey->plan.placements.items[index];
}

static allocation *allocation_of(const vkt_surveyor *surveyor, uint64_t id)
{
    const vkt_object *memory =
        vkt_objects_find(surveyor->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, id);
    return memory ? memory->user : NULL;
}

/* Moves a placement from the allocation that it is bound to into the memory that this shares. */
static void move_to_shared(const vkt_surveyor *surveyor, vkt_placement *placement)
{
    const vkt_shared_part *part = vkt_shared_part_of(surveyor->replay, placement->memory);
    if (!part)
        return;
    placement->part = placement->memory;
    placement->memory = part->whole->id;
    placement->offset = vkt_end_of(placement->offset, part->offset);
    placement->flags |= part->whole->spans_devices ? VKT_PLACEMENT_EXPORTED : 0;
}

vkt_planned *vkt_surveyor_planned(vkt_surveyor *surveyor, uint64_t id)
{
    vkt_survey *survey = surveyor->survey;
    vkt_planned *planned = vkt_survey_resource(survey, id);
    if (!planned) {
        planned = surveyor->unused ? surveyor->unused
                                   : vkt_arena_alloc(&survey->arena, 1, sizeof *planned);
        *planned = (vkt_planned){.created = ++surveyor->clock};
        surveyor->unused = NULL;
        vkt_map_put(&survey->planned, id, planned);
    }
    return planned;
}

const vkt_device *vkt_surveyor_probe(const vkt_surveyor *surveyor, uint64_t device)
{
    const vkt_surveyed_device *found = vkt_map_get(&surveyor->survey->devices, device);
    return found ? found->probe : NULL;
}

uint32_t vkt_surveyor_add(vkt_surveyor *surveyor, vkt_placement placement, uint32_t slot)
{
    vkt_replay *replay = surveyor->replay;
    vkt_survey *survey = surveyor->survey;
    VkMemoryRequirements *needs = &placement.needs;
    needs->size = VKT_MAX(needs->size, 1);
    needs->alignment = VKT_MAX(needs->alignment & (0 - needs->alignment), 1);
    placement.size = placement.size ? placement.size : needs->size;
    if (VKT_MAX(VKT_MAX(placement.offset, placement.size), VKT_MAX(needs->size, needs->alignment)) >
            VKT_MAX_MEMORY_SIZE ||
        !vkt_placement_types(&placement, &survey->target)) {
        VKT_REPORT(replay, OBSTACLE, "memory", "memory type",
                   "no memory of this device can hold resource %" PRIu64, placement.resource);
        return 0;
    }
    if (placement.flags & VKT_PLACEMENT_DEDICATED)
        VKT_REPORT(replay, ADAPTATION, "memory", "dedicated allocations",
                   "resources get an allocation of their own where this device demands it");
    placement.begin = placement.begin ? placement.begin : ++surveyor->clock;
    placement.end = UINT64_MAX;
    VKT_PUSH(survey->plan.placements, placement);
    vkt_planned *planned = vkt_surveyor_planned(surveyor, placement.resource);
    planned->call = replay->record->call;
    planned->frame = replay->record->frame;
    planned->spelling = replay->record->spelling;
    return planned->placements[slot] = (uint32_t)survey->plan.placements.count;
}

static void add_linear(allocation *memory, const vkt_placement *placement, uint32_t index)
{
    vkt_ranges_add(&memory->bound, placement->offset, placement->offset + placement->size, index);
    VKT_PUSH(memory->all, index);
}

vkt_placement *vkt_surveyor_whole(vkt_surveyor *surveyor, uint64_t id)
{
    const vkt_memory *memory =
        vkt_objects_find(surveyor->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, id);
    if (!memory || !memory->object.user)
        return NULL;
    allocation *state = memory->object.user;
    const vkt_planned *planned = vkt_surveyor_planned(surveyor, id);
    if (planned->placements[0])
        return placement_at(surveyor, planned->placements[0] - 1);
    vkt_placement placement = {
        .device = memory->object.device,
        .resource = id,
        .memory = id,
        .begin = planned->created,
        .needs = {memory->size, 1, ~0u},
        .properties = state->properties,
        .flags = VKT_PLACEMENT_LINEAR | VKT_PLACEMENT_RIGID | VKT_PLACEMENT_WRITABLE |
                 (state->is_zeroed ? VKT_PLACEMENT_ZEROED : 0),
    };
    move_to_shared(surveyor, &placement);
    uint32_t number = vkt_surveyor_add(surveyor, placement, 0);
    if (number)
        add_linear(state, placement_at(surveyor, number - 1), number - 1);
    return number ? placement_at(surveyor, number - 1) : NULL;
}

static void end_placement(vkt_surveyor *surveyor, uint32_t number)
{
    if (number && placement_at(surveyor, number - 1)->end == UINT64_MAX)
        placement_at(surveyor, number - 1)->end = ++surveyor->clock;
}

/* Memory keeps its bytes when a resource is destroyed, and the next linear one may read them. */
static void find_inheritance(vkt_surveyor *surveyor, const allocation *memory,
                             vkt_placement *successor)
{
    VKT_EACH_RUN (run, &memory->written, successor->offset, successor->offset + successor->size) {
        if (run.value)
            successor->flags |= VKT_PLACEMENT_INHERITS | VKT_PLACEMENT_FILLED;
        if (run.value && run.value != BY_HOST)
            placement_at(surveyor, run.value - 1)->flags |= VKT_PLACEMENT_LEAVES_CONTENTS;
    }
    if (successor->flags & VKT_PLACEMENT_INHERITS)
        vkt_surveyor_planned(surveyor, successor->memory)->successors++;
}

static void on_bound(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    vkt_surveyor *surveyor = context;
    allocation *memory = allocation_of(surveyor, binding->memory);
    uint32_t slot = vkt_plane_slot(binding->plane);
    vkt_placement placement = {
        .memory = binding->memory, .offset = binding->offset, .size = binding->size};
    if (!memory || resource->is_sparse)
        return;
    vkt_planned *planned = vkt_surveyor_planned(surveyor, resource->object.id);
    move_to_shared(surveyor, &placement);
    planned->is_exported |= (placement.flags & VKT_PLACEMENT_EXPORTED) != 0;
    if (planned->placements[slot] ||
        !vkt_surveyor_measure(surveyor, resource, binding->plane, &placement))
        return;
    placement.properties = memory->properties;
    if (memory->is_zeroed ||
        (resource->is_image && resource->image_info->initialLayout == VKT_LAYOUT_ZERO_INITIALIZED))
        placement.flags |= VKT_PLACEMENT_ZEROED;
    uint32_t number = vkt_reuse_take(surveyor, &memory->spare, &placement);
    number = number ? number : vkt_surveyor_add(surveyor, placement, slot);
    if (!number)
        return;
    vkt_placement *added = placement_at(surveyor, number - 1);
    planned->is_buffer = !resource->is_image;
    if (added->flags & VKT_PLACEMENT_LINEAR) {
        find_inheritance(surveyor, memory, added);
        add_linear(memory, added, number - 1);
        if (resource->is_image || !(vkt_buffer_usage_of(resource->buffer_info) & ~TRANSFERS))
            VKT_PUSH(memory->for_copying, number - 1);
    } else if (!(memory->properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) {
        vkt_intervals_set(&memory->written, added->offset, added->offset + added->size, 0);
    }
}

/* A former placement must still leave its bytes, for those that the host does not replace. */
static void note_written_by_host(allocation *memory, uint64_t begin, uint64_t end)
{
    VKT_EACH_RUN (run, &memory->written, begin, end)
        if (!run.value)
            vkt_intervals_set(&memory->written, run.begin, run.end, BY_HOST);
}

static void on_unbound(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    vkt_surveyor *surveyor = context;
    const vkt_planned *planned = vkt_survey_resource(surveyor->survey, resource->object.id);
    uint32_t number =
        planned && !resource->is_sparse ? planned->placements[vkt_plane_slot(binding->plane)] : 0;
    if (!number)
        return;
    end_placement(surveyor, number);
    const vkt_placement *placement = placement_at(surveyor, number - 1);
    allocation *memory = allocation_of(surveyor, binding->memory);
    if (memory && !binding->plane)
        vkt_reuse_offer(surveyor, &memory->spare, number - 1);
    if (!memory || !(placement->flags & VKT_PLACEMENT_LINEAR))
        return;
    vkt_ranges_remove(&memory->bound, placement->offset, number - 1);
    uint64_t end = placement->offset + placement->size;
    if (placement->flags & VKT_PLACEMENT_WRITABLE)
        vkt_intervals_set(&memory->written, placement->offset, end, number);
    else if (placement->flags & VKT_PLACEMENT_HOST_WRITES)
        note_written_by_host(memory, placement->offset, end);
}

/* Only now is it known whether the program ever mapped it. If so, bytes that it never changed are
 * zeroes that it may rely on. What is only copied to or from is there for the host. */
static void finish_allocation(vkt_surveyor *surveyor, allocation *memory)
{
    bool is_for_host = !(memory->properties & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    VKT_EACH (index, memory->all) {
        vkt_placement *placement = placement_at(surveyor, *index);
        const vkt_planned *planned = vkt_survey_resource(surveyor->survey, placement->resource);
        placement->flags |= memory->is_mapped ? VKT_PLACEMENT_FILLED : 0;
        bool is_touched = placement->flags & (VKT_PLACEMENT_FILLED | VKT_PLACEMENT_LEAVES_CONTENTS);
        if ((memory->is_mapped && is_for_host) || (is_touched && !planned->is_buffer))
            placement->flags |= VKT_PLACEMENT_MAPPED;
    }
    VKT_EACH (index, memory->for_copying)
        placement_at(surveyor, *index)->flags |= memory->is_mapped ? VKT_PLACEMENT_MAPPED : 0;
    VKT_ARRAY_FREE(memory->bound);
    VKT_ARRAY_FREE(memory->spare);
    VKT_ARRAY_FREE(memory->written);
    VKT_ARRAY_FREE(memory->all);
    VKT_ARRAY_FREE(memory->for_copying);
    free(memory);
}

static void on_destroyed(void *context, vkt_object *object)
{
    vkt_surveyor *surveyor = context;
    const vkt_planned *planned = vkt_survey_resource(surveyor->survey, object->id);
    const vkt_planned *mirror = vkt_survey_resource(surveyor->survey, vkt_mirror_id(object->id));
    if (planned && planned->placements[0] &&
        (object->user || !placement_at(surveyor, planned->placements[0] - 1)->memory))
        end_placement(surveyor, planned->placements[0]);
    if (mirror)
        end_placement(surveyor, mirror->placements[0]);
    for (uint32_t i = 0;
         object->type == VK_OBJECT_TYPE_SWAPCHAIN_KHR && i < VKT_MAX_SWAPCHAIN_IMAGES; i++) {
        const vkt_planned *image =
            vkt_survey_resource(surveyor->survey, vkt_unlisted_image_id(object->id, i));
        if (image)
            end_placement(surveyor, image->placements[0]);
    }
    const vkt_shared_part *part = vkt_shared_part_of(surveyor->replay, object->id);
    if (object->user && (!part || !--part->whole->parts_left)) {
        finish_allocation(surveyor, object->user);
        if (part)
            part->whole->surveyed = NULL;
    }
    object->user = NULL;
    vkt_reuse_forget(surveyor, object->id);
}

vkt_objects_options vkt_placements_options(vkt_surveyor *surveyor)
{
    return (vkt_objects_options){.resources_only = true,
                                 .context = surveyor,
                                 .destroyed = on_destroyed,
                                 .bound = on_bound,
                                 .unbound = on_unbound};
}

static void add_allocation(vkt_surveyor *surveyor, const vkt_args_vkAllocateMemory *args)
{
    vkt_memory *memory =
        vkt_objects_find(surveyor->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, VKT_ID(*args->pMemory));
    const vkt_surveyed_device *device =
        vkt_map_get(&surveyor->survey->devices, VKT_ID(args->device));
    if (!memory || memory->object.user || !device || !device->probe)
        return;
    uint64_t physical = VKT_ID(VKT_ARGS(device->creation, vkCreateDevice)->physicalDevice);
    const vkt_facts *facts = vkt_replay_captured_facts(surveyor->replay, physical);
    const vkt_shared_part *part = vkt_shared_part_of(surveyor->replay, memory->object.id);
    if (part && !part->whole->surveyed)
        part->whole->surveyed = VKT_NEW(allocation);
    allocation *state = memory->object.user = part ? part->whole->surveyed : VKT_NEW(allocation);
    if (memory->type_index < facts->memory.memoryTypeCount)
        state->properties = facts->memory.memoryTypes[memory->type_index].propertyFlags;
    state->is_zeroed |= memory->is_zeroed;
    state->is_mapped |=
        NULL != vkt_chain_find(args->pAllocateInfo->pNext,
                               VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    vkt_surveyor_planned(surveyor, memory->object.id);
}

static void note_mapping(const vkt_surveyor *surveyor, VkDeviceMemory id)
{
    allocation *memory = allocation_of(surveyor, VKT_ID(id));
    if (memory)
        memory->is_mapped = true;
}

static void note_host_write(vkt_surveyor *surveyor, const vkt_args_vktHostWrite *args)
{
    allocation *memory = allocation_of(surveyor, VKT_ID(args->memory));
    if (!memory)
        return;
    memory->is_mapped = true;
    const vkt_shared_part *part = vkt_shared_part_of(surveyor->replay, VKT_ID(args->memory));
    uint64_t begin = vkt_end_of(args->offset, part ? part->offset : 0);
    uint64_t end = vkt_end_of(begin, args->dataSize), covered = begin;
    VKT_EACH_OVERLAP (range, &memory->bound, begin, end) {
        vkt_placement *placement = placement_at(surveyor, range->value);
        covered = range->begin <= covered ? VKT_MAX(covered, range->end) : covered;
        placement->flags |= VKT_PLACEMENT_MAPPED | VKT_PLACEMENT_HOST_WRITES;
    }
    if (covered < end)
        note_written_by_host(memory, covered, end);
}

static void note_host_read(const vkt_surveyor *surveyor, uint64_t resource)
{
    const vkt_planned *planned = vkt_survey_resource(surveyor->survey, resource);
    for (size_t slot = 0; planned && slot < VKT_COUNT(planned->placements); slot++)
        if (planned->placements[slot])
            placement_at(surveyor, planned->placements[slot] - 1)->flags |= VKT_PLACEMENT_MAPPED;
}

/* `like` describes it. */
static void add_presentable(vkt_surveyor *surveyor, uint64_t id, const vkt_resource *like)
{
    if (!id || !like || !like->is_image || vkt_survey_resource(surveyor->survey, id) ||
        vkt_survey_resource(surveyor->survey,
                            vkt_unlisted_image_id(like->swapchain, like->swapchain_index)))
        return;
    vkt_resource image = *like;
    image.object.id = id;
    vkt_planned *planned = vkt_surveyor_planned(surveyor, id);
    planned->presentable = vkt_chain_copy(image.image_info, &surveyor->survey->arena);
    vkt_placement placement = {0};
    if (vkt_surveyor_measure(surveyor, &image, 0, &placement))
        vkt_surveyor_add(surveyor, placement, 0);
}

static void add_unlisted_images(vkt_surveyor *surveyor, const vkt_record *record)
{
    vkt_memory_bind bind;
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &bind); i++) {
        const vkt_swapchain *swapchain =
            vkt_objects_find(surveyor->objects, VK_OBJECT_TYPE_SWAPCHAIN_KHR, bind.swapchain);
        if (swapchain && bind.swapchain_index >= swapchain->images.count)
            add_presentable(surveyor, vkt_unlisted_image_id(bind.swapchain, bind.swapchain_index),
                            vkt_objects_resource(surveyor->objects, bind.resource));
    }
}

static void add_mirror(vkt_surveyor *surveyor, uint64_t id)
{
    vkt_replay *replay = surveyor->replay;
    const vkt_mirror *mirror = vkt_mirror_of(replay->mirrors, id);
    const vkt_resource *buffer = mirror ? vkt_objects_resource(surveyor->objects, id) : NULL;
    const vkt_device *probe = buffer ? vkt_surveyor_probe(surveyor, buffer->object.device) : NULL;
    if (!probe)
        return;
    vkt_placement placement = {.device = buffer->object.device,
                               .resource = vkt_mirror_id(id),
                               .properties = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                               .flags = VKT_PLACEMENT_MAPPED};
    VkBufferCreateInfo info = vkt_mirror_info(mirror, probe, &replay->arena);
    if (vkt_measure_buffer(replay, probe, &info, &placement) &&
        vkt_surveyor_add(surveyor, placement, 0))
        vkt_surveyor_planned(surveyor, placement.resource)->is_buffer = true;
}

void vkt_placements_feed(vkt_surveyor *surveyor, const vkt_record *record)
{
    add_unlisted_images(surveyor, record);
    switch (record->command) {
    case VKT_CMD_vkAllocateMemory:
        add_allocation(surveyor, record->args);
        break;
    case VKT_CMD_vkMapMemory:
        note_mapping(surveyor, VKT_ARGS(record, vkMapMemory)->memory);
        break;
#ifdef VK_KHR_map_memory2
    case VKT_CMD_vkMapMemory2KHR:
        note_mapping(surveyor, VKT_ARGS(record, vkMapMemory2KHR)->pMemoryMapInfo->memory);
        break;
#endif
    case VKT_CMD_vktHostWrite:
        note_host_write(surveyor, record->args);
        break;
    case VKT_CMD_vktBufferChecksum:
        note_host_read(surveyor, VKT_ID(VKT_ARGS(record, vktBufferChecksum)->buffer));
        break;
    case VKT_CMD_vktImageFacts: {
        const vkt_args_vktImageFacts *args = record->args;
        for (uint32_t i = 0; i < args->layoutCount; i++)
            vkt_surveyor_correct_rows(surveyor, VKT_ID(args->image), args->pLayouts[i].subresource,
                                      &args->pLayouts[i].layout);
        break;
    }
    case VKT_CMD_vkGetImageSubresourceLayout: {
        const vkt_args_vkGetImageSubresourceLayout *args = record->args;
        vkt_surveyor_correct_rows(surveyor, VKT_ID(args->image), *args->pSubresource,
                                  args->pLayout);
        break;
    }
    case VKT_CMD_vkCreateBuffer:
        add_mirror(surveyor, VKT_ID(*VKT_ARGS(record, vkCreateBuffer)->pBuffer));
        break;
    case VKT_CMD_vkGetSwapchainImagesKHR: {
        const vkt_args_vkGetSwapchainImagesKHR *args = record->args;
        for (uint32_t i = 0; args->pSwapchainImages && i < *args->pSwapchainImageCount; i++)
            add_presentable(
                surveyor, VKT_ID(args->pSwapchainImages[i]),
                vkt_objects_resource(surveyor->objects, VKT_ID(args->pSwapchainImages[i])));
        break;
    }
    default:
        break;
    }
}
