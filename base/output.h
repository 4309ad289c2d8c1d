/* Files that appear under their final name whole, or not at all. */
#pragma once

#include "base/error.h"

#include <stdio.h>

typedef struct vkt_output {
    FILE *stream;    /* write here, or open `temporary` yourself (as SQLite does) */
    char *temporary; /* beside the final name; the final name itself for a device or a pipe */
    char *path;
} vkt_output;

/* From now on no output of this process may take the place of this file, by any path or link. Takes
 * NULL, and a file that does not exist. */
void vkt_output_protect(const char *input);

/* Fails as vkt_output_open would for such a file, before any work is done. */
bool vkt_output_check(const char *path, vkt_error *error);

/* Creates the temporary file. It is removed by exit() and by vkt_output_remove_unfinished. */
bool vkt_output_open(vkt_output *output, const char *path, vkt_error *error);

/* Checks that every write succeeded, and renames. Releases `output` either way. */
bool vkt_output_commit(vkt_output *output, vkt_error *error);

/* Removes the temporary file. Does nothing to a zeroed or released `output`. */
void vkt_output_abandon(vkt_output *output);

/* Removes this process's temporary files. Safe in a signal handler. */
void vkt_output_remove_unfinished(void);
