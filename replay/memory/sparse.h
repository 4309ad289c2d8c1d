/* Sparse resources. An allocation that backs them is kept in one piece, so their binds keep their
 * offsets. That needs pages that are no larger than the captured ones; an image that the live
 * device lays out differently gets all its memory at once instead. */
#pragma once

#include "replay/memory/surveyor.h"

#define VKT_SPARSE_IMAGE_FLAGS                                                                     \
    (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT |                   \
     VK_IMAGE_CREATE_SPARSE_ALIASED_BIT)

/* For the survey. Give it every record, after the tracker. */
void vkt_sparse_feed(vkt_surveyor *surveyor, const vkt_record *record);

/* Notes the block shapes and mip tails of a resident image that was created to be measured. */
void vkt_sparse_measure(vkt_surveyor *surveyor, const vkt_live_device *device, VkImage image,
                        vkt_planned *planned);

/* Turns a batch with ids into one for the driver, in place. */
bool vkt_sparse_translate(vkt_replay *replay, VkBindSparseInfo *batch);
