/* Turns a trace into a database (database.h). Needs no driver. Any thread may run an analysis, and
 * several may run at once. */
#pragma once

#include "base/error.h"
#include "base/frame_list.h"
#include "base/progress.h"

struct sqlite3;

typedef struct vkt_analyze_params {
    const char *trace;
    const char *database; /* appears whole or not at all; refused where it would replace a trace */
    vkt_progress progress;
    const struct vkt_trace *opened;        /* in place of `trace`, where the caller has it open */
    const vkt_frame_list *detailed_frames; /* that keep every read, never spans; may be NULL */
    /* May be NULL. Where a limit or cancellation ends the analysis in `frame`, this gets the tables
     * as they are so far, before they are thrown away. */
    void (*stopped)(void *context, struct sqlite3 *tables, uint64_t frame);
    void *context;
} vkt_analyze_params;

/* Fails with VKT_BAD_INPUT, also when cancelled. A trace whose writer was killed is no failure: the
 * database then has `complete` false, and the caller gives the warning. */
bool vkt_analyze(const vkt_analyze_params *params, vkt_error *error);

/* The trace's name with ".db" in place of ".vkt". Release with free(). */
char *vkt_analyze_default_path(const char *trace);

/* Whether vkt_db_info.trace_id names this trace, as it is now. */
bool vkt_analyze_is_trace(const struct vkt_trace *trace, const char *id);

/* Whether `database` is readable, and holds this version's analysis of `trace` as it is now. */
bool vkt_analyze_is_current(const char *trace, const char *database);
