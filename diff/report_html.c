/* One page that needs no other file and runs no script. */
#include "diff/report_parts.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_STEPS = 40,
    CHART_HEIGHT = 40,
};

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\""
    " content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<title>vktrail diff</title>\n<style>\n"
    ":root { color-scheme: light dark; --line: #8884; --dim: #777; --bad: #d55e00;"
    " --good: #009e73 }\n"
    "body { font: 15px/1.45 system-ui, sans-serif; max-width: 75rem; margin: 2rem auto;"
    " padding: 0 1rem; overflow-wrap: anywhere }\n"
    "h1 { font-size: 1.5rem } h2 { font-size: 1.2rem; margin-top: 2rem }\n"
    "h3 { font-size: 1rem; margin: 0 } p { margin: .3rem 0 }\n"
    "h4, figcaption, .note { font-size: .85rem; font-weight: normal; color: var(--dim);"
    " margin: 0 }\n"
    ".sides, .pictures { display: grid; gap: .5rem 1.5rem; margin-top: .5rem;"
    " grid-template-columns: repeat(2, minmax(0, 1fr)) }\n"
    ".pictures { grid-template-columns: repeat(3, minmax(0, 1fr)) }\n"
    "article { border: 1px solid var(--line); border-left: 4px solid var(--bad);"
    " border-radius: 6px; padding: .7rem 1rem; margin: 1rem 0 }\n"
    "article.improvement { border-left-color: var(--good) }\n"
    ".kind { font: .8rem monospace; border: 1px solid var(--line); border-radius: 1rem;"
    " padding: .1rem .6rem; margin-right: .4rem }\n"
    ".different, .error { color: var(--bad) } .same { color: var(--good) }\n"
    ".timeline { display: flex; flex-wrap: wrap; gap: 2px; list-style: none; padding: 0;"
    " margin: .4rem 0 }\n"
    ".timeline li { flex: 1 1 auto; padding: .2rem .4rem; border-radius: 3px; color: #000;"
    " font-size: .75rem }\n"
    ".timeline small { display: block } .timeline .here { outline: 3px solid var(--bad);"
    " outline-offset: -3px; font-weight: bold }\n"
    "figure { margin: .3rem 0 } img { width: 100%; image-rendering: pixelated }\n"
    "svg { display: block; width: 100%; height: 2.5rem; fill: #56b4e9;"
    " border-bottom: 1px solid var(--line) }\n"
    "</style>\n</head>\n<body>\n";

static void write_text(FILE *stream, const char *before, const char *text, const char *after)
{
    fputs(before, stream);
    vkt_text_write(stream, VKT_MARKUP_XML, text);
    fputs(after, stream);
}

/* Light tints of the Okabe-Ito palette, which people with colour blindness can tell apart. */
static const char *layout_colour(const char *layout)
{
    static const struct {
        const char *part, *colour;
    } colours[] = {
        {"TRANSFER_SRC", "#f7f1a0"}, {"TRANSFER_DST", "#f2cf80"}, {"ATTACHMENT", "#aad9f4"},
        {"READ_ONLY", "#80cfb9"},    {"PRESENT", "#80b9d9"},      {"GENERAL", "#e5bcd3"},
    };
    for (size_t i = 0; i < VKT_COUNT(colours); i++)
        if (strstr(layout, colours[i].part))
            return colours[i].colour;
    return "#d0d0d0";
}

static void write_timeline(FILE *stream, const vkt_diff_place *place)
{
    if (!place->step_count)
        return;
    fputs("<ol class=\"timeline\">", stream);
    for (size_t i = 0; i < VKT_MIN(place->step_count, MOST_STEPS); i++) {
        const vkt_diff_step *step = &place->steps[i];
        fprintf(stream, "<li%s style=\"background: %s\">",
                step->call && step->call == place->call ? " class=\"here\"" : "",
                layout_colour(step->layout));
        write_text(stream, "", step->layout, "<small>");
        if (step->call)
            fprintf(stream, "call %" PRIu64 "%s", step->call, step->label ? ", " : "");
        write_text(stream, "", step->call ? step->label : "frame start", "</small></li>");
    }
    if (place->step_count > MOST_STEPS)
        fprintf(stream, "<li style=\"color: inherit\">%zu more</li>",
                place->step_count - MOST_STEPS);
    fputs("</ol>", stream);
}

static void write_base64(FILE *stream, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        size_t count = VKT_MIN(size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            fputc(i <= count ? digits[group >> (18 - 6 * i) & 63] : '=', stream);
    }
}

static void write_pictures(FILE *stream, const vkt_difference *difference)
{
    if (!difference->picture_count)
        return;
    fputs("<div class=\"pictures\">\n", stream);
    for (size_t i = 0; i < difference->picture_count; i++) {
        const vkt_diff_picture *picture = &difference->pictures[i];
        write_text(stream, "<figure><img alt=\"", picture->caption,
                   "\" src=\"data:image/png;base64,");
        write_base64(stream, picture->png, picture->png_size);
        write_text(stream, "\"><figcaption>", picture->caption, "</figcaption></figure>\n");
    }
    fputs("</div>\n", stream);
}

static void write_difference(FILE *stream, const vkt_difference *difference)
{
    fprintf(stream, "<article%s>\n<h3><span class=\"kind\">%s%s</span> ",
            difference->improvement ? " class=\"improvement\"" : "",
            difference->improvement ? "improvement: " : "", vkt_report_kind(difference));
    vkt_report_write_subject(stream, VKT_MARKUP_XML, difference);
    write_text(stream, "</h3>\n<p>", difference->message, "</p>\n<div class=\"sides\">\n");
    for (int side = 0; side < VKT_SIDES; side++) {
        fprintf(stream, "<div><h4>%s</h4>", vkt_report_side_names[side]);
        write_timeline(stream, &difference->sides[side]);
        fputs("<p>", stream);
        vkt_report_write_place(stream, VKT_MARKUP_XML, &difference->sides[side]);
        fputs("</p></div>\n", stream);
    }
    fputs("</div>\n", stream);
    write_pictures(stream, difference);
    fputs("</article>\n", stream);
}

typedef enum series {
    TRANSITIONS,
    BARRIERS,
    BYTES,
    SERIES_COUNT
} series;

static uint64_t value_of(const vkt_diff_sample *sample, series which)
{
    return which == TRANSITIONS ? sample->transitions
           : which == BARRIERS  ? sample->barriers
                                : sample->bytes;
}

static uint64_t greatest(const vkt_diff_summary *summary, series which)
{
    uint64_t most = 0;
    for (size_t i = 0; i < summary->sample_count; i++)
        most = VKT_MAX(most, value_of(&summary->samples[i], which));
    return most;
}

/* Both sides have one scale. */
static void write_chart(FILE *stream, const vkt_diff *diff, int side, series which)
{
    static const char *const titles[] = {"transitions", "barriers", "allocated memory"};
    const vkt_diff_summary *summary = &diff->sides[side];
    uint64_t own = greatest(summary, which);
    uint64_t top = VKT_MAX(VKT_MAX(own, greatest(&diff->sides[!side], which)), 1);
    fprintf(stream,
            "<figure><svg viewBox=\"0 0 %zu %d\" preserveAspectRatio=\"none\" role=\"img\""
            " aria-label=\"%s by frame\"><path d=\"M0 %d",
            summary->sample_count, CHART_HEIGHT, titles[which], CHART_HEIGHT);
    for (size_t i = 0; i < summary->sample_count; i++) {
        double share = (double)value_of(&summary->samples[i], which) / (double)top;
        fprintf(stream, "V%dh1", CHART_HEIGHT - (int)(share * CHART_HEIGHT + 0.5));
    }
    fprintf(stream, "V%dz\"/></svg><figcaption>%s by frame, up to ", CHART_HEIGHT, titles[which]);
    if (which == BYTES)
        fputs(vkt_text_size(own).text, stream);
    else
        fprintf(stream, "%" PRIu64, own);
    fputs("</figcaption></figure>\n", stream);
}

static void write_sides(FILE *stream, const vkt_report_case *one)
{
    fputs("<div class=\"sides\">\n", stream);
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_diff_summary *summary = &one->diff.sides[side];
        fprintf(stream, "<div><h4>%s</h4>", vkt_report_side_names[side]);
        write_text(stream, "<p>", one->inputs[side] ? one->inputs[side] : "missing", "</p>\n");
        if (summary->program) {
            write_text(stream, "<p class=\"note\">", summary->program, " on ");
            write_text(stream, "", summary->device, "");
            fprintf(stream, ": %" PRIu64 " frames, %" PRIu64 " resources</p>\n", summary->frames,
                    summary->resources);
        }
        for (series which = 0; which < SERIES_COUNT && summary->sample_count; which++)
            write_chart(stream, &one->diff, side, which);
        fputs("</div>\n", stream);
    }
    fputs("</div>\n", stream);
}

void vkt_report_write_html(FILE *stream, const vkt_report *report)
{
    fputs(head, stream);
    fputs("<h1>vktrail diff</h1>\n", stream);
    if (report->is_of_folders) {
        fputs("<p>", stream);
        vkt_report_write_totals(stream, report);
        fputs("</p>\n", stream);
    }
    for (const vkt_report_case *one = report->cases; one < report->cases + report->count; one++) {
        write_text(stream, "<section>\n<h2>", one->name, ": ");
        fprintf(stream, "<span class=\"%s\">", vkt_report_result_name(vkt_report_case_status(one)));
        vkt_report_write_outcome(stream, VKT_MARKUP_XML, one);
        fputs("</span></h2>\n", stream);
        write_sides(stream, one);
        VKT_EACH (difference, one->diff.differences)
            write_difference(stream, difference);
        VKT_EACH (remark, one->diff.remarks)
            write_text(stream, "<p class=\"note\">Note: ", *remark, ".</p>\n");
        fputs("</section>\n", stream);
    }
    fputs("</body>\n</html>\n", stream);
}
