/* Finds the allocations that hold the same memory, on any devices of the process: host pages that
 * are imported twice, and descriptors that it exported itself or imports twice. */
#pragma once

#include "capture/call.h"
#include "capture/memory/allocation.h"

/* After any vkAllocateMemory. Notes what it shares, and a loss where another process may write it.
 */
void vkt_sharing_add_import(vkt_call *call, const vkt_layer_memory *memory);

/* Before any allocation is freed. */
void vkt_sharing_forget(const vkt_layer_memory *memory);
