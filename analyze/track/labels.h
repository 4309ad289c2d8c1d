/* The debug labels that are open on the current queue. Each of these updates vkt_analysis.label. */
#pragma once

#include "analyze/track/analysis.h"

/* A queue's own labels enclose those of its command buffers. */
void vkt_labels_begin(vkt_analysis *a, const char *name, bool is_on_queue);
void vkt_labels_end(vkt_analysis *a, bool is_on_queue);

/* Moves to a queue and its labels, or to the host for NULL. */
void vkt_labels_enter_queue(vkt_analysis *a, vkt_tracked_queue *queue);
