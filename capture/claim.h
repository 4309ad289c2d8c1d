/* Which file each process of a run writes. Nothing here aborts.
 *
 * The first process takes the path that the user gave, replacing a trace of an earlier run. Every
 * other gets its pid before the ending. The name then goes to whichever has presented most: the two
 * files are renamed, even while they are written. So a game has the name although a probe ran
 * before it, and although it is killed. A writer keeps its file locked, so none is ever replaced.
 */
#pragma once

#include "base/error.h"
#include "capture/process.h"

#include <limits.h>

typedef struct vkt_claim {
    const char *named; /* the path that the user gave */
    int handle;        /* O_PATH: follows the file when it is renamed, and holds no lock */
    vkt_run_start run;
    uint64_t presents_to_beat; /* the least that the named trace is known to have */
} vkt_claim;

/* Opens and locks an empty file for this process, and lists it in the launcher's roll. Returns its
 * descriptor and its path; or -1. `named` must outlive `claim`. */
int vkt_claim_open(vkt_claim *claim, const char *named, char path[PATH_MAX], vkt_error *error);

/* Where the trace is now. False where it has been removed. Any thread may call it. */
bool vkt_claim_path(const vkt_claim *claim, char path[PATH_MAX]);

/* Takes the name if this process has presented more than the one that has it. Until `is_final`, a
 * process that still runs must be outdone twice over, so that the name does not change with each
 * frame. One thread at a time. */
void vkt_claim_contend(vkt_claim *claim, uint64_t presents, bool is_final);

/* Whether a process is writing this trace. */
bool vkt_is_being_captured(const char *path);

/* Fails as vkt_claim_open would, but changes nothing. */
bool vkt_claim_is_possible(const char *named, vkt_error *error);
