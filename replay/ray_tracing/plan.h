/* What replay must know of a trace's ray tracing before the first call. Findings go to the
 * preflight. Nothing here calls Vulkan.
 *
 * A structure's size is fixed when it is created, but depends on the driver and on builds that come
 * later. So the plan lists those builds, and the run asks the driver how much room they need. */
#pragma once

#include "model/calls/ray_tracing.h"
#include "replay/state.h"

/* Builds that differ only in their counts and addresses, with the greatest counts. */
typedef struct vkt_build_shape {
    uint64_t signature;
    VkAccelerationStructureBuildGeometryInfoKHR info; /* with pGeometries */
    uint32_t *primitive_counts;
} vkt_build_shape;

/* Structures that are copied or updated into each other, and so may each hold any of the builds. */
typedef struct vkt_structure_group {
    struct vkt_structure_group *merged_into;
    VKT_ARRAY(vkt_build_shape) shapes;
    bool has_indirect_build;
    bool has_host_data;         /* is deserialized from bytes that the capture driver made */
    VkDeviceSize captured_size; /* of the largest */
    VkDeviceSize live_size;     /* for the run to fill in */
} vkt_structure_group;

typedef struct vkt_ray_plan {
    vkt_map groups; /* by structure */
    /* By call. A serialization that is read again becomes a clone, and so do its deserializations.
     * Both lead to a vkt_serialization. Any other deserialization is of the host's data. */
    vkt_map serializations, deserializations;
    VkDeviceSize largest_table_buffer; /* of those that can hold shader binding tables */
    bool is_capture_driver;
    vkt_arena arena;
} vkt_ray_plan;

typedef struct vkt_serialization {
    uint64_t call, structure;
    bool is_read;
} vkt_serialization;

bool vkt_trace_has_ray_tracing(const vkt_trace *trace);

/* Sets replay->ray_plan, unless the trace has no ray tracing. */
bool vkt_ray_plan_make(vkt_replay *replay);
void vkt_ray_plan_destroy(vkt_ray_plan *plan);

/* Finds or adds; an id of 0 gives NULL. */
vkt_structure_group *vkt_ray_plan_group(vkt_ray_plan *plan, uint64_t structure);
void vkt_ray_plan_join(vkt_ray_plan *plan, uint64_t structure, uint64_t other);

/* The most primitives that any build of the group has in the geometry of that index. */
uint32_t vkt_group_primitive_count(const vkt_structure_group *group, uint32_t geometry);

/* serialized.c: fills the two maps. */
bool vkt_ray_plan_serializations(vkt_replay *replay);
