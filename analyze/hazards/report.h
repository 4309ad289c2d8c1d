/* Words a hazard: its two accesses, what came closest to ordering them, and the fix. */
#pragma once

#include "analyze/hazards/conflicts.h"
#include "analyze/hazards/ordering.h"

typedef struct vkt_hazard {
    const vkt_tracked_access *earlier;
    const vkt_new_access *later;
    vkt_gap gap;
    bool is_unproven;
} vkt_hazard;

void vkt_report_hazard(vkt_analysis *a, const vkt_hazard *hazard);
