/* Writes a new database, which appears under its name only when it is whole. One thread at a time.
 *
 * The first failure is recorded in the `error` given to vkt_store_open, and makes every later call
 * do nothing, so callers look at it only now and then. */
#pragma once

#include "base/memory.h"

#include <sqlite3.h>
#include <stdint.h>

typedef struct vkt_store vkt_store;

typedef struct vkt_cell {
    int type; /* SQLITE_INTEGER, SQLITE_TEXT or SQLITE_BLOB; anything else, as in {0}, is NULL */
    uint64_t number;
    const char *text; /* `number` bytes, for a blob */
} vkt_cell;

static inline vkt_cell vkt_cell_number(uint64_t number)
{
    return (vkt_cell){SQLITE_INTEGER, number};
}

/* NULL unless `is_set`. */
static inline vkt_cell vkt_cell_if(bool is_set, uint64_t number)
{
    return (vkt_cell){is_set ? SQLITE_INTEGER : SQLITE_NULL, number};
}

/* NULL for 0. */
static inline vkt_cell vkt_cell_id(uint64_t id)
{
    return vkt_cell_if(id, id);
}

/* NULL for NULL. Bytes that are not UTF-8 are replaced. */
static inline vkt_cell vkt_cell_text(const char *text)
{
    return (vkt_cell){text ? SQLITE_TEXT : SQLITE_NULL, 0, text};
}

/* NULL on failure. `error` must outlive the store. */
vkt_store *vkt_store_open(const char *path, vkt_error *error);

/* Adds a row, or replaces the one with its key. `table` must be a string literal. */
void vkt_store_insert(vkt_store *store, const char *table, const vkt_cell *cells, size_t count);
#define VKT_INSERT(store, table, ...)                                                              \
    vkt_store_insert(store, table, (vkt_cell[]){__VA_ARGS__},                                      \
                     sizeof((vkt_cell[]){__VA_ARGS__}) / sizeof(vkt_cell))

/* Numbers the distinct rows of a table from 1, by a hash of what they hold. True where the row is
 * new, and you must insert it. Memory is bounded: a row that was forgotten is stored again. */
bool vkt_store_number(vkt_store *store, const char *table, uint64_t hash, uint64_t *id);

/* Runs `sql`, a string literal, on what is written so far, with `parameter` as ?1. Returns it on
 * its first row, valid until the same query runs again, or NULL where there is none. */
sqlite3_stmt *vkt_store_find(vkt_store *store, const char *sql, uint64_t parameter);

/* For reading what is written so far. */
sqlite3 *vkt_store_connection(vkt_store *store);

/* Each releases the store. Abandon takes NULL. */
bool vkt_store_commit(vkt_store *store);
void vkt_store_abandon(vkt_store *store);
