#include "replay/preflight/push_descriptors.h"

#include "base/map.h"
#include "base/memory.h"

#include <string.h>

enum {
    TYPE_COUNT = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT + 1,
    MAX_DESCRIPTORS = 4096, /* in one set; devices allow some dozens */
    SETS_PER_POOL = 64,
};

/* One descriptor of a set. */
typedef struct slot {
    uint32_t binding, element;
    VkDescriptorType type;
    VkShaderStageFlags stages;
    VkSampler immutable_sampler;
} slot;

/* A push layout. It lasts as long as the emulator, because the program may destroy its own while
 * pipeline layouts still stand on it. Identical layouts share one, so that a push under a
 * compatible pipeline layout keeps the descriptors that were pushed before. */
typedef struct set_layout {
    VkDescriptorSetLayout handle;
    VKT_ARRAY(slot) slots; /* in the order in which a write runs on into the next binding */
} set_layout;

typedef struct descriptor {
    bool is_written;
    VkDescriptorImageInfo image;
    VkDescriptorBufferInfo buffer;
    VkBufferView view;
} descriptor;

/* What has been pushed at one bind point. */
typedef struct pushed {
    const set_layout *layout;
    VKT_ARRAY(descriptor) descriptors; /* one for each slot */
} pushed;

typedef struct pool {
    VkDescriptorPool handle;
    uint32_t sets_left, descriptors_left, descriptors; /* the last two are for each type */
} pool;

typedef struct recording {
    VkCommandPool owner;
    VKT_ARRAY(pool) pools;
    size_t current_pool;
    pushed bind_points[2];
} recording;

struct vkt_push_descriptors {
    const vkt_dispatch *vk;
    VkDevice device;
    VKT_ARRAY(set_layout *) layouts;
    vkt_map by_set_layout, by_pipeline_layout; /* the program's handles to a set_layout */
    vkt_map recordings;                        /* by command buffer */
    VKT_ARRAY(VkWriteDescriptorSet) writes;
};

static int compare_slots(const void *left, const void *right)
{
    const slot *a = left, *b = right;
    if (a->binding != b->binding)
        return a->binding < b->binding ? -1 : 1;
    return (a->element > b->element) - (a->element < b->element);
}

static bool list_slots(set_layout *layout, const VkDescriptorSetLayoutCreateInfo *info)
{
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *from = &info->pBindings[i];
        if ((uint32_t)from->descriptorType >= TYPE_COUNT ||
            from->descriptorCount > MAX_DESCRIPTORS - layout->slots.count)
            return false;
        for (uint32_t j = 0; j < from->descriptorCount; j++)
            VKT_PUSH(layout->slots, (slot){from->binding, j, from->descriptorType, from->stageFlags,
                                           from->pImmutableSamplers ? from->pImmutableSamplers[j]
                                                                    : VK_NULL_HANDLE});
    }
    if (layout->slots.count)
        qsort(layout->slots.items, layout->slots.count, sizeof(slot), compare_slots);
    return true;
}

static set_layout *find_equal(const vkt_push_descriptors *emulator, const set_layout *wanted)
{
    size_t count = wanted->slots.count;
    VKT_EACH (known, emulator->layouts)
        if ((*known)->slots.count == count &&
            (!count || !memcmp((*known)->slots.items, wanted->slots.items, count * sizeof(slot))))
            return *known;
    return NULL;
}

static set_layout *own_layout(vkt_push_descriptors *emulator,
                              const VkDescriptorSetLayoutCreateInfo *info)
{
    set_layout wanted = {0}, *layout = NULL;
    if (list_slots(&wanted, info)) {
        layout = find_equal(emulator, &wanted);
        if (!layout && emulator->vk->vkCreateDescriptorSetLayout(emulator->device, info, NULL,
                                                                 &wanted.handle) == VK_SUCCESS) {
            layout = vkt_memdup(&wanted, sizeof wanted);
            VKT_PUSH(emulator->layouts, layout);
            return layout;
        }
    }
    VKT_ARRAY_FREE(wanted.slots);
    return layout;
}

static bool create_set_layout(vkt_push_descriptors *emulator,
                              vkt_args_vkCreateDescriptorSetLayout *args)
{
    VkDescriptorSetLayoutCreateInfo info = *args->pCreateInfo;
    info.flags &=
        ~(VkDescriptorSetLayoutCreateFlags)VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
    args->result =
        emulator->vk->vkCreateDescriptorSetLayout(args->device, &info, NULL, args->pSetLayout);
    if (args->result != VK_SUCCESS || info.flags == args->pCreateInfo->flags)
        return true;
    set_layout *layout = own_layout(emulator, &info);
    if (layout)
        vkt_map_put(&emulator->by_set_layout, VKT_ID(*args->pSetLayout), layout);
    return true;
}

/* A pipeline layout has at most one push layout. */
static void add_pipeline_layout(vkt_push_descriptors *emulator,
                                const vkt_args_vkCreatePipelineLayout *args)
{
    const VkPipelineLayoutCreateInfo *info = args->pCreateInfo;
    for (uint32_t i = 0;
         args->result == VK_SUCCESS && info->pSetLayouts && i < info->setLayoutCount; i++) {
        set_layout *layout = vkt_map_get(&emulator->by_set_layout, VKT_ID(info->pSetLayouts[i]));
        if (layout)
            vkt_map_put(&emulator->by_pipeline_layout, VKT_ID(*args->pPipelineLayout), layout);
    }
}

static void free_recording(vkt_push_descriptors *emulator, recording *commands)
{
    if (!commands)
        return;
    VKT_EACH (one, commands->pools)
        emulator->vk->vkDestroyDescriptorPool(emulator->device, one->handle, NULL);
    VKT_ARRAY_FREE(commands->pools);
    for (size_t i = 0; i < VKT_COUNT(commands->bind_points); i++)
        VKT_ARRAY_FREE(commands->bind_points[i].descriptors);
    free(commands);
}

static void add_recordings(vkt_push_descriptors *emulator,
                           const vkt_args_vkAllocateCommandBuffers *args)
{
    for (uint32_t i = 0; args->result == VK_SUCCESS && i < args->pAllocateInfo->commandBufferCount;
         i++) {
        uint64_t handle = VKT_ID(args->pCommandBuffers[i]);
        free_recording(emulator, vkt_map_remove(&emulator->recordings, handle));
        vkt_map_put(&emulator->recordings, handle,
                    vkt_memdup(&(recording){args->pAllocateInfo->commandPool}, sizeof(recording)));
    }
}

static void remove_recordings(vkt_push_descriptors *emulator,
                              const vkt_args_vkFreeCommandBuffers *args)
{
    for (uint32_t i = 0; i < args->commandBufferCount; i++)
        free_recording(emulator,
                       vkt_map_remove(&emulator->recordings, VKT_ID(args->pCommandBuffers[i])));
}

static void remove_pool(vkt_push_descriptors *emulator, VkCommandPool owner)
{
    VKT_ARRAY(uint64_t) gone = {0};
    VKT_MAP_EACH (entry, &emulator->recordings)
        if (((recording *)entry->value)->owner == owner)
            VKT_PUSH(gone, entry->key);
    VKT_EACH (handle, gone)
        free_recording(emulator, vkt_map_remove(&emulator->recordings, *handle));
    VKT_ARRAY_FREE(gone);
}

/* A command buffer that is begun is not pending, so its sets are free. */
static void restart(vkt_push_descriptors *emulator, VkCommandBuffer buffer)
{
    recording *commands = vkt_map_get(&emulator->recordings, VKT_ID(buffer));
    if (!commands)
        return;
    VKT_EACH (one, commands->pools) {
        emulator->vk->vkResetDescriptorPool(emulator->device, one->handle, 0);
        one->sets_left = SETS_PER_POOL;
        one->descriptors_left = one->descriptors;
    }
    commands->current_pool = 0;
    for (size_t i = 0; i < VKT_COUNT(commands->bind_points); i++)
        commands->bind_points[i].layout = NULL;
}

static bool add_pool(vkt_push_descriptors *emulator, recording *commands, uint32_t descriptors)
{
    VkDescriptorPoolSize sizes[TYPE_COUNT];
    for (uint32_t type = 0; type < TYPE_COUNT; type++)
        sizes[type] = (VkDescriptorPoolSize){type, descriptors};
    VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = SETS_PER_POOL,
        .poolSizeCount = TYPE_COUNT,
        .pPoolSizes = sizes,
    };
    pool made = {.sets_left = SETS_PER_POOL, descriptors, descriptors};
    if (emulator->vk->vkCreateDescriptorPool(emulator->device, &info, NULL, &made.handle) !=
        VK_SUCCESS)
        return false;
    VKT_PUSH(commands->pools, made);
    return true;
}

static VkDescriptorSet allocate_set(vkt_push_descriptors *emulator, recording *commands,
                                    const set_layout *layout)
{
    uint32_t needed = 0;
    VKT_EACH (one, layout->slots)
        needed += one->immutable_sampler ? 3 : 1; /* a Y'CbCr sampler may take one for each plane */
    for (;; commands->current_pool++) {
        if (commands->current_pool == commands->pools.count &&
            !add_pool(emulator, commands, VKT_MAX(needed, 4 * SETS_PER_POOL)))
            return VK_NULL_HANDLE;
        pool *from = &commands->pools.items[commands->current_pool];
        if (!from->sets_left || from->descriptors_left < needed)
            continue;
        from->sets_left--;
        from->descriptors_left -= needed;
        VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                            from->handle, 1, &layout->handle};
        VkDescriptorSet set = VK_NULL_HANDLE;
        emulator->vk->vkAllocateDescriptorSets(emulator->device, &info, &set);
        return set;
    }
}

static bool apply_write(pushed *state, const VkWriteDescriptorSet *write)
{
    const set_layout *layout = state->layout;
    size_t at = 0;
    while (at < layout->slots.count && layout->slots.items[at].binding != write->dstBinding)
        at++;
    at += write->dstArrayElement;
    for (uint32_t i = 0; i < write->descriptorCount; i++, at++) {
        if (at >= layout->slots.count || layout->slots.items[at].type != write->descriptorType)
            return false;
        descriptor *to = &state->descriptors.items[at];
        const slot *place = &layout->slots.items[at];
        /* An ordinary set refuses the write of an immutable sampler that a push ignores. */
        to->is_written = !(place->type == VK_DESCRIPTOR_TYPE_SAMPLER && place->immutable_sampler);
        if (write->pImageInfo)
            to->image = write->pImageInfo[i];
        if (write->pBufferInfo)
            to->buffer = write->pBufferInfo[i];
        if (write->pTexelBufferView)
            to->view = write->pTexelBufferView[i];
    }
    return true;
}

static void fill_set(vkt_push_descriptors *emulator, VkDescriptorSet set, const pushed *state)
{
    emulator->writes.count = 0;
    for (size_t i = 0; i < state->descriptors.count; i++) {
        const slot *place = &state->layout->slots.items[i];
        const descriptor *from = &state->descriptors.items[i];
        if (from->is_written)
            VKT_PUSH(emulator->writes,
                     (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set,
                                            place->binding, place->element, 1, place->type,
                                            &from->image, &from->buffer, &from->view});
    }
    emulator->vk->vkUpdateDescriptorSets(emulator->device, (uint32_t)emulator->writes.count,
                                         emulator->writes.items, 0, NULL);
}

static bool push(vkt_push_descriptors *emulator, const vkt_args_vkCmdPushDescriptorSetKHR *args)
{
    recording *commands = vkt_map_get(&emulator->recordings, VKT_ID(args->commandBuffer));
    const set_layout *layout = vkt_map_get(&emulator->by_pipeline_layout, VKT_ID(args->layout));
    if (!commands || !layout)
        return false;
    pushed *state =
        &commands->bind_points[args->pipelineBindPoint == VK_PIPELINE_BIND_POINT_COMPUTE];
    if (state->layout != layout) {
        state->layout = layout;
        state->descriptors.count = 0;
        while (state->descriptors.count < layout->slots.count)
            VKT_PUSH(state->descriptors, (descriptor){0});
    }
    for (uint32_t i = 0; i < args->descriptorWriteCount; i++)
        if (!apply_write(state, &args->pDescriptorWrites[i]))
            return false;
    VkDescriptorSet set = allocate_set(emulator, commands, layout);
    if (!set)
        return false;
    fill_set(emulator, set, state);
    emulator->vk->vkCmdBindDescriptorSets(args->commandBuffer, args->pipelineBindPoint,
                                          args->layout, args->set, 1, &set, 0, NULL);
    return true;
}

#ifdef VK_KHR_maintenance6
static bool push_by_stages(vkt_push_descriptors *emulator,
                           const vkt_args_vkCmdPushDescriptorSet2KHR *args)
{
    const VkPushDescriptorSetInfoKHR *info = args->pPushDescriptorSetInfo;
    vkt_args_vkCmdPushDescriptorSetKHR one = {
        args->commandBuffer, VK_PIPELINE_BIND_POINT_GRAPHICS, info->layout,
        info->set,           info->descriptorWriteCount,      info->pDescriptorWrites,
    };
    if (info->stageFlags & ~VK_SHADER_STAGE_COMPUTE_BIT && !push(emulator, &one))
        return false;
    one.pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
    return !(info->stageFlags & VK_SHADER_STAGE_COMPUTE_BIT) || push(emulator, &one);
}
#endif

#define ARGS(name) ((vkt_args_##name *)args)

static void follow(vkt_push_descriptors *emulator, vkt_command command, void *args)
{
    switch (command) {
    case VKT_CMD_vkDestroyDescriptorSetLayout:
        vkt_map_remove(&emulator->by_set_layout,
                       VKT_ID(ARGS(vkDestroyDescriptorSetLayout)->descriptorSetLayout));
        break;
    case VKT_CMD_vkCreatePipelineLayout:
        add_pipeline_layout(emulator, args);
        break;
    case VKT_CMD_vkDestroyPipelineLayout:
        vkt_map_remove(&emulator->by_pipeline_layout,
                       VKT_ID(ARGS(vkDestroyPipelineLayout)->pipelineLayout));
        break;
    case VKT_CMD_vkAllocateCommandBuffers:
        add_recordings(emulator, args);
        break;
    case VKT_CMD_vkFreeCommandBuffers:
        remove_recordings(emulator, args);
        break;
    case VKT_CMD_vkDestroyCommandPool:
        remove_pool(emulator, ARGS(vkDestroyCommandPool)->commandPool);
        break;
    case VKT_CMD_vkBeginCommandBuffer:
        restart(emulator, ARGS(vkBeginCommandBuffer)->commandBuffer);
        break;
    default:
        break;
    }
}

bool vkt_push_descriptors_invoke(vkt_push_descriptors *emulator, vkt_command command, void *args)
{
    if (command == VKT_CMD_vkCreateDescriptorSetLayout)
        return create_set_layout(emulator, args);
    if (command == VKT_CMD_vkCmdPushDescriptorSetKHR)
        return push(emulator, args);
#ifdef VK_KHR_maintenance6
    if (command == VKT_CMD_vkCmdPushDescriptorSet2KHR)
        return push_by_stages(emulator, args);
#endif
    if (!vkt_invoke(emulator->vk, command, args))
        return false;
    follow(emulator, command, args);
    return true;
}

vkt_push_descriptors *vkt_push_descriptors_create(const vkt_dispatch *vk, VkDevice device)
{
    return vkt_memdup(&(vkt_push_descriptors){vk, device}, sizeof(vkt_push_descriptors));
}

void vkt_push_descriptors_destroy(vkt_push_descriptors *emulator)
{
    if (!emulator)
        return;
    VKT_MAP_EACH (entry, &emulator->recordings)
        free_recording(emulator, entry->value);
    VKT_EACH (layout, emulator->layouts) {
        emulator->vk->vkDestroyDescriptorSetLayout(emulator->device, (*layout)->handle, NULL);
        VKT_ARRAY_FREE((*layout)->slots);
        free(*layout);
    }
    VKT_ARRAY_FREE(emulator->layouts);
    VKT_ARRAY_FREE(emulator->writes);
    vkt_map_free(&emulator->by_set_layout);
    vkt_map_free(&emulator->by_pipeline_layout);
    vkt_map_free(&emulator->recordings);
    free(emulator);
}
