/* State that an adapter keeps for each command buffer, and copies of what it was given. */
#pragma once

#include "model/calls/binds.h"
#include "replay/adapt/adapter.h"

/* The start of such a state. */
typedef struct vkt_adapted_recording {
    VkDevice device;
    bool is_secondary;
} vkt_adapted_recording;

/* Wants the calls that allocate, free and begin command buffers. */
void vkt_want_recordings(vkt_adapter *self);

/* Keeps a state of `size` bytes for each command buffer that the call allocates, under that of its
 * device, which has `device_size`; and forgets those that it frees. It ignores any other call. */
void vkt_follow_recordings(vkt_adapter *self, const vkt_record *call, size_t device_size,
                           size_t size);

/* Of a vkCmd* or a vkBeginCommandBuffer. */
static inline VkCommandBuffer vkt_command_buffer_of(const vkt_record *call)
{
    return *(const VkCommandBuffer *)call->args;
}

/* NULL where a damaged trace never allocated it. */
static inline void *vkt_recording_of(const vkt_adapter *self, const vkt_record *call)
{
    return vkt_adapter_find(self, VK_OBJECT_TYPE_COMMAND_BUFFER,
                            VKT_ID(vkt_command_buffer_of(call)));
}

/* Whether it runs the graphics pipeline. */
bool vkt_command_draws(vkt_command command);

/* As vkt_chain_copy and vkt_args_copy, but these end the process when memory runs out. */
void *vkt_copy_of_chain(const void *chain, vkt_arena *arena);
void *vkt_copy_of_args(vkt_command command, const void *args, vkt_arena *arena);

/* The points of a bind that the target has. VK_SHADER_STAGE_ALL names ray tracing on any device. */
uint32_t vkt_points_on_target(const vkt_adapter *self, const vkt_bind *bind);
