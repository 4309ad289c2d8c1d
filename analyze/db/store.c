#include "analyze/db/store.h"

#include "analyze/database.h"
#include "analyze/db/schema.h"
#include "analyze/db/seal.h"
#include "base/map.h"
#include "base/output.h"
#include "base/text.h"

#include <errno.h>
#include <string.h>

enum {
    MOST_REMEMBERED = 1 << 18
};

/* A statement, and the cells that it holds. Most columns repeat from row to row. */
typedef struct statement {
    sqlite3_stmt *handle;
    vkt_cell bound[];
} statement;

struct vkt_store {
    vkt_output output;
    sqlite3 *connection;
    vkt_map statements;            /* by the address of a table's name, or of a query */
    vkt_map numbers, last_numbers; /* by a row's hash; by the address of a table's name */
    vkt_error *error;
};

static bool check(vkt_store *store, int result)
{
    if (result == SQLITE_OK || result == SQLITE_DONE || result == SQLITE_ROW)
        return true;
    int system_error = result == SQLITE_IOERR ? sqlite3_system_errno(store->connection) : 0;
    return vkt_fail(store->error, VKT_BAD_INPUT, "cannot write %s: %s", store->output.path,
                    system_error ? strerror(system_error) : sqlite3_errmsg(store->connection));
}

static bool run(vkt_store *store, const char *sql)
{
    return !store->error->status &&
           check(store, sqlite3_exec(store->connection, sql, NULL, NULL, NULL));
}

static bool create_schema(vkt_store *store)
{
    /* No journal: an unfinished file is thrown away, never rolled back. */
    char *settings = vkt_sprintf("PRAGMA page_size = %d; PRAGMA auto_vacuum = NONE;"
                                 "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                                 "PRAGMA cache_size = -16384; BEGIN;"
                                 "PRAGMA application_id = %d; PRAGMA user_version = %d",
                                 VKT_DB_PAGE_SIZE, VKT_DB_APPLICATION_ID, VKT_DB_VERSION);
    run(store, settings);
    free(settings);
    run(store, vkt_sql_tables);
    run(store, vkt_sql_views);
    static const char blank[VKT_SEAL_SIZE];
    VKT_INSERT(store, "seal", {SQLITE_BLOB, sizeof blank, blank});
    return !store->error->status;
}

vkt_store *vkt_store_open(const char *path, vkt_error *error)
{
    vkt_store *store = VKT_NEW(vkt_store);
    store->error = error;
    vkt_output *output = &store->output;
    if (vkt_output_open(output, path, error)) {
        if (strcmp(output->temporary, output->path) == 0)
            vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: a database must be a plain file",
                     path);
        else if (check(store, vkt_sqlite_open(output->temporary, &store->connection,
                                              SQLITE_OPEN_READWRITE)) &&
                 create_schema(store))
            return store;
    }
    vkt_store_abandon(store);
    return NULL;
}

static statement *prepare(vkt_store *store, const char *key, const char *sql, size_t cells)
{
    sqlite3_stmt *handle = NULL;
    if (!check(store, sqlite3_prepare_v2(store->connection, sql, -1, &handle, NULL)))
        return NULL;
    statement *prepared = vkt_alloc(1, sizeof *prepared + cells * sizeof(vkt_cell));
    prepared->handle = handle;
    vkt_map_put(&store->statements, (uintptr_t)key, prepared);
    return prepared;
}

static statement *prepare_insert(vkt_store *store, const char *table, size_t count)
{
    char *marks = vkt_alloc(count, 2);
    for (size_t i = 0; i < 2 * count - 1; i++)
        marks[i] = i % 2 ? ',' : '?';
    char *sql = vkt_sprintf("INSERT OR REPLACE INTO %s VALUES (%s)", table, marks);
    statement *insert = prepare(store, table, sql, count);
    free(sql);
    free(marks);
    return insert;
}

static bool is_bound(const vkt_cell *cell, const vkt_cell *bound)
{
    return cell->type == bound->type &&
           (cell->type == SQLITE_NULL ||
            (cell->type == SQLITE_INTEGER && cell->number == bound->number));
}

static int bind_cell(sqlite3_stmt *handle, int index, const vkt_cell *cell)
{
    switch (cell->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(handle, index, (int64_t)cell->number);
    case SQLITE_TEXT:
        return sqlite3_bind_text(handle, index, vkt_text_valid_utf8(cell->text), -1, free);
    case SQLITE_BLOB:
        return sqlite3_bind_blob64(handle, index, cell->text, cell->number, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(handle, index);
    }
}

void vkt_store_insert(vkt_store *store, const char *table, const vkt_cell *cells, size_t count)
{
    if (store->error->status)
        return;
    statement *insert = vkt_map_get(&store->statements, (uintptr_t)table);
    if (!insert && !(insert = prepare_insert(store, table, count)))
        return;
    for (size_t i = 0; i < count; i++) {
        if (is_bound(&cells[i], &insert->bound[i]))
            continue;
        if (!check(store, bind_cell(insert->handle, (int)i + 1, &cells[i])))
            return;
        insert->bound[i] = cells[i];
    }
    check(store, sqlite3_step(insert->handle));
    sqlite3_reset(insert->handle);
}

bool vkt_store_number(vkt_store *store, const char *table, uint64_t hash, uint64_t *id)
{
    hash ^= (uintptr_t)table;
    if ((*id = (uintptr_t)vkt_map_get(&store->numbers, hash)))
        return false;
    if (store->numbers.count >= MOST_REMEMBERED)
        vkt_map_clear(&store->numbers);
    *id = (uintptr_t)vkt_map_get(&store->last_numbers, (uintptr_t)table) + 1;
    vkt_map_put(&store->last_numbers, (uintptr_t)table, (void *)(uintptr_t)*id);
    vkt_map_put(&store->numbers, hash, (void *)(uintptr_t)*id);
    return true;
}

sqlite3 *vkt_store_connection(vkt_store *store)
{
    return store->connection;
}

sqlite3_stmt *vkt_store_find(vkt_store *store, const char *sql, uint64_t parameter)
{
    if (store->error->status)
        return NULL;
    statement *query = vkt_map_get(&store->statements, (uintptr_t)sql);
    if (!query && !(query = prepare(store, sql, sql, 0)))
        return NULL;
    sqlite3_reset(query->handle);
    sqlite3_bind_int64(query->handle, 1, (int64_t)parameter);
    int result = sqlite3_step(query->handle);
    return check(store, result) && result == SQLITE_ROW ? query->handle : NULL;
}

static void finalize_statements(vkt_store *store)
{
    VKT_MAP_EACH (entry, &store->statements) {
        sqlite3_finalize(((statement *)entry->value)->handle);
        free(entry->value);
    }
    vkt_map_free(&store->statements);
}

bool vkt_store_commit(vkt_store *store)
{
    finalize_statements(store);
    bool ok = run(store, vkt_sql_indexes) &&
              run(store, "PRAGMA analysis_limit = 2000; ANALYZE; COMMIT") &&
              check(store, sqlite3_close(store->connection));
    if (ok) {
        store->connection = NULL;
        ok = vkt_seal_write(store->output.temporary) ||
             vkt_fail(store->error, VKT_BAD_INPUT, "cannot write %s: %s", store->output.path,
                      strerror(errno));
    }
    ok = ok && vkt_output_commit(&store->output, store->error);
    vkt_store_abandon(store);
    return ok;
}

void vkt_store_abandon(vkt_store *store)
{
    if (!store)
        return;
    finalize_statements(store);
    sqlite3_close(store->connection);
    vkt_output_abandon(&store->output);
    vkt_map_free(&store->numbers);
    vkt_map_free(&store->last_numbers);
    free(store);
}
