/* How long work reports its progress and learns that it should stop. */
#pragma once

#include <stdbool.h>

/* {0} reports to nobody. `report` is cheap enough to call once a frame; it returns false to
 * cancel, and the work then fails with the message "cancelled". */
typedef struct vkt_progress {
    bool (*report)(void *context, const char *stage, double fraction);
    void *context;
} vkt_progress;

static inline bool vkt_progress_report(const vkt_progress *progress, const char *stage,
                                       double fraction)
{
    return !progress->report || progress->report(progress->context, stage, fraction);
}
