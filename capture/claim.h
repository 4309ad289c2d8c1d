/* Which file each process of a run writes. Nothing here aborts.
 *
 * The first process takes the path that the user gave, replacing a trace of an earlier run. Every
 * other gets its pid before the ending. A writer keeps its file locked, so none is ever replaced
 * while it is being written. */
#pragma once

#include "base/error.h"

#include <stdint.h>

#define VKT_TRACE_ENDING ".vkt"

/* The memory file of a launcher, in which processes list their traces: paths that end in a zero,
 * and an empty one for a process that has said why it has none. VKT_ENV_ROLL holds its path. */
#define VKT_ROLL_NAME "vktrail-roll"

/* The roll's other entries start with one of these. They carry the text of hidden_report.h, for the
 * launcher to print where no process has written a trace or printed it. */
enum {
    VKT_ROLL_REPORT = '!',
    VKT_ROLL_REPORT_ON_FAILURE = '?', /* only where the program's status is not 0 */
    VKT_ROLL_REPORTED = '.',
};

/* Does nothing where there is no launcher. */
void vkt_roll_add(const char *entry);

/* `given` made absolute. A folder, or NULL for the current one, gets a name after `program`.
 * Release with free(); NULL where memory runs out. */
char *vkt_trace_path(const char *given, const char *program);

/* `path` with ".PART" before its ending. Release with free(); NULL where memory runs out. */
char *vkt_trace_path_beside(const char *path, const char *part);

/* When the file was last written, in nanoseconds since 1970; 0 where there is none. A process
 * replaces only a file that is no newer than VKT_ENV_REPLACES, or than the start of its run. */
int64_t vkt_file_time(const char *path);

/* Opens and locks an empty file for this process, and lists it in the launcher's roll. Returns its
 * descriptor and sets `claimed`, to release with free(); or returns -1. */
int vkt_trace_claim(const char *path, char **claimed, vkt_error *error);
