#include "replay/memory/offsets.h"

#include "model/calls/binds.h"
#include "model/calls/effects.h"
#include "replay/memory/mirrors.h"

/* Far above any device's maxDescriptorSet*BuffersDynamic. */
#define MAX_DYNAMIC_DESCRIPTORS 4096

typedef struct dynamic_binding {
    uint32_t binding, first_slot;
} dynamic_binding;

/* Only layouts and sets with dynamic descriptors are kept. Their slots are in the order of dynamic
 * offsets: by binding, then by element. */
typedef struct set_layout {
    uint32_t slot_count, binding_count;
    dynamic_binding bindings[];
} set_layout;

typedef struct descriptor_set {
    const set_layout *layout;
    vkt_described slots[];
} descriptor_set;

struct vkt_offsets {
    vkt_replay *replay;
    bool redirects;
    vkt_map layouts, sets;
    vkt_map pools; /* each a vkt_map of its sets */
    vkt_arena arena;
};

vkt_offsets *vkt_offsets_create(vkt_replay *replay, bool redirects)
{
    vkt_offsets *offsets = VKT_NEW(vkt_offsets);
    offsets->replay = replay;
    offsets->redirects = redirects;
    return offsets;
}

static void empty_pool(vkt_offsets *offsets, vkt_map *pool)
{
    if (!pool)
        return;
    VKT_MAP_EACH (entry, pool)
        free(vkt_map_remove(&offsets->sets, entry->key));
    vkt_map_free(pool);
    free(pool);
}

void vkt_offsets_destroy(vkt_offsets *offsets)
{
    if (!offsets)
        return;
    VKT_MAP_EACH (entry, &offsets->pools)
        empty_pool(offsets, entry->value);
    vkt_map_free(&offsets->layouts);
    vkt_map_free(&offsets->sets);
    vkt_map_free(&offsets->pools);
    vkt_arena_free(&offsets->arena);
    free(offsets);
}

static bool use_range(const vkt_offsets *offsets, vkt_described *range)
{
    if (offsets->redirects)
        return vkt_mirrors_redirect(offsets->replay->mirrors, range);
    vkt_mirrors_note(offsets->replay, *range);
    return false;
}

static int compare_bindings(const void *left, const void *right)
{
    const dynamic_binding *a = left, *b = right;
    return (a->binding > b->binding) - (a->binding < b->binding);
}

static void create_layout(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkCreateDescriptorSetLayout *args = arguments;
    const VkDescriptorSetLayoutCreateInfo *info = args->pCreateInfo;
    set_layout *layout = NULL;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        if (!vkt_descriptor_is_dynamic(binding->descriptorType))
            continue;
        if (!layout)
            layout = vkt_arena_alloc(&offsets->arena, 1,
                                     sizeof *layout + info->bindingCount * sizeof(dynamic_binding));
        layout->bindings[layout->binding_count++] =
            (dynamic_binding){binding->binding, binding->descriptorCount};
    }
    if (!layout)
        return;
    qsort(layout->bindings, layout->binding_count, sizeof(dynamic_binding), compare_bindings);
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        uint32_t count = layout->bindings[i].first_slot;
        layout->bindings[i].first_slot = layout->slot_count;
        layout->slot_count += VKT_MIN(count, MAX_DYNAMIC_DESCRIPTORS - layout->slot_count);
    }
    vkt_map_put(&offsets->layouts, VKT_ID(*args->pSetLayout), layout);
}

static void allocate_sets(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkAllocateDescriptorSets *args = arguments;
    uint64_t pool_id = VKT_ID(args->pAllocateInfo->descriptorPool);
    for (uint32_t i = 0; pool_id && i < args->pAllocateInfo->descriptorSetCount; i++) {
        uint64_t id = VKT_ID(args->pDescriptorSets[i]);
        const set_layout *layout =
            vkt_map_get(&offsets->layouts, VKT_ID(args->pAllocateInfo->pSetLayouts[i]));
        if (!layout || !id || vkt_map_get(&offsets->sets, id))
            continue;
        vkt_map *pool = vkt_map_get(&offsets->pools, pool_id);
        if (!pool)
            vkt_map_put(&offsets->pools, pool_id, pool = VKT_NEW(vkt_map));
        descriptor_set *set =
            vkt_alloc(1, sizeof *set + layout->slot_count * sizeof(vkt_described));
        set->layout = layout;
        vkt_map_put(&offsets->sets, id, set);
        vkt_map_put(pool, id, set);
    }
}

static void free_sets(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkFreeDescriptorSets *args = arguments;
    vkt_map *pool = vkt_map_get(&offsets->pools, VKT_ID(args->descriptorPool));
    for (uint32_t i = 0; pool && i < args->descriptorSetCount; i++)
        if (vkt_map_remove(pool, VKT_ID(args->pDescriptorSets[i])))
            free(vkt_map_remove(&offsets->sets, VKT_ID(args->pDescriptorSets[i])));
}

static void reset_pool(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkResetDescriptorPool *args = arguments;
    empty_pool(offsets, vkt_map_remove(&offsets->pools, VKT_ID(args->descriptorPool)));
}

static void destroy_pool(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkDestroyDescriptorPool *args = arguments;
    empty_pool(offsets, vkt_map_remove(&offsets->pools, VKT_ID(args->descriptorPool)));
}

/* An element past the end of a binding is one of the next ("consecutive binding updates"). */
static vkt_described *slot_of(const vkt_offsets *offsets, VkDescriptorSet id, uint32_t binding,
                              uint64_t element)
{
    descriptor_set *set = vkt_map_get(&offsets->sets, VKT_ID(id));
    const dynamic_binding *found =
        set ? bsearch(&(dynamic_binding){binding}, set->layout->bindings,
                      set->layout->binding_count, sizeof *found, compare_bindings)
            : NULL;
    if (!found || found->first_slot + element >= set->layout->slot_count)
        return NULL;
    return &set->slots[found->first_slot + element];
}

/* A dynamic descriptor names the start of the mirror, and its dynamic offset does the rest. */
static void write_buffer(const vkt_offsets *offsets, VkDescriptorSet set,
                         const VkWriteDescriptorSet *write, uint32_t index)
{
    VkDescriptorBufferInfo *info = (VkDescriptorBufferInfo *)&write->pBufferInfo[index];
    vkt_described range = {VKT_ID(info->buffer), info->offset, info->range, write->descriptorType};
    bool is_dynamic = vkt_descriptor_is_dynamic(write->descriptorType);
    vkt_described *slot = is_dynamic ? slot_of(offsets, set, write->dstBinding,
                                               (uint64_t)write->dstArrayElement + index)
                                     : NULL;
    if (slot)
        *slot = range;
    if (use_range(offsets, &range))
        *info = (VkDescriptorBufferInfo){VKT_HANDLE(VkBuffer, range.buffer),
                                         is_dynamic ? 0 : range.offset, range.size};
}

/* `set` stands for each write's own, unless it is null. */
static void write_sets(const vkt_offsets *offsets, VkDescriptorSet set,
                       const VkWriteDescriptorSet *writes, uint32_t count)
{
    for (const VkWriteDescriptorSet *write = writes; write && write < writes + count; write++)
        if (write->pBufferInfo &&
            vkt_descriptor_class_of(write->descriptorType) == VKT_DESCRIPTOR_BUFFER)
            for (uint32_t i = 0; i < write->descriptorCount; i++)
                write_buffer(offsets, set ? set : write->dstSet, write, i);
}

static void update_sets(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkUpdateDescriptorSets *args = arguments;
    write_sets(offsets, VK_NULL_HANDLE, args->pDescriptorWrites, args->descriptorWriteCount);
    for (uint32_t i = 0; i < args->descriptorCopyCount; i++) {
        const VkCopyDescriptorSet *copy = &args->pDescriptorCopies[i];
        for (uint64_t at = 0; at < copy->descriptorCount; at++) {
            const vkt_described *from =
                slot_of(offsets, copy->srcSet, copy->srcBinding, copy->srcArrayElement + at);
            vkt_described *to =
                slot_of(offsets, copy->dstSet, copy->dstBinding, copy->dstArrayElement + at);
            if (!from || !to)
                break;
            *to = *from;
        }
    }
}

static void update_with_template(vkt_offsets *offsets, void *arguments)
{
    const vkt_args_vkUpdateDescriptorSetWithTemplate *args = arguments;
    write_sets(offsets, args->descriptorSet, args->pDescriptorWrites, args->descriptorWriteCount);
}

static void use_dynamic_offsets(const vkt_offsets *offsets, const vkt_sets_bind *sets)
{
    uint32_t next = 0;
    for (uint32_t i = 0; i < sets->count; i++) {
        const descriptor_set *set = vkt_map_get(&offsets->sets, VKT_ID(sets->handles[i]));
        for (uint32_t slot = 0; set && slot < set->layout->slot_count && next < sets->offset_count;
             slot++, next++) {
            vkt_described range = set->slots[slot];
            range.offset += sets->offsets[next];
            if (use_range(offsets, &range))
                ((uint32_t *)sets->offsets)[next] = (uint32_t)range.offset;
        }
    }
}

static bool binds_descriptors(vkt_command command)
{
    return vkt_command_means(command, VKT_MEANING_BINDS_SETS | VKT_MEANING_PUSHES_DESCRIPTORS);
}

static void follow_bind(const vkt_offsets *offsets, const vkt_bind *bind)
{
    if (bind->kind == VKT_BIND_SETS)
        use_dynamic_offsets(offsets, &bind->sets);
    else
        write_sets(offsets, VK_NULL_HANDLE, bind->descriptors.writes,
                   bind->descriptors.write_count);
}

/* A view may serve as either kind of texel buffer, so it counts as storage if it can be. */
static void create_view(vkt_offsets *offsets, void *arguments)
{
    VkBufferViewCreateInfo *info = (void *)((vkt_args_vkCreateBufferView *)arguments)->pCreateInfo;
    const vkt_mirror *mirror = vkt_mirror_of(offsets->replay->mirrors, VKT_ID(info->buffer));
    bool is_storage = mirror && (mirror->usage & VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
    vkt_described range = {VKT_ID(info->buffer), info->offset, info->range,
                           is_storage ? VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
                                      : VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER};
    if (!use_range(offsets, &range))
        return;
    uint32_t texel = VKT_MAX(vkt_texel_block_of(info->format, VK_IMAGE_ASPECT_COLOR_BIT).bytes, 1);
    info->buffer = VKT_HANDLE(VkBuffer, range.buffer);
    info->offset = range.offset;
    info->range = range.size - range.size % texel;
}

static void (*const followers[VKT_COMMAND_LIMIT])(vkt_offsets *offsets, void *arguments) = {
    [VKT_CMD_vkCreateDescriptorSetLayout] = create_layout,
    [VKT_CMD_vkAllocateDescriptorSets] = allocate_sets,
    [VKT_CMD_vkFreeDescriptorSets] = free_sets,
    [VKT_CMD_vkResetDescriptorPool] = reset_pool,
    [VKT_CMD_vkDestroyDescriptorPool] = destroy_pool,
    [VKT_CMD_vkUpdateDescriptorSets] = update_sets,
    [VKT_CMD_vkUpdateDescriptorSetWithTemplate] = update_with_template,
    [VKT_CMD_vkCreateBufferView] = create_view,
};

void vkt_offsets_choose_records(bool *wanted)
{
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++)
        wanted[command] |= followers[command] || binds_descriptors(command);
}

void vkt_offsets_feed(vkt_offsets *offsets, vkt_record *record)
{
    vkt_bind bind;
    if (followers[record->command])
        followers[record->command](offsets, record->args);
    else if (binds_descriptors(record->command) &&
             vkt_bind_of(record->command, record->args, &bind))
        follow_bind(offsets, &bind);
}
