/* Dynamic state that the target lacks. A pipeline that declares any is not created. Each draw gets
 * a variant of it, in which that state is static and has the values that were set by then. */
#include "base/map.h"
#include "model/calls/binds.h"
#include "replay/adapt/late_pipelines.h"
#include "replay/adapt/recordings.h"
#include "replay/adapt/static_state.h"

typedef struct state_plan {
    const char *lacks[VKT_MAX_STATIC_STATES];
    uint8_t state_set_by[VKT_COMMAND_LIMIT]; /* the index, plus 1 */
} state_plan;

typedef struct device_state {
    vkt_map color_counts; /* by render pass: the number of subpasses, then one count for each */
} device_state;

typedef struct pipeline {
    VkDevice device;
    vkt_arena arena;
    const VkGraphicsPipelineCreateInfo *info;
    uint64_t states;
    uint32_t color_count;
    vkt_map variants; /* by the hash of their values */
} pipeline;

typedef struct recording {
    vkt_adapted_recording base;
    uint64_t pipeline; /* that the program bound, where it has variants */
    VkPipeline variant;
    bool is_outdated, feeds_back;
    vkt_state_values values;
} recording;

static void plan(vkt_adapter *self)
{
    state_plan *states = self->plan;
    bool any = false;
    for (uint32_t i = 0; i < vkt_static_state_count; i++) {
        const char *lack = vkt_static_state_lack(self->preflight, i);
        if (!lack)
            continue;
        any = true;
        states->lacks[i] = lack;
        states->state_set_by[vkt_static_state_command(i)] = (uint8_t)(i + 1);
        vkt_adapter_want(self, vkt_static_state_command(i));
    }
    if (!any)
        return;
    vkt_want_recordings(self);
    vkt_want_late_pipelines(self);
    vkt_adapter_want(self, VKT_CMD_vkCreateRenderPass);
    vkt_adapter_want(self, VKT_CMD_vkCreateRenderPass2);
#ifdef VK_EXT_shader_object
    vkt_adapter_want(self, VKT_CMD_vkCmdBindShadersEXT);
#endif
}

/* Most programs that enable a state never declare it, and should not pay for each draw. */
static void want_draws(vkt_adapter *self)
{
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_draws(command))
            vkt_adapter_want(self, command);
    vkt_adapter_want(self, VKT_CMD_vkCmdBindPipeline);
    vkt_adapter_want(self, VKT_CMD_vkCmdBeginTransformFeedbackEXT);
    vkt_adapter_want(self, VKT_CMD_vkCmdEndTransformFeedbackEXT);
}

static device_state *device_of(vkt_adapter *self, VkDevice device)
{
    return vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, VKT_ID(device), NULL,
                            sizeof(device_state));
}

static void add_render_pass(vkt_adapter *self, const vkt_record *call)
{
    const vkt_args_vkCreateRenderPass *first = call->args;
    const vkt_args_vkCreateRenderPass2 *second = call->args;
    bool is_first = call->command == VKT_CMD_vkCreateRenderPass;
    device_state *device = device_of(self, is_first ? first->device : second->device);
    uint64_t id = VKT_ID(is_first ? *first->pRenderPass : *second->pRenderPass);
    if (!device || !id)
        return;
    uint32_t count =
        is_first ? first->pCreateInfo->subpassCount : second->pCreateInfo->subpassCount;
    uint32_t *counts = vkt_alloc((size_t)count + 1, sizeof *counts);
    counts[0] = count;
    for (uint32_t i = 0; i < count; i++)
        counts[i + 1] = is_first ? first->pCreateInfo->pSubpasses[i].colorAttachmentCount
                                 : second->pCreateInfo->pSubpasses[i].colorAttachmentCount;
    free(vkt_map_remove(&device->color_counts, id));
    vkt_map_put(&device->color_counts, id, counts);
}

static void remove_render_pass(vkt_adapter *self, const vkt_args_vkDestroyRenderPass *args)
{
    device_state *device = device_of(self, args->device);
    if (device)
        free(vkt_map_remove(&device->color_counts, VKT_ID(args->renderPass)));
}

static uint32_t color_count_of(const device_state *device, const VkGraphicsPipelineCreateInfo *info)
{
    const uint32_t *counts = vkt_map_get(&device->color_counts, VKT_ID(info->renderPass));
    if (counts)
        return info->subpass < counts[0] ? counts[info->subpass + 1] : 0;
    const VkPipelineRenderingCreateInfo *rendering =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
    return rendering ? rendering->colorAttachmentCount : 0;
}

static uint64_t lacking_states(vkt_adapter *self, const VkPipelineDynamicStateCreateInfo *dynamic)
{
    const state_plan *plan = self->plan;
    uint64_t states = 0;
    for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++)
        for (uint32_t state = 0; state < vkt_static_state_count; state++) {
            if (!plan->lacks[state] || vkt_static_state_name(state) != dynamic->pDynamicStates[i])
                continue;
            states |= UINT64_C(1) << state;
            if (!self->replay)
                vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, plan->lacks[state],
                                VKT_ENUM_NAME(VkDynamicState, dynamic->pDynamicStates[i]),
                                "each draw gets a pipeline with that state");
        }
    return vkt_static_states_along(states);
}

static bool create_pipelines(vkt_adapter *self, const vkt_args_vkCreateGraphicsPipelines *args)
{
    device_state *device = device_of(self, args->device);
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        VkGraphicsPipelineCreateInfo *info = (void *)&args->pCreateInfos[i];
        uint64_t states = device ? lacking_states(self, info->pDynamicState) : 0;
        if (!states) {
            if (!vkt_emit_pipeline(self, args->device, args->pipelineCache, info,
                                   args->pPipelines[i]))
                return false;
            continue;
        }
        pipeline *kept = vkt_adapter_keep(self, VK_OBJECT_TYPE_PIPELINE,
                                          VKT_ID(args->pPipelines[i]), device, sizeof *kept);
        if (!kept || kept->info)
            continue;
        *kept =
            (pipeline){args->device, .states = states, .color_count = color_count_of(device, info)};
        kept->info = vkt_copy_of_chain(info, &kept->arena);
        vkt_retain_pipeline_parts(self, args->device, device, kept->info);
        want_draws(self);
    }
    return true;
}

static bool refuse(vkt_adapter *self, const char *reason)
{
    return vkt_adapter_refuse(self, "dynamic state", reason);
}

static bool bind_variant(vkt_adapter *self, VkCommandBuffer buffer, recording *commands)
{
    pipeline *bound = vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, commands->pipeline);
    if (!bound || !commands->is_outdated)
        return true;
    commands->is_outdated = false;
    uint64_t hash = vkt_state_values_hash(&commands->values, bound->states);
    const VkPipeline *variant = vkt_map_get(&bound->variants, hash);
    if (!variant) {
        VkPipeline id = VKT_HANDLE(VkPipeline, vkt_adapter_new_id(self));
        variant = vkt_arena_memdup(&bound->arena, &id, sizeof(VkPipeline));
        vkt_map_put(&bound->variants, hash, (void *)variant);
        VkGraphicsPipelineCreateInfo *info = vkt_copy_of_chain(bound->info, self->arena);
        vkt_make_states_static(info, &commands->values, bound->states, bound->color_count,
                               self->arena);
        if (!vkt_emit_pipeline(self, bound->device, VK_NULL_HANDLE, info, id))
            return false;
    }
    if (*variant == commands->variant)
        return true;
    if (commands->feeds_back)
        return refuse(self, "the device lacks a dynamic state that changes during transform "
                            "feedback, where no other pipeline can be bound");
    commands->variant = *variant;
    return VKT_EMIT(self, vkCmdBindPipeline, buffer, VK_PIPELINE_BIND_POINT_GRAPHICS, *variant);
}

/* Passes on what the command does besides. */
static bool set_state(vkt_adapter *self, vkt_record *call, recording *commands, uint32_t state)
{
    commands->is_outdated = true;
    if (!vkt_state_values_set(&commands->values, state, call->args))
        return refuse(self, "the device lacks a dynamic state, and it is set for more attachments, "
                            "vertex inputs or samples than replay keeps");
    if (call->command == VKT_CMD_vkCmdSetViewportWithCount) {
        const vkt_args_vkCmdSetViewportWithCount *args = call->args;
        return VKT_EMIT(self, vkCmdSetViewport, args->commandBuffer, 0, args->viewportCount,
                        args->pViewports);
    }
    if (call->command == VKT_CMD_vkCmdSetScissorWithCount) {
        const vkt_args_vkCmdSetScissorWithCount *args = call->args;
        return VKT_EMIT(self, vkCmdSetScissor, args->commandBuffer, 0, args->scissorCount,
                        args->pScissors);
    }
    if (call->command != VKT_CMD_vkCmdBindVertexBuffers2)
        return true;
    vkt_args_vkCmdBindVertexBuffers2 *args = call->args;
    args->pStrides = NULL;
    if (!vkt_lacking_command(self->preflight, call->command))
        return vkt_adapter_pass_on(self, call);
    if (args->pSizes)
        vkt_adapter_report(self, call, VKT_VERDICT_CAUTION,
                           "vertices past the bound sizes are read from the buffers");
    return VKT_EMIT(self, vkCmdBindVertexBuffers, args->commandBuffer, args->firstBinding,
                    args->bindingCount, args->pBuffers, args->pOffsets);
}

static bool bind_shaders(vkt_adapter *self, vkt_record *call, recording *commands)
{
    vkt_bind bind = {0};
    if (vkt_bind_of(call->command, call->args, &bind) &&
        bind.points >> VKT_BIND_POINT_GRAPHICS & 1) {
        bool has_variants = bind.kind == VKT_BIND_PIPELINE &&
                            vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, bind.pipeline);
        commands->pipeline = has_variants ? bind.pipeline : 0;
        commands->variant = VK_NULL_HANDLE;
        commands->is_outdated = true;
        if (has_variants)
            return true;
    }
    /* They would take their state from the commands that are dropped here. */
    for (uint32_t i = 0; bind.kind == VKT_BIND_SHADERS && i < bind.shaders.count; i++)
        if (bind.shaders.stages[i] != VK_SHADER_STAGE_COMPUTE_BIT &&
            vkt_shaders_bind_handle(&bind.shaders, i) &&
            vkt_preflight_enables(self->preflight, "shaderObject"))
            return refuse(self, "the device lacks a dynamic state that the program enabled, which "
                                "replay makes up for in pipelines, but not in shader objects");
    return vkt_adapter_pass_on(self, call);
}

static bool record(vkt_adapter *self, vkt_record *call, recording *commands)
{
    uint32_t state = ((const state_plan *)self->plan)->state_set_by[call->command];
    if (state)
        return set_state(self, call, commands, state - 1);
    if (vkt_command_means(call->command, VKT_MEANING_BINDS_SHADERS))
        return bind_shaders(self, call, commands);
    if (call->command == VKT_CMD_vkBeginCommandBuffer) {
        commands->pipeline = 0;
        commands->feeds_back = false;
        vkt_state_values_reset(&commands->values);
    } else if (call->command == VKT_CMD_vkCmdEndTransformFeedbackEXT) {
        commands->feeds_back = false;
    } else if (!bind_variant(self, vkt_command_buffer_of(call), commands)) {
        return false;
    }
    commands->feeds_back |= call->command == VKT_CMD_vkCmdBeginTransformFeedbackEXT;
    return vkt_adapter_pass_on(self, call);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->flags & VKT_IS_RECORDED || call->command == VKT_CMD_vkBeginCommandBuffer) {
        recording *commands = vkt_recording_of(self, call);
        return commands ? record(self, call, commands) : vkt_adapter_pass_on(self, call);
    }
    switch (call->command) {
    case VKT_CMD_vkCreateGraphicsPipelines:
        return create_pipelines(self, call->args);
    case VKT_CMD_vkDestroyPipeline:
        vkt_adapter_forget(self, VK_OBJECT_TYPE_PIPELINE,
                           VKT_ID(VKT_ARGS(call, vkDestroyPipeline)->pipeline));
        break;
    case VKT_CMD_vkCreateRenderPass:
    case VKT_CMD_vkCreateRenderPass2:
        add_render_pass(self, call);
        break;
    case VKT_CMD_vkDestroyRenderPass:
        remove_render_pass(self, call->args);
        break;
    default:
        vkt_follow_recordings(self, call, sizeof(device_state), sizeof(recording));
    }
    return vkt_put_off_destroy(self, call) || vkt_adapter_pass_on(self, call);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    if (type == VK_OBJECT_TYPE_PIPELINE) {
        pipeline *kept = state;
        VKT_MAP_EACH (entry, &kept->variants)
            VKT_EMIT(self, vkDestroyPipeline, kept->device, *(VkPipeline *)entry->value);
        vkt_release_pipeline_parts(self, kept->info);
        vkt_map_free(&kept->variants);
        vkt_arena_free(&kept->arena);
    } else if (type == VK_OBJECT_TYPE_DEVICE) {
        device_state *device = state;
        VKT_MAP_EACH (entry, &device->color_counts)
            free(entry->value);
        vkt_map_free(&device->color_counts);
    }
}

const vkt_adapter_ops vkt_dynamic_state_adapter = {
    .plan_size = sizeof(state_plan), .plan = plan, .rewrite = rewrite, .finish = finish};
