/* What buffers hold, as far as the host's writes and transfer commands put it there. Programs copy
 * descriptors in just those ways. What shaders write is not seen. {0} is empty. */
#pragma once

#include "base/map.h"
#include "model/calls/byte_moves.h"
#include "model/objects/objects.h"

enum {
    VKT_BYTES_PAGE = 4096
};

typedef struct vkt_buffer_bytes {
    vkt_map pages_by_memory;
    uint64_t clock; /* counts changes */
} vkt_buffer_bytes;

void vkt_buffer_bytes_free(vkt_buffer_bytes *bytes);

/* Takes host writes, the contents in a trimmed trace's state, and vkFreeMemory. */
void vkt_buffer_bytes_feed(vkt_buffer_bytes *bytes, const vkt_objects *objects,
                           const vkt_record *record);

/* Whether descriptors can get from the move's destination to a shader. */
bool vkt_byte_move_matters(const vkt_objects *objects, const vkt_byte_move *move);

/* When the command runs. */
void vkt_buffer_bytes_move(vkt_buffer_bytes *bytes, const vkt_objects *objects,
                           const vkt_byte_move *move);

/* Gives zeroes for what nothing wrote, and past the buffer's end. */
void vkt_buffer_bytes_read(const vkt_buffer_bytes *bytes, const vkt_resource *buffer,
                           uint64_t offset, void *to, uint64_t size);

/* The clock at the last change to the pages of a range, and at the last that a move made; or 0. */
typedef struct vkt_bytes_age {
    uint64_t changed, moved;
} vkt_bytes_age;
vkt_bytes_age vkt_buffer_bytes_age(const vkt_buffer_bytes *bytes, const vkt_resource *buffer,
                                   uint64_t offset, uint64_t size);
