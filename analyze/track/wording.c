#include "analyze/track/wording.h"

#include "format/codec/reflect.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static sqlite3_stmt *find_resource(vkt_store *store, uint64_t resource)
{
    return vkt_store_find(store, "SELECT name, type FROM resource_details WHERE id = ?", resource);
}

char *vkt_wording_name(vkt_store *store, uint64_t resource)
{
    sqlite3_stmt *row = find_resource(store, resource);
    return row ? vkt_strdup((const char *)sqlite3_column_text(row, 0)) : NULL;
}

static void write_resource(FILE *out, vkt_store *store, uint64_t resource)
{
    sqlite3_stmt *row = find_resource(store, resource);
    if (!row)
        fputs("an alias", out);
    else if (sqlite3_column_type(row, 0) == SQLITE_NULL)
        fprintf(out, "%s %" PRIu64, sqlite3_column_text(row, 1), resource);
    else
        fprintf(out, "%s \"%s\"", sqlite3_column_text(row, 1), sqlite3_column_text(row, 0));
}

const char *vkt_wording_command(uint32_t command)
{
    const char *name = command < VKT_COMMAND_LIMIT ? vkt_commands[command].name : NULL;
    if (command == VKT_CMD_vktHostWrite)
        return "a host write";
    return name ? name : "a call";
}

static void write_command(FILE *out, vkt_store *store, const vkt_event *event)
{
    fputs(vkt_wording_command(event->command), out);
    sqlite3_stmt *row = vkt_store_find(store, "SELECT path FROM labels WHERE id = ?", event->label);
    if (row)
        fprintf(out, " in \"%s\"", sqlite3_column_text(row, 0));
}

static void write_site(FILE *out, vkt_store *store, const vkt_command_site *site)
{
    write_command(out, store, &(vkt_event){.command = site->command, .label = site->label});
    fprintf(out, " (call %" PRIu64 ", frame %" PRIu64 ")", site->call, site->frame);
}

static void write_cause(FILE *out, vkt_store *store, const vkt_event *cause)
{
    if (cause->cause == VKT_CAUSE_TRIM) {
        fputs("a call before the first frame that was kept", out);
    } else if (cause->seq) {
        write_site(out, store,
                   &(vkt_command_site){cause->call, cause->frame, cause->label, cause->command});
    } else if (cause->call) {
        fprintf(out, "call %" PRIu64, cause->call);
    } else {
        fputs("an earlier call", out);
    }
}

static vkt_event find_cause(vkt_store *store, const vkt_wording *wording)
{
    static const char sql[] =
        "SELECT call, frame, command, label_id, queue_family, cause, NULL "
        "FROM cited_reads WHERE seq = ?1 UNION ALL "
        "SELECT call, frame, command, label_id, queue_family, cause, "
        "       CASE WHEN contents NOT NULL THEN other_id END FROM events "
        "WHERE first_seq = (SELECT max(first_seq) FROM runs WHERE first_seq <= ?1) "
        "  AND step = ?1 - first_seq";
    sqlite3_stmt *row = vkt_store_find(store, sql, wording->cause_seq);
    if (!row)
        return (vkt_event){.call = wording->cause_call};
    return (vkt_event){
        .seq = wording->cause_seq,
        .call = (uint64_t)sqlite3_column_int64(row, 0),
        .frame = (uint64_t)sqlite3_column_int64(row, 1),
        .command = (uint32_t)sqlite3_column_int64(row, 2),
        .label = (uint64_t)sqlite3_column_int64(row, 3),
        .queue_family = (uint32_t)sqlite3_column_int64(row, 4),
        .cause = (vkt_cause)sqlite3_column_int(row, 5),
        .other = (uint64_t)sqlite3_column_int64(row, 6),
    };
}

static bool skip(const char **text, const char *placeholder)
{
    size_t length = strlen(placeholder);
    if (strncmp(*text, placeholder, length) != 0)
        return false;
    *text += length;
    return true;
}

char *vkt_wording_compose(vkt_store *store, vkt_wording *wording)
{
    vkt_event cause = find_cause(store, wording);
    wording->cause_call = cause.cause == VKT_CAUSE_TRIM ? 0 : cause.call;
    if (wording->earlier.call)
        wording->cause_call = wording->earlier.call;
    else if (!wording->other)
        wording->other = cause.other;

    char *message = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&message, &size);
    if (!out)
        vkt_out_of_memory();
    if (wording->where.resource) {
        write_resource(out, store, wording->where.resource);
        vkt_range_text range = vkt_event_range_text(&wording->where.range);
        if (range.text[0])
            fprintf(out, " (%s)", range.text);
        fputs(": ", out);
    }
    for (const char *text = wording->explanation; *text;) {
        if (skip(&text, "{command}"))
            write_command(out, store, &wording->where);
        else if (skip(&text, "{cause}"))
            write_cause(out, store, &cause);
        else if (skip(&text, "{earlier}"))
            write_site(out, store, &wording->earlier);
        else if (skip(&text, "{closest}"))
            write_site(out, store, &wording->closest);
        else if (skip(&text, "{family}"))
            fprintf(out, "%" PRIu32, cause.queue_family);
        else if (skip(&text, "{other}"))
            write_resource(out, store, wording->other);
        else
            fputc(*text++, out);
    }
    if (wording->is_unproven)
        fputs("; the trace cannot prove that this happens", out);
    if (fclose(out) != 0)
        vkt_out_of_memory();
    return message;
}
