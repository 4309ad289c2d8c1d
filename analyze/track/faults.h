/* Words the faults that model/state finds as findings. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_faults_report(vkt_analysis *a, const vkt_state_fault *fault);
