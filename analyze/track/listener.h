/* Writes what model/state tells as history, and passes it on to findings and hazards. */
#pragma once

#include "analyze/track/analysis.h"

vkt_state_listener vkt_analysis_listener(vkt_analysis *a);
