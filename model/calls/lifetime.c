#include "model/calls/lifetime.h"

#include <string.h>

typedef struct handle_walk {
    vkt_handle_visitor *visit;
    void *context;
} handle_walk;

static bool is_handle(const vkt_type *type)
{
    return type && type->kind == VKT_KIND_HANDLE;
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

static bool can_return_handles(const vkt_type *args)
{
    for (uint32_t i = 0; i < args->count; i++) {
        const vkt_member *member = &args->members[i];
        if (member->flags & VKT_MEMBER_OUTPUT &&
            (is_handle(member->type) || member->type == &vkt_type_VkPhysicalDeviceGroupProperties))
            return true;
    }
    return false;
}

void vkt_record_each_output(const vkt_record *record, vkt_handle_visitor *visit, void *context)
{
    const vkt_type *type = record->args ? vkt_args_types[record->command] : NULL;
    if (type && can_return_handles(type))
        vkt_walk(type, record->args, visit_output, &(handle_walk){visit, context});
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

bool vkt_command_destroys(vkt_command command)
{
    const char *name = (unsigned)command < VKT_COMMAND_LIMIT ? vkt_commands[command].name : NULL;
    return name && (strncmp(name, "vkDestroy", 9) == 0 || strncmp(name, "vkFree", 6) == 0);
}

void vkt_record_each_destroyed(const vkt_record *record, vkt_handle_visitor *visit, void *context)
{
    if (!record->args || !vkt_command_destroys(record->command))
        return;
    /* The victim is the last handle; those before it are its device and its pool. */
    const vkt_type *args = vkt_args_types[record->command];
    const vkt_member *victim = NULL;
    for (uint32_t i = 0; i < args->count; i++)
        if (is_handle(args->members[i].type))
            victim = &args->members[i];
    uint64_t count = 0;
    const uint8_t *handles = victim ? vkt_member_elements(victim, record->args, &count) : NULL;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t id = vkt_value_load(victim->type, handles + i * victim->type->size);
        if (id)
            visit(context, victim->type->object_type, id);
    }
}
