#include "analyze/analyze.h"
#include "analyze/database.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"

#include <inttypes.h>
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

static void print_finding_json(sqlite3_stmt *row, bool is_first)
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

static totals print_findings(vkt_db *db, const vkt_arguments *arguments, vkt_error *error)
{
    totals total = {0};
    sqlite3_stmt *row = vkt_db_prepare(db, findings_query, error);
    while (vkt_db_step(db, row, error)) {
        const char *severity = vkt_db_text(row, SEVERITY);
        total.errors += strcmp(severity, "error") == 0;
        total.warnings += strcmp(severity, "warning") == 0;
        total.notes += strcmp(severity, "note") == 0;
        if (vkt_arguments_flag(arguments, "json"))
            print_finding_json(row, total.errors + total.warnings + total.notes == 1);
        else if (total.notes <= NOTES_SHOWN || vkt_arguments_flag(arguments, "all"))
            print_finding(row);
    }
    sqlite3_finalize(row);
    return total;
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static totals print_text(vkt_db *db, const char *path, const vkt_arguments *arguments,
                         vkt_error *error)
{
    totals total = print_findings(db, arguments, error);
    if (total.notes > NOTES_SHOWN && !vkt_arguments_flag(arguments, "all"))
        printf("... and %" PRIu64 " more, which --all shows\n", total.notes - NOTES_SHOWN);
    const vkt_db_info *info = vkt_db_get_info(db);
    uint64_t frames = info->last_frame + 1 - info->first_frame;
    printf("%" PRIu64 " error%s, %" PRIu64 " warning%s and %" PRIu64 " note%s in %" PRIu64
           " frame%s. The history is in ",
           total.errors, plural(total.errors), total.warnings, plural(total.warnings), total.notes,
           plural(total.notes), frames, plural(frames));
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, path);
    putchar('\n');
    return total;
}

static totals print_json(vkt_db *db, const char *path, const vkt_arguments *arguments,
                         vkt_error *error)
{
    fputs("{\n  \"database\": ", stdout);
    vkt_text_write_json(stdout, path);
    fputs(",\n  \"findings\": [", stdout);
    totals total = print_findings(db, arguments, error);
    printf("\n  ],\n  \"errors\": %" PRIu64 ",\n  \"warnings\": %" PRIu64 ",\n  \"notes\": %" PRIu64
           "\n}\n",
           total.errors, total.warnings, total.notes);
    return total;
}

static int report(const char *path, const vkt_arguments *arguments, vkt_error *error)
{
    vkt_db *db = vkt_db_open(path, error);
    if (!db)
        return VKT_BAD_INPUT;
    totals total = vkt_arguments_flag(arguments, "json") ? print_json(db, path, arguments, error)
                                                         : print_text(db, path, arguments, error);
    vkt_db_close(db);
    const char *threshold = vkt_arguments_text(arguments, "fail-on");
    bool fails = threshold && (total.errors || (total.warnings && !strcmp(threshold, "warning")));
    return fails ? VKT_DIFFERS : VKT_OK;
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_trace *trace = vkt_cli_open_trace(arguments->operands[0], error);
    if (!trace)
        return VKT_BAD_INPUT;
    const char *output = vkt_arguments_text(arguments, "output");
    char *path = output ? vkt_strdup(output) : vkt_analyze_default_path(arguments->operands[0]);
    vkt_analyze_params params = {
        .opened = trace, .database = path, .progress = vkt_terminal_progress()};
    bool ok = vkt_analyze(&params, error);
    vkt_terminal_erase_progress();
    vkt_trace_close(trace);
    int status = ok ? report(path, arguments, error) : VKT_BAD_INPUT;
    free(path);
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
            {"all", 0, NULL, "Print every note, not only the first ten"},
            {"json", 0, NULL, "Print the findings as JSON"},
            {0},
        },
    .run = run,
};
