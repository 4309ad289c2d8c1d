/* Barriers that nothing needs, and the narrowest masks that would do.
 *
 * Each pair of accesses that is ordered credits one barrier that orders it alone. Where there is
 * none, as in a chain, all barriers between the two are kept as they are. So all the advice can be
 * taken at once. Barriers that look alike are judged together, over the whole trace. */
#pragma once

#include "analyze/hazards/conflicts.h"

/* Says which other barriers a new one is judged with, if it gets advice at all. */
void vkt_advice_identify(vkt_analysis *a, vkt_dependency *barrier, const vkt_step *step);

/* The two accesses conflict, and are ordered. */
void vkt_advice_credit(vkt_analysis *a, const vkt_tracked_access *earlier,
                       const vkt_new_access *later);

/* No advice for the barriers since this access, or for any that are in flight on this queue. */
void vkt_advice_keep_since(vkt_analysis *a, const vkt_tracked_access *earlier);
void vkt_advice_keep_all(vkt_analysis *a);

/* Nothing more can rely on it. */
void vkt_advice_learn(vkt_analysis *a, const vkt_dependency *barrier);

/* Adds the findings. */
void vkt_advice_finish(vkt_analysis *a);
