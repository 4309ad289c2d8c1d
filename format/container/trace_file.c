/* Reads and checks the pieces of a trace file. pread is used, not a mapping, so that a file cut by
 * another process is an error and not SIGBUS. */
#include "format/container/trace_file.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

/* A copy or a capture onto the same file empties it first, and then writes another header. */
static bool check_unreplaced(const vkt_trace *trace, vkt_error *error)
{
    struct stat status;
    vkt_file_header header;
    if (!trace->header.version || fstat(trace->fd, &status) != 0)
        return true;
    ssize_t got = pread(trace->fd, &header, sizeof header, 0);
    bool is_other =
        got == sizeof header && memcmp(header.uuid, trace->header.uuid, sizeof header.uuid) != 0;
    if (is_other || (uint64_t)status.st_size < trace->stored_size)
        return vkt_fail(error, VKT_BAD_INPUT, "%s was %s while it was being read", trace->path,
                        is_other ? "replaced" : "replaced or cut short");
    return true;
}

bool vkt_trace_damaged(const vkt_trace *trace, uint64_t offset, const char *what, vkt_error *error)
{
    if (!check_unreplaced(trace, error))
        return false;
    return vkt_fail(error, VKT_BAD_INPUT, "%s is damaged at offset %" PRIu64 ": %s", trace->path,
                    offset, what);
}

bool vkt_trace_out_of_memory(const vkt_trace *trace, vkt_error *error)
{
    return vkt_fail(error, VKT_BAD_INPUT, "cannot read %s: out of memory", trace->path);
}

bool vkt_trace_read(const vkt_trace *trace, uint64_t offset, void *bytes, size_t size,
                    vkt_error *error)
{
    if (offset >= trace->stored_size && size) {
        vkt_span tail = vkt_span_of(trace->tail.items, trace->tail.count);
        vkt_span_take(&tail, offset - trace->stored_size);
        const uint8_t *from = vkt_span_take(&tail, size);
        return from ? memcpy(bytes, from, size) != NULL
                    : vkt_trace_damaged(trace, offset, "the file ends too soon", error);
    }
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(trace->fd, (uint8_t *)bytes + done, size - done, (off_t)(offset + done));
        if (got < 0 && errno != EINTR)
            return vkt_fail(error, VKT_BAD_INPUT, "cannot read %s at offset %" PRIu64 ": %s",
                            trace->path, offset + done, strerror(errno));
        if (!got)
            return vkt_trace_damaged(trace, offset + done, "the file ends too soon", error);
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool vkt_trace_read_chunk_header(const vkt_trace *trace, uint64_t offset, vkt_chunk_header *header,
                                 vkt_error *error)
{
    if (!vkt_trace_read(trace, offset, header, sizeof *header, error) ||
        !check_unreplaced(trace, error))
        return false;
    if (header->frame_magic != VKT_CHUNK_FRAME ||
        !vkt_header_is_intact(header, sizeof *header, offset))
        return vkt_trace_damaged(trace, offset, "a chunk's header fails its checksum", error);
    for (int i = 0; i < VKT_SECTION_COUNT; i++)
        if (!vkt_section_is_plausible(&header->sections[i]))
            return vkt_trace_damaged(trace, offset, "a chunk is larger than the limit", error);
    return true;
}

bool vkt_trace_read_section(const vkt_trace *trace, uint64_t offset,
                            const vkt_section_header *section, vkt_bytes *stored, vkt_bytes *bytes,
                            vkt_error *error)
{
    if (offset + section->stored_size > trace->stored_size + trace->tail.count)
        return vkt_trace_damaged(trace, offset, "the file ends too soon", error);
    if (!VKT_TRY_RESERVE(*stored, section->stored_size) ||
        (bytes && !VKT_TRY_RESERVE(*bytes, section->size)))
        return vkt_trace_out_of_memory(trace, error);
    if (!vkt_trace_read(trace, offset, stored->items, section->stored_size, error))
        return false;
    if (!vkt_section_is_intact(section, stored->items))
        return vkt_trace_damaged(trace, offset, "the bytes from there fail their checksum", error);
    if (!bytes)
        return true;
    bytes->count = section->size;
    return vkt_section_unpack(section, stored->items, bytes->items) ||
           vkt_trace_damaged(trace, offset, "the bytes from there cannot be decompressed", error);
}

static bool verify_chunk(const vkt_trace *trace, uint64_t offset, vkt_bytes *stored,
                         vkt_error *error)
{
    vkt_chunk_header header;
    bool ok = vkt_trace_read_chunk_header(trace, offset, &header, error);
    for (int i = 0; ok && i < VKT_SECTION_COUNT; i++)
        ok = vkt_trace_read_section(trace, vkt_section_offset(&header, offset, i),
                                    &header.sections[i], stored, NULL, error);
    return ok;
}

bool vkt_trace_verify(const vkt_trace *trace, const vkt_progress *progress, vkt_error *error)
{
    vkt_bytes stored = {0};
    bool ok = true;
    for (size_t i = 0, count = trace->index.chunks.count; ok && i < count; i++) {
        ok = verify_chunk(trace, trace->index.chunks.items[i].offset, &stored, error);
        if (ok && progress && !vkt_progress_report(progress, "checking", (double)i / count))
            ok = vkt_fail(error, VKT_BAD_INPUT, "cancelled");
    }
    free(stored.items);
    return ok;
}
