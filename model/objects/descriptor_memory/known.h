/* Which descriptor some bytes stand for: all that the driver has given out, by their bytes.
 *
 * Several can have the same bytes: views that differ in nothing that the driver stores, or a new
 * view in the place of a destroyed one. Their bytes are equal, and the one given last comes first.
 * {0} is empty. */
#pragma once

#include "base/map.h"
#include "format/codec/encoder.h"
#include "model/calls/descriptor_memory.h"
#include "model/objects/objects.h"

/* Sets of types, for the two kinds of heap. */
#define VKT_SAMPLER_DESCRIPTOR_TYPES (1u << VK_DESCRIPTOR_TYPE_SAMPLER)
#define VKT_RESOURCE_DESCRIPTOR_TYPES (~VKT_SAMPLER_DESCRIPTOR_TYPES)

typedef struct vkt_known_descriptor {
    vkt_given_descriptor given;
    vkt_record call;     /* not decoded: one that gives this descriptor alone */
    uint64_t given_at;   /* the version at which the driver last gave it */
    uint64_t changed_at; /* at which it gained an equal, or `live` changed */
    uint8_t *live;       /* for replay: the bytes that its own driver gives */
    uint32_t live_size;
    struct vkt_known_descriptor *next; /* private */
} vkt_known_descriptor;

typedef struct vkt_known_descriptors {
    /* It grows whenever a look-up may give another answer. With each new `generation`, earlier
     * answers have been freed, or zeroes have begun to mean something. */
    uint64_t version, generation;
    bool has_zeroes;                          /* some descriptor of a descriptor buffer is all 0 */
    VKT_ARRAY(vkt_known_descriptor *) latest; /* of the last call that gave any; some may be NULL */

    /* Private. */
    vkt_map by_hash;
    VKT_ARRAY(struct vkt_descriptor_shape) shapes;
    size_t count, sweep_at;
    vkt_encoder encoder;
} vkt_known_descriptors;

void vkt_known_descriptors_free(vkt_known_descriptors *known);
void vkt_known_descriptors_feed(vkt_known_descriptors *known, const vkt_objects *objects,
                                const vkt_record *record);

/* The descriptor that `bytes` start with: the longest within `size`, of a set of types (see
 * descriptor_sizes.h), that names nothing destroyed. NULL where there is none. */
vkt_known_descriptor *vkt_known_descriptor_find(const vkt_known_descriptors *known,
                                                const vkt_objects *objects, uint64_t device,
                                                uint32_t types, const uint8_t *bytes,
                                                uint32_t size);

/* Its next equal that the same look-up could have given, or NULL. */
vkt_known_descriptor *vkt_known_descriptor_next_equal(const vkt_known_descriptor *descriptor,
                                                      const vkt_objects *objects, uint32_t types);

/* The size of the largest that was given, within a set of types. */
uint32_t vkt_known_descriptors_largest(const vkt_known_descriptors *known, uint32_t types);

void vkt_known_descriptor_set_live(vkt_known_descriptors *known, vkt_known_descriptor *descriptor,
                                   const void *bytes, uint32_t size);

/* Visits those that name nothing destroyed, in the order in which they were last given. */
void vkt_known_descriptors_each(const vkt_known_descriptors *known, const vkt_objects *objects,
                                void (*visit)(void *context, const vkt_known_descriptor *),
                                void *context);
