#include "diff/report_parts.h"

#include <inttypes.h>

const char *const vkt_report_side_names[VKT_SIDES] = {"baseline", "candidate"};

vkt_status vkt_report_case_status(const vkt_report_case *one)
{
    if (one->error.status)
        return one->error.status;
    return vkt_diff_regression_count(&one->diff) ? VKT_DIFFERS : VKT_OK;
}

vkt_status vkt_report_status(const vkt_report *report)
{
    vkt_status worst = VKT_OK;
    for (size_t i = 0; i < report->count; i++)
        worst = VKT_MAX(worst, vkt_report_case_status(&report->cases[i]));
    return worst;
}

const char *vkt_report_result_name(vkt_status status)
{
    return status == VKT_OK ? "same" : status == VKT_DIFFERS ? "different" : "error";
}

const char *vkt_report_kind(const vkt_difference *difference)
{
    bool is_fixed = difference->kind == VKT_DIFF_FINDING && difference->improvement;
    return is_fixed ? "fixed-finding" : vkt_diff_kind_name(difference->kind);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void vkt_report_write_outcome(FILE *stream, vkt_markup markup, const vkt_report_case *one)
{
    if (one->error.status) {
        vkt_text_write(stream, markup, one->error.message);
        return;
    }
    size_t regressions = vkt_diff_regression_count(&one->diff);
    size_t improvements = one->diff.differences.count - regressions;
    if (regressions)
        fprintf(stream, "%zu difference%s", regressions, plural(regressions));
    else
        fputs("no differences", stream);
    if (improvements)
        fprintf(stream, ", %zu improvement%s", improvements, plural(improvements));
    if (one->diff.ignored)
        fprintf(stream, ", %zu ignored", one->diff.ignored);
}

void vkt_report_write_totals(FILE *stream, const vkt_report *report)
{
    size_t same = 0, different = 0;
    for (size_t i = 0; i < report->count; i++) {
        same += vkt_report_case_status(&report->cases[i]) == VKT_OK;
        different += vkt_report_case_status(&report->cases[i]) == VKT_DIFFERS;
    }
    fprintf(stream, "%zu case%s: %zu the same, %zu different", report->count, plural(report->count),
            same, different);
    if (same + different < report->count)
        fprintf(stream, ", %zu not compared", report->count - same - different);
}

void vkt_report_write_subject(FILE *stream, vkt_markup markup, const vkt_difference *difference)
{
    vkt_text_write(stream, markup, difference->resource ? difference->resource : "the program");
    if (difference->subresources)
        fprintf(stream, " (%s)", difference->subresources);
}

void vkt_report_write_place(FILE *stream, vkt_markup markup, const vkt_diff_place *place)
{
    vkt_text_write(stream, markup, place->value);
    if (!place->frame && !place->call)
        return;
    fprintf(stream, "%s(frame %" PRIu64, place->value ? " " : "", place->frame);
    if (place->call)
        fprintf(stream, ", call %" PRIu64, place->call);
    if (place->label) {
        fputs(", in ", stream);
        vkt_text_write(stream, markup, place->label);
    }
    fputc(')', stream);
}

static void write_difference(FILE *stream, vkt_markup markup, const vkt_difference *difference)
{
    fprintf(stream, "%s%s: ", difference->improvement ? "improvement: " : "",
            vkt_report_kind(difference));
    vkt_report_write_subject(stream, markup, difference);
    fputs(": ", stream);
    vkt_text_write(stream, markup, difference->message);
    for (int side = 0; side < VKT_SIDES; side++) {
        fprintf(stream, "\n    %-10s ", vkt_report_side_names[side]);
        vkt_report_write_place(stream, markup, &difference->sides[side]);
    }
    for (size_t i = 0; i < difference->picture_count; i++) {
        if (difference->pictures[i].path) {
            fprintf(stream, "\n    %-10s ", "picture");
            vkt_text_write(stream, markup, difference->pictures[i].path);
        }
    }
    fputc('\n', stream);
}

void vkt_report_write_lines(FILE *stream, vkt_markup markup, const vkt_diff *diff)
{
    VKT_EACH (difference, diff->differences)
        write_difference(stream, markup, difference);
    VKT_EACH (remark, diff->remarks) {
        fputs("note: ", stream);
        vkt_text_write(stream, markup, *remark);
        fputc('\n', stream);
    }
}
