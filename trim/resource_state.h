/* What the past left in each buffer and image: layouts, owners, and whether contents are valid.
 *
 * It claims less than the analyzer knows wherever the two could differ, since a claim too many is
 * a false finding in the trimmed trace. One thread at a time. Ends the process when memory runs
 * out. */
#pragma once

#include "base/map.h"
#include "model/objects/execution.h"
#include "trim/journal.h"

/* An ownership release whose acquire has not run. Its layout transition is not applied yet. */
typedef struct vkt_release {
    vkt_barrier barrier;
    uint64_t queue;
} vkt_release;

/* Positions in the maps are a buffer's bytes, or an image's subresource indices. */
typedef struct vkt_tracked {
    uint64_t id, size; /* how many positions it has */
    bool is_image, has_address;
    vkt_image_shape shape;
    uint64_t memory, offset;               /* of a buffer that is bound and not sparse; else 0 */
    vkt_intervals layouts, flags, writers; /* as in vktResourceState */
    vkt_intervals owners;                  /* the family plus 1; 0 for none */
    VKT_ARRAY(vkt_release) releases;
    VKT_ARRAY(uint64_t) aliases; /* the resources that ever shared memory with it */
    /* For trim/needs.h: what the frames overwrote unread, and what they need. */
    vkt_intervals replaced, wanted;
    bool is_host_written;
} vkt_tracked;

/* Start with {0}, and set the first two. */
typedef struct vkt_resource_states {
    const vkt_objects *objects;
    vkt_journal *journal; /* gets the host's writes to preinitialized images */
    vkt_map by_id;        /* to vkt_tracked */
    vkt_map
        successors; /* likewise: buffers that the frames bind over those; `aliases` names them */
} vkt_resource_states;

void vkt_resource_states_free(vkt_resource_states *states);

/* For the callbacks of vkt_objects. */
void vkt_resource_states_add(vkt_resource_states *states, const vkt_resource *resource);
void vkt_resource_states_bind(vkt_resource_states *states, const vkt_resource *resource,
                              const vkt_binding *binding);
void vkt_resource_states_remove(vkt_resource_states *states, uint64_t id);

/* Each record, and each step as it runs. `queue` is NULL for the host. */
void vkt_resource_states_feed(vkt_resource_states *states, const vkt_record *record);
void vkt_resource_states_step(vkt_resource_states *states, const vkt_queue *queue,
                              const vkt_step *step);

/* Adds to the journal the resource's sparse binds, state notes and pending releases. */
void vkt_resource_states_save(const vkt_resource_states *states, const vkt_resource *resource,
                              const vkt_queue *sparse_queue);

/* VK_QUEUE_FAMILY_IGNORED where the position has no owner. */
static inline uint32_t vkt_tracked_owner(const vkt_tracked *tracked, uint64_t position)
{
    return (uint32_t)vkt_intervals_get(&tracked->owners, position) - 1;
}

/* Applies what a release and its acquire do together. */
void vkt_tracked_complete(vkt_tracked *tracked, const vkt_barrier *transfer);
