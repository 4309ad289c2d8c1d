#include "analyze/analyze.h"
#include "analyze/database.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>

enum {
    NOTES_SHOWN = 10
};

typedef struct totals {
    uint64_t errors, warnings, notes;
} totals;

/* The columns of `findings_query`. */
enum {
    SEVERITY,
    KIND,
    VUID,
    FRAME,
    CALL,
    COUNT,
    OBJECT_ID,
    OBJECT_NAME,
    MESSAGE
};

static const char findings_query[] =
    "SELECT severity, kind, vuid, frame, call, count, object_id, object_name, message "
    "FROM finding_details ORDER BY severity = 'note', severity = 'warning', id";

static void print_finding(sqlite3_stmt *row)
{
    const char *vuid = vkt_db_text(row, VUID);
    printf("frame %s, call %s: %s: ", vkt_db_text(row, FRAME), vkt_db_text(row, CALL),
           vkt_db_text(row, SEVERITY));
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, vkt_db_text(row, MESSAGE));
    printf(" [%s%s%s]", vkt_db_text(row, KIND), *vuid ? ", " : "", vuid);
    if (sqlite3_column_int64(row, COUNT) > 1)
        printf(" (%s times)", vkt_db_text(row, COUNT));
    putchar('\n');
}

static void print_row_json(sqlite3_stmt *row, bool is_first)
{
    printf("%s\n    {", is_first ? "" : ",");
    for (int column = 0; column < sqlite3_column_count(row); column++) {
        printf("%s\"%s\": ", column ? ", " : "", sqlite3_column_name(row, column));
        if (sqlite3_column_type(row, column) == SQLITE_INTEGER)
            fputs(vkt_db_text(row, column), stdout);
        else
            vkt_text_write_json(stdout, (const char *)sqlite3_column_text(row, column));
    }
    putchar('}');
}

/* What there is to print: of a database, or of an analysis that stopped. */
typedef struct outcome {
    const vkt_arguments *arguments;
    sqlite3_stmt *findings;
    const char *path;        /* NULL where it stopped */
    uint64_t frames;         /* how many; where it stopped, the one that it was in */
    sqlite3_stmt *unchecked; /* NULL where it stopped */
} outcome;

static totals print_findings(sqlite3_stmt *row, const vkt_arguments *arguments)
{
    totals total = {0};
    while (sqlite3_step(row) == SQLITE_ROW) {
        const char *severity = vkt_db_text(row, SEVERITY);
        total.errors += strcmp(severity, "error") == 0;
        total.warnings += strcmp(severity, "warning") == 0;
        total.notes += strcmp(severity, "note") == 0;
        if (vkt_arguments_flag(arguments, "json"))
            print_row_json(row, total.errors + total.warnings + total.notes == 1);
        else if (total.notes <= NOTES_SHOWN || vkt_arguments_flag(arguments, "all"))
            print_finding(row);
    }
    return total;
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_unchecked(sqlite3_stmt *row, bool is_json)
{
    for (bool is_first = true; row && sqlite3_step(row) == SQLITE_ROW; is_first = false) {
        if (is_json) {
            print_row_json(row, is_first);
            continue;
        }
        fputs("Not checked: ", stdout);
        vkt_text_write(stdout, VKT_MARKUP_TERMINAL, vkt_db_text(row, 3));
        if (sqlite3_column_int64(row, 2))
            printf(" (first at call %s)", vkt_db_text(row, 2));
        putchar('\n');
    }
}

static totals print_text(const outcome *out)
{
    totals total = print_findings(out->findings, out->arguments);
    if (total.notes > NOTES_SHOWN && !vkt_arguments_flag(out->arguments, "all"))
        printf("... and %" PRIu64 " more, which --all shows\n", total.notes - NOTES_SHOWN);
    print_unchecked(out->unchecked, false);
    printf("%" PRIu64 " error%s, %" PRIu64 " warning%s and %" PRIu64 " note%s", total.errors,
           plural(total.errors), total.warnings, plural(total.warnings), total.notes,
           plural(total.notes));
    if (!out->path) {
        printf(" before the analysis stopped, in frame %" PRIu64 ". No database was written\n",
               out->frames);
        return total;
    }
    printf(" in %" PRIu64 " frame%s. The history is in ", out->frames, plural(out->frames));
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, out->path);
    putchar('\n');
    return total;
}

static totals print_json(const outcome *out)
{
    fputs("{\n  \"database\": ", stdout);
    vkt_text_write_json(stdout, out->path);
    if (!out->path)
        printf(",\n  \"stopped_in_frame\": %" PRIu64, out->frames);
    fputs(",\n  \"findings\": [", stdout);
    totals total = print_findings(out->findings, out->arguments);
    fputs("\n  ],\n  \"unchecked\": [", stdout);
    print_unchecked(out->unchecked, true);
    printf("\n  ],\n  \"errors\": %" PRIu64 ",\n  \"warnings\": %" PRIu64 ",\n  \"notes\": %" PRIu64
           "\n}\n",
           total.errors, total.warnings, total.notes);
    return total;
}

static totals print(const outcome *out)
{
    return vkt_arguments_flag(out->arguments, "json") ? print_json(out) : print_text(out);
}

static void report_so_far(void *arguments, sqlite3 *tables, uint64_t frame)
{
    outcome out = {arguments, .frames = frame};
    vkt_terminal_erase_progress();
    if (sqlite3_prepare_v2(tables, findings_query, -1, &out.findings, NULL) == SQLITE_OK)
        print(&out);
    sqlite3_finalize(out.findings);
}

static int report(const char *path, const vkt_arguments *arguments, vkt_error *error)
{
    vkt_db *db = vkt_db_open(path, error);
    if (!db)
        return VKT_BAD_INPUT;
    const vkt_db_info *info = vkt_db_get_info(db);
    outcome out = {arguments, vkt_db_prepare(db, findings_query, error), path,
                   info->last_frame + 1 - info->first_frame};
    out.unchecked =
        vkt_db_prepare(db, "SELECT subject, count, first_call, message FROM unchecked", error);
    totals total = print(&out);
    sqlite3_finalize(out.unchecked);
    if (sqlite3_finalize(out.findings) != SQLITE_OK)
        vkt_fail(error, VKT_BAD_INPUT, "cannot read the findings in %s", path);
    vkt_db_close(db);
    const char *threshold = vkt_arguments_text(arguments, "fail-on");
    bool fails = threshold && (total.errors || (total.warnings && !strcmp(threshold, "warning")));
    return fails ? VKT_DIFFERS : VKT_OK;
}

static const int stop_signals[] = {SIGINT, SIGTERM};
static struct sigaction usual_actions[VKT_COUNT(stop_signals)];
static volatile sig_atomic_t interruption;

static void restore_signals(void)
{
    for (size_t i = 0; i < VKT_COUNT(stop_signals); i++)
        sigaction(stop_signals[i], &usual_actions[i], NULL);
}

/* The first signal stops the analysis in good order, and a second one ends the command at once. */
static void interrupt(int number)
{
    interruption = number;
    restore_signals();
}

static void catch_signals(void)
{
    for (size_t i = 0; i < VKT_COUNT(stop_signals); i++)
        sigaction(stop_signals[i], NULL, &usual_actions[i]);
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < VKT_COUNT(stop_signals); i++)
        if (usual_actions[i].sa_handler != SIG_IGN)
            sigaction(stop_signals[i], &action, NULL);
}

static bool go_on(void *terminal, const char *stage, double fraction)
{
    return !interruption && vkt_progress_report(terminal, stage, fraction);
}

static bool analyze(const vkt_trace *trace, const char *path, const vkt_arguments *arguments,
                    vkt_error *error)
{
    const char *list = vkt_arguments_text(arguments, "frames");
    vkt_frame_list frames = {0};
    vkt_progress terminal = vkt_terminal_progress();
    vkt_analyze_params params = {.opened = trace,
                                 .database = path,
                                 .progress = {go_on, &terminal},
                                 .detailed_frames = &frames,
                                 .stopped = report_so_far,
                                 .context = (void *)arguments};
    catch_signals();
    bool ok =
        (!list || vkt_frame_list_parse(&frames, list, vkt_trace_summarize(trace)->frames, error)) &&
        vkt_analyze(&params, error);
    restore_signals();
    vkt_terminal_erase_progress();
    VKT_ARRAY_FREE(frames);
    return ok;
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_trace *trace = vkt_cli_open_trace(arguments->operands[0], error);
    if (!trace)
        return VKT_BAD_INPUT;
    const char *output = vkt_arguments_text(arguments, "output");
    char *path = output ? vkt_strdup(output) : vkt_analyze_default_path(arguments->operands[0]);
    bool ok = analyze(trace, path, arguments, error);
    vkt_trace_close(trace);
    int status = ok ? report(path, arguments, error) : VKT_BAD_INPUT;
    free(path);
    if (interruption) {
        fflush(stdout);
        raise(interruption);
    }
    return status;
}

const vkt_cli_command vkt_cli_analyze = {
    .name = "analyze",
    .operands = "TRACE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write a trace's resource history to SQLite, and print what is wrong in it",
    .description =
        "Follows the layout, owner and aliases of every subresource in execution order, and checks "
        "each creation, binding, barrier and use. It needs no GPU or driver.\n\n"
        "The database has the views resources, bindings, layout_history, ownership_history, "
        "alias_pairs, alias_history and findings. Open it with sqlite3 or vktrail view.",
    .options =
        (const vkt_option[]){
            {"output", 'o', "DB", "Where to write the database (default: TRACE with .db)"},
            {"fail-on", 0, "SEVERITY", "Exit with 1 for a finding at or above it", "error|warning"},
            {"frames", 0, "LIST", "Keep every read of these frames, as 1,10-20 or last or all"},
            {"all", 0, NULL, "Print every note, not only the first ten"},
            {"json", 0, NULL, "Print the findings as JSON"},
            {0},
        },
    .run = run,
};
