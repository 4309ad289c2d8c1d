/* Descriptor sets, of which only the descriptors that lead to followed resources are kept. */
#pragma once

#include "capture/work/reach.h"

typedef struct vkt_layer_set {
    vkt_layer_object base;
    struct vkt_set_shape *shape;
    uint32_t dynamic_count;
    VKT_ARRAY(struct vkt_layer_descriptor) descriptors;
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

/* Calls `visit` for what each descriptor leads to, given the bindings that shaders write and the
 * bounds of the set's dynamic offsets. Other threads may be updating the set. */
void vkt_set_visit(vkt_layer_set *set, uint64_t written, const vkt_offset_bounds *bounds,
                   void (*visit)(void *context, const vkt_reach *reach), void *context);
