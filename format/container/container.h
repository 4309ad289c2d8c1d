/* The layout of a trace file, which docs/trace-format.md specifies: a header, chunks and an index,
 * all of them LZ4 frames. */
#pragma once

#include "format/codec/wire.h"

#include <assert.h>

#define VKT_FILE_MAGIC "VKTRAIL"
#define VKT_INDEX_MAGIC "VKTINDEX"

/* LZ4's skippable frames. */
enum {
    VKT_HEADER_FRAME = 0x184D2A5A,
    VKT_CHUNK_FRAME = 0x184D2A5B,
    VKT_INDEX_FRAME = 0x184D2A5C,
    VKT_FRAME_PREFIX_SIZE = 8,
};

enum vkt_file_flags {
    VKT_FILE_TRIMMED = 1,
    /* Only of a trimmed trace; others are counted. */
    VKT_FILE_FRAMES_ARE_SUBMITS = 2,
    VKT_FILE_FRAMES_ARE_BOUNDARIES = 4, /* needs version 2 */
};

typedef struct vkt_file_header {
    uint32_t frame_magic, frame_size;
    char magic[8];
    uint32_t version, flags;
    uint8_t uuid[16];
    uint64_t first_frame;
    uint64_t checksum;
} vkt_file_header;

/* Kept apart so that a reader can leave out the last two, which are most of a trace. */
enum vkt_section {
    VKT_SECTION_CALLS,    /* markers, notes, and calls other than vkCmd* */
    VKT_SECTION_RECORDED, /* vkCmd*, in columns */
    VKT_SECTION_DATA,     /* the bulk data of notes */
    VKT_SECTION_COUNT,
};

typedef struct vkt_section_header {
    uint32_t stored_size, size;
    uint64_t checksum; /* of the stored bytes */
} vkt_section_header;

/* What precedes a point of the trace. State records are not counted. */
typedef struct vkt_position {
    uint64_t call; /* the number of the last call */
    uint64_t presents, submits;
} vkt_position;

typedef struct vkt_chunk_header {
    uint32_t frame_magic, frame_size;
    vkt_position position;
    uint32_t thread, is_state;
    vkt_section_header sections[VKT_SECTION_COUNT];
    uint64_t checksum; /* seeded with the chunk's offset, so that a moved chunk is noticed */
} vkt_chunk_header;

/* The index frame is this, a section, and the trailer. */
typedef struct vkt_index_header {
    uint32_t frame_magic, frame_size;
    vkt_section_header section;
    uint64_t checksum; /* seeded likewise */
} vkt_index_header;

typedef struct vkt_trailer {
    uint64_t index_offset;
    char magic[8];
} vkt_trailer;

static_assert(sizeof(vkt_file_header) == 56 && sizeof(vkt_chunk_header) == 96 &&
                  sizeof(vkt_index_header) == 32,
              "the headers have no padding");

/* In the calls section, a spelling of 0 is followed by one of these and its operands. */
enum vkt_marker {
    VKT_MARKER_THREAD,    /* thread */
    VKT_MARKER_RUN,       /* how many records come next from the recorded section */
    VKT_MARKER_DATA,      /* the next record's data: size, chunks back, offset */
    VKT_MARKER_CALL,      /* the number of the last call */
    VKT_MARKER_STATE_END, /* the same; and the state ends */
};

/* Every header ends in the checksum of the rest of it. */
void vkt_header_seal(void *header, size_t size, uint64_t offset);
bool vkt_header_is_intact(const void *header, size_t size, uint64_t offset);

enum vkt_effort {
    VKT_EFFORT_USUAL,
    VKT_EFFORT_HURRIED,  /* finds only long repeats, nearly as fast as a copy */
    VKT_EFFORT_THOROUGH, /* textures shrink by another sixth, in seven times as long */
};

/* Appends `size` bytes to `out` as an LZ4 frame, or nothing for none. */
vkt_section_header vkt_section_pack(vkt_bytes *out, const uint8_t *bytes, size_t size,
                                    enum vkt_effort effort);

/* Whether the sizes are within the limits, and possible. */
bool vkt_section_is_plausible(const vkt_section_header *section);
bool vkt_section_is_intact(const vkt_section_header *section, const uint8_t *stored);

/* Fills `bytes`, of `section->size`. False where `stored` is not what vkt_section_pack makes. */
bool vkt_section_unpack(const vkt_section_header *section, const uint8_t *stored, uint8_t *bytes);
