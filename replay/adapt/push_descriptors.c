/* Push descriptors for a device without them: each push becomes an ordinary descriptor set, which
 * lives until its command buffer is recorded again. Where only the newer forms of a push are
 * lacking, the first form stands in. */
#include "replay/adapt/recordings.h"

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

/* A push layout. It lasts as long as its device, because the program may destroy its own while
 * pipeline layouts still stand on it. Identical layouts share one, so that a push under a
 * compatible pipeline layout keeps the descriptors that were pushed before. */
typedef struct set_layout {
    VkDevice device;
    VkDescriptorSetLayout handle;
    VKT_ARRAY(slot) slots; /* in the order in which a write runs on into the next binding */
} set_layout;

typedef struct descriptor {
    bool is_written;
    enum {
        IMAGE,
        BUFFER,
        TEXEL_BUFFER
    } kind;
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
    vkt_adapted_recording base;
    VKT_ARRAY(pool) pools;
    size_t current_pool;
    pushed bind_points[VKT_BIND_POINT_COUNT];
} recording;

typedef struct device_state {
    VKT_ARRAY(set_layout *) layouts;
} device_state;

static bool emulates(const vkt_adapter *self)
{
    return vkt_lacking_feature(self->preflight, "pushDescriptor");
}

static device_state *device_of(vkt_adapter *self, VkDevice device)
{
    return vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, VKT_ID(device), NULL,
                            sizeof(device_state));
}

/* The state of a set layout or a pipeline layout is the push layout in it. */
static void keep_layout(vkt_adapter *self, VkObjectType type, uint64_t id, VkDevice device,
                        const set_layout *layout)
{
    vkt_adapter_forget(self, type, id); /* a damaged trace may have made it on another device */
    const set_layout **kept =
        vkt_adapter_keep(self, type, id, device_of(self, device), sizeof(set_layout *));
    if (kept)
        *kept = layout;
}

static const set_layout *layout_in(const vkt_adapter *self, VkObjectType type, uint64_t id)
{
    const set_layout *const *kept = vkt_adapter_find(self, type, id);
    return kept ? *kept : NULL;
}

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

static set_layout *find_equal(const device_state *device, const set_layout *wanted)
{
    size_t count = wanted->slots.count;
    VKT_EACH (known, device->layouts)
        if ((*known)->slots.count == count &&
            (!count || !memcmp((*known)->slots.items, wanted->slots.items, count * sizeof(slot))))
            return *known;
    return NULL;
}

static bool add_set_layout(vkt_adapter *self, const vkt_args_vkCreateDescriptorSetLayout *args)
{
    const VkFlags is_pushed = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
    VkDescriptorSetLayoutCreateInfo *info = (void *)args->pCreateInfo;
    device_state *device = device_of(self, args->device);
    if (!(info->flags & is_pushed) || !device)
        return true;
    info->flags &= ~is_pushed;
    set_layout wanted = {args->device};
    bool is_listed = list_slots(&wanted, info);
    set_layout *layout = is_listed ? find_equal(device, &wanted) : NULL;
    bool is_new = is_listed && !layout;
    if (is_new) {
        wanted.handle = VKT_HANDLE(VkDescriptorSetLayout, vkt_adapter_new_id(self));
        layout = vkt_memdup(&wanted, sizeof wanted);
        VKT_PUSH(device->layouts, layout);
    } else {
        VKT_ARRAY_FREE(wanted.slots);
    }
    keep_layout(self, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, VKT_ID(*args->pSetLayout), args->device,
                layout);
    if (!is_new)
        return true;
    VkDescriptorSetLayoutCreateInfo *copy = vkt_copy_of_chain(info, self->arena);
    return VKT_EMIT(self, vkCreateDescriptorSetLayout, args->device, copy,
                    .pSetLayout = &wanted.handle);
}

/* A pipeline layout has at most one push layout. */
static void add_pipeline_layout(vkt_adapter *self, const vkt_args_vkCreatePipelineLayout *args)
{
    const VkPipelineLayoutCreateInfo *info = args->pCreateInfo;
    for (uint32_t i = 0; info->pSetLayouts && i < info->setLayoutCount; i++) {
        const set_layout *layout =
            layout_in(self, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, VKT_ID(info->pSetLayouts[i]));
        if (layout && layout->device == args->device)
            keep_layout(self, VK_OBJECT_TYPE_PIPELINE_LAYOUT, VKT_ID(*args->pPipelineLayout),
                        args->device, layout);
    }
}

/* A command buffer that is begun is not pending, so its sets are free. */
static bool restart(vkt_adapter *self, VkCommandBuffer buffer)
{
    recording *commands = vkt_adapter_find(self, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(buffer));
    if (!commands)
        return true;
    commands->current_pool = 0;
    for (size_t i = 0; i < VKT_COUNT(commands->bind_points); i++)
        commands->bind_points[i].layout = NULL;
    VKT_EACH (one, commands->pools) {
        one->sets_left = SETS_PER_POOL;
        one->descriptors_left = one->descriptors;
        if (!VKT_EMIT(self, vkResetDescriptorPool, commands->base.device, one->handle))
            return false;
    }
    return true;
}

static bool add_pool(vkt_adapter *self, recording *commands, uint32_t descriptors)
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
    VkDescriptorPool id = VKT_HANDLE(VkDescriptorPool, vkt_adapter_new_id(self));
    VKT_PUSH(commands->pools, (pool){id, SETS_PER_POOL, descriptors, descriptors});
    return VKT_EMIT(self, vkCreateDescriptorPool, commands->base.device, &info,
                    .pDescriptorPool = &id);
}

static bool allocate_set(vkt_adapter *self, recording *commands, const set_layout *layout,
                         VkDescriptorSet set)
{
    uint32_t needed = 0;
    VKT_EACH (one, layout->slots)
        needed += one->immutable_sampler ? 3 : 1; /* a Y'CbCr sampler may take one for each plane */
    for (;; commands->current_pool++) {
        if (commands->current_pool == commands->pools.count &&
            !add_pool(self, commands, VKT_MAX(needed, 4 * SETS_PER_POOL)))
            return false;
        pool *from = &commands->pools.items[commands->current_pool];
        if (!from->sets_left || from->descriptors_left < needed)
            continue;
        from->sets_left--;
        from->descriptors_left -= needed;
        VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                            from->handle, 1,
                                            &(VkDescriptorSetLayout){layout->handle}};
        return VKT_EMIT(self, vkAllocateDescriptorSets, commands->base.device, &info, &set);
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
        to->kind = write->pImageInfo ? IMAGE : write->pBufferInfo ? BUFFER : TEXEL_BUFFER;
        if (write->pImageInfo)
            to->image = write->pImageInfo[i];
        if (write->pBufferInfo)
            to->buffer = write->pBufferInfo[i];
        if (write->pTexelBufferView)
            to->view = write->pTexelBufferView[i];
    }
    return true;
}

static bool fill_set(vkt_adapter *self, VkDevice device, VkDescriptorSet set, const pushed *state)
{
    VkWriteDescriptorSet *writes =
        vkt_arena_alloc(self->arena, state->descriptors.count, sizeof *writes);
    uint32_t count = 0;
    for (size_t i = 0; i < state->descriptors.count; i++) {
        if (!state->descriptors.items[i].is_written)
            continue;
        const slot *place = &state->layout->slots.items[i];
        const descriptor *from =
            vkt_arena_memdup(self->arena, &state->descriptors.items[i], sizeof *from);
        writes[count++] = (VkWriteDescriptorSet){
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = set,
            .dstBinding = place->binding,
            .dstArrayElement = place->element,
            .descriptorCount = 1,
            .descriptorType = place->type,
            .pImageInfo = from->kind == IMAGE ? &from->image : NULL,
            .pBufferInfo = from->kind == BUFFER ? &from->buffer : NULL,
            .pTexelBufferView = from->kind == TEXEL_BUFFER ? &from->view : NULL,
        };
    }
    return VKT_EMIT(self, vkUpdateDescriptorSets, device, count, writes);
}

static bool refuse(vkt_adapter *self)
{
    return vkt_adapter_refuse(self, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME,
                              "the device lacks push descriptors, and no ordinary descriptor set "
                              "can stand in for this push");
}

static bool push(vkt_adapter *self, VkCommandBuffer buffer, const vkt_bind *bind,
                 vkt_bind_point point)
{
    const vkt_args_vkCmdPushDescriptorSetKHR *args =
        &(vkt_args_vkCmdPushDescriptorSetKHR){buffer,
                                              vkt_bind_point_in_vulkan(point),
                                              VKT_HANDLE(VkPipelineLayout, bind->layout),
                                              bind->descriptors.set,
                                              bind->descriptors.write_count,
                                              bind->descriptors.writes};
    if (!emulates(self))
        return vkt_adapter_emit(
            self, VKT_CMD_vkCmdPushDescriptorSetKHR,
            vkt_copy_of_args(VKT_CMD_vkCmdPushDescriptorSetKHR, args, self->arena));
    recording *commands =
        vkt_adapter_find(self, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(args->commandBuffer));
    const set_layout *layout =
        layout_in(self, VK_OBJECT_TYPE_PIPELINE_LAYOUT, VKT_ID(args->layout));
    if (!commands || !layout || layout->device != commands->base.device)
        return refuse(self);
    pushed *state = &commands->bind_points[point];
    if (state->layout != layout) {
        state->layout = layout;
        state->descriptors.count = 0;
        while (state->descriptors.count < layout->slots.count)
            VKT_PUSH(state->descriptors, (descriptor){0});
    }
    for (uint32_t i = 0; i < args->descriptorWriteCount; i++)
        if (!apply_write(state, &args->pDescriptorWrites[i]))
            return refuse(self);
    VkDescriptorSet set = VKT_HANDLE(VkDescriptorSet, vkt_adapter_new_id(self));
    return allocate_set(self, commands, layout, set) &&
           fill_set(self, commands->base.device, set, state) &&
           VKT_EMIT(self, vkCmdBindDescriptorSets, args->commandBuffer, args->pipelineBindPoint,
                    args->layout, args->set, 1, &set);
}

static bool push_any(vkt_adapter *self, const vkt_record *call)
{
    const char *lack = vkt_lacking_command(self->preflight, call->command);
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION,
                    lack ? lack : VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME, vkt_command_name_in(call),
                    emulates(self) ? "ordinary descriptor sets stand in"
                                   : "vkCmdPushDescriptorSetKHR stands in");
    vkt_bind bind;
    vkt_bind_of(call->command, call->args, &bind);
    for (uint32_t points = vkt_points_on_target(self, &bind); points;)
        if (!push(self, *(VkCommandBuffer *)call->args, &bind, vkt_bind_points_take(&points)))
            return false;
    return true;
}

static void plan(vkt_adapter *self)
{
    static const vkt_command followed[] = {
        VKT_CMD_vkCreateDescriptorSetLayout,
        VKT_CMD_vkDestroyDescriptorSetLayout,
        VKT_CMD_vkCreatePipelineLayout,
        VKT_CMD_vkDestroyPipelineLayout,
    };
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command, VKT_MEANING_PUSHES_DESCRIPTORS) &&
            (emulates(self) || vkt_lacking_command(self->preflight, command)))
            vkt_adapter_want(self, command);
    for (size_t i = 0; emulates(self) && i < VKT_COUNT(followed); i++)
        vkt_adapter_want(self, followed[i]);
    if (emulates(self))
        vkt_want_recordings(self);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    bool ok = true;
    switch (call->command) {
    case VKT_CMD_vkCreateDescriptorSetLayout:
        ok = add_set_layout(self, call->args);
        break;
    case VKT_CMD_vkDestroyDescriptorSetLayout:
        vkt_adapter_forget(
            self, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT,
            VKT_ID(VKT_ARGS(call, vkDestroyDescriptorSetLayout)->descriptorSetLayout));
        break;
    case VKT_CMD_vkCreatePipelineLayout:
        add_pipeline_layout(self, call->args);
        break;
    case VKT_CMD_vkDestroyPipelineLayout:
        vkt_adapter_forget(self, VK_OBJECT_TYPE_PIPELINE_LAYOUT,
                           VKT_ID(VKT_ARGS(call, vkDestroyPipelineLayout)->pipelineLayout));
        break;
    case VKT_CMD_vkAllocateCommandBuffers:
    case VKT_CMD_vkFreeCommandBuffers:
    case VKT_CMD_vkDestroyCommandPool:
        vkt_follow_recordings(self, call, sizeof(device_state), sizeof(recording));
        break;
    case VKT_CMD_vkBeginCommandBuffer:
        ok = restart(self, VKT_ARGS(call, vkBeginCommandBuffer)->commandBuffer);
        break;
    default:
        return push_any(self, call);
    }
    return ok && vkt_adapter_pass_on(self, call);
}

/* What still names push descriptors is a template or a query, and replay makes neither. */
static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    (void)self;
    const vkt_type *type = lack->visit->type;
    return lack->kind == VKT_LACK_ENUMERANT &&
           (type == &vkt_type_VkDescriptorUpdateTemplateType ||
            (type == &vkt_type_VkDescriptorSetLayoutCreateFlags &&
             lack->enumerant->value == VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR));
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    if (type == VK_OBJECT_TYPE_COMMAND_BUFFER) {
        recording *commands = state;
        VKT_EACH (one, commands->pools)
            VKT_EMIT(self, vkDestroyDescriptorPool, commands->base.device, one->handle);
        VKT_ARRAY_FREE(commands->pools);
        for (size_t i = 0; i < VKT_COUNT(commands->bind_points); i++)
            VKT_ARRAY_FREE(commands->bind_points[i].descriptors);
    } else if (type == VK_OBJECT_TYPE_DEVICE) {
        device_state *device = state;
        VKT_EACH (layout, device->layouts) {
            VKT_ARRAY_FREE((*layout)->slots);
            free(*layout);
        }
        VKT_ARRAY_FREE(device->layouts);
    }
}

const vkt_adapter_ops vkt_push_descriptors_adapter = {
    .plan = plan, .rewrite = rewrite, .cover = cover, .finish = finish};
