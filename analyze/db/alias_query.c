/* Reads alias pairs, and each list of them only once. */
#include "analyze/database.h"
#include "base/map.h"

typedef struct entry {
    uint64_t distance, size;
} entry;
typedef VKT_ARRAY(entry) entries;

static uint64_t number(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

static entries *read_list(vkt_db *db, sqlite3_stmt *query, uint64_t id, vkt_error *error)
{
    entries *list = VKT_NEW(entries);
    sqlite3_bind_int64(query, 1, (int64_t)id);
    while (vkt_db_step(db, query, error))
        VKT_PUSH(*list, (entry){number(query, 0), number(query, 1)});
    return list;
}

bool vkt_db_alias_pairs(vkt_db *db, void (*visit)(void *context, const vkt_db_alias_pair *pair),
                        void *context, vkt_error *error)
{
    bool has_lists = vkt_db_get_info(db)->schema_version > 1;
    sqlite3_stmt *list_query =
        vkt_db_prepare(db,
                       "SELECT distance, size FROM alias_lists WHERE id = ? AND NOT by_granularity "
                       "ORDER BY distance DESC",
                       error);
    sqlite3_stmt *row = vkt_db_prepare(
        db,
        has_lists ? "SELECT list_id, b_id, seq, frame, call, 0 FROM alias_bindings ORDER BY seq"
                  : "SELECT a_id, b_id, seq, frame, call, size FROM alias_details "
                    "WHERE NOT by_granularity ORDER BY seq, a_id",
        error);
    vkt_map lists = {0};
    while (!error->status && vkt_db_step(db, row, error)) {
        vkt_db_alias_pair pair = {number(row, 0), number(row, 1), number(row, 2),
                                  number(row, 3), number(row, 4), number(row, 5)};
        if (!has_lists) {
            visit(context, &pair);
            continue;
        }
        uint64_t id = pair.a;
        entries *list = vkt_map_get(&lists, id);
        if (!list && id)
            vkt_map_put(&lists, id, list = read_list(db, list_query, id, error));
        for (size_t i = 0; list && i < list->count; i++) {
            pair.a = pair.b - list->items[i].distance;
            pair.size = list->items[i].size;
            visit(context, &pair);
        }
    }
    VKT_MAP_EACH (each, &lists) {
        VKT_ARRAY_FREE(*(entries *)each->value);
        free(each->value);
    }
    vkt_map_free(&lists);
    sqlite3_finalize(row);
    sqlite3_finalize(list_query);
    return !error->status;
}
