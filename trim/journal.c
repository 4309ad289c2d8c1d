#include "trim/journal.h"

#include "base/map.h"
#include "base/memory.h"
#include "model/calls/lifetime.h"
#include "model/calls/memory_binds.h"
#include "model/calls/submission.h"
#include "trim/narrow.h"

/* Helper ids start far above those that a capture hands out. */
#define FIRST_HELPER_ID ((uint64_t)1 << 40)

typedef struct entry {
    uint64_t order;
    vkt_phase phase;
    vkt_command command;
    vkt_record *record; /* not decoded; NULL for a call that the program never made */
    void *args;         /* where not NULL, they replace the record's */
    vkt_arena arena;    /* holds those two, unless the entry is part of a recording */
} entry;

typedef VKT_ARRAY(entry) entry_list;

typedef struct object {
    uint64_t id;
    VkObjectType type;
    bool is_alive, is_needed;
    entry_list entries; /* its creation first */
    /* A command buffer's calls since its last vkBeginCommandBuffer. */
    entry_list recording;
    vkt_arena recording_arena;
    bool is_recording_needed, is_recording_replaced;
} object;

struct vkt_journal {
    vkt_map objects;
    object trace; /* has the notes about no one object */
    uint64_t order, next_id;
    size_t dead_count, collect_at;
    VKT_ARRAY(entry_list *) unvisited;
    vkt_arena scratch;
};

vkt_journal *vkt_journal_create(void)
{
    vkt_journal *journal = VKT_NEW(vkt_journal);
    journal->next_id = FIRST_HELPER_ID;
    journal->trace.is_needed = true;
    return journal;
}

static void release_object(object *kept)
{
    VKT_EACH (item, kept->entries)
        vkt_arena_free(&item->arena);
    VKT_ARRAY_FREE(kept->entries);
    VKT_ARRAY_FREE(kept->recording);
    vkt_arena_free(&kept->recording_arena);
}

void vkt_journal_destroy(vkt_journal *journal)
{
    if (!journal)
        return;
    VKT_MAP_EACH (slot, &journal->objects) {
        release_object(slot->value);
        free(slot->value);
    }
    release_object(&journal->trace);
    vkt_map_free(&journal->objects);
    VKT_ARRAY_FREE(journal->unvisited);
    vkt_arena_free(&journal->scratch);
    free(journal);
}

static vkt_record *keep_record(const vkt_record *record, vkt_arena *arena)
{
    vkt_record *copy = vkt_record_keep(record, arena);
    if (!copy)
        vkt_out_of_memory();
    return copy;
}

/* `index` is the object's place among those that the call makes or binds. */
static void attach(vkt_journal *journal, object *kept, vkt_phase phase, const vkt_record *record,
                   uint32_t index)
{
    if (!kept)
        return;
    entry made = {journal->order, phase, record->command};
    made.args = vkt_narrow(record, index, &made.arena);
    vkt_record source = *record;
    if (made.args) {
        source.payload_size = 0;
        made.order = ++journal->order;
    }
    made.record = keep_record(&source, &made.arena);
    VKT_PUSH(kept->entries, made);
}

static void attach_to(vkt_journal *journal, uint64_t id, const vkt_record *record, uint32_t index)
{
    attach(journal, vkt_map_get(&journal->objects, id), VKT_PHASE_OBJECTS, record, index);
}

static void drop_where(object *kept, bool (*is_dropped)(const entry *item, int key), int key)
{
    size_t count = 0;
    VKT_EACH (item, kept->entries) {
        if (is_dropped(item, key))
            vkt_arena_free(&item->arena);
        else
            kept->entries.items[count++] = *item;
    }
    kept->entries.count = count;
}

static bool has_command(const entry *item, int command)
{
    return (int)item->command == command;
}

static bool has_phase(const entry *item, int phase)
{
    return (int)item->phase == phase;
}

static void drop_command(vkt_journal *journal, uint64_t id, vkt_command command)
{
    object *kept = vkt_map_get(&journal->objects, id);
    if (kept)
        drop_where(kept, has_command, (int)command);
}

void vkt_journal_drop(vkt_journal *journal, uint64_t owner, vkt_phase phase)
{
    object *kept = vkt_map_get(&journal->objects, owner);
    if (kept)
        drop_where(kept, has_phase, (int)phase);
}

/* For calls of which only the latest counts. */
static void replace(vkt_journal *journal, uint64_t id, const vkt_record *record)
{
    drop_command(journal, id, record->command);
    attach_to(journal, id, record, 0);
}

void vkt_journal_add(vkt_journal *journal, uint64_t owner, vkt_phase phase, vkt_command command,
                     const void *args)
{
    object *kept = vkt_map_get(&journal->objects, owner);
    if (!kept)
        return;
    entry made = {++journal->order, phase, command};
    made.args = vkt_args_keep(command, args, &made.arena);
    VKT_PUSH(kept->entries, made);
}

/* The record was decoded once, so only memory can be lacking. */
static void *decode(const entry *item, vkt_arena *arena)
{
    vkt_record copy = *item->record;
    vkt_error error = {0};
    if (!vkt_record_decode(&copy, arena, NULL, NULL, &error))
        vkt_out_of_memory();
    return copy.args;
}

void *vkt_journal_creation(vkt_journal *journal, uint64_t id, vkt_command command)
{
    object *kept = vkt_map_get(&journal->objects, id);
    entry *first = kept && kept->entries.count ? kept->entries.items : NULL;
    if (!first || first->command != command)
        return NULL;
    if (!first->args)
        first->args = decode(first, &first->arena);
    return first->args;
}

uint64_t vkt_journal_new_id(vkt_journal *journal)
{
    return journal->next_id++;
}

static void need_recording(vkt_journal *journal, object *kept)
{
    if (kept->is_recording_needed || kept->is_recording_replaced)
        return;
    kept->is_recording_needed = true;
    VKT_PUSH(journal->unvisited, &kept->recording);
}

static object *need_object(vkt_journal *journal, uint64_t id)
{
    object *kept = vkt_map_get(&journal->objects, id);
    if (kept && !kept->is_needed) {
        kept->is_needed = true;
        VKT_PUSH(journal->unvisited, &kept->entries);
    }
    return kept;
}

static void need_named(void *context, VkObjectType type, uint64_t id)
{
    (void)type;
    need_object(context, id);
}

static void need_used(void *context, VkObjectType type, uint64_t id)
{
    object *kept = need_object(context, id);
    if (kept && type == VK_OBJECT_TYPE_COMMAND_BUFFER)
        need_recording(context, kept);
}

static void need_inputs(vkt_journal *journal, const vkt_record *record)
{
    vkt_submission submission;
    bool uses_recordings = record->flags & VKT_IS_RECORDED ||
                           record->command == VKT_CMD_vkEndCommandBuffer ||
                           vkt_submission_of(record->command, record->args, &submission);
    vkt_record_each_input(record, uses_recordings ? need_used : need_named, journal);
}

static void visit_needed(vkt_journal *journal)
{
    while (journal->unvisited.count) {
        const entry_list *list = journal->unvisited.items[--journal->unvisited.count];
        VKT_EACH (item, *list) {
            vkt_arena_reset(&journal->scratch);
            need_inputs(journal,
                        &(vkt_record){
                            .command = item->command,
                            .flags = vkt_commands[item->command].flags,
                            .args = item->args ? item->args : decode(item, &journal->scratch),
                        });
        }
    }
}

void vkt_journal_need(vkt_journal *journal, uint64_t id)
{
    need_object(journal, id);
    visit_needed(journal);
}

bool vkt_journal_is_needed(const vkt_journal *journal, uint64_t id)
{
    const object *kept = vkt_map_get(&journal->objects, id);
    return kept && kept->is_needed;
}

/* It is the first parameter of every command that this is used for. */
static object *command_buffer_of(const vkt_journal *journal, const vkt_record *record)
{
    return vkt_map_get(&journal->objects, VKT_ID(*(const VkCommandBuffer *)record->args));
}

void vkt_journal_need_for(vkt_journal *journal, const vkt_record *record)
{
    if (!record->args)
        return;
    object *restarted =
        record->command == VKT_CMD_vkBeginCommandBuffer ? command_buffer_of(journal, record) : NULL;
    if (restarted)
        restarted->is_recording_replaced = true;
    need_inputs(journal, record);
    /* A queue or a swapchain's images may be asked for again. */
    vkt_record_each_output(record, need_named, journal);
    visit_needed(journal);
}

static void forget(vkt_journal *journal, object *kept)
{
    vkt_map_remove(&journal->objects, kept->id);
    release_object(kept);
    free(kept);
}

/* Forgets the destroyed objects that no live one was made from. */
static void collect(vkt_journal *journal)
{
    VKT_MAP_EACH (slot, &journal->objects)
        if (((object *)slot->value)->is_alive)
            need_used(journal, ((object *)slot->value)->type, slot->key);
    visit_needed(journal);
    VKT_ARRAY(object *) garbage = {0};
    VKT_MAP_EACH (slot, &journal->objects) {
        object *kept = slot->value;
        if (!kept->is_needed)
            VKT_PUSH(garbage, kept);
        kept->is_needed = kept->is_recording_needed = false;
    }
    VKT_EACH (kept, garbage)
        forget(journal, *kept);
    VKT_ARRAY_FREE(garbage);
    journal->dead_count = 0;
    journal->collect_at = journal->objects.count;
}

void vkt_journal_end_object(vkt_journal *journal, uint64_t id)
{
    object *kept = vkt_map_get(&journal->objects, id);
    if (!kept)
        return;
    /* Nothing that is made from these two outlives them. */
    if (kept->type == VK_OBJECT_TYPE_DESCRIPTOR_SET ||
        kept->type == VK_OBJECT_TYPE_COMMAND_BUFFER) {
        forget(journal, kept);
        return;
    }
    kept->is_alive = false;
    journal->dead_count++;
}

typedef struct feeding {
    vkt_journal *journal;
    const vkt_record *record;
    uint32_t index;
} feeding;

static void feed_output(void *context, VkObjectType type, uint64_t id)
{
    feeding *call = context;
    vkt_journal *journal = call->journal;
    uint32_t index = call->index++;
    if (!id || vkt_map_get(&journal->objects, id))
        return;
    object *kept = VKT_NEW(object);
    *kept = (object){id, type, .is_alive = true};
    vkt_map_put(&journal->objects, id, kept);
    attach(journal, kept, VKT_PHASE_OBJECTS, call->record, index);
    if (id >= journal->next_id && id < UINT64_MAX / 2)
        journal->next_id = id + 1;
}

static void feed_destroyed(void *context, VkObjectType type, uint64_t id)
{
    const feeding *call = context;
    /* A finished recording stays valid without these. */
    bool is_late = type == VK_OBJECT_TYPE_PIPELINE_LAYOUT || type == VK_OBJECT_TYPE_RENDER_PASS ||
                   type == VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT ||
                   type == VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE ||
                   type == VK_OBJECT_TYPE_SAMPLER ||
                   type == VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION;
    attach(call->journal, vkt_map_get(&call->journal->objects, id),
           is_late ? VKT_PHASE_LATE_DESTROYS : VKT_PHASE_OBJECTS, call->record, 0);
}

static void feed_recording(vkt_journal *journal, const vkt_record *record)
{
    object *kept = command_buffer_of(journal, record);
    if (!kept)
        return;
    if (record->command == VKT_CMD_vkBeginCommandBuffer) {
        kept->recording.count = 0;
        vkt_arena_reset(&kept->recording_arena);
    }
    VKT_PUSH(kept->recording, (entry){journal->order, VKT_PHASE_RECORDINGS, record->command,
                                      keep_record(record, &kept->recording_arena)});
}

static void feed_unmap(vkt_journal *journal, VkDeviceMemory memory)
{
    drop_command(journal, VKT_ID(memory), VKT_CMD_vkMapMemory);
#ifdef VK_KHR_map_memory2
    drop_command(journal, VKT_ID(memory), VKT_CMD_vkMapMemory2KHR);
#endif
}

static void feed_binds(vkt_journal *journal, const vkt_record *record)
{
    vkt_memory_bind bind;
    vkt_map bound = {0}; /* the entry for a first plane has the others too */
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &bind); i++) {
        if (!bind.resource || vkt_map_get(&bound, bind.resource))
            continue;
        vkt_map_put(&bound, bind.resource, journal);
        attach_to(journal, bind.resource, record, i);
    }
    vkt_map_free(&bound);
}

/* The one object that a call or note gives a lasting property, or 0. */
static uint64_t subject_of(const vkt_record *record)
{
#define SUBJECT(name, member)                                                                      \
    case VKT_CMD_##name:                                                                           \
        return VKT_ID(VKT_ARGS(record, name)->member)
    switch (record->command) {
        SUBJECT(vktBufferFacts, buffer);
        SUBJECT(vktImageFacts, image);
        SUBJECT(vktSharedMemory, memory);
        SUBJECT(vktChecksumsWanted, device);
        SUBJECT(vktSetLayoutFacts, layout);
        SUBJECT(vktDeviceFacts, physicalDevice);
        SUBJECT(vkGetBufferDeviceAddress, pInfo->buffer);
        SUBJECT(vkGetAccelerationStructureDeviceAddressKHR, pInfo->accelerationStructure);
        SUBJECT(vktShaderGroupHandles, pipeline);
        SUBJECT(vkMapMemory, memory);
#ifdef VK_KHR_map_memory2
        SUBJECT(vkMapMemory2KHR, pMemoryMapInfo->memory);
#endif
        SUBJECT(vkSetDebugUtilsObjectNameEXT, pNameInfo->objectHandle);
        SUBJECT(vkDebugMarkerSetObjectNameEXT, pNameInfo->object);
#ifdef VK_EXT_descriptor_heap
        SUBJECT(vkRegisterCustomBorderColorEXT, device);
        SUBJECT(vkUnregisterCustomBorderColorEXT, device);
#endif
#ifdef VK_EXT_device_generated_commands
        SUBJECT(vkUpdateIndirectExecutionSetPipelineEXT, indirectExecutionSet);
        SUBJECT(vkUpdateIndirectExecutionSetShaderEXT, indirectExecutionSet);
#endif
    default:
        return 0;
    }
#undef SUBJECT
}

static void feed_property(vkt_journal *journal, const vkt_record *record)
{
    feed_binds(journal, record);
    switch (record->command) {
    case VKT_CMD_vktProcess:
    case VKT_CMD_vktLoss:
    case VKT_CMD_vktHidden:
    case VKT_CMD_vktNativeExtension:
        attach(journal, &journal->trace, VKT_PHASE_OBJECTS, record, 0);
        break;
    case VKT_CMD_vkUnmapMemory:
        feed_unmap(journal, VKT_ARGS(record, vkUnmapMemory)->memory);
        break;
#ifdef VK_KHR_map_memory2
    case VKT_CMD_vkUnmapMemory2KHR:
        feed_unmap(journal, VKT_ARGS(record, vkUnmapMemory2KHR)->pMemoryUnmapInfo->memory);
        break;
#endif
    case VKT_CMD_vktSharedMemory:
    case VKT_CMD_vktDeviceFacts: /* the first must stay ahead of its vkCreateDevice */
        attach_to(journal, subject_of(record), record, 0);
        break;
    default:
        /* Each update changes only a part of its subject. */
        if (vkt_command_means(record->command, VKT_MEANING_UPDATES_DESCRIPTORS))
            attach(journal, vkt_map_get(&journal->objects, subject_of(record)), VKT_PHASE_OBJECTS,
                   record, 0);
        else
            replace(journal, subject_of(record), record);
    }
}

void vkt_journal_feed(vkt_journal *journal, const vkt_record *record)
{
    enum {
        LEAST_GARBAGE = 4096
    };
    if (!record->args)
        return;
    journal->order++;
    if (record->flags & VKT_IS_RECORDED || record->command == VKT_CMD_vkBeginCommandBuffer ||
        record->command == VKT_CMD_vkEndCommandBuffer) {
        feed_recording(journal, record);
        return;
    }
    if (vkt_record_result(record) < VK_SUCCESS)
        return;
    vkt_record_each_output(record, feed_output, &(feeding){journal, record});
    vkt_record_each_destroyed(record, feed_destroyed, &(feeding){journal, record});
    feed_property(journal, record);
    if (journal->dead_count > journal->collect_at + LEAST_GARBAGE)
        collect(journal);
}

typedef VKT_ARRAY(const entry *) selection;

static void select_entries(selection *chosen, const entry_list *list, vkt_phase first,
                           vkt_phase last)
{
    VKT_EACH (item, *list)
        if (item->phase >= first && item->phase <= last)
            VKT_PUSH(*chosen, item);
}

static int compare_entries(const void *a, const void *b)
{
    const entry *first = *(const entry *const *)a, *second = *(const entry *const *)b;
    if (first->phase != second->phase)
        return first->phase < second->phase ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

bool vkt_journal_write(vkt_journal *journal, vkt_writer *writer, vkt_phase first, vkt_phase last)
{
    selection chosen = {0};
    select_entries(&chosen, &journal->trace.entries, first, last);
    VKT_MAP_EACH (slot, &journal->objects) {
        const object *kept = slot->value;
        if (kept->is_needed)
            select_entries(&chosen, &kept->entries, first, last);
        if (kept->is_recording_needed)
            select_entries(&chosen, &kept->recording, first, last);
    }
    if (chosen.count)
        qsort(chosen.items, chosen.count, sizeof *chosen.items, compare_entries);
    bool ok = true;
    for (size_t i = 0; ok && i < chosen.count; i++) {
        const entry *item = chosen.items[i];
        /* Each of the objects that one call returned has a copy of it. */
        if (i && item->order == chosen.items[i - 1]->order)
            continue;
        ok = item->record ? vkt_writer_copy(writer, item->record, item->args)
                          : vkt_writer_add(writer, item->command, item->args);
    }
    VKT_ARRAY_FREE(chosen);
    return ok;
}
