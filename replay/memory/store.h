/* The memory of one run: it carries out the plan, and gives each placement the bytes that its part
 * of the captured allocation held. */
#pragma once

#include "base/interval.h"
#include "replay/memory/ranges.h"
#include "replay/survey.h"

/* A captured allocation. It has no memory of its own. */
typedef struct vkt_captured_allocation {
    vkt_live object;
    uint64_t size;
    vkt_ranges placements; /* that are bound now, by index in the plan */
    uint8_t *shadow;       /* its bytes, while a later placement needs them; or NULL */
    uint32_t successors;   /* that are still to be bound */
    size_t parts_gone;     /* where it is a vkt_shared_memory */
} vkt_captured_allocation;

typedef struct vkt_live_block {
    vkt_device *device;
    VkDeviceMemory handle;
    uint8_t *mapped; /* NULL where its type cannot be */
    bool is_coherent;
    uint32_t placements_gone;
    struct {
        bool is_open;
        int descriptor;
        uint32_t sharers_gone;
    } export; /* of the first of the blocks that are one memory */
} vkt_live_block;

typedef struct vkt_live_memory {
    vkt_live_block *blocks; /* as in the plan */
    bool *is_bound;         /* for each placement */
    size_t block_count;
    uint32_t full_heaps; /* a bit for each that the user has been told of */
} vkt_live_memory;

vkt_live_memory *vkt_live_memory_create(const vkt_survey *survey);
void vkt_live_memory_destroy(vkt_live_memory *store);

/* Frees what is left of a device's blocks, once its resources are gone. */
void vkt_live_memory_close_device(vkt_replay *replay, const vkt_device *device);

/* Binds a resource that the program did not: a swapchain image, a mirror. */
bool vkt_live_memory_bind(vkt_replay *replay, vkt_resource_object *resource);

/* For a resource that is being destroyed: the first before its handle goes, the second after. */
void vkt_live_memory_keep_contents(vkt_replay *replay, const vkt_resource_object *resource);
void vkt_live_memory_unbind(vkt_replay *replay, const vkt_resource_object *resource);

/* Turns the id and offset of a sparse bind of `size` bytes into the live memory and offset. */
bool vkt_live_memory_locate(vkt_replay *replay, VkDeviceMemory *memory, VkDeviceSize *offset,
                            uint64_t size);

static inline const vkt_placement *vkt_placement_at(const vkt_replay *replay, uint32_t index)
{
    return &replay->survey->plan.placements.items[index];
}

/* contents.c. Offsets and sizes are captured ones, and must lie inside. */

/* Gives a placement that has just been bound its first bytes. `allocation` may be NULL. */
bool vkt_placement_fill(vkt_replay *replay, vkt_captured_allocation *allocation, uint32_t index);

/* Copies what a placement holds into its allocation's shadow. */
bool vkt_placement_save(vkt_replay *replay, vkt_captured_allocation *allocation, uint32_t index);

/* Replays a vktHostWrite. */
bool vkt_host_write(vkt_replay *replay, vkt_record *record);

/* bytes.c. Offsets are captured ones, from the start of a bound placement, and the range is inside
 * it.
 */

/* NULL `data` writes zeroes. Reading leaves the gaps between a linear image's rows as they are. */
bool vkt_placement_write(vkt_replay *replay, uint32_t index, uint64_t offset, const void *data,
                         uint64_t size);
bool vkt_placement_read(vkt_replay *replay, uint32_t index, uint64_t offset, void *data,
                        uint64_t size);

/* Zeroes all of a placement's live memory where that can be mapped. */
bool vkt_placement_clear(vkt_replay *replay, uint32_t index);
