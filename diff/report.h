/* Reports of one comparison or of many. The same cases always give the same bytes, and users' text
 * stays text in each format. Write errors are left in the stream. */
#pragma once

#include "diff/diff.h"

#include <stdio.h>

typedef struct vkt_report_case {
    const char *name;
    const char *inputs[VKT_SIDES]; /* as the user named them; NULL where a side has no such case */
    vkt_diff diff;
    vkt_error error; /* why it could not be compared */
} vkt_report_case;

typedef struct vkt_report {
    const vkt_report_case *cases;
    size_t count;
    bool is_of_folders;
} vkt_report;

/* VKT_OK, VKT_DIFFERS, or the status of the error; for a report, the greatest of its cases'. */
vkt_status vkt_report_case_status(const vkt_report_case *one);
vkt_status vkt_report_status(const vkt_report *report);

void vkt_report_write_text(FILE *stream, const vkt_report *report);
void vkt_report_write_json(FILE *stream, const vkt_report *report);
void vkt_report_write_junit(FILE *stream, const vkt_report *report);
void vkt_report_write_markdown(FILE *stream, const vkt_report *report);
void vkt_report_write_html(FILE *stream, const vkt_report *report);
