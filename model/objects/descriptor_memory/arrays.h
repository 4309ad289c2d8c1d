/* The descriptors of one binding in a descriptor buffer, or of a heap, and which of them change. */
#pragma once

#include "model/objects/descriptor_memory/memory.h"

/* Nothing says where in a heap the descriptors are, so each of these steps is an element, and a
 * descriptor covers the elements after its first. No driver aligns them to less. */
enum {
    VKT_HEAP_STEP = 4
};

typedef struct vkt_descriptor_array {
    const vkt_resource *buffer;
    VktBindingPlace place; /* from the start of the buffer */
    uint32_t count;        /* the elements that lie within the buffer */
    bool is_heap;
} vkt_descriptor_array;

/* `place` is from `offset` on. */
vkt_descriptor_array vkt_descriptor_array_of(const vkt_resource *buffer, uint64_t offset,
                                             const VktBindingPlace *place);
vkt_descriptor_array vkt_descriptor_array_of_heap(const vkt_resource *buffer, uint64_t offset,
                                                  uint64_t size, uint32_t types);

typedef struct vkt_array_element {
    uint32_t index;
    const vkt_known_descriptor *descriptor; /* NULL where the bytes are no usable descriptor */
    const uint8_t *bytes;                   /* valid during the call */
    bool is_new;                            /* it has another descriptor than at the last look */
    bool is_moved;                          /* a transfer command may have changed it since */
} vkt_array_element;

typedef void vkt_element_visitor(void *context, const vkt_array_element *element);

/* Visits `count` elements from `first` on, as far as there are any. */
void vkt_descriptor_array_read(const vkt_descriptor_memory *memory,
                               const vkt_descriptor_array *array, uint32_t first, uint32_t count,
                               vkt_element_visitor *visit, void *context);

/* What one array held at the last look. {0} before the first. */
typedef struct vkt_array_watch {
    uint64_t buffer, clock, version, generation;
    VKT_ARRAY(const vkt_known_descriptor *) elements; /* up to the last that was visited */
} vkt_array_watch;

/* Visits the elements that may have changed since the last look, and leaves out pages that nothing
 * wrote. The cost follows the pages that changed, and the descriptors that the array holds. */
void vkt_array_watch_look(vkt_array_watch *watch, const vkt_descriptor_memory *memory,
                          const vkt_descriptor_array *array, vkt_element_visitor *visit,
                          void *context);

/* Visits each element that had a descriptor at the last look, which must just have been. */
void vkt_array_watch_each(const vkt_array_watch *watch, vkt_element_visitor *visit, void *context);
void vkt_array_watch_free(vkt_array_watch *watch);
