/* Ray tracing on one live device, and the commands that replay adds to the program's own.
 *
 * The program's memory keeps its captured bytes. What a build or a trace reads of it, and would not
 * understand here, is rewritten into a copy just before, by a compute shader in the same command
 * buffer: so it makes no difference whether the host or a shader wrote it.
 *
 *     vkt_ray_recording *recording = vkt_ray_recording_of(replay, commands);
 *     VkDeviceAddress room = vkt_ray_recording_room(recording, size);
 *     vkt_ray_recording_pause(recording);
 *     vkt_ray_recording_dispatch(recording, kernel, &job, sizeof job, count);
 *     vkt_ray_recording_resume(recording);
 *     ...the program's command, with what is in the room... */
#pragma once

#include "replay/ray_tracing/pool.h"

typedef enum vkt_ray_kernel {
    VKT_KERNEL_GATHER,
    VKT_KERNEL_TABLES,
    VKT_KERNEL_COUNT,
} vkt_ray_kernel;

typedef struct vkt_ray_device {
    vkt_replay *replay;
    vkt_device *device;
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits;
    VkDeviceSize alignment; /* that suits scratch memory, build inputs and tables alike */
    vkt_pool structure_pool, room_pool, mapped_pool;
    /* By live handle, and by captured address: of structures.c. */
    vkt_map structures, structures_by_address;
    vkt_map snapshots;     /* by the serializing call */
    vkt_map shader_groups; /* by live pipeline: of traces.c */

    vkt_map recordings; /* by id */
    VkPipelineLayout layout;
    VkPipeline kernels[VKT_KERNEL_COUNT];
    vkt_pool_range jobs;
    VKT_ARRAY(uint32_t) free_jobs;
} vkt_ray_device;

/* Made on first use. NULL, after a failure, where the device lacks ray tracing. */
vkt_ray_device *vkt_ray_device_of(vkt_replay *replay, vkt_device *device);

/* Once its objects are gone. Fails where a shader of replay's found that it lacked room. */
void vkt_ray_device_close(vkt_device *device);

/* structures.c */
void vkt_ray_device_drop_snapshots(vkt_ray_device *self);

typedef struct vkt_ray_recording {
    vkt_ray_device *owner;
    vkt_live_commands live;
    /* What the program has bound or begun. */
    VkPipeline ray_pipeline, compute_pipeline;
    uint64_t compute_shader;
    VkConditionalRenderingBeginInfoEXT condition; /* without a buffer where there is none */
    struct {
        VkPipelineLayout layout;
        VkShaderStageFlags stages;
        uint32_t offset, word;
    } last_push; /* its start */

    bool has_dispatched;
    VKT_ARRAY(vkt_pool_range) rooms; /* each larger than the one before */
    VKT_ARRAY(uint32_t) jobs;
} vkt_ray_recording;

/* NULL after a failure. */
vkt_ray_recording *vkt_ray_recording_of(vkt_replay *replay, vkt_live *commands);

/* For a command buffer of replay's own, start with the first two members, and call this once it has
 * run. */
void vkt_ray_recording_end(vkt_ray_recording *self);

/* Device memory for one command, which the next may get again. 0 after a failure. */
VkDeviceAddress vkt_ray_recording_room(vkt_ray_recording *self, VkDeviceSize size);

/* Each is a full barrier. Dispatches go between them, and leave the program's state as it was. */
void vkt_ray_recording_pause(vkt_ray_recording *self);
void vkt_ray_recording_resume(vkt_ray_recording *self);

/* The shader gets a copy of `job` (shaders/job.glsl), and shares `count` items out among its
 * invocations. */
bool vkt_ray_recording_dispatch(vkt_ray_recording *self, vkt_ray_kernel kernel, const void *job,
                                size_t size, uint64_t count);
