#include "replay/memory/shared.h"

#include "replay/adapt/adapters.h"
#include "replay/memory/surveyor.h"

#define WHOLE_IDS (UINT64_C(1) << 60)

typedef struct captured_allocation {
    uint64_t device, size;
} captured_allocation;

typedef struct planner {
    vkt_replay *replay;
    vkt_map allocations;
} planner;

const vkt_shared_part *vkt_shared_part_of(const vkt_replay *replay, uint64_t allocation)
{
    return vkt_map_get(&replay->survey->shared, allocation);
}

static vkt_shared_part *part_of(vkt_survey *survey, uint64_t id, uint64_t size)
{
    vkt_shared_part *part = vkt_map_get(&survey->shared, id);
    if (part)
        return part;
    part = vkt_arena_alloc(&survey->arena, 1, sizeof *part);
    part->whole = vkt_arena_alloc(&survey->arena, 1, sizeof *part->whole);
    *part->whole = (vkt_shared_memory){WHOLE_IDS | id, size, .parts_left = 1};
    VKT_PUSH(part->whole->parts, id);
    vkt_map_put(&survey->shared, id, part);
    return part;
}

static void shift(vkt_survey *survey, vkt_shared_memory *whole, uint64_t distance)
{
    whole->size += distance;
    for (size_t i = 0; distance && i < whole->parts.count; i++)
        ((vkt_shared_part *)vkt_map_get(&survey->shared, whole->parts.items[i]))->offset +=
            distance;
}

/* `added` starts `distance` bytes after `whole`. */
static void merge(vkt_survey *survey, vkt_shared_memory *whole, vkt_shared_memory *added,
                  int64_t distance)
{
    shift(survey, distance < 0 ? whole : added, (uint64_t)llabs(distance));
    whole->size = VKT_MAX(whole->size, added->size);
    whole->spans_devices |= added->spans_devices;
    VKT_EACH (id, added->parts) {
        ((vkt_shared_part *)vkt_map_get(&survey->shared, *id))->whole = whole;
        VKT_PUSH(whole->parts, *id);
    }
    whole->parts_left = whole->parts.count;
    VKT_ARRAY_FREE(added->parts);
}

static bool is_in_reach(uint64_t size)
{
    return size <= VKT_MAX_MEMORY_SIZE;
}

static void join(planner *p, const vkt_args_vktSharedMemory *note)
{
    vkt_replay *replay = p->replay;
    vkt_survey *survey = replay->survey;
    const captured_allocation *memory = vkt_map_get(&p->allocations, VKT_ID(note->memory));
    const captured_allocation *other = vkt_map_get(&p->allocations, VKT_ID(note->other));
    if (!memory || !other)
        return;
    bool spans_devices = memory->device != other->device;
    if (spans_devices &&
        !vkt_names_has(&replay->target->extensions, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME)) {
        VKT_REPORT(replay, CAUTION, "memory", "shared memory",
                   "two devices share memory, which they cannot do here: neither sees what the "
                   "other writes");
        return;
    }
    const vkt_shared_part *later = part_of(survey, VKT_ID(note->memory), memory->size);
    const vkt_shared_part *earlier = part_of(survey, VKT_ID(note->other), other->size);
    if (!is_in_reach(later->whole->size) || !is_in_reach(earlier->whole->size) ||
        note->distance >= (int64_t)other->size || note->distance <= -(int64_t)memory->size) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "allocations that share memory do not overlap");
        return;
    }
    if (later->whole != earlier->whole)
        merge(survey, earlier->whole, later->whole,
              (int64_t)earlier->offset + note->distance - (int64_t)later->offset);
    earlier->whole->spans_devices |= spans_devices;
    if (spans_devices)
        vkt_adapters_enable(replay->adapters, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME);
}

static void visit(void *context, vkt_record *record)
{
    planner *p = context;
    if (record->command == VKT_CMD_vktSharedMemory)
        join(p, record->args);
    const vkt_args_vkAllocateMemory *args = record->args;
    if (record->command != VKT_CMD_vkAllocateMemory || !*args->pMemory)
        return;
    captured_allocation made = {VKT_ID(args->device), args->pAllocateInfo->allocationSize};
    vkt_map_put(&p->allocations, VKT_ID(*args->pMemory),
                vkt_arena_memdup(&p->replay->survey->arena, &made, sizeof made));
}

bool vkt_shared_plan(vkt_replay *replay)
{
    if (!vkt_trace_use(replay->trace, VKT_CMD_vktSharedMemory).count)
        return true;
    static const bool wanted[VKT_COMMAND_LIMIT] = {
        [VKT_CMD_vkAllocateMemory] = true, [VKT_CMD_vktSharedMemory] = true};
    planner p = {replay};
    bool ok = vkt_replay_scan(replay, "planning", false, wanted, visit, &p);
    vkt_map_free(&p.allocations);
    return ok;
}

void vkt_shared_free(vkt_map *parts)
{
    VKT_MAP_EACH (entry, parts)
        VKT_ARRAY_FREE(((vkt_shared_part *)entry->value)->whole->parts);
    vkt_map_free(parts);
}

void vkt_share_creation(vkt_replay *replay, uint64_t resource, void *info)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, resource);
    if (!planned || !planned->is_exported)
        return;
    /* The structs for buffers and for images differ only in their type. */
    VkBaseOutStructure *head = info;
    VkExternalMemoryImageCreateInfo external = {
        head->sType == VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO
            ? VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO
            : VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
        head->pNext, VKT_SHARING_HANDLE};
    head->pNext = vkt_arena_memdup(&replay->arena, &external, sizeof external);
}
