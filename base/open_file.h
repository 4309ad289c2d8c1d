/* Where an open file is now, though it may have been renamed. Never aborts. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* False where the file has been removed, or /proc is missing. */
bool vkt_open_file_path(int fd, char path[PATH_MAX]);
