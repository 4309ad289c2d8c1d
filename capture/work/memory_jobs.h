/* What submitted work makes the layer do to mapped memory. Jobs are listed under the device's lock,
 * and done after it is let go: they compare memory, and may wait for the disk. */
#pragma once

#include "capture/work/ranges.h"

/* {0} is none. They are done in this order. */
typedef struct vkt_memory_jobs {
    vkt_memory_ranges completed_reads; /* looked at for what the host changed under the work */
    vkt_memory_ranges overtaken_reads; /* the same, of work that ran while the layer held it back */
    vkt_memory_ranges reads;           /* scanned: before any of the work counts as writing */
    vkt_memory_ranges unwatched_writes, started_writes, finished_writes;
    vkt_memory_ranges early_writes; /* of running work, pulled as they are now */
    vkt_memory_ranges seen_writes;  /* these wait for vkt_memory_jobs_end */
    bool forgets_writes; /* some are taken to have finished, though nothing has said so */
} vkt_memory_jobs;

/* `caller` may be NULL where there are only early writes. */
void vkt_memory_jobs_run(vkt_memory_jobs *jobs, vkt_caller *caller);

/* Call after that, and after the program's wait is in the trace. Leaves no jobs. */
void vkt_memory_jobs_end(vkt_memory_jobs *jobs, vkt_caller *caller, bool notes_checksums);
