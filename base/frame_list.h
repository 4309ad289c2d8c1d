/* Lists of frames as users write them: "1,10-20", "100-last", "last" or "all". */
#pragma once

#include "base/memory.h"

#include <stdint.h>

typedef struct vkt_frame_range {
    uint64_t first, last;
} vkt_frame_range;

/* {0} holds no frame. Release with VKT_ARRAY_FREE. */
typedef VKT_ARRAY(vkt_frame_range) vkt_frame_list;

/* `present` is the frames that the trace has; it is empty where last < first. Fails on a frame
 * outside it, and says which there are. "all" also covers the calls after the last frame. */
bool vkt_frame_list_parse(vkt_frame_list *list, const char *text, vkt_frame_range present,
                          vkt_error *error);

/* Fails in the same way where `range` is not within `present`. */
bool vkt_frame_range_check(vkt_frame_range range, vkt_frame_range present, vkt_error *error);

bool vkt_frame_list_has(const vkt_frame_list *list, uint64_t frame);

/* The smallest range that covers the list. */
vkt_frame_range vkt_frame_list_span(const vkt_frame_list *list);
