/* The commands of descriptor buffers and heaps, in one form for both. Nothing here allocates;
 * handles may be live ones or ids. */
#pragma once

#include "model/calls/binds.h"

/* VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT, which older headers lack. */
#define VKT_HEAP_USAGE 0x10000000u
/* Of buffers whose bytes replay translates: those with descriptors, or with streams of commands. */
#define VKT_TRANSLATED_USAGE                                                                       \
    (VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |                                           \
     VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VKT_HEAP_USAGE |                         \
     VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)

/* A descriptor whose bytes the driver gave to the program. All of what it names is 0 for a null
 * descriptor. */
typedef struct vkt_given_descriptor {
    uint64_t device;
    VkDescriptorType type;
    uint64_t sampler;
    uint64_t view;  /* in a descriptor buffer */
    uint64_t image; /* in a heap, which has no views */
    VkImageSubresourceRange subresources;
    VkImageLayout layout;
    uint64_t address, range; /* of a buffer's bytes; an acceleration structure has no range */
    const uint8_t *bytes;
    uint64_t size;
} vkt_given_descriptor;

/* Descriptor number `index` of a call; false past the last, and for any other command. */
bool vkt_given_descriptor_of(vkt_command command, const void *args, uint32_t index,
                             vkt_given_descriptor *given);

typedef enum vkt_heap_kind {
    VKT_HEAP_OF_RESOURCES,
    VKT_HEAP_OF_SAMPLERS,
    VKT_HEAP_KINDS,
} vkt_heap_kind;

typedef struct vkt_heap {
    uint64_t address, size;
    uint64_t reserved_offset, reserved_size; /* the driver's own part */
} vkt_heap;

typedef enum vkt_descriptor_bind_kind {
    VKT_BIND_DESCRIPTOR_BUFFERS,
    VKT_BIND_SET_OFFSETS,
    VKT_BIND_EMBEDDED_SAMPLERS, /* in place of the set `first` */
    VKT_BIND_HEAP,
} vkt_descriptor_bind_kind;

typedef struct vkt_descriptor_bind {
    vkt_descriptor_bind_kind kind;
    uint32_t points; /* a bit for each vkt_bind_point */
    uint64_t layout;
    uint32_t first, count; /* sets, or buffers */
    const VkDescriptorBufferBindingInfoEXT *buffers;
    const uint32_t *buffer_indices;
    const VkDeviceSize *offsets;
    vkt_heap_kind heap_kind;
    vkt_heap heap;
} vkt_descriptor_bind;

/* False unless the command has VKT_MEANING_BINDS_DESCRIPTOR_MEMORY. */
bool vkt_descriptor_bind_of(vkt_command command, const void *args, vkt_descriptor_bind *bind);

/* The heap that a secondary command buffer inherits; false where it has none of that kind. */
bool vkt_inherited_heap_of(const VkCommandBufferBeginInfo *info, vkt_heap_kind kind,
                           vkt_heap *heap);

/* For the two files behind this header. */
bool vkt_heap_descriptor_of(vkt_command command, const void *args, uint32_t index,
                            vkt_given_descriptor *given);
bool vkt_heap_bind_of(vkt_command command, const void *args, vkt_descriptor_bind *bind);
