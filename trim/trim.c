#include "trim/trim.h"

#include "base/output.h"
#include "format/container/reader.h"
#include "replay/supervisor.h"
#include "trim/save.h"

typedef struct job {
    const vkt_trace *trace;
    vkt_trim_params params;
} job;

static bool check(const vkt_trace_summary *summary, const vkt_trim_params *params, vkt_error *error)
{
    vkt_frame_range frames = params->frames;
    if (frames.last == UINT64_MAX)
        frames.last = VKT_MAX(summary->frames.last, frames.first);
    vkt_output_protect(summary->path);
    return vkt_frame_range_check(frames, summary->frames, error) &&
           vkt_output_check(params->output, error);
}

/* Ends with the devices idle, so that no cost of the state falls on the first frame. */
static bool write_state(const job *work, vkt_trim_survey *survey, vkt_writer *writer,
                        vkt_error *error)
{
    if (!vkt_journal_write(survey->journal, writer, VKT_PHASE_OBJECTS, VKT_PHASE_RESOURCE_STATES) ||
        !vkt_save_contents(work->trace, &work->params, survey, writer, error) ||
        !vkt_journal_write(survey->journal, writer, VKT_PHASE_RECORDINGS, VKT_PHASE_QUEUES))
        return false;
    VKT_EACH (device, survey->devices)
        if (vkt_journal_is_needed(survey->journal, *device) &&
            !VKT_WRITE(writer, vkDeviceWaitIdle, VKT_HANDLE(VkDevice, *device)))
            return false;
    return true;
}

static bool copy_frames(const job *work, const vkt_trim_survey *survey, vkt_writer *writer,
                        vkt_error *error)
{
    vkt_frame_range frames = work->params.frames;
    vkt_reader_params params = {
        .undecoded = true,
        .first_frame = survey->has_lead_in ? 0 : frames.first,
        .progress = work->params.progress,
        .stage = "writing",
    };
    vkt_reader *reader = vkt_reader_open(work->trace, &params, error);
    uint64_t skipped = survey->has_lead_in ? survey->past_records : 0;
    bool ok = true, is_state = true;
    uint64_t left = survey->kept_records;
    for (vkt_record *record; ok && left && (record = vkt_reader_next(reader));) {
        if (skipped) {
            skipped--;
            continue;
        }
        left--;
        if (is_state && !record->is_state && record->frame >= frames.first) {
            vkt_writer_end_state(writer, record->call + !!(record->flags & VKT_IS_NOTE));
            is_state = false;
        }
        if (!is_state || record->command != VKT_CMD_vktMark)
            ok = vkt_writer_copy(writer, record, NULL);
    }
    return vkt_reader_close(reader) && ok;
}

static int trim(void *context, vkt_error *error)
{
    const job *work = context;
    const vkt_trace_summary *summary = vkt_trace_summarize(work->trace);
    vkt_writer_params params = {
        .first_frame = work->params.frames.first,
        .frame_end = summary->frame_end,
        .is_incomplete = !summary->complete && work->params.frames.last == UINT64_MAX,
    };
    vkt_trim_survey survey = {0};
    vkt_writer *writer = vkt_writer_open(work->params.output, &params, error);
    bool ok = writer &&
              vkt_trim_survey_trace(&survey, work->trace, work->params.frames,
                                    work->params.progress, error) &&
              write_state(work, &survey, writer, error) &&
              copy_frames(work, &survey, writer, error);
    vkt_trim_survey_free(&survey);
    if (ok)
        ok = vkt_writer_commit(writer);
    else
        vkt_writer_abandon(writer);
    return ok ? VKT_OK : (int)error->status;
}

bool vkt_trim(const vkt_trace *trace, const vkt_trim_params *params, vkt_error *error)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    job work = {trace, *params};
    if (!check(summary, params, error))
        return false;
    /* The calls that follow the last frame of a program that died are what it died of. */
    if (!summary->complete && params->frames.last == summary->frames.last)
        work.params.frames.last = UINT64_MAX;
    return vkt_supervise(trim, &work, params->timeout_seconds, error) == VKT_OK;
}
