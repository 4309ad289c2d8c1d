#include "format/container/reader.h"

#include "format/container/data_cache.h"
#include "format/container/run.h"

struct vkt_reader {
    const vkt_trace *trace;
    vkt_reader_params params;
    vkt_error *error;
    bool failed, is_seeking;
    bool wanted[VKT_COMMAND_LIMIT];

    size_t next_chunk;
    vkt_span calls;
    vkt_run run;
    uint64_t data_offset; /* of this chunk's next fresh data */
    bool has_data;        /* a marker has set the record's data */
    vkt_bytes stored, call_bytes, recorded_bytes;
    vkt_data_cache data;

    vkt_record record; /* also holds the position: call, frame, thread, is_state */
    struct {
        size_t chunk;
        uint64_t offset;
    } data_place;
    vkt_arena arena;
};

static uint64_t frames_before(const vkt_trace *trace, size_t chunk, const vkt_position *position)
{
    uint64_t boundaries = chunk ? trace->index.chunks.items[chunk - 1].boundaries : 0;
    return vkt_frame_end_count(
        trace->summary.frame_end,
        (vkt_frame_tally){position->presents, boundaries, position->submits});
}

/* The last chunk that starts before everything that was asked for. Chunks of state may have any
 * call number, so the search is from the end. */
static size_t find_first_chunk(const vkt_reader *reader)
{
    const vkt_trace *trace = reader->trace;
    size_t chunk = trace->index.chunks.count;
    while (chunk--) {
        const vkt_position *position = &trace->index.chunks.items[chunk].position;
        if (position->call < reader->params.first_call ||
            trace->header.first_frame + frames_before(trace, chunk, position) <
                reader->params.first_frame)
            return chunk;
    }
    return 0;
}

vkt_reader *vkt_reader_open(const vkt_trace *trace, const vkt_reader_params *params,
                            vkt_error *error)
{
    vkt_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        vkt_trace_out_of_memory(trace, error);
        return NULL;
    }
    reader->trace = trace;
    reader->error = error;
    if (params)
        reader->params = *params;
    for (int command = 0; command < VKT_COMMAND_LIMIT; command++)
        reader->wanted[command] = !reader->params.wanted || reader->params.wanted[command];
    reader->is_seeking = reader->params.first_frame || reader->params.first_call;
    if (reader->is_seeking)
        reader->next_chunk = find_first_chunk(reader);
    return reader;
}

static VKT_COLD bool stop(vkt_reader *reader)
{
    reader->failed = true;
    reader->run.left = 0;
    reader->calls = (vkt_span){0};
    return false;
}

static VKT_COLD bool malformed(vkt_reader *reader, const char *what)
{
    vkt_trace_damaged(reader->trace, reader->record.offset, what, reader->error);
    return stop(reader);
}

static bool read_section(vkt_reader *reader, const vkt_chunk_header *header,
                         enum vkt_section section, vkt_bytes *bytes)
{
    return vkt_trace_read_section(
               reader->trace, vkt_section_offset(header, reader->record.offset, section),
               &header->sections[section], &reader->stored, bytes, reader->error) ||
           stop(reader);
}

static bool load_chunk(vkt_reader *reader)
{
    const vkt_trace *trace = reader->trace;
    if (reader->failed || reader->next_chunk == trace->index.chunks.count)
        return false;
    vkt_record *record = &reader->record;
    const char *stage = reader->params.stage ? reader->params.stage : "reading";
    if (!vkt_progress_report(&reader->params.progress, stage,
                             (double)reader->next_chunk / (double)trace->index.chunks.count)) {
        vkt_fail(reader->error, VKT_BAD_INPUT, "cancelled");
        return stop(reader);
    }
    vkt_chunk_header header;
    record->offset = trace->index.chunks.items[reader->next_chunk++].offset;
    if (!vkt_trace_read_chunk_header(trace, record->offset, &header, reader->error))
        return stop(reader);
    if (!read_section(reader, &header, VKT_SECTION_CALLS, &reader->call_bytes))
        return false;
    if (!reader->params.skip_recorded) {
        vkt_bytes *recorded = &reader->recorded_bytes;
        if (!read_section(reader, &header, VKT_SECTION_RECORDED, recorded))
            return false;
        if (!vkt_columns_open(&reader->run.columns, recorded->items, recorded->count))
            return malformed(reader, "a chunk's commands are malformed");
    }
    uint64_t frame =
        trace->header.first_frame + frames_before(trace, reader->next_chunk - 1, &header.position);
    /* Tools rely on frames that only move forward, and stay within the summary's. */
    if (trace->summary.path && (frame - 1 > trace->summary.frames.last || frame < record->frame))
        return malformed(reader, "a chunk's frames disagree with the index");
    reader->calls = vkt_span_of(reader->call_bytes.items, reader->call_bytes.count);
    reader->data_offset = 0;
    record->call = header.position.call;
    record->thread = header.thread;
    record->is_state = header.is_state;
    record->frame = frame - record->is_state;
    return true;
}

static bool read_data_marker(vkt_reader *reader, uint64_t size)
{
    uint64_t place = vkt_span_varint(&reader->calls);
    if (place > reader->next_chunk || size > UINT32_MAX)
        return malformed(reader, "a record refers to data that is not there");
    reader->data_place.chunk = reader->next_chunk - (size_t)VKT_MAX(place, 1);
    reader->data_place.offset = place ? vkt_span_varint(&reader->calls) : reader->data_offset;
    reader->data_offset += place ? 0 : size;
    reader->record.data_size = (size_t)size;
    reader->has_data = true;
    return true;
}

static bool read_marker(vkt_reader *reader)
{
    vkt_record *record = &reader->record;
    uint64_t marker = vkt_span_varint(&reader->calls), operand = vkt_span_varint(&reader->calls);
    switch (marker) {
    case VKT_MARKER_THREAD:
        record->thread = (uint32_t)operand;
        return true;
    case VKT_MARKER_RUN:
        if (reader->params.skip_recorded)
            record->call += operand;
        else
            reader->run.left = operand;
        return true;
    case VKT_MARKER_DATA:
        return read_data_marker(reader, operand);
    case VKT_MARKER_STATE_END:
        record->frame += record->is_state;
        record->is_state = false;
        record->call = operand;
        return true;
    case VKT_MARKER_CALL:
        record->call = operand;
        return true;
    default:
        return malformed(reader, "a chunk holds an unknown marker");
    }
}

static inline bool step_in_run(vkt_reader *reader)
{
    return vkt_run_next(&reader->run, &reader->record) ||
           malformed(reader, "a chunk's commands are malformed");
}

static bool read_record(vkt_reader *reader, uint64_t spelling)
{
    vkt_record *record = &reader->record;
    uint64_t size = vkt_span_varint(&reader->calls);
    record->payload = vkt_span_take(&reader->calls, size);
    record->payload_size = (size_t)size;
    if (reader->calls.failed || spelling >= VKT_SPELLING_LIMIT)
        return malformed(reader, "a chunk's records are malformed");
    record->spelling = (uint32_t)spelling;
    record->command = vkt_spelling_command(record->spelling);
    record->flags = vkt_spelling_flags(record->spelling);
    record->call += !(record->flags & VKT_IS_NOTE);
    if (!reader->has_data)
        record->data_size = 0;
    reader->has_data = false;
    record->ends_frame = vkt_frame_end_is(reader->trace->summary.frame_end, record);
    return !record->ends_frame || !reader->trace->summary.path ||
           record->frame <= reader->trace->summary.frames.last ||
           malformed(reader, "a chunk's frames disagree with the index");
}

static bool step(vkt_reader *reader)
{
    reader->record.frame += reader->record.ends_frame;
    reader->record.ends_frame = false;
    while (!reader->run.left) {
        if (reader->calls.failed)
            return malformed(reader, "a chunk's records are malformed");
        if (!vkt_span_left(&reader->calls)) {
            if (!load_chunk(reader))
                return false;
            continue;
        }
        uint64_t spelling = vkt_span_varint(&reader->calls);
        if (spelling)
            return read_record(reader, spelling);
        if (!read_marker(reader))
            return false;
    }
    reader->record.data_size = 0;
    return step_in_run(reader);
}

static bool fetch_data(vkt_reader *reader)
{
    const vkt_bytes *section =
        vkt_data_cache_get(&reader->data, reader->trace, reader->data_place.chunk, reader->error);
    if (!section)
        return stop(reader);
    vkt_span span = vkt_span_of(section->items, section->count);
    vkt_span_take(&span, reader->data_place.offset);
    reader->record.data = vkt_span_take(&span, reader->record.data_size);
    return !span.failed || malformed(reader, "a record refers to data that is not there");
}

static bool is_still_seeking(vkt_reader *reader)
{
    const vkt_record *record = &reader->record;
    reader->is_seeking = record->is_state || record->frame < reader->params.first_frame ||
                         record->call < reader->params.first_call;
    return reader->is_seeking;
}

static __attribute__((noinline)) vkt_record *find_next(vkt_reader *reader)
{
    vkt_record *record = &reader->record;
    do {
        if (!step(reader))
            return NULL;
    } while ((reader->is_seeking && is_still_seeking(reader)) || !reader->wanted[record->command]);

    vkt_arena_reset(&reader->arena);
    record->args = NULL;
    record->data = NULL;
    record->lost_count = 0;
    if (record->data_size && !reader->params.skip_data && !fetch_data(reader))
        return NULL;
    if (!reader->params.undecoded)
        vkt_reader_decode(reader, NULL, NULL);
    return reader->failed ? NULL : record;
}

VKT_HOT vkt_record *vkt_reader_next(vkt_reader *reader)
{
    if (!reader)
        return NULL;
    /* Most records are within a run, where nothing else changes. */
    if (!reader->run.left || reader->is_seeking || reader->params.wanted)
        return find_next(reader);
    vkt_record *record = &reader->record;
    if (!step_in_run(reader))
        return NULL;
    vkt_arena_reset(&reader->arena);
    record->args = NULL;
    record->lost_count = 0;
    if (!reader->params.undecoded)
        vkt_reader_decode(reader, NULL, NULL);
    return reader->failed ? NULL : record;
}

void *vkt_reader_decode(vkt_reader *reader, vkt_handle_mapper map, void *context)
{
    if (!vkt_record_decode(&reader->record, &reader->arena, map, context, reader->error))
        stop(reader);
    return reader->record.args;
}

vkt_run *vkt_reader_run(vkt_reader *reader)
{
    return &reader->run;
}

bool vkt_reader_close(vkt_reader *reader)
{
    if (!reader)
        return false;
    bool ok = !reader->failed;
    vkt_data_cache_free(&reader->data);
    vkt_arena_free(&reader->arena);
    vkt_columns_free_reader(&reader->run.columns);
    free(reader->stored.items);
    free(reader->call_bytes.items);
    free(reader->recorded_bytes.items);
    free(reader);
    return ok;
}
