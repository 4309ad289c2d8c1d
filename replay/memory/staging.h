/* Reaches buffers in memory that cannot be mapped, by copies that replay waits for. */
#pragma once

#include "replay/state.h"

/* The range must lie inside the buffer. NULL `data` writes zeroes. */
bool vkt_staging_write(vkt_replay *replay, const vkt_live_buffer *buffer, uint64_t offset,
                       const void *data, uint64_t size);
bool vkt_staging_read(vkt_replay *replay, const vkt_live_buffer *buffer, uint64_t offset,
                      void *data, uint64_t size);

void vkt_staging_destroy(vkt_device *device);
