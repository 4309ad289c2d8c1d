/* What the files behind translation.h share. */
#pragma once

#include "model/calls/address_commands.h"
#include "model/objects/descriptor_memory/arrays.h"
#include "model/objects/pipelines.h"
#include "replay/calls/calls.h"
#include "replay/descriptors/translation.h"

/* Mapped and coherent. {0} before it is made. */
typedef struct vkt_region_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkBufferUsageFlags usage;
    VkDeviceAddress address;
    uint8_t *bytes;
} vkt_region_buffer;

/* Drivers bind as few as one descriptor buffer at a time, so all sets of a device are in one. */
typedef struct vkt_set_space {
    vkt_region_buffer buffer;
    uint32_t block_count, next_block;
    bool *is_taken; /* for each block */
} vkt_set_space;

typedef struct vkt_block_run {
    uint32_t first, count;
} vkt_block_run;

/* Where the device addresses lie in each record of a vkt_command_stream. */
typedef struct vkt_stream_format {
    uint64_t stride;
    uint32_t address_count;
    uint32_t addresses[VKT_MAX_VERTEX_BINDINGS + 1];
} vkt_stream_format;

/* The live descriptors of one bound set or heap; or a stream of commands with live addresses. */
typedef struct vkt_descriptor_region {
    uint64_t buffer, offset;   /* where the captured ones are */
    vkt_placed_layout *layout; /* of a set */
    vkt_heap heap;             /* with its captured address */
    vkt_heap_kind heap_kind;
    vkt_stream_format *stream;

    uint8_t *bytes;
    uint64_t size, live_place; /* a set's offset in the vkt_set_space; else an address */
    vkt_region_buffer own_buffer;
    vkt_block_run blocks; /* of a set, unless it lies in those of its command buffer */

    /* Large ones serve many command buffers, and are filled only where they change. */
    bool is_shared;
    uint32_t references;
    vkt_array_watch *watches; /* for each binding, or for the heap; NULL for a small set */
    uint64_t filled_for;      /* the last vkt_translation::primaries, or 0 */
} vkt_descriptor_region;

typedef struct vkt_translated_device {
    uint64_t id;
    vkt_device *live;
    const vkt_facts *captured;
    vkt_descriptor_sizes sizes;
    bool has_push_descriptors;
    vkt_set_space space;
    VKT_ARRAY(vkt_descriptor_region *) shared;
} vkt_translated_device;

/* One of the three. */
typedef struct vkt_translation_step {
    vkt_descriptor_region *region;
    const vkt_byte_move *move;
    uint64_t secondary;
} vkt_translation_step;

typedef struct vkt_bound_region {
    vkt_descriptor_region *region;
    uint64_t pipeline_layout;
    bool is_outdated; /* a transfer has changed its descriptors since it was bound */
} vkt_bound_region;

enum {
    VKT_MOST_DESCRIPTOR_BUFFERS = 64,
    VKT_TRANSLATED_PUSH_DATA = 512, /* bytes */
    VKT_STAGE_SLOTS = 16,
};

/* A command buffer, since it was begun. */
typedef struct vkt_translated_commands {
    vkt_translated_device *device;
    const vkt_live_commands *live;
    bool is_simultaneous, is_running;
    VKT_ARRAY(vkt_translation_step) steps;
    VKT_ARRAY(vkt_block_run) blocks;
    uint64_t free_begin, free_end; /* bytes of the last of those */
    VKT_ARRAY(const vkt_byte_move *) descriptor_moves;
    vkt_arena arena;
    struct vkt_translated_binds *binds; /* in the arena; NULL until it binds any */
} vkt_translated_commands;

typedef struct vkt_translated_binds {
    uint64_t buffers[VKT_MOST_DESCRIPTOR_BUFFERS];
    uint32_t buffer_count;
    vkt_bound_region sets[VKT_BIND_POINT_COUNT][VKT_MAX_SETS], heaps[VKT_HEAP_KINDS];
    bool has_outdated;

    /* For the addresses that a heap's mappings take from the push data. */
    uint64_t programs[VKT_BIND_POINT_COUNT][VKT_STAGE_SLOTS];
    uint64_t push_data[VKT_TRANSLATED_PUSH_DATA / 8];
    uint64_t live_words;     /* those of which the driver has live addresses */
    uint32_t settled_points; /* whose addresses it has */
} vkt_translated_binds;

struct vkt_translation {
    vkt_replay *replay;
    vkt_objects *objects;
    vkt_descriptor_memory *memory;
    vkt_map devices, commands; /* by id */
    bool has_heaps, follows_work;
    const vkt_descriptor_region *inherited[VKT_HEAP_KINDS]; /* by the last that was begun */
    uint64_t primaries;                                     /* counts those that were submitted */
};

/* translation.c. Each fails, and gives NULL, where there is no such object. */
vkt_translated_device *vkt_translated_device_of(vkt_replay *replay, uint64_t id);
vkt_translated_commands *vkt_translated_commands_of(vkt_replay *replay, uint64_t id);
vkt_translated_binds *vkt_translated_binds_of(vkt_translated_commands *commands);

/* space.c */
bool vkt_region_buffer_create(vkt_replay *replay, const vkt_device *device, uint64_t size,
                              VkBufferUsageFlags usage, vkt_region_buffer *buffer);
void vkt_region_buffer_destroy(const vkt_device *device, vkt_region_buffer *buffer);
bool vkt_set_space_open(vkt_replay *replay, vkt_translated_device *device);
void vkt_set_space_close(vkt_translated_device *device);
/* Gives a set's region, which has a size, its place. */
bool vkt_set_space_take(vkt_replay *replay, vkt_translated_commands *commands,
                        vkt_descriptor_region *region);
void vkt_set_space_return(vkt_set_space *space, vkt_block_run blocks);

/* regions.c. Each of the three gives a region that `commands` will fill from here on, or fails. */
vkt_descriptor_region *vkt_region_for_set(vkt_replay *replay, vkt_translated_commands *commands,
                                          vkt_placed_layout *layout, uint64_t address);
vkt_descriptor_region *vkt_region_for_heap(vkt_replay *replay, vkt_translated_commands *commands,
                                           vkt_heap_kind kind, const vkt_heap *heap);
vkt_descriptor_region *vkt_region_for_stream(vkt_replay *replay, vkt_translated_commands *commands,
                                             uint64_t address, uint64_t size,
                                             const vkt_stream_format *format);
bool vkt_region_is_moved_to(const vkt_descriptor_region *region, const vkt_byte_move *move);
void vkt_region_release(vkt_translated_device *device, vkt_descriptor_region *region);
/* Of one captured buffer, or of all for 0. */
void vkt_regions_unshare(vkt_translated_device *device, uint64_t buffer);

/* fill.c. `before_replacing` is called ahead of overwriting what earlier work may read. */
void vkt_region_fill(vkt_replay *replay, const vkt_translated_commands *commands,
                     const vkt_descriptor_region *region, void (*before_replacing)(void *context),
                     void *context);

/* streams.c: gives the `size` bytes that a stream's region should have. */
bool vkt_stream_translate(vkt_replay *replay, const vkt_translated_device *device,
                          const vkt_descriptor_region *region, uint8_t *bytes);

/* sets.c and heaps.c: ahead of work, they bind again what transfers have outdated. */
bool vkt_sets_bind_again(vkt_replay *replay, vkt_translated_commands *commands);
bool vkt_heaps_bind_again(vkt_replay *replay, vkt_translated_commands *commands);
bool vkt_heaps_inherit(vkt_replay *replay, vkt_translated_commands *commands,
                       const VkCommandBufferBeginInfo *info);
bool vkt_heaps_push_addresses(vkt_replay *replay, vkt_translated_commands *commands,
                              vkt_bind_point point);
