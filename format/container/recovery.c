/* Traces whose writer died: finds the whole chunks, and adds the records left in the spool. */
#include "format/container/merge.h"
#include "format/container/reader.h"
#include "format/container/trace_file.h"
#include "generated/encode.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* An index that is cut is what a writer killed at the very end leaves. A whole one was not accepted
 * by vkt_trace_open, so it or its trailer is damaged. */
static bool check_index_is_cut(const vkt_trace *trace, uint64_t offset, vkt_error *error)
{
    vkt_index_header header;
    if (trace->stored_size - offset < sizeof header)
        return true;
    if (!vkt_trace_read(trace, offset, &header, sizeof header, error))
        return false;
    return (vkt_header_is_intact(&header, sizeof header, offset) &&
            offset + VKT_FRAME_PREFIX_SIZE + header.frame_size > trace->stored_size) ||
           vkt_trace_damaged(trace, offset, "the index fails its checks", error);
}

static bool find_chunks(vkt_trace *trace, vkt_error *error)
{
    uint64_t offset = sizeof trace->header;
    for (uint32_t magic; trace->stored_size - offset >= sizeof magic;) {
        vkt_chunk_header header;
        if (!vkt_trace_read(trace, offset, &magic, sizeof magic, error))
            return false;
        if (magic == VKT_INDEX_FRAME && !check_index_is_cut(trace, offset, error))
            return false;
        if (magic != VKT_INDEX_FRAME && magic != VKT_CHUNK_FRAME)
            return vkt_trace_damaged(trace, offset, "no chunk starts there", error);
        if (magic == VKT_INDEX_FRAME || trace->stored_size - offset < sizeof header)
            break;
        if (!vkt_trace_read_chunk_header(trace, offset, &header, error))
            return false;
        uint64_t end = vkt_section_offset(&header, offset, VKT_SECTION_COUNT);
        if (end > trace->stored_size)
            break;
        vkt_index_add_chunk(&trace->index, offset, header.position);
        offset = end;
    }
    trace->stored_size = offset;
    return true;
}

static bool count_records(vkt_trace *trace, vkt_error *error)
{
    vkt_reader *reader =
        vkt_reader_open(trace, &(vkt_reader_params){.skip_data = true, .undecoded = true}, error);
    vkt_index *index = &trace->index;
    size_t chunk = 0;
    for (const vkt_record *record; (record = vkt_reader_next(reader));) {
        while (index->chunks.items[chunk].offset < record->offset)
            index->chunks.items[chunk++].boundaries = index->boundaries;
        vkt_index_count(index, record);
    }
    while (chunk < index->chunks.count)
        index->chunks.items[chunk++].boundaries = index->boundaries;
    return vkt_reader_close(reader);
}

static bool has_living_writer(const vkt_trace *trace)
{
    if (flock(trace->fd, LOCK_SH | LOCK_NB))
        return errno == EWOULDBLOCK;
    flock(trace->fd, LOCK_UN);
    return false;
}

typedef struct spool {
    vkt_spool_header *header;
    VKT_ARRAY(vkt_spool_cursor) cursors;
    bool failed; /* out of memory */
} spool;

/* How much of a block is whole entries, from `read`. Recovery trusts nothing else in it. */
static uint32_t whole_entries_end(const vkt_spool_block *block, uint32_t read)
{
    uint32_t used = VKT_MIN(block->used, VKT_SPOOL_BLOCK_SIZE - sizeof *block);
    while (read % 8 == 0 && read < used && used - read >= sizeof(vkt_spool_entry)) {
        vkt_spool_entry *entry = vkt_spool_entry_at(block, read);
        if (entry->size > used || vkt_spool_entry_span(entry->size) > used - read ||
            !entry->spelling || entry->spelling >= VKT_SPELLING_LIMIT ||
            entry->state >= VKT_ENTRY_INDIRECT)
            break;
        if (entry->state == VKT_ENTRY_SETTLING)
            entry->state = VKT_ENTRY_DONE;
        read += (uint32_t)vkt_spool_entry_span(entry->size);
    }
    return read;
}

static void *read_piece(spool *pending, int fd, off_t offset, size_t size)
{
    void *piece = aligned_alloc(alignof(vkt_spool_block), size);
    pending->failed |= !piece;
    if (piece && pread(fd, piece, size, offset) == (ssize_t)size)
        return piece;
    free(piece);
    return NULL;
}

static void read_blocks(spool *pending, int fd, int checkpoint)
{
    for (off_t i = 0; i < VKT_SPOOL_MOST_BLOCKS; i++) {
        vkt_spool_block *block = read_piece(
            pending, fd, VKT_SPOOL_HEADER_SIZE + i * VKT_SPOOL_BLOCK_SIZE, VKT_SPOOL_BLOCK_SIZE);
        if (!block)
            return;
        uint32_t read = block->written[checkpoint], limit = whole_entries_end(block, read);
        pending->failed |= !VKT_TRY_RESERVE(pending->cursors, pending->cursors.count + 1);
        if (limit == read || pending->failed)
            free(block);
        else
            pending->cursors.items[pending->cursors.count++] =
                (vkt_spool_cursor){block, read, limit};
    }
}

static char *spool_path(const vkt_trace *trace)
{
    char *path;
    return asprintf(&path, "%s" VKT_SPOOL_SUFFIX, trace->path) < 0 ? NULL : path;
}

/* Leaves `header` NULL unless there is a spool that continues exactly these chunks. */
static void read_spool(spool *pending, const vkt_trace *trace)
{
    char *path = spool_path(trace);
    int fd = path ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    free(path);
    if (fd < 0)
        return;
    vkt_spool_header *header = read_piece(pending, fd, 0, sizeof *header);
    bool is_ours = header && !memcmp(header->magic, VKT_SPOOL_MAGIC, sizeof header->magic) &&
                   !memcmp(header->uuid, trace->header.uuid, sizeof header->uuid);
    for (int i = 0; is_ours && i < 2 && !pending->header; i++) {
        if (header->checkpoints[i] == trace->stored_size) {
            pending->header = header;
            read_blocks(pending, fd, i);
        }
    }
    if (!pending->header)
        free(header);
    close(fd);
}

/* A call that never returned is left out, since it may be what crashed the driver; unless a later
 * record may rest on its effect. */
static void drop_unreturned_calls(spool *pending)
{
    uint64_t last_returned = 0;
    VKT_EACH (cursor, pending->cursors) {
        for (uint32_t at = cursor->read; at < cursor->limit;) {
            const vkt_spool_entry *entry = vkt_spool_entry_at(cursor->block, at);
            if (entry->state == VKT_ENTRY_DONE && !vkt_spelling_is_note(entry->spelling))
                last_returned = VKT_MAX(last_returned, entry->tick);
            at += (uint32_t)vkt_spool_entry_span(entry->size);
        }
    }
    VKT_EACH (cursor, pending->cursors) {
        for (uint32_t at = cursor->read; at < cursor->limit;) {
            const vkt_spool_entry *entry = vkt_spool_entry_at(cursor->block, at);
            if (entry->state != VKT_ENTRY_DONE && entry->tick > last_returned)
                cursor->limit = at;
            at += (uint32_t)vkt_spool_entry_span(entry->size);
        }
    }
}

static void add_unfinished_calls(const vkt_spool_header *header, vkt_packer *packer)
{
    vkt_encoder encoder = {0};
    for (int i = 0; i < VKT_SPOOL_THREADS; i++) {
        const vkt_spool_thread *thread = &header->threads[i];
        if (!thread->in_progress)
            continue;
        vkt_name name = vkt_record_name(&(vkt_record){.spelling = thread->in_progress});
        vkt_encoder_reset(&encoder);
        vkt_encode_vktUnfinished(&encoder, &(vkt_args_vktUnfinished){thread->number, name.text});
        packer->out.failed |= encoder.failed;
        if (!encoder.failed)
            vkt_packer_add(packer, VKT_CMD_vktUnfinished, thread->number, encoder.start,
                           (size_t)(encoder.at - encoder.start));
    }
    vkt_encoder_free(&encoder);
}

static bool pack_spool(spool *pending, vkt_trace *trace)
{
    vkt_packer *packer = calloc(1, sizeof *packer);
    vkt_spool_cursor **cursors = calloc(pending->cursors.count + 1, sizeof *cursors);
    bool ok = packer && cursors;
    if (ok) {
        for (size_t i = 0; i < pending->cursors.count; i++)
            cursors[i] = &pending->cursors.items[i];
        drop_unreturned_calls(pending);
        vkt_packer_resume(packer, &trace->index, trace->stored_size);
        while (vkt_spool_merge(cursors, pending->cursors.count, UINT64_MAX, true, packer) ==
               VKT_MERGE_FULL)
            vkt_packer_seal(packer);
        add_unfinished_calls(pending->header, packer);
        vkt_packer_seal(packer);
        trace->index = packer->index;
        trace->tail = packer->out;
        ok = !packer->out.failed;
        packer->index = (vkt_index){0};
        packer->out = (vkt_bytes){0};
        vkt_packer_free(packer);
    }
    free(cursors);
    free(packer);
    return ok;
}

bool vkt_trace_rebuild_index(vkt_trace *trace, vkt_error *error)
{
    bool is_being_written = has_living_writer(trace);
    if (!find_chunks(trace, error) || !count_records(trace, error))
        return false;
    spool pending = {0};
    if (!is_being_written)
        read_spool(&pending, trace);
    bool ok = !pending.failed && (!pending.header || pack_spool(&pending, trace));
    VKT_EACH (cursor, pending.cursors)
        free(cursor->block);
    free(pending.cursors.items);
    free(pending.header);
    return (ok && !trace->index.failed) || vkt_trace_out_of_memory(trace, error);
}

/* Returns 0 or an errno. On failure the file is as it was, so the spool still matches it. */
static int append_tail(vkt_trace *trace)
{
    int fd = open(trace->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0)
        return errno;
    vkt_index_pack(&trace->index, trace->stored_size + trace->tail.count, &trace->tail);
    int reason = ftruncate(fd, (off_t)trace->stored_size) ? errno : vkt_write_all(fd, &trace->tail);
    if (reason && ftruncate(fd, (off_t)trace->stored_size))
        reason = errno;
    close(fd);
    return reason;
}

bool vkt_trace_repair(const char *path, vkt_error *error)
{
    vkt_trace *trace = vkt_trace_open(path, error);
    if (!trace)
        return false;
    int reason = 0;
    if (!trace->has_stored_index && !has_living_writer(trace)) {
        reason = append_tail(trace);
        char *pending = reason ? NULL : spool_path(trace);
        if (pending)
            unlink(pending);
        free(pending);
    }
    vkt_trace_close(trace);
    return !reason ||
           vkt_fail(error, VKT_BAD_INPUT, "cannot finish %s: %s", path, strerror(reason));
}
