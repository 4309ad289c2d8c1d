/* Descriptor sets as vkt_objects follows them. Find one with vkt_objects_find. */
#pragma once

#include "model/calls/effects.h"
#include "model/objects/objects.h"

typedef struct vkt_descriptor {
    bool is_written;
    VkDescriptorType type; /* as written, which matters in a mutable binding */
    uint64_t object;       /* a view, a buffer or an acceleration structure; or 0 */
    union {
        struct {
            uint64_t sampler;
            VkImageLayout layout;
        };
        struct {
            uint64_t offset, range;
        };
    };
} vkt_descriptor;

typedef struct vkt_set_binding {
    uint32_t binding;
    VkDescriptorType type;
    uint32_t count; /* bytes, of an inline uniform block */
    VkShaderStageFlags stages;
    VkDescriptorBindingFlags flags;
    bool has_immutable_samplers;
    uint32_t first_dynamic; /* how many of the set's dynamic offsets come before this binding's */
    /* Up to the last that was written. */
    VKT_ARRAY(vkt_descriptor) descriptors;
    VKT_ARRAY(uint8_t) inline_bytes;
    struct vkt_binding_changes *changes; /* set_changes.c; or NULL */
} vkt_set_binding;

/* Sorted by binding, and none has a count of 0. */
typedef VKT_ARRAY(vkt_set_binding) vkt_set_bindings;

/* A descriptor set, or a descriptor set layout, in which nothing is ever written. */
typedef struct vkt_descriptor_set {
    vkt_object object;
    vkt_set_bindings bindings;
    uint32_t dynamic_count;
} vkt_descriptor_set;

/* NULL where there is no such binding. */
vkt_set_binding *vkt_set_bindings_find(const vkt_set_bindings *bindings, uint32_t binding);

/* Makes `bindings`, which is {0} or was in use, an unwritten copy of `layout`, or empty for NULL.
 */
void vkt_set_bindings_reset(vkt_set_bindings *bindings, const vkt_set_bindings *layout);
void vkt_set_bindings_free(vkt_set_bindings *bindings);

/* Goes on into the following bindings, as the spec has it. Drops what does not fit. */
void vkt_set_bindings_write(vkt_set_bindings *bindings, const VkWriteDescriptorSet *write);
