#include "replay/ray_tracing/device.h"
#include "replay/descriptors/translation.h"

#include "model/calls/binds.h"
#include "replay/calls/calls.h"
#include "replay/memory/plan.h"

#include "gather.comp.inc"
#include "tables.comp.inc"

#include <string.h>

/* As in shaders/job.glsl. The place of job 0 holds the shaders' complaints. */
enum {
    JOB_SIZE = 256,
    JOB_COUNT = 1 << 14,
    GROUP_SIZE = 64,
    MOST_GROUPS = 4096,
};

vkt_ray_device *vkt_ray_device_of(vkt_replay *replay, vkt_device *device)
{
    if (device->rays)
        return device->rays;
    const vkt_dispatch *vk = &device->live.vk;
    if (!vk->vkCmdBuildAccelerationStructuresKHR || !vk->vkGetBufferDeviceAddress ||
        !vk->vkGetPhysicalDeviceProperties2 || !vk->vkCmdDispatchBase || !replay->ray_plan) {
        vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this device lacks ray tracing");
        return NULL;
    }
    vkt_ray_device *self = device->rays = VKT_NEW(vkt_ray_device);
    *self =
        (vkt_ray_device){replay,
                         device,
                         {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR},
                         .structure_pool = {device},
                         .room_pool = {device},
                         .mapped_pool = {device, true}};
    VkPhysicalDeviceAccelerationStructurePropertiesKHR structures = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_PROPERTIES_KHR,
        vk->vkCmdTraceRaysKHR ? &self->limits : NULL};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              &structures};
    vk->vkGetPhysicalDeviceProperties2(device->live.physical, &properties);
    self->alignment = VKT_MAX(structures.minAccelerationStructureScratchOffsetAlignment,
                              VKT_MAX(self->limits.shaderGroupBaseAlignment, 16));
    return self;
}

void vkt_ray_device_close(vkt_device *device)
{
    vkt_ray_device *self = device->rays;
    if (!self)
        return;
    const vkt_live_device *live = &device->live;
    if (self->jobs.bytes && *self->jobs.bytes)
        vkt_replay_fail(self->replay, VKT_CANNOT_REPLAY,
                        "vkCmdTraceRaysIndirect2KHR named a larger shader binding table than "
                        "replay has room for, so some of its rays found no shader");
    vkt_ray_device_drop_snapshots(self);
    for (size_t i = 0; i < VKT_KERNEL_COUNT; i++)
        live->vk.vkDestroyPipeline(live->handle, self->kernels[i], NULL);
    live->vk.vkDestroyPipelineLayout(live->handle, self->layout, NULL);
    vkt_pool_release(&self->mapped_pool, &self->jobs);
    vkt_pool_close(&self->structure_pool);
    vkt_pool_close(&self->room_pool);
    vkt_pool_close(&self->mapped_pool);
    vkt_map_free(&self->structures);
    vkt_map_free(&self->structures_by_address);
    vkt_map_free(&self->shader_groups);
    vkt_map_free(&self->recordings);
    VKT_ARRAY_FREE(self->free_jobs);
    free(self);
    device->rays = NULL;
}

static bool open_jobs(vkt_ray_device *self)
{
    const vkt_device *device = self->device;
    VkPipelineLayoutCreateInfo empty = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    VkPipelineLayout layout;
    if (!vkt_pool_take(self->replay, &self->mapped_pool, (VkDeviceSize)JOB_COUNT * JOB_SIZE,
                       &self->jobs))
        return false;
    memset(self->jobs.bytes, 0, JOB_SIZE);
    for (uint32_t job = JOB_COUNT - 1; job; job--)
        VKT_PUSH(self->free_jobs, job);
    if (!VKT_TRY(self->replay, device, vkCreatePipelineLayout, device->live.handle, &empty, NULL,
                 &layout))
        return false;
    self->layout = layout;
    return true;
}

static bool create_kernel(vkt_ray_device *self, vkt_ray_kernel kernel)
{
    static const VkShaderModuleCreateInfo sources[VKT_KERNEL_COUNT] = {
        [VKT_KERNEL_GATHER] = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                               .codeSize = sizeof gather_comp, .pCode = gather_comp},
        [VKT_KERNEL_TABLES] = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                               .codeSize = sizeof tables_comp, .pCode = tables_comp},
    };
    static const VkSpecializationMapEntry halves[] = {{0, 0, 4}, {1, 4, 4}};
    const vkt_device *device = self->device;
    VkDevice handle = device->live.handle;
    if (!self->jobs.block && !open_jobs(self))
        return false;
    VkSpecializationInfo constants = {VKT_COUNT(halves), halves, sizeof self->jobs.address,
                                      &self->jobs.address};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DISPATCH_BASE_BIT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main",
                  .pSpecializationInfo = &constants},
        .layout = self->layout,
    };
    if (!VKT_TRY(self->replay, device, vkCreateShaderModule, handle, &sources[kernel], NULL,
                 &info.stage.module))
        return false;
    bool ok = VKT_TRY(self->replay, device, vkCreateComputePipelines, handle, VK_NULL_HANDLE, 1,
                      &info, NULL, &self->kernels[kernel]);
    device->live.vk.vkDestroyShaderModule(handle, info.stage.module, NULL);
    return ok;
}

static void clear_recording(vkt_ray_recording *self, size_t kept_rooms)
{
    VKT_EACH (job, self->jobs)
        VKT_PUSH(self->owner->free_jobs, *job);
    self->jobs.count = 0;
    for (size_t i = 0; i + kept_rooms < self->rooms.count; i++)
        vkt_pool_release(&self->owner->room_pool, &self->rooms.items[i]);
    if (kept_rooms && self->rooms.count)
        self->rooms.items[0] = self->rooms.items[self->rooms.count - 1];
    self->rooms.count = VKT_MIN(self->rooms.count, kept_rooms);
    self->ray_pipeline = self->compute_pipeline = VK_NULL_HANDLE;
    self->compute_shader = 0;
    self->last_push.stages = 0;
    self->condition.buffer = VK_NULL_HANDLE;
}

void vkt_ray_recording_end(vkt_ray_recording *self)
{
    clear_recording(self, 0);
    VKT_ARRAY_FREE(self->rooms);
    VKT_ARRAY_FREE(self->jobs);
}

static void release_commands(vkt_replay *replay, vkt_live *commands)
{
    (void)replay;
    vkt_ray_recording *self = vkt_map_remove(&commands->device->rays->recordings, commands->id);
    vkt_ray_recording_end(self);
    free(self);
}

vkt_ray_recording *vkt_ray_recording_of(vkt_replay *replay, vkt_live *commands)
{
    vkt_ray_device *owner = vkt_ray_device_of(replay, commands->device);
    vkt_ray_recording *self = owner ? vkt_map_get(&owner->recordings, commands->id) : NULL;
    if (owner && !self) {
        self = VKT_NEW(vkt_ray_recording);
        *self = (vkt_ray_recording){owner, ((vkt_commands_object *)commands)->live};
        vkt_map_put(&owner->recordings, commands->id, self);
        commands->release = release_commands;
    }
    return self;
}

VkDeviceAddress vkt_ray_recording_room(vkt_ray_recording *self, VkDeviceSize size)
{
    vkt_ray_device *owner = self->owner;
    vkt_pool_range room =
        self->rooms.count ? self->rooms.items[self->rooms.count - 1] : (vkt_pool_range){0};
    size = VKT_MIN(size, VKT_MAX_MEMORY_SIZE) + owner->alignment;
    if (room.size < size) {
        if (!vkt_pool_take(owner->replay, &owner->room_pool, VKT_MAX(size, room.size * 3 / 2),
                           &room))
            return 0;
        VKT_PUSH(self->rooms, room);
    }
    return vkt_align_up(room.address, owner->alignment);
}

void vkt_ray_recording_pause(vkt_ray_recording *self)
{
    vkt_record_full_barrier(&self->live);
    self->has_dispatched = false;
}

/* The job's number comes as the base of the dispatch, which leaves the program's push constants and
 * descriptors alone. Builds and traces are never conditional, so neither is this. */
bool vkt_ray_recording_dispatch(vkt_ray_recording *self, vkt_ray_kernel kernel, const void *job,
                                size_t size, uint64_t count)
{
    vkt_ray_device *owner = self->owner;
    const vkt_dispatch *vk = &owner->device->live.vk;
    if (!owner->kernels[kernel] && !create_kernel(owner, kernel))
        return false;
    if (!owner->free_jobs.count)
        return vkt_replay_fail(owner->replay, VKT_CANNOT_REPLAY,
                               "command buffers hold more than %d builds and traces whose inputs "
                               "must be rewritten",
                               JOB_COUNT - 1);
    uint32_t number = owner->free_jobs.items[--owner->free_jobs.count];
    VKT_PUSH(self->jobs, number);
    memcpy(owner->jobs.bytes + (size_t)number * JOB_SIZE, job, size);
    if (self->condition.buffer && !self->has_dispatched)
        vk->vkCmdEndConditionalRenderingEXT(self->live.handle);
    self->has_dispatched = true;
    vk->vkCmdBindPipeline(self->live.handle, VK_PIPELINE_BIND_POINT_COMPUTE,
                          owner->kernels[kernel]);
    vk->vkCmdDispatchBase(self->live.handle, 0, number, 0,
                          (uint32_t)VKT_MIN(count / GROUP_SIZE + 1, MOST_GROUPS), 1, 1);
    return true;
}

void vkt_ray_recording_resume(vkt_ray_recording *self)
{
    const vkt_dispatch *vk = &self->owner->device->live.vk;
    vkt_record_full_barrier(&self->live);
    if (!self->has_dispatched)
        return;
    if (self->condition.buffer)
        vk->vkCmdBeginConditionalRenderingEXT(self->live.handle, &self->condition);
    if (self->compute_pipeline)
        vk->vkCmdBindPipeline(self->live.handle, VK_PIPELINE_BIND_POINT_COMPUTE,
                              self->compute_pipeline);
#ifdef VK_EXT_shader_object
    if (self->compute_shader)
        vk->vkCmdBindShadersEXT(self->live.handle, 1,
                                &(VkShaderStageFlagBits){VK_SHADER_STAGE_COMPUTE_BIT},
                                &(VkShaderEXT){VKT_HANDLE(VkShaderEXT, self->compute_shader)});
#endif
    /* Lavapipe 25 overlooks a push that a pipeline without push constants has followed. */
    if (self->last_push.stages & VK_SHADER_STAGE_COMPUTE_BIT)
        vk->vkCmdPushConstants(self->live.handle, self->last_push.layout, self->last_push.stages,
                               self->last_push.offset, sizeof(uint32_t), &self->last_push.word);
}

/* NULL, with no failure, on a device without ray tracing. */
static vkt_ray_recording *subject_recording(vkt_replay *replay)
{
    return replay->subject->device->live.vk.vkCmdBuildAccelerationStructuresKHR
               ? vkt_ray_recording_of(replay, replay->subject)
               : NULL;
}

static bool begin_recording(vkt_replay *replay, vkt_record *record)
{
    vkt_translation_begin(replay, VKT_ARGS(record, vkBeginCommandBuffer)->pBeginInfo);
    const vkt_ray_device *owner = replay->subject->device->rays;
    vkt_ray_recording *self = owner ? vkt_map_get(&owner->recordings, replay->subject->id) : NULL;
    if (self)
        clear_recording(self, 1);
    return vkt_call_driver(replay, record);
}

static bool bind_shaders(vkt_replay *replay, vkt_record *record)
{
    vkt_bind bind;
    vkt_bind_of(record->command, record->args, &bind);
    vkt_ray_recording *self =
        bind.points & ~(1u << VKT_BIND_POINT_GRAPHICS) ? subject_recording(replay) : NULL;
    if (self && bind.kind == VKT_BIND_SHADERS) {
        self->compute_pipeline = VK_NULL_HANDLE;
        for (uint32_t i = 0; i < bind.shaders.count; i++)
            if (bind.shaders.stages[i] == VK_SHADER_STAGE_COMPUTE_BIT)
                self->compute_shader = vkt_shaders_bind_handle(&bind.shaders, i);
    } else if (self && bind.points == 1u << VKT_BIND_POINT_COMPUTE) {
        self->compute_pipeline = VKT_HANDLE(VkPipeline, bind.pipeline);
        self->compute_shader = 0;
    } else if (self) {
        self->ray_pipeline = VKT_HANDLE(VkPipeline, bind.pipeline);
    }
    return vkt_call_driver(replay, record);
}

static bool push_constants(vkt_replay *replay, vkt_record *record)
{
    vkt_bind bind;
    vkt_bind_of(record->command, record->args, &bind);
    vkt_ray_recording *self = subject_recording(replay);
    if (self && bind.constants.size >= sizeof(uint32_t)) {
        self->last_push.layout = VKT_HANDLE(VkPipelineLayout, bind.layout);
        self->last_push.stages = bind.layout ? bind.constants.stages : 0;
        self->last_push.offset = bind.constants.offset;
        memcpy(&self->last_push.word, bind.constants.values, sizeof(uint32_t));
    }
    return vkt_call_driver(replay, record);
}

static bool change_condition(vkt_replay *replay, vkt_record *record)
{
    vkt_ray_recording *self = subject_recording(replay);
    if (self && record->command == VKT_CMD_vkCmdBeginConditionalRenderingEXT) {
        self->condition =
            *VKT_ARGS(record, vkCmdBeginConditionalRenderingEXT)->pConditionalRenderingBegin;
        self->condition.pNext = NULL;
    } else if (self) {
        self->condition.buffer = VK_NULL_HANDLE;
    }
    return vkt_call_driver(replay, record);
}

const vkt_handler vkt_ray_recording_handlers[] = {
    VKT_WITH_HANDLES(vkBeginCommandBuffer, begin_recording),
    VKT_WITH_HANDLES(vkCmdBindPipeline, bind_shaders),
#ifdef VK_EXT_shader_object
    VKT_WITH_HANDLES(vkCmdBindShadersEXT, bind_shaders),
#endif
    VKT_WITH_HANDLES(vkCmdPushConstants, push_constants),
#ifdef VK_KHR_maintenance6
    VKT_WITH_HANDLES(vkCmdPushConstants2KHR, push_constants),
#endif
    VKT_WITH_HANDLES(vkCmdBeginConditionalRenderingEXT, change_condition),
    VKT_WITH_HANDLES(vkCmdEndConditionalRenderingEXT, change_condition),
    {0},
};
