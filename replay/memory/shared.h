/* Allocations that hold the same memory: host pages that are imported twice, and a descriptor that
 * one device exports and another imports. Replay takes them as parts of one larger allocation.
 * Where two devices use a block, the first exports it and the other imports it. */
#pragma once

#include "replay/state.h"

typedef struct vkt_shared_memory {
    uint64_t id; /* replay's own */
    uint64_t size;
    VKT_ARRAY(uint64_t) parts; /* the allocations */
    bool spans_devices;
    /* While the survey runs: what placements.c knows of it, and how many parts are not yet freed.
     */
    void *surveyed;
    size_t parts_left;
} vkt_shared_memory;

typedef struct vkt_shared_part {
    vkt_shared_memory *whole;
    uint64_t offset;
} vkt_shared_part;

#define VKT_SHARING_HANDLE VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT

/* Fills `shared` of the survey, before any device is made for it. */
bool vkt_shared_plan(vkt_replay *replay);
void vkt_shared_free(vkt_map *parts);

/* NULL for an allocation that shares nothing. */
const vkt_shared_part *vkt_shared_part_of(const vkt_replay *replay, uint64_t allocation);

/* Chains what an adapted create info needs, if the resource lies in memory of two devices. */
void vkt_share_creation(vkt_replay *replay, uint64_t resource, void *info);
