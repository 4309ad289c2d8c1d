/* The schema, as the text of the .sql files beside this one. */
#pragma once

#include "base/error.h"

#include <sqlite3.h>

extern const char vkt_sql_tables[], vkt_sql_indexes[], vkt_sql_views[];

/* sqlite3_open_v2 for a path, which SQLite must not read as a URI or as ":memory:". */
int vkt_sqlite_open(const char *path, sqlite3 **connection, int flags);

/* The name of the first table that `connection` lacks, or has in another shape, to release with
 * free(); NULL where all are right. */
char *vkt_schema_wrong_table(sqlite3 *connection);

/* Gives the connection this build's views, which hide the file's. */
bool vkt_schema_add_temporary_views(sqlite3 *connection);
