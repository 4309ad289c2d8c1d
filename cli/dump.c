#include "cli/command.h"
#include "cli/trace_file.h"
#include "format/codec/json.h"
#include "format/container/reader.h"

static bool dump(const vkt_trace *trace, const vkt_frame_list *frames, bool shows_notes,
                 vkt_error *error)
{
    vkt_frame_range span = frames ? vkt_frame_list_span(frames) : (vkt_frame_range){0, UINT64_MAX};
    vkt_reader_params params = {
        .skip_data = !shows_notes, .undecoded = true, .first_frame = span.first};
    vkt_reader *reader = vkt_reader_open(trace, &params, error);
    for (const vkt_record *record; !ferror(stdout) && (record = vkt_reader_next(reader));) {
        if (record->frame > span.last)
            break;
        if ((frames && !vkt_frame_list_has(frames, record->frame)) ||
            ((record->flags & VKT_IS_NOTE || record->is_state) && !shows_notes))
            continue;
        if (vkt_reader_decode(reader, NULL, NULL) || record->command == VKT_CMD_UNKNOWN) {
            vkt_json_write_record(stdout, record);
            putchar('\n');
        }
    }
    return vkt_reader_close(reader);
}

static int run(const vkt_arguments *arguments, vkt_error *error)
{
    vkt_trace *trace = vkt_cli_open_trace(arguments->operands[0], error);
    const char *list = vkt_arguments_text(arguments, "frames");
    vkt_frame_list frames = {0};
    if (trace &&
        (!list || vkt_frame_list_parse(&frames, list, vkt_trace_summarize(trace)->frames, error)))
        dump(trace, list ? &frames : NULL, vkt_arguments_flag(arguments, "notes"), error);
    VKT_ARRAY_FREE(frames);
    vkt_trace_close(trace);
    return error->status;
}

const vkt_cli_command vkt_cli_dump = {
    .name = "dump",
    .operands = "TRACE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print each call as a line of JSON",
    .description =
        "Each line has call, frame, thread, name, args and result. Enums are names, flags are "
        "arrays of names, handles are ids that are never reused, and pNext is an array of structs. "
        "A call with structs that could not be recorded or decoded names them in lost.",
    .options =
        (const vkt_option[]){
            {"frames", 0, "LIST", "Only these frames, as 1,10-20 or last or all"},
            {"notes", 0, NULL,
             "Also what is not the program's calls: host writes, device facts, and the state that "
             "a trimmed trace starts from"},
            {0},
        },
    .run = run,
};
