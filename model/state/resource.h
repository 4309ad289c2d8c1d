/* What the state holds of devices, allocations, buffers and images. Each is the `user` of its
 * object and goes with it. Only this folder writes them, but for their own `user`. */
#pragma once

#include "base/range_tree.h"
#include "model/objects/execution.h"
#include "model/state/terms.h"

#define VKT_LAYOUT_UNKNOWN UINT32_MAX

enum {
    VKT_FAMILY_SLOTS = 8
};

typedef struct vkt_device_state {
    bool has_one_family, has_synchronization2, has_maintenance9;
    bool allows_feedback_loops; /* in any layout, or with no barrier */
} vkt_device_state;

typedef struct vkt_allocation_state {
    vkt_memory *model;
    vkt_range_tree placements; /* of vkt_bound_range */
    vkt_intervals vacated;     /* mapped bytes that a resource has been unbound from */
    uint64_t used_end;         /* no resource has been bound past it */
    bool was_mapped;
    void *user;
} vkt_allocation_state;

/* A binding, as a node of its allocation's tree. */
typedef struct vkt_bound_range {
    vkt_range_node bytes;
    struct vkt_resource_state *resource;
    vkt_allocation_state *allocation;
    vkt_binding binding;
    uint64_t stamp, bound_call; /* the listener may set these when it is told of the binding */
    bool is_recycled;           /* it has bytes that an earlier resource has left */
} vkt_bound_range;

/* A release of ownership, or an acquire. */
typedef struct vkt_ownership_transfer {
    vkt_resource_range range;
    uint32_t from, to;
    VkImageLayout old_layout, new_layout; /* both 0 where the barrier's are ignored */
    vkt_barrier barrier;
    uint64_t queue;
    uint64_t serial, stamp; /* of a release that waits for its acquire */
    bool is_vague;          /* a trimmed trace does not vouch for its range and layouts */
} vkt_ownership_transfer;

/* A buffer or an image. Its maps are over bytes, or over subresource indices of `shape`. */
typedef struct vkt_resource_state {
    uint64_t id;
    vkt_resource *model;
    const vkt_device_state *device;
    vkt_image_shape shape; /* where `is_sliced`, its layers are the slices of mip 0 */
    uint64_t positions;    /* its bytes, or its subresources */
    uint64_t created_stamp;
    bool is_image, is_sliced;
    bool is_external;   /* others may write it and change its layout */
    bool has_address;   /* shaders may write it through its device address */
    bool was_read;      /* use.c */
    bool is_new_buffer; /* contents.c: what is not defined in it was never written */

    vkt_intervals layouts;    /* layouts.c */
    bool was_host_accessible; /* layouts.c */
    vkt_intervals contents;   /* contents.c */
    vkt_intervals owners;     /* ownership.c */
    VKT_ARRAY(vkt_ownership_transfer) releases;
    uint64_t held_stamps[VKT_FAMILY_SLOTS]; /* by family: when it last had the resource */
    bool has_coarse_owners;       /* a family is credited with bytes that it may never have used */
    bool host_wrote_since_use;    /* host_writes.c sets it, and ownership.c clears it */
    vkt_intervals noted_releases; /* trimmed.c */

    VKT_ARRAY(vkt_bound_range *) placements;    /* placements.c */
    size_t alias_count, consistent_alias_count; /* placements.c; the second counts only images */
    uint64_t clobbered_in_pass;                 /* alias_writes.c */
    bool was_overwritten;                       /* alias_writes.c */

    struct vkt_resource_state *next_presentable; /* presentables.c: a ring; or NULL */
    uint64_t presentable_key;

    void *user;
} vkt_resource_state;

/* `range` lies within the resource, and is not empty. */
typedef struct vkt_region {
    vkt_resource_state *resource;
    vkt_resource_range range;
} vkt_region;

typedef struct vkt_extent {
    vkt_bound_range *placement;
    uint64_t begin, end; /* bytes of the placement's allocation; not empty */
    vkt_region region;   /* the part of the resource that they hold */
    bool is_host_accessible;
    bool is_whole; /* the bytes are all that the region has in this placement */
    bool is_guess; /* the region may be larger than what the bytes hold */
} vkt_extent;

/* How much of its region a use touches. */
typedef enum vkt_coverage {
    VKT_COVERS_ALL,   /* something of each subresource; each byte */
    VKT_COVERS_START, /* what a shader chooses, which is taken to include a buffer's first byte */
    VKT_COVERS_SOME,  /* what a shader or a draw chooses */
} vkt_coverage;

typedef struct vkt_resource_use {
    vkt_region region;
    vkt_cause cause;
    uint32_t flags; /* VKT_ACCESS_* */
    vkt_coverage reach;
    VkImageLayout layout;
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 access;
    uint64_t view;            /* that it goes through, or 0 */
    const vkt_access *source; /* NULL for presents and writes to mapped memory */
} vkt_resource_use;

static inline vkt_resource_state *vkt_state_of(const vkt_resource *resource)
{
    return resource->object.user;
}

/* Whether the host can have written the resource's memory. */
static inline bool vkt_was_mapped(const vkt_resource_state *resource)
{
    return resource->placements.count && resource->placements.items[0]->allocation->was_mapped;
}
