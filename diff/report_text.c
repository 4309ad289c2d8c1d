/* The reports that are read as text: for a terminal, for a pull request, and for a CI's test tab.
 */
#include "diff/report_parts.h"

enum {
    /* A pull request's comment holds 65,536 characters. */
    MOST_MARKDOWN_ROWS = 50
};

void vkt_report_write_text(FILE *stream, const vkt_report *report)
{
    for (const vkt_report_case *one = report->cases; one < report->cases + report->count; one++) {
        if (!report->is_of_folders) {
            vkt_report_write_lines(stream, VKT_MARKUP_TERMINAL, &one->diff);
        } else {
            fprintf(stream, "%-10s ", vkt_report_result_name(vkt_report_case_status(one)));
            vkt_text_write(stream, VKT_MARKUP_TERMINAL, one->name);
            fputs(": ", stream);
        }
        vkt_report_write_outcome(stream, VKT_MARKUP_TERMINAL, one);
        fputc('\n', stream);
        if (report->is_of_folders && (one->diff.differences.count || one->diff.remarks.count)) {
            vkt_report_write_lines(stream, VKT_MARKUP_TERMINAL, &one->diff);
            fputc('\n', stream);
        }
    }
    if (report->is_of_folders) {
        vkt_report_write_totals(stream, report);
        fputc('\n', stream);
    }
}

static void write_markdown_row(FILE *stream, const vkt_difference *difference)
{
    fprintf(stream, "| %s%s | ", difference->improvement ? "improvement: " : "",
            vkt_report_kind(difference));
    vkt_report_write_subject(stream, VKT_MARKUP_MARKDOWN, difference);
    fputs(" | ", stream);
    vkt_text_write(stream, VKT_MARKUP_MARKDOWN, difference->message);
    for (int side = 0; side < VKT_SIDES; side++) {
        fputs(" | ", stream);
        vkt_report_write_place(stream, VKT_MARKUP_MARKDOWN, &difference->sides[side]);
    }
    fputs(" |\n", stream);
}

static void write_markdown_case(FILE *stream, const vkt_diff *diff, size_t rows)
{
    if (diff->differences.count)
        fputs("\n| Kind | Resource | Change | Baseline | Candidate |\n|---|---|---|---|---|\n",
              stream);
    for (size_t i = 0; i < VKT_MIN(diff->differences.count, rows); i++)
        write_markdown_row(stream, &diff->differences.items[i]);
    if (diff->differences.count > rows)
        fprintf(stream, "\n%zu more are in the other report formats.\n",
                diff->differences.count - rows);
    VKT_EACH (remark, diff->remarks) {
        fputs("\nNote: ", stream);
        vkt_text_write(stream, VKT_MARKUP_MARKDOWN, *remark);
        fputs(".\n", stream);
    }
}

void vkt_report_write_markdown(FILE *stream, const vkt_report *report)
{
    fputs("## vktrail diff: ", stream);
    if (report->is_of_folders)
        vkt_report_write_totals(stream, report);
    else
        vkt_report_write_outcome(stream, VKT_MARKUP_MARKDOWN, report->cases);
    fputc('\n', stream);
    size_t tables = 0;
    for (size_t i = 0; i < report->count; i++)
        tables += report->cases[i].diff.differences.count != 0;
    for (const vkt_report_case *one = report->cases; one < report->cases + report->count; one++) {
        if (report->is_of_folders && !one->error.status && !one->diff.differences.count)
            continue;
        if (report->is_of_folders) {
            fputs("\n### ", stream);
            vkt_text_write(stream, VKT_MARKUP_MARKDOWN, one->name);
            fputs(": ", stream);
            vkt_report_write_outcome(stream, VKT_MARKUP_MARKDOWN, one);
            fputc('\n', stream);
        }
        write_markdown_case(stream, &one->diff,
                            VKT_MAX(MOST_MARKDOWN_ROWS / VKT_MAX(tables, 1), 1));
    }
}

static void write_junit_case(FILE *stream, const vkt_report_case *one)
{
    vkt_status status = vkt_report_case_status(one);
    const char *element = status == VKT_OK        ? "system-out"
                          : status == VKT_DIFFERS ? "failure"
                                                  : "error";
    fputs("    <testcase classname=\"vktrail.diff\" name=\"", stream);
    vkt_text_write(stream, VKT_MARKUP_XML, one->name);
    fprintf(stream, "\">\n      <%s", element);
    if (status != VKT_OK) {
        fputs(" message=\"", stream);
        vkt_report_write_outcome(stream, VKT_MARKUP_XML, one);
        fputc('"', stream);
    }
    fputc('>', stream);
    vkt_report_write_lines(stream, VKT_MARKUP_XML, &one->diff);
    vkt_report_write_outcome(stream, VKT_MARKUP_XML, one);
    fprintf(stream, "</%s>\n    </testcase>\n", element);
}

void vkt_report_write_junit(FILE *stream, const vkt_report *report)
{
    size_t failures = 0, errors = 0;
    for (size_t i = 0; i < report->count; i++) {
        failures += vkt_report_case_status(&report->cases[i]) == VKT_DIFFERS;
        errors += vkt_report_case_status(&report->cases[i]) > VKT_DIFFERS;
    }
    char counts[96];
    snprintf(counts, sizeof counts, "tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"", report->count,
             failures, errors);
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n"
            "  <testsuite name=\"vktrail diff\" %s>\n",
            counts, counts);
    for (size_t i = 0; i < report->count; i++)
        write_junit_case(stream, &report->cases[i]);
    fputs("  </testsuite>\n</testsuites>\n", stream);
}
