/* Descriptor sets, of which only the descriptors that lead to followed resources are kept. */
#pragma once

#include "base/map.h"
#include "capture/work/ranges.h"

typedef struct vkt_layer_descriptor {
    uint64_t index; /* through all of the set's bindings */
    uint32_t binding;
    uint32_t dynamic_number; /* which of the set's dynamic offsets it takes, from 1; or 0 */
    vkt_reach reach;
} vkt_layer_descriptor;

typedef struct vkt_layer_set {
    vkt_layer_object base;
    struct vkt_set_shape *shape;
    uint32_t dynamic_count;
    VKT_ARRAY(vkt_layer_descriptor) descriptors; /* in the order of their first writes */
    uint64_t index_limit;                        /* no descriptor has an index from here on */
    vkt_map positions; /* by index, each + 1; of as many as it has been brought up to */
    struct vkt_set_summary *summary;
} vkt_layer_set;

/* NULL for a handle that names no set. */
VKT_HOT vkt_layer_set *vkt_set_find(vkt_scope *scope, VkDescriptorSet handle)
{
    vkt_layer_set *set = VKT_LIVE(scope, DESCRIPTOR_SET, handle);
    return set && set->shape ? set : NULL;
}

/* What element `index` of a write leads to. */
vkt_reach vkt_descriptor_reach(vkt_scope *scope, const VkWriteDescriptorSet *write, uint32_t index);

void vkt_sets_write(vkt_scope *scope, uint32_t count, const VkWriteDescriptorSet *writes);

/* Under the device's lock: visits what the descriptors lead to, given the bindings that shaders
 * write and the bounds of the set's dynamic offsets. Other threads may be updating the set. */
void vkt_set_visit(vkt_scope *scope, vkt_layer_set *set, uint64_t written,
                   const vkt_offset_bounds *bounds, const vkt_range_visitor *visitor);

/* For results.h: the last descriptor that can be hashed, of those in the bindings `written`. */
vkt_reach vkt_set_last_written(vkt_layer_set *set, uint64_t written);
