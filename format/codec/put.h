/* The steps of the generated encoders. Each takes the write position and returns the next, which
 * keeps it in a register. */
#pragma once

#include "format/codec/encoder.h"
#include "format/codec/limits.h"
#include "format/codec/wire.h"

#define USES(state) (!(e->unused_state & VKT_USES_##state))

/* Makes room for `size` bytes and the slack. After a failure it returns a place where scalars can
 * be written and forgotten. */
uint8_t *vkt_put_grow(vkt_encoder *e, uint8_t *p, uint64_t size);

static inline uint8_t *vkt_put_varint(vkt_encoder *e, uint8_t *p, uint64_t value)
{
    if (!VKT_LIKELY(p < e->limit))
        p = vkt_put_grow(e, p, 0);
    return vkt_varint_store(p, value);
}

/* One is added so that all ones (VK_WHOLE_SIZE, VK_QUEUE_FAMILY_IGNORED…) takes one byte. */
static inline uint8_t *vkt_put_u32(vkt_encoder *e, uint8_t *p, uint32_t value)
{
    return vkt_put_varint(e, p, (uint32_t)(value + 1));
}

static inline uint8_t *vkt_put_u64(vkt_encoder *e, uint8_t *p, uint64_t value)
{
    return vkt_put_varint(e, p, value + 1);
}

static inline uint8_t *vkt_put_signed(vkt_encoder *e, uint8_t *p, int64_t value)
{
    return vkt_put_varint(e, p, (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0));
}

/* `size` is at most VKT_ENCODER_SLACK. */
static inline uint8_t *vkt_put_raw(vkt_encoder *e, uint8_t *p, const void *value, size_t size)
{
    if (!VKT_LIKELY(p < e->limit))
        p = vkt_put_grow(e, p, 0);
    memcpy(p, value, size);
    return p + size;
}

static inline uint8_t *vkt_put_handle(vkt_encoder *e, uint8_t *p, VkObjectType type,
                                      uint64_t handle)
{
    if (handle && e->hooks.id_of)
        handle = e->hooks.id_of(e->context, type, handle);
    return vkt_put_varint(e, p, handle);
}

static inline uint8_t *vkt_put_self(vkt_encoder *e, uint8_t *p, VkObjectType type, uint64_t handle)
{
    return e->self_id ? vkt_put_varint(e, p, e->self_id) : vkt_put_handle(e, p, type, handle);
}

static inline uint8_t *vkt_put_count(vkt_encoder *e, uint8_t *p, uint64_t *count)
{
    if (*count > VKT_MAX_ARRAY_COUNT) {
        e->failed = true;
        *count = 0;
    }
    return vkt_put_varint(e, p, *count);
}

static inline uint8_t *vkt_put_data(vkt_encoder *e, uint8_t *p, const void *data, uint64_t size)
{
    if (!VKT_LIKELY(p < e->limit && size <= (size_t)(e->limit - p)))
        p = vkt_put_grow(e, p, size);
    if (!size || e->failed)
        return p;
    memcpy(p, data, (size_t)size);
    return p + size;
}

static inline uint8_t *vkt_put_bytes(vkt_encoder *e, uint8_t *p, const void *data, uint64_t size)
{
    return vkt_put_data(e, vkt_put_varint(e, p, size), data, size);
}

uint8_t *vkt_put_string(vkt_encoder *e, uint8_t *p, const char *text);
uint8_t *vkt_put_links(vkt_encoder *e, uint8_t *p, const void *chain);

static inline uint8_t *vkt_put_chain(vkt_encoder *e, uint8_t *p, const void *chain)
{
    return chain ? vkt_put_links(e, p, chain) : vkt_put_varint(e, p, 0);
}

/* NULL for a struct that cannot be recorded. */
typedef uint8_t *(*vkt_struct_encoder)(vkt_encoder *e, uint8_t *p, const void *from,
                                       bool with_chain);
vkt_struct_encoder vkt_struct_encoder_of(VkStructureType stype);
