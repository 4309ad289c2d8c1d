/* Keeps the plan from growing with every image that a long run streams through its heaps.
 *
 * An optimal image that is bound exactly where a like one was, with nothing new on those bytes in
 * between, takes over that one's placement and vkt_planned. It then costs the survey 16 bytes. */
#pragma once

#include "replay/memory/ranges.h"
#include "replay/memory/surveyor.h"

/* `spare` holds an allocation's placements that can be taken over. Returns the index from 1 of the
 * one that now stands for `wanted`; or 0, and `wanted` must then be added. */
uint32_t vkt_reuse_take(vkt_surveyor *surveyor, vkt_ranges *spare, const vkt_placement *wanted);

/* The placement with this index has just ended. */
void vkt_reuse_offer(vkt_surveyor *surveyor, vkt_ranges *spare, uint32_t index);

/* Any object is destroyed. */
void vkt_reuse_forget(vkt_surveyor *surveyor, uint64_t id);

/* After the last record. */
void vkt_reuse_finish(vkt_survey *survey);
