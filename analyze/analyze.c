#include "analyze/analyze.h"

#include "analyze/database.h"
#include "analyze/track/devices.h"
#include "analyze/track/follower.h"
#include "format/container/reader.h"
#include "model/objects/descriptor_memory/traces.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The trace's UUID and its number of calls, which tells a cut or growing copy from the whole. */
static char *trace_id(const vkt_trace_summary *summary)
{
    char uuid[2 * sizeof summary->uuid + 1];
    for (size_t i = 0; i < sizeof summary->uuid; i++)
        snprintf(uuid + 2 * i, 3, "%02x", summary->uuid[i]);
    return vkt_sprintf("%s-%" PRIu64, uuid, summary->calls);
}

static const char *program_of(const vkt_trace_summary *summary)
{
    for (size_t i = 0; i < summary->note_count; i++)
        if (summary->notes[i].command == VKT_CMD_vktProcess && summary->notes[i].args)
            return VKT_ARGS(&summary->notes[i], vktProcess)->pProgram;
    return NULL;
}

static void store_info(vkt_store *store, const vkt_trace_summary *summary, uint64_t events)
{
    const vkt_args_vktDeviceFacts *facts = vkt_devices_facts(summary, 0);
    char *path = realpath(summary->path, NULL), *id = trace_id(summary);
    const struct {
        const char *key;
        vkt_cell value;
    } rows[] = {
        {"trace_path", vkt_cell_text(path ? path : summary->path)},
        {"trace_id", vkt_cell_text(id)},
        {"program", vkt_cell_text(program_of(summary))},
        {"device", vkt_cell_text(facts ? facts->pProperties->properties.deviceName : NULL)},
        {"vktrail_version", vkt_cell_text(VKT_VERSION)},
        {"schema_version", vkt_cell_number(VKT_DB_VERSION)},
        {"first_frame", vkt_cell_number(summary->frames.first)},
        {"last_frame", vkt_cell_number(summary->frames.last)},
        {"calls", vkt_cell_number(summary->calls)},
        {"events", vkt_cell_number(events)},
        {"complete", vkt_cell_number(summary->complete)},
        {"trimmed", vkt_cell_number(summary->is_trimmed)},
        {"presents", vkt_cell_number(summary->frame_end == VKT_FRAME_END_PRESENT)},
    };
    for (size_t i = 0; i < VKT_COUNT(rows); i++)
        VKT_INSERT(store, "info", vkt_cell_text(rows[i].key), rows[i].value);
    free(id);
    free(path);
}

static bool check_destination(const vkt_analyze_params *params, vkt_error *error)
{
    struct stat status;
    if (stat(params->database, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode))
        return vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", params->database,
                        S_ISDIR(status.st_mode) ? strerror(EISDIR) : "not a regular file");
    if (vkt_is_trace(params->database))
        return vkt_fail(error, VKT_BAD_INPUT, "%s is a trace, and the database would replace it",
                        params->database);
    return true;
}

typedef struct watched_progress {
    const vkt_progress *progress;
    bool is_cancelled;
} watched_progress;

static bool watch(void *context, const char *stage, double fraction)
{
    watched_progress *watched = context;
    watched->is_cancelled |= !vkt_progress_report(watched->progress, stage, fraction);
    return !watched->is_cancelled;
}

/* Reading and tracking have errors of their own, so that the store still works after them. */
static bool follow(const vkt_trace *trace, const vkt_analyze_params *params, vkt_store *store,
                   vkt_error *error)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    vkt_error reading = {0}, limit = {0};
    watched_progress watched = {&params->progress};
    vkt_follower *follower = vkt_follower_create(summary, store, params->detailed_frames, &limit);
    vkt_reader_params how = {.skip_data = !vkt_trace_has_descriptor_memory(trace),
                             .progress = {watch, &watched},
                             .stage = "Analyzing"};
    vkt_reader *reader = vkt_reader_open(trace, &how, &reading);
    uint64_t frame = summary->frames.first;
    for (vkt_record *record;
         !error->status && !limit.status && (record = vkt_reader_next(reader));) {
        frame = record->frame;
        vkt_follower_feed(follower, record);
    }
    vkt_reader_close(reader);
    if (reading.status)
        vkt_fail(&limit, reading.status, "%s", reading.message);
    store_info(store, summary, vkt_follower_finish(follower));

    bool has_findings = limit.status && (!reading.status || watched.is_cancelled);
    if (has_findings && !error->status && params->stopped)
        params->stopped(params->context, vkt_store_connection(store), frame);
    if (limit.status)
        vkt_fail(error, limit.status, "%s", limit.message);
    return !error->status;
}

bool vkt_analyze(const vkt_analyze_params *params, vkt_error *error)
{
    vkt_trace *own = params->opened ? NULL : vkt_trace_open(params->trace, error);
    const vkt_trace *trace = params->opened ? params->opened : own;
    vkt_store *store =
        trace && check_destination(params, error) ? vkt_store_open(params->database, error) : NULL;
    bool ok = store && follow(trace, params, store, error);
    if (ok)
        ok = vkt_store_commit(store);
    else
        vkt_store_abandon(store);
    if (own)
        vkt_trace_close(own);
    return ok;
}

char *vkt_analyze_default_path(const char *trace)
{
    static const char ending[] = ".vkt";
    size_t length = strlen(trace), ending_length = strlen(ending);
    if (length > ending_length && strcasecmp(trace + length - ending_length, ending) == 0)
        length -= ending_length;
    return vkt_sprintf("%.*s.db", (int)length, trace);
}

bool vkt_analyze_is_trace(const vkt_trace *trace, const char *id)
{
    char *own = trace_id(vkt_trace_summarize(trace));
    bool is_same = strcmp(own, id) == 0;
    free(own);
    return is_same;
}

bool vkt_analyze_is_current(const char *trace_path, const char *database)
{
    vkt_error error = {0};
    vkt_db *db = vkt_db_open(database, &error);
    vkt_trace *trace = db ? vkt_trace_open(trace_path, &error) : NULL;
    bool is_current = false;
    if (trace) {
        const vkt_db_info *info = vkt_db_get_info(db);
        is_current = vkt_analyze_is_trace(trace, info->trace_id) &&
                     info->schema_version == VKT_DB_VERSION &&
                     strcmp(info->vktrail_version, VKT_VERSION) == 0;
        vkt_trace_close(trace);
    }
    vkt_db_close(db);
    return is_current;
}
