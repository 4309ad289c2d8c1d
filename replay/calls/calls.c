/* The handlers that suit whole kinds of command, and the table of all handlers. */
#include "replay/calls/calls.h"

#include "model/calls/lifetime.h"
#include "replay/addresses/arguments.h"
#include "replay/ray_tracing/plan.h"

#include <string.h>

/* Calls that act on what replay manages itself, or on nothing that the device can see. */
static const uint32_t NEEDLESS_MEANINGS = VKT_MEANING_QUERIES | VKT_MEANING_MAPS |
                                          VKT_MEANING_RELEASES_IMAGES | VKT_MEANING_SHARES |
                                          VKT_MEANING_INERT;
static const vkt_command NEEDLESS_COMMANDS[] = {
    VKT_CMD_vkCmdDebugMarkerBeginEXT,      VKT_CMD_vkCmdDebugMarkerEndEXT,
    VKT_CMD_vkCmdDebugMarkerInsertEXT,     VKT_CMD_vkCreateDescriptorUpdateTemplate,
    VKT_CMD_vkCreatePrivateDataSlot,       VKT_CMD_vkCreateValidationCacheEXT,
    VKT_CMD_vkDebugMarkerSetObjectNameEXT,
#ifdef VK_EXT_host_image_copy
    VKT_CMD_vkCopyImageToMemoryEXT,
#endif
};

bool vkt_call_translate(vkt_replay *replay, vkt_record *record)
{
    replay->subject = NULL;
    vkt_map_handles(vkt_args_types[record->command], record->args, vkt_live_handle, replay);
    if (!*(void **)record->args)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "its first argument is null");
    if (replay->handlers[record->command].takes_addresses && !replay->error->status)
        vkt_translate_addresses(replay, record);
    return !replay->error->status;
}

bool vkt_call_driver(vkt_replay *replay, vkt_record *record)
{
    if (!vkt_invoke(&replay->subject->device->live.vk, record->command, record->args))
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks the command");
    if (!(record->flags & VKT_HAS_RESULT))
        return true;
    const char *result = (char *)record->args + vkt_args_types[record->command]->result->offset;
    return vkt_replay_check(replay, *(const VkResult *)result, "the driver");
}

void *vkt_call_create_sized(vkt_replay *replay, vkt_record *record, size_t size)
{
    const vkt_member *member = vkt_command_outputs(record->command);
    uint64_t count;
    uint64_t *handles = vkt_member_elements(member, record->args, &count);
    const uint64_t *ids = vkt_arena_memdup(&replay->arena, handles, count * sizeof *handles);
    vkt_device *device = replay->subject->device;
    if (!vkt_call_driver(replay, record))
        return NULL;
    vkt_live *object = NULL;
    for (uint64_t i = 0; i < count; i++) {
        vkt_live made = {.handle = handles[i], .type = member->type->object_type, .device = device};
        /* A pipeline that the program did not get, because it asked not to compile, has no id. */
        object = ids[i] ? vkt_live_add(replay, made.type, ids[i], &device->object, size) : NULL;
        if (object)
            object->handle = made.handle;
        else
            vkt_live_destroy_handle(&made);
    }
    return object;
}

bool vkt_call_create(vkt_replay *replay, vkt_record *record)
{
    vkt_call_create_sized(replay, record, sizeof(vkt_live));
    return !replay->error->status;
}

/* Gives the ids of a call that is left out an object each, so that later calls can name them. */
static bool pretend(vkt_replay *replay, vkt_record *record)
{
    const vkt_member *member = vkt_command_outputs(record->command);
    VkObjectType type = member->type->object_type;
    uint64_t count;
    const uint64_t *ids = vkt_member_elements(member, record->args, &count);
    for (uint64_t i = 0; i < count; i++)
        if (ids[i] && !vkt_live_find(replay, type, ids[i]) &&
            !vkt_live_add(replay, type, ids[i], NULL, sizeof(vkt_live)))
            return false;
    return true;
}

static bool destroy(vkt_replay *replay, vkt_record *record)
{
    const vkt_member *member = vkt_command_destroyed(record->command);
    uint64_t id = vkt_value_load(member->type, (char *)record->args + member->offset);
    vkt_live *object = vkt_live_find(replay, member->type->object_type, id);
    if (object)
        vkt_live_destroy(replay, object);
    return !replay->error->status;
}

static vkt_handler leave_out(vkt_command command)
{
    return (vkt_handler){command, vkt_command_outputs(command) ? pretend : NULL, true};
}

static bool is_needless(vkt_command command, bool has_debug_utils)
{
    const vkt_command_info *info = &vkt_commands[command];
    for (size_t i = 0; i < VKT_COUNT(NEEDLESS_COMMANDS); i++)
        if (command == NEEDLESS_COMMANDS[i])
            return true;
    if (!has_debug_utils && strstr(info->origins, VK_EXT_DEBUG_UTILS_EXTENSION_NAME))
        return true;
    /* What is inert to the model may still change what a draw computes. */
    if (info->flags & VKT_IS_RECORDED)
        return false;
    return !(info->flags & VKT_ON_DEVICE) || (info->flags & VKT_IS_NOTE) ||
           vkt_command_means(command, NEEDLESS_MEANINGS);
}

static vkt_handler default_handler(vkt_command command, bool has_debug_utils)
{
    if (is_needless(command, has_debug_utils))
        return leave_out(command);
    if (vkt_destroyed_type(command))
        return (vkt_handler){command, destroy, true};
    return (vkt_handler){command, vkt_command_outputs(command) ? vkt_call_create : vkt_call_driver};
}

bool vkt_handlers_merge(vkt_handler handlers[VKT_COMMAND_LIMIT], const vkt_handler *table,
                        vkt_error *error)
{
    for (const vkt_handler *handler = table; handler && handler->run; handler++) {
        if (handlers[handler->command].run)
            return vkt_fail(error, VKT_CANNOT_REPLAY, "this build is faulty: %s has two handlers",
                            vkt_commands[handler->command].name);
        handlers[handler->command] = *handler;
    }
    return true;
}

bool vkt_handlers_install(vkt_replay *replay)
{
    const vkt_handler *const tables[] = {
        vkt_address_handlers,
        vkt_barrier_handlers,
        vkt_device_handlers,
        vkt_descriptor_handlers,
        vkt_descriptor_buffer_handlers,
        vkt_descriptor_heap_handlers,
        vkt_stream_handlers,
        vkt_pipeline_handlers,
        vkt_resource_handlers,
        vkt_live_memory_handlers,
        vkt_submit_handlers,
        vkt_sync_handlers,
        vkt_swapchain_handlers,
        vkt_structure_handlers,
        vkt_build_handlers,
        vkt_ray_pipeline_handlers,
        replay->trace && vkt_trace_has_ray_tracing(replay->trace) ? vkt_ray_recording_handlers
                                                                  : NULL,
        replay->params.verify ? vkt_verify_handlers : NULL,
    };
    memset(replay->handlers, 0, sizeof replay->handlers);
    for (size_t i = 0; i < VKT_COUNT(tables); i++)
        if (!vkt_handlers_merge(replay->handlers, tables[i], replay->error))
            return false;
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        if (vkt_args_types[command] && !replay->handlers[command].run)
            replay->handlers[command] = default_handler(command, replay->gpus->has_debug_utils);
        replay->handlers[command].takes_addresses = vkt_command_takes_addresses(command);
    }
    return true;
}
