/* Whether two accesses to the same range really touch the same bytes or texels, in a way that needs
 * a dependency. One of them is a write. */
#pragma once

#include "analyze/track/analysis.h"

enum {
    /* A recorded host write starts and ends with a changed byte, but may bridge unchanged ones. */
    VKT_LONGEST_BRIDGE = 64
};

typedef enum vkt_overlap {
    VKT_OVERLAP_NONE, /* they lie side by side, or Vulkan orders them by itself */
    VKT_OVERLAP_MAYBE,
    VKT_OVERLAP_PROVEN,
} vkt_overlap;

vkt_overlap vkt_overlap_of(const vkt_analysis *a, const vkt_tracked_access *earlier,
                           const vkt_tracked_access *later);

/* Whether checking later accesses against `write` makes checking them against `earlier` needless,
 * where their positions meet. */
bool vkt_overlap_replaces(const vkt_tracked_access *write, const vkt_tracked_access *earlier);
