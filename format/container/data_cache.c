#include "format/container/data_cache.h"

enum {
    LARGE_SECTION = 4 << 20,
    /* Reading forward takes turns among this many; the rest are for references back. A trace
     * without repeats then keeps reusing memory that is still in the processor's cache. */
    KEPT_SECTIONS = 4,
};

typedef struct vkt_cached_section cached_section;

static cached_section *choose_victim(vkt_data_cache *cache, size_t count)
{
    cached_section *victim = &cache->sections[0];
    for (cached_section *section = victim; section < cache->sections + count; section++)
        if (section->last_use < victim->last_use)
            victim = section;
    return victim;
}

static void drop_large_sections(vkt_data_cache *cache)
{
    for (int i = 0; i < VKT_CACHED_SECTIONS; i++) {
        if (cache->sections[i].bytes.capacity > LARGE_SECTION) {
            VKT_ARRAY_FREE(cache->sections[i].bytes);
            cache->sections[i].last_use = 0;
        }
    }
}

const vkt_bytes *vkt_data_cache_get(vkt_data_cache *cache, const vkt_trace *trace, size_t chunk,
                                    vkt_error *error)
{
    bool is_newest = true;
    for (cached_section *section = cache->sections; section < cache->sections + VKT_CACHED_SECTIONS;
         section++) {
        if (section->last_use && section->chunk == chunk) {
            section->last_use = ++cache->clock;
            return &section->bytes;
        }
        is_newest &= !section->last_use || section->chunk < chunk;
    }
    uint64_t offset = trace->index.chunks.items[chunk].offset;
    vkt_chunk_header header;
    if (!vkt_trace_read_chunk_header(trace, offset, &header, error))
        return NULL;
    if (header.sections[VKT_SECTION_DATA].size > LARGE_SECTION / 2)
        drop_large_sections(cache);
    cached_section *section = choose_victim(cache, is_newest ? KEPT_SECTIONS : VKT_CACHED_SECTIONS);
    section->last_use = 0;
    if (!vkt_trace_read_section(trace, vkt_section_offset(&header, offset, VKT_SECTION_DATA),
                                &header.sections[VKT_SECTION_DATA], &cache->stored, &section->bytes,
                                error))
        return NULL;
    section->chunk = chunk;
    section->last_use = ++cache->clock;
    return &section->bytes;
}

void vkt_data_cache_free(vkt_data_cache *cache)
{
    for (int i = 0; i < VKT_CACHED_SECTIONS; i++)
        free(cache->sections[i].bytes.items);
    free(cache->stored.items);
}
