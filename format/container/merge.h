/* Puts the entries of a spool's blocks in order, for the recorder's thread and for recovery. */
#pragma once

#include "format/container/packer.h"
#include "format/container/spool.h"

/* The entries of a block from `read` to `limit`. */
typedef struct vkt_spool_cursor {
    vkt_spool_block *block;
    uint32_t read, limit;
} vkt_spool_cursor;

/* What follows an entry that is VKT_ENTRY_INDIRECT. */
typedef struct vkt_indirect {
    const uint8_t *bytes;
    size_t size;
} vkt_indirect;

enum vkt_merge_end {
    VKT_MERGE_DRAINED,
    VKT_MERGE_FULL,   /* the packer has a chunk's worth */
    VKT_MERGE_STAGED, /* the next entry waits for its result */
};

static inline vkt_spool_entry *vkt_spool_entry_at(const vkt_spool_block *block, uint32_t offset)
{
    return (vkt_spool_entry *)((uint8_t *)(block + 1) + offset);
}

/* Adds the entries with ticks below `end_tick` to `packer`, in order, and advances the cursors.
 * Reorders `cursors`. With `takes_staged`, a staged entry goes in as it is. */
enum vkt_merge_end vkt_spool_merge(vkt_spool_cursor **cursors, size_t count, uint64_t end_tick,
                                   bool takes_staged, vkt_packer *packer);
