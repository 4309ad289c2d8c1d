#include "format/container/index.h"

enum {
    /* Past this, notes are only in the chunks. A program can create devices without end. */
    MOST_NOTE_BYTES = 16 << 20,
    ALWAYS_KEPT_SIZE = 256,
};

bool vkt_index_cover(vkt_index *index, size_t count)
{
    if (count <= index->uses.count)
        return true;
    if (!VKT_TRY_RESERVE(index->uses, count)) {
        index->failed = true;
        return false;
    }
    memset(index->uses.items + index->uses.count, 0,
           (count - index->uses.count) * sizeof *index->uses.items);
    index->uses.count = count;
    return true;
}

void vkt_index_keep_note(vkt_index *index, const vkt_record *record)
{
    size_t limit = record->payload_size > ALWAYS_KEPT_SIZE ? MOST_NOTE_BYTES : 2 * MOST_NOTE_BYTES;
    if (index->notes.count + record->payload_size > limit)
        return;
    vkt_bytes_add_varint(&index->notes, record->spelling);
    vkt_bytes_add_varint(&index->notes, record->call);
    vkt_bytes_add_varint(&index->notes, record->thread);
    vkt_bytes_add_varint(&index->notes, record->payload_size);
    vkt_bytes_add(&index->notes, record->payload, record->payload_size);
    index->failed |= index->notes.failed;
}

bool vkt_index_next_note(vkt_span *notes, vkt_record *record)
{
    if (!vkt_span_left(notes))
        return false;
    uint64_t spelling = vkt_span_varint(notes);
    *record = (vkt_record){.spelling = (uint32_t)spelling, .call = vkt_span_varint(notes)};
    record->thread = (uint32_t)vkt_span_varint(notes);
    uint64_t size = vkt_span_varint(notes);
    record->payload = vkt_span_take(notes, size);
    record->payload_size = (size_t)size;
    notes->failed |= spelling < VKT_FIRST_NOTE || spelling > VKT_LAST_NOTE;
    if (notes->failed)
        return false;
    record->command = vkt_commands[spelling].command;
    record->flags = vkt_spelling_flags(record->spelling);
    return true;
}

void vkt_index_add_chunk(vkt_index *index, uint64_t offset, vkt_position position)
{
    if (VKT_TRY_RESERVE(index->chunks, index->chunks.count + 1))
        index->chunks.items[index->chunks.count++] =
            (vkt_index_chunk){offset, position, index->boundaries};
    else
        index->failed = true;
}

static void add_position(vkt_bytes *body, vkt_position position)
{
    vkt_bytes_add_varint(body, position.call);
    vkt_bytes_add_varint(body, position.presents);
    vkt_bytes_add_varint(body, position.submits);
}

static bool has_boundary_notes(const vkt_index *index)
{
    return VKT_CMD_vktFrameBoundary < index->uses.count &&
           index->uses.items[VKT_CMD_vktFrameBoundary].count;
}

static void write_body(const vkt_index *index, vkt_bytes *body)
{
    const uint64_t totals[] = {index->complete, index->calls, index->first_call, index->threads,
                               index->data_size};
    for (size_t i = 0; i < VKT_COUNT(totals); i++)
        vkt_bytes_add_varint(body, totals[i]);
    add_position(body, index->end);
    vkt_bytes_add_varint(body, index->chunks.count);
    VKT_EACH (chunk, index->chunks) {
        vkt_bytes_add_varint(body, chunk->offset);
        add_position(body, chunk->position);
    }
    VKT_EACH (use, index->uses) {
        if (!use->count)
            continue;
        vkt_bytes_add_varint(body, (uint64_t)(use - index->uses.items));
        vkt_bytes_add_varint(body, use->count);
        vkt_bytes_add_varint(body, use->failures);
        vkt_bytes_add_varint(body, use->first_call);
    }
    vkt_bytes_add_varint(body, 0);
    vkt_bytes_add_varint(body, index->notes.count);
    vkt_bytes_add(body, index->notes.items, index->notes.count);
    if (has_boundary_notes(index))
        VKT_EACH (chunk, index->chunks)
            vkt_bytes_add_varint(body, chunk->boundaries);
}

void vkt_index_pack(const vkt_index *index, uint64_t offset, vkt_bytes *out)
{
    vkt_bytes body = {0};
    write_body(index, &body);
    size_t start = out->count;
    vkt_index_header header = {.frame_magic = VKT_INDEX_FRAME};
    vkt_bytes_add(out, &header, sizeof header);
    header.section = vkt_section_pack(out, body.items, body.count, VKT_EFFORT_USUAL);
    vkt_trailer trailer = {.index_offset = offset};
    memcpy(trailer.magic, VKT_INDEX_MAGIC, sizeof trailer.magic);
    vkt_bytes_add(out, &trailer, sizeof trailer);
    out->failed |= body.failed || index->failed;
    free(body.items);
    if (out->failed)
        return;
    header.frame_size = (uint32_t)(out->count - start - VKT_FRAME_PREFIX_SIZE);
    vkt_header_seal(&header, sizeof header, offset);
    memcpy(out->items + start, &header, sizeof header);
}

static vkt_position read_position(vkt_span *span)
{
    vkt_position position = {.call = vkt_span_varint(span)};
    position.presents = vkt_span_varint(span);
    position.submits = vkt_span_varint(span);
    return position;
}

static bool parse_chunks(vkt_index *index, vkt_span *span, uint64_t index_offset)
{
    uint64_t least = sizeof(vkt_file_header);
    for (uint64_t count = vkt_span_varint(span); count; count--) {
        uint64_t offset = vkt_span_varint(span);
        vkt_index_add_chunk(index, offset, read_position(span));
        if (span->failed || offset < least || offset >= index_offset)
            return false;
        least = offset + sizeof(vkt_chunk_header);
    }
    return true;
}

/* Earlier writers end the index before these, and so does any where there are none. */
static bool parse_boundaries(vkt_index *index, vkt_span *span, uint64_t index_offset)
{
    if (!vkt_span_left(span) || !has_boundary_notes(index))
        return true;
    VKT_EACH (chunk, index->chunks) {
        chunk->boundaries = vkt_span_varint(span);
        if (chunk->boundaries < index->boundaries)
            return false;
        index->boundaries = chunk->boundaries;
    }
    return index->boundaries / 256 <= index_offset;
}

bool vkt_index_parse(vkt_index *index, vkt_span span, uint64_t offset)
{
    index->complete = vkt_span_varint(&span);
    uint64_t *totals[] = {&index->calls, &index->first_call, &index->threads, &index->data_size};
    for (size_t i = 0; i < VKT_COUNT(totals); i++)
        *totals[i] = vkt_span_varint(&span);
    index->end = read_position(&span);
    if (!parse_chunks(index, &span, offset))
        return false;
    for (uint64_t spelling; (spelling = vkt_span_varint(&span));) {
        if (spelling >= VKT_SPELLING_LIMIT || !vkt_index_cover(index, (size_t)spelling + 1))
            return false;
        vkt_command_use *use = &index->uses.items[spelling];
        use->count = vkt_span_varint(&span);
        use->failures = vkt_span_varint(&span);
        use->first_call = vkt_span_varint(&span);
    }
    uint64_t size = vkt_span_varint(&span);
    const uint8_t *notes = vkt_span_take(&span, size);
    if (notes)
        vkt_bytes_add(&index->notes, notes, (size_t)size);
    if (!parse_boundaries(index, &span, offset))
        return false;
    /* Tools size their tables by these, so they must be possible: LZ4 makes at most 256 bytes of
     * one, and a call takes at least one. Whatever follows is for later versions. */
    return !span.failed && !index->failed && !index->notes.failed && index->calls / 256 <= offset &&
           index->end.presents <= index->calls && index->end.submits <= index->calls;
}

void vkt_index_free(vkt_index *index)
{
    VKT_ARRAY_FREE(index->chunks);
    VKT_ARRAY_FREE(index->uses);
    VKT_ARRAY_FREE(index->notes);
}
