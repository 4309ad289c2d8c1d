#include "trim/descriptor_memory.h"

#include "model/calls/buffer_usage.h"
#include "model/objects/descriptor_memory/memory.h"

typedef struct saving {
    vkt_journal *journal;
    vkt_arena arena;
} saving;

static void save_descriptor(void *context, const vkt_known_descriptor *descriptor)
{
    saving *to = context;
    vkt_record call = descriptor->call;
    vkt_arena_reset(&to->arena);
    if (!vkt_record_decode(&call, &to->arena, NULL, NULL, &(vkt_error){0}))
        vkt_out_of_memory();
    vkt_journal_add(to->journal, descriptor->given.device, VKT_PHASE_DESCRIPTORS, call.command,
                    call.args);
}

void vkt_descriptor_memory_save(vkt_needs *needs)
{
    vkt_descriptor_memory *memory = vkt_objects_descriptor_memory(needs->state->objects);
    if (!memory)
        return;
    saving to = {needs->journal};
    vkt_known_descriptors_each(&memory->known, memory->objects, save_descriptor, &to);
    vkt_arena_free(&to.arena);
    vkt_descriptor_memory_forget_uses(memory);
}

static void need_addressed(void *context, vkt_object *object)
{
    vkt_needs *needs = context;
    const vkt_resource *buffer = (vkt_resource *)object;
    vkt_cut_resource *cut = vkt_map_get(&needs->resources, object->id);
    if (object->type != VK_OBJECT_TYPE_BUFFER || !cut || !cut->has_address)
        return;
    vkt_journal_need(needs->journal, object->id);
    /* Replay translates whole sets and heaps, not only what the analyzer sees shaders use. */
    if (vkt_buffer_usage_of(buffer->buffer_info) & VKT_TRANSLATED_USAGE &
        ~(uint64_t)VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)
        vkt_intervals_set(&cut->wanted, 0, cut->size, 1);
}

void vkt_needs_add_named_by_address(vkt_needs *needs)
{
    vkt_objects_each(needs->state->objects, need_addressed, needs);
}
