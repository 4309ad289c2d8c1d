/* The handlers that suit whole kinds of command, and the table of all handlers. */
#include "replay/calls/calls.h"

#include <string.h>

/* Commands that act on what replay manages itself (memory, swapchains), or on nothing that the
 * device can see. By name, as older headers lack some. */
static const char *const needless[] = {
    "vkCmdDebugMarkerBeginEXT",
    "vkCmdDebugMarkerEndEXT",
    "vkCmdDebugMarkerInsertEXT",
    "vkCopyImageToMemoryEXT",
    "vkCreateDescriptorUpdateTemplate",
    "vkCreatePrivateDataSlot",
    "vkCreateValidationCacheEXT",
    "vkDebugMarkerSetObjectNameEXT",
    "vkDebugMarkerSetObjectTagEXT",
    "vkFlushMappedMemoryRanges",
    "vkInvalidateMappedMemoryRanges",
    "vkMapMemory",
    "vkMapMemory2KHR",
    "vkMergePipelineCaches",
    "vkMergeValidationCachesEXT",
    "vkReleaseSwapchainImagesEXT",
    "vkSetDebugUtilsObjectTagEXT",
    "vkSetDeviceMemoryPriorityEXT",
    "vkSetHdrMetadataEXT",
    "vkSetPrivateData",
    "vkUnmapMemory",
    "vkUnmapMemory2KHR",
};

static const vkt_member *created_member(vkt_command command)
{
    const vkt_type *args = vkt_args_types[command];
    for (uint32_t i = 0; i < args->count; i++) {
        const vkt_member *member = &args->members[i];
        if ((member->flags & VKT_MEMBER_OUTPUT) && member->type &&
            member->type->kind == VKT_KIND_HANDLE)
            return member;
    }
    return NULL;
}

bool vkt_call_translate(vkt_replay *replay, vkt_record *record)
{
    replay->subject = NULL;
    vkt_map_handles(vkt_args_types[record->command], record->args, vkt_live_handle, replay);
    if (!*(void **)record->args)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "its first argument is null");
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
    const vkt_member *member = created_member(record->command);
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
    const vkt_member *member = created_member(record->command);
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
    const vkt_type *args = vkt_args_types[record->command];
    const vkt_member *member = &args->members[args->count - 1];
    uint64_t id = vkt_value_load(member->type, (char *)record->args + member->offset);
    vkt_live *object = vkt_live_find(replay, member->type->object_type, id);
    if (object)
        vkt_live_destroy(replay, object);
    return !replay->error->status;
}

static vkt_handler leave_out(vkt_command command)
{
    return (vkt_handler){command, created_member(command) ? pretend : NULL, true};
}

static vkt_handler default_handler(const vkt_replay *replay, vkt_command command)
{
    const vkt_command_info *info = &vkt_commands[command];
    bool is_debug = strstr(info->name, "DebugUtils");
    if (!(info->flags & VKT_ON_DEVICE) || (info->flags & VKT_IS_NOTE) ||
        !strncmp(info->name, "vkGet", 5) || (is_debug && !replay->gpus->has_debug_utils))
        return leave_out(command);
    if (vkt_destroyed_type(command))
        return (vkt_handler){command, destroy, true};
    return (vkt_handler){command, created_member(command) ? vkt_call_create : vkt_call_driver};
}

void vkt_handlers_install(vkt_replay *replay)
{
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_args_types[command])
            replay->handlers[command] = default_handler(replay, command);
    for (size_t i = 0; i < VKT_COUNT(needless); i++) {
        uint32_t spelling = vkt_command_named(needless[i]);
        if (spelling != VKT_CMD_UNKNOWN && vkt_commands[spelling].command != VKT_CMD_UNKNOWN)
            replay->handlers[vkt_commands[spelling].command] =
                leave_out(vkt_commands[spelling].command);
    }
    const vkt_handler *const tables[] = {
        vkt_address_handlers,
        vkt_barrier_handlers,
        vkt_device_handlers,
        vkt_descriptor_handlers,
        vkt_pipeline_handlers,
        vkt_resource_handlers,
        vkt_live_memory_handlers,
        vkt_submit_handlers,
        vkt_sync_handlers,
        vkt_swapchain_handlers,
        replay->params.verify ? vkt_verify_handlers : NULL,
    };
    for (size_t i = 0; i < VKT_COUNT(tables); i++)
        for (const vkt_handler *handler = tables[i]; handler && handler->run; handler++)
            replay->handlers[handler->command] = *handler;
}
