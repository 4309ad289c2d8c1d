/* Buffer offsets that break this device's alignment limits.
 *
 * Such a buffer gets a mirror: a second buffer with a copy of each range that descriptors name, at
 * an aligned offset. Its descriptors and views then name the mirror. Host writes go to both, and
 * copies.h repeats the device's writes. One thread at a time. */
#pragma once

#include "base/interval.h"
#include "replay/state.h"

/* The ranges of one kind of descriptor that start at the same offset modulo the alignment. They can
 * be moved together. Once planned, the value of a range is its offset in the mirror. */
typedef struct vkt_mirror_section {
    bool is_storage;
    uint64_t residue;
    vkt_intervals ranges;
} vkt_mirror_section;

typedef struct vkt_mirror {
    uint64_t source_size, size;
    VkBufferUsageFlags usage;
    bool is_sparse;
    bool serves[2];      /* read-only descriptors; storage descriptors */
    bool is_copied_back; /* shaders write to it */
    VKT_ARRAY(vkt_mirror_section) sections;
} vkt_mirror;

typedef struct vkt_mirrors {
    vkt_map by_buffer;
    uint64_t alignment; /* suits every kind of descriptor */
} vkt_mirrors;

/* Sets replay->mirrors, or leaves it NULL where no buffer needs one. Reads the trace only where
 * this device is stricter than the captured one. */
bool vkt_mirrors_plan(vkt_replay *replay);
void vkt_mirrors_destroy(vkt_mirrors *mirrors);

static inline vkt_mirror *vkt_mirror_of(const vkt_mirrors *mirrors, uint64_t buffer)
{
    return mirrors ? vkt_map_get(&mirrors->by_buffer, buffer) : NULL;
}

/* The id under which a buffer's mirror is planned and lives. */
static inline uint64_t vkt_mirror_id(uint64_t buffer)
{
    return buffer ^ UINT64_C(1) << 63;
}

/* A range of a buffer that a descriptor of `type` names. */
typedef struct vkt_described {
    uint64_t buffer, offset, size;
    VkDescriptorType type;
} vkt_described;

/* For offsets.c: the first while planning, the second at replay. That one makes the range name the
 * mirror, with an exact size, and returns false where it has none. */
void vkt_mirrors_note(vkt_replay *replay, vkt_described range);
bool vkt_mirrors_redirect(const vkt_mirrors *mirrors, vkt_described *range);

/* Calls `visit` for each copy in the mirror of a part of [begin, end), with the source in
 * srcOffset. Stops, and returns false, where `visit` does. */
bool vkt_mirror_each_copy(const vkt_mirror *mirror, uint64_t begin, uint64_t end,
                          bool (*visit)(void *context, VkBufferCopy copy), void *context);

VkBufferCreateInfo vkt_mirror_info(const vkt_mirror *mirror, const vkt_device *device,
                                   vkt_arena *arena);

/* Each does nothing for a buffer without a mirror. NULL `data` writes zeroes. */
bool vkt_mirror_create(vkt_replay *replay, vkt_resource_object *buffer);
bool vkt_mirror_write(vkt_replay *replay, uint64_t buffer, uint64_t offset, const void *data,
                      uint64_t size);

/* Copies every buffer to its mirror, for when they were filled behind replay's back. */
bool vkt_mirrors_refresh(vkt_replay *replay);
