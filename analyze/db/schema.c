#include "analyze/db/schema.h"

#include "analyze/database.h"

#include <string.h>

const char vkt_sql_tables[] = {
#include "generated/tables.sql.inc"
};
static const char tables_1[] = {
#include "generated/tables_1.sql.inc"
};
const char vkt_sql_indexes[] = {
#include "generated/indexes.sql.inc"
};
const char vkt_sql_views[] = {
#include "generated/views.sql.inc"
};

int vkt_sqlite_open(const char *path, sqlite3 **connection, int flags)
{
    char *plain = vkt_sprintf("%s%s", path[0] == '/' ? "" : "./", path);
    int result = sqlite3_open_v2(plain, connection, flags | SQLITE_OPEN_NOMUTEX, NULL);
    free(plain);
    return result;
}

/* An ordinary table's columns as one text, which also shows keys and generated columns. */
static char *shape_of(sqlite3 *connection, const char *table)
{
    static const char sql[] =
        "SELECT group_concat(c.name || ' ' || c.type || c.pk || c.hidden) "
        "FROM main.sqlite_schema s, pragma_table_xinfo(?1, 'main') c "
        "WHERE s.name = ?1 AND s.type = 'table' AND s.sql LIKE 'CREATE TABLE %'";
    sqlite3_stmt *query = NULL;
    char *shape = NULL;
    if (sqlite3_prepare_v2(connection, sql, -1, &query, NULL) == SQLITE_OK &&
        sqlite3_bind_text(query, 1, table, -1, SQLITE_STATIC) == SQLITE_OK &&
        sqlite3_step(query) == SQLITE_ROW)
        shape = vkt_strdup((const char *)sqlite3_column_text(query, 0));
    sqlite3_finalize(query);
    return shape;
}

const char *vkt_schema_tables(long version)
{
    return version == 1 ? tables_1 : vkt_sql_tables;
}

static sqlite3 *open_reference(long version)
{
    sqlite3 *reference = NULL;
    if (sqlite3_open(":memory:", &reference) != SQLITE_OK ||
        sqlite3_exec(reference, vkt_schema_tables(version), NULL, NULL, NULL) != SQLITE_OK)
        vkt_out_of_memory();
    return reference;
}

char *vkt_schema_wrong_table(sqlite3 *connection, long version)
{
    sqlite3 *reference = open_reference(version);
    sqlite3_stmt *tables = NULL;
    if (sqlite3_prepare_v2(reference, "SELECT name FROM sqlite_schema WHERE type = 'table'", -1,
                           &tables, NULL) != SQLITE_OK)
        vkt_out_of_memory();

    char *wrong = NULL;
    while (!wrong && sqlite3_step(tables) == SQLITE_ROW) {
        const char *table = (const char *)sqlite3_column_text(tables, 0);
        char *expected = shape_of(reference, table), *found = shape_of(connection, table);
        if (!expected || !found || strcmp(expected, found) != 0)
            wrong = vkt_strdup(table);
        free(expected);
        free(found);
    }
    sqlite3_finalize(tables);
    sqlite3_close(reference);
    return wrong;
}

/* Runs the statements that start with `opening` in the temporary schema, unless it has the name. */
static bool create_temporary(sqlite3 *connection, const char *statements, const char *opening)
{
    bool ok = true;
    for (const char *next = strstr(statements, opening); ok && next;) {
        const char *body = next + strlen(opening);
        next = strstr(body, opening);
        int length = (int)(next ? (size_t)(next - body) : strlen(body));
        char *sql =
            vkt_sprintf("CREATE TEMP%s IF NOT EXISTS%.*s", strchr(opening, ' '), length, body);
        ok = sqlite3_exec(connection, sql, NULL, NULL, NULL) == SQLITE_OK;
        free(sql);
    }
    return ok;
}

/* Today's tables and views, each with its columns from the old table of its name, or NULL. */
static bool add_what_version_1_lacks(sqlite3 *connection)
{
    static const char statements[] =
        "SELECT 'CREATE TEMP VIEW ' || s.name || ' AS SELECT ' || group_concat("
        "         iif(old.name IS NULL, 'NULL AS ', '') || '\"' || new.name || '\"') ||"
        "       iif(count(old.name), ' FROM main.' || s.name, ' WHERE 0') "
        "FROM main.sqlite_schema s, pragma_table_info(s.name, 'main') new "
        "LEFT JOIN pragma_table_info(s.name, 'temp') old ON old.name = new.name "
        "WHERE s.name != 'checked_kinds' GROUP BY s.name "
        "HAVING count(old.name) < count(*) AND s.type = 'table' OR "
        "       count(old.name) AND s.type = 'view'";
    static const char kinds[] =
        "CREATE TEMP VIEW checked_kinds (kind) AS VALUES ('invalid-usage'), ('layout-mismatch'), "
        "('host-access-layout'), ('ownership-missing-transfer'), ('ownership-unmatched'), "
        "('alias-read-undefined'), ('alias-stale-layout'), ('alias-missing-barrier'), "
        "('granularity-overlap'), ('read-undefined'), ('redundant-transition')";
    sqlite3 *reference = open_reference(VKT_DB_VERSION);
    sqlite3_stmt *row = NULL;
    bool ok = sqlite3_exec(reference, vkt_sql_views, NULL, NULL, NULL) == SQLITE_OK &&
              create_temporary(reference, tables_1, "CREATE TABLE") &&
              sqlite3_prepare_v2(reference, statements, -1, &row, NULL) == SQLITE_OK;
    while (ok && sqlite3_step(row) == SQLITE_ROW)
        ok = sqlite3_exec(connection, (const char *)sqlite3_column_text(row, 0), NULL, NULL,
                          NULL) == SQLITE_OK;
    ok = sqlite3_finalize(row) == SQLITE_OK && ok;
    sqlite3_close(reference);
    return ok && sqlite3_exec(connection, kinds, NULL, NULL, NULL) == SQLITE_OK;
}

bool vkt_schema_add_temporary_views(sqlite3 *connection, long version)
{
    return (version > 1 || add_what_version_1_lacks(connection)) &&
           create_temporary(connection, vkt_sql_views, "CREATE VIEW");
}
