#include "replay/adapt/own_buffers.h"

#include "replay/calls/calls.h"

#include <string.h>

static void leave_to_adapter(vkt_replay *replay, vkt_live *object)
{
    (void)replay, (void)object;
}

bool vkt_own_buffer_create(vkt_adapter *self, vkt_own_buffer *buffer, const vkt_live_device *device,
                           size_t size, VkBufferUsageFlags usage)
{
    buffer->device = device;
    if (!vkt_scratch_buffer_create(&buffer->live, device, size, usage,
                                   vkt_replay_error(self->replay)))
        return false;
    memset(buffer->live.bytes, 0, size);
    buffer->id = VKT_HANDLE(VkBuffer, vkt_adapter_new_id(self));
    vkt_resource_object *object = VKT_LIVE_ADD(self->replay, BUFFER, buffer->id,
                                               &vkt_device_of(device)->object, vkt_resource_object);
    if (!object)
        return false;
    object->object.handle = VKT_ID(buffer->live.handle);
    object->object.release = leave_to_adapter;
    object->buffer = (vkt_live_buffer){device, buffer->live.handle, size, .is_bound = true};
    return true;
}

void vkt_own_buffer_destroy(vkt_adapter *self, vkt_own_buffer *buffer)
{
    if (!buffer->device)
        return;
    vkt_live *object = vkt_live_find(self->replay, VK_OBJECT_TYPE_BUFFER, VKT_ID(buffer->id));
    if (object && object->release == leave_to_adapter)
        vkt_live_destroy(self->replay, object);
    vkt_scratch_buffer_destroy(&buffer->live, buffer->device);
    *buffer = (vkt_own_buffer){0};
}

const vkt_live_device *vkt_live_device_of_call(vkt_adapter *self, const vkt_record *call)
{
    const vkt_member *first = vkt_args_types[call->command]->members;
    const vkt_live *object = vkt_live_need(self->replay, first->type->object_type,
                                           vkt_value_load(first->type, call->args));
    return object ? &object->device->live : NULL;
}
