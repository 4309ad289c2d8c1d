/* What the descriptors of a large set lead to, joined, so that a submit costs what has changed
 * since the last one. Ranges of replaced descriptors stay until they are a good part of the whole.
 * Under the lock of the set's pool. */
#pragma once

#include "capture/work/descriptors.h"

/* Call before the descriptor at `position` is replaced, or after it is added. */
void vkt_set_summary_note_change(vkt_layer_set *set, uint32_t position, bool replaces);

/* Also under the device's lock. Visits all but the descriptors whose memory can differ from submit
 * to submit, and lists those in `varying`. False, with nothing visited, where memory runs out. */
bool vkt_set_summary_visit(vkt_scope *scope, vkt_layer_set *set, uint64_t written,
                           const vkt_range_visitor *visitor, const uint32_t **varying,
                           size_t *varying_count);

void vkt_set_summary_free(vkt_layer_set *set);
