/* Draws in a new order reach thousands of textures, each through a chain of cache misses: the set,
 * its descriptors, the view, the image and its state. Walking many chains together, one link at a
 * time, lets the processor wait for all of them at once. */
#pragma once

#include "model/objects/objects.h"

struct vkt_summary_entry;

enum {
    VKT_CACHE_LINE = 64,
    VKT_PREFETCH_DEPTH = 2,
};

/* `bytes` may be NULL. */
static inline void vkt_prefetch(const void *bytes, size_t size)
{
    for (size_t at = 0; bytes && at < size + VKT_CACHE_LINE - 1; at += VKT_CACHE_LINE)
        __builtin_prefetch((const void *)((uintptr_t)bytes + at));
}

/* Goes on into the resource's `user`: at depth 0 that itself, at depth 1 what it points to. */
typedef void vkt_prefetcher(const vkt_resource *resource, int depth);
void vkt_objects_set_prefetcher(vkt_objects *objects, vkt_prefetcher *prefetch);

/* Asks the cache for what the first entries use through small sets. Changes nothing, and returns
 * the entry at which to call it again. */
const struct vkt_summary_entry *vkt_prefetch_sets(const vkt_objects *objects,
                                                  const struct vkt_summary_entry *first,
                                                  const struct vkt_summary_entry *end);
