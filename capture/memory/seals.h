/* Chooses the pages of watched memory that are left to the kernel, so that a scan passes over them
 * until they are written. */
#pragma once

#include "capture/memory/watched_memory.h"

/* For a new shadow, whose pages all equal the baseline. */
void vkt_seals_start(vkt_watched_memory *watched);

/* Before the pages move or end. A later update starts over. */
void vkt_seals_stop(vkt_watched_memory *watched);

/* Whether the seals of the pages from `first` to before `last` can now be trusted. */
bool vkt_seals_update(vkt_watched_memory *watched, size_t first, size_t last);
