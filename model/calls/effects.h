/* What one command does, as far as its own arguments tell.
 *
 * Nothing here keeps state, allocates or fails, and handles may be live ones or a trace's ids, so
 * the layer calls it while the program records. model/objects/execution.h adds what needs state. */
#pragma once

#include "format/codec/record.h"
#include "model/calls/meaning.h"
#include "model/calls/subresource.h"

/* Why a resource is accessed. */
typedef enum vkt_use {
    VKT_USE_TRANSFER_SOURCE,      /* copy, blit, resolve; host image copies too */
    VKT_USE_TRANSFER_DESTINATION, /* the same, and clear, fill, update, query results */
    VKT_USE_VERTEX,
    VKT_USE_INDEX,
    VKT_USE_INDIRECT, /* draw counts too */
    VKT_USE_CONDITION,
    VKT_USE_TRANSFORM_FEEDBACK, /* its counters too */
    VKT_USE_UNIFORM,
    VKT_USE_SAMPLED, /* uniform texel buffers too */
    VKT_USE_STORAGE,
    VKT_USE_INPUT_ATTACHMENT,
    VKT_USE_LOAD_OP,    /* LOAD reads, CLEAR writes, DONT_CARE discards */
    VKT_USE_ATTACHMENT, /* drawn to or tested against, once for each subpass that draws */
    VKT_USE_RESOLVE,    /* the source and the destination of a render pass's resolve */
    VKT_USE_STORE_OP,   /* DONT_CARE discards; STORE writes but defines nothing new (KEEPS) */
    VKT_USE_STRUCTURE,  /* an acceleration structure is built, copied or traced against */
    VKT_USE_BUILD_INPUT,
    VKT_USE_BUILD_SCRATCH,
    VKT_USE_SERIALIZED, /* an acceleration structure's serialized form */
    VKT_USE_BINDING_TABLE,
    VKT_USE_DESCRIPTOR, /* descriptors are fetched from a descriptor buffer or a heap */
    VKT_USE_COUNT,
} vkt_use;

/* "transfer-source", "load-op" and so on. */
const char *vkt_use_name(vkt_use use);

enum {
    VKT_ACCESS_READ = 1 << 0,
    VKT_ACCESS_WRITE = 1 << 1,
    /* With WRITE: every byte or texel of the range is replaced, so what it held does not matter. */
    VKT_ACCESS_WHOLE = 1 << 2,
    /* With WRITE: the contents become undefined. */
    VKT_ACCESS_DISCARD = 1 << 3,
    /* With WRITE: memory is written, but with what the subresource holds already. */
    VKT_ACCESS_KEEPS = 1 << 4,
    /* The trace cannot prove that it happens: a dynamically indexed or partially bound array. */
    VKT_ACCESS_MAYBE = 1 << 5,
    /* The range is only a bound: shaders and draws choose which parts of it they touch. */
    VKT_ACCESS_BOUND = 1 << 6,
    /* Only from vkt_effects_of: the command binds the buffer, and later draws access it. */
    VKT_ACCESS_LATER = 1 << 7,
    /* With an address: the bytes lie at a distance from it that is not known, perhaps before it. */
    VKT_ACCESS_AROUND = 1 << 8,
    /* With BOUND, and only with `evaluates_shaders`: all of the range is reached after all. */
    VKT_ACCESS_EXACT = 1 << 9,
    /* Only with `evaluates_shaders`: by atomic operations, which do not race with each other. */
    VKT_ACCESS_ATOMIC = 1 << 10,
    /* The same: a read of what the shader also writes, perhaps first. */
    VKT_ACCESS_ALSO_WRITTEN = 1 << 11,
    /* The range is only the start: it goes on for as many bytes as the driver likes. */
    VKT_ACCESS_OPEN_ENDED = 1 << 12,
    /* Descriptors for several layouts have the same bytes, so the trace cannot tell which it is. */
    VKT_ACCESS_ANY_LAYOUT = 1 << 20,
};

typedef struct vkt_access {
    uint64_t resource;
    bool is_image;
    vkt_use use;
    uint32_t flags; /* VKT_ACCESS_* */
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 access;
    /* Buffers. `rows` is set (row_bytes > 0) where a buffer-image copy leaves gaps in the range. */
    uint64_t offset, size;
    vkt_footprint rows;
    /* Images. The box is in texels; its extent is all 0 where it is each subresource whole. */
    VkImageSubresourceRange range;
    VkImageLayout layout; /* the one that the command or the descriptor names */
    VkOffset3D box_offset;
    VkExtent3D box_extent;
    /* The image view, buffer view or acceleration structure that it goes through, or 0. For a
     * structure, vkt_effects_of gives only this, and no `resource`. */
    uint64_t view;
    uint32_t binding; /* of a descriptor; with VKT_ACCESS_LATER, for vertices or feedback */
    /* It names no resource: `offset` is a device address, and `size` may be VK_WHOLE_SIZE. */
    bool is_address;
} vkt_access;

/* An access without flags, with the stage and access of a VERTEX, INDEX, INDIRECT, CONDITION or
 * TRANSFORM_FEEDBACK use. */
vkt_access vkt_access_of_buffer(vkt_use use, uint64_t buffer, uint64_t offset, uint64_t size);

typedef enum vkt_barrier_kind {
    VKT_BARRIER_MEMORY,
    VKT_BARRIER_BUFFER,
    VKT_BARRIER_IMAGE,
} vkt_barrier_kind;

/* A barrier of either version. A version 1 command also gives one VKT_BARRIER_MEMORY without
 * access masks, for its execution dependency, where it has no VkMemoryBarrier. */
typedef struct vkt_barrier {
    vkt_barrier_kind kind;
    bool version2; /* equal layouts then mean that the image's layout is not looked at */
    VkPipelineStageFlags2 source_stages, destination_stages;
    VkAccessFlags2 source_access, destination_access;
    uint64_t event; /* the one that is waited for, or 0; the first, in version 1 */
    uint64_t resource;
    uint32_t source_family, destination_family;
    uint64_t offset, size;
    VkImageSubresourceRange range;
    VkImageLayout old_layout, new_layout;
    /* Only in steps, for a 3D image: the slices that it names, which matter under maintenance9.
     * The count may be VK_REMAINING_ARRAY_LAYERS. */
    uint32_t first_slice, slice_count;
    /* As the command gave them, since a release and its acquire must spell them alike. */
    uint64_t named_size;
    VkImageSubresourceRange named_range;
    const void *next; /* the barrier's pNext; only from vkt_effects_of */
} vkt_barrier;

/* Any callback may be NULL. What they are given is valid during the call. */
typedef struct vkt_effect_sink {
    /* Sizes the buffer side of buffer-image copies, and decides VKT_ACCESS_WHOLE for images.
     * Where it gives NULL, such a buffer is accessed to its end, with VKT_ACCESS_BOUND. */
    const vkt_image_shape *(*image_shape)(void *context, uint64_t image);
    /* Sizes may be VK_WHOLE_SIZE, and ranges are not resolved. */
    void (*access)(void *context, const vkt_access *access);
    void (*barrier)(void *context, const vkt_barrier *barrier);
    /* An object through which the command reaches resources: a DESCRIPTOR_SET, a FRAMEBUFFER, an
     * IMAGE_VIEW that is an attachment, or a secondary COMMAND_BUFFER. */
    void (*reference)(void *context, VkObjectType type, uint64_t handle);
    /* Push descriptors. Of a template's, only where `args` holds them as typed writes. */
    void (*push_descriptor)(void *context, const VkWriteDescriptorSet *write);
} vkt_effect_sink;

/* `args` is the command's vkt_args_ struct. Covers vkCmd* and the host image copies and
 * transitions, whose stage is HOST. Null handles are left out. */
void vkt_effects_of(vkt_command command, const void *args, const vkt_effect_sink *sink,
                    void *context);

/* False where vkt_effects_of never reports anything for the command. */
bool vkt_command_has_effects(vkt_command command);

/* Which member of a VkWriteDescriptorSet holds descriptors of a type. */
typedef enum vkt_descriptor_class {
    VKT_DESCRIPTOR_OTHER,
    VKT_DESCRIPTOR_SAMPLER,
    VKT_DESCRIPTOR_IMAGE,
    VKT_DESCRIPTOR_BUFFER,
    VKT_DESCRIPTOR_TEXEL_BUFFER,
    VKT_DESCRIPTOR_INLINE,
    VKT_DESCRIPTOR_STRUCTURE,
} vkt_descriptor_class;
vkt_descriptor_class vkt_descriptor_class_of(VkDescriptorType type);
bool vkt_descriptor_is_writable(VkDescriptorType type);
bool vkt_descriptor_is_dynamic(VkDescriptorType type);
