/* The wording that the report formats share. Internal to the diff. */
#pragma once

#include "base/text.h"
#include "diff/report.h"

/* "baseline" and "candidate". */
extern const char *const vkt_report_side_names[VKT_SIDES];

/* "same", "different" or "error". */
const char *vkt_report_result_name(vkt_status status);

/* The kind's name; "fixed-finding" for a finding that is gone. */
const char *vkt_report_kind(const vkt_difference *difference);

/* "2 differences, 1 improvement", "no differences", or the error. */
void vkt_report_write_outcome(FILE *stream, vkt_markup markup, const vkt_report_case *one);

/* "3 cases: 1 the same, 1 different, 1 not compared". */
void vkt_report_write_totals(FILE *stream, const vkt_report *report);

/* "bloom (color, mip 0)", or "the program". */
void vkt_report_write_subject(FILE *stream, vkt_markup markup, const vkt_difference *difference);

/* "512x512 (frame 3, call 120, in blur)". */
void vkt_report_write_place(FILE *stream, vkt_markup markup, const vkt_diff_place *place);

/* The differences, improvements and remarks of a case, as lines of plain text. */
void vkt_report_write_lines(FILE *stream, vkt_markup markup, const vkt_diff *diff);
