/* Reads a database that `vktrail analyze` wrote. The tables are in db/tables.sql, the views in
 * db/views.sql.
 *
 * The file is untrusted. It is opened read-only, its checksum and tables are checked, and none of
 * its views, triggers or virtual tables ever runs: the views that queries see are this build's own.
 * Values are still the file's word: check a number before using it as an index or a size.
 *
 * One thread at a time uses a vkt_db; open the file again for another. Every failure is
 * VKT_BAD_INPUT. */
#pragma once

#include "analyze/event.h"
#include "base/memory.h"

#include <sqlite3.h>

enum {
    VKT_DB_APPLICATION_ID = 0x564B5444, /* "VKTD" */
    VKT_DB_VERSION = 2
};

typedef struct vkt_db vkt_db;

/* Whether the file starts as SQLite files do. Tells a database from a trace. */
bool vkt_db_sniff(const char *path);

/* NULL for a missing, damaged, foreign or newer file. */
vkt_db *vkt_db_open(const char *path, vkt_error *error);
void vkt_db_close(vkt_db *db); /* finalize your statements first; NULL is allowed */

/* The `info` table. Strings are never NULL, and live as long as the vkt_db. */
typedef struct vkt_db_info {
    const char *trace_path; /* absolute, at the time of the analysis */
    const char *trace_id;   /* changes with the trace's contents */
    const char *program, *device, *vktrail_version;
    uint64_t first_frame, last_frame; /* complete frames; last < first where there is none */
    uint64_t calls, events;           /* seq runs from 1 to `events` */
    long schema_version;
    bool complete, trimmed;
    bool presents;  /* false where submits or frame boundaries end the frames */
    bool has_spans; /* some seqs have no event, only a row of read_spans that covers them */
} vkt_db_info;
const vkt_db_info *vkt_db_get_info(const vkt_db *db);

/* Your own query; release it with sqlite3_finalize. NULL on failure. */
sqlite3_stmt *vkt_db_prepare(vkt_db *db, const char *sql, vkt_error *error);

/* The same for a string literal, prepared once. The vkt_db keeps it: reset it, do not finalize it.
 */
sqlite3_stmt *vkt_db_prepare_once(vkt_db *db, const char *sql, vkt_error *error);

/* True where there is another row. At the end and on failure it resets the statement; only a
 * failure fills `error`. A NULL statement has no rows. */
bool vkt_db_step(vkt_db *db, sqlite3_stmt *statement, vkt_error *error);

/* A column as text, "" for NULL. Valid until the next step. */
const char *vkt_db_text(sqlite3_stmt *statement, int column);

/* The full Vulkan name of a layout, the name of vkt_event.command, and a label's path. "" where
 * there is none. They live as long as the vkt_db. */
const char *vkt_db_layout_name(vkt_db *db, uint32_t layout);
const char *vkt_db_command_name(vkt_db *db, uint32_t command);
const char *vkt_db_label_path(vkt_db *db, uint64_t label);

typedef VKT_ARRAY(vkt_event) vkt_event_list;

typedef struct vkt_event_query {
    uint64_t first_seq, last_seq; /* inclusive; last_seq 0 means to the end */
    uint64_t resource;            /* 0 for any */
    uint32_t kinds;               /* a mask of 1 << kind; 0 for any */
    size_t limit;                 /* 0 for none */
    bool backwards;               /* from last_seq down */
} vkt_event_query;

/* Appends events in execution order. Costs the runs that it passes, not the whole history. */
bool vkt_db_events(vkt_db *db, const vkt_event_query *query, vkt_event_list *events,
                   vkt_error *error);

/* The event `seq`; for a read that only a span holds, the last event before it. All zero where
 * there is none. */
bool vkt_db_event_near(vkt_db *db, uint64_t seq, vkt_event *event, vkt_error *error);

/* Appends the outline of a pattern's events of these `kinds`, a mask: the step as `seq`, `kind`,
 * `cause`, `label`, `resource` for vkt_db_id_in_run, and a transition's `range` and `layout`. With
 * the `runs` table, this gives a long history at the cost of its distinct parts. */
bool vkt_db_pattern(vkt_db *db, uint64_t pattern, uint32_t kinds, vkt_event_list *events,
                    vkt_error *error);

static inline uint64_t vkt_db_id_in_run(uint64_t stored, uint64_t base_resource)
{
    return (int64_t)stored < 0 ? base_resource - stored : stored;
}

/* SQL for the runs `r` that may name the resource `y` by a negative id. */
#define VKT_DB_EARLY_RUNS                                                                          \
    "resource_records y CROSS JOIN runs r ON r.base_resource < y.id AND "                          \
    "r.frame BETWEEN y.created_frame AND y.created_frame + 3 "

/* A part of a resource whose state is the same throughout. Each `*_seq` is the event that set the
 * field before it, or 0. */
typedef struct vkt_db_state {
    vkt_resource_range range; /* one aspect and one mip */
    uint32_t layout, owner;   /* or VKT_EVENT_NONE */
    vkt_contents contents;
    uint64_t layout_seq, owner_seq, contents_seq;
} vkt_db_state;
typedef VKT_ARRAY(vkt_db_state) vkt_db_state_list;

/* Appends the state of all of `resource` just after the event `seq`, by aspect, mip and layer, or
 * by offset. Appends nothing before its creation. An indexed query. */
bool vkt_db_state_at(vkt_db *db, uint64_t resource, uint64_t seq, vkt_db_state_list *states,
                     vkt_error *error);

/* The first event of `call`, from the frame in which it was made; where it has none, the last
 * event of an earlier call in that frame. 0 where the history has not begun. */
bool vkt_db_seq_of_call(vkt_db *db, uint64_t call, uint64_t *seq, vkt_error *error);

typedef struct vkt_db_alias_pair {
    uint64_t a, b, seq, frame, call, size;
} vkt_db_alias_pair;

/* Visits the rows of alias_details that share bytes, by seq and `a`. Much quicker than the view. */
bool vkt_db_alias_pairs(vkt_db *db, void (*visit)(void *context, const vkt_db_alias_pair *pair),
                        void *context, vkt_error *error);
