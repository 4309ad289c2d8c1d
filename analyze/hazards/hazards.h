/* Finds accesses that lack the dependency they need: within a resource, between aliases, and
 * between the device and the host.
 *
 * Each resource has a map of its accesses in flight, and each allocation one for those of its
 * aliases (access_map.h). A barrier changes only its queue's clocks (clock.h) and the writes in its
 * own range. A new access asks about each one that it meets (ordering.h). */
#pragma once

#include "analyze/track/analysis.h"
#include "model/state/extents.h"
#include "model/state/use.h"

void vkt_hazards_create(vkt_analysis *a);

/* Reports the advice. Call it before the findings are stored. */
void vkt_hazards_finish(vkt_analysis *a);

/* Give it each step of a batch, after the state has had it. */
void vkt_hazards_step(vkt_analysis *a, const vkt_step *step);

/* The steps of another command follow. */
void vkt_hazards_next_command(vkt_analysis *a);

/* Checks a use, which is the event `seq`, against the earlier ones, and remembers it. */
void vkt_hazards_use(vkt_analysis *a, const vkt_resource_use *use, uint64_t seq);

/* Applies the barriers of one command, which must last until its transitions have been given. */
void vkt_hazards_barriers(vkt_analysis *a, const vkt_step *steps, size_t count);

/* Checks and remembers the layout transition that one of those barriers makes. */
void vkt_hazards_transition(vkt_analysis *a, const vkt_region *region, const vkt_barrier *barrier);

/* Checks a write to mapped memory. */
void vkt_hazards_host_write(vkt_analysis *a, const vkt_extent *extent);

/* The presentation engine, which is the event `seq`, reads the image until the signal. */
void vkt_hazards_acquire(vkt_analysis *a, vkt_resource_state *image, uint64_t semaphore,
                         uint64_t fence, uint64_t seq);

/* Forgets what was accessed through a binding that ends. */
void vkt_hazards_unbound(vkt_analysis *a, const vkt_bound_range *placement);
