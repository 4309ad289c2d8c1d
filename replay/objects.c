/* The live objects of a run, by id. */
#include "model/calls/lifetime.h"
#include "replay/state.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <string.h>

bool vkt_replay_fail(vkt_replay *replay, vkt_status status, const char *format, ...)
{
    char text[sizeof replay->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const vkt_record *record = replay->record;
    if (!record)
        return vkt_fail(replay->error, status, "%s", text);
    if (record->flags & VKT_IS_NOTE)
        return vkt_fail(replay->error, status, "frame %" PRIu64 ", after call %" PRIu64 ": %s",
                        record->frame, record->call, text);
    return vkt_fail(replay->error, status, "frame %" PRIu64 ", call %" PRIu64 " (%s): %s",
                    record->frame, record->call, vkt_record_name(record).text, text);
}

bool vkt_replay_check(vkt_replay *replay, VkResult result, const char *what)
{
    if (result >= VK_SUCCESS)
        return true;
    return vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "%s%s gave %s",
                           result == VK_ERROR_DEVICE_LOST ? "the device was lost: " : "", what,
                           VKT_ENUM_NAME(VkResult, result));
}

void *vkt_live_add(vkt_replay *replay, VkObjectType type, uint64_t id, vkt_live *parent,
                   size_t size)
{
    if (!id || vkt_map_get(&replay->objects, id)) {
        vkt_replay_fail(replay, VKT_BAD_INPUT, "the trace is damaged: id %" PRIu64 " is not free",
                        id);
        return NULL;
    }
    parent = parent ? parent : &replay->root;
    vkt_live *object = vkt_alloc(1, size);
    *object = (vkt_live){.type = type,
                         .device = parent->device,
                         .id = id,
                         .parent = parent,
                         .next = parent->first_child};
    if (object->next)
        object->next->previous = object;
    parent->first_child = object;
    vkt_map_put(&replay->objects, id, object);
    return object;
}

void *vkt_live_need(vkt_replay *replay, VkObjectType type, uint64_t id)
{
    vkt_live *object = vkt_live_find(replay, type, id);
    if (!object)
        vkt_replay_fail(replay, VKT_BAD_INPUT, "there is no %s with id %" PRIu64,
                        VKT_ENUM_NAME(VkObjectType, type), id);
    return object;
}

static __attribute__((noinline)) uint64_t look_up_handle(vkt_replay *replay, VkObjectType type,
                                                         uint64_t id)
{
    vkt_live *object = replay->recent[id % VKT_RECENT_OBJECTS] = vkt_live_need(replay, type, id);
    if (!replay->subject)
        replay->subject = object;
    return object ? object->handle : 0;
}

uint64_t vkt_live_handle(void *context, VkObjectType type, uint64_t id)
{
    vkt_replay *replay = context;
    vkt_live *object = replay->recent[id % VKT_RECENT_OBJECTS];
    if (!object || object->id != id || object->type != type)
        return look_up_handle(replay, type, id);
    if (!replay->subject)
        replay->subject = object;
    return object->handle;
}

VkObjectType vkt_destroyed_type(vkt_command command)
{
    const vkt_member *member = vkt_command_destroyed(command);
    /* Pools and replay's own blocks of memory hold the others. */
    if (!member || member->count || command == VKT_CMD_vkFreeMemory ||
        !(vkt_commands[command].flags & VKT_ON_DEVICE))
        return VK_OBJECT_TYPE_UNKNOWN;
    return member->type->object_type;
}

static struct {
    VkObjectType type;
    vkt_command command;
} destroyers[64];

static void find_destroyers(void)
{
    size_t count = 0;
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++) {
        VkObjectType type = vkt_destroyed_type(command);
        if (type && type != VK_OBJECT_TYPE_DEVICE && vkt_commands[command].command == command &&
            count + 1 < VKT_COUNT(destroyers)) {
            destroyers[count].type = type;
            destroyers[count++].command = command;
        }
    }
}

void vkt_live_destroy_handle(const vkt_live *object)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_destroyers);
    if (!object->handle || !object->device)
        return;
    /* The arguments of every such command have the shape of these. */
    vkt_args_vkDestroyBuffer args = {object->device->live.handle,
                                     VKT_HANDLE(VkBuffer, object->handle)};
    for (size_t i = 0; destroyers[i].type; i++)
        if (destroyers[i].type == object->type)
            vkt_invoke(&object->device->live.vk, destroyers[i].command, &args);
}

void vkt_live_destroy_children(vkt_replay *replay, vkt_live *parent)
{
    while (parent->first_child)
        vkt_live_destroy(replay, parent->first_child);
}

void vkt_live_destroy(vkt_replay *replay, vkt_live *object)
{
    vkt_live_destroy_children(replay, object);
    if (object->release)
        object->release(replay, object);
    else
        vkt_live_destroy_handle(object);
    if (object->previous)
        object->previous->next = object->next;
    else
        object->parent->first_child = object->next;
    if (object->next)
        object->next->previous = object->previous;
    vkt_map_remove(&replay->objects, object->id);
    replay->recent[object->id % VKT_RECENT_OBJECTS] = NULL;
    free(object);
}

void vkt_chain_remove(const void *head, VkStructureType type)
{
    for (VkBaseOutStructure **link = (VkBaseOutStructure **)head; *link;) {
        if ((*link)->sType == type)
            *link = (*link)->pNext;
        else
            link = &(*link)->pNext;
    }
}

const vkt_live_device *vkt_replay_device(const vkt_replay *replay, uint64_t id)
{
    vkt_device *device = vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE, id);
    return device ? &device->live : NULL;
}

const vkt_live_queue *vkt_replay_queue(const vkt_replay *replay, uint64_t id)
{
    vkt_queue_object *queue = vkt_live_find(replay, VK_OBJECT_TYPE_QUEUE, id);
    return queue ? &queue->live : NULL;
}

const vkt_live_commands *vkt_replay_commands(const vkt_replay *replay, uint64_t id)
{
    vkt_commands_object *commands = vkt_live_find(replay, VK_OBJECT_TYPE_COMMAND_BUFFER, id);
    return commands ? &commands->live : NULL;
}

const vkt_live_image *vkt_replay_image(const vkt_replay *replay, uint64_t id)
{
    vkt_resource_object *image = vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE, id);
    return image ? &image->image : NULL;
}

const vkt_live_buffer *vkt_replay_buffer(const vkt_replay *replay, uint64_t id)
{
    vkt_resource_object *buffer = vkt_live_find(replay, VK_OBJECT_TYPE_BUFFER, id);
    return buffer ? &buffer->buffer : NULL;
}

uint64_t vkt_replay_handle(const vkt_replay *replay, VkObjectType type, uint64_t id)
{
    const vkt_live *object = vkt_live_find(replay, type, id);
    return object ? object->handle : 0;
}
