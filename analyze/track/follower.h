/* Follows a trace's records, and stores all that the analysis finds. One thread at a time. */
#pragma once

#include "analyze/db/store.h"
#include "base/frame_list.h"
#include "format/container/trace.h"

typedef struct vkt_follower vkt_follower;

/* All must outlive it. `detailed_frames` may be NULL. A failure is recorded in `error`; stop
 * feeding then. */
vkt_follower *vkt_follower_create(const vkt_trace_summary *summary, vkt_store *store,
                                  const vkt_frame_list *detailed_frames, vkt_error *error);

/* Give it every record, decoded, in order. Notes need no bulk data. */
void vkt_follower_feed(vkt_follower *follower, const vkt_record *record);

/* Stores what is left, releases the follower, and returns the number of events. */
uint64_t vkt_follower_finish(vkt_follower *follower);
