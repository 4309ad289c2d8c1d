/* Pipelines, shader modules and shader objects: what their shaders can write. */
#pragma once

#include "capture/call.h"
#include "capture/work/reach.h"
#include "model/calls/shader.h"

/* Also the object of a shader module and of a shader object. */
typedef struct vkt_layer_pipeline {
    vkt_layer_object base;
    vkt_shader_writes writes;
    vkt_shader_interface pointers; /* only the accesses that go through device addresses */
    uint32_t traits;               /* vkt_pipeline_traits */
    uint32_t group_count;          /* of a ray tracing pipeline, with its libraries */
} vkt_layer_pipeline;

static inline bool vkt_layer_pipeline_has_pointers(const vkt_layer_pipeline *pipeline)
{
    return pipeline->pointers.accesses.count || pipeline->pointers.is_unknown;
}

void vkt_shader_writes_merge(vkt_shader_writes *writes, const vkt_shader_writes *other);

void vkt_pipeline_describe_ray_tracing(vkt_call *call, vkt_layer_pipeline *pipeline,
                                       const VkRayTracingPipelineCreateInfoKHR *info);
