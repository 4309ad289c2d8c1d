/* Makes a large descriptor array cost what changes in it, where a shader may use any element.
 *
 * Such a use is not proven, and a second one tells nothing new unless the descriptor or its
 * resource has changed in between. So with 100,000 textures in one array, the first draw gives
 * 100,000 steps; after 10 descriptor writes and 2 transitions, the next gives 12. */
#pragma once

#include "model/objects/descriptors.h"

/* Turns this on. `*queue` says where steps run, and must outlive `objects`. */
void vkt_set_changes_follow(vkt_objects *objects, const vkt_queue *const *queue);

/* The resource's layout, owner or contents have changed. */
void vkt_set_changes_touch(vkt_objects *objects, uint64_t resource);

/* The next use of each array gives all its elements again. */
void vkt_set_changes_forget(vkt_objects *objects);

/* The rest is for this folder. */

typedef VKT_ARRAY(uint32_t) vkt_elements;

/* The elements that a use of any element, with these VKT_ACCESS_ flags, must report: valid until
 * the next call. NULL for all of them, where the array is small or changes are not followed. */
const vkt_elements *vkt_set_changes_take(const vkt_objects *objects, vkt_set_binding *binding,
                                         uint32_t flags);

void vkt_set_changes_note_write(vkt_set_binding *binding, uint32_t index);
void vkt_set_changes_free(vkt_set_binding *binding);
