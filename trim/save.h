/* Gets the contents that the frames need, by replaying the trace up to the cut. */
#pragma once

#include "trim/survey.h"
#include "trim/trim.h"

/* Writes them as notes. Opens no device where nothing is needed. Must run under vkt_supervise. */
bool vkt_save_contents(const vkt_trace *trace, const vkt_trim_params *params,
                       vkt_trim_survey *survey, vkt_writer *writer, vkt_error *error);
