#include "capture/work/descriptors.h"

#include "capture/hooks.h"
#include "capture/work/descriptor_memory.h"
#include "capture/work/set_summary.h"
#include "capture/work/views.h"
#include "model/calls/effects.h"

/* A set's descriptors are numbered through its bindings in order, so an update that runs over into
 * the next binding ("consecutive binding updates") needs no care. */
typedef struct set_binding {
    uint32_t number, count, first_dynamic;
    bool is_dynamic;
    uint64_t first;
} set_binding;

/* Shared, because a set outlives its layout. */
typedef struct vkt_set_shape {
    _Atomic uint32_t references;
    uint32_t dynamic_count, count;
    set_binding bindings[];
} set_shape;

typedef struct live_layout {
    vkt_layer_object base;
    set_shape *shape;
} live_layout;

typedef struct live_pool {
    vkt_layer_object base;
    pthread_mutex_t lock; /* for its sets, which may be updated while a submit reads them */
} live_pool;

enum {
    /* Up to these, going through a set's descriptors is quicker than a map, and than a summary. */
    FEW_TO_SEARCH = 16,
    FEW_TO_VISIT = 64,
};

static pthread_mutex_t *lock_of(const vkt_layer_set *set)
{
    return &((live_pool *)set->base.parent)->lock;
}

static int by_number(const void *a, const void *b)
{
    uint32_t x = ((const set_binding *)a)->number, y = ((const set_binding *)b)->number;
    return (x > y) - (x < y);
}

static void after_create_layout(vkt_call *call)
{
    const vkt_args_vkCreateDescriptorSetLayout *args = call->args;
    const VkDescriptorSetLayoutCreateInfo *info = args->pCreateInfo;
    live_layout *layout = VKT_CREATED(call, *args->pSetLayout);
    vkt_set_layout_describe(call);
    set_shape *shape =
        layout ? calloc(1, sizeof *shape + info->bindingCount * sizeof(set_binding)) : NULL;
    if (!vkt_session_check_memory(shape))
        return;
    shape->references = 1;
    shape->count = info->bindingCount;
    for (uint32_t i = 0; i < shape->count; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        shape->bindings[i] = (set_binding){binding->binding, binding->descriptorCount, 0,
                                           vkt_descriptor_is_dynamic(binding->descriptorType)};
    }
    qsort(shape->bindings, shape->count, sizeof(set_binding), by_number);
    uint64_t first = 0;
    for (set_binding *binding = shape->bindings; binding < shape->bindings + shape->count;
         binding++) {
        binding->first = first;
        binding->first_dynamic = shape->dynamic_count;
        first += binding->count;
        shape->dynamic_count += binding->is_dynamic ? binding->count : 0;
    }
    layout->shape = shape;
}

static void release_shape(set_shape *shape)
{
    if (shape && --shape->references == 0)
        free(shape);
}

static void release_layout(vkt_scope *scope, void *object)
{
    (void)scope;
    release_shape(((live_layout *)object)->shape);
}

static void release_set(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_layer_set *set = object;
    release_shape(set->shape);
    VKT_ARRAY_FREE(set->descriptors);
    vkt_map_free(&set->positions);
    vkt_set_summary_free(set);
}

static void after_create_pool(vkt_call *call)
{
    live_pool *pool = VKT_CREATED(call, *VKT_ARGS(call, vkCreateDescriptorPool)->pDescriptorPool);
    if (pool)
        pthread_mutex_init(&pool->lock, NULL);
}

static void before_reset_pool(vkt_call *call)
{
    vkt_layer_object *pool = VKT_LIVE(call->scope, DESCRIPTOR_POOL,
                                      VKT_ARGS(call, vkResetDescriptorPool)->descriptorPool);
    if (pool)
        vkt_layer_release_children(call->scope, pool);
}

static void before_allocate(vkt_call *call)
{
    const vkt_args_vkAllocateDescriptorSets *args = call->args;
    call->parent = VKT_LIVE(call->scope, DESCRIPTOR_POOL, args->pAllocateInfo->descriptorPool);
}

static void after_allocate(vkt_call *call)
{
    const vkt_args_vkAllocateDescriptorSets *args = call->args;
    for (uint32_t i = 0; call->parent && i < args->pAllocateInfo->descriptorSetCount; i++) {
        vkt_layer_set *set = VKT_CREATED(call, args->pDescriptorSets[i]);
        const live_layout *layout =
            VKT_LIVE(call->scope, DESCRIPTOR_SET_LAYOUT, args->pAllocateInfo->pSetLayouts[i]);
        if (set && layout && layout->shape) {
            set->shape = layout->shape;
            set->shape->references++;
            set->dynamic_count = set->shape->dynamic_count;
        }
    }
}

vkt_reach vkt_descriptor_reach(vkt_scope *scope, const VkWriteDescriptorSet *write, uint32_t index)
{
    uint8_t access = VKT_REACH_READ;
    if (vkt_descriptor_is_writable(write->descriptorType))
        access |= VKT_REACH_MAY_WRITE;
    switch (vkt_descriptor_class_of(write->descriptorType)) {
    case VKT_DESCRIPTOR_IMAGE:
        return vkt_image_view_reach(scope, write->pImageInfo[index].imageView, access);
    case VKT_DESCRIPTOR_TEXEL_BUFFER:
        return vkt_buffer_view_reach(scope, write->pTexelBufferView[index], access);
    case VKT_DESCRIPTOR_BUFFER:
        return vkt_reach_of(VKT_LIVE(scope, BUFFER, write->pBufferInfo[index].buffer),
                            write->pBufferInfo[index].offset, write->pBufferInfo[index].range,
                            access);
    default:
        return (vkt_reach){0};
    }
}

static const set_binding *find_binding(const vkt_layer_set *set, uint32_t number)
{
    return bsearch(&(set_binding){number}, set->shape->bindings, set->shape->count,
                   sizeof(set_binding), by_number);
}

static bool update_positions(vkt_layer_set *set)
{
    for (size_t at = set->positions.count; at < set->descriptors.count; at++)
        if (!vkt_map_try_put(&set->positions, set->descriptors.items[at].index + 1,
                             (void *)(uintptr_t)(at + 1)))
            return false;
    return true;
}

static vkt_layer_descriptor *find(vkt_layer_set *set, uint64_t index)
{
    if (index >= set->index_limit)
        return NULL;
    if (set->descriptors.count > FEW_TO_SEARCH && update_positions(set)) {
        uintptr_t number = (uintptr_t)vkt_map_get(&set->positions, index + 1);
        return number ? &set->descriptors.items[number - 1] : NULL;
    }
    VKT_EACH (descriptor, set->descriptors)
        if (descriptor->index == index)
            return descriptor;
    return NULL;
}

static bool is_same(const vkt_reach *a, const vkt_reach *b)
{
    return a->ref.id == b->ref.id && a->begin == b->begin && a->end == b->end &&
           a->access == b->access;
}

/* `index` is in `binding` or a later one. */
static void store(vkt_layer_set *set, const set_binding *binding, uint64_t index, vkt_reach reach)
{
    vkt_layer_descriptor *place = find(set, index);
    if (place) {
        if (set->summary && !is_same(&place->reach, &reach))
            vkt_set_summary_note_change(set, (uint32_t)(place - set->descriptors.items), true);
        place->reach = reach;
        return;
    }
    const set_binding *end = set->shape->bindings + set->shape->count;
    while (binding < end && index >= binding->first + binding->count)
        binding++;
    place = reach.ref.id && binding < end ? VKT_TRY_APPEND(set->descriptors) : NULL;
    if (!place)
        return;
    uint32_t element = (uint32_t)(index - binding->first);
    *place = (vkt_layer_descriptor){index, binding->number,
                                    binding->is_dynamic ? binding->first_dynamic + element + 1 : 0,
                                    reach};
    set->index_limit = VKT_MAX(set->index_limit, index + 1);
    vkt_set_summary_note_change(set, (uint32_t)set->descriptors.count - 1, false);
}

void vkt_sets_write(vkt_scope *scope, uint32_t count, const VkWriteDescriptorSet *writes)
{
    for (uint32_t w = 0; w < count; w++) {
        const VkWriteDescriptorSet *write = &writes[w];
        vkt_layer_set *set = vkt_set_find(scope, write->dstSet);
        const set_binding *binding = set ? find_binding(set, write->dstBinding) : NULL;
        if (!binding || vkt_descriptor_class_of(write->descriptorType) == VKT_DESCRIPTOR_INLINE)
            continue;
        pthread_mutex_lock(lock_of(set));
        for (uint32_t i = 0; i < write->descriptorCount; i++)
            store(set, binding, binding->first + write->dstArrayElement + i,
                  vkt_descriptor_reach(scope, write, i));
        pthread_mutex_unlock(lock_of(set));
    }
}

static vkt_reach load(vkt_layer_set *set, uint64_t index)
{
    pthread_mutex_lock(lock_of(set));
    const vkt_layer_descriptor *descriptor = find(set, index);
    vkt_reach reach = descriptor ? descriptor->reach : (vkt_reach){0};
    pthread_mutex_unlock(lock_of(set));
    return reach;
}

static void copy_descriptors(vkt_scope *scope, const VkCopyDescriptorSet *copy)
{
    vkt_layer_set *from = vkt_set_find(scope, copy->srcSet),
                  *to = vkt_set_find(scope, copy->dstSet);
    const set_binding *source = from ? find_binding(from, copy->srcBinding) : NULL;
    const set_binding *target = to ? find_binding(to, copy->dstBinding) : NULL;
    for (uint32_t i = 0; source && target && i < copy->descriptorCount; i++) {
        vkt_reach reach = load(from, source->first + copy->srcArrayElement + i);
        pthread_mutex_lock(lock_of(to));
        store(to, target, target->first + copy->dstArrayElement + i, reach);
        pthread_mutex_unlock(lock_of(to));
    }
}

static void after_update(vkt_call *call)
{
    const vkt_args_vkUpdateDescriptorSets *args = call->args;
    vkt_sets_write(call->scope, args->descriptorWriteCount, args->pDescriptorWrites);
    for (uint32_t i = 0; i < args->descriptorCopyCount; i++)
        copy_descriptors(call->scope, &args->pDescriptorCopies[i]);
}

static void visit(vkt_scope *scope, const vkt_layer_descriptor *descriptor, uint64_t written,
                  const vkt_offset_bounds *bounds, const vkt_range_visitor *visitor)
{
    vkt_reach reach = descriptor->reach;
    if (!(written & vkt_binding_bit(descriptor->binding)))
        reach.access &= (uint8_t)~VKT_REACH_MAY_WRITE;
    if (descriptor->dynamic_number) {
        vkt_offset_bounds offset = bounds[descriptor->dynamic_number - 1];
        reach.begin = vkt_end_of(reach.begin, offset.least);
        reach.end = vkt_end_of(reach.end, offset.most);
    }
    if (reach.ref.id)
        vkt_reach_visit(scope, &reach, visitor);
}

void vkt_set_visit(vkt_scope *scope, vkt_layer_set *set, uint64_t written,
                   const vkt_offset_bounds *bounds, const vkt_range_visitor *visitor)
{
    const uint32_t *varying;
    size_t count;
    pthread_mutex_lock(lock_of(set));
    if (set->descriptors.count > FEW_TO_VISIT &&
        vkt_set_summary_visit(scope, set, written, visitor, &varying, &count)) {
        for (size_t i = 0; i < count; i++)
            visit(scope, &set->descriptors.items[varying[i]], written, bounds, visitor);
    } else {
        VKT_EACH (descriptor, set->descriptors)
            visit(scope, descriptor, written, bounds, visitor);
    }
    pthread_mutex_unlock(lock_of(set));
}

vkt_reach vkt_set_last_written(vkt_layer_set *set, uint64_t written)
{
    vkt_reach last = {0};
    pthread_mutex_lock(lock_of(set));
    for (size_t i = set->descriptors.count; !last.can_be_hashed && i-- > 0;) {
        const vkt_layer_descriptor *descriptor = &set->descriptors.items[i];
        if (descriptor->reach.access & VKT_REACH_MAY_WRITE && !descriptor->dynamic_number &&
            written & vkt_binding_bit(descriptor->binding))
            last = descriptor->reach;
    }
    pthread_mutex_unlock(lock_of(set));
    return last;
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateDescriptorSetLayout, .after = after_create_layout},
    {VKT_CMD_vkCreateDescriptorPool, .after = after_create_pool},
    {VKT_CMD_vkResetDescriptorPool, .before = before_reset_pool},
    {VKT_CMD_vkAllocateDescriptorSets, .before = before_allocate, .after = after_allocate},
    {VKT_CMD_vkUpdateDescriptorSets, .after = after_update},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_DESCRIPTOR_SET, sizeof(vkt_layer_set), release_set},
    {VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, sizeof(live_layout), release_layout},
    {VK_OBJECT_TYPE_DESCRIPTOR_POOL, sizeof(live_pool)},
    {0},
};

const vkt_layer_module vkt_descriptor_module = {hooks, kinds};
