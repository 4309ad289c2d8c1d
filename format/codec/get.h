/* The steps of the generated decoders. The first failure sticks: the position jumps to the end,
 * where every value reads as 0 and every array as empty. */
#pragma once

#include "base/arena.h"
#include "format/codec/limits.h"
#include "format/codec/reflect.h"
#include "format/codec/wire.h"

typedef struct vkt_decoder {
    const uint8_t *end;
    vkt_arena *arena;
    vkt_handle_mapper map;
    void *context;
    const void *data;
    const char *problem; /* NULL until it fails */
    size_t allocated;
    uint32_t depth, lost_count;
    VkStructureType *lost;
} vkt_decoder;

/* Returns the end. */
const uint8_t *vkt_decode_fail(vkt_decoder *d, const char *problem);

typedef struct vkt_got {
    uint64_t value;
    const uint8_t *next;
} vkt_got;
vkt_got vkt_get_long_varint(vkt_decoder *d, const uint8_t *p);

static inline uint64_t vkt_get_varint(vkt_decoder *d, const uint8_t **p)
{
    if (VKT_LIKELY(*p < d->end && **p < 0x80))
        return *(*p)++;
    if (d->end - *p >= 2 && (*p)[1] < 0x80) {
        *p += 2;
        return (uint64_t)(*p)[-1] << 7 | ((*p)[-2] & 0x7F);
    }
    vkt_got got = vkt_get_long_varint(d, *p);
    *p = got.next;
    return got.value;
}

static inline uint32_t vkt_get_u32(vkt_decoder *d, const uint8_t **p)
{
    return (uint32_t)vkt_get_varint(d, p) - 1;
}

static inline uint64_t vkt_get_u64(vkt_decoder *d, const uint8_t **p)
{
    return vkt_get_varint(d, p) - 1;
}

static inline int64_t vkt_get_signed(vkt_decoder *d, const uint8_t **p)
{
    uint64_t value = vkt_get_varint(d, p);
    return (int64_t)(value >> 1 ^ (0 - (value & 1)));
}

static inline void vkt_get_raw(vkt_decoder *d, const uint8_t **p, void *value, size_t size)
{
    if (VKT_LIKELY(size <= (size_t)(d->end - *p))) {
        memcpy(value, *p, size);
        *p += size;
    } else {
        *p = vkt_decode_fail(d, "it ends too soon");
    }
}

static inline uint64_t vkt_get_handle(vkt_decoder *d, const uint8_t **p, VkObjectType type)
{
    uint64_t id = vkt_get_varint(d, p);
    return id && d->map ? d->map(d->context, type, id) : id;
}

void *vkt_get_new_memory(vkt_decoder *d, size_t size);

static inline void *vkt_get_memory(vkt_decoder *d, size_t size)
{
    return VKT_LIKELY(size < (size_t)(d->arena->end - d->arena->next))
               ? vkt_arena_try_alloc(d->arena, size)
               : vkt_get_new_memory(d, size);
}

static inline void *vkt_get_zeroes(vkt_decoder *d, size_t size)
{
    char *memory = vkt_get_memory(d, size);
    if (!memory)
        return NULL;
    /* In pieces, where the size is known: a larger memset becomes a slow string instruction. */
    size_t at = 0;
    for (; __builtin_constant_p(size) && size - at > 64; at += 64)
        memset(memory + at, 0, 64);
    memset(memory + at, 0, size - at);
    return memory;
}

static inline void *vkt_get_array(vkt_decoder *d, const uint8_t **p, size_t item_size,
                                  size_t *count)
{
    uint64_t stated = vkt_get_varint(d, p);
    void *items = NULL;
    if (stated == 1) {
        items = vkt_get_zeroes(d, item_size);
    } else if (stated > (size_t)(d->end - *p) || stated > VKT_MAX_ARRAY_COUNT ||
               stated > VKT_MAX_DECODED_SIZE / item_size) {
        *p = vkt_decode_fail(d, "an array is too long");
    } else if (stated) {
        items = vkt_get_zeroes(d, (size_t)stated * item_size);
    }
    *count = items ? (size_t)stated : 0;
    return items;
}

static inline void *vkt_get_bytes(vkt_decoder *d, const uint8_t **p, size_t *size)
{
    uint64_t stated = vkt_get_varint(d, p);
    void *bytes = NULL;
    if (stated > (size_t)(d->end - *p))
        *p = vkt_decode_fail(d, "it ends too soon");
    else if (stated)
        bytes = vkt_get_memory(d, (size_t)stated);
    *size = bytes ? (size_t)stated : 0;
    if (bytes)
        vkt_get_raw(d, p, bytes, *size);
    return bytes;
}

/* A program's NULL becomes "" unless it is optional. */
const char *vkt_get_string(vkt_decoder *d, const uint8_t **p, bool is_optional);
const uint8_t *vkt_get_fixed_string(vkt_decoder *d, const uint8_t *p, char *text, size_t capacity);
const uint8_t *vkt_get_links(vkt_decoder *d, const uint8_t *p, void **chain);

static inline void *vkt_get_chain(vkt_decoder *d, const uint8_t **p)
{
    if (VKT_LIKELY(*p < d->end && !**p)) {
        ++*p;
        return NULL;
    }
    void *chain;
    *p = vkt_get_links(d, *p, &chain);
    return chain;
}

static inline void *vkt_decode_end(vkt_decoder *d, const uint8_t *p, void *args)
{
    if (p != d->end)
        vkt_decode_fail(d, "bytes follow its arguments");
    return d->problem ? NULL : args;
}

/* NULL for what this build does not know. */
typedef const uint8_t *(*vkt_struct_decoder)(vkt_decoder *d, const uint8_t *p, void *to,
                                             bool with_chain);
vkt_struct_decoder vkt_struct_decoder_of(uint32_t stype, size_t *size);

typedef void *(*vkt_command_decoder)(vkt_decoder *d, const uint8_t *p);
extern const vkt_command_decoder vkt_command_decoders[VKT_COMMAND_LIMIT];
