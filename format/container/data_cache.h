/* The data sections that a reader has decompressed. Repeated data is stored once, so a record can
 * refer to any earlier chunk. */
#pragma once

#include "format/container/trace_file.h"

enum {
    VKT_CACHED_SECTIONS = 24
};

/* {0} is empty. */
typedef struct vkt_data_cache {
    struct vkt_cached_section {
        vkt_bytes bytes;
        size_t chunk;
        uint64_t last_use; /* 0 where it is empty */
    } sections[VKT_CACHED_SECTIONS];
    vkt_bytes stored;
    uint64_t clock;
} vkt_data_cache;

/* The data section of a chunk, by its place in the index. Valid until the next call. */
const vkt_bytes *vkt_data_cache_get(vkt_data_cache *cache, const vkt_trace *trace, size_t chunk,
                                    vkt_error *error);
void vkt_data_cache_free(vkt_data_cache *cache);
