/* Words the faults that model/state finds as findings. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_faults_report(vkt_analysis *a, const vkt_state_fault *fault);

/* Takes the access of a VKT_STEP_STALE_DESCRIPTOR. */
void vkt_faults_report_stale(vkt_analysis *a, const vkt_access *access);
