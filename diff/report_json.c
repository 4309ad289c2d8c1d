#include "diff/report_parts.h"

#include <inttypes.h>

static void write_text(FILE *stream, const char *before, const char *key, const char *text)
{
    fprintf(stream, "%s\"%s\": ", before, key);
    vkt_text_write_json(stream, text);
}

/* Ids, frames and calls count from 1, so 0 is null. */
static void write_ordinal(FILE *stream, const char *key, uint64_t number)
{
    if (number)
        fprintf(stream, ", \"%s\": %" PRIu64, key, number);
    else
        fprintf(stream, ", \"%s\": null", key);
}

static void write_place(FILE *stream, const vkt_diff_place *place)
{
    write_text(stream, "{", "value", place->value);
    write_ordinal(stream, "resource_id", place->resource_id);
    write_ordinal(stream, "frame", place->frame);
    write_ordinal(stream, "call", place->call);
    write_text(stream, ", ", "label", place->label);
    fputc('}', stream);
}

static void write_difference(FILE *stream, const vkt_difference *difference)
{
    write_text(stream, "\n        {", "kind", vkt_report_kind(difference));
    write_text(stream, ", ", "resource", difference->resource);
    write_text(stream, ", ", "other_resource", difference->other_resource);
    write_text(stream, ", ", "subresources", difference->subresources);
    write_text(stream, ",\n         ", "message", difference->message);
    for (int side = 0; side < VKT_SIDES; side++) {
        fprintf(stream, ",\n         \"%s\": ", vkt_report_side_names[side]);
        write_place(stream, &difference->sides[side]);
    }
    fputs(",\n         \"pictures\": [", stream);
    for (size_t i = 0, written = 0; i < difference->picture_count; i++) {
        if (difference->pictures[i].path) {
            fputs(written++ ? ", " : "", stream);
            vkt_text_write_json(stream, difference->pictures[i].path);
        }
    }
    fputs("]}", stream);
}

static void write_differences(FILE *stream, const vkt_diff *diff, bool improvements)
{
    size_t written = 0;
    fprintf(stream, ",\n      \"%s\": [", improvements ? "improvements" : "differences");
    VKT_EACH (difference, diff->differences) {
        if (difference->improvement == improvements) {
            fputs(written++ ? "," : "", stream);
            write_difference(stream, difference);
        }
    }
    fputs(written ? "\n      ]" : "]", stream);
}

static void write_case(FILE *stream, const vkt_report_case *one)
{
    write_text(stream, "\n    {\n      ", "name", one->name);
    write_text(stream, ",\n      ", "result", vkt_report_result_name(vkt_report_case_status(one)));
    write_text(stream, ",\n      ", "error", one->error.status ? one->error.message : NULL);
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_diff_summary *summary = &one->diff.sides[side];
        fprintf(stream, ",\n      \"%s\": ", vkt_report_side_names[side]);
        write_text(stream, "{", "path", one->inputs[side]);
        write_text(stream, ", ", "program", summary->program);
        write_text(stream, ", ", "device", summary->device);
        fprintf(stream,
                ", \"frames\": %" PRIu64 ", \"steady_frames\": %" PRIu64 ", \"resources\": %" PRIu64
                ", \"peak_bytes\": %" PRIu64 "}",
                summary->frames, summary->steady_frames, summary->resources, summary->peak_bytes);
    }
    write_differences(stream, &one->diff, false);
    write_differences(stream, &one->diff, true);
    fprintf(stream, ",\n      \"ignored\": %zu,\n      \"notes\": [", one->diff.ignored);
    VKT_EACH (remark, one->diff.remarks) {
        fputs(remark == one->diff.remarks.items ? "" : ", ", stream);
        vkt_text_write_json(stream, *remark);
    }
    fputs("]\n    }", stream);
}

void vkt_report_write_json(FILE *stream, const vkt_report *report)
{
    fprintf(stream, "{\n  \"version\": 1,\n  \"result\": \"%s\",\n  \"cases\": [",
            vkt_report_result_name(vkt_report_status(report)));
    for (size_t i = 0; i < report->count; i++) {
        fputs(i ? "," : "", stream);
        write_case(stream, &report->cases[i]);
    }
    fputs("\n  ]\n}\n", stream);
}
