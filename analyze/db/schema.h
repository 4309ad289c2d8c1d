/* The schema, as the text of the .sql files beside this one. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>

extern const char vkt_sql_tables[], vkt_sql_indexes[], vkt_sql_views[];

/* sqlite3_open_v2 for a path, which SQLite must not read as a URI or as ":memory:". */
int vkt_sqlite_open(const char *path, sqlite3 **connection, int flags);

/* The CREATE statements for the tables of a schema version, from 1 to VKT_DB_VERSION. */
const char *vkt_schema_tables(long version);

/* The name of the first table of that version that `connection` lacks, or has in another shape, to
 * release with free(); NULL where all are right. */
char *vkt_schema_wrong_table(sqlite3 *connection, long version);

/* Gives the connection this build's views, which hide the file's. An older file also gets what it
 * lacks of today's tables, so that one query serves every version. */
bool vkt_schema_add_temporary_views(sqlite3 *connection, long version);
