/* Which of the contents that the past left the frames depend on: those that they read, or partly
 * overwrite, before they replace them. One thread at a time. Ends the process when memory runs
 * out. */
#pragma once

#include "base/map.h"
#include "model/calls/zero_initialized.h"
#include "model/state/state.h"
#include "trim/journal.h"

/* A buffer or an image as it was at the cut, for saving its contents. Positions in the maps are a
 * buffer's bytes, or an image's subresource indices. */
typedef struct vkt_cut_resource {
    vkt_range_node bytes; /* in `memory` */
    uint64_t id, size;    /* how many positions it has */
    uint64_t memory;      /* of a buffer that is bound and not sparse; else 0 */
    vkt_image_shape shape;
    bool is_image, has_address;
    bool is_overwritten;           /* in part, by an alias */
    vkt_intervals layouts, owners; /* once `releases` are acquired; the family plus 1 */
    VKT_ARRAY(vkt_barrier) releases;
    vkt_intervals undefined;        /* for certain */
    vkt_intervals replaced, wanted; /* what the frames overwrite unread, and what they need */
} vkt_cut_resource;

/* Start with {0}, and set the first two. From the cut on, `state` follows only objects and binds.
 */
typedef struct vkt_needs {
    vkt_state *state;
    vkt_journal *journal;
    vkt_map resources;         /* by id: the vkt_cut_resource of each that was alive at the cut */
    vkt_map later_buffers;     /* likewise, of the live ones that the frames bind over those */
    vkt_map buffers_by_memory; /* to a vkt_range_tree of `resources` */
} vkt_needs;

void vkt_needs_free(vkt_needs *needs);

/* At the cut, for each live resource. */
void vkt_needs_add_resource(vkt_needs *needs, vkt_resource_state *resource);

/* After the cut. */
void vkt_needs_feed(vkt_needs *needs, const vkt_record *record);
void vkt_needs_step(vkt_needs *needs, const vkt_step *step);
void vkt_needs_present(vkt_needs *needs, const VkPresentInfoKHR *info);
void vkt_needs_bind(vkt_needs *needs, const vkt_bound_range *placement);
void vkt_needs_forget(vkt_needs *needs, uint64_t id);

/* For frames whose shaders follow device addresses, which may lead to any buffer that has one. */
void vkt_needs_add_addressed(vkt_needs *needs);

/* VK_QUEUE_FAMILY_IGNORED where the position has no owner. */
static inline uint32_t vkt_cut_resource_owner(const vkt_cut_resource *resource, uint64_t position)
{
    return (uint32_t)vkt_intervals_get(&resource->owners, position) - 1;
}

/* An undefined layout holds nothing, and the journal has what the host put in a preinitialized one.
 */
static inline bool vkt_layout_can_be_restored(uint64_t layout)
{
    return layout != VK_IMAGE_LAYOUT_UNDEFINED && !vkt_layout_is_initialized(layout);
}
