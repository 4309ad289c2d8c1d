#include "trim/trim.h"

#include "base/text.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static bool parse_range(const char *text, const vkt_trace *trace, vkt_frame_range *range,
                        vkt_error *error)
{
    vkt_frame_list list;
    if (!vkt_frame_list_parse(&list, text, vkt_trace_summarize(trace)->frames, error))
        return false;
    size_t count = list.count;
    *range = vkt_frame_list_span(&list);
    VKT_ARRAY_FREE(list);
    return count == 1 || vkt_fail(error, VKT_BAD_INPUT,
                                  "--frames takes one range, such as 100-110, not '%s'", text);
}

/* What the cut could not keep is among the losses of the new trace. */
static void report_losses(const vkt_trace *source, const char *path)
{
    vkt_trace *trimmed = vkt_trace_open(path, &(vkt_error){0});
    if (!trimmed)
        return;
    const vkt_trace_summary *summary = vkt_trace_summarize(trimmed),
                            *old = vkt_trace_summarize(source);
    for (size_t i = 0; i < summary->note_count; i++) {
        if (summary->notes[i].command != VKT_CMD_vktLoss)
            continue;
        const char *what = VKT_ARGS(&summary->notes[i], vktLoss)->pWhat;
        bool is_new = true;
        for (size_t j = 0; is_new && j < old->note_count; j++)
            is_new = old->notes[j].command != VKT_CMD_vktLoss ||
                     strcmp(VKT_ARGS(&old->notes[j], vktLoss)->pWhat, what) != 0;
        if (is_new)
            vkt_warn("the trimmed trace lacks %s", what);
    }
    vkt_trace_close(trimmed);
}

static void report(const vkt_trace *trace, const vkt_trim_params *params)
{
    const vkt_trace_summary *source = vkt_trace_summarize(trace);
    struct stat output;
    if (stat(params->output, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    report_losses(trace, params->output);
    vkt_say("wrote frames %" PRIu64 "-%" PRIu64 " to %s: %s, from %s", params->frames.first,
            VKT_MIN(params->frames.last, source->frames.last), params->output,
            vkt_text_size((uint64_t)output.st_size).text, vkt_text_size(source->file_size).text);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    const char *frames = vkt_arguments_text(arguments, "frames");
    uint64_t timeout = 0;
    vkt_trim_params params = {
        .output = vkt_arguments_text(arguments, "output"),
        .device = vkt_arguments_text(arguments, "device"),
        .progress = vkt_terminal_progress(),
    };
    if (!frames || !params.output)
        vkt_fail(error, VKT_BAD_INPUT, "trim needs %s", frames ? "-o OUT" : "--frames A-B");
    else
        vkt_arguments_number(arguments, "timeout", 1, UINT32_MAX, &timeout, error);
    params.timeout_seconds = (uint32_t)timeout;
    vkt_trace *trace = error->status ? NULL : vkt_cli_open_trace(arguments->operands[0], error);
    bool ok = trace && parse_range(frames, trace, &params.frames, error) &&
              vkt_trim(trace, &params, error);
    vkt_terminal_erase_progress();
    if (ok)
        report(trace, &params);
    vkt_trace_close(trace);
    return (int)error->status;
}

const vkt_cli_command vkt_cli_trim = {
    .name = "trim",
    .operands = "TRACE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write a trace of only some frames",
    .description =
        "Writes a self-contained trace: the objects that the frames use, with their contents and "
        "state at the first frame, and then the frames, which keep their numbers. What the frames "
        "never touch, or overwrite before they read it, is left out.\n\n"
        "The earlier frames are replayed to get those contents, so trimming needs a device that "
        "can replay the trace. The result is as portable as its source.",
    .options =
        (const vkt_option[]){
            {"frames", 0, "A-B", "The frames to keep, as 100-110, 250-last or last"},
            {"output", 'o', "FILE", "The trace to write"},
            {"device", 0, "N|NAME", "The device that replays the earlier frames"},
            {"timeout", 0, "SECONDS", "How long one call may take before it counts as a hang"},
            {0},
        },
    .run = run,
};
