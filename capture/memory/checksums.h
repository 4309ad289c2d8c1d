/* With VKTRAIL_CHECKSUMS: hashes of what the device wrote for the host to read. Under the
 * allocation's lock. Without the setting nothing is ever expected, and so nothing is noted. */
#pragma once

#include "capture/memory/resources.h"

/* The program has seen the end of work that wrote a range through `resource`. NULL says that the
 * range cannot be expected to hold the same at replay. */
void vkt_checksums_expect(vkt_layer_allocation *allocation, const vkt_layer_resource *resource,
                          uint64_t begin, uint64_t end);

/* The resource is leaving the range. */
void vkt_checksums_forget(vkt_layer_allocation *allocation, const vkt_layer_resource *resource,
                          uint64_t begin, uint64_t end);

/* Notes the hashes of what is expected in a range, as far as the program has it mapped and no
 * later work may be writing it. */
void vkt_checksums_note(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                        uint64_t end);
