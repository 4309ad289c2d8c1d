#include "replay/adapt/recordings.h"

#include "model/calls/meaning.h"

void vkt_want_recordings(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkAllocateCommandBuffers);
    vkt_adapter_want(self, VKT_CMD_vkFreeCommandBuffers);
    vkt_adapter_want(self, VKT_CMD_vkDestroyCommandPool);
    vkt_adapter_want(self, VKT_CMD_vkBeginCommandBuffer);
}

static void add(vkt_adapter *self, const vkt_args_vkAllocateCommandBuffers *args,
                size_t device_size, size_t size)
{
    const VkCommandBufferAllocateInfo *info = args->pAllocateInfo;
    void *device =
        vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, VKT_ID(args->device), NULL, device_size);
    void *pool =
        vkt_adapter_keep(self, VK_OBJECT_TYPE_COMMAND_POOL, VKT_ID(info->commandPool), device, 0);
    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        vkt_adapted_recording *recording = vkt_adapter_keep(
            self, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(args->pCommandBuffers[i]), pool, size);
        if (recording)
            *recording = (vkt_adapted_recording){args->device,
                                                 info->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY};
    }
}

void vkt_follow_recordings(vkt_adapter *self, const vkt_record *call, size_t device_size,
                           size_t size)
{
    if (call->command == VKT_CMD_vkAllocateCommandBuffers) {
        add(self, call->args, device_size, size);
    } else if (call->command == VKT_CMD_vkFreeCommandBuffers) {
        const vkt_args_vkFreeCommandBuffers *args = call->args;
        for (uint32_t i = 0; i < args->commandBufferCount; i++)
            vkt_adapter_forget(self, VK_OBJECT_TYPE_COMMAND_BUFFER,
                               VKT_ID(args->pCommandBuffers[i]));
    } else if (call->command == VKT_CMD_vkDestroyCommandPool) {
        vkt_adapter_forget(self, VK_OBJECT_TYPE_COMMAND_POOL,
                           VKT_ID(VKT_ARGS(call, vkDestroyCommandPool)->commandPool));
    }
}

bool vkt_command_draws(vkt_command command)
{
    vkt_work work = vkt_command_work(command);
    return work == VKT_WORK_DRAW || work == VKT_WORK_DRAW_INDEXED || work == VKT_WORK_DRAW_MESH;
}

void *vkt_copy_of_chain(const void *chain, vkt_arena *arena)
{
    void *copy = vkt_chain_copy(chain, arena);
    if (chain && !copy)
        vkt_out_of_memory();
    return copy;
}

void *vkt_copy_of_args(vkt_command command, const void *args, vkt_arena *arena)
{
    void *copy = vkt_args_copy(command, args, arena);
    if (!copy)
        vkt_out_of_memory();
    return copy;
}

uint32_t vkt_points_on_target(const vkt_adapter *self, const vkt_bind *bind)
{
    bool traces_rays = vkt_preflight_enables(self->preflight, "rayTracingPipeline");
    return traces_rays ? bind->points : bind->points & ~(1u << VKT_BIND_POINT_RAY_TRACING);
}
