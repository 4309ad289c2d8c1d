/* 8-bit indices. The device may write them itself, so it widens them, just before the render pass
 * that draws with them. The check of the trace finds out which bytes each pass needs. */
#include "base/map.h"
#include "replay/adapt/own_buffers.h"
#include "replay/adapt/recordings.h"

#include "widen_indices.comp.inc"

#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
#define NEW_ID(type) VKT_HANDLE(type, vkt_adapter_new_id(self))

enum {
    GROUP_BYTES = 256,
    MAX_BYTES = 1 << 23, /* in one pass */
};

typedef struct range {
    VkBuffer buffer;
    uint64_t start, end; /* may be past the buffer's end */
    uint64_t place;      /* among the pass's bytes; only in a run */
} range;
typedef VKT_ARRAY(range) ranges;

typedef enum restart {
    NO_RESTART,
    RESTART,
    DYNAMIC_RESTART,
} restart;

typedef struct device_state {
    uint64_t pass_count;
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkPipeline pipeline;
} device_state;

/* Laid out as widen_indices.comp says. */
typedef struct workspace {
    vkt_own_buffer buffer;
    VkDescriptorPool pool;
    VkDescriptorSet set;
    uint64_t capacity;
} workspace;

typedef struct recording {
    vkt_adapted_recording base;
    uint64_t pass;   /* its key in the plan; 0 where nothing can go before it */
    VkBuffer buffer; /* that is bound, where it has 8-bit indices */
    VkDeviceSize offset;
    restart of_pipeline;
    bool is_restart_set;
    VKT_ARRAY(workspace) workspaces; /* the last is the largest, and in use */
    vkt_arena arena;
    VKT_ARRAY(vkt_record) compute_binds; /* which widening disturbs */
} recording;

static void plan(vkt_adapter *self)
{
    if (!vkt_lacking_feature(self->preflight, "indexTypeUint8"))
        return;
    vkt_want_recordings(self);
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command, VKT_MEANING_BINDS & ~VKT_MEANING_PUSHES_CONSTANTS) ||
            vkt_command_work(command) == VKT_WORK_DRAW_INDEXED)
            vkt_adapter_want(self, command);
    static const vkt_command others[] = {
        VKT_CMD_vkCreateGraphicsPipelines, VKT_CMD_vkCmdSetPrimitiveRestartEnable,
        VKT_CMD_vkCmdBeginRenderPass,      VKT_CMD_vkCmdBeginRenderPass2,
        VKT_CMD_vkCmdBeginRendering,       VKT_CMD_vkCmdBindIndexBuffer,
#ifdef VK_KHR_maintenance5
        VKT_CMD_vkCmdBindIndexBuffer2KHR,
#endif
    };
    for (size_t i = 0; i < VKT_COUNT(others); i++)
        vkt_adapter_want(self, others[i]);
}

static restart restart_of(const vkt_adapter *self, uint64_t pipeline)
{
    const restart *kept = vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, pipeline);
    return kept ? *kept : NO_RESTART;
}

static void add_pipeline(vkt_adapter *self, const VkGraphicsPipelineCreateInfo *info, uint64_t id)
{
    restart found = info->pInputAssemblyState && info->pInputAssemblyState->primitiveRestartEnable;
    for (uint32_t i = 0; info->pDynamicState && i < info->pDynamicState->dynamicStateCount; i++)
        if (info->pDynamicState->pDynamicStates[i] == VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE)
            found = DYNAMIC_RESTART;
    const VkPipelineLibraryCreateInfoKHR *linked =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; linked && linked->pLibraries && i < linked->libraryCount; i++)
        found = VKT_MAX(found, restart_of(self, VKT_ID(linked->pLibraries[i])));
    restart *kept =
        found ? vkt_adapter_keep(self, VK_OBJECT_TYPE_PIPELINE, id, NULL, sizeof *kept) : NULL;
    if (kept)
        *kept = found;
}

static bool create_pipeline(vkt_adapter *self, VkDevice device, device_state *state)
{
    VkShaderModule module = NEW_ID(VkShaderModule);
    state->set_layout = NEW_ID(VkDescriptorSetLayout);
    state->layout = NEW_ID(VkPipelineLayout);
    state->pipeline = NEW_ID(VkPipeline);
    VkShaderModuleCreateInfo code = {
        VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = sizeof widen_indices_comp,
        .pCode = vkt_arena_memdup(self->arena, widen_indices_comp, sizeof widen_indices_comp)};
    VkDescriptorSetLayoutCreateInfo set = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1,
        .pBindings = &(VkDescriptorSetLayoutBinding){0, STORAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 1,
                                         &(VkDescriptorSetLayout){state->set_layout}};
    VkComputePipelineCreateInfo pipeline = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, module, "main"},
        state->layout};
    device_state ids = *state;
    return VKT_EMIT(self, vkCreateShaderModule, device, &code, NULL, &module) &&
           VKT_EMIT(self, vkCreateDescriptorSetLayout, device, &set, NULL, &ids.set_layout) &&
           VKT_EMIT(self, vkCreatePipelineLayout, device, &layout, NULL, &ids.layout) &&
           VKT_EMIT(self, vkCreateComputePipelines, device, VK_NULL_HANDLE, 1, &pipeline, NULL,
                    &ids.pipeline);
}

static bool add_workspace(vkt_adapter *self, const vkt_record *call, recording *commands,
                          const device_state *state, uint64_t capacity)
{
    VKT_PUSH(
        commands->workspaces,
        (workspace){.pool = NEW_ID(VkDescriptorPool), .set = NEW_ID(VkDescriptorSet), capacity});
    workspace *made = &commands->workspaces.items[commands->workspaces.count - 1], ids = *made;
    const vkt_live_device *live = vkt_live_device_of_call(self, call);
    if (!live || !vkt_own_buffer_create(self, &made->buffer, live, 5 * capacity,
                                        VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                            VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                            VK_BUFFER_USAGE_INDEX_BUFFER_BIT))
        return false;
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1,
                                       1, &(VkDescriptorPoolSize){STORAGE, 1}};
    VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                       made->pool, 1, &(VkDescriptorSetLayout){state->set_layout}};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  NULL,
                                  made->set,
                                  0,
                                  0,
                                  1,
                                  STORAGE,
                                  NULL,
                                  &(VkDescriptorBufferInfo){made->buffer.id, 0, 5 * capacity}};
    VkDevice device = commands->base.device;
    return VKT_EMIT(self, vkCreateDescriptorPool, device, &pool, NULL, &ids.pool) &&
           VKT_EMIT(self, vkAllocateDescriptorSets, device, &set, &ids.set) &&
           VKT_EMIT(self, vkUpdateDescriptorSets, device, 1, &write);
}

static const workspace *workspace_of(const recording *commands)
{
    size_t count = commands->workspaces.count;
    return count ? &commands->workspaces.items[count - 1] : NULL;
}

static bool emit_barrier(vkt_adapter *self, VkCommandBuffer buffer)
{
    VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                           VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    return VKT_EMIT(self, vkCmdPipelineBarrier, buffer, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                    VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1, &all);
}

static bool refuse(vkt_adapter *self)
{
    return vkt_adapter_refuse(self, "indexTypeUint8",
                              "the device lacks 8-bit indices, and replay cannot widen those of a "
                              "secondary command buffer or a resumed pass, or over 8 MiB in one");
}

static bool widen(vkt_adapter *self, const vkt_record *call, recording *commands,
                  device_state *state, ranges *needed)
{
    uint64_t total = 0, capacity = GROUP_BYTES;
    VKT_EACH (one, *needed) {
        const vkt_live_buffer *source = vkt_replay_buffer(self->replay, VKT_ID(one->buffer));
        one->end = VKT_MAX(one->start, VKT_MIN(one->end, source ? source->size : 0));
        one->place = total;
        total += VKT_MIN(one->end - one->start, MAX_BYTES + 1);
    }
    if (total > MAX_BYTES)
        return refuse(self);
    while (capacity < total)
        capacity *= 2;
    if ((!state->pipeline && !create_pipeline(self, commands->base.device, state)) ||
        ((!workspace_of(commands) || workspace_of(commands)->capacity < capacity) &&
         !add_workspace(self, call, commands, state, capacity)))
        return false;
    const workspace *space = workspace_of(commands);
    VkCommandBuffer buffer = vkt_command_buffer_of(call);
    bool ok = emit_barrier(self, buffer);
    VKT_EACH (one, *needed)
        if (ok && one->end > one->start)
            ok = VKT_EMIT(self, vkCmdCopyBuffer, buffer, one->buffer, space->buffer.id, 1,
                          &(VkBufferCopy){one->start, one->place, one->end - one->start});
    ok = ok && emit_barrier(self, buffer) &&
         VKT_EMIT(self, vkCmdBindPipeline, buffer, COMPUTE, state->pipeline) &&
         VKT_EMIT(self, vkCmdBindDescriptorSets, buffer, COMPUTE, state->layout, 0, 1,
                  &(VkDescriptorSet){space->set}) &&
         VKT_EMIT(self, vkCmdDispatch, buffer, (uint32_t)(capacity / GROUP_BYTES), 1, 1) &&
         emit_barrier(self, buffer);
    VKT_EACH (bind, commands->compute_binds)
        ok = ok && vkt_adapter_emit(self, bind->command,
                                    vkt_copy_of_args(bind->command, bind->args, self->arena));
    return ok;
}

static bool begin_pass(vkt_adapter *self, const vkt_record *call, recording *commands)
{
    uint64_t device = VKT_ID(commands->base.device);
    device_state *state = vkt_adapter_find(self, VK_OBJECT_TYPE_DEVICE, device);
    bool resumes =
        call->command == VKT_CMD_vkCmdBeginRendering &&
        VKT_ARGS(call, vkCmdBeginRendering)->pRenderingInfo->flags & VK_RENDERING_RESUMING_BIT;
    commands->pass = state && !resumes ? device << 40 ^ ++state->pass_count : 0;
    ranges *needed = vkt_map_get(self->plan, commands->pass);
    return !self->replay || !state || !needed || widen(self, call, commands, state, needed);
}

static range *range_of(ranges *all, VkBuffer buffer)
{
    VKT_EACH (one, *all)
        if (one->buffer == buffer)
            return one;
    return NULL;
}

static void need(vkt_map *plan, const recording *commands, const vkt_record *draw)
{
    const vkt_args_vkCmdDrawIndexed *args = draw->args;
    uint64_t end = draw->command == VKT_CMD_vkCmdDrawIndexed
                       ? commands->offset + args->firstIndex + args->indexCount
                       : UINT64_MAX;
    ranges *all = vkt_map_get(plan, commands->pass);
    if (!all)
        vkt_map_put(plan, commands->pass, all = VKT_NEW(ranges));
    range *known = range_of(all, commands->buffer);
    if (known)
        *known = (range){known->buffer, VKT_MIN(known->start, commands->offset),
                         VKT_MAX(known->end, end)};
    else
        VKT_PUSH(*all, (range){commands->buffer, commands->offset, end});
}

static bool bind_widened(vkt_adapter *self, const vkt_record *draw, const recording *commands)
{
    if (!commands->pass)
        return refuse(self);
    if (!self->replay) {
        vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, "indexTypeUint8",
                        vkt_command_name_in(draw), "the device widens the indices");
        need(self->plan, commands, draw);
        return true;
    }
    ranges *all = vkt_map_get(self->plan, commands->pass);
    const range *from = all ? range_of(all, commands->buffer) : NULL;
    const workspace *space = workspace_of(commands);
    if (!from || !space)
        return refuse(self);
    bool restarts = commands->of_pipeline == DYNAMIC_RESTART ? commands->is_restart_set
                                                             : commands->of_pipeline == RESTART;
    return VKT_EMIT(self, vkCmdBindIndexBuffer, vkt_command_buffer_of(draw), space->buffer.id,
                    (restarts ? 3 : 1) * space->capacity +
                        2 * (from->place + commands->offset - from->start),
                    VK_INDEX_TYPE_UINT16);
}

static void follow_bind(vkt_adapter *self, const vkt_record *call, recording *commands,
                        const vkt_bind *bind)
{
    if (bind->points >> VKT_BIND_POINT_GRAPHICS & 1 && bind->kind <= VKT_BIND_SHADERS)
        commands->of_pipeline =
            bind->kind == VKT_BIND_PIPELINE ? restart_of(self, bind->pipeline) : DYNAMIC_RESTART;
    if (bind->points >> VKT_BIND_POINT_COMPUTE & 1 && ((const vkt_map *)self->plan)->count)
        VKT_PUSH(commands->compute_binds,
                 (vkt_record){call->command, .args = vkt_copy_of_args(call->command, call->args,
                                                                      &commands->arena)});
}

/* Returns whether it is left to the draws. */
static bool bind_indices(recording *commands, VkBuffer buffer, VkDeviceSize offset,
                         VkIndexType type)
{
    commands->buffer = type == VK_INDEX_TYPE_UINT8_EXT ? buffer : VK_NULL_HANDLE;
    commands->offset = offset;
    return commands->buffer;
}

static bool record(vkt_adapter *self, vkt_record *call, recording *commands)
{
    vkt_bind bind;
    bool ok = true;
    if (call->command == VKT_CMD_vkBeginCommandBuffer) {
        commands->pass = commands->compute_binds.count = 0;
        commands->buffer = VK_NULL_HANDLE;
        vkt_arena_reset(&commands->arena);
    } else if (vkt_bind_of(call->command, call->args, &bind)) {
        follow_bind(self, call, commands, &bind);
    } else if (call->command == VKT_CMD_vkCmdSetPrimitiveRestartEnable) {
        commands->is_restart_set =
            VKT_ARGS(call, vkCmdSetPrimitiveRestartEnable)->primitiveRestartEnable;
    } else if (call->command == VKT_CMD_vkCmdBindIndexBuffer) {
        const vkt_args_vkCmdBindIndexBuffer *args = call->args;
        if (bind_indices(commands, args->buffer, args->offset, args->indexType))
            return true;
#ifdef VK_KHR_maintenance5
    } else if (call->command == VKT_CMD_vkCmdBindIndexBuffer2KHR) {
        const vkt_args_vkCmdBindIndexBuffer2KHR *args = call->args;
        if (bind_indices(commands, args->buffer, args->offset, args->indexType))
            return true;
#endif
    } else if (vkt_command_means(call->command, VKT_MEANING_STEPS_PASS)) {
        ok = begin_pass(self, call, commands);
    } else if (commands->buffer && vkt_command_draws(call->command)) {
        ok = bind_widened(self, call, commands);
    }
    return ok && vkt_adapter_pass_on(self, call);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    vkt_follow_recordings(self, call, sizeof(device_state), sizeof(recording));
    if (call->command == VKT_CMD_vkCreateGraphicsPipelines) {
        const vkt_args_vkCreateGraphicsPipelines *args = call->args;
        for (uint32_t i = 0; i < args->createInfoCount; i++)
            add_pipeline(self, &args->pCreateInfos[i], VKT_ID(args->pPipelines[i]));
    }
    bool is_recorded =
        call->flags & VKT_IS_RECORDED || call->command == VKT_CMD_vkBeginCommandBuffer;
    recording *commands = is_recorded ? vkt_recording_of(self, call) : NULL;
    return commands ? record(self, call, commands) : vkt_adapter_pass_on(self, call);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    if (type != VK_OBJECT_TYPE_COMMAND_BUFFER)
        return;
    recording *commands = state;
    VKT_EACH (space, commands->workspaces) {
        VKT_EMIT(self, vkDestroyDescriptorPool, commands->base.device, space->pool);
        vkt_own_buffer_destroy(self, &space->buffer);
    }
    VKT_ARRAY_FREE(commands->workspaces);
    VKT_ARRAY_FREE(commands->compute_binds);
    vkt_arena_free(&commands->arena);
}

static void release(void *plan)
{
    VKT_MAP_EACH (entry, (vkt_map *)plan) {
        free(((ranges *)entry->value)->items);
        free(entry->value);
    }
    vkt_map_free(plan);
}

const vkt_adapter_ops vkt_byte_indices_adapter = {.plan_size = sizeof(vkt_map),
                                                  .plan = plan,
                                                  .rewrite = rewrite,
                                                  .finish = finish,
                                                  .release = release};
