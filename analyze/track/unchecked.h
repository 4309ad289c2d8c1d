/* Counts what the analysis could not check, for the `unchecked` table and the summary. */
#pragma once

#include "analyze/track/analysis.h"

static inline void vkt_unchecked_count(vkt_analysis *a, vkt_unchecked what)
{
    if (!a->unchecked[what].count++)
        a->unchecked[what].call = a->call;
}

/* Call it last, while the state exists. */
void vkt_unchecked_survey(vkt_analysis *a);

void vkt_unchecked_store(vkt_analysis *a);
