/* Finds what the host wrote, records it, and gives it to the device. Under the allocation's lock.
 * The device gets its bytes also after recording has stopped. */
#pragma once

#include "capture/memory/allocation.h"

typedef enum vkt_scan_reason {
    VKT_SCAN_LOOK, /* nothing reads the bytes now, but the trace should say when they changed */
    VKT_SCAN_READ, /* the device may read them */
} vkt_scan_reason;

/* Of non-coherent memory, notes only that the bytes are not flushed. */
void vkt_allocation_scan(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                         uint64_t end, vkt_scan_reason reason);

/* The program flushes non-coherent memory. */
void vkt_allocation_flush(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                          uint64_t end);

/* Work that uses the range is about to be seen complete: notes what the host has changed under it.
 * Returns whether there is any. */
bool vkt_allocation_note_changes(vkt_layer_allocation *allocation, vkt_caller *caller,
                                 uint64_t begin, uint64_t end);
