/* The parts of a suite: finding cases, and comparing one. */
#pragma once

#include "diff/suite.h"

/* What one side of a case has; any may be NULL. */
typedef struct vkt_diff_input {
    const char *trace, *database;
    const char *pictures; /* a folder of frame-N.png */
} vkt_diff_input;

typedef struct vkt_diff_job {
    const vkt_diff_suite_params *params;
    vkt_report_case *result;
    vkt_diff_input inputs[VKT_SIDES];
    const char *scratch; /* an empty folder of its own */
    const char *images;  /* the folder for difference images, made when there are any */
    /* One of many: it analyzes in a child process, so that whatever happens fails it alone. */
    bool is_isolated;
} vkt_diff_job;

/* Fills job->result. Jobs may run on several threads. */
void vkt_diff_job_run(vkt_diff_job *job);

/* Adds the difference between the sides' frames, if there is one (pixels.c). */
bool vkt_diff_job_compare_pixels(const vkt_diff_job *job);

/* Runs this program with `words`, which end with NULL. Fails with its status and last message. */
bool vkt_diff_job_spawn(const vkt_diff_job *job, const char *const *words);

/* Whether a file's name is "frame-N.png". */
bool vkt_diff_is_frame_picture(const char *name, uint64_t *frame);

typedef struct vkt_diff_entry {
    const char *name; /* its path below the folders, without an ending */
    vkt_diff_input inputs[VKT_SIDES];
} vkt_diff_entry;
typedef VKT_ARRAY(vkt_diff_entry) vkt_diff_entries;

/* Appends the traces, databases and, where `pixels`, picture folders below the two folders, sorted
 * by name (folders.c). The text lives in `arena`. */
bool vkt_diff_find_entries(vkt_diff_entries *entries, const char *const folders[VKT_SIDES],
                           bool pixels, vkt_arena *arena, vkt_error *error);
