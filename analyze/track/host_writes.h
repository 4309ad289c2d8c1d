/* Writes to mapped memory, as uses of the resources that are bound there. */
#pragma once

#include "analyze/track/analysis.h"

void vkt_host_writes_apply(vkt_analysis *a, const vkt_args_vktHostWrite *write);
