/* Brings what the device wrote to the program, and keeps it out of the trace. Under the
 * allocation's lock. */
#pragma once

#include "capture/memory/allocation.h"

/* The device may be writing a range from the first call to the second, after which it is to be
 * pulled. The third says that the trace has the program's wait for it. */
void vkt_allocation_start_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);
void vkt_allocation_finish_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);
void vkt_allocation_see_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* In place of those three, while the host has no access. */
void vkt_allocation_mark_written(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* Pulls what is waiting for that, as far as the program has it mapped. `is_overwritten` where the
 * device wrote every byte, so that the host can have written none meanwhile. */
void vkt_allocation_pull_unread(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                                bool is_overwritten);

/* Pulls a range of bound bytes whether or not it is mapped. */
void vkt_allocation_pull(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_grain grain);

/* Pulls what work that is still running has written so far, for a program that may be polling. */
void vkt_allocation_pull_early(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* The program has invalidated non-coherent memory. */
void vkt_allocation_invalidated(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end);

/* The grain at which the host's bytes and the device's can interleave. */
static inline vkt_grain vkt_allocation_shared_grain(const vkt_layer_allocation *allocation)
{
    return allocation->device->stores_parts_of_words ? VKT_GRAIN_BYTES : VKT_GRAIN_WORDS;
}
