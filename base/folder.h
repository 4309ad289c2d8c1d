/* Making and removing folders. Failures are VKT_BAD_INPUT. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

bool vkt_is_folder(const char *path);

/* Whether both lead to one regular file, by whatever links. Either may be NULL. */
bool vkt_is_same_file(const char *a, const char *b);

/* Makes the folder and its parents, where they are missing. */
bool vkt_folder_make(const char *path, vkt_error *error);

/* Removes the folder with all that is in it, following no links. NULL is allowed. */
void vkt_folder_remove(const char *path);

/* A new folder in $TMPDIR or /tmp that only this user can enter. */
typedef struct vkt_temporary_folder {
    char *path;
    int lifeline;
    pid_t janitor;
} vkt_temporary_folder;

/* A child process removes the folder if this one is killed. Call it before starting threads. */
bool vkt_temporary_folder_open(vkt_temporary_folder *folder, vkt_error *error);
void vkt_temporary_folder_close(vkt_temporary_folder *folder);
