#include "format/codec/get.h"

enum {
    MOST_LOSSES_NAMED = 16
};

const uint8_t *vkt_decode_fail(vkt_decoder *d, const char *problem)
{
    if (!d->problem)
        d->problem = problem;
    return d->end;
}

void *vkt_get_new_memory(vkt_decoder *d, size_t size)
{
    void *memory = NULL;
    if (size <= VKT_MAX_DECODED_SIZE && d->allocated <= VKT_MAX_DECODED_SIZE - size)
        memory = vkt_arena_try_alloc(d->arena, size);
    if (memory)
        d->allocated += size + (size_t)(d->arena->end - d->arena->next);
    else
        vkt_decode_fail(d, "it needs too much memory");
    return memory;
}

vkt_got vkt_get_long_varint(vkt_decoder *d, const uint8_t *p)
{
    /* Offsets take three bytes. The inline part has ruled out one and two. */
    if (d->end - p >= 3 && p[2] < 0x80)
        return (vkt_got){(p[0] & 0x7Fu) | (p[1] & 0x7Fu) << 7 | (uint32_t)p[2] << 14, p + 3};
    vkt_got got;
    got.next = vkt_varint_load(p, d->end, &got.value);
    if (!got.next)
        got.next = vkt_decode_fail(d, "it ends too soon");
    return got;
}

const char *vkt_get_string(vkt_decoder *d, const uint8_t **p, bool is_optional)
{
    uint64_t size = vkt_get_varint(d, p);
    if (!size)
        return is_optional ? NULL : "";
    if (size - 1 > (size_t)(d->end - *p)) {
        *p = vkt_decode_fail(d, "it ends too soon");
        return "";
    }
    char *text = vkt_get_zeroes(d, (size_t)size);
    if (!text)
        return "";
    vkt_get_raw(d, p, text, (size_t)size - 1);
    return text;
}

const uint8_t *vkt_get_fixed_string(vkt_decoder *d, const uint8_t *p, char *text, size_t capacity)
{
    uint64_t length = vkt_get_varint(d, &p);
    if (length >= capacity)
        return vkt_decode_fail(d, "a name is too long");
    vkt_get_raw(d, &p, text, (size_t)length);
    return p;
}

static void note_loss(vkt_decoder *d, uint32_t stype)
{
    if (!d->lost)
        d->lost = vkt_get_memory(d, MOST_LOSSES_NAMED * sizeof *d->lost);
    if (d->lost && d->lost_count < MOST_LOSSES_NAMED)
        d->lost[d->lost_count++] = (VkStructureType)stype;
}

/* Leaves `link` NULL for a struct that is lost. */
static const uint8_t *get_link(vkt_decoder *d, const uint8_t *p, uint32_t stype,
                               VkBaseOutStructure **link)
{
    uint32_t length = 0;
    size_t size;
    vkt_get_raw(d, &p, &length, sizeof length);
    if (length != VKT_LOST_STRUCT && length > (size_t)(d->end - p))
        return vkt_decode_fail(d, "it ends too soon");
    vkt_struct_decoder get = vkt_struct_decoder_of(stype, &size);
    if (!get || length == VKT_LOST_STRUCT) {
        note_loss(d, stype);
        return length == VKT_LOST_STRUCT ? p : p + length;
    }
    *link = vkt_get_zeroes(d, size);
    if (!*link || get(d, p, *link, false) != p + length)
        return vkt_decode_fail(d, "a pNext struct does not have the length that is stated");
    return p + length;
}

const uint8_t *vkt_get_links(vkt_decoder *d, const uint8_t *p, void **chain)
{
    VkBaseOutStructure head = {0}, *last = &head;
    d->depth++;
    for (uint64_t length = 1, stype; !d->problem && (stype = vkt_get_varint(d, &p)); length++) {
        VkBaseOutStructure *link = NULL;
        if (length > VKT_MAX_CHAIN_LENGTH || d->depth > VKT_MAX_CHAIN_DEPTH)
            p = vkt_decode_fail(d, "a pNext chain is too long");
        else
            p = get_link(d, p, (uint32_t)(stype - 1), &link);
        if (link) {
            last->pNext = link;
            last = link;
        }
    }
    d->depth--;
    *chain = head.pNext;
    return d->problem ? d->end : p;
}
