/* Decides where each resource of a trace lies in the replay device's memory. Nothing here calls
 * Vulkan.
 *
 * A placement is one binding: a resource, or a plane of one, in a captured allocation for some
 * time. Placements that overlap in bytes and time, and read those bytes alike, form a cluster and
 * keep their distances. Clusters that overlap form a group, and overlap again where that clobbers
 * nothing that the capture left alone. Groups are packed into blocks, which are the live
 * allocations. */
#pragma once

#include "base/memory.h"

#include <stdint.h>
#include <vulkan/vulkan_core.h>

enum vkt_placement_flags {
    VKT_PLACEMENT_LINEAR = 1 << 0, /* a buffer or a linear image */
    VKT_PLACEMENT_RIGID = 1 << 1,  /* linear, with its bytes in the same order on both devices */
    VKT_PLACEMENT_DEDICATED = 1 << 2,
    VKT_PLACEMENT_MAPPED = 1 << 3,    /* wants mappable memory */
    VKT_PLACEMENT_FILLED = 1 << 4,    /* replay writes its bytes when it is bound */
    VKT_PLACEMENT_ADDRESSED = 1 << 5, /* has a device address */
    VKT_PLACEMENT_TRANSIENT = 1 << 6,
    VKT_PLACEMENT_WRITABLE = 1 << 7, /* by the device */
    VKT_PLACEMENT_LEAVES_CONTENTS =
        1 << 8,                      /* a later placement of its bytes may read what it leaves */
    VKT_PLACEMENT_INHERITS = 1 << 9, /* its bytes were written before it was bound */
    VKT_PLACEMENT_HOST_WRITES = 1 << 10,
    VKT_PLACEMENT_CONTINUES =
        1 << 11, /* set by the plan: an earlier identical image left it contents */
    VKT_PLACEMENT_ZEROED =
        1 << 12, /* needs bytes that the driver zeroed, and no other group has had */
    VKT_PLACEMENT_EXPORTED = 1 << 13, /* its memory is shared between devices */
};

/* No size, offset or alignment is above this, so that their sums cannot overflow. */
#define VKT_MAX_MEMORY_SIZE (UINT64_C(1) << 44)

typedef struct vkt_placement {
    uint64_t device, resource;
    uint64_t memory;       /* 0 for what the program did not bind, as a swapchain image */
    uint64_t part;         /* the allocation that it was bound to, where `memory` is of shared.h */
    uint64_t offset, size; /* in the captured allocation */
    uint64_t begin, end;   /* distinct times, at which it is bound and unbound */
    uint64_t signature;    /* not 0, and equal, for images that read the same bytes alike */
    VkMemoryRequirements needs;       /* here; the alignment is a power of two */
    VkMemoryPropertyFlags properties; /* of the captured memory */
    uint32_t flags;
    uint32_t takeovers; /* by later images, each of which is `resource` while a run has it bound */

    /* Set by the plan. */
    uint32_t cluster, block;
    uint64_t position; /* in the block */
} vkt_placement;

typedef struct vkt_block {
    uint64_t device, size;
    uint64_t begin, end;
    uint32_t type, placement_count;
    bool is_dedicated, is_addressed, is_zeroed;
    uint64_t opaque_address; /* of the captured allocation whose address it is to have; or 0 */
    uint32_t other_types;    /* as bits: those that it may spill to */
    /* Blocks of several devices that are one memory: the index of the first + 1, or 0; and in that
     * one, how many they are. */
    uint32_t first_sharer, sharer_count;
} vkt_block;

/* Two placements that overlapped, and could not be kept together. */
typedef struct vkt_split {
    uint32_t earlier, later;
    bool shares_contents; /* what was written through one could be read through the other */
} vkt_split;

typedef struct vkt_memory_target {
    VkPhysicalDeviceMemoryProperties memory;
    uint64_t granularity, captured_granularity, atom_size; /* powers of two */
    uint64_t max_allocation_size;
    uint32_t max_allocations;
    uint64_t
        budgets[VK_MAX_MEMORY_HEAPS]; /* what the driver offers of each heap now; 0 if unknown */
} vkt_memory_target;

/* Start with {0}, and add placements. */
typedef struct vkt_memory_plan {
    VKT_ARRAY(vkt_placement) placements;
    VKT_ARRAY(vkt_block) blocks;
    VKT_ARRAY(vkt_split) splits;
    /* Peaks over time. The caller judges them against the device's limits. */
    uint64_t needed_bytes, allocated_bytes, allocations;
    uint64_t heap_bytes[VK_MAX_MEMORY_HEAPS];
} vkt_memory_plan;

/* The memory types that can hold a placement, as bits. It must have one before the plan is made. */
uint32_t vkt_placement_types(const vkt_placement *placement, const vkt_memory_target *target);

void vkt_memory_plan_make(vkt_memory_plan *plan, const vkt_memory_target *target);
void vkt_memory_plan_free(vkt_memory_plan *plan);

/* Finds the peaks anew, for a plan that was added to, and judges them. */
bool vkt_memory_plan_fits(vkt_memory_plan *plan, const vkt_memory_target *target);

static inline uint64_t vkt_align_up(uint64_t value, uint64_t power_of_two)
{
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

static inline uint64_t vkt_align_down(uint64_t value, uint64_t power_of_two)
{
    return value & ~(power_of_two - 1);
}
