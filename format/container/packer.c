#include "format/container/packer.h"

#include "format/codec/hash.h"
#include "format/codec/limits.h"

#include <errno.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

enum {
    STORED_SLOTS = 1 << 16, /* fixed, so that memory does not grow with the session */
    LEAST_SHARED_SIZE = 48,
    /* A reader must decompress an old chunk to follow a reference, which small data is not worth.
     */
    LEAST_FAR_SIZE = 4096,
    NEAR_CHUNKS = 8,
};

typedef struct vkt_stored_data {
    vkt_hash128 hash;
    uint32_t chunk, offset;
} vkt_stored_data;

static void begin_chunk(vkt_packer *packer)
{
    packer->chunk = (vkt_chunk_header){
        .frame_magic = VKT_CHUNK_FRAME,
        .frame_size = sizeof packer->chunk - VKT_FRAME_PREFIX_SIZE,
        .position = {packer->call, packer->index.end.presents, packer->index.end.submits},
        .thread = packer->thread,
        .is_state = packer->is_state};
}

static void make_uuid(uint8_t uuid[16])
{
    if (getrandom(uuid, 16, GRND_NONBLOCK) == 16)
        return;
    struct {
        struct timespec now;
        long pid;
    } unique = {.pid = getpid()};
    clock_gettime(CLOCK_REALTIME, &unique.now);
    vkt_hash128 hash = vkt_xxh3_128(&unique, sizeof unique);
    memcpy(uuid, &hash, sizeof hash);
}

void vkt_packer_start(vkt_packer *packer, vkt_file_header *header)
{
    header->frame_magic = VKT_HEADER_FRAME;
    header->frame_size = sizeof *header - VKT_FRAME_PREFIX_SIZE;
    memcpy(header->magic, VKT_FILE_MAGIC, sizeof header->magic);
    /* A reader of version 1 would count other frames from `first_frame`. */
    header->version = header->flags & VKT_FILE_FRAMES_ARE_BOUNDARIES ? 2 : 1;
    make_uuid(header->uuid);
    vkt_header_seal(header, sizeof *header, 0);
    vkt_bytes_add(&packer->out, header, sizeof *header);
    packer->size = sizeof *header;
    packer->is_state = header->flags & VKT_FILE_TRIMMED;
    packer->thread = 1;
    begin_chunk(packer);
}

void vkt_packer_resume(vkt_packer *packer, const vkt_index *index, uint64_t size)
{
    packer->index = *index;
    packer->size = size;
    packer->call = index->end.call;
    packer->thread = 1;
    begin_chunk(packer);
}

static void add_marker(vkt_packer *packer, enum vkt_marker marker, uint64_t operand)
{
    vkt_bytes_add(&packer->calls, (uint8_t[]){0, marker}, 2);
    vkt_bytes_add_varint(&packer->calls, operand);
}

static void end_run(vkt_packer *packer)
{
    if (packer->run)
        add_marker(packer, VKT_MARKER_RUN, packer->run);
    packer->run = 0;
}

/* The entry that says where these bytes are: already in the trace, or about to be appended. */
static vkt_stored_data place_data(vkt_packer *packer, const uint8_t *data, size_t size)
{
    vkt_stored_data fresh = {.chunk = (uint32_t)packer->index.chunks.count,
                             .offset = (uint32_t)packer->data.count};
    if (size < LEAST_SHARED_SIZE)
        return fresh;
    if (!packer->stored)
        packer->stored = calloc(STORED_SLOTS, sizeof *packer->stored);
    if (!packer->stored)
        return fresh;
    fresh.hash = vkt_xxh3_128(data, size);
    /* Small and large data have a half each, so that a stream of uniforms evicts no texture. */
    bool is_small = size < LEAST_FAR_SIZE;
    vkt_stored_data *stored = &packer->stored[fresh.hash.low % (STORED_SLOTS / 2) * 2 + is_small];
    if (stored->hash.low != fresh.hash.low || stored->hash.high != fresh.hash.high ||
        (is_small && fresh.chunk - stored->chunk > NEAR_CHUNKS))
        *stored = fresh;
    return *stored;
}

static void add_data(vkt_packer *packer, const uint8_t *data, size_t size)
{
    vkt_stored_data place = place_data(packer, data, size);
    uint64_t chunks_back = packer->index.chunks.count - place.chunk;
    bool is_fresh = !chunks_back && place.offset == packer->data.count;
    add_marker(packer, VKT_MARKER_DATA, size);
    vkt_bytes_add_varint(&packer->calls, is_fresh ? 0 : chunks_back + 1);
    if (is_fresh)
        vkt_bytes_add(&packer->data, data, size);
    else
        vkt_bytes_add_varint(&packer->calls, place.offset);
}

static inline void add_record(vkt_packer *packer, vkt_record *record)
{
    if (record->thread != packer->thread) {
        end_run(packer);
        add_marker(packer, VKT_MARKER_THREAD, packer->thread = record->thread);
    }
    record->call = packer->call += !(record->flags & VKT_IS_NOTE);
    record->is_state = packer->is_state;
    vkt_index_count(&packer->index, record);
    if (record->flags & VKT_IS_RECORDED) {
        vkt_columns_add(&packer->columns, record->spelling, record->payload, record->payload_size);
        packer->run++;
        return;
    }
    end_run(packer);
    if (record->data_size)
        add_data(packer, record->data, record->data_size);
    vkt_bytes_add_varint(&packer->calls, record->spelling);
    vkt_bytes_add_varint(&packer->calls, record->payload_size);
    vkt_bytes_add(&packer->calls, record->payload, record->payload_size);
}

void vkt_packer_add(vkt_packer *packer, uint32_t spelling, uint32_t thread, const uint8_t *bytes,
                    size_t size)
{
    uint32_t flags = vkt_spelling_flags(spelling);
    /* Nearly all records are a vkCmd* that continues a run. */
    if ((flags & (VKT_IS_RECORDED | VKT_HAS_RESULT)) == VKT_IS_RECORDED && packer->run &&
        thread == packer->thread && !packer->is_state &&
        vkt_index_count_again(&packer->index, spelling, packer->call + 1)) {
        packer->call++;
        packer->run++;
        vkt_columns_add(&packer->columns, spelling, bytes, size);
        return;
    }
    vkt_record record = {.spelling = spelling, .flags = flags, .thread = thread, .payload = bytes};
    if (record.flags & VKT_HAS_DATA) {
        uint64_t stated = vkt_span_varint(&(vkt_span){bytes, bytes + size});
        record.data_size = (size_t)VKT_MIN(stated, size);
    }
    record.payload_size = size - record.data_size;
    record.data = bytes + record.payload_size;
    add_record(packer, &record);
}

void vkt_packer_add_parts(vkt_packer *packer, const vkt_record *parts)
{
    vkt_record record = *parts;
    record.flags = vkt_spelling_flags(record.spelling);
    add_record(packer, &record);
}

void vkt_packer_renumber(vkt_packer *packer, uint64_t call, bool ends_state)
{
    if (call == packer->call && !ends_state)
        return;
    end_run(packer);
    add_marker(packer, ends_state ? VKT_MARKER_STATE_END : VKT_MARKER_CALL, call);
    packer->call = call;
    packer->is_state &= !ends_state;
}

void vkt_packer_seal(vkt_packer *packer)
{
    end_run(packer);
    vkt_columns_pack(&packer->columns, &packer->recorded);
    vkt_bytes *sections[VKT_SECTION_COUNT] = {&packer->calls, &packer->recorded, &packer->data};
    vkt_bytes *out = &packer->out;
    for (int i = 0; i < VKT_SECTION_COUNT; i++)
        out->failed |= sections[i]->failed;
    if (!packer->calls.count)
        return;

    size_t start = out->count;
    vkt_bytes_add(out, &packer->chunk, sizeof packer->chunk);
    for (int i = 0; i < VKT_SECTION_COUNT; i++) {
        packer->chunk.sections[i] =
            vkt_section_pack(out, sections[i]->items, sections[i]->count,
                             i == VKT_SECTION_DATA ? packer->data_effort : VKT_EFFORT_USUAL);
        sections[i]->count = 0;
    }
    vkt_index_add_chunk(&packer->index, packer->size, packer->chunk.position);
    out->failed |= packer->index.failed;
    if (out->failed)
        return;
    vkt_header_seal(&packer->chunk, sizeof packer->chunk, packer->size);
    memcpy(out->items + start, &packer->chunk, sizeof packer->chunk);
    packer->size += out->count - start;
    begin_chunk(packer);
}

void vkt_packer_finish(vkt_packer *packer, bool complete)
{
    vkt_packer_seal(packer);
    packer->index.complete = complete;
    vkt_index_pack(&packer->index, packer->size, &packer->out);
}

void vkt_packer_free(vkt_packer *packer)
{
    VKT_ARRAY_FREE(packer->out);
    VKT_ARRAY_FREE(packer->calls);
    VKT_ARRAY_FREE(packer->data);
    VKT_ARRAY_FREE(packer->recorded);
    vkt_columns_free_packer(&packer->columns);
    vkt_index_free(&packer->index);
    free(packer->stored);
    packer->stored = NULL;
}

int vkt_write_all(int fd, const vkt_bytes *bytes)
{
    if (bytes->failed)
        return ENOMEM;
    for (size_t at = 0; at < bytes->count;) {
        ssize_t written = write(fd, bytes->items + at, bytes->count - at);
        if (written < 0 && errno != EINTR)
            return errno;
        at += written > 0 ? (size_t)written : 0;
    }
    return 0;
}
