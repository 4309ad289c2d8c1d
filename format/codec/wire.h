/* What the encoder, the decoder and the container share: varints, and buffers of them. */
#pragma once

#include "base/memory.h"
#include "format/codec/reflect.h"

#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Traces are little-endian, and floats and headers are copied as they are"
#endif

/* Keeps the code for rare calls small, and the build short. */
#define VKT_COLD __attribute__((cold, noinline))
/* Makes a frequent call's code one function, so that its position stays in a register. */
#ifdef __SANITIZE_ADDRESS__
#define VKT_HOT
#else
#define VKT_HOT __attribute__((flatten))
#endif
#define VKT_LIKELY(condition) __builtin_expect(!!(condition), 1)

/* In place of a pNext struct's length: the recorder did not know it. */
#define VKT_LOST_STRUCT UINT32_MAX

enum {
    VKT_VARINT_SIZE = 10,
    VKT_FIRST_NOTE = 128,
    VKT_LAST_NOTE = 191,
    VKT_SPELLING_LIMIT = 1 << 14,
};

static inline bool vkt_spelling_is_note(uint32_t spelling)
{
    return spelling >= VKT_FIRST_NOTE && spelling <= VKT_LAST_NOTE;
}

static inline uint32_t vkt_spelling_flags(uint32_t spelling)
{
    return (spelling < VKT_COMMAND_LIMIT ? vkt_commands[spelling].flags : 0) |
           (vkt_spelling_is_note(spelling) ? VKT_IS_NOTE : 0);
}

static inline vkt_command vkt_spelling_command(uint32_t spelling)
{
    return spelling < VKT_COMMAND_LIMIT ? vkt_commands[spelling].command : VKT_CMD_UNKNOWN;
}

static inline bool vkt_has_outputs(VkResult result)
{
    return result >= 0 && result != VK_TIMEOUT && result != VK_NOT_READY;
}

static inline uint8_t *vkt_varint_store(uint8_t *to, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *to++ = (uint8_t)(value | 0x80);
    *to = (uint8_t)value;
    return to + 1;
}

/* Returns what follows the varint, or NULL where it is cut or too long. */
static inline const uint8_t *vkt_varint_load(const uint8_t *from, const uint8_t *end,
                                             uint64_t *value)
{
    uint64_t sum = 0;
    for (int shift = 0; from < end && shift < 64; shift += 7) {
        sum |= (uint64_t)(*from & 0x7F) << shift;
        if (*from++ < 0x80) {
            *value = sum;
            return from;
        }
    }
    *value = 0;
    return NULL;
}

/* Bytes being written. {0} is empty. Once memory runs out, `failed` stays set. */
typedef struct vkt_bytes {
    uint8_t *items;
    size_t count, capacity;
    bool failed;
} vkt_bytes;

/* Room for `size` more bytes, which the caller then adds to `count`; or NULL. */
static inline uint8_t *vkt_bytes_room(vkt_bytes *bytes, size_t size)
{
    if (VKT_LIKELY(VKT_TRY_RESERVE(*bytes, bytes->count + size + 1)))
        return bytes->items + bytes->count;
    bytes->failed = true;
    return NULL;
}

static inline void vkt_bytes_add(vkt_bytes *bytes, const void *data, size_t size)
{
    uint8_t *room = vkt_bytes_room(bytes, size);
    if (room && size) {
        memcpy(room, data, size);
        bytes->count += size;
    }
}

static inline void vkt_bytes_add_varint(vkt_bytes *bytes, uint64_t value)
{
    uint8_t *room = vkt_bytes_room(bytes, VKT_VARINT_SIZE);
    if (room)
        bytes->count = (size_t)(vkt_varint_store(room, value) - bytes->items);
}

/* Bytes being read. Past the end, reads give 0 or NULL and `failed` stays set. */
typedef struct vkt_span {
    const uint8_t *at, *end;
    bool failed;
} vkt_span;

static inline vkt_span vkt_span_of(const uint8_t *bytes, size_t size)
{
    return (vkt_span){bytes, size ? bytes + size : bytes, false};
}

static inline size_t vkt_span_left(const vkt_span *span)
{
    return (size_t)(span->end - span->at);
}

static inline uint64_t vkt_span_varint(vkt_span *span)
{
    uint64_t value;
    const uint8_t *next = vkt_varint_load(span->at, span->end, &value);
    span->failed |= !next;
    span->at = next ? next : span->end;
    return value;
}

static inline const uint8_t *vkt_span_take(vkt_span *span, uint64_t size)
{
    const uint8_t *start = span->at;
    if (size > vkt_span_left(span)) {
        span->failed = true;
        span->at = span->end;
        return NULL;
    }
    if (size)
        span->at += size;
    return start;
}
