/* Where resources are bound, and which alias each other ("Memory Aliasing"). A bind costs the
 * logarithm of its allocation's bindings, plus those that it overlaps. */
#pragma once

#include "model/state/state.h"

/* Callbacks of vkt_objects, whose context is the vkt_state. */
void vkt_placements_add(void *context, vkt_resource *resource, const vkt_binding *binding);
void vkt_placements_remove(void *context, vkt_resource *resource, const vkt_binding *binding);

/* Whether two overlapping images, or planes, interpret their memory consistently because of
 * VK_IMAGE_CREATE_ALIAS_BIT. They then share layouts and contents. */
bool vkt_images_alias_consistently(const vkt_bound_range *one, const vkt_bound_range *other);
