#include "base/output.h"
#include "base/text.h"
#include "capture/claim.h"
#include "capture/launch/mark.h"
#include "capture/trace_name.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "format/container/trace.h"
#include "model/device/facts_file.h"
#include "model/device/profile.h"
#include "trim/trim.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_HOTKEY "F12"

/* Which frames to keep: a range, those before each mark, or all where both are 0. */
typedef struct keeping {
    vkt_frame_range range;
    uint64_t last;
} keeping;

static bool parse_keeping(const vkt_arguments *arguments, keeping *keep, vkt_error *error)
{
    const char *frames = vkt_arguments_text(arguments, "frames");
    if (!vkt_arguments_number(arguments, "last", 1, UINT32_MAX, &keep->last, error))
        return false;
    if (!frames)
        return true;
    if (keep->last)
        return vkt_fail(error, VKT_BAD_INPUT, "--frames and --last cannot be used together");
    vkt_frame_list list = {0};
    vkt_frame_range any = {1, UINT64_MAX};
    bool ok = vkt_frame_list_parse(&list, frames, any, &(vkt_error){0}) && list.count == 1 &&
              list.items[0].first != UINT64_MAX;
    if (ok)
        keep->range = list.items[0];
    VKT_ARRAY_FREE(list);
    return ok || vkt_fail(error, VKT_BAD_INPUT, "--frames takes one range, as 100-110 or 100-last");
}

static void describe(const vkt_trace_summary *summary)
{
    vkt_frame_range frames = summary->frames;
    char text[64] = "no frames";
    if (frames.first <= frames.last)
        snprintf(text, sizeof text, "frames %" PRIu64 "-%" PRIu64, frames.first, frames.last);
    vkt_say("wrote %s: %s, %" PRIu64 " calls, %s%s", summary->path, text, summary->calls,
            vkt_text_size(summary->file_size).text, summary->complete ? "" : ", incomplete");
}

static void describe_file(const char *path)
{
    vkt_trace *trace = vkt_trace_open(path, &(vkt_error){0});
    if (trace) {
        describe(vkt_trace_summarize(trace));
        vkt_trace_close(trace);
    }
}

static vkt_frame_list marked_frames(const vkt_trace_summary *summary, bool is_end_marked)
{
    vkt_frame_list marks = {0};
    for (size_t i = 0; i <= summary->note_count; i++) {
        const vkt_record *note = i < summary->note_count ? &summary->notes[i] : NULL;
        if (note ? note->command != VKT_CMD_vktMark : !is_end_marked)
            continue;
        uint64_t frame = note ? VKT_ARGS(note, vktMark)->frame : UINT64_MAX;
        frame = VKT_MAX(VKT_MIN(frame, summary->frames.last), 1);
        if (!marks.count || marks.items[marks.count - 1].last != frame)
            VKT_PUSH(marks, (vkt_frame_range){frame, frame});
    }
    return marks;
}

/* Takes over `marks`. */
static vkt_frame_list ranges_to_keep(const vkt_trace_summary *summary, const keeping *keep,
                                     vkt_frame_list marks)
{
    uint64_t end = summary->frames.last;
    if (!keep->last)
        marks.count = 0;
    if (!marks.count)
        VKT_PUSH(marks, keep->last ? (vkt_frame_range){end, UINT64_MAX} : keep->range);
    VKT_EACH (range, marks) {
        if (keep->last)
            range->first = range->first > keep->last ? range->first - keep->last + 1 : 1;
        if (range->last > end)
            range->last = UINT64_MAX;
    }
    return marks;
}

static char *part_path(const char *path, size_t index)
{
    char part[32];
    snprintf(part, sizeof part, "mark%zu", index + 1);
    char *beside = vkt_trace_path_beside(path, part);
    if (!beside)
        vkt_out_of_memory();
    return beside;
}

/* The first range replaces the full trace, once every range is safe in a file of its own. */
static bool trim(const vkt_trace *trace, const vkt_frame_list *ranges, vkt_error *error)
{
    const char *path = vkt_trace_summarize(trace)->path;
    char *first = vkt_sprintf("%s.trimmed", path);
    bool ok = true;
    for (size_t i = ranges->count; ok && i-- > 0;) {
        char *later = i ? part_path(path, i) : NULL;
        vkt_trim_params params = {.frames = ranges->items[i],
                                  .output = later ? later : first,
                                  .progress = vkt_terminal_progress()};
        ok = vkt_trim(trace, &params, error);
        vkt_terminal_erase_progress();
        if (ok && later)
            describe_file(later);
        free(later);
    }
    if (ok && rename(first, path))
        ok = vkt_fail(error, VKT_BAD_INPUT, "cannot rename %s: %s", first, strerror(errno));
    free(first);
    return ok;
}

static void finish(const char *path, const keeping *keep)
{
    if (vkt_is_being_captured(path)) {
        vkt_say("%s is still being written by a process that the program left running", path);
        return;
    }
    /* A trace that cannot be repaired, as on a full disk, is read together with its spool. */
    vkt_error error = {0};
    vkt_trace_repair(path, &(vkt_error){0});
    bool is_end_marked = vkt_mark_withdraw(path);
    vkt_trace *trace = vkt_trace_open(path, &error);
    if (!trace) {
        vkt_warn("%s", error.message);
        return;
    }
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    vkt_frame_list frames = marked_frames(summary, is_end_marked);
    VKT_EACH (mark, frames)
        vkt_say("frame %" PRIu64 " is marked", mark->last);
    if (keep->last || keep->range.first) {
        frames = ranges_to_keep(summary, keep, frames);
        if (!trim(trace, &frames, &error))
            vkt_warn("keeping the full trace: %s", error.message);
    }
    VKT_ARRAY_FREE(frames);
    vkt_trace_close(trace);
    describe_file(path);
}

static vkt_hotkey *open_hotkey(const vkt_arguments *arguments, const keeping *keep)
{
    const char *name = vkt_arguments_text(arguments, "hotkey");
    if (name ? !strcmp(name, "none") : !keep->last)
        return NULL;
    vkt_error error = {0};
    vkt_hotkey *hotkey = vkt_hotkey_open(name ? name : DEFAULT_HOTKEY, &error);
    if (hotkey)
        vkt_say("press %s, or run `vktrail mark`, to mark a moment", name ? name : DEFAULT_HOTKEY);
    else if (name)
        vkt_warn("%s; `vktrail mark` still works", error.message);
    return hotkey;
}

/* Puts the profile's facts in a temporary file beside the trace, since that is the one folder that
 * a game in a container is sure to see. Abandon `target` either way. */
static bool share_target(const char *profile, const char *trace, vkt_output *target,
                         vkt_error *error)
{
    vkt_facts facts = {0};
    char *path = vkt_sprintf("%s.target", trace);
    bool ok = vkt_profile_load(&facts, profile, error) && vkt_output_open(target, path, error) &&
              (vkt_facts_save(&facts, fileno(target->stream)) ||
               vkt_fail(error, VKT_BAD_INPUT, "cannot pass on %s: %s", profile, strerror(errno)));
    free(path);
    vkt_facts_free(&facts);
    return ok;
}

static void say_left_running(const char *names)
{
    vkt_say("waiting for what the program left running: %s", names);
}

/* The layer writes the trace, so it is checked here. */
static bool spares_inputs(const vkt_arguments *arguments, const char *path, vkt_error *error)
{
    vkt_output_protect(vkt_arguments_text(arguments, "target"));
    for (char *const *word = arguments->operands; *word; word++)
        vkt_output_protect(*word);
    return vkt_output_check(path, error);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    keeping keep = {0};
    const char *profile = vkt_arguments_text(arguments, "target");
    if (!parse_keeping(arguments, &keep, error))
        return VKT_BAD_INPUT;
    char *path = vkt_trace_path(vkt_arguments_text(arguments, "output"), arguments->operands[0]);
    if (!path)
        vkt_out_of_memory();
    if (!spares_inputs(arguments, path, error)) {
        free(path);
        return VKT_BAD_INPUT;
    }
    vkt_output target = {0};
    if (profile &&
        !(vkt_claim_is_possible(path, error) && share_target(profile, path, &target, error))) {
        vkt_output_abandon(&target);
        free(path);
        return VKT_BAD_INPUT;
    }
    vkt_launch_params params = {
        .command = arguments->operands,
        .path = path,
        .checksums = vkt_arguments_flag(arguments, "checksums"),
        .native = vkt_arguments_flag(arguments, "native"),
        .last_frame = keep.range.last == UINT64_MAX ? 0 : keep.range.last,
        .target = target.temporary,
        .left_running = say_left_running,
        .hotkey = open_hotkey(arguments, &keep),
    };
    vkt_launch_result result = {0};
    bool has_run = vkt_launch(&params, &result, error);
    vkt_hotkey_close(params.hotkey);
    vkt_output_abandon(&target);
    if (result.hidden_report)
        vkt_say("%s", result.hidden_report);
    free(result.hidden_report);
    if (has_run && !result.traces.count && !result.has_failures)
        vkt_warn("no trace was written: %s created no Vulkan device", params.command[0]);
    VKT_EACH (trace, result.traces)
        finish(*trace, &keep);
    vkt_paths_free(&result.traces);
    free(path);
    return result.status;
}

static const vkt_option options[] = {
    {"output", 'o', "TRACE", "Write this file instead of PROGRAM.vkt"},
    {"checksums", 0, NULL, "Record hashes of frames and readbacks, for replay --verify"},
    {"native", 0, NULL, "Also offer the extensions whose traces replay only on this driver"},
    {"target", 0, "PROFILE", "Show the program only what this other device offers too"},
    {"frames", 0, "A-B", "Keep only these frames, and the state that they start from"},
    {"last", 0, "N", "Keep only the N frames up to each mark, or else up to the end"},
    {"hotkey", 0, "KEY", "Mark when this key is pressed on X11; with --last it is " DEFAULT_HOTKEY,
     VKT_HOTKEY_NAMES "|none"},
    {0},
};

const vkt_cli_command vkt_cli_capture = {
    .name = "capture",
    .operands = "-- PROGRAM [ARG...]",
    .min_operands = 1,
    .takes_program = true,
    .summary = "Run a program and record its Vulkan calls",
    .description =
        "Waits for the program and every process that it starts. TRACE is the trace of the one "
        "that "
        "presents most, or else of the first to create a Vulkan device. Each other one writes a "
        "file beside it, with its pid before the ending. A trace keeps every call that returned, "
        "even if the program crashes or is killed. The exit status is the program's, or 128 + N "
        "for signal N.\n\n"
        "--frames and --last record from the start and trim when the program ends, so the disk "
        "must hold the full trace until then. If trimming fails, the full trace is kept.",
    .options = options,
    .run = run,
};
