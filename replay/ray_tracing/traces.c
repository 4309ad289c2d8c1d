/* Ray tracing pipelines, and the shader binding tables of traces.
 *
 * A record of a table is a group's handle and then the program's data. Where this device has other
 * handles or alignments, a trace gets copies of its tables:
 *
 *     captured   | handle A, 32 bytes | data | handle B | data |
 *     here       | handle A', 48 bytes     | data | padding | handle B' | data | padding | */
#include "replay/addresses/addresses.h"
#include "replay/calls/calls.h"
#include "replay/memory/plan.h"
#include "replay/ray_tracing/device.h"
#include "replay/ray_tracing/plan.h"

#include <inttypes.h>
#include <string.h>

enum {
    TABLE_COUNT = 4, /* ray generation, miss, hit, callable */
    LONGEST_HANDLE = 256,
    /* For each table of vkCmdTraceRaysIndirect2KHR, whose sizes only the device sees. */
    LARGEST_INDIRECT_TABLE = 16 << 20,
};

typedef struct live_pipeline {
    vkt_live object;
    vkt_pool_range groups; /* as shaders/tables.comp reads them */
    uint32_t group_count, captured_size;
    bool has_same_handles;
} live_pipeline;

/* As in shaders/tables.comp. */
typedef struct table_job {
    VkDeviceAddress source, target;
    uint32_t stride, size, capacity, unused;
} table_job;

typedef struct tables_job {
    table_job tables[TABLE_COUNT];
    VkDeviceAddress groups, buffer_table, captured_command, live_command;
    uint32_t group_count, captured_words, live_words, alignment, longest_record;
} tables_job;

static void release_pipeline(vkt_replay *replay, vkt_live *object)
{
    (void)replay;
    vkt_ray_device *rays = object->device->rays;
    vkt_map_remove(&rays->shader_groups, object->handle);
    vkt_pool_release(&rays->mapped_pool, &((live_pipeline *)object)->groups);
    vkt_live_destroy_handle(object);
}

/* The program works out a stack size from one driver's figures. Any other chooses its own. */
static bool keeps_stack_sizes(const vkt_replay *replay)
{
    return replay->ray_plan && replay->ray_plan->is_capture_driver;
}

static bool set_stack_size(vkt_replay *replay, vkt_record *record)
{
    return !keeps_stack_sizes(replay) || vkt_call_driver(replay, record);
}

static bool create_pipelines(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkCreateRayTracingPipelinesKHR *args = record->args;
    VkRayTracingPipelineCreateInfoKHR *infos = (void *)args->pCreateInfos;
    args->deferredOperation = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        vkt_adapt_pipeline(&infos[i].flags, &infos[i].pNext);
        if (!keeps_stack_sizes(replay))
            infos[i].pDynamicState = NULL;
    }
    const uint64_t *ids = vkt_arena_memdup(&replay->arena, args->pPipelines,
                                           args->createInfoCount * sizeof(VkPipeline));
    if (!vkt_ray_device_of(replay, replay->subject->device))
        return false;
    vkt_call_create_sized(replay, record, sizeof(live_pipeline));
    for (uint32_t i = 0; !replay->error->status && i < args->createInfoCount; i++)
        if (ids[i])
            ((vkt_live *)VKT_NEED(replay, PIPELINE, ids[i]))->release = release_pipeline;
    return !replay->error->status;
}

typedef struct group {
    const uint32_t *captured, *live;
    uint32_t captured_words;
} group;

static int compare_groups(const void *left, const void *right)
{
    const group *a = left, *b = right;
    for (uint32_t i = 0; i < a->captured_words; i++)
        if (a->captured[i] != b->captured[i])
            return a->captured[i] < b->captured[i] ? -1 : 1;
    return 0;
}

static void write_groups(vkt_replay *replay, const live_pipeline *pipeline,
                         const uint32_t *captured, const uint32_t *live, uint32_t live_size)
{
    uint32_t captured_size = pipeline->captured_size;
    group *groups = vkt_arena_alloc(&replay->arena, pipeline->group_count, sizeof *groups);
    for (size_t i = 0; i < pipeline->group_count; i++)
        groups[i] =
            (group){captured + i * captured_size / 4, live + i * live_size / 4, captured_size / 4};
    qsort(groups, pipeline->group_count, sizeof *groups, compare_groups);
    uint8_t *at = pipeline->groups.bytes;
    for (size_t i = 0; i < pipeline->group_count; i++, at += captured_size + live_size) {
        memcpy(at, groups[i].captured, captured_size);
        memcpy(at + captured_size, groups[i].live, live_size);
    }
}

static bool take_group_handles(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktShaderGroupHandles *note = record->args;
    live_pipeline *pipeline = VKT_NEED(replay, PIPELINE, note->pipeline);
    if (!pipeline)
        return false;
    uint64_t captured_size = note->groupCount ? note->handlesSize / note->groupCount : 0;
    if (pipeline->object.release != release_pipeline || pipeline->groups.block || !captured_size ||
        captured_size % 4 || captured_size > LONGEST_HANDLE)
        return vkt_replay_fail(replay, VKT_BAD_INPUT,
                               "the trace is damaged: these are no pipeline's group handles");
    const vkt_device *device = pipeline->object.device;
    vkt_ray_device *rays = device->rays;
    uint32_t live_size = rays->limits.shaderGroupHandleSize;
    size_t size = (size_t)note->groupCount * live_size;
    uint32_t *live = vkt_arena_alloc(&replay->arena, size, 1);
    if (!VKT_TRY(replay, device, vkGetRayTracingShaderGroupHandlesKHR, device->live.handle,
                 VKT_HANDLE(VkPipeline, pipeline->object.handle), 0, note->groupCount, size,
                 live) ||
        !vkt_pool_take(replay, &rays->mapped_pool, note->handlesSize + size, &pipeline->groups))
        return false;
    pipeline->group_count = note->groupCount;
    pipeline->captured_size = (uint32_t)captured_size;
    pipeline->has_same_handles = size == note->handlesSize && !memcmp(live, note->pHandles, size);
    write_groups(replay, pipeline, note->pHandles, live, live_size);
    vkt_map_put(&rays->shader_groups, pipeline->object.handle, pipeline);
    return true;
}

/* Fills in all but the tables. NULL after a failure. */
static const live_pipeline *describe_pipeline(const vkt_ray_recording *recording, tables_job *job)
{
    const vkt_ray_device *rays = recording->owner;
    const live_pipeline *pipeline =
        vkt_map_get(&rays->shader_groups, VKT_ID(recording->ray_pipeline));
    if (!pipeline) {
        vkt_replay_fail(rays->replay, VKT_BAD_INPUT, "no ray tracing pipeline is bound");
        return NULL;
    }
    uint32_t live_size = rays->limits.shaderGroupHandleSize;
    job->groups = pipeline->groups.address;
    job->group_count = pipeline->group_count;
    job->captured_words = pipeline->captured_size / 4;
    job->live_words = live_size / 4;
    job->alignment = VKT_MAX(rays->limits.shaderGroupHandleAlignment, 4);
    job->longest_record =
        (uint32_t)vkt_align_down(rays->limits.maxShaderGroupStride, job->alignment) - live_size +
        pipeline->captured_size;
    return pipeline;
}

/* The size and stride of a table's copy. */
static VkStridedDeviceAddressRegionKHR layout_of(const tables_job *job, const table_job *table)
{
    if (!table->size)
        return (VkStridedDeviceAddressRegionKHR){0};
    uint32_t handle = 4 * job->captured_words;
    uint32_t record = VKT_MIN(table->stride ? table->stride : table->size, job->longest_record);
    uint64_t stride =
        vkt_align_up(4 * job->live_words + VKT_MAX(record, handle) - handle, job->alignment);
    uint64_t count = table->stride ? (table->size - 1) / table->stride + 1 : 1;
    return (VkStridedDeviceAddressRegionKHR){0, table->stride ? stride : 0, count * stride};
}

static bool suits(const vkt_ray_device *rays, const VkStridedDeviceAddressRegionKHR *table)
{
    return table->deviceAddress % rays->limits.shaderGroupBaseAlignment == 0 &&
           table->stride % rays->limits.shaderGroupHandleAlignment == 0 &&
           table->stride <= rays->limits.maxShaderGroupStride;
}

/* Gives each table its target, and records the copy. */
static bool copy_tables(vkt_ray_recording *recording, tables_job *job, uint64_t most_records)
{
    VkDeviceSize alignment = recording->owner->alignment;
    VkDeviceSize size = vkt_align_up(sizeof(VkTraceRaysIndirectCommand2KHR), alignment);
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        job->tables[i].target = size;
        size += vkt_align_up(job->tables[i].capacity, alignment);
    }
    job->live_command = vkt_ray_recording_room(recording, size);
    if (!job->live_command)
        return false;
    for (size_t i = 0; i < TABLE_COUNT; i++)
        job->tables[i].target += job->live_command;
    vkt_ray_recording_pause(recording);
    if (!vkt_ray_recording_dispatch(recording, VKT_KERNEL_TABLES, job, sizeof *job, most_records))
        return false;
    vkt_ray_recording_resume(recording);
    return true;
}

/* The first five parameters of vkCmdTraceRaysIndirectKHR are the same. */
static bool trace_rays(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdTraceRaysKHR *args = record->args;
    VkStridedDeviceAddressRegionKHR *const tables[TABLE_COUNT] = {
        (void *)args->pRaygenShaderBindingTable, (void *)args->pMissShaderBindingTable,
        (void *)args->pHitShaderBindingTable, (void *)args->pCallableShaderBindingTable};
    vkt_ray_recording *recording = vkt_ray_recording_of(replay, replay->subject);
    tables_job job = {0};
    const live_pipeline *pipeline = recording ? describe_pipeline(recording, &job) : NULL;
    if (!pipeline)
        return false;
    bool needs_copy = !pipeline->has_same_handles;
    for (size_t i = 0; i < TABLE_COUNT; i++)
        needs_copy |= !suits(recording->owner, tables[i]);
    if (!needs_copy)
        return vkt_call_driver(replay, record);

    uint64_t most_records = 1;
    for (size_t i = 0; i < TABLE_COUNT; i++) {
        VkStridedDeviceAddressRegionKHR source = *tables[i];
        table_job *table = &job.tables[i];
        *table = (table_job){source.deviceAddress, .stride = (uint32_t)source.stride,
                             .size = source.deviceAddress ? (uint32_t)source.size : 0};
        *tables[i] = layout_of(&job, table);
        /* A ray generation record may be given with all that follows it. */
        if (table->size && (source.size > INT32_MAX || tables[i]->size > INT32_MAX ||
                            (i && source.stride > job.longest_record)))
            return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                                   "a shader binding table of %" PRIu64 " bytes with a stride of "
                                   "%" PRIu64 " is too large for this device",
                                   source.size, source.stride);
        table->capacity = (uint32_t)tables[i]->size;
        if (table->stride)
            most_records = VKT_MAX(most_records, table->size / table->stride);
    }
    if (!copy_tables(recording, &job, most_records))
        return false;
    for (size_t i = 0; i < TABLE_COUNT; i++)
        tables[i]->deviceAddress = tables[i]->size ? job.tables[i].target : 0;
    return vkt_call_driver(replay, record);
}

static bool trace_rays_indirect2(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkCmdTraceRaysIndirect2KHR *args = record->args;
    vkt_ray_recording *recording = vkt_ray_recording_of(replay, replay->subject);
    tables_job job = {.captured_command = args->indirectDeviceAddress};
    if (!recording || !describe_pipeline(recording, &job))
        return false;
    job.buffer_table = vkt_address_table_of(replay, recording->owner->device, VKT_SPACE_BUFFERS);
    /* Bare handles grow the most. */
    uint64_t records =
        VKT_MIN(replay->ray_plan->largest_table_buffer, INT32_MAX) / 4 / job.captured_words + 1;
    uint64_t growth = 4 * (uint64_t)VKT_MAX(job.live_words, job.captured_words) + job.alignment;
    job.tables[0].capacity = recording->owner->limits.maxShaderGroupStride;
    for (size_t i = 1; i < TABLE_COUNT; i++)
        job.tables[i].capacity = (uint32_t)VKT_MIN(records * growth, LARGEST_INDIRECT_TABLE);
    if (replay->error->status || !copy_tables(recording, &job, records))
        return false;
    args->indirectDeviceAddress = job.live_command;
    return vkt_call_driver(replay, record);
}

const vkt_handler vkt_ray_pipeline_handlers[] = {
    VKT_WITH_HANDLES(vkCreateRayTracingPipelinesKHR, create_pipelines),
    VKT_WITH_IDS(vktShaderGroupHandles, take_group_handles),
    VKT_WITH_HANDLES(vkCmdSetRayTracingPipelineStackSizeKHR, set_stack_size),
    VKT_WITH_HANDLES(vkCmdTraceRaysKHR, trace_rays),
    VKT_WITH_HANDLES(vkCmdTraceRaysIndirectKHR, trace_rays),
    VKT_WITH_HANDLES(vkCmdTraceRaysIndirect2KHR, trace_rays_indirect2),
    {0},
};
