/* How the processes of a run report to its launcher. Never aborts. */
#pragma once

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
