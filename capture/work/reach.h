/* What work can reach: the memory that must be up to date in the trace before it runs, and the
 * memory that it may write. */
#pragma once

#include "capture/memory/resources.h"

enum vkt_reach_access {
    VKT_REACH_LOOK = 1 << 0,      /* see VKT_SCAN_LOOK */
    VKT_REACH_READ = 1 << 1,      /* any of the bytes */
    VKT_REACH_OVERWRITE = 1 << 2, /* all of them, so the host cannot write any meanwhile */
    VKT_REACH_MAY_WRITE = 1 << 3, /* any of them, and the host may write the others meanwhile */
    VKT_REACH_UNSTABLE = 1 << 4,  /* with what differs from run to run: query results */
    VKT_REACH_PUSHED = 1 << 5,    /* MAY_WRITE holds only if a shader writes binding `extra` */
    VKT_REACH_WRITES = VKT_REACH_OVERWRITE | VKT_REACH_MAY_WRITE,
};

typedef enum vkt_reach_kind {
    VKT_REACH_BUFFER,
    VKT_REACH_IMAGE,     /* always whole */
    VKT_REACH_SET,       /* `begin` is the bindings that are written; `extra` its first bounds */
    VKT_REACH_SECONDARY, /* a command buffer */
    VKT_REACH_ADDRESS,   /* `begin` and `end` are addresses; UINT64_MAX is the buffer's end */
    VKT_REACH_ANYWHERE,  /* `begin` is the id of the pipeline; `extra` whether it is unreadable */
    VKT_REACH_LAYOUT,    /* for results.h: an image enters `extra`, for the family `begin` */
    VKT_REACH_WAIT_EVENT,
    VKT_REACH_SET_EVENT,
    VKT_REACH_RESET_EVENT,
} vkt_reach_kind;

typedef struct vkt_reach {
    vkt_ref ref; /* all zero for nothing */
    uint64_t begin, end;
    uint32_t extra;
    uint8_t kind, access;
    bool is_sparse;
    bool can_be_hashed; /* see results.h */
    bool is_around; /* an address that stands for all of its buffer, or for anywhere if it has none
                     */
} vkt_reach;

/* Nothing where the resource is NULL or is not followed. */
static inline vkt_reach vkt_reach_of(const vkt_layer_resource *resource, uint64_t offset,
                                     uint64_t size, uint8_t access)
{
    if (!resource || !resource->is_followed)
        return (vkt_reach){0};
    if (resource->base.type == VK_OBJECT_TYPE_IMAGE)
        return (vkt_reach){vkt_ref_of(&resource->base),
                           0,
                           UINT64_MAX,
                           0,
                           VKT_REACH_IMAGE,
                           access,
                           .can_be_hashed = resource->can_be_hashed};
    return (vkt_reach){vkt_ref_of(&resource->base),
                       offset,
                       vkt_end_of(offset, size),
                       .kind = VKT_REACH_BUFFER,
                       .access = access,
                       .is_sparse = resource->tiling == VKT_SPARSE,
                       .can_be_hashed = resource->can_be_hashed};
}

/* The least and the greatest value that a dynamic offset was given. */
typedef struct vkt_offset_bounds {
    uint32_t least, most;
} vkt_offset_bounds;

enum {
    VKT_FOLLOWED_SETS = 8
};

/* What shaders can do that their descriptors do not tell. */
typedef struct vkt_shader_writes {
    /* Bit N % 64 is set where binding N is written. Later sets are taken to be written. */
    uint64_t bindings[VKT_FOLLOWED_SETS];
    bool is_any; /* they write a binding, or follow pointers */
} vkt_shader_writes;

static inline uint64_t vkt_binding_bit(uint32_t binding)
{
    return UINT64_C(1) << binding % 64;
}
