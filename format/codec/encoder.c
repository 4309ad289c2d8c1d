#include "format/codec/put.h"

enum {
    FIRST_HEAP_SIZE = 4096,
    KEPT_HEAP_SIZE = 1 << 20,
};

static uint8_t *give_up(vkt_encoder *e)
{
    e->failed = true;
    e->start = e->limit = e->sink;
    return e->sink;
}

uint8_t *vkt_put_grow(vkt_encoder *e, uint8_t *p, uint64_t size)
{
    size_t used = (size_t)(p - e->start);
    if (e->failed || used > VKT_MAX_RECORD_SIZE || size > VKT_MAX_RECORD_SIZE - used)
        return give_up(e);
    size_t wanted = used + (size_t)size + VKT_ENCODER_SLACK + 1;
    if (wanted > e->heap_size) {
        size_t capacity = VKT_MAX(wanted + used, FIRST_HEAP_SIZE);
        uint8_t *heap = malloc(capacity);
        if (!heap)
            return give_up(e);
        if (used)
            memcpy(heap, e->start, used);
        free(e->heap);
        e->heap = heap;
        e->heap_size = capacity;
    } else if (e->start != e->heap) {
        memcpy(e->heap, e->start, used);
    }
    e->start = e->heap;
    e->limit = e->heap + e->heap_size - VKT_ENCODER_SLACK;
    return e->heap + used;
}

void vkt_encoder_reset(vkt_encoder *encoder)
{
    if (encoder->heap_size > KEPT_HEAP_SIZE)
        vkt_encoder_free(encoder);
    encoder->failed = encoder->has_loss = false;
    encoder->start = encoder->sink;
    encoder->at = vkt_put_grow(encoder, encoder->sink, 0);
}

void vkt_encoder_free(vkt_encoder *encoder)
{
    free(encoder->heap);
    encoder->heap = NULL;
    encoder->heap_size = 0;
}

uint8_t *vkt_put_string(vkt_encoder *e, uint8_t *p, const char *text)
{
    if (!text)
        return vkt_put_varint(e, p, 0);
    size_t length = strlen(text);
    return vkt_put_data(e, vkt_put_varint(e, p, length + 1), text, length);
}

static uint8_t *put_link(vkt_encoder *e, uint8_t *p, const VkBaseInStructure *link)
{
    vkt_struct_encoder put = vkt_struct_encoder_of(link->sType);
    uint32_t length = VKT_LOST_STRUCT;
    p = vkt_put_varint(e, p, (uint64_t)(uint32_t)link->sType + 1);
    p = vkt_put_raw(e, p, &length, sizeof length);
    if (!put) {
        e->has_loss = true;
        e->lost = link->sType;
        return p;
    }
    size_t body = (size_t)(p - e->start);
    p = put(e, p, link, false);
    if (!e->failed) {
        length = (uint32_t)((size_t)(p - e->start) - body);
        memcpy(e->start + body - sizeof length, &length, sizeof length);
    }
    return p;
}

uint8_t *vkt_put_links(vkt_encoder *e, uint8_t *p, const void *chain)
{
    uint32_t length = 0;
    e->failed |= ++e->depth > VKT_MAX_CHAIN_DEPTH;
    for (const VkBaseInStructure *link = chain; link && !e->failed; link = link->pNext) {
        e->failed |= ++length > VKT_MAX_CHAIN_LENGTH;
        /* The loader adds these for its layers; they are not the program's. */
        if (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO &&
            link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)
            p = put_link(e, p, link);
    }
    e->depth--;
    return vkt_put_varint(e, p, 0);
}

void vkt_encode_chain(vkt_encoder *encoder, const void *chain)
{
    encoder->at = vkt_put_chain(encoder, encoder->at, chain);
}
