/* Frames are put together here, not by liblz4's frame API, which would copy each block through a
 * buffer of its own and check it a second time. */
#include "format/container/container.h"

#include "format/codec/hash.h"
#include "format/codec/limits.h"

#include <lz4.h>
#include <lz4hc.h>

#define BLOCK_IS_RAW 0x80000000u

enum {
    BLOCK_SIZE = 4 << 20,
    BLOCK_OVERHEAD = 4, /* its size */
    END_SIZE = 8,       /* a size of 0, and the checksum */
    BEST_RATIO = 256,
    HURRIED_ACCELERATION = 256,
};

/* Independent blocks of up to 4 MiB, and a checksum of the content for `lz4 -t`. With checksums of
 * blocks instead, lz4 1.9.4 reads past the end of a frame. */
static const uint8_t frame_start[] = {0x04, 0x22, 0x4D, 0x18, 0x64, 0x70, 0xB9};

void vkt_header_seal(void *header, size_t size, uint64_t offset)
{
    uint64_t checksum = vkt_xxh3(header, size - sizeof checksum, offset);
    memcpy((uint8_t *)header + size - sizeof checksum, &checksum, sizeof checksum);
}

bool vkt_header_is_intact(const void *header, size_t size, uint64_t offset)
{
    uint64_t checksum = vkt_xxh3(header, size - sizeof checksum, offset);
    return !memcmp((const uint8_t *)header + size - sizeof checksum, &checksum, sizeof checksum);
}

static uint32_t compress(char *to, const char *from, int size, enum vkt_effort effort)
{
    int room = LZ4_compressBound(size);
    if (effort == VKT_EFFORT_THOROUGH)
        return (uint32_t)LZ4_compress_HC(from, to, size, room, 1);
    return (uint32_t)LZ4_compress_fast(from, to, size, room,
                                       effort == VKT_EFFORT_HURRIED ? HURRIED_ACCELERATION : 1);
}

static void pack_block(vkt_bytes *out, const uint8_t *bytes, uint32_t size, enum vkt_effort effort)
{
    uint8_t *block = vkt_bytes_room(out, BLOCK_OVERHEAD + (size_t)LZ4_compressBound((int)size));
    if (!block)
        return;
    uint8_t *body = block + sizeof(uint32_t);
    uint32_t stored = compress((char *)body, (const char *)bytes, (int)size, effort);
    uint32_t stated = stored;
    if (!stored || stored >= size) {
        memcpy(body, bytes, size);
        stored = size;
        stated = size | BLOCK_IS_RAW;
    }
    memcpy(block, &stated, sizeof stated);
    out->count += BLOCK_OVERHEAD + stored;
}

vkt_section_header vkt_section_pack(vkt_bytes *out, const uint8_t *bytes, size_t size,
                                    enum vkt_effort effort)
{
    size_t start = out->count;
    if (!size)
        return (vkt_section_header){0};
    vkt_bytes_add(out, frame_start, sizeof frame_start);
    for (size_t at = 0; at < size; at += BLOCK_SIZE)
        pack_block(out, bytes + at, (uint32_t)VKT_MIN(size - at, BLOCK_SIZE), effort);
    vkt_bytes_add(out, (uint32_t[]){0, vkt_xxh32(bytes, size)}, END_SIZE);
    out->failed |= size > VKT_MAX_SECTION_SIZE;
    if (out->failed)
        return (vkt_section_header){0};
    size_t stored = out->count - start;
    return (vkt_section_header){(uint32_t)stored, (uint32_t)size,
                                vkt_xxh3(out->items + start, stored, 0)};
}

bool vkt_section_is_plausible(const vkt_section_header *section)
{
    uint64_t size = section->size, stored = section->stored_size;
    if (!size)
        return !stored;
    return size <= VKT_MAX_SECTION_SIZE && size <= stored * BEST_RATIO &&
           stored <=
               size + sizeof frame_start + END_SIZE + (size / BLOCK_SIZE + 1) * BLOCK_OVERHEAD;
}

bool vkt_section_is_intact(const vkt_section_header *section, const uint8_t *stored)
{
    return !section->size || vkt_xxh3(stored, section->stored_size, 0) == section->checksum;
}

static bool unpack_block(vkt_span *frame, uint8_t *bytes, uint32_t size)
{
    uint32_t stated;
    const uint8_t *prefix = vkt_span_take(frame, sizeof stated);
    if (!prefix)
        return false;
    memcpy(&stated, prefix, sizeof stated);
    uint32_t stored = stated & ~BLOCK_IS_RAW;
    const uint8_t *body = vkt_span_take(frame, stored);
    if (!body)
        return false;
    if (!(stated & BLOCK_IS_RAW))
        return LZ4_decompress_safe((const char *)body, (char *)bytes, (int)stored, (int)size) ==
               (int)size;
    return stored == size && memcpy(bytes, body, size);
}

bool vkt_section_unpack(const vkt_section_header *section, const uint8_t *stored, uint8_t *bytes)
{
    if (!section->size)
        return true;
    vkt_span frame = vkt_span_of(stored, section->stored_size);
    const uint8_t *start = vkt_span_take(&frame, sizeof frame_start);
    if (!start || memcmp(start, frame_start, sizeof frame_start) != 0)
        return false;
    for (uint32_t at = 0; at < section->size; at += BLOCK_SIZE)
        if (!unpack_block(&frame, bytes + at, VKT_MIN(section->size - at, BLOCK_SIZE)))
            return false;
    return vkt_span_left(&frame) == END_SIZE;
}
