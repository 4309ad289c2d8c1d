/* Descriptor pools, which grow here, and templates, which become plain writes.
 *
 * Drivers differ in how strictly they count, so a program that never ran out of a pool on one may
 * on another. A set that does not fit then comes from an extra pool, which shares the fate of the
 * program's. */
#include "model/calls/binds.h"
#include "replay/calls/calls.h"

#define SETS_IN_AN_EXTRA_POOL 64

typedef struct layout_object {
    vkt_live object;
    uint32_t size_count, inline_blocks;
    VkDescriptorPoolSize sizes[]; /* one for each binding that holds anything */
} layout_object;

typedef struct pool_object {
    vkt_live object;
    VkDescriptorPoolCreateFlags flags;
    VKT_ARRAY(VkDescriptorPool) extras;
} pool_object;

typedef struct set_object {
    vkt_live object;
    VkDescriptorPool pool;
} set_object;

static bool create_layout(vkt_replay *replay, vkt_record *record)
{
    const VkDescriptorSetLayoutCreateInfo *info =
        VKT_ARGS(record, vkCreateDescriptorSetLayout)->pCreateInfo;
    layout_object *layout = vkt_call_create_sized(
        replay, record, sizeof *layout + info->bindingCount * sizeof(VkDescriptorPoolSize));
    for (uint32_t i = 0; layout && i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        if (!binding->descriptorCount)
            continue;
        layout->sizes[layout->size_count++] =
            (VkDescriptorPoolSize){binding->descriptorType, binding->descriptorCount};
        layout->inline_blocks += binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    }
    return !replay->error->status;
}

static void destroy_extras(pool_object *pool)
{
    const vkt_live_device *device = &pool->object.device->live;
    VKT_EACH (extra, pool->extras)
        device->vk.vkDestroyDescriptorPool(device->handle, *extra, NULL);
    VKT_ARRAY_FREE(pool->extras);
}

static void release_pool(vkt_replay *replay, vkt_live *object)
{
    (void)replay;
    destroy_extras((pool_object *)object);
    vkt_live_destroy_handle(object);
}

static bool create_pool(vkt_replay *replay, vkt_record *record)
{
    pool_object *pool = vkt_call_create_sized(replay, record, sizeof *pool);
    if (pool) {
        pool->object.release = release_pool;
        pool->flags = VKT_ARGS(record, vkCreateDescriptorPool)->pCreateInfo->flags;
    }
    return !replay->error->status;
}

static bool reset_pool(vkt_replay *replay, vkt_record *record)
{
    uint64_t id = VKT_ID(VKT_ARGS(record, vkResetDescriptorPool)->descriptorPool);
    pool_object *pool = VKT_NEED(replay, DESCRIPTOR_POOL, id);
    if (!pool)
        return false;
    vkt_live_destroy_children(replay, &pool->object);
    destroy_extras(pool);
    return vkt_call_translate(replay, record) && vkt_call_driver(replay, record);
}

static bool add_extra(vkt_replay *replay, pool_object *pool, const layout_object *layout)
{
    uint64_t descriptors = 0;
    for (uint32_t i = 0; i < layout->size_count; i++)
        descriptors += layout->sizes[i].descriptorCount;
    uint32_t sets = descriptors > 1024 ? 1 : SETS_IN_AN_EXTRA_POOL;
    VkDescriptorPoolSize *sizes =
        vkt_arena_alloc(&replay->arena, layout->size_count + 1, sizeof *sizes);
    sizes[0] = (VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_SAMPLER, 1};
    for (uint32_t i = 0; i < layout->size_count; i++) {
        /* A Y'CbCr sampler takes up to a descriptor for each plane. */
        bool has_planes = layout->sizes[i].type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
        sizes[i] = layout->sizes[i];
        sizes[i].descriptorCount *= has_planes ? 3 * sets : sets;
    }
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO,
        .maxInlineUniformBlockBindings = layout->inline_blocks * sets,
    };
    VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .pNext = layout->inline_blocks ? &blocks : NULL,
        .flags = pool->flags,
        .maxSets = sets,
        .poolSizeCount = VKT_MAX(layout->size_count, 1),
        .pPoolSizes = sizes,
    };
    const vkt_device *device = pool->object.device;
    VkDescriptorPool extra;
    if (!VKT_TRY(replay, device, vkCreateDescriptorPool, device->live.handle, &info, NULL, &extra))
        return false;
    VKT_PUSH(pool->extras, extra);
    return true;
}

/* `info` is for one set. The newest extra pool is the likeliest to have room. */
static bool allocate_set(vkt_replay *replay, pool_object *pool, const layout_object *layout,
                         VkDescriptorSetAllocateInfo *info, VkDescriptorSet *set)
{
    const vkt_device *device = pool->object.device;
    for (size_t tried = 0; tried <= pool->extras.count; tried++) {
        info->descriptorPool = tried ? pool->extras.items[pool->extras.count - tried]
                                     : VKT_HANDLE(VkDescriptorPool, pool->object.handle);
        if (device->live.vk.vkAllocateDescriptorSets(device->live.handle, info, set) == VK_SUCCESS)
            return true;
    }
    if (!add_extra(replay, pool, layout))
        return false;
    info->descriptorPool = pool->extras.items[pool->extras.count - 1];
    return VKT_TRY(replay, device, vkAllocateDescriptorSets, device->live.handle, info, set);
}

static bool allocate_sets(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAllocateDescriptorSets *args = record->args;
    const VkDescriptorSetAllocateInfo *all = args->pAllocateInfo;
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts = vkt_chain_find(
        all->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    pool_object *pool = VKT_NEED(replay, DESCRIPTOR_POOL, all->descriptorPool);
    for (uint32_t i = 0; pool && i < all->descriptorSetCount; i++) {
        const layout_object *layout = VKT_NEED(replay, DESCRIPTOR_SET_LAYOUT, all->pSetLayouts[i]);
        if (!layout)
            return false;
        VkDescriptorSetLayout handle = VKT_HANDLE(VkDescriptorSetLayout, layout->object.handle);
        VkDescriptorSetAllocateInfo one = {
            .sType = all->sType, .descriptorSetCount = 1, .pSetLayouts = &handle};
        VkDescriptorSetVariableDescriptorCountAllocateInfo count = {.descriptorSetCount = 1};
        if (counts && i < counts->descriptorSetCount) {
            count.sType = counts->sType;
            count.pDescriptorCounts = &counts->pDescriptorCounts[i];
            one.pNext = &count;
        }
        VkDescriptorSet made;
        if (!allocate_set(replay, pool, layout, &one, &made))
            return false;
        set_object *set = VKT_LIVE_ADD(replay, DESCRIPTOR_SET, args->pDescriptorSets[i],
                                       &pool->object, set_object);
        if (!set)
            return false;
        set->object.handle = VKT_ID(made);
        set->pool = one.descriptorPool;
    }
    return pool;
}

static bool free_sets(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkFreeDescriptorSets *args = record->args;
    for (uint32_t i = 0; i < args->descriptorSetCount; i++) {
        set_object *set =
            vkt_live_find(replay, VK_OBJECT_TYPE_DESCRIPTOR_SET, VKT_ID(args->pDescriptorSets[i]));
        if (!set)
            continue;
        const vkt_live_device *device = &set->object.device->live;
        VkDescriptorSet handle = VKT_HANDLE(VkDescriptorSet, set->object.handle);
        device->vk.vkFreeDescriptorSets(device->handle, set->pool, 1, &handle);
        vkt_live_destroy(replay, &set->object);
    }
    return true;
}

/* Replays other arguments in place of the current record's. */
static bool replay_as(vkt_replay *replay, vkt_command command, void *args)
{
    vkt_record record = {.command = command, .args = args};
    return replay->handlers[command].run(replay, &record);
}

static bool update_with_template(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkUpdateDescriptorSetWithTemplate *args = record->args;
    for (uint32_t i = 0; i < args->descriptorWriteCount; i++)
        ((VkWriteDescriptorSet *)args->pDescriptorWrites)[i].dstSet = args->descriptorSet;
    return replay_as(replay, VKT_CMD_vkUpdateDescriptorSets,
                     &(vkt_args_vkUpdateDescriptorSets){args->device, args->descriptorWriteCount,
                                                        args->pDescriptorWrites});
}

/* A template is for one bind point. */
static bool push_with_template(vkt_replay *replay, vkt_record *record)
{
    vkt_bind bind;
    if (!vkt_bind_of(record->command, record->args, &bind) || !bind.points)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "its template has no known bind point");
    return replay_as(replay, VKT_CMD_vkCmdPushDescriptorSetKHR,
                     &(vkt_args_vkCmdPushDescriptorSetKHR){
                         *(VkCommandBuffer *)record->args,
                         vkt_bind_point_in_vulkan(vkt_bind_points_take(&bind.points)),
                         VKT_HANDLE(VkPipelineLayout, bind.layout), bind.descriptors.set,
                         bind.descriptors.write_count, bind.descriptors.writes});
}

const vkt_handler vkt_descriptor_handlers[] = {
    VKT_WITH_HANDLES(vkCreateDescriptorSetLayout, create_layout),
    VKT_WITH_HANDLES(vkCreateDescriptorPool, create_pool),
    VKT_WITH_IDS(vkResetDescriptorPool, reset_pool),
    VKT_WITH_IDS(vkAllocateDescriptorSets, allocate_sets),
    VKT_WITH_IDS(vkFreeDescriptorSets, free_sets),
    VKT_WITH_HANDLES(vkUpdateDescriptorSetWithTemplate, update_with_template),
    VKT_WITH_HANDLES(vkCmdPushDescriptorSetWithTemplateKHR, push_with_template),
#ifdef VK_KHR_maintenance6
    VKT_WITH_HANDLES(vkCmdPushDescriptorSetWithTemplate2KHR, push_with_template),
#endif
    {0},
};
