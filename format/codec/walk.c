/* Reads and changes decoded values through the tables of reflect.h. */
#include "format/codec/reflect.h"

#include <string.h>

uint64_t vkt_value_load(const vkt_type *type, const void *address)
{
    uint64_t value = 0;
    memcpy(&value, address, type->size);
    if ((type->kind == VKT_KIND_SIGNED || type->kind == VKT_KIND_ENUM) && type->size == 4)
        return (uint64_t)(int64_t)(int32_t)value;
    return value;
}

void vkt_value_store(const vkt_type *type, void *address, uint64_t value)
{
    memcpy(address, &value, type->size);
}

void *vkt_member_elements(const vkt_member *member, const void *parent, uint64_t *count)
{
    char *place = (char *)parent + member->offset;
    if (member->is_selected && !member->is_selected(parent)) {
        *count = 0;
        return NULL;
    }
    if (member->shape == VKT_SHAPE_VALUE || member->shape == VKT_SHAPE_FIXED_STRING ||
        member->shape == VKT_SHAPE_STYPE) {
        *count = member->fixed_count;
        return place;
    }
    void *elements = *(void **)place;
    *count = !elements ? 0 : member->count ? member->count(parent) : 1;
    return elements;
}

typedef struct walker {
    bool (*visit)(void *context, const vkt_visit *visit);
    void *context;
} walker;

static void walk_members(const walker *walk, const vkt_type *type, void *parent, bool is_output,
                         bool with_chain);

static void walk_chain(const walker *walk, vkt_visit visit, VkBaseOutStructure *link)
{
    for (visit.member = NULL; link; link = link->pNext) {
        visit.type = vkt_struct_find(link->sType);
        visit.value = link;
        if (visit.type && walk->visit(walk->context, &visit))
            walk_members(walk, visit.type, link, visit.is_output, false);
    }
}

static void walk_values(const walker *walk, vkt_visit *visit, char *values, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++) {
        visit->value = values + i * visit->type->size;
        if (walk->visit(walk->context, visit) && visit->type->kind == VKT_KIND_STRUCT)
            walk_members(walk, visit->type, visit->value, visit->is_output, true);
    }
}

static void walk_members(const walker *walk, const vkt_type *type, void *parent, bool is_output,
                         bool with_chain)
{
    for (const vkt_member *member = type->members; member < type->members + type->count; member++) {
        uint64_t count;
        char *elements = vkt_member_elements(member, parent, &count);
        vkt_visit visit = {.type = member->type,
                           .parent_type = type,
                           .member = member,
                           .parent = parent,
                           .is_output = is_output || member->flags & VKT_MEMBER_OUTPUT};
        if (member->shape == VKT_SHAPE_CHAIN && with_chain)
            walk_chain(walk, visit, (VkBaseOutStructure *)elements);
        if (member->shape == VKT_SHAPE_VALUE || member->shape == VKT_SHAPE_POINTER)
            walk_values(walk, &visit, elements, count);
        for (uint64_t i = 0; member->shape == VKT_SHAPE_POINTERS && i < count; i++)
            walk_values(walk, &visit, ((char **)elements)[i], member->inner_count(parent, i));
    }
}

void vkt_walk(const vkt_type *type, void *parent, bool (*visit)(void *context, const vkt_visit *),
              void *context)
{
    walk_members(&(walker){visit, context}, type, parent, false, true);
}

typedef struct mapping {
    vkt_handle_mapper map;
    void *context;
} mapping;

static bool map_handle(void *context, const vkt_visit *visit)
{
    const mapping *by = context;
    if (visit->is_output)
        return false;
    bool has_selector = visit->member && visit->member->object_type;
    if (visit->type->kind != VKT_KIND_HANDLE && !has_selector)
        return true;
    uint64_t handle = vkt_value_load(visit->type, visit->value);
    VkObjectType type =
        has_selector ? visit->member->object_type(visit->parent) : visit->type->object_type;
    if (handle)
        vkt_value_store(visit->type, visit->value, by->map(by->context, type, handle));
    return false;
}

void vkt_map_handles(const vkt_type *type, void *parent, vkt_handle_mapper map, void *context)
{
    vkt_walk(type, parent, map_handle, &(mapping){map, context});
}
