/* Cuts a range of frames out of a trace, together with the state that they start from. */
#pragma once

#include "format/container/trace.h"

typedef struct vkt_trim_params {
    vkt_frame_range frames; /* `last` may be UINT64_MAX, for all that follows */
    const char *output;
    const char *device;       /* as in vkt_replay_params */
    uint32_t timeout_seconds; /* as for vkt_supervise */
    vkt_progress progress;
} vkt_trim_params;

/* Where the frames read what earlier ones left in memory, those are replayed to get it. That runs
 * under vkt_supervise, so this process must have no other thread and no open driver. The output
 * appears whole or not at all, and may not be the trace's own file. Fails with VKT_BAD_INPUT, as
 * for frames that the trace lacks, or with VKT_CANNOT_REPLAY. */
bool vkt_trim(const vkt_trace *trace, const vkt_trim_params *params, vkt_error *error);
