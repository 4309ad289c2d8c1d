/* The index of a trace: where its chunks are, and a tally of its records. It is made while a trace
 * is written, or again from the chunks where the writer died. Never aborts. */
#pragma once

#include "format/container/container.h"
#include "format/container/trace.h"

typedef struct vkt_index_chunk {
    uint64_t offset;
    vkt_position position;
    uint64_t boundaries; /* up to its end */
} vkt_index_chunk;

/* {0} is empty. */
typedef struct vkt_index {
    VKT_ARRAY(vkt_index_chunk) chunks;
    VKT_ARRAY(vkt_command_use) uses; /* by spelling */
    vkt_bytes notes;                 /* of each: spelling, call, thread, size, payload */
    vkt_position end;
    uint64_t boundaries;
    uint64_t calls, first_call, threads, data_size;
    bool complete;
    bool failed; /* out of memory */
} vkt_index;

/* Makes `uses` at least `count` long. */
bool vkt_index_cover(vkt_index *index, size_t count);
void vkt_index_keep_note(vkt_index *index, const vkt_record *record);

/* Counts a record, which needs no `args`, `command` or `frame`. */
static inline void vkt_index_count(vkt_index *index, const vkt_record *record)
{
    if (record->spelling >= index->uses.count && !vkt_index_cover(index, record->spelling + 1))
        return;
    vkt_command_use *use = &index->uses.items[record->spelling];
    if (!use->count++)
        use->first_call = record->call;
    if (record->flags & VKT_HAS_RESULT)
        use->failures += vkt_record_result(record) < 0;
    index->threads = VKT_MAX(index->threads, record->thread);
    if (record->flags & VKT_IS_NOTE) {
        index->data_size += record->data_size;
        index->boundaries += vkt_frame_end_is(VKT_FRAME_END_BOUNDARY, record);
        if (record->flags & VKT_IS_INDEXED)
            vkt_index_keep_note(index, record);
    } else if (!record->is_state) {
        if (!index->calls++)
            index->first_call = record->call;
        index->end.call = record->call;
        index->end.presents += vkt_frame_end_is(VKT_FRAME_END_PRESENT, record);
        index->end.submits += vkt_frame_end_is(VKT_FRAME_END_SUBMIT, record);
    }
}

/* The same for a plain call that follows one of its thread. False where the spelling is new. */
static inline bool vkt_index_count_again(vkt_index *index, uint32_t spelling, uint64_t call)
{
    if (spelling >= index->uses.count || !index->uses.items[spelling].count)
        return false;
    index->uses.items[spelling].count++;
    index->calls++;
    index->end.call = call;
    return true;
}

/* Call once the records of the chunk are counted. */
void vkt_index_add_chunk(vkt_index *index, uint64_t offset, vkt_position position);

/* Appends the index frame, for a file in which it starts at `offset`. */
void vkt_index_pack(const vkt_index *index, uint64_t offset, vkt_bytes *out);

/* Reads the uncompressed section of the frame at `offset`. False where it is malformed. */
bool vkt_index_parse(vkt_index *index, vkt_span span, uint64_t offset);

/* Reads the next of `notes`. False at the end, or where they are malformed. */
bool vkt_index_next_note(vkt_span *notes, vkt_record *record);

void vkt_index_free(vkt_index *index);
