/* Decides which reads become events, and keeps the others as spans.
 *
 * A game reads thousands of textures in a new order in every frame, and changes a few. So once the
 * database holds many reads, a resource's reads are events only soon after it has changed. Every
 * read still gets a seq: the seqs of all other events do not depend on what was kept. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_reads_begin_frame(vkt_analysis *a);

/* Returns the read's seq. */
uint64_t vkt_reads_add(vkt_analysis *a, vkt_resource_state *resource, const vkt_event *read);

/* The resource changes, or goes. */
void vkt_reads_end_span(vkt_analysis *a, vkt_resource_state *resource);
