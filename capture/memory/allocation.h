/* What is known about each byte of an allocation that the host can map: whether it matters, who
 * wrote it last, and whether the device may be writing it now. See "Mapped memory" in
 * docs/capture.md; host_writes.h and device_writes.h move the bytes.
 *
 * Each allocation has a lock of its own, which is taken after the device's, if that is taken at
 * all. The functions of all three headers need it unless they say otherwise, and cut ranges to
 * size. */
#pragma once

#include "base/interval.h"
#include "capture/memory/watched_memory.h"
#include "capture/session.h"

/* The values of `state`: these flags, and how many resources of each kind are bound. */
enum vkt_byte_flags {
    VKT_BYTES_DEVICE = 1 << 0,    /* the device may have written them: a replay may hold others */
    VKT_BYTES_LOOSE = 1 << 1,     /* a replay does not have them: their resource is new to them */
    VKT_BYTES_UNREAD = 1 << 2,    /* they have yet to be pulled, at the next map */
    VKT_BYTES_SUSPECT = 1 << 3,   /* mapped since they were last compared */
    VKT_BYTES_OPAQUE = 1 << 4,    /* an optimal image may have written them */
    VKT_BYTES_UNDEFINED = 1 << 5, /* with LOOSE: they matter only once the host has changed some */
    VKT_BYTES_KNOWN = 1 << 6,     /* the mapping holds the baseline, or what a pull will bring */
};
#define VKT_BOUND_LINEAR (UINT64_C(1) << 8) /* buffers and linear images */
#define VKT_BOUND_OPTIMAL (UINT64_C(1) << 36)

/* The values of `writers`: how many pieces of submitted work may write a byte. */
#define VKT_WRITER_RUNNING UINT64_C(1)
#define VKT_WRITER_UNSEEN (UINT64_C(1) << 32) /* the trace has no wait for it yet */

typedef struct vkt_layer_allocation {
    vkt_layer_device *device;
    uint64_t id, size;
    bool is_coherent, is_cached;
    bool is_shared; /* can be reached through other mappings than ours, so it has no shadow */
    _Atomic uint32_t references;
    _Atomic bool is_exposed; /* the host has had access, and `watched` is ready */
    _Atomic bool is_freed;

    /* In the device's list of those where an optimal image has shared bytes with a linear resource.
     * Under the device's lock. */
    struct vkt_layer_allocation *next_mixed;
    _Atomic bool is_mixed;

    pthread_mutex_t lock;
    VkDeviceMemory handle;
    uint8_t *address; /* the driver's mapping of all of it, kept from the first map to the end */
    vkt_watched_memory watched;
    vkt_interval mapped; /* what the program has mapped now */
    vkt_interval ever_mapped;
    bool is_distrusted;

    vkt_intervals state, writers;
    vkt_intervals unflushed; /* in the baseline and the mapping, but not in the trace */
    vkt_intervals unchecked; /* for checksums.h: the resource through which the device wrote */
    VKT_ARRAY(vkt_interval) images; /* where linear images are bound */
} vkt_layer_allocation;

/* The object of a VkDeviceMemory. `allocation` is NULL where the host cannot map it. */
typedef struct vkt_layer_memory {
    vkt_layer_object base;
    vkt_layer_allocation *allocation;
    bool is_mapped_by_driver; /* the program's maps and unmaps are passed on */
} vkt_layer_memory;

/* These take the locks that they need. */
vkt_layer_allocation *vkt_allocation_of(vkt_scope *scope, VkDeviceMemory memory);
void vkt_allocation_release(vkt_layer_allocation *allocation);
static inline vkt_layer_allocation *vkt_allocation_retain(vkt_layer_allocation *allocation)
{
    allocation->references++;
    return allocation;
}

/* The memory is about to be freed; references to it may stay. Takes both locks. */
void vkt_allocation_end(vkt_layer_allocation *allocation);

/* Another allocation has the same bytes, so the baseline cannot tell what a replay holds. From now
 * on, all that work reads is recorded. Takes the lock. */
void vkt_allocation_distrust(vkt_layer_allocation *allocation);

/* The program gets access to a range, at vkt_watched_memory_at. False where memory runs out. */
bool vkt_allocation_expose(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

typedef enum vkt_tiling_kind {
    VKT_LINEAR,
    VKT_LINEAR_UNDEFINED, /* a linear image that does not keep what the memory holds */
    VKT_LINEAR_STORAGE,   /* a buffer that the device writes by commands that do not name it */
    VKT_OPTIMAL,
    VKT_SPARSE, /* a sparse buffer, whose pages keep their contents from binding to binding */
} vkt_tiling_kind;

/* Returns whether any of the bytes are mixed now. Then call the next, under the device's lock only.
 */
bool vkt_allocation_bind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_tiling_kind kind);
void vkt_allocation_list_as_mixed(vkt_layer_allocation *allocation);

void vkt_allocation_unbind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                           vkt_tiling_kind kind);

static inline bool vkt_bytes_are_linear(uint64_t state)
{
    return state % VKT_BOUND_OPTIMAL >= VKT_BOUND_LINEAR;
}

static inline bool vkt_bytes_are_mixed(uint64_t state)
{
    return state >= VKT_BOUND_OPTIMAL && vkt_bytes_are_linear(state);
}

static inline bool vkt_allocation_has_shadow(const vkt_layer_allocation *allocation)
{
    return allocation->watched.params.has_shadow;
}

/* For a run that was read from one of the maps above. */
static inline void vkt_run_set(vkt_intervals *map, vkt_interval run, uint64_t value)
{
    if (value != run.value)
        vkt_session_check_memory(vkt_intervals_try_set(map, run.begin, run.end, value));
}

/* The whole atoms around a range. */
VkMappedMemoryRange vkt_allocation_atoms(const vkt_layer_allocation *allocation, uint64_t begin,
                                         uint64_t end);

/* Flushes what the layer has put into the driver's mapping, unless that is coherent. */
void vkt_allocation_flush_mapping(const vkt_layer_allocation *allocation, uint64_t begin,
                                  uint64_t end);
