#include "format/library/vktrail.h"

#include "format/codec/json.h"
#include "format/container/reader.h"

struct vktrail_trace {
    vkt_trace *file;
    vkt_reader *reader;
    vkt_error error;
    vktrail_info info;
    const vkt_record *record;
    vktrail_call call;
    vkt_name name;
    char *json;
};

static vktrail_info describe(const vkt_trace_summary *summary)
{
    vktrail_info info = {.first_frame = summary->frames.first,
                         .frames = summary->frames.last + 1 - summary->frames.first,
                         .calls = summary->calls,
                         .complete = summary->complete};
    for (size_t i = 0; i < summary->note_count; i++) {
        const vkt_record *note = &summary->notes[i];
        if (note->command == VKT_CMD_vktProcess)
            info.program = VKT_ARGS(note, vktProcess)->pProgram;
        if (note->command == VKT_CMD_vktDeviceFacts && !info.device)
            info.device = VKT_ARGS(note, vktDeviceFacts)->pProperties->properties.deviceName;
    }
    return info;
}

vktrail_trace *vktrail_open(const char *path)
{
    vktrail_trace *trace = calloc(1, sizeof *trace);
    if (trace && (trace->file = vkt_trace_open(path, &trace->error))) {
        trace->info = describe(vkt_trace_summarize(trace->file));
        vktrail_seek(trace, 1);
    }
    return trace;
}

void vktrail_close(vktrail_trace *trace)
{
    if (!trace)
        return;
    vkt_reader_close(trace->reader);
    vkt_trace_close(trace->file);
    free(trace->json);
    free(trace);
}

const char *vktrail_error(const vktrail_trace *trace)
{
    return !trace ? "out of memory" : trace->error.status ? trace->error.message : NULL;
}

const vktrail_info *vktrail_get_info(const vktrail_trace *trace)
{
    return vktrail_error(trace) ? NULL : &trace->info;
}

int vktrail_seek(vktrail_trace *trace, uint64_t frame)
{
    if (vktrail_error(trace))
        return 0;
    vkt_reader_params params = {
        .skip_data = true, .undecoded = true, .first_frame = VKT_MAX(frame, 1)};
    vkt_reader_close(trace->reader);
    trace->record = NULL;
    trace->reader = vkt_reader_open(trace->file, &params, &trace->error);
    return trace->reader != NULL;
}

const vktrail_call *vktrail_next(vktrail_trace *trace)
{
    if (vktrail_error(trace))
        return NULL;
    const vkt_record *record;
    do
        record = trace->record = vkt_reader_next(trace->reader);
    while (record && record->flags & VKT_IS_NOTE);
    free(trace->json);
    trace->json = NULL;
    if (!record)
        return NULL;
    trace->name = vkt_record_name(record);
    trace->call = (vktrail_call){record->call, record->frame, record->thread,
                                 vkt_record_result(record), trace->name.text};
    return &trace->call;
}

const char *vktrail_call_json(vktrail_trace *trace)
{
    if (vktrail_error(trace) || !trace->record)
        return NULL;
    if (trace->json)
        return trace->json;
    vkt_reader_decode(trace->reader, NULL, NULL);
    size_t size;
    FILE *stream = open_memstream(&trace->json, &size);
    if (stream)
        vkt_json_write_record(stream, trace->record);
    if (!stream || fclose(stream))
        vkt_fail(&trace->error, VKT_BAD_INPUT, "out of memory");
    return vktrail_error(trace) ? NULL : trace->json;
}
