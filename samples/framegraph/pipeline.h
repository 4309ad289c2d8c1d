/* Graphics pipelines. All have one layout: a uniform buffer, three textures, push constants;
 * and an acceleration structure where the device traces rays. */
#pragma once

#include "samples/framegraph/gpu.h"

#include <stddef.h>

#define PIPELINE_TEXTURES 3
#define PIPELINE_STRUCTURE_BINDING (1 + PIPELINE_TEXTURES)

typedef struct pipeline_layout {
    VkDescriptorSetLayout set;
    VkPipelineLayout handle;
} pipeline_layout;

pipeline_layout pipeline_layout_create(const gpu *g, uint32_t push_size);
void pipeline_layout_destroy(const gpu *g, pipeline_layout *layout);

typedef struct shader {
    const uint32_t *code;
    size_t size;
} shader;

#define SHADER(array) ((shader){array, sizeof(array)})

typedef enum stencil_mode {
    STENCIL_OFF,
    STENCIL_MARK,         /* marks the pixels that it draws */
    STENCIL_WHERE_MARKED, /* draws only those */
} stencil_mode;

typedef struct pipeline_params {
    shader vertex, fragment;
    bool mesh; /* reads mesh_vertex, and tests depth */
    stencil_mode stencil;
    VkFormat color_format, depth_format;
} pipeline_params;

VkPipeline pipeline_create(const gpu *g, const pipeline_layout *layout,
                           const pipeline_params *params);
