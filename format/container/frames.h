/* What ends the frames of a trace. The layer and every reader go by this. */
#pragma once

#include "format/codec/record.h"

/* One kind holds for a whole trace, so a program that presents and also marks its frames has each
 * of them once. */
typedef enum vkt_frame_end {
    VKT_FRAME_END_PRESENT,
    VKT_FRAME_END_BOUNDARY, /* the note vktFrameBoundary */
    VKT_FRAME_END_SUBMIT,
} vkt_frame_end;

typedef struct vkt_frame_tally {
    uint64_t presents, boundaries, submits;
} vkt_frame_tally;

static inline vkt_frame_end vkt_frame_end_choose(vkt_frame_tally tally)
{
    if (tally.presents)
        return VKT_FRAME_END_PRESENT;
    return tally.boundaries ? VKT_FRAME_END_BOUNDARY : VKT_FRAME_END_SUBMIT;
}

static inline uint64_t vkt_frame_end_count(vkt_frame_end kind, vkt_frame_tally tally)
{
    if (kind == VKT_FRAME_END_PRESENT)
        return tally.presents;
    return kind == VKT_FRAME_END_BOUNDARY ? tally.boundaries : tally.submits;
}

/* Needs only the record's `spelling`, `flags` and `is_state`. */
static inline bool vkt_frame_end_is(vkt_frame_end kind, const vkt_record *record)
{
    if (record->is_state)
        return false;
    if (kind == VKT_FRAME_END_BOUNDARY)
        return record->spelling == VKT_CMD_vktFrameBoundary;
    return record->flags & (kind == VKT_FRAME_END_PRESENT ? VKT_IS_PRESENT : VKT_IS_SUBMIT);
}
