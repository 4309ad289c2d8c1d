/* Making and removing folders. Failures are VKT_BAD_INPUT. */
#pragma once

#include "base/error.h"

bool vkt_is_folder(const char *path);

/* Makes the folder and its parents, where they are missing. */
bool vkt_folder_make(const char *path, vkt_error *error);

/* A new folder in $TMPDIR or /tmp that only this user can enter. Release the name with free(). */
char *vkt_folder_make_temporary(vkt_error *error);

/* Removes the folder with all that is in it, following no links. NULL is allowed. */
void vkt_folder_remove(const char *path);
