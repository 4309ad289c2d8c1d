/* Descriptors that lie in a program's own buffers: descriptor buffers and heaps.
 *
 * The driver gives the program some bytes for each descriptor (known.h), and the program copies
 * them about (bytes.h). A set layout then says which bytes of a buffer are descriptors, and of what
 * types, and those are looked up. vkt_objects does this for a device that has either extension. */
#pragma once

#include "model/calls/descriptor_sizes.h"
#include "model/calls/heap_mappings.h"
#include "model/objects/descriptor_memory/bytes.h"
#include "model/objects/descriptor_memory/known.h"

/* A set layout for descriptor buffers. It lasts for as long as anything holds a reference. */
typedef struct vkt_placed_layout {
    uint32_t references, count;
    uint64_t id;
    uint64_t size;            /* up to the end of the last binding */
    VktBindingPlace *live;    /* for replay: as its own driver has them */
    VktBindingPlace places[]; /* none is empty */
} vkt_placed_layout;

void vkt_placed_layout_release(vkt_placed_layout *layout);

typedef VKT_ARRAY(vkt_heap_mapping) vkt_heap_mappings;

typedef struct vkt_descriptor_memory {
    const vkt_objects *objects;
    vkt_buffer_bytes bytes;
    vkt_known_descriptors known;
    /* Private; each by id, but for the last. */
    vkt_map set_layouts, pipeline_layouts, mappings, watches;
} vkt_descriptor_memory;

/* NULL until a device has either extension, and with `resources_only`. */
vkt_descriptor_memory *vkt_objects_descriptor_memory(const vkt_objects *objects);

/* Follows it from here on, whatever the options and the devices are. */
vkt_descriptor_memory *vkt_objects_follow_descriptor_memory(vkt_objects *objects);

/* Each gives NULL for what is not in a descriptor buffer, or uses no heap. */
vkt_placed_layout *vkt_placed_layout_find(const vkt_descriptor_memory *memory, uint64_t set_layout);
vkt_placed_layout *vkt_placed_layout_of_set(const vkt_descriptor_memory *memory,
                                            uint64_t pipeline_layout, uint64_t set);
const vkt_heap_mappings *vkt_heap_mappings_of(const vkt_descriptor_memory *memory,
                                              uint64_t pipeline_or_shader);

/* Makes the next use of each large array give all of its descriptors, not only the changed ones. */
void vkt_descriptor_memory_forget_uses(vkt_descriptor_memory *memory);

/* For objects.c. */
void vkt_descriptor_memory_feed(vkt_objects *objects, const vkt_record *record);
void vkt_descriptor_memory_destroy(vkt_descriptor_memory *memory);
