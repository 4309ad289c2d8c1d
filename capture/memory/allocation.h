/* What is known about each byte of an allocation that the host can map: whether it matters, who
 * wrote it last, and whether the device may be writing it now. See "Mapped memory" in
 * docs/capture.md. Everything here is used under the device's lock, and cuts ranges to size. */
#pragma once

#include "base/interval.h"
#include "capture/memory/watched_memory.h"
#include "capture/session.h"

/* The values of `state`: these flags, and how many resources of each kind are bound. */
enum vkt_byte_flags {
    VKT_BYTES_DEVICE = 1 << 0,    /* the device may have written them: a replay may hold others */
    VKT_BYTES_LOOSE = 1 << 1,     /* a replay does not have them: their resource is new to them */
    VKT_BYTES_UNREAD = 1 << 2,    /* the baseline has yet to be refreshed, at the next map */
    VKT_BYTES_SUSPECT = 1 << 3,   /* mapped since they were last compared */
    VKT_BYTES_OPAQUE = 1 << 4,    /* an optimal image may have written them */
    VKT_BYTES_UNDEFINED = 1 << 5, /* with LOOSE: they matter only once the host has changed some */
};
#define VKT_BOUND_LINEAR (UINT64_C(1) << 8) /* buffers and linear images */
#define VKT_BOUND_OPTIMAL (UINT64_C(1) << 36)

/* The values of `writers`: how many pieces of submitted work may write a byte. */
#define VKT_WRITER_RUNNING UINT64_C(1)
#define VKT_WRITER_UNSEEN (UINT64_C(1) << 32) /* the program has not seen it complete */

typedef struct vkt_layer_allocation {
    vkt_layer_device *device;
    VkDeviceMemory handle; /* null once it is freed */
    uint64_t id, size;
    uint32_t references;
    bool is_coherent, is_cached;
    bool is_shared; /* can be written through other mappings than ours */

    /* The driver's mapping of all of it, kept from the first map to the end. */
    uint8_t *address;
    vkt_watched_memory watched;
    _Atomic bool is_exposed; /* the host has had access, and `watched` is ready */
    vkt_interval mapped;     /* what the program has mapped now */
    vkt_interval ever_mapped;

    vkt_intervals state, writers;
    vkt_intervals unchecked; /* for checksums.h: the resource through which the device wrote */
    VKT_ARRAY(vkt_interval) images; /* where linear images are bound */

    /* In the device's list of those where an optimal image has shared bytes with a linear resource.
     */
    struct vkt_layer_allocation *next_mixed;
    bool is_mixed;
} vkt_layer_allocation;

/* The object of a VkDeviceMemory. `allocation` is NULL where the host cannot map it. */
typedef struct vkt_layer_memory {
    vkt_layer_object base;
    vkt_layer_allocation *allocation;
    bool is_mapped_by_driver; /* the program's maps and unmaps are passed on */
} vkt_layer_memory;

vkt_layer_allocation *vkt_allocation_of(vkt_scope *scope, VkDeviceMemory memory);

static inline vkt_layer_allocation *vkt_allocation_retain(vkt_layer_allocation *allocation)
{
    allocation->references++;
    return allocation;
}
void vkt_allocation_release(vkt_layer_allocation *allocation);

/* The memory is about to be freed; references to it may stay. */
void vkt_allocation_end(vkt_layer_allocation *allocation);

/* The program gets access to a range, at `address`. */
void vkt_allocation_expose(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

typedef enum vkt_tiling_kind {
    VKT_LINEAR,
    VKT_LINEAR_UNDEFINED, /* a linear image that does not keep what the memory holds */
    VKT_OPTIMAL,
    VKT_SPARSE, /* a sparse buffer, whose pages keep their contents from binding to binding */
} vkt_tiling_kind;

void vkt_allocation_bind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_tiling_kind kind);
void vkt_allocation_unbind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                           vkt_tiling_kind kind);

static inline bool vkt_bytes_are_mixed(uint64_t state)
{
    return state >= VKT_BOUND_OPTIMAL && state % VKT_BOUND_OPTIMAL >= VKT_BOUND_LINEAR;
}

typedef enum vkt_scan_reason {
    VKT_SCAN_LOOK,  /* nothing reads the bytes now, but the trace should say when they changed */
    VKT_SCAN_READ,  /* the device may read them */
    VKT_SCAN_FLUSH, /* the program says that it wrote non-coherent memory there */
} vkt_scan_reason;

/* Records the host's writes to a range, leaving out what the device may be writing. */
void vkt_allocation_scan(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                         uint64_t end, vkt_scan_reason reason);

/* The device may be writing a range from the first call to the second; the third says that the
 * program knows that it is done. `is_exact` where it writes every byte. */
void vkt_allocation_start_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);
void vkt_allocation_finish_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                                 bool is_exact);
void vkt_allocation_see_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* In place of those three, while the host has no access. */
void vkt_allocation_mark_written(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* The program has made the device's writes to non-coherent memory visible to itself. */
void vkt_allocation_invalidated(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);
