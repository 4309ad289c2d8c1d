/* What /proc says of a process, and when the run that this one belongs to began. Never aborts. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define VKT_SECOND INT64_C(1000000000)

typedef struct vkt_process {
    pid_t pid, parent, group, session;
    int64_t start_ticks;
    char name[16];
} vkt_process;

/* False where there is no such process, or it has ended. */
bool vkt_process_read(pid_t pid, vkt_process *process);

typedef struct vkt_run_start {
    int64_t time; /* in nanoseconds since 1970; files that are no newer are of earlier runs */
    /* False where the process that started ours has ended, or has let go of it as a daemon's parent
     * does. The run may then be older than `time`. */
    bool is_certain;
} vkt_run_start;

/* As the launcher says. Without one, a run began with the oldest ancestor that was started with
 * VKTRAIL_CAPTURE set. */
vkt_run_start vkt_run_start_find(void);
