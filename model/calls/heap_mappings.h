/* Where the bindings of shaders lie, for shaders that use descriptor heaps. Nothing here allocates.
 */
#pragma once

#include "format/codec/record.h"

typedef enum vkt_mapping_kind {
    VKT_MAPPING_NO_RESOURCE, /* data in the heap, in push data or in a shader record */
    VKT_MAPPING_HEAP,        /* a descriptor, at a place that the push data may move */
    VKT_MAPPING_ANY_IN_HEAP, /* a descriptor, at an index that is in memory */
    VKT_MAPPING_ADDRESS,     /* a buffer, at an address in the push data */
    VKT_MAPPING_ANY_ADDRESS, /* a buffer, at an address that is in memory */
} vkt_mapping_kind;

#define VKT_NOT_PUSHED UINT32_MAX

/* An element of a binding is at
 *
 *     heap_offset + (word at push_offset & index_mask) * index_stride
 *                 + (binding - first_binding + element) * array_stride */
typedef struct vkt_heap_mapping {
    vkt_mapping_kind kind;
    VkShaderStageFlagBits stage;
    uint32_t set, first_binding, binding_count;
    uint32_t heap_offset, push_offset, index_mask, index_stride, array_stride;
    /* Where the driver finds device addresses in the push data, or VKT_NOT_PUSHED. */
    uint32_t pushed_addresses[2];
} vkt_heap_mapping;

/* Visits the mappings in the chain of a stage or of a shader object. Those of samplers alone are
 * VKT_MAPPING_NO_RESOURCE. */
void vkt_heap_mappings_each(const void *chain, VkShaderStageFlagBits stage,
                            void (*visit)(void *context, const vkt_heap_mapping *mapping),
                            void *context);
