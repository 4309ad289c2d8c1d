#include "analyze/db/schema.h"

#include "base/memory.h"

#include <string.h>

const char vkt_sql_tables[] = {
#include "generated/tables.sql.inc"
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

char *vkt_schema_wrong_table(sqlite3 *connection)
{
    sqlite3 *reference = NULL;
    sqlite3_stmt *tables = NULL;
    if (sqlite3_open(":memory:", &reference) != SQLITE_OK ||
        sqlite3_exec(reference, vkt_sql_tables, NULL, NULL, NULL) != SQLITE_OK ||
        sqlite3_prepare_v2(reference, "SELECT name FROM sqlite_schema WHERE type = 'table'", -1,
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

bool vkt_schema_add_temporary_views(sqlite3 *connection)
{
    static const char opening[] = "CREATE VIEW";
    bool ok = true;
    for (const char *view = strstr(vkt_sql_views, opening); ok && view;) {
        const char *body = view + strlen(opening);
        view = strstr(body, opening);
        int length = (int)(view ? (size_t)(view - body) : strlen(body));
        char *sql = vkt_sprintf("CREATE TEMP VIEW%.*s", length, body);
        ok = sqlite3_exec(connection, sql, NULL, NULL, NULL) == SQLITE_OK;
        free(sql);
    }
    return ok;
}
