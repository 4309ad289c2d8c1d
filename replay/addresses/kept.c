#include "replay/addresses/kept.h"

#include "model/calls/meaning.h"
#include "model/calls/memory_binds.h"
#include "replay/adapt/adapters.h"
#include "replay/calls/calls.h"
#include "replay/memory/surveyor.h"

#include <string.h>

/* A buffer or an allocation that has an opaque address. Its handle is 0 once it is gone. */
typedef struct rehearsed {
    const vkt_device *device;
    VkBuffer buffer;
    VkDeviceMemory memory;
    VkMemoryRequirements needs; /* of a buffer */
    bool is_bound;
    vkt_block block;          /* of an allocation */
    uint32_t first_placement; /* of an allocation: its index + 1, where any is kept */
} rehearsed;

typedef struct rehearsal {
    vkt_replay *replay;
    vkt_map devices, objects; /* by id */
    bool has_failed;
} rehearsal;

void vkt_adapt_kept_buffer(const vkt_device *device, VkBufferCreateInfo *info)
{
    VkBufferOpaqueCaptureAddressCreateInfo *opaque =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    vkt_adapt_buffer(device, info);
    if (!opaque)
        return;
    opaque->pNext = info->pNext;
    info->pNext = opaque;
    info->flags |= VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
}

/* A device is opened only once the trace shows an opaque address on it. */
static const vkt_device *device_of(rehearsal *self, VkDevice id)
{
    vkt_device *device = vkt_map_get(&self->devices, VKT_ID(id));
    const vkt_surveyed_device *surveyed = vkt_map_get(&self->replay->survey->devices, VKT_ID(id));
    if (!device && surveyed) {
        vkt_map_put(&self->devices, VKT_ID(id), device = VKT_NEW(vkt_device));
        device->queues = vkt_device_map_queues(self->replay, surveyed->creation, 0);
        vkt_device_open(self->replay, surveyed->creation, device);
    }
    return device && device->live.handle && device->live.vk.vkGetBufferDeviceAddress ? device
                                                                                     : NULL;
}

static rehearsed *add(rehearsal *self, VkDevice device_id, uint64_t id)
{
    const vkt_device *device = device_of(self, device_id);
    if (!device || !id || vkt_map_get(&self->objects, id))
        return NULL;
    rehearsed *object = VKT_NEW(rehearsed);
    object->device = device;
    vkt_map_put(&self->objects, id, object);
    return object;
}

static void destroy(rehearsed *object)
{
    if (!object)
        return;
    const vkt_live_device *live = &object->device->live;
    if (object->buffer)
        live->vk.vkDestroyBuffer(live->handle, object->buffer, NULL);
    if (object->memory)
        live->vk.vkFreeMemory(live->handle, object->memory, NULL);
    object->buffer = VK_NULL_HANDLE;
    object->memory = VK_NULL_HANDLE;
}

static bool allocate(rehearsal *self, const vkt_args_vkAllocateMemory *args)
{
    VkMemoryAllocateInfo info = *args->pAllocateInfo;
    VkMemoryOpaqueCaptureAddressAllocateInfo *opaque =
        vkt_chain_find(info.pNext, VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    if (!opaque || !opaque->opaqueCaptureAddress)
        return true;
    rehearsed *object = add(self, args->device, VKT_ID(*args->pMemory));
    if (!object || info.memoryTypeIndex >= self->replay->target->memory.memoryTypeCount ||
        !info.allocationSize || info.allocationSize > VKT_MAX_MEMORY_SIZE)
        return false;
    object->block = (vkt_block){.device = VKT_ID(args->device),
                                .size = info.allocationSize,
                                .begin = UINT64_MAX,
                                .type = info.memoryTypeIndex,
                                .is_addressed = true,
                                .opaque_address = opaque->opaqueCaptureAddress};
    opaque->pNext = NULL;
    info.pNext =
        &(VkMemoryAllocateFlagsInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, opaque,
                                     VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT |
                                         VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT};
    const vkt_live_device *live = &object->device->live;
    VkDeviceMemory memory;
    if (live->vk.vkAllocateMemory(live->handle, &info, NULL, &memory) == VK_SUCCESS)
        object->memory = memory;
    return object->memory;
}

static bool create_buffer(rehearsal *self, vkt_args_vkCreateBuffer *args)
{
    VkBufferCreateInfo *info = (VkBufferCreateInfo *)args->pCreateInfo;
    if (!vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO))
        return true;
    rehearsed *object = add(self, args->device, VKT_ID(*args->pBuffer));
    if (!object || (info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT))
        return false;
    vkt_adapters_change_creation(self->replay->adapters, VKT_CMD_vkCreateBuffer, args);
    vkt_adapt_kept_buffer(object->device, info);
    const vkt_live_device *live = &object->device->live;
    VkBuffer buffer;
    if (live->vk.vkCreateBuffer(live->handle, info, NULL, &buffer) != VK_SUCCESS)
        return false;
    object->buffer = buffer;
    live->vk.vkGetBufferMemoryRequirements(live->handle, buffer, &object->needs);
    return true;
}

static bool fits(const VkMemoryRequirements *needs, uint64_t offset, const vkt_block *block)
{
    return (needs->memoryTypeBits >> block->type & 1) && !(offset & (needs->alignment - 1)) &&
           offset <= block->size && needs->size <= block->size - offset;
}

static bool bind_buffer(const rehearsal *self, const vkt_memory_bind *bind)
{
    rehearsed *buffer = vkt_map_get(&self->objects, bind->resource);
    const rehearsed *memory = vkt_map_get(&self->objects, bind->memory);
    if (!buffer)
        return true;
    const vkt_planned *planned = vkt_survey_resource(self->replay->survey, bind->resource);
    if (!buffer->buffer || buffer->is_bound || !memory || !memory->memory ||
        memory->device != buffer->device || !fits(&buffer->needs, bind->offset, &memory->block) ||
        !planned || !planned->placements[0] ||
        (self->replay->survey->plan.placements.items[planned->placements[0] - 1].flags &
         VKT_PLACEMENT_DEDICATED))
        return false;
    const vkt_live_device *live = &buffer->device->live;
    buffer->is_bound = live->vk.vkBindBufferMemory(live->handle, buffer->buffer, memory->memory,
                                                   bind->offset) == VK_SUCCESS;
    return buffer->is_bound;
}

static bool has_captured_address(const rehearsal *self,
                                 const vkt_args_vkGetBufferDeviceAddress *args)
{
    const rehearsed *object = vkt_map_get(&self->objects, VKT_ID(args->pInfo->buffer));
    if (!object || !object->buffer || !object->is_bound)
        return false;
    const vkt_live_device *live = &object->device->live;
    VkBufferDeviceAddressInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                      .buffer = object->buffer};
    return live->vk.vkGetBufferDeviceAddress(live->handle, &info) == args->result;
}

static bool rehearse_call(rehearsal *self, vkt_record *record)
{
    switch (record->command) {
    case VKT_CMD_vkAllocateMemory:
        return allocate(self, record->args);
    case VKT_CMD_vkCreateBuffer:
        return create_buffer(self, record->args);
    case VKT_CMD_vkGetBufferDeviceAddress:
        return has_captured_address(self, record->args);
    case VKT_CMD_vkFreeMemory:
        destroy(vkt_map_get(&self->objects, VKT_ID(VKT_ARGS(record, vkFreeMemory)->memory)));
        return true;
    case VKT_CMD_vkDestroyBuffer:
        destroy(vkt_map_get(&self->objects, VKT_ID(VKT_ARGS(record, vkDestroyBuffer)->buffer)));
        return true;
    default:
        break;
    }
    vkt_memory_bind one;
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &one); i++)
        if (!bind_buffer(self, &one))
            return false;
    return true;
}

static void visit(void *context, vkt_record *record)
{
    rehearsal *self = context;
    self->has_failed = self->has_failed || !rehearse_call(self, record);
}

static bool rehearse(rehearsal *self)
{
    bool wanted[VKT_COMMAND_LIMIT];
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++)
        wanted[command] = vkt_command_means(command, VKT_MEANING_BINDS_MEMORY);
    wanted[VKT_CMD_vkAllocateMemory] = wanted[VKT_CMD_vkFreeMemory] = true;
    wanted[VKT_CMD_vkCreateBuffer] = wanted[VKT_CMD_vkDestroyBuffer] = true;
    wanted[VKT_CMD_vkGetBufferDeviceAddress] = true;
    bool ok = vkt_replay_scan(self->replay, "planning", false, wanted, visit, self);
    VKT_MAP_EACH (entry, &self->objects)
        destroy(entry->value);
    VKT_MAP_EACH (entry, &self->devices) {
        vkt_device_close(entry->value);
        free(entry->value);
    }
    vkt_map_free(&self->devices);
    return ok && !self->has_failed;
}

/* The allocation in which a placement stays where it was; or NULL. Optimal images go elsewhere, as
 * replay may have made them larger. */
static rehearsed *keeper_of(const rehearsal *self, const vkt_placement *placement)
{
    rehearsed *memory = vkt_map_get(&self->objects, placement->memory);
    bool is_kept = memory && memory->first_placement && (placement->flags & VKT_PLACEMENT_LINEAR);
    return is_kept ? memory : NULL;
}

static bool keep_placement(const rehearsal *self, vkt_placement *placement, vkt_block *block)
{
    const rehearsed *buffer = vkt_map_get(&self->objects, placement->resource);
    if (buffer)
        placement->needs = buffer->needs;
    placement->position = placement->offset;
    block->begin = VKT_MIN(block->begin, placement->begin);
    block->end = VKT_MAX(block->end, placement->end);
    block->is_zeroed |= (placement->flags & VKT_PLACEMENT_ZEROED) != 0;
    block->placement_count++;
    return (placement->flags & VKT_PLACEMENT_RIGID) && placement->resource != placement->memory &&
           !(placement->flags & VKT_PLACEMENT_DEDICATED) && placement->device == block->device &&
           fits(&placement->needs, placement->offset, block);
}

/* Plans the placements that are not kept as usual, and adds a block for each kept allocation. */
static bool make_plan(const rehearsal *self, const vkt_survey *survey, vkt_memory_plan *plan)
{
    const vkt_placement *all = survey->plan.placements.items;
    uint32_t count = (uint32_t)survey->plan.placements.count;
    for (uint32_t i = count; i--;) {
        rehearsed *memory = vkt_map_get(&self->objects, all[i].memory);
        if (memory && memory->block.size && (all[i].flags & VKT_PLACEMENT_ADDRESSED))
            memory->first_placement = i + 1;
    }
    VKT_ARRAY(uint32_t) indices = {0}; /* among all, of those that are not kept */
    for (uint32_t i = 0; i < count; i++)
        if (!keeper_of(self, &all[i])) {
            VKT_PUSH(plan->placements, all[i]);
            VKT_PUSH(indices, i);
        }
    vkt_memory_plan_make(plan, &survey->target);

    vkt_placement *merged = vkt_memdup(all, count * sizeof *all);
    for (size_t i = 0; i < indices.count; i++) {
        merged[indices.items[i]] = plan->placements.items[i];
        merged[indices.items[i]].cluster = indices.items[plan->placements.items[i].cluster];
    }
    VKT_EACH (split, plan->splits)
        *split = (vkt_split){indices.items[split->earlier], indices.items[split->later],
                             split->shares_contents};
    VKT_ARRAY_FREE(indices);
    free(plan->placements.items);
    plan->placements.items = merged;
    plan->placements.count = plan->placements.capacity = count;

    for (uint32_t i = 0; i < count; i++) {
        const rehearsed *memory = keeper_of(self, &all[i]);
        if (memory && memory->first_placement == i + 1) {
            merged[i].block = (uint32_t)plan->blocks.count;
            VKT_PUSH(plan->blocks, memory->block);
        }
    }
    bool ok = true;
    for (uint32_t i = 0; i < count; i++) {
        const rehearsed *memory = keeper_of(self, &all[i]);
        if (!memory) {
            ok &= !(all[i].flags & VKT_PLACEMENT_ADDRESSED) || !all[i].memory;
            continue;
        }
        merged[i].cluster = memory->first_placement - 1;
        merged[i].block = merged[merged[i].cluster].block;
        ok &= keep_placement(self, &merged[i], &plan->blocks.items[merged[i].block]);
    }
    return ok && vkt_memory_plan_fits(plan, &survey->target);
}

bool vkt_plan_kept_addresses(vkt_replay *replay)
{
    vkt_survey *survey = replay->survey;
    const char *translates = getenv(VKT_ENV_TRANSLATE_ADDRESSES);
    if ((translates && !strcmp(translates, "1")) ||
        !vkt_trace_use(replay->trace, VKT_CMD_vkGetBufferDeviceAddress).count ||
        !vkt_names_has(&replay->target->features, "bufferDeviceAddressCaptureReplay"))
        return false;
    rehearsal self = {replay};
    vkt_memory_plan plan = {0};
    survey->keeps_addresses = true; /* for the devices of the rehearsal */
    survey->keeps_addresses = rehearse(&self) && make_plan(&self, survey, &plan);
    vkt_memory_plan_free(survey->keeps_addresses ? &survey->plan : &plan);
    if (survey->keeps_addresses) {
        survey->plan = plan;
        VKT_REPORT(replay, ADAPTATION, "memory", "kept addresses",
                   "the driver gives buffers the device addresses that they had");
    }
    VKT_MAP_EACH (entry, &self.objects)
        free(entry->value);
    vkt_map_free(&self.objects);
    return survey->keeps_addresses;
}

bool vkt_fail_to_keep_address(vkt_replay *replay)
{
    return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                           "the driver does not give a buffer its captured address after all; "
                           "try again with " VKT_ENV_TRANSLATE_ADDRESSES "=1");
}
