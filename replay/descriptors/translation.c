/* Follows the trace: its objects and bytes, and what each command buffer needs when it runs. */
#include "model/calls/buffer_usage.h"
#include "model/objects/descriptor_memory/traces.h"
#include "replay/descriptors/state.h"

#include <string.h>

static void reset_commands(vkt_translated_commands *commands)
{
    VKT_EACH (step, commands->steps)
        if (step->region)
            vkt_region_release(commands->device, step->region);
    VKT_EACH (blocks, commands->blocks)
        vkt_set_space_return(&commands->device->space, *blocks);
    commands->steps.count = commands->blocks.count = commands->descriptor_moves.count = 0;
    commands->free_begin = commands->free_end = 0;
    commands->binds = NULL;
    vkt_arena_reset(&commands->arena);
}

static void forget_commands(vkt_translation *translation, uint64_t id)
{
    vkt_translated_commands *commands = vkt_map_remove(&translation->commands, id);
    if (!commands)
        return;
    reset_commands(commands);
    VKT_ARRAY_FREE(commands->steps);
    VKT_ARRAY_FREE(commands->blocks);
    VKT_ARRAY_FREE(commands->descriptor_moves);
    vkt_arena_free(&commands->arena);
    free(commands);
}

static void on_destroyed(void *context, vkt_object *object)
{
    vkt_translation *translation = context;
    vkt_translated_device *device = vkt_map_get(&translation->devices, object->device);
    if (object->type == VK_OBJECT_TYPE_COMMAND_BUFFER)
        forget_commands(translation, object->id);
    else if (object->type == VK_OBJECT_TYPE_BUFFER && device)
        vkt_regions_unshare(device, object->id);
}

vkt_translation *vkt_translation_create(vkt_replay *replay)
{
    if (!vkt_trace_has_descriptor_memory(replay->trace) && !vkt_trace_has_streams(replay->trace))
        return NULL;
    vkt_translation *translation = VKT_NEW(vkt_translation);
    translation->replay = replay;
    translation->objects = vkt_objects_create(&(vkt_objects_options){
        .resources_only = true, .context = translation, .destroyed = on_destroyed});
    translation->memory = vkt_objects_follow_descriptor_memory(translation->objects);
    translation->follows_work = translation->has_heaps = vkt_trace_has_heaps(replay->trace);
    return translation;
}

void vkt_translation_close_device(vkt_translation *translation, const vkt_device *live)
{
    vkt_translated_device *device =
        translation ? vkt_map_remove(&translation->devices, live->object.id) : NULL;
    if (!device)
        return;
    VKT_ARRAY(uint64_t) ids = {0};
    VKT_MAP_EACH (entry, &translation->commands)
        if (((vkt_translated_commands *)entry->value)->device == device)
            VKT_PUSH(ids, entry->key);
    VKT_EACH (id, ids)
        forget_commands(translation, *id);
    VKT_ARRAY_FREE(ids);
    vkt_regions_unshare(device, 0);
    VKT_ARRAY_FREE(device->shared);
    vkt_set_space_close(device);
    free(device);
}

void vkt_translation_destroy(vkt_translation *translation)
{
    if (!translation)
        return;
    vkt_objects_destroy(translation->objects);
    VKT_MAP_EACH (entry, &translation->devices) /* that could not be created */
        free(entry->value);
    vkt_map_free(&translation->devices);
    vkt_map_free(&translation->commands);
    free(translation);
}

vkt_translated_device *vkt_translated_device_of(vkt_replay *replay, uint64_t id)
{
    vkt_translated_device *device =
        replay->translation ? vkt_map_get(&replay->translation->devices, id) : NULL;
    if (!device) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "the trace is damaged: it has no such device");
        return NULL;
    }
    device->live = VKT_NEED(replay, DEVICE, id);
    return device->live ? device : NULL;
}

vkt_translated_commands *vkt_translated_commands_of(vkt_replay *replay, uint64_t id)
{
    vkt_commands_object *live = VKT_NEED(replay, COMMAND_BUFFER, id);
    vkt_translated_device *device =
        live ? vkt_translated_device_of(replay, live->object.device->object.id) : NULL;
    if (!device)
        return NULL;
    vkt_translated_commands *commands = vkt_map_get(&replay->translation->commands, id);
    if (!commands) {
        vkt_map_put(&replay->translation->commands, id,
                    commands = VKT_NEW(vkt_translated_commands));
        commands->device = device;
    }
    commands->live = &live->live;
    return commands;
}

vkt_translated_binds *vkt_translated_binds_of(vkt_translated_commands *commands)
{
    if (!commands->binds)
        commands->binds = vkt_arena_alloc(&commands->arena, 1, sizeof *commands->binds);
    return commands->binds;
}

static void add_device(vkt_translation *translation, const vkt_args_vkCreateDevice *args)
{
    const vkt_replay *replay = translation->replay;
    uint64_t id = VKT_ID(*args->pDevice);
    if (!id || vkt_map_get(&translation->devices, id))
        return;
    vkt_translated_device *device = VKT_NEW(vkt_translated_device);
    vkt_map_put(&translation->devices, device->id = id, device);
    device->captured = vkt_replay_captured_facts(replay, VKT_ID(args->physicalDevice));
    const VkPhysicalDeviceDescriptorBufferFeaturesEXT *features = vkt_chain_find(
        args->pCreateInfo, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT);
    if (!features || !vkt_names_has(&replay->target->features, "descriptorBuffer"))
        return;
    device->sizes = vkt_descriptor_sizes_of(&replay->gpus->vk, replay->source.physical_device,
                                            args->pCreateInfo);
    device->has_push_descriptors =
        features->descriptorBufferPushDescriptors &&
        vkt_names_has(&replay->target->features, "descriptorBufferPushDescriptors");
}

static void outdate(vkt_translated_binds *binds, vkt_bound_region *bound, const vkt_byte_move *move)
{
    if (bound->region && vkt_region_is_moved_to(bound->region, move))
        bound->is_outdated = binds->has_outdated = true;
}

static void add_move(vkt_translation *translation, vkt_translated_commands *commands,
                     vkt_byte_move move)
{
    move.data = vkt_arena_memdup(&commands->arena, move.data, move.size);
    const vkt_byte_move *kept = vkt_arena_memdup(&commands->arena, &move, sizeof move);
    VKT_PUSH(commands->steps, (vkt_translation_step){.move = kept});
    const vkt_resource *to = vkt_objects_resource(translation->objects, move.destination);
    if (!(vkt_buffer_usage_of(to->buffer_info) & VKT_TRANSLATED_USAGE))
        return;
    VKT_PUSH(commands->descriptor_moves, kept);
    vkt_translated_binds *binds = commands->binds;
    if (!binds)
        return;
    for (size_t point = 0; point < VKT_BIND_POINT_COUNT; point++)
        for (size_t set = 0; set < VKT_MAX_SETS; set++)
            outdate(binds, &binds->sets[point][set], kept);
    for (size_t kind = 0; kind < VKT_HEAP_KINDS; kind++)
        outdate(binds, &binds->heaps[kind], kept);
    translation->follows_work |= binds->has_outdated;
}

static void follow_programs(vkt_translated_binds *binds, vkt_bind_point point, const vkt_bind *bind)
{
    uint64_t *programs = binds->programs[point];
    /* A pipeline has the last slot, and shader objects those of their stages. */
    programs[VKT_STAGE_SLOTS - 1] = 0;
    if (bind->kind == VKT_BIND_PIPELINE) {
        memset(programs, 0, sizeof binds->programs[point]);
        programs[VKT_STAGE_SLOTS - 1] = bind->pipeline;
    }
    for (uint32_t i = 0; bind->kind == VKT_BIND_SHADERS && i < bind->shaders.count; i++) {
        uint32_t slot = (uint32_t)__builtin_ffs((int)bind->shaders.stages[i]) - 1;
        if (slot < VKT_STAGE_SLOTS - 1 &&
            vkt_bind_points_of_stages(bind->shaders.stages[i]) == 1u << point)
            programs[slot] = vkt_shaders_bind_handle(&bind->shaders, i);
    }
}

static void follow_bind(vkt_translated_binds *binds, const vkt_bind *bind)
{
    binds->settled_points = 0;
    if (bind->kind != VKT_BIND_PUSH_CONSTANTS) {
        for (uint32_t points = bind->points; points;)
            follow_programs(binds, vkt_bind_points_take(&points), bind);
        return;
    }
    const vkt_constants_push *push = &bind->constants;
    if (push->values && push->offset < sizeof binds->push_data)
        memcpy((uint8_t *)binds->push_data + push->offset, push->values,
               VKT_MIN(push->size, sizeof binds->push_data - push->offset));
}

static bool prepare_work(vkt_replay *replay, vkt_translated_commands *commands, uint32_t points)
{
    vkt_translated_binds *binds = commands->binds;
    if (!binds)
        return true;
    if (binds->has_outdated &&
        (!vkt_sets_bind_again(replay, commands) || !vkt_heaps_bind_again(replay, commands)))
        return false;
    binds->has_outdated = false;
    return !(points & ~binds->settled_points) ||
           vkt_heaps_push_addresses(replay, commands, vkt_bind_points_take(&points));
}

static bool prepare_command(vkt_translation *translation, const vkt_record *record)
{
    vkt_translated_commands *commands =
        vkt_translated_commands_of(translation->replay, VKT_ID(*(VkCommandBuffer *)record->args));
    if (!commands)
        return false;
    vkt_bind bind;
    vkt_byte_move move;
    if (record->command == VKT_CMD_vkBeginCommandBuffer) {
        reset_commands(commands);
        commands->is_simultaneous = VKT_ARGS(record, vkBeginCommandBuffer)->pBeginInfo->flags &
                                    VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
        return vkt_heaps_inherit(translation->replay, commands,
                                 VKT_ARGS(record, vkBeginCommandBuffer)->pBeginInfo);
    }
    if (record->command == VKT_CMD_vkCmdExecuteCommands) {
        const vkt_args_vkCmdExecuteCommands *args = record->args;
        for (uint32_t i = 0; i < args->commandBufferCount; i++)
            VKT_PUSH(commands->steps,
                     (vkt_translation_step){.secondary = VKT_ID(args->pCommandBuffers[i])});
        if (commands->binds) { /* which leaves nothing bound, but heaps that were inherited */
            memset(commands->binds->sets, 0, sizeof commands->binds->sets);
            commands->binds->buffer_count = 0;
        }
    } else if (vkt_bind_of(record->command, record->args, &bind)) {
        follow_bind(vkt_translated_binds_of(commands), &bind);
    } else if (!vkt_command_moves_bytes(record->command)) {
        return prepare_work(translation->replay, commands,
                            vkt_bind_points_run_by(record->command, record->args));
    }
    for (uint32_t i = 0; vkt_byte_move_of(record->command, record->args, i, &move); i++)
        if (vkt_byte_move_matters(translation->objects, &move))
            add_move(translation, commands, move);
    return true;
}

static bool is_followed(const vkt_translation *translation, vkt_command command)
{
    if (vkt_command_work(command) != VKT_WORK_NONE ||
        vkt_command_means(command, VKT_MEANING_NAMES_ADDRESSES))
        return translation->follows_work;
    if (vkt_command_means(command, VKT_MEANING_BINDS_SHADERS | VKT_MEANING_PUSHES_CONSTANTS))
        return translation->has_heaps;
    return vkt_command_moves_bytes(command) || command == VKT_CMD_vkCmdExecuteCommands;
}

bool vkt_translation_prepare(vkt_translation *translation, const vkt_record *record)
{
    bool is_recorded = record->flags & VKT_IS_RECORDED;
    if (record->command == VKT_CMD_UNKNOWN || vkt_record_result(record) < VK_SUCCESS ||
        (is_recorded && !is_followed(translation, record->command)))
        return true;
    vkt_replay *replay = translation->replay;
    vkt_record decoded = *record;
    if (!vkt_record_decode(&decoded, &replay->arena, NULL, NULL, replay->error))
        return false;
    if (is_recorded || record->command == VKT_CMD_vkBeginCommandBuffer)
        return prepare_command(translation, &decoded);
    if (record->command == VKT_CMD_vkCreateDevice)
        add_device(translation, decoded.args);
    vkt_objects_feed(translation->objects, &decoded);
    return true;
}
