/* Opens a trace: its header, its index and the summary. */
#include "format/codec/limits.h"
#include "format/container/trace_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

/* Frames and calls are added to and stored as signed 64-bit integers. */
#define MOST_NUMBER (UINT64_C(1) << 56)

static bool begins_as_trace(const vkt_file_header *header, size_t size)
{
    vkt_file_header expected = {
        .frame_magic = VKT_HEADER_FRAME, .frame_size = header->frame_size, .magic = VKT_FILE_MAGIC};
    return !memcmp(header, &expected, VKT_MIN(size, offsetof(vkt_file_header, version)));
}

static int open_for_reading(const char *path)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

bool vkt_is_trace(const char *path)
{
    vkt_file_header header = {0};
    int fd = open_for_reading(path);
    if (fd < 0)
        return false;
    ssize_t size = pread(fd, &header, sizeof header, 0);
    close(fd);
    return size >= (ssize_t)offsetof(vkt_file_header, version) &&
           begins_as_trace(&header, (size_t)size);
}

static bool open_file(vkt_trace *trace, vkt_error *error)
{
    struct stat status;
    trace->fd = open_for_reading(trace->path);
    if (trace->fd < 0 || fstat(trace->fd, &status))
        return vkt_fail(error, VKT_BAD_INPUT, "cannot open %s: %s", trace->path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return vkt_fail(error, VKT_BAD_INPUT, "%s is %s, not a trace", trace->path,
                        S_ISDIR(status.st_mode) ? "a directory" : "a pipe or a device");
    trace->stored_size = trace->summary.file_size = (uint64_t)status.st_size;
    return status.st_size ||
           vkt_fail(error, VKT_BAD_INPUT, "%s is empty, not a trace", trace->path);
}

static const char *what_else(const vkt_file_header *header)
{
    if (!memcmp(header, "SQLite format 3", 16))
        return " (it is a database)";
    if (!memcmp(header, "GFXR", 4))
        return " (it is a GFXReconstruct capture)";
    return "";
}

static bool read_header(vkt_trace *trace, vkt_error *error)
{
    vkt_file_header *header = &trace->header;
    size_t size = (size_t)VKT_MIN(trace->stored_size, sizeof *header);
    if (!vkt_trace_read(trace, 0, header, size, error))
        return false;
    if (!begins_as_trace(header, size))
        return vkt_fail(error, VKT_BAD_INPUT, "%s is not a vktrail trace%s", trace->path,
                        what_else(header));
    if (header->version > VKT_FORMAT_VERSION)
        return vkt_fail(error, VKT_BAD_INPUT,
                        "%s has trace format version %" PRIu32
                        " and needs a newer vktrail; this one reads up to version %d",
                        trace->path, header->version, VKT_FORMAT_VERSION);
    if (size < sizeof *header)
        return vkt_trace_damaged(trace, size, "the file ends inside its header", error);
    if (!vkt_header_is_intact(header, sizeof *header, 0))
        return vkt_trace_damaged(trace, 0, "the header fails its checksum", error);
    if (!header->version || !header->first_frame || header->first_frame > MOST_NUMBER)
        return vkt_trace_damaged(trace, 0, "the header is malformed", error);
    return true;
}

/* Leaves `offset` 0 where the file does not end in an index. */
static bool find_index(const vkt_trace *trace, uint64_t *offset, vkt_index_header *header,
                       vkt_error *error)
{
    vkt_trailer trailer;
    uint64_t size = trace->stored_size, fixed = sizeof *header + sizeof trailer;
    if (size < sizeof trace->header + fixed)
        return true;
    if (!vkt_trace_read(trace, size - sizeof trailer, &trailer, sizeof trailer, error))
        return false;
    if (memcmp(trailer.magic, VKT_INDEX_MAGIC, sizeof trailer.magic) != 0 ||
        trailer.index_offset > size - fixed)
        return true;
    if (!vkt_trace_read(trace, trailer.index_offset, header, sizeof *header, error))
        return false;
    if (header->frame_magic == VKT_INDEX_FRAME &&
        vkt_header_is_intact(header, sizeof *header, trailer.index_offset) &&
        vkt_section_is_plausible(&header->section) &&
        trailer.index_offset + fixed + header->section.stored_size == size)
        *offset = trailer.index_offset;
    return true;
}

static bool read_index(vkt_trace *trace, vkt_error *error)
{
    vkt_index_header header;
    uint64_t offset = 0;
    if (!find_index(trace, &offset, &header, error))
        return false;
    if (!offset)
        return vkt_trace_rebuild_index(trace, error);
    vkt_bytes stored = {0}, body = {0};
    bool ok = vkt_trace_read_section(trace, offset + sizeof header, &header.section, &stored, &body,
                                     error);
    if (ok && !vkt_index_parse(&trace->index, vkt_span_of(body.items, body.count), offset))
        ok = vkt_trace_damaged(trace, offset, "the index is malformed", error);
    free(stored.items);
    free(body.items);
    trace->stored_size = offset;
    trace->has_stored_index = true;
    return ok;
}

static bool decode_notes(vkt_trace *trace, vkt_error *error)
{
    vkt_span notes = vkt_span_of(trace->index.notes.items, trace->index.notes.count);
    for (vkt_record note; vkt_index_next_note(&notes, &note);) {
        note.offset = trace->stored_size;
        if (note.command == VKT_CMD_UNKNOWN)
            continue;
        if (!vkt_record_decode(&note, &trace->arena, NULL, NULL, error))
            return false;
        if (!VKT_TRY_RESERVE(trace->notes, trace->notes.count + 1))
            return vkt_trace_out_of_memory(trace, error);
        trace->notes.items[trace->notes.count++] = note;
    }
    return !notes.failed ||
           vkt_trace_damaged(trace, trace->stored_size, "the index is malformed", error);
}

static vkt_frame_end stated_frame_end(const vkt_file_header *header)
{
    if (header->flags & VKT_FILE_FRAMES_ARE_BOUNDARIES)
        return VKT_FRAME_END_BOUNDARY;
    return header->flags & VKT_FILE_FRAMES_ARE_SUBMITS ? VKT_FRAME_END_SUBMIT
                                                       : VKT_FRAME_END_PRESENT;
}

static bool summarize(vkt_trace *trace, vkt_error *error)
{
    vkt_index *index = &trace->index;
    if (!vkt_index_cover(index, VKT_COMMAND_LIMIT))
        return vkt_trace_out_of_memory(trace, error);
    if (index->end.call > MOST_NUMBER || index->first_call > MOST_NUMBER)
        return vkt_trace_damaged(trace, trace->stored_size, "calls are misnumbered", error);
    bool is_trimmed = trace->header.flags & VKT_FILE_TRIMMED;
    vkt_frame_tally tally = {index->end.presents, index->boundaries, index->end.submits};
    vkt_frame_end frame_end =
        is_trimmed ? stated_frame_end(&trace->header) : vkt_frame_end_choose(tally);
    uint64_t first = trace->header.first_frame, frames = vkt_frame_end_count(frame_end, tally);
    trace->summary = (vkt_trace_summary){.path = trace->path,
                                         .file_size = trace->summary.file_size,
                                         .version = trace->header.version,
                                         .complete = index->complete,
                                         .is_trimmed = is_trimmed,
                                         .frame_end = frame_end,
                                         .frames = {first, first + frames - 1},
                                         .calls = index->calls,
                                         .first_call = index->first_call,
                                         .last_call = index->end.call,
                                         .threads = index->threads,
                                         .data_size = index->data_size,
                                         .uses = index->uses.items,
                                         .use_count = index->uses.count,
                                         .notes = trace->notes.items,
                                         .note_count = trace->notes.count};
    memcpy(trace->summary.uuid, trace->header.uuid, sizeof trace->summary.uuid);
    return true;
}

vkt_trace *vkt_trace_open(const char *path, vkt_error *error)
{
    vkt_trace *trace = calloc(1, sizeof *trace);
    if (!trace || !(trace->path = strdup(path))) {
        free(trace);
        vkt_fail(error, VKT_BAD_INPUT, "cannot read %s: out of memory", path);
        return NULL;
    }
    if (open_file(trace, error) && read_header(trace, error) && read_index(trace, error) &&
        decode_notes(trace, error) && summarize(trace, error))
        return trace;
    vkt_trace_close(trace);
    return NULL;
}

void vkt_trace_close(vkt_trace *trace)
{
    if (!trace)
        return;
    if (trace->fd >= 0)
        close(trace->fd);
    vkt_index_free(&trace->index);
    vkt_arena_free(&trace->arena);
    free(trace->notes.items);
    free(trace->tail.items);
    free(trace->path);
    free(trace);
}

const vkt_trace_summary *vkt_trace_summarize(const vkt_trace *trace)
{
    return &trace->summary;
}

vkt_command_use vkt_trace_use(const vkt_trace *trace, vkt_command command)
{
    vkt_command_use total = {0};
    for (uint32_t spelling = 0; spelling < VKT_COMMAND_LIMIT; spelling++) {
        const vkt_command_use *use = &trace->summary.uses[spelling];
        if (vkt_commands[spelling].command != command || !use->count)
            continue;
        if (!total.count || use->first_call < total.first_call)
            total.first_call = use->first_call;
        total.count += use->count;
        total.failures += use->failures;
    }
    return total;
}
