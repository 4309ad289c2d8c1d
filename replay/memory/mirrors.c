#include "replay/memory/mirrors.h"

#include "model/calls/buffer_usage.h"
#include "model/calls/effects.h"
#include "replay/calls/calls.h"
#include "replay/memory/offsets.h"
#include "replay/memory/store.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>

#define DESCRIPTOR_USAGE                                                                           \
    (VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |                     \
     VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

typedef struct alignment_limit {
    const char *name;
    uint64_t value;
} alignment_limit;

#define LIMIT(facts, name) ((alignment_limit){#name, VKT_MAX((facts)->properties.limits.name, 1)})

static alignment_limit limit_for(const vkt_facts *facts, VkDescriptorType type)
{
    if (vkt_descriptor_class_of(type) == VKT_DESCRIPTOR_TEXEL_BUFFER)
        return LIMIT(facts, minTexelBufferOffsetAlignment);
    return vkt_descriptor_is_writable(type) ? LIMIT(facts, minStorageBufferOffsetAlignment)
                                            : LIMIT(facts, minUniformBufferOffsetAlignment);
}

static const VkDescriptorType limited_types[] = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                                 VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                                 VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER};

/* The greatest of this device's limits, or 0 where none is stricter than the capture's. */
static uint64_t stricter_alignment(const vkt_replay *replay)
{
    uint64_t greatest = 1;
    bool is_stricter = false;
    for (size_t i = 0; i < VKT_COUNT(limited_types); i++) {
        uint64_t limit = limit_for(replay->target, limited_types[i]).value;
        while (greatest < VKT_MIN(limit, VKT_MAX_MEMORY_SIZE))
            greatest *= 2;
        VKT_MAP_EACH (entry, &replay->captured_facts)
            is_stricter |= limit > limit_for(entry->value, limited_types[i]).value;
    }
    return is_stricter ? greatest : 0;
}

static vkt_mirror_section *find_section(const vkt_mirror *mirror, bool is_storage, uint64_t residue)
{
    VKT_EACH (section, mirror->sections)
        if (section->is_storage == is_storage && section->residue == residue)
            return section;
    return NULL;
}

static uint64_t exact_size(const vkt_mirror *mirror, const vkt_described *range)
{
    return VKT_MIN(range->size, mirror->source_size - VKT_MIN(range->offset, mirror->source_size));
}

void vkt_mirrors_note(vkt_replay *replay, vkt_described range)
{
    vkt_mirror *mirror = vkt_mirror_of(replay->mirrors, range.buffer);
    if (!mirror || !exact_size(mirror, &range))
        return;
    bool is_storage = vkt_descriptor_is_writable(range.type);
    uint64_t residue = range.offset % replay->mirrors->alignment;
    if (!find_section(mirror, is_storage, residue))
        VKT_PUSH(mirror->sections, (vkt_mirror_section){is_storage, residue});
    vkt_intervals_set(&find_section(mirror, is_storage, residue)->ranges, range.offset,
                      range.offset + exact_size(mirror, &range), 1);

    alignment_limit limit = limit_for(replay->target, range.type);
    if (mirror->serves[is_storage] || range.offset % limit.value == 0)
        return;
    mirror->serves[is_storage] = true;
    if (mirror->is_sparse)
        VKT_REPORT(replay, OBSTACLE, "limit", limit.name,
                   "offset %" PRIu64 " of sparse buffer %" PRIu64 " is not a multiple of %" PRIu64,
                   range.offset, range.buffer, limit.value);
    else
        VKT_REPORT(replay, ADAPTATION, "limit", limit.name,
                   "buffer ranges whose offset is not a multiple of %" PRIu64
                   " are used through aligned copies",
                   limit.value);
    if (mirror->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)
        VKT_REPORT(replay, CAUTION, "limit", limit.name,
                   "the aligned copy of buffer %" PRIu64
                   " misses what shaders write through its device address",
                   range.buffer);
}

static void free_mirror(vkt_mirror *mirror)
{
    if (!mirror)
        return;
    VKT_EACH (section, mirror->sections)
        VKT_ARRAY_FREE(section->ranges);
    VKT_ARRAY_FREE(mirror->sections);
    free(mirror);
}

static void drop_if_idle(vkt_mirrors *mirrors, uint64_t buffer)
{
    const vkt_mirror *mirror = vkt_mirror_of(mirrors, buffer);
    if (mirror && !mirror->serves[0] && !mirror->serves[1])
        free_mirror(vkt_map_remove(&mirrors->by_buffer, buffer));
}

static void plan_record(void *context, vkt_record *record)
{
    vkt_replay *replay = context;
    if (record->command == VKT_CMD_vkCreateBuffer) {
        const vkt_args_vkCreateBuffer *args = record->args;
        uint64_t id = VKT_ID(*args->pBuffer), usage = vkt_buffer_usage_of(args->pCreateInfo);
        if (!id || !(usage & DESCRIPTOR_USAGE) || vkt_mirror_of(replay->mirrors, id))
            return;
        vkt_mirror *mirror = VKT_NEW(vkt_mirror);
        mirror->source_size = VKT_MIN(args->pCreateInfo->size, VKT_MAX_MEMORY_SIZE);
        mirror->usage = (VkBufferUsageFlags)usage;
        mirror->is_sparse = args->pCreateInfo->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
        vkt_map_put(&replay->mirrors->by_buffer, id, mirror);
    } else if (record->command == VKT_CMD_vkDestroyBuffer) {
        drop_if_idle(replay->mirrors, VKT_ID(VKT_ARGS(record, vkDestroyBuffer)->buffer));
    } else {
        vkt_offsets_feed(replay->offsets, record);
    }
}

static void lay_out(vkt_replay *replay, uint64_t buffer, vkt_mirror *mirror)
{
    VKT_EACH (section, mirror->sections) {
        if (!mirror->serves[section->is_storage])
            VKT_ARRAY_FREE(section->ranges);
        VKT_EACH (range, section->ranges) {
            range->value = vkt_align_up(mirror->size, replay->mirrors->alignment);
            mirror->size = VKT_MIN(range->value + (range->end - range->begin), VKT_MAX_MEMORY_SIZE);
        }
    }
    if (mirror->size > UINT32_MAX) /* dynamic offsets have 32 bits */
        VKT_REPORT(replay, OBSTACLE, "limit", "buffer offset alignment",
                   "aligned copies of the ranges of buffer %" PRIu64 " would take over 4 GiB",
                   buffer);
}

bool vkt_mirrors_plan(vkt_replay *replay)
{
    uint64_t alignment = stricter_alignment(replay);
    if (!alignment)
        return true;
    vkt_mirrors *mirrors = replay->mirrors = VKT_NEW(vkt_mirrors);
    mirrors->alignment = alignment;
    bool wanted[VKT_COMMAND_LIMIT] = {
        [VKT_CMD_vkCreateBuffer] = true, [VKT_CMD_vkDestroyBuffer] = true};
    vkt_offsets_choose_records(wanted);
    replay->offsets = vkt_offsets_create(replay, false);
    bool ok = vkt_replay_scan(replay, "checking offsets", true, wanted, plan_record, replay);
    vkt_offsets_destroy(replay->offsets);
    replay->offsets = NULL;

    VKT_ARRAY(uint64_t) buffers = {0};
    VKT_MAP_EACH (entry, &mirrors->by_buffer)
        VKT_PUSH(buffers, entry->key);
    VKT_EACH (buffer, buffers)
        drop_if_idle(mirrors, *buffer);
    VKT_ARRAY_FREE(buffers);
    VKT_MAP_EACH (entry, &mirrors->by_buffer)
        lay_out(replay, entry->key, entry->value);
    if (!mirrors->by_buffer.count) {
        vkt_mirrors_destroy(mirrors);
        replay->mirrors = NULL;
    }
    return ok;
}

void vkt_mirrors_destroy(vkt_mirrors *mirrors)
{
    if (!mirrors)
        return;
    VKT_MAP_EACH (entry, &mirrors->by_buffer)
        free_mirror(entry->value);
    vkt_map_free(&mirrors->by_buffer);
    free(mirrors);
}

/* The first range of a section that ends after `position`, or NULL. */
static const vkt_interval *first_after(const vkt_mirror_section *section, uint64_t position)
{
    size_t low = 0, high = section->ranges.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (section->ranges.items[middle].end <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low < section->ranges.count ? &section->ranges.items[low] : NULL;
}

bool vkt_mirrors_redirect(const vkt_mirrors *mirrors, vkt_described *range)
{
    const vkt_mirror *mirror = vkt_mirror_of(mirrors, range->buffer);
    const vkt_mirror_section *section =
        mirror ? find_section(mirror, vkt_descriptor_is_writable(range->type),
                              range->offset % mirrors->alignment)
               : NULL;
    const vkt_interval *copy = section ? first_after(section, range->offset) : NULL;
    if (!copy || copy->begin > range->offset)
        return false;
    range->size = exact_size(mirror, range);
    range->offset = copy->value + (range->offset - copy->begin);
    range->buffer = vkt_mirror_id(range->buffer);
    return true;
}

bool vkt_mirror_each_copy(const vkt_mirror *mirror, uint64_t begin, uint64_t end,
                          bool (*visit)(void *context, VkBufferCopy copy), void *context)
{
    VKT_EACH (section, mirror->sections) {
        const vkt_interval *range = first_after(section, begin);
        for (; range && range < section->ranges.items + section->ranges.count && range->begin < end;
             range++) {
            uint64_t from = VKT_MAX(begin, range->begin), to = VKT_MIN(end, range->end);
            if (from < to &&
                !visit(context,
                       (VkBufferCopy){from, range->value + (from - range->begin), to - from}))
                return false;
        }
    }
    return true;
}

/* It is shared by all families, so that the program's ownership transfers need no counterpart. */
VkBufferCreateInfo vkt_mirror_info(const vkt_mirror *mirror, const vkt_device *device,
                                   vkt_arena *arena)
{
    uint32_t *families = vkt_arena_alloc(arena, VKT_MAX_FAMILIES, sizeof *families), count = 0;
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (device->queues.queue_count[family])
            families[count++] = family;
    return (VkBufferCreateInfo){
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = mirror->size,
        .usage = (mirror->usage & DESCRIPTOR_USAGE) | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                 VK_BUFFER_USAGE_TRANSFER_DST_BIT,
        .sharingMode = count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = count > 1 ? count : 0,
        .pQueueFamilyIndices = families,
    };
}

bool vkt_mirror_create(vkt_replay *replay, vkt_resource_object *buffer)
{
    const vkt_mirror *mirror = vkt_mirror_of(replay->mirrors, buffer->object.id);
    if (!mirror)
        return true;
    VkBufferCreateInfo info = vkt_mirror_info(mirror, buffer->object.device, &replay->arena);
    vkt_resource_object *made =
        vkt_create_buffer(replay, &buffer->object, vkt_mirror_id(buffer->object.id), &info);
    return made && vkt_live_memory_bind(replay, made);
}

typedef struct mirror_write {
    vkt_replay *replay;
    uint32_t placement;
    uint64_t offset;
    const uint8_t *data;
} mirror_write;

static bool write_copy(void *context, VkBufferCopy copy)
{
    const mirror_write *write = context;
    const uint8_t *data = write->data ? write->data + (copy.srcOffset - write->offset) : NULL;
    return vkt_placement_write(write->replay, write->placement, copy.dstOffset, data, copy.size);
}

bool vkt_mirror_write(vkt_replay *replay, uint64_t buffer, uint64_t offset, const void *data,
                      uint64_t size)
{
    const vkt_mirror *mirror = vkt_mirror_of(replay->mirrors, buffer);
    const vkt_planned *planned =
        mirror ? vkt_survey_resource(replay->survey, vkt_mirror_id(buffer)) : NULL;
    if (!planned || !planned->placements[0] || !replay->store->is_bound[planned->placements[0] - 1])
        return true;
    /* A copy back takes a descriptor's whole range, and would undo a write that it overtook. */
    if (mirror->is_copied_back && !vkt_replay_wait_idle(replay))
        return false;
    mirror_write write = {replay, planned->placements[0] - 1, offset, data};
    return vkt_mirror_each_copy(mirror, offset, offset + size, write_copy, &write);
}

typedef struct refresh {
    const vkt_mirror *mirror;
    const vkt_live_buffer *from, *to;
    const vkt_live_commands *commands;
} refresh;

static bool record_copy(void *context, VkBufferCopy copy)
{
    const refresh *r = context;
    r->from->device->vk.vkCmdCopyBuffer(r->commands->handle, r->from->handle, r->to->handle, 1,
                                        &copy);
    return true;
}

static void record_refresh(void *context, const vkt_live_commands *commands)
{
    refresh *r = context;
    r->commands = commands;
    vkt_mirror_each_copy(r->mirror, 0, r->from->size, record_copy, r);
}

bool vkt_mirrors_refresh(vkt_replay *replay)
{
    if (!replay->mirrors)
        return true;
    VKT_MAP_EACH (entry, &replay->mirrors->by_buffer) {
        refresh r = {entry->value, vkt_replay_buffer(replay, entry->key),
                     vkt_replay_buffer(replay, vkt_mirror_id(entry->key))};
        if (r.from && r.to && r.from->is_bound &&
            !vkt_replay_run_commands(replay, r.from->device->queue, record_refresh, &r))
            return false;
    }
    return true;
}
