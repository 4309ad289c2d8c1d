/* Where in a resource, and where in its memory, a step or a host write falls. */
#pragma once

#include "model/objects/execution.h"

/* Bytes of a buffer, or subresources of an image. */
typedef struct vkt_trim_place {
    const vkt_image_shape *shape; /* NULL for a buffer */
    VkImageSubresourceRange range;
    uint64_t offset, size;
} vkt_trim_place;

static inline vkt_trim_place vkt_place_of_access(const vkt_step *step)
{
    return (vkt_trim_place){step->resource->is_image ? &step->resource->shape : NULL,
                            step->access.range, step->access.offset, step->access.size};
}

static inline vkt_trim_place vkt_place_of_barrier(const vkt_image_shape *shape,
                                                  const vkt_barrier *barrier)
{
    return (vkt_trim_place){barrier->kind == VKT_BARRIER_IMAGE ? shape : NULL, barrier->range,
                            barrier->offset, barrier->size};
}

/* Steps `span`, which starts as {0}, through the place's runs of bytes or subresource indices. */
bool vkt_place_next(const vkt_trim_place *place, vkt_interval *span);

#define VKT_EACH_SPAN(span, place) for (vkt_interval span = {0}; vkt_place_next(place, &span);)

void vkt_place_set(const vkt_trim_place *place, vkt_intervals *map, uint64_t value);
bool vkt_places_overlap(const vkt_trim_place *a, const vkt_trim_place *b);

/* Visits the parts of `resource` that lie in bytes of the allocation `memory`. Of an image whose
 * arrangement only the driver knows, that is all of it. */
typedef void vkt_place_visitor(void *context, const vkt_resource *resource,
                               const vkt_trim_place *place);
void vkt_places_in_memory(const vkt_resource *resource, uint64_t memory, vkt_interval bytes,
                          vkt_place_visitor *visit, void *context);

/* The same, for every resource in the allocation. */
void vkt_places_of_all_in_memory(const vkt_objects *objects, uint64_t memory, vkt_interval bytes,
                                 vkt_place_visitor *visit, void *context);

static inline vkt_interval vkt_binding_bytes(const vkt_binding *binding)
{
    return (vkt_interval){binding->offset, vkt_end_of(binding->offset, binding->size)};
}

/* Whether they are like images with VK_IMAGE_CREATE_ALIAS_BIT in one place, which share contents
 * and layouts. */
bool vkt_images_are_twins(const vkt_resource *a, const vkt_resource *b);

/* Whether one reads what the other wrote: twins, and any two linear resources. */
bool vkt_aliases_are_consistent(const vkt_resource *a, const vkt_resource *b);
