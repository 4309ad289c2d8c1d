#include "replay/memory/addresses.h"

#include "model/objects/address_map.h"
#include "replay/calls/calls.h"

#include <string.h>

#define WORD sizeof(uint64_t)

typedef struct buffer_addresses {
    vkt_address_entry captured, live;
} buffer_addresses;

struct vkt_addresses {
    vkt_map buffers; /* the live ones whose address was asked for, by id */
    vkt_address_map captured, live;
    vkt_intervals retired; /* the captured addresses of destroyed buffers */
};

vkt_addresses *vkt_addresses_create(void)
{
    return VKT_NEW(vkt_addresses);
}

void vkt_addresses_destroy(vkt_addresses *addresses)
{
    if (!addresses)
        return;
    VKT_MAP_EACH (entry, &addresses->buffers)
        free(entry->value);
    vkt_map_free(&addresses->buffers);
    VKT_ARRAY_FREE(addresses->retired);
    free(addresses);
}

/* Returns false, and leaves the word, where it is no address. */
static bool translate(const vkt_addresses *addresses, uint64_t *word, bool to_captured)
{
    const vkt_address_map *from = to_captured ? &addresses->live : &addresses->captured;
    if (!vkt_address_map_may_hold(from, *word))
        return false;
    const vkt_address_entry *found = vkt_address_map_find(from, *word, 1);
    if (!found) /* a pointer may be one past the end */
        found = vkt_address_map_find(from, *word - 1, 1);
    if (!found)
        return false;
    const buffer_addresses *buffer = found->buffer;
    *word +=
        (to_captured ? buffer->captured : buffer->live).addresses.begin - found->addresses.begin;
    return true;
}

void vkt_replay_relocate(const vkt_replay *replay, void *bytes, size_t size, bool to_captured)
{
    for (size_t at = 0; replay->addresses && at + WORD <= size; at += WORD) {
        uint64_t word;
        memcpy(&word, (char *)bytes + at, WORD);
        if (translate(replay->addresses, &word, to_captured))
            memcpy((char *)bytes + at, &word, WORD);
    }
}

/* For bytes that land at `offset` of something whose words are aligned. */
static void relocate_at(const vkt_replay *replay, const void *bytes, size_t size, uint64_t offset)
{
    size_t skipped = (0 - offset) % WORD;
    if (size > skipped)
        vkt_replay_relocate(replay, (char *)bytes + skipped, size - skipped, false);
}

/* A host write holds only the bytes that changed, so whole words come from the shadow. */
bool vkt_addresses_relocate_shadow(vkt_replay *replay, vkt_captured_allocation *allocation,
                                   uint64_t begin, uint64_t end)
{
    if (!replay->addresses)
        return true;
    begin = vkt_align_down(begin, WORD);
    end = vkt_align_down(VKT_MIN(end + WORD - 1, allocation->size), WORD);
    bool had_any = vkt_intervals_any(&allocation->addresses, begin, end);
    for (uint64_t at = begin; at < end; at += WORD) {
        uint64_t word;
        memcpy(&word, allocation->shadow + at, WORD);
        bool is_address = translate(replay->addresses, &word, false);
        if (!is_address && !(had_any && vkt_intervals_get(&allocation->addresses, at)))
            continue;
        /* One that points to a destroyed buffer is watched, as another may get its place. */
        bool is_watched = is_address || vkt_intervals_get(&replay->addresses->retired, word);
        vkt_intervals_set(&allocation->addresses, at, at + WORD, is_watched);
        if (!vkt_allocation_write(replay, allocation, at, &word, WORD))
            return false;
    }
    return true;
}

/* A new buffer has the captured address of a destroyed one. Where the program stores that address
 * again, no byte changes and nothing is recorded, yet the live address is another. */
static bool refresh_words(vkt_replay *replay, vkt_captured_allocation *allocation, uint64_t begin,
                          uint64_t end)
{
    VKT_EACH_RUN (run, &allocation->addresses, 0, allocation->size)
        for (uint64_t at = run.begin; run.value && at < run.end; at += WORD) {
            uint64_t word;
            memcpy(&word, allocation->shadow + at, WORD);
            if (word >= begin && word < end &&
                !vkt_addresses_relocate_shadow(replay, allocation, at, at + WORD))
                return false;
        }
    return true;
}

static bool get_address(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkGetBufferDeviceAddress *args = record->args;
    vkt_resource_object *buffer = VKT_NEED(replay, BUFFER, args->pInfo->buffer);
    uint64_t captured = args->result;
    vkt_addresses *addresses = replay->addresses;
    if (!buffer || !addresses || !captured || vkt_map_get(&addresses->buffers, buffer->object.id))
        return buffer;
    if (!vkt_call_translate(replay, record) || !vkt_call_driver(replay, record))
        return false;
    uint64_t size = buffer->buffer.size, end = vkt_end_of(captured, size);
    buffer_addresses *both = VKT_NEW(buffer_addresses);
    vkt_map_put(&addresses->buffers, buffer->object.id, both);
    vkt_address_map_insert(&addresses->captured, &both->captured, captured, size, both);
    vkt_address_map_insert(&addresses->live, &both->live, args->result, size, both);
    if (!vkt_intervals_any(&addresses->retired, captured, end))
        return true;
    for (vkt_live *child = buffer->object.device->object.first_child; child; child = child->next)
        if (child->type == VK_OBJECT_TYPE_DEVICE_MEMORY &&
            !refresh_words(replay, (vkt_captured_allocation *)child, captured, end))
            return false;
    return true;
}

void vkt_addresses_forget(vkt_replay *replay, const vkt_resource_object *buffer)
{
    vkt_addresses *addresses = replay->addresses;
    buffer_addresses *both =
        addresses ? vkt_map_remove(&addresses->buffers, buffer->object.id) : NULL;
    if (!both)
        return;
    vkt_address_map_remove(&addresses->captured, &both->captured);
    vkt_address_map_remove(&addresses->live, &both->live);
    vkt_intervals_set(&addresses->retired, both->captured.addresses.begin,
                      both->captured.addresses.end, 1);
    free(both);
}

static bool relocate_constant(void *context, const vkt_visit *visit)
{
    const vkt_replay *replay = context;
    if (visit->type == &vkt_type_VkSpecializationInfo) {
        const VkSpecializationInfo *info = visit->value;
        for (uint32_t i = 0; i < info->mapEntryCount; i++) {
            const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
            if (entry->size == WORD && entry->offset + WORD <= info->dataSize)
                relocate_at(replay, (const char *)info->pData + entry->offset, WORD, 0);
        }
    } else if (visit->type == &vkt_type_VkWriteDescriptorSet) {
        const VkWriteDescriptorSet *write = visit->value;
        const VkWriteDescriptorSetInlineUniformBlock *block = vkt_chain_find(
            write->pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
        if (block)
            relocate_at(replay, block->pData, block->dataSize, write->dstArrayElement);
    }
    return true;
}

void vkt_addresses_relocate_constants(const vkt_replay *replay, vkt_record *record)
{
    if (replay->addresses)
        vkt_walk(vkt_args_types[record->command], record->args, relocate_constant, (void *)replay);
}

static bool update_buffer(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdUpdateBuffer *args = record->args;
    relocate_at(replay, args->pData, args->dataSize, args->dstOffset);
    return vkt_call_driver(replay, record);
}

static bool push_constants(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdPushConstants *args = record->args;
    relocate_at(replay, args->pValues, args->size, args->offset);
    return vkt_call_driver(replay, record);
}

#ifdef VK_KHR_maintenance6
static bool push_constants2(vkt_replay *replay, vkt_record *record)
{
    const VkPushConstantsInfoKHR *info =
        VKT_ARGS(record, vkCmdPushConstants2KHR)->pPushConstantsInfo;
    relocate_at(replay, info->pValues, info->size, info->offset);
    return vkt_call_driver(replay, record);
}
#endif

const vkt_handler vkt_address_handlers[] = {
    VKT_WITH_IDS(vkGetBufferDeviceAddress, get_address),
    VKT_WITH_HANDLES(vkCmdUpdateBuffer, update_buffer),
    VKT_WITH_HANDLES(vkCmdPushConstants, push_constants),
#ifdef VK_KHR_maintenance6
    VKT_WITH_HANDLES(vkCmdPushConstants2KHR, push_constants2),
#endif
    {0},
};
