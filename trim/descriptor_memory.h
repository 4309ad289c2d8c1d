/* What the past left of descriptor buffers, heaps and generated commands. */
#pragma once

#include "trim/needs.h"

/* At the cut, once every object is saved. A program may keep a descriptor's bytes anywhere, and use
 * them in any later frame, so each that is still usable is asked for again. */
void vkt_descriptor_memory_save(vkt_needs *needs);

/* Commands and descriptors name buffers by their addresses alone, so the journal cannot tell that
 * it needs them. Call it at the cut for a trace that has such commands. */
void vkt_needs_add_named_by_address(vkt_needs *needs);
