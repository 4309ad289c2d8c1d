/* A scene of 4 x 2 cells, through each of which one ray goes along z. Each column has an instance,
 * and each row a primitive. A case says what depths it expects, as "12.. 12..": a dot is a miss. */
#pragma once

#include "tests/kit/kit.h"

enum {
    COLUMNS = 4,
    ROWS = 2,
    CORNERS = 3 * ROWS,
};

typedef struct hit {
    uint32_t depth, column, row;
    uint32_t numbers; /* the sum of those in the shader records that the ray met */
} hit;

#define RAYGEN_NUMBER 10000
#define CALLABLE_NUMBER 2000
#define MISS_NUMBER(row) (100 + (row))
#define HIT_NUMBER(column) (200 + (column))

typedef struct addressed {
    kit_buffer *buffer;
    VkDeviceAddress address;
    VkDeviceSize offset; /* of `address` in the buffer */
} addressed;

typedef struct structure {
    VkAccelerationStructureKHR handle;
    VkDeviceAddress address;
    VkDeviceSize size;
    kit_buffer *buffer;
} structure;

typedef struct scene {
    kit *k;
    VkCommandBuffer cmd; /* being recorded */
    VKT_ARRAY(kit_buffer *) temporaries;
    kit_buffer *hits;
    kit_pipeline *query; /* its layout serves the rays too */
    VkDescriptorSet set;
    VkPipeline rays;
    VkStridedDeviceAddressRegionKHR tables[4];
    uint32_t stack_size;
    structure bottom, top;
    bool omits_barriers; /* after builds */
} scene;

/* `bottom` starts as a mesh of depth 1, with instances in `top`, which the set names. */
void scene_open(scene *s, bool builds_indirectly);
void scene_close(scene *s);

/* Submits the commands, waits, destroys the temporaries and begins again. Where `depths` is not
 * NULL, checks the hits of a trace, or those of a query. */
void scene_run(scene *s, const char *depths, bool was_query);

/* Aligned for any use. With `data`, it is mapped and holds that. */
addressed scene_buffer(scene *s, VkDeviceSize size, const void *data);
addressed scene_temporary(scene *s, VkDeviceSize size, const void *data);

structure structure_create(scene *s, VkAccelerationStructureTypeKHR type, VkDeviceSize size);
void structure_destroy(scene *s, structure *gone);

typedef struct build_input {
    VkAccelerationStructureGeometryKHR geometry;
    VkAccelerationStructureBuildRangeInfoKHR range;
    VkDeviceAddress indirect_range; /* `range` then has the most primitives that there can be */
} build_input;

/* Two triangles at a depth, with every offset that a range has, and a transform. */
build_input mesh_input(scene *s, float depth);
build_input instances_input(VkDeviceAddress data, bool are_pointers, uint32_t count);
VkAccelerationStructureInstanceKHR instance_of(const structure *bottom, uint32_t column,
                                               float depth);

/* Creates `target` where it is {0}. */
void record_build(scene *s, structure *target, build_input input, bool updates);
/* Builds `top` again, with `bottom` in each column but the third, and one deeper in each. */
void record_top(scene *s, const structure *bottom, bool updates);

/* pipeline.c */
void pipeline_create(scene *s, bool defers);
void bind_rays(const scene *s);
void record_trace(const scene *s);
