/* Buffers of an adapter's own that emitted calls can name. Only in a run. */
#pragma once

#include "replay/adapt/adapter.h"
#include "replay/readback/scratch.h"

/* {0} before it is made. */
typedef struct vkt_own_buffer {
    VkBuffer id;
    const vkt_live_device *device;
    vkt_scratch_buffer live; /* zeroed at first */
} vkt_own_buffer;

bool vkt_own_buffer_create(vkt_adapter *self, vkt_own_buffer *buffer, const vkt_live_device *device,
                           size_t size, VkBufferUsageFlags usage);

/* From `finish`. It takes one that was never made, too. */
void vkt_own_buffer_destroy(vkt_adapter *self, vkt_own_buffer *buffer);

/* The device of a call whose first argument is a device or a command buffer. NULL is a failure. */
const vkt_live_device *vkt_live_device_of_call(vkt_adapter *self, const vkt_record *call);
