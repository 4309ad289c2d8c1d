/* The layout of TRACE.pending, which holds the records that are not yet in the trace.
 *
 * It is the same for 32-bit and 64-bit programs, and is valid between any two instructions of the
 * program, since that is where SIGKILL lands. */
#pragma once

#include <stdalign.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#define VKT_SPOOL_SUFFIX ".pending"
#define VKT_SPOOL_MAGIC "VKTSPL1"

enum {
    VKT_SPOOL_THREADS = 1024,
    VKT_SPOOL_PIECE = 32 << 10, /* host writes are cut to this size */
    VKT_SPOOL_BLOCK_SIZE = 4 * VKT_SPOOL_PIECE + 4096,
    VKT_SPOOL_BACKLOG = 128, /* full blocks; with this many, threads wait for the disk */
    VKT_SPOOL_MOST_BLOCKS = 2 * VKT_SPOOL_THREADS + VKT_SPOOL_BACKLOG,
};

enum vkt_entry_state {
    VKT_ENTRY_DONE,
    VKT_ENTRY_STAGED,   /* the driver has not returned; its result reads VK_SUCCESS */
    VKT_ENTRY_SETTLING, /* its thread is storing the result */
    VKT_ENTRY_TAKEN,    /* written to the trace while still staged */
    VKT_ENTRY_INDIRECT, /* too large for a block: its thread holds the bytes, and waits */
};

/* Followed by `size` bytes, and padding to a multiple of 8. */
typedef struct vkt_spool_entry {
    alignas(8) uint64_t tick;
    uint32_t size;
    uint16_t spelling;
    _Atomic uint16_t state;
} vkt_spool_entry;

/* Followed by entries. */
typedef struct vkt_spool_block {
    alignas(64) _Atomic uint32_t used; /* bytes of whole entries; 0 in a free block */
    uint32_t thread;
    uint64_t serial;     /* orders the blocks of a thread */
    uint32_t written[2]; /* bytes that are in the trace, as of each checkpoint */
} vkt_spool_block;

typedef struct vkt_spool_thread {
    alignas(64) _Atomic uint32_t in_progress; /* a spelling, or 0 */
    uint32_t number;
} vkt_spool_thread;

/* For the other processes of a run, which settle among them whose trace has which name. */
typedef struct vkt_spool_writer {
    alignas(8) int64_t started; /* the trace's first modification time, in ns since 1970 */
    alignas(8) _Atomic uint64_t presents;
    uint32_t pid;
} vkt_spool_writer;

/* Followed by blocks, from VKT_SPOOL_HEADER_SIZE to the end of the file. */
typedef struct vkt_spool_header {
    char magic[8];
    uint8_t uuid[16];
    /* The length of the trace at two checkpoints, or 0. One is set before a chunk is written and
     * the other cleared after, so one of them always matches the trace's last whole chunk. */
    alignas(8) _Atomic uint64_t checkpoints[2];
    vkt_spool_thread threads[VKT_SPOOL_THREADS];
    vkt_spool_writer writer;
} vkt_spool_header;

enum {
    VKT_SPOOL_HEADER_SIZE = 128 << 10
};

static inline size_t vkt_spool_entry_span(size_t size)
{
    return sizeof(vkt_spool_entry) + ((size + 7) & ~(size_t)7);
}

/* Completes the entry at `entry`, whose bytes end at `end`. Returns where the next one goes. */
static inline uint8_t *vkt_spool_publish(vkt_spool_block *block, uint8_t *entry, const uint8_t *end,
                                         uint32_t spelling, uint16_t state, uint64_t tick)
{
    vkt_spool_entry *head = (vkt_spool_entry *)entry;
    size_t size = (size_t)(end - (uint8_t *)(head + 1));
    head->tick = tick;
    head->size = (uint32_t)size;
    head->spelling = (uint16_t)spelling;
    atomic_store_explicit(&head->state, state, memory_order_relaxed);
    uint8_t *next = entry + vkt_spool_entry_span(size);
    atomic_store_explicit(&block->used, (uint32_t)(next - (uint8_t *)(block + 1)),
                          memory_order_release);
    return next;
}
