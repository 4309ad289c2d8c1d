/* The shaders and descriptor sets that are bound while a command buffer is recorded. A set is
 * written only through the bindings that a shader stores to while it is bound. */
#include "capture/work/commands.h"
#include "capture/work/descriptors.h"
#include "capture/work/pipelines.h"

void vkt_commands_run_shaders(vkt_layer_commands *commands, vkt_bind_point point)
{
    vkt_layer_bind_point *bound = &commands->points[point];
    bound->has_changed = false;
    if (bound->pointer_slots)
        vkt_commands_follow_pointers(commands, point);
    for (uint32_t i = 0; i < VKT_FOLLOWED_SETS; i++) {
        commands->written_bindings |= bound->writes.bindings[i];
        if (bound->sets[i] && bound->writes.bindings[i]) {
            commands->reaches.items[bound->sets[i] - 1].begin |= bound->writes.bindings[i];
            commands->last_write = bound->sets[i];
        }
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
    for (size_t point = 0; point < VKT_BIND_POINT_COUNT; point++) {
        vkt_layer_bind_point *bound = &commands->points[point];
        bound->has_changed = bound->has_new_shaders = bound->writes.is_any;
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

VKT_HOT void bind_sets(vkt_layer_commands *commands, vkt_layer_bind_point *bound,
                       vkt_sets_bind sets)
{
    uint32_t used = 0;
    bound->has_changed = bound->writes.is_any;
    for (uint32_t i = 0; i < sets.count; i++) {
        const vkt_layer_set *set = vkt_set_find(commands->scope, sets.handles[i]);
        uint32_t count = set ? set->dynamic_count : 0;
        if (!set || count > sets.offset_count - used)
            continue;
        vkt_reach *reach = add_set(commands, set, count ? sets.offsets + used : NULL);
        used += count;
        if ((uint64_t)sets.first + i < VKT_FOLLOWED_SETS)
            bound->sets[sets.first + i] = place_of(commands, reach);
        else if (reach)
            reach->begin = UINT64_MAX;
    }
}

static void put_in_slot(vkt_layer_bind_point *bound, uint32_t slot,
                        const vkt_layer_pipeline *shader)
{
    bound->pointer_slots &= ~(1u << slot);
    if (shader && vkt_layer_pipeline_has_pointers(shader)) {
        bound->with_pointers[slot] = shader;
        bound->pointer_slots |= 1u << slot;
        bound->has_new_shaders = true;
    }
}

VKT_HOT void bind_pipeline(vkt_layer_commands *commands, vkt_layer_bind_point *bound,
                           uint64_t handle)
{
    const vkt_layer_pipeline *pipeline = VKT_LIVE(commands->scope, PIPELINE, handle);
    if (pipeline && (pipeline->writes.is_any || bound->writes.is_any)) {
        bound->writes = pipeline->writes;
        bound->pointer_slots = 0;
        put_in_slot(bound, VKT_PIPELINE_SLOT, pipeline);
    }
    bound->has_changed = bound->writes.is_any;
}

/* Graphics stages are bound one by one, so what they write adds up. */
static void bind_shaders(vkt_layer_commands *commands, vkt_bind_point point,
                         const vkt_shaders_bind *shaders)
{
    vkt_layer_bind_point *bound = &commands->points[point];
    if (point == VKT_BIND_POINT_COMPUTE)
        bound->writes = (vkt_shader_writes){0};
    put_in_slot(bound, VKT_PIPELINE_SLOT, NULL);
    for (uint32_t i = 0; i < shaders->count; i++) {
        const vkt_layer_pipeline *shader =
            (void *)vkt_table_find(&commands->scope->objects, shaders->type,
                                   vkt_shaders_bind_handle(shaders, i))
                .object;
        if (vkt_bind_points_of_stages(shaders->stages[i]) != 1u << point)
            continue;
        put_in_slot(bound, (uint32_t)__builtin_ctz(shaders->stages[i]) % VKT_PIPELINE_SLOT, shader);
        if (shader)
            vkt_shader_writes_merge(&bound->writes, &shader->writes);
    }
    bound->has_changed = bound->writes.is_any;
}

static void push_constants(vkt_layer_commands *commands, vkt_bind_point point,
                           const vkt_constants_push *push)
{
    vkt_layer_bind_point *bound = &commands->points[point];
    bound->changed_words |=
        vkt_push_constants_write(&commands->pushed[point], push->offset, push->size, push->values);
    bound->has_changed |= bound->pointer_slots && bound->changed_words;
}

__attribute__((noinline)) static void follow_any(vkt_layer_commands *commands, vkt_command command,
                                                 const void *args)
{
    vkt_bind bind;
    for (uint32_t points = vkt_bind_of(command, args, &bind) ? bind.points : 0; points;) {
        vkt_bind_point point = vkt_bind_points_take(&points);
        if (bind.kind == VKT_BIND_PIPELINE)
            bind_pipeline(commands, &commands->points[point], bind.pipeline);
        else if (bind.kind == VKT_BIND_SHADERS)
            bind_shaders(commands, point, &bind.shaders);
        else if (bind.kind == VKT_BIND_SETS)
            bind_sets(commands, &commands->points[point], bind.sets);
        else if (bind.kind == VKT_BIND_PUSH_CONSTANTS)
            push_constants(commands, point, &bind.constants);
    }
}

/* In these two, the command that comes with nearly every draw is decoded in place. */
static void follow_sets(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    if (command != VKT_CMD_vkCmdBindDescriptorSets) {
        follow_any(commands, command, args);
        return;
    }
    vkt_bind bind = vkt_bind_of_sets(args);
    if (bind.points)
        bind_sets(commands, &commands->points[vkt_bind_points_take(&bind.points)], bind.sets);
}

static void follow_shaders(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    if (command != VKT_CMD_vkCmdBindPipeline) {
        follow_any(commands, command, args);
        return;
    }
    vkt_bind bind = vkt_bind_of_pipeline(args);
    if (bind.points)
        bind_pipeline(commands, &commands->points[vkt_bind_points_take(&bind.points)],
                      bind.pipeline);
}

static void follow_constants(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    if (atomic_load_explicit(&commands->scope->device->has_pointers, memory_order_relaxed))
        follow_any(commands, command, args);
}

static const vkt_hook hooks[] = {
    {.meanings = VKT_MEANING_PUSHES_CONSTANTS, .recorded = follow_constants},
    {.meanings = VKT_MEANING_BINDS_SHADERS, .recorded = follow_shaders},
    {.meanings = VKT_MEANING_BINDS_SETS, .recorded = follow_sets},
    {0},
};

const vkt_layer_module vkt_bind_point_module = {hooks, NULL};
