#include "tests/unit/format/random_args.h"

#include "tests/unit/unit.h"

#include <string.h>

static void fill_struct(filler *fill, const vkt_type *type, void *value, bool with_chain);

/* Every length of varint, and the values at their edges. */
static uint64_t random_number(filler *fill)
{
    uint64_t value = random_next(&fill->random) >> random_below(&fill->random, 64);
    uint64_t kind = random_below(&fill->random, 8);
    return kind == 0 ? ~value : kind == 1 ? UINT64_MAX : kind == 2 ? value % 12 : value;
}

static void fill_bytes(filler *fill, void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)(1 + random_below(&fill->random, 255));
}

static char *random_text(filler *fill)
{
    size_t length = random_below(&fill->random, 200);
    char *text = vkt_arena_alloc(&fill->arena, length + 1, 1);
    fill_bytes(fill, text, length);
    return text;
}

static void fill_value(filler *fill, const vkt_member *member, void *value)
{
    const vkt_type *type = member->type;
    if (type->kind == VKT_KIND_STRUCT)
        fill_struct(fill, type, value, true);
    else if (type->kind == VKT_KIND_UNION || type->kind == VKT_KIND_FLOAT)
        fill_bytes(fill, value, type->size);
    else if (member->flags & VKT_MEMBER_COUNT)
        vkt_value_store(type, value,
                        random_below(&fill->random, strcmp(member->name, "codeSize") ? 4 : 64));
    else if (type->kind == VKT_KIND_ENUM && type->count && !random_below(&fill->random, 3))
        vkt_value_store(type, value,
                        (uint64_t)type->enumerants[random_below(&fill->random, type->count)].value);
    else
        vkt_value_store(type, value, random_number(fill));
}

static void *random_chain(filler *fill)
{
    VkBaseOutStructure *chain = NULL;
    while (fill->depth < 3 && !random_below(&fill->random, 4)) {
        const vkt_type *type = vkt_structs[random_below(&fill->random, vkt_struct_count)];
        VkBaseOutStructure *link = vkt_arena_alloc(&fill->arena, 1, type->size);
        fill_struct(fill, type, link, false);
        link->pNext = chain;
        chain = link;
    }
    return chain;
}

static void *random_values(filler *fill, const vkt_member *member, uint64_t count)
{
    char *values = count ? vkt_arena_alloc(&fill->arena, count, member->type->size) : NULL;
    for (uint64_t i = 0; i < count; i++)
        fill_value(fill, member, values + i * member->type->size);
    return values;
}

static void *random_pointer(filler *fill, const vkt_member *member, const void *parent)
{
    uint64_t count = member->count ? member->count(parent) : 1;
    if (!count || (member->flags & VKT_MEMBER_OPTIONAL && !random_below(&fill->random, 4)))
        return NULL;
    if (member->shape == VKT_SHAPE_STRING)
        return random_text(fill);
    if (member->shape == VKT_SHAPE_POINTER)
        return random_values(fill, member, count);
    char *items = vkt_arena_alloc(&fill->arena, count, sizeof(char *));
    for (uint64_t i = 0; i < count; i++) {
        if (member->shape == VKT_SHAPE_BYTES)
            fill_bytes(fill, items + i, 1);
        else if (member->shape == VKT_SHAPE_STRINGS)
            ((char **)items)[i] = random_text(fill);
        else
            ((void **)items)[i] = random_values(fill, member, member->inner_count(parent, i));
    }
    return items;
}

static void fill_member(filler *fill, const vkt_type *type, const vkt_member *member, void *parent)
{
    char *place = (char *)parent + member->offset;
    if (member->is_selected && !member->is_selected(parent))
        return;
    if (member->shape == VKT_SHAPE_STYPE)
        *(VkStructureType *)place = type->stype;
    else if (member->shape == VKT_SHAPE_CHAIN)
        *(void **)place = random_chain(fill);
    else if (member->shape == VKT_SHAPE_FIXED_STRING)
        fill_bytes(fill, place, random_below(&fill->random, member->fixed_count));
    else if (member->shape != VKT_SHAPE_VALUE)
        *(void **)place = random_pointer(fill, member, parent);
    else
        for (size_t i = 0; i < member->fixed_count; i++)
            fill_value(fill, member, place + i * member->type->size);
}

/* vkCmdDrawMulti* read their array by a stride. */
static void set_stride(const vkt_type *type, void *value)
{
    for (uint32_t i = 0, size = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        if (member->shape == VKT_SHAPE_POINTER && !size)
            size = member->type->size;
        if (!strncmp(type->name, "vkCmdDrawMulti", 14) && !strcmp(member->name, "stride"))
            vkt_value_store(member->type, (char *)value + member->offset, size);
    }
}

static void fill_struct(filler *fill, const vkt_type *type, void *value, bool with_chain)
{
    fill->depth++;
    /* Arrays last, when their counts are known. */
    for (int fills_arrays = 0; fills_arrays < 2; fills_arrays++)
        for (const vkt_member *member = type->members; member < type->members + type->count;
             member++)
            if ((member->count != NULL) == fills_arrays &&
                (with_chain || member->shape != VKT_SHAPE_CHAIN))
                fill_member(fill, type, member, value);
    set_stride(type, value);
    fill->depth--;
}

void *random_struct(filler *fill, const vkt_type *type)
{
    char *value = vkt_arena_alloc(&fill->arena, 1, type->size);
    fill_struct(fill, type, value, true);
    if (type->result)
        vkt_value_store(type->result->type, value + type->result->offset,
                        type->result->type == &vkt_type_VkResult ? VK_SUBOPTIMAL_KHR
                                                                 : random_number(fill));
    return value;
}

static const char *values_difference(const vkt_member *member, const char *a, const char *b,
                                     uint64_t count)
{
    size_t size = member->type ? member->type->size : 1;
    if (!member->type || member->type->kind != VKT_KIND_STRUCT)
        return count && memcmp(a, b, count * size) != 0 ? member->name : NULL;
    const char *difference = NULL;
    for (uint64_t i = 0; i < count && !difference; i++)
        difference = first_difference(member->type, a + i * size, b + i * size);
    return difference;
}

static const char *member_difference(const vkt_member *member, const void *original,
                                     const void *copy)
{
    uint64_t count, copy_count;
    const char *a = vkt_member_elements(member, original, &count);
    const char *b = vkt_member_elements(member, copy, &copy_count);
    if (member->flags & VKT_MEMBER_CONDITIONAL &&
        (!b || (member->shape == VKT_SHAPE_VALUE && !vkt_value_load(member->type, b))))
        return NULL;
    if (!a != !b || count != copy_count)
        return member->name;
    if (!a)
        return NULL;
    if (member->shape == VKT_SHAPE_CHAIN)
        return first_difference(vkt_struct_find(((const VkBaseInStructure *)a)->sType), a, b);
    if (member->shape == VKT_SHAPE_STRING || member->shape == VKT_SHAPE_FIXED_STRING)
        return strcmp(a, b) ? member->name : NULL;
    if (member->shape != VKT_SHAPE_STRINGS && member->shape != VKT_SHAPE_POINTERS)
        return values_difference(member, a, b, count);
    const char *difference = NULL;
    for (uint64_t i = 0; i < count && !difference; i++) {
        if (member->type)
            difference = values_difference(member, ((char *const *)a)[i], ((char *const *)b)[i],
                                           member->inner_count(original, i));
        else if (strcmp(((char *const *)a)[i], ((char *const *)b)[i]) != 0)
            difference = member->name;
    }
    return difference;
}

const char *first_difference(const vkt_type *type, const void *original, const void *copy)
{
    const char *difference = type->result ? member_difference(type->result, original, copy) : NULL;
    for (uint32_t i = 0; i < type->count && !difference; i++)
        difference = member_difference(&type->members[i], original, copy);
    return difference;
}
