/* For each byte or subresource: the last write, and the reads since.
 *
 * An access stays until a write replaces it or the host has seen it complete. Where a write covers
 * only some texels, or may not happen, what it does not replace stays beneath it. */
#pragma once

#include "analyze/event.h"
#include "analyze/hazards/clock.h"
#include "base/range_tree.h"

enum {
    VKT_MOST_COVERS = 3
};

/* A buffer or image barrier after which a write is available, with its second scopes. */
typedef struct vkt_cover {
    uint64_t tick;
    uint64_t dependency; /* its number in the queue's log */
    VkAccessFlags2 access;
    vkt_stages stages, ordered;
    uint32_t slot;
    bool is_first; /* it made the write available by itself */
} vkt_cover;

typedef struct vkt_tracked_access {
    vkt_range_node positions; /* what is left of it */
    vkt_moment moment;
    uint64_t tick;
    vkt_command_site site;
    uint64_t command, pass, subpass; /* each numbers them as they run; 0 outside a render pass */
    uint64_t program, inputs;        /* of a dispatch */
    VkAccessFlags2 access;
    vkt_stages stages;
    uint32_t binding;
    vkt_cause cause;
    bool is_write, is_transition, is_atomic;
    bool is_unproven; /* it may not happen at all */
    bool is_loose;    /* a shader or a draw chooses which parts of the range it touches */
    bool is_opaque;   /* in a map of memory: the host cannot mean these bytes */
    bool is_feedback; /* in a layout made for feedback loops */
    bool was_read;
    uint64_t resource;
    vkt_resource_range range; /* of the resource, or bytes of memory; as it was made */
    VkOffset3D box_offset;    /* as in vkt_access */
    VkExtent3D box_extent;
    uint32_t cover_count;
    vkt_cover covers[VKT_MOST_COVERS];
} vkt_tracked_access;

/* {0} is empty. */
typedef struct vkt_access_map {
    vkt_tracked_access *last_read; /* where it lies in one piece; else NULL */
    vkt_range_tree writes, reads;
    vkt_tracked_access *last_loose_read;
    size_t count, count_after_sweep;
} vkt_access_map;

typedef VKT_ARRAY(vkt_tracked_access *) vkt_tracked_accesses;

static inline bool vkt_is_complete(const vkt_batch_clock *host, const vkt_moment *moment)
{
    return moment->batch <= host->batches[moment->slot];
}

/* Fills `found` with the writes, or the reads, in [begin, end), and drops the complete ones. */
void vkt_access_map_find(vkt_access_map *map, bool writes, uint64_t begin, uint64_t end,
                         const vkt_batch_clock *host, vkt_tracked_accesses *found);

/* Adds a copy, and returns it. A read takes the place of an equal one. */
vkt_tracked_access *vkt_access_map_add(vkt_access_map *map, const vkt_tracked_access *access,
                                       const vkt_batch_clock *host);

/* Makes what lies outside [begin, end) accesses of their own. */
void vkt_access_map_split(vkt_access_map *map, vkt_tracked_access *access, uint64_t begin,
                          uint64_t end);

void vkt_access_map_remove(vkt_access_map *map, vkt_tracked_access *access);
void vkt_access_map_clear(vkt_access_map *map);
