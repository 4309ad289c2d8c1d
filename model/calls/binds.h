/* What a command binds for shaders, in one form for all spellings: pipelines, shader objects,
 * descriptor sets with their dynamic offsets, push descriptors and push constants. Nothing here
 * allocates; handles may be live ones or ids. Vertex and index buffers are in effects.h. */
#pragma once

#include "format/codec/record.h"
#include "model/calls/meaning.h"

typedef enum vkt_bind_point {
    VKT_BIND_POINT_GRAPHICS,
    VKT_BIND_POINT_COMPUTE,
    VKT_BIND_POINT_RAY_TRACING,
    VKT_BIND_POINT_COUNT,
} vkt_bind_point;

/* Each gives a bit for each vkt_bind_point; none for what belongs to no such point. */
uint32_t vkt_bind_points_of_stages(VkShaderStageFlags stages);
static inline uint32_t vkt_bind_points_of(VkPipelineBindPoint point)
{
    if ((uint32_t)point <= VK_PIPELINE_BIND_POINT_COMPUTE)
        return 1u << point;
    return point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR ? 1u << VKT_BIND_POINT_RAY_TRACING : 0;
}

VkPipelineBindPoint vkt_bind_point_in_vulkan(vkt_bind_point point);

/* Whose shaders `work`, which is not VKT_WORK_NONE, runs. */
static inline vkt_bind_point vkt_work_bind_point(vkt_work work)
{
    if (work == VKT_WORK_TRACE_RAYS)
        return VKT_BIND_POINT_RAY_TRACING;
    return work == VKT_WORK_DISPATCH ? VKT_BIND_POINT_COMPUTE : VKT_BIND_POINT_GRAPHICS;
}

/* Takes the lowest point out of `*points`, which has one:
 *
 *     for (uint32_t points = bind.points; points;)
 *         state[vkt_bind_points_take(&points)] = ...
 */
static inline vkt_bind_point vkt_bind_points_take(uint32_t *points)
{
    vkt_bind_point point = (vkt_bind_point)__builtin_ctz(*points);
    *points &= *points - 1;
    return point;
}

typedef enum vkt_bind_kind {
    VKT_BIND_PIPELINE,
    VKT_BIND_SHADERS,
    VKT_BIND_SETS,
    VKT_BIND_PUSH_DESCRIPTORS,
    VKT_BIND_PUSH_CONSTANTS,
} vkt_bind_kind;

typedef struct vkt_shaders_bind {
    VkObjectType type; /* of shader objects, which older headers have no name for */
    uint32_t count;
    const VkShaderStageFlagBits *stages;
    const void *handles; /* for vkt_shaders_bind_handle */
} vkt_shaders_bind;

typedef struct vkt_sets_bind {
    uint32_t first, count;
    const VkDescriptorSet *handles;
    uint32_t offset_count; /* the dynamic offsets of all the sets, one set after another */
    const uint32_t *offsets;
} vkt_sets_bind;

/* A template's data comes as the typed writes that the trace holds. */
typedef struct vkt_descriptors_push {
    uint32_t set, write_count;
    const VkWriteDescriptorSet *writes;
} vkt_descriptors_push;

typedef struct vkt_constants_push {
    VkShaderStageFlags stages;
    uint32_t offset, size;
    const void *values;
} vkt_constants_push;

/* A view of the call's arguments, valid as long as they are. */
typedef struct vkt_bind {
    vkt_bind_kind kind;
    uint32_t points; /* a bit for each vkt_bind_point that it changes */
    uint64_t layout; /* the pipeline layout; 0 for pipelines and shaders */
    union {
        uint64_t pipeline;
        vkt_shaders_bind shaders;
        vkt_sets_bind sets;
        vkt_descriptors_push descriptors;
        vkt_constants_push constants;
    };
} vkt_bind;

/* Returns false unless the command has VKT_MEANING_BINDS. */
bool vkt_bind_of(vkt_command command, const void *args, vkt_bind *bind);

/* The shader for `stages[index]`; 0 where that stage is unbound. */
uint64_t vkt_shaders_bind_handle(const vkt_shaders_bind *shaders, uint32_t index);

/* vkt_bind_of for the two commands that come with nearly every draw, for the layer to inline. */
static inline vkt_bind vkt_bind_of_pipeline(const vkt_args_vkCmdBindPipeline *args)
{
    return (vkt_bind){VKT_BIND_PIPELINE, vkt_bind_points_of(args->pipelineBindPoint),
                      .pipeline = VKT_ID(args->pipeline)};
}

static inline vkt_bind vkt_bind_of_sets(const vkt_args_vkCmdBindDescriptorSets *args)
{
    return (vkt_bind){VKT_BIND_SETS, vkt_bind_points_of(args->pipelineBindPoint),
                      VKT_ID(args->layout),
                      .sets = {args->firstSet, args->descriptorSetCount, args->pDescriptorSets,
                               args->dynamicOffsetCount, args->pDynamicOffsets}};
}
