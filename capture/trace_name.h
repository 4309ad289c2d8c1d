/* The names of a run's traces: the one that the user gave, and those beside it. Never aborts. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#define VKT_TRACE_ENDING ".vkt"

/* `given` made absolute. A folder, or NULL for the current one, gets a name after `program`.
 * Release this and the next two with free(); they give NULL where memory runs out. */
char *vkt_trace_path(const char *given, const char *program);

/* `path` with ".PART" before its ending. */
char *vkt_trace_path_beside(const char *path, const char *part);

/* The name beside `path` for a process: "game.PID.vkt" at attempt 1, then "game.PID-2.vkt". A pid
 * comes again after exec, and in another pid namespace. */
char *vkt_trace_path_of_process(const char *path, long pid, int attempt);

/* Whether vkt_trace_path_of_process can have given `other`. */
bool vkt_trace_path_is_of_process(const char *path, const char *other);

/* The folder of an absolute path, to release with free(); or NULL. */
char *vkt_trace_folder(const char *path);

/* When a file was last written, in nanoseconds since 1970; 0 where there is none. */
int64_t vkt_file_time(const char *path);
int64_t vkt_file_time_of(const struct stat *status);
