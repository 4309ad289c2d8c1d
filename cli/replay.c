#include "replay/replay.h"

#include "base/text.h"
#include "cli/command.h"
#include "cli/replay_outputs.h"
#include "cli/result_stream.h"
#include "cli/terminal.h"
#include "cli/trace_file.h"
#include "model/device/profile.h"
#include "replay/stale_descriptors.h"
#include "replay/supervisor.h"

#include <inttypes.h>

typedef struct job {
    const vkt_arguments *arguments;
    vkt_trace *trace;
    vkt_replay_params params;
    uint64_t loops;
    bool only_checks, as_json;
} job;

static void say_message(const char *message)
{
    vkt_say("%s", message);
}

static void print_json(FILE *out, const job *j, const vkt_replay *replay, const vkt_error *error)
{
    const vkt_preflight *preflight = vkt_replay_preflight(replay);
    vkt_replay_summary s = vkt_replay_summarize(replay);
    fputs("{\"device\": ", out);
    vkt_text_write_json(out, vkt_replay_target(replay)->properties.deviceName);
    fprintf(out, ", \"can_replay\": %s, ",
            vkt_preflight_count(preflight, VKT_VERDICT_OBSTACLE) ? "false" : "true");
    vkt_preflight_write_json(preflight, out);
    fprintf(out,
            ", \"memory\": {\"needed_bytes\": %" PRIu64 ", \"allocated_bytes\": %" PRIu64
            ", \"allocations\": %" PRIu64 "}",
            s.needed_bytes, s.allocated_bytes, s.allocations);
    if (!j->only_checks) {
        fprintf(out, ", \"frames\": %" PRIu64 ", \"calls\": %" PRIu64 ", \"seconds\": %.6f",
                s.frames, s.calls, s.seconds);
        fprintf(out, ", \"frame_time_ms\": {\"mean\": %.4f, \"median\": %.4f, \"p99\": %.4f}",
                s.mean_ms, s.median_ms, s.p99_ms);
        fprintf(out,
                ", \"checksums\": %" PRIu64 ", \"validation_errors\": %" PRIu64 ", \"error\": ",
                s.checksums, s.validation_errors);
        vkt_text_write_json(out, error->status ? error->message : NULL);
    }
    fputs("}\n", out);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_verdict(const vkt_replay *replay)
{
    const vkt_preflight *preflight = vkt_replay_preflight(replay);
    size_t obstacles = vkt_preflight_count(preflight, VKT_VERDICT_OBSTACLE);
    vkt_preflight_write_text(preflight, VKT_VERDICT_ADAPTATION, stdout);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, vkt_replay_target(replay)->properties.deviceName);
    if (obstacles)
        printf(" cannot replay this trace: %zu obstacle%s\n", obstacles, plural(obstacles));
    else
        puts(" can replay this trace");
}

static void print_summary(const job *j, const vkt_replay *replay)
{
    vkt_replay_summary s = vkt_replay_summarize(replay);
    printf("Replayed %" PRIu64 " frame%s, %" PRIu64 " calls, in %.2f s on ", s.frames,
           plural(s.frames), s.calls, s.seconds);
    vkt_text_write(stdout, VKT_MARKUP_TERMINAL, vkt_replay_target(replay)->properties.deviceName);
    putchar('\n');
    if (s.frames)
        printf("Frame time: mean %.2f ms, median %.2f ms, 99th percentile %.2f ms\n", s.mean_ms,
               s.median_ms, s.p99_ms);
    printf("Device memory: %s in %" PRIu64 " allocation%s, for %s of resources\n",
           vkt_text_size(s.allocated_bytes).text, s.allocations, plural(s.allocations),
           vkt_text_size(s.needed_bytes).text);
    if (j->params.verify)
        printf("Verified: %" PRIu64 " checksum%s, all equal\n", s.checksums, plural(s.checksums));
    if (j->params.validate)
        printf("Validation: %" PRIu64 " error%s\n", s.validation_errors,
               plural(s.validation_errors));
}

static int work(void *context, vkt_error *error)
{
    job *j = context;
    vkt_outputs *outputs = vkt_cli_plan_outputs(j->arguments, j->trace, error);
    if (!outputs)
        return (int)error->status;
    FILE *json = j->as_json ? vkt_result_stream_open() : NULL;
    vkt_outputs_adjust(outputs, &j->params);
    vkt_replay *replay = vkt_replay_create(j->trace, &j->params, error);
    vkt_terminal_erase_progress();
    if (replay && !j->only_checks) {
        vkt_preflight_write_text(vkt_replay_preflight(replay), VKT_VERDICT_CAUTION, stderr);
        vkt_outputs_attach(outputs, replay);
        for (uint64_t loop = 0; loop < j->loops && vkt_replay_run(replay); loop++)
            continue;
        vkt_terminal_erase_progress();
    }

    int status = (int)error->status;
    if (replay && json)
        print_json(json, j, replay, error);
    else if (replay && j->only_checks)
        print_verdict(replay);
    else if (replay && !status)
        print_summary(j, replay);
    if (replay && vkt_preflight_count(vkt_replay_preflight(replay), VKT_VERDICT_OBSTACLE))
        status = VKT_CANNOT_REPLAY;
    vkt_replay_destroy(replay);
    vkt_outputs_free(outputs);
    return json ? vkt_result_stream_close(json, status, error) : status;
}

static bool check_options(const vkt_arguments *arguments, vkt_error *error)
{
    static const char *const for_running[] = {"window",      "verify",     "loop",
                                              "screenshots", "dump-image", "dump-passes"};
    bool only_checks = vkt_arguments_flag(arguments, "check");
    for (size_t i = 0; only_checks && i < VKT_COUNT(for_running); i++)
        if (vkt_arguments_flag(arguments, for_running[i]))
            return vkt_fail(error, VKT_BAD_INPUT, "--check replays nothing, so it takes no --%s",
                            for_running[i]);
    if (vkt_arguments_flag(arguments, "target") && !only_checks)
        return vkt_fail(error, VKT_BAD_INPUT, "--target needs --check");
    if (vkt_arguments_flag(arguments, "target") && vkt_arguments_flag(arguments, "device"))
        return vkt_fail(error, VKT_BAD_INPUT, "give either --target or --device");
    return true;
}

static bool has_checksums(const vkt_trace *trace, vkt_error *error)
{
    if (vkt_trace_use(trace, VKT_CMD_vktPresentChecksum).count ||
        vkt_trace_use(trace, VKT_CMD_vktBufferChecksum).count ||
        vkt_trace_use(trace, VKT_CMD_vktImageChecksum).count ||
        vkt_trace_use(trace, VKT_CMD_vktResultChecksum).count)
        return true;
    return vkt_fail(error, VKT_BAD_INPUT, "%s holds no checksum to verify: %s",
                    vkt_trace_summarize(trace)->path,
                    vkt_trace_use(trace, VKT_CMD_vktChecksumsWanted).count
                        ? "in these frames the program presented nothing that could be hashed, and "
                          "read no repeatable result from mapped memory"
                        : "capture it with --checksums");
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_facts profile = {0};
    const char *target = vkt_arguments_text(arguments, "target");
    job j = {
        .arguments = arguments,
        .params = {.device = vkt_arguments_text(arguments, "device"),
                   .profile = target ? &profile : NULL,
                   .validate = vkt_arguments_flag(arguments, "validate"),
                   .window = vkt_arguments_flag(arguments, "window"),
                   .verify = vkt_arguments_flag(arguments, "verify"),
                   .progress = vkt_terminal_progress(),
                   .say = say_message},
        .loops = 1,
        .only_checks = vkt_arguments_flag(arguments, "check"),
        .as_json = vkt_arguments_flag(arguments, "json"),
    };
    uint64_t timeout = VKT_DEFAULT_TIMEOUT;
    bool ok = check_options(arguments, error) &&
              vkt_arguments_number(arguments, "loop", 1, UINT32_MAX, &j.loops, error) &&
              vkt_arguments_number(arguments, "timeout", 1, UINT32_MAX, &timeout, error) &&
              (!target || vkt_profile_load(&profile, target, error)) &&
              (j.trace = vkt_cli_open_trace(arguments->operands[0], error)) &&
              (!j.params.verify || has_checksums(j.trace, error));
    int status = ok ? vkt_supervise(work, &j, (uint32_t)timeout, error) : (int)error->status;
    if (ok && error->status)
        vkt_name_stale_descriptor(j.trace, error);
    vkt_trace_close(j.trace);
    vkt_facts_free(&profile);
    return status;
}

const vkt_cli_command vkt_cli_replay = {
    .name = "replay",
    .operands = "TRACE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Replay a trace on any device",
    .description =
        "Replays offscreen, and needs no display. Memory, queues, formats and extensions are "
        "adapted to the device. What cannot be is listed before the first call, with exit code 3; "
        "so is a lost device, a crash or a hang, with its call and frame.\n\n"
        "Replay runs the trace's shaders, and so trusts a trace as far as the driver does.",
    .options =
        (const vkt_option[]){
            {"device", 0, "N|NAME", "The device, by its number or part of its name"},
            {"window", 0, NULL, "Show the frames in a window"},
            {"verify", 0, NULL, "Compare with the checksums of the capture; exit 1 if one differs"},
            {"validate", 0, NULL,
             "Run under the Khronos validation layer, with its synchronization checks"},
            {"check", 0, NULL, "Only say whether and how the device can replay the trace"},
            {"target", 0, "PROFILE", "With --check: a Vulkan Profiles file in place of a device"},
            {"loop", 0, "N", "Replay N times, each from the state that the trace starts in"},
            {"timeout", 0, "SECONDS", "How long one call may take (default: 120)"},
            {"json", 0, NULL, "Print the result as JSON"},
            VKT_REPLAY_OUTPUT_OPTIONS,
            {0},
        },
    .run = run,
};
