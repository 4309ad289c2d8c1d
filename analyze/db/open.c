/* Opens an untrusted database, and looks up its names. */
#include "analyze/database.h"
#include "analyze/db/schema.h"
#include "analyze/db/seal.h"
#include "base/arena.h"
#include "base/map.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    LONGEST_VALUE = 64 << 20
};

struct vkt_db {
    sqlite3 *connection;
    const char *path;
    long version;
    vkt_db_info info;
    vkt_map layouts, commands, labels; /* from the id plus 1 to text */
    vkt_map statements;                /* by the address of their text */
    vkt_arena text;
};

bool vkt_db_sniff(const char *path)
{
    static const char magic[] = "SQLite format 3";
    char start[sizeof magic] = "";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    bool matches = fread(start, sizeof start, 1, file) && memcmp(start, magic, sizeof magic) == 0;
    fclose(file);
    return matches;
}

static bool fail_damaged(const vkt_db *db, const char *reason, vkt_error *error)
{
    return vkt_fail(error, VKT_BAD_INPUT, "%s: the database is damaged: %s", db->path, reason);
}

sqlite3_stmt *vkt_db_prepare(vkt_db *db, const char *sql, vkt_error *error)
{
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(db->connection, sql, -1, &statement, NULL) != SQLITE_OK)
        fail_damaged(db, sqlite3_errmsg(db->connection), error);
    return statement;
}

sqlite3_stmt *vkt_db_prepare_once(vkt_db *db, const char *sql, vkt_error *error)
{
    sqlite3_stmt *statement = vkt_map_get(&db->statements, (uintptr_t)sql);
    if (!statement && (statement = vkt_db_prepare(db, sql, error)))
        vkt_map_put(&db->statements, (uintptr_t)sql, statement);
    return statement;
}

bool vkt_db_step(vkt_db *db, sqlite3_stmt *statement, vkt_error *error)
{
    int result = statement ? sqlite3_step(statement) : SQLITE_DONE;
    if (result == SQLITE_ROW)
        return true;
    if (result != SQLITE_DONE)
        fail_damaged(db, sqlite3_errmsg(db->connection), error);
    sqlite3_reset(statement);
    return false;
}

const char *vkt_db_text(sqlite3_stmt *statement, int column)
{
    const unsigned char *text = sqlite3_column_text(statement, column);
    return text ? (const char *)text : "";
}

/* The first value that `sql` gives, as text that lives as long as `db`; "" where there is none. */
static const char *query_text(vkt_db *db, const char *sql, int64_t parameter, vkt_error *error)
{
    sqlite3_stmt *query = vkt_db_prepare(db, sql, error);
    if (query && sqlite3_bind_parameter_count(query))
        sqlite3_bind_int64(query, 1, parameter);
    const char *text = "";
    if (vkt_db_step(db, query, error))
        text = vkt_arena_strdup(&db->text, vkt_db_text(query, 0));
    sqlite3_finalize(query);
    return text;
}

static bool open_file(vkt_db *db, vkt_error *error)
{
    FILE *file = NULL;
    struct stat status;
    if (stat(db->path, &status) != 0 ||
        (S_ISREG(status.st_mode) && !(file = fopen(db->path, "rbe"))))
        return vkt_fail(error, VKT_BAD_INPUT, "%s: %s", db->path, strerror(errno));
    if (file)
        fclose(file);
    if (!vkt_db_sniff(db->path))
        return vkt_fail(error, VKT_BAD_INPUT, "%s: not a vktrail database", db->path);
    if (vkt_sqlite_open(db->path, &db->connection, SQLITE_OPEN_READONLY) != SQLITE_OK)
        return fail_damaged(db, sqlite3_errmsg(db->connection), error);

    /* SQLite's advice for files of unknown origin: "Defense Against The Dark Arts". */
    sqlite3_db_config(db->connection, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(db->connection, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(db->connection, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(db->connection, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_drop_modules(db->connection, NULL);
    sqlite3_limit(db->connection, SQLITE_LIMIT_LENGTH, LONGEST_VALUE);
    query_text(db, "PRAGMA cell_size_check = ON", 0, error);
    return !error->status;
}

static bool check_identity(vkt_db *db, vkt_error *error)
{
    long application = strtol(query_text(db, "PRAGMA application_id", 0, error), NULL, 10);
    long version = db->version = strtol(query_text(db, "PRAGMA user_version", 0, error), NULL, 10);
    if (error->status)
        return false;
    if (application != VKT_DB_APPLICATION_ID || version < 1)
        return vkt_fail(error, VKT_BAD_INPUT, "%s: not a vktrail database", db->path);
    if (version > VKT_DB_VERSION)
        return vkt_fail(error, VKT_BAD_INPUT,
                        "%s: the database has version %ld, and this vktrail reads up to %d: "
                        "use a newer vktrail, or analyze the trace again",
                        db->path, version, VKT_DB_VERSION);
    return true;
}

/* Checks the structure of each of our tables. A check of the whole file would also evaluate the
 * constraints and generated columns of tables that someone added. */
static bool check_edited(vkt_db *db, vkt_error *error)
{
    query_text(db, "PRAGMA ignore_check_constraints = ON", 0, error);
    static const char opening[] = "CREATE TABLE ";
    for (const char *at = vkt_schema_tables(db->version);
         !error->status && (at = strstr(at, opening));) {
        at += strlen(opening);
        char *sql = vkt_sprintf("PRAGMA main.quick_check(%.*s)", (int)strcspn(at, " "), at);
        if (strcmp(query_text(db, sql, 0, error), "ok") != 0)
            fail_damaged(db, "its pages do not fit together", error);
        free(sql);
    }
    return !error->status;
}

/* SQLite's schema cookie counts the statements that made the schema. A copy by VACUUM INTO or the
 * backup API has another, and other bytes, but may have the same count of transactions. */
static bool is_copy(vkt_db *db, vkt_error *error)
{
    return strcmp(query_text(db, "PRAGMA main.schema_version", 0, error),
                  query_text(db, "SELECT count(*) FROM main.sqlite_schema", 0, error)) != 0 &&
           !error->status;
}

static bool check_contents(vkt_db *db, vkt_error *error)
{
    vkt_seal_state seal = vkt_seal_check(db->path);
    if (seal == VKT_SEAL_BROKEN && is_copy(db, error))
        seal = VKT_SEAL_EDITED;
    if (seal == VKT_SEAL_BROKEN)
        return fail_damaged(db, "its checksum is wrong", error);
    char *table = vkt_schema_wrong_table(db->connection, db->version);
    if (table)
        vkt_fail(error, VKT_BAD_INPUT,
                 "%s: the database is damaged: table %s is missing or changed", db->path, table);
    free(table);
    if (error->status || (seal == VKT_SEAL_EDITED && !check_edited(db, error)))
        return false;
    return vkt_schema_add_temporary_views(db->connection, db->version) ||
           fail_damaged(db, sqlite3_errmsg(db->connection), error);
}

static const char *info_text(vkt_db *db, const char *key, vkt_error *error)
{
    char *sql = vkt_sprintf("SELECT value FROM info WHERE key = '%s'", key);
    const char *text = query_text(db, sql, 0, error);
    free(sql);
    return text;
}

static uint64_t info_number(vkt_db *db, const char *key, vkt_error *error)
{
    return strtoull(info_text(db, key, error), NULL, 10);
}

static bool read_info(vkt_db *db, vkt_error *error)
{
    db->info = (vkt_db_info){
        .trace_path = info_text(db, "trace_path", error),
        .trace_id = info_text(db, "trace_id", error),
        .program = info_text(db, "program", error),
        .device = info_text(db, "device", error),
        .vktrail_version = info_text(db, "vktrail_version", error),
        .first_frame = info_number(db, "first_frame", error),
        .last_frame = info_number(db, "last_frame", error),
        .calls = info_number(db, "calls", error),
        .events = info_number(db, "events", error),
        .schema_version = db->version,
        .complete = info_number(db, "complete", error),
        .trimmed = info_number(db, "trimmed", error),
        .presents = info_number(db, "presents", error),
        .has_spans = info_number(db, "spanned_reads", error),
    };
    return !error->status;
}

vkt_db *vkt_db_open(const char *path, vkt_error *error)
{
    vkt_db *db = VKT_NEW(vkt_db);
    db->path = vkt_arena_strdup(&db->text, path);
    if (open_file(db, error) && check_identity(db, error) && check_contents(db, error) &&
        read_info(db, error))
        return db;
    vkt_db_close(db);
    return NULL;
}

void vkt_db_close(vkt_db *db)
{
    if (!db)
        return;
    VKT_MAP_EACH (entry, &db->statements)
        sqlite3_finalize(entry->value);
    vkt_map_free(&db->statements);
    sqlite3_close_v2(db->connection);
    vkt_map_free(&db->layouts);
    vkt_map_free(&db->commands);
    vkt_map_free(&db->labels);
    vkt_arena_free(&db->text);
    free(db);
}

const vkt_db_info *vkt_db_get_info(const vkt_db *db)
{
    return &db->info;
}

static const char *cached_name(vkt_db *db, vkt_map *cache, const char *sql, uint64_t id)
{
    const char *name = vkt_map_get(cache, id + 1);
    if (!name) {
        name = query_text(db, sql, (int64_t)id, &(vkt_error){0});
        vkt_map_put(cache, id + 1, (void *)name);
    }
    return name;
}

const char *vkt_db_layout_name(vkt_db *db, uint32_t layout)
{
    return cached_name(db, &db->layouts, "SELECT name FROM layouts WHERE id = ?", layout);
}

const char *vkt_db_command_name(vkt_db *db, uint32_t command)
{
    return cached_name(db, &db->commands, "SELECT name FROM commands WHERE id = ?", command);
}

const char *vkt_db_label_path(vkt_db *db, uint64_t label)
{
    return cached_name(db, &db->labels, "SELECT path FROM labels WHERE id = ?", label);
}
