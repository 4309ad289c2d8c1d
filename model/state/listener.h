/* What the state tells as it follows a trace.
 *
 * A listener answers each change and use with a stamp: any number below 2^48. The state keeps it
 * with what was changed, and gives it back to say why something is as it is. Neighbours with the
 * same state and stamp take the room of one. */
#pragma once

#include "model/state/resource.h"

/* Each comment names the fields that the kind fills. */
typedef enum vkt_change_kind {
    VKT_CHANGE_CREATE,           /* layout, contents */
    VKT_CHANGE_TRANSITION,       /* old_layout, layout, which differ */
    VKT_CHANGE_DISCARD,          /* contents */
    VKT_CHANGE_RELEASE,          /* from_family, to_family */
    VKT_CHANGE_ACQUIRE,          /* from_family, to_family */
    VKT_CHANGE_IMPLICIT_ACQUIRE, /* from_family (none at first), to_family */
    VKT_CHANGE_ALIAS_WRITE,      /* of the victim: other (the writer), memory bytes, contents */
    VKT_CHANGE_STATE, /* any of layout, to_family, contents and other; by no command of its own */
} vkt_change_kind;

/* What is not filled is VKT_LAYOUT_UNKNOWN, VK_QUEUE_FAMILY_IGNORED or 0. */
typedef struct vkt_state_change {
    vkt_change_kind kind;
    vkt_region region;
    vkt_cause cause;
    vkt_contents contents;
    uint32_t old_layout, layout;
    uint32_t queue_family; /* on which it happens */
    uint32_t from_family, to_family;
    uint64_t other, memory_offset, memory_size;
} vkt_state_change;

typedef enum vkt_fault_kind {
    VKT_FAULT_LAYOUT_MISMATCH,    /* expected, found; barrier, where one makes the claim */
    VKT_FAULT_UNUSED_LAYOUT,      /* it moves to `expected`, and nothing used it in `found` */
    VKT_FAULT_HOST_ACCESS_LAYOUT, /* expected, found */
    VKT_FAULT_UNDEFINED_READ,     /* contents */
    VKT_FAULT_STALE_LAYOUT,       /* no transition from UNDEFINED since an alias wrote */
    VKT_FAULT_UNOWNED_READ,       /* owner; the use may not reach that part */
    VKT_FAULT_UNMATCHED_ACQUIRE,  /* acquire; release, or NULL */
} vkt_fault_kind;

/* The command in hand does not fit the state. */
typedef struct vkt_state_fault {
    vkt_fault_kind kind;
    vkt_region region;
    vkt_cause cause;
    uint64_t stamp; /* of what made the state so, or 0 */
    bool is_unproven;
    bool needs_host_order; /* unproven too, where the host may act in the middle of a batch */
    VkImageLayout expected, found;
    vkt_contents contents;
    uint32_t owner;
    const vkt_barrier *barrier;
    const vkt_ownership_transfer *acquire, *release;
} vkt_state_fault;

/* Every callback may be NULL, and what it is given is valid during the call. Of the work that sets
 * up a trimmed trace, a listener hears only VKT_CHANGE_STATE. */
typedef struct vkt_state_listener {
    void *context;
    /* Follows each dispatch, what shaders and draws really reach, and which bytes of new buffers
     * nothing has written. */
    bool is_exact;

    /* As in vkt_objects_options. The object's state exists during both. */
    void (*created)(void *context, vkt_object *object);
    void (*destroyed)(void *context, vkt_object *object);
    /* During both, the placement is not in its allocation's tree. */
    void (*bound)(void *context, vkt_bound_range *placement);
    void (*unbound)(void *context, const vkt_bound_range *placement);

    /* These two come before the state changes, and return a stamp. A use that reads and writes is
     * told twice; `contents` is what the write leaves. */
    uint64_t (*changed)(void *context, const vkt_state_change *change);
    uint64_t (*used)(void *context, const vkt_resource_use *use, bool is_write,
                     vkt_contents contents);
    /* A stamp for a layout that is learned from a barrier's claim, with no change to tell. */
    uint64_t (*latest_stamp)(void *context);
    void (*fault)(void *context, const vkt_state_fault *fault);

    /* For those who order accesses: each one once, and all the barriers of a command before any of
     * them takes effect. */
    void (*accessed)(void *context, const vkt_resource_use *use, uint64_t stamp);
    void (*host_wrote)(void *context, const vkt_extent *extent);
    void (*barriers)(void *context, const vkt_step *steps, size_t count);
    void (*transitioning)(void *context, const vkt_region *region, const vkt_barrier *barrier);
    /* After each buffer or image barrier. `has_effect` says that it changed a layout or an owner.
     */
    void (*barrier_done)(void *context, const vkt_step *step, bool has_effect);
} vkt_state_listener;
