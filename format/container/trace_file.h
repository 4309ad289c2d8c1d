/* The inside of a vkt_trace, for the reader and for recovery. Never aborts. */
#pragma once

#include "format/container/index.h"

struct vkt_trace {
    int fd;
    char *path;
    vkt_file_header header;
    /* The chunks are the first `stored_size` bytes of the file, then those recovered in `tail`. */
    uint64_t stored_size;
    vkt_bytes tail;
    vkt_index index;
    bool has_stored_index;
    vkt_trace_summary summary;
    VKT_ARRAY(vkt_record) notes;
    vkt_arena arena;
};

/* Each of these fails with VKT_BAD_INPUT and a message that has the path. */
bool vkt_trace_damaged(const vkt_trace *trace, uint64_t offset, const char *what, vkt_error *error);
bool vkt_trace_out_of_memory(const vkt_trace *trace, vkt_error *error);
bool vkt_trace_read(const vkt_trace *trace, uint64_t offset, void *bytes, size_t size,
                    vkt_error *error);
bool vkt_trace_read_chunk_header(const vkt_trace *trace, uint64_t offset, vkt_chunk_header *header,
                                 vkt_error *error);

/* Reads the section stored at `offset` into `stored` and checks it; then, unless `bytes` is NULL,
 * decompresses it there. */
bool vkt_trace_read_section(const vkt_trace *trace, uint64_t offset,
                            const vkt_section_header *section, vkt_bytes *stored, vkt_bytes *bytes,
                            vkt_error *error);

/* Where a section of the chunk at `offset` starts; for VKT_SECTION_COUNT, where the chunk ends. */
static inline uint64_t vkt_section_offset(const vkt_chunk_header *header, uint64_t offset,
                                          enum vkt_section section)
{
    offset += sizeof *header;
    for (int i = 0; i < (int)section; i++)
        offset += header->sections[i].stored_size;
    return offset;
}

/* For a trace without an index: finds its whole chunks, counts their records, and recovers what is
 * pending. */
bool vkt_trace_rebuild_index(vkt_trace *trace, vkt_error *error);
