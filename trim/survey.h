/* Reads a trace up to the end of some frames, and works out the state that they start from.
 *
 * A position counts the records other than vkCmd* that lie before it. The cut is the position at
 * which state is saved. That is the start of the first frame, unless work is stuck there (behind a
 * semaphore or an event), or the frames use something that only the original calls can make. The
 * cut is then earlier, and the records from it to the first frame become part of the state. */
#pragma once

#include "format/container/trace.h"
#include "trim/needs.h"
#include "trim/structure_state.h"

typedef struct vkt_trim_survey {
    uint64_t cut;
    uint64_t past_records; /* how many records, vkCmd* too, the journal stands for */
    uint64_t kept_records; /* how many follow those, to the end of the frames */
    bool has_lead_in;      /* the cut is before the first frame */
    vkt_journal *journal;
    vkt_needs needs; /* its `state` is gone */
    vkt_structure_state structures;
    VKT_ARRAY(uint64_t) devices; /* that were alive at the cut */
} vkt_trim_survey;

/* Release `survey` whether or not this succeeds. */
bool vkt_trim_survey_trace(vkt_trim_survey *survey, const vkt_trace *trace, vkt_frame_range frames,
                           vkt_progress progress, vkt_error *error);
void vkt_trim_survey_free(vkt_trim_survey *survey);
