/* Descriptor buffers and heaps at replay.
 *
 * The program's buffers keep the bytes that they had at capture, so nothing in them is changed and
 * checksums hold. The driver is given other buffers, replay's own. As a set or a heap is bound it
 * gets a region in those; as the command buffer is submitted, the region gets the live descriptor
 * for each captured one (model/objects/descriptor_memory), laid out as this driver wants. */
#pragma once

#include "model/calls/submission.h"
#include "replay/state.h"

typedef struct vkt_translation vkt_translation;

/* For one run. NULL where the trace has neither. */
vkt_translation *vkt_translation_create(vkt_replay *replay);
void vkt_translation_destroy(vkt_translation *translation);

/* Takes every record, decoded or not, before it is replayed. */
bool vkt_translation_prepare(vkt_translation *translation, const vkt_record *record);

/* For the handler of vkBeginCommandBuffer: puts in the heaps that stand for the inherited ones. */
void vkt_translation_begin(vkt_replay *replay, const VkCommandBufferBeginInfo *info);

/* Before an idle device's objects are destroyed. `translation` may be NULL. */
void vkt_translation_close_device(vkt_translation *translation, const vkt_device *live);

/* Fills the regions of a submit that has ids, and gives it to `submit`. Where a transfer replaces
 * descriptors that earlier work may still read, that work goes first, and is waited for. */
typedef bool vkt_submitter(vkt_replay *replay, const vkt_submission *submission);
bool vkt_translation_submit(vkt_translation *translation, const vkt_submission *submission,
                            vkt_submitter *submit);
