/* What the trace tells of the host's changes to mapped memory, besides their values. */
#pragma once

#include "analyze/track/analysis.h"

/* Takes any record that has arguments. */
void vkt_host_changes_observe(vkt_analysis *a, const vkt_record *record);

/* Reports a use on the device that reads bytes which the host has not flushed. */
void vkt_host_changes_check_read(vkt_analysis *a, const vkt_resource_use *use, bool is_loose);
