/* The live allocations, one for each block of the plan. For store.c. */
#pragma once

#include "replay/memory/store.h"

/* Allocates and maps a block. `first` is the resource or allocation that needs it. Where its heap
 * is full, it takes another type that suits all its placements. */
bool vkt_block_allocate(vkt_replay *replay, uint32_t index, const vkt_live *first);

/* One of its placements has gone. The last frees it. */
void vkt_block_vacate(vkt_replay *replay, uint32_t index);

void vkt_block_free(vkt_live_block *block);
void vkt_block_close_descriptor(vkt_live_block *block);
