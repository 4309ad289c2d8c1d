/* A checksum of a whole database file, kept inside it. SQLite has none: a changed byte in a value
 * would otherwise pass as data. Users may still edit the file with SQLite, as to add an index. */
#pragma once

#include "base/error.h"

enum {
    VKT_DB_PAGE_SIZE = 4096,
    VKT_SEAL_SIZE = 16,
};

typedef enum vkt_seal_state {
    VKT_SEAL_INTACT,
    VKT_SEAL_EDITED, /* SQLite has changed the file since, so the checksum says nothing */
    VKT_SEAL_BROKEN,
} vkt_seal_state;

/* Fills in the row of the table `seal`, in a file that SQLite has closed. Sets errno on failure. */
bool vkt_seal_write(const char *path);

vkt_seal_state vkt_seal_check(const char *path);
