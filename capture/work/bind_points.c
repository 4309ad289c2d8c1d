/* The shaders and descriptor sets that are bound while a command buffer is recorded. A set is
 * written only through the bindings that a shader stores to while it is bound. */
#include "capture/work/commands.h"
#include "capture/work/descriptors.h"
#include "capture/work/pipelines.h"

static vkt_layer_bind_point *point_of(vkt_layer_commands *commands, VkPipelineBindPoint point)
{
    return &commands->points[point == VK_PIPELINE_BIND_POINT_COMPUTE];
}

void vkt_commands_run_shaders(vkt_layer_commands *commands, VkPipelineBindPoint point)
{
    vkt_layer_bind_point *bound = point_of(commands, point);
    bound->has_changed = false;
    commands->addresses |= bound->writes.addresses;
    for (uint32_t i = 0; i < VKT_FOLLOWED_SETS; i++) {
        commands->written_bindings |= bound->writes.bindings[i];
        if (bound->sets[i] && bound->writes.bindings[i])
            commands->reaches.items[bound->sets[i] - 1].begin |= bound->writes.bindings[i];
    }
}

static uint32_t place_of(const vkt_layer_commands *commands, const vkt_reach *reach)
{
    return reach ? (uint32_t)(reach - commands->reaches.items) + 1 : 0;
}

void vkt_commands_add_event(vkt_layer_commands *commands, vkt_reach_kind kind, VkEvent event)
{
    const vkt_layer_object *object = VKT_LIVE(commands->scope, EVENT, event);
    if (!object)
        return;
    vkt_commands_append(commands, &(vkt_reach){vkt_ref_of(object), .kind = (uint8_t)kind});
    commands->has_events = true;
    commands->first_mergeable = (uint32_t)commands->reaches.count;
    /* The sets stay bound, but what is written through them from here on is written later. */
    for (vkt_layer_bind_point *bound = commands->points; bound < commands->points + 2; bound++) {
        bound->has_changed = bound->writes.is_any;
        for (uint32_t i = 0; i < VKT_FOLLOWED_SETS; i++) {
            if (!bound->sets[i])
                continue;
            vkt_reach again = commands->reaches.items[bound->sets[i] - 1];
            again.begin = 0;
            bound->sets[i] = place_of(commands, vkt_commands_append(commands, &again));
        }
    }
}

VKT_HOT vkt_reach *add_set(vkt_layer_commands *commands, const vkt_layer_set *set,
                           const uint32_t *offsets)
{
    uint32_t count = set->dynamic_count;
    vkt_reach *earlier = vkt_commands_recall(commands, set->base.id, 0);
    for (uint32_t i = 0; earlier && i < count; i++) {
        vkt_offset_bounds *bounds = &commands->bounds.items[earlier->extra + i];
        bounds->least = VKT_MIN(bounds->least, offsets[i]);
        bounds->most = VKT_MAX(bounds->most, offsets[i]);
    }
    if (earlier)
        return earlier;
    vkt_reach reach = {vkt_ref_of(&set->base), .extra = (uint32_t)commands->bounds.count,
                       .kind = VKT_REACH_SET};
    if (!vkt_session_check_memory(VKT_TRY_RESERVE(commands->bounds, reach.extra + count)))
        return NULL;
    for (uint32_t i = 0; i < count; i++)
        commands->bounds.items[commands->bounds.count++] =
            (vkt_offset_bounds){offsets[i], offsets[i]};
    return vkt_commands_append(commands, &reach);
}

static void bind_sets(vkt_layer_commands *commands, const vkt_args_vkCmdBindDescriptorSets *args)
{
    vkt_layer_bind_point *bound = point_of(commands, args->pipelineBindPoint);
    uint32_t used = 0;
    bound->has_changed = bound->writes.is_any;
    for (uint32_t i = 0; i < args->descriptorSetCount; i++) {
        const vkt_layer_set *set = vkt_set_find(commands->scope, args->pDescriptorSets[i]);
        uint32_t count = set ? set->dynamic_count : 0;
        if (!set || count > args->dynamicOffsetCount - used)
            continue;
        vkt_reach *reach = add_set(commands, set, count ? args->pDynamicOffsets + used : NULL);
        used += count;
        if ((uint64_t)args->firstSet + i < VKT_FOLLOWED_SETS)
            bound->sets[args->firstSet + i] = place_of(commands, reach);
        else if (reach)
            reach->begin = UINT64_MAX;
    }
}

static void follow_sets(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    bind_sets(commands, args);
}

#ifdef VK_KHR_maintenance6
static void follow_sets2(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    const VkBindDescriptorSetsInfoKHR *info =
        ((const vkt_args_vkCmdBindDescriptorSets2KHR *)args)->pBindDescriptorSetsInfo;
    vkt_args_vkCmdBindDescriptorSets plain = {.firstSet = info->firstSet,
                                              .descriptorSetCount = info->descriptorSetCount,
                                              .pDescriptorSets = info->pDescriptorSets,
                                              .dynamicOffsetCount = info->dynamicOffsetCount,
                                              .pDynamicOffsets = info->pDynamicOffsets};
    if (info->stageFlags & ~(VkShaderStageFlags)VK_SHADER_STAGE_COMPUTE_BIT)
        bind_sets(commands, &plain);
    plain.pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
    if (info->stageFlags & VK_SHADER_STAGE_COMPUTE_BIT)
        bind_sets(commands, &plain);
}
#endif

static void follow_pipeline(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    const vkt_args_vkCmdBindPipeline *bind = args;
    const vkt_layer_pipeline *pipeline = VKT_LIVE(commands->scope, PIPELINE, bind->pipeline);
    vkt_layer_bind_point *bound = point_of(commands, bind->pipelineBindPoint);
    if (pipeline && (pipeline->writes.is_any || bound->writes.is_any))
        bound->writes = pipeline->writes;
    bound->has_changed = bound->writes.is_any;
}

#ifdef VK_EXT_shader_object
/* Graphics stages are bound one by one, so what they write adds up. */
static void follow_shaders(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    const vkt_args_vkCmdBindShadersEXT *bind = args;
    for (uint32_t i = 0; bind->pShaders && i < bind->stageCount; i++) {
        const vkt_layer_pipeline *shader = VKT_LIVE(commands->scope, SHADER_EXT, bind->pShaders[i]);
        bool is_compute = bind->pStages[i] == VK_SHADER_STAGE_COMPUTE_BIT;
        vkt_layer_bind_point *bound = &commands->points[is_compute];
        if (is_compute)
            bound->writes = (vkt_shader_writes){0};
        if (shader)
            vkt_shader_writes_merge(&bound->writes, &shader->writes);
        bound->has_changed = bound->writes.is_any;
    }
}
#endif

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCmdBindPipeline, .recorded = follow_pipeline},
    {VKT_CMD_vkCmdBindDescriptorSets, .recorded = follow_sets},
#ifdef VK_KHR_maintenance6
    {VKT_CMD_vkCmdBindDescriptorSets2KHR, .recorded = follow_sets2},
#endif
#ifdef VK_EXT_shader_object
    {VKT_CMD_vkCmdBindShadersEXT, .recorded = follow_shaders},
#endif
    {0},
};

const vkt_layer_module vkt_bind_point_module = {hooks, NULL};
