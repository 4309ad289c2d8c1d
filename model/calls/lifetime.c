#include "model/calls/lifetime.h"

typedef struct handle_walk {
    vkt_handle_visitor *visit;
    void *context;
} handle_walk;

static bool is_handle(const vkt_type *type)
{
    return type && type->kind == VKT_KIND_HANDLE;
}

static const vkt_member *last_handle(vkt_command command, uint32_t meanings)
{
    const vkt_type *args = vkt_command_means(command, meanings) ? vkt_args_types[command] : NULL;
    for (uint32_t i = args ? args->count : 0; i--;)
        if (is_handle(args->members[i].type))
            return &args->members[i];
    return NULL;
}

const vkt_member *vkt_command_outputs(vkt_command command)
{
    const vkt_member *member = last_handle(command, VKT_MEANING_CREATES | VKT_MEANING_OBTAINS);
    return member && member->flags & VKT_MEMBER_OUTPUT ? member : NULL;
}

/* The handles before it are its device and its pool. */
const vkt_member *vkt_command_destroyed(vkt_command command)
{
    return last_handle(command, VKT_MEANING_DESTROYS);
}

static bool visit_output(void *context, const vkt_visit *visit)
{
    const handle_walk *walk = context;
    if (visit->is_output && is_handle(visit->type))
        walk->visit(walk->context, visit->type->object_type,
                    vkt_value_load(visit->type, visit->value));
    /* No call returns a handle in a pNext chain, but a damaged trace can put one there. */
    return visit->is_output && visit->member;
}

void vkt_record_each_output(const vkt_record *record, vkt_handle_visitor *visit, void *context)
{
    if (record->args &&
        vkt_command_means(record->command, VKT_MEANING_CREATES | VKT_MEANING_OBTAINS))
        vkt_walk(vkt_args_types[record->command], record->args, visit_output,
                 &(handle_walk){visit, context});
}

static uint64_t visit_input(void *context, VkObjectType type, uint64_t id)
{
    const handle_walk *walk = context;
    walk->visit(walk->context, type, id);
    return id;
}

void vkt_record_each_input(const vkt_record *record, vkt_handle_visitor *visit, void *context)
{
    if (record->args)
        vkt_map_handles(vkt_args_types[record->command], record->args, visit_input,
                        &(handle_walk){visit, context});
}

void vkt_record_each_destroyed(const vkt_record *record, vkt_handle_visitor *visit, void *context)
{
    const vkt_member *victim = record->args ? vkt_command_destroyed(record->command) : NULL;
    uint64_t count = 0;
    const uint8_t *handles = victim ? vkt_member_elements(victim, record->args, &count) : NULL;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t id = vkt_value_load(victim->type, handles + i * victim->type->size);
        if (id)
            visit(context, victim->type->object_type, id);
    }
}
