/* Makes a replay ready, and sums it up. */
#include "model/device/note.h"
#include "replay/adapt/adapters.h"
#include "replay/addresses/plan.h"
#include "replay/calls/calls.h"
#include "replay/calls/interruptions.h"
#include "replay/memory/copies.h"
#include "replay/memory/mirrors.h"
#include "replay/ray_tracing/plan.h"
#include "replay/restore/restore.h"
#include "replay/supervisor.h"
#include "replay/survey.h"
#include "replay/window.h"

/* Returns those of the first device, or NULL. */
static const vkt_facts *load_captured_facts(vkt_replay *replay)
{
    const vkt_trace_summary *summary = vkt_trace_summarize(replay->trace);
    const vkt_facts *first = NULL;
    for (size_t i = 0; i < summary->note_count; i++) {
        if (summary->notes[i].command != VKT_CMD_vktDeviceFacts)
            continue;
        const vkt_args_vktDeviceFacts *note = summary->notes[i].args;
        uint64_t id = VKT_ID(note->physicalDevice);
        if (!id || vkt_map_get(&replay->captured_facts, id))
            continue;
        vkt_facts *facts = VKT_NEW(vkt_facts);
        if (!vkt_facts_from_note(facts, note))
            vkt_out_of_memory();
        vkt_map_put(&replay->captured_facts, id, facts);
        first = first ? first : facts;
    }
    return first;
}

const vkt_facts *vkt_replay_captured_facts(const vkt_replay *replay, uint64_t physical_device)
{
    const vkt_facts *facts = vkt_map_get(&replay->captured_facts, physical_device);
    return facts ? facts : replay->target;
}

static bool open_gpu(vkt_replay *replay, const vkt_facts *captured)
{
    const vkt_replay_params *params = &replay->params;
    if (params->window && !(replay->window = vkt_window_create(replay)))
        return false;
    vkt_gpus_params wanted = {params->validate, params->window, params->say};
    uint32_t index;
    replay->gpus = vkt_gpus_open(&wanted, replay->error);
    if (!replay->gpus ||
        !vkt_gpus_choose(replay->gpus, params->device, captured ? &captured->properties : NULL,
                         &index, replay->error))
        return false;
    replay->source = vkt_gpus_source(replay->gpus, index);
    if (!vkt_facts_gather(&replay->facts, &replay->source))
        vkt_out_of_memory();
    replay->target = &replay->facts;
    return vkt_handlers_install(replay);
}

/* Lets the supervisor see that the preflight advances. */
static bool report_preflight(void *context, const char *stage, double fraction)
{
    vkt_whereabouts_get()->steps++;
    return vkt_progress_report(context, stage, fraction);
}

static bool prepare(vkt_replay *replay)
{
    const vkt_facts *captured = load_captured_facts(replay);
    replay->target = replay->params.profile;
    if (!replay->target && !open_gpu(replay, captured))
        return false;
    replay->preflight = vkt_preflight_create(&(vkt_preflight_params){
        .target = replay->target, .live = replay->gpus ? &replay->source : NULL});
    replay->adapters = vkt_adapters_create(vkt_adapter_list, replay->preflight, &replay->arena);
    vkt_progress progress = {report_preflight, &replay->params.progress};
    if (!vkt_adapters_check(replay->adapters, replay->trace, &progress, replay->error))
        return false;
    return vkt_mirrors_plan(replay) && vkt_survey_run(replay) && vkt_address_plan_make(replay) &&
           vkt_ray_plan_make(replay) &&
           (vkt_preflight_count(replay->preflight, VKT_VERDICT_OBSTACLE) ||
            vkt_copies_plan(replay));
}

vkt_replay *vkt_replay_create(const vkt_trace *trace, const vkt_replay_params *params,
                              vkt_error *error)
{
    vkt_replay *replay = VKT_NEW(vkt_replay);
    replay->trace = trace;
    replay->params = *params;
    replay->error = error;
    bool is_trimmed = vkt_trace_summarize(trace)->is_trimmed;
    replay->params.readable |= is_trimmed;
    vkt_whereabouts_get()->is_watched = true;
    bool ok = prepare(replay);
    vkt_whereabouts_get()->is_watched = false;
    if (!ok) {
        vkt_replay_destroy(replay);
        return NULL;
    }
    if (is_trimmed)
        replay->restore = vkt_restore_create(replay);
    return replay;
}

void vkt_replay_destroy(vkt_replay *replay)
{
    if (!replay)
        return;
    vkt_restore_destroy(replay->restore);
    vkt_interruptions_destroy(replay->interruptions);
    vkt_copies_destroy(replay->copies);
    vkt_ray_plan_destroy(replay->ray_plan);
    vkt_address_plan_destroy(replay->address_plan);
    vkt_survey_destroy(replay->survey);
    vkt_mirrors_destroy(replay->mirrors);
    vkt_adapters_destroy(replay->adapters);
    if (replay->preflight)
        vkt_preflight_destroy(replay->preflight);
    vkt_window_destroy(replay->window);
    vkt_gpus_close(replay->gpus);
    VKT_MAP_EACH (entry, &replay->captured_facts) {
        vkt_facts_free(entry->value);
        free(entry->value);
    }
    vkt_map_free(&replay->captured_facts);
    vkt_facts_free(&replay->facts);
    vkt_map_free(&replay->objects);
    vkt_arena_free(&replay->arena);
    VKT_ARRAY_FREE(replay->observers);
    VKT_ARRAY_FREE(replay->frame_ms);
    free(replay);
}

const vkt_preflight *vkt_replay_preflight(const vkt_replay *replay)
{
    return replay->preflight;
}

const vkt_facts *vkt_replay_target(const vkt_replay *replay)
{
    return replay->target;
}

vkt_error *vkt_replay_error(vkt_replay *replay)
{
    return replay->error;
}

void vkt_replay_observe(vkt_replay *replay, const vkt_observer *observer)
{
    VKT_PUSH(replay->observers, *observer);
}

static int compare_floats(const void *left, const void *right)
{
    float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

vkt_replay_summary vkt_replay_summarize(const vkt_replay *replay)
{
    vkt_replay_summary summary = replay->summary;
    summary.validation_errors = replay->gpus ? replay->gpus->validation_errors : 0;
    summary.needed_bytes = replay->survey->plan.needed_bytes;
    summary.allocated_bytes = replay->survey->plan.allocated_bytes;
    summary.allocations = replay->survey->plan.allocations;
    size_t count = summary.frames = replay->frame_ms.count;
    if (!count)
        return summary;
    float *times = vkt_memdup(replay->frame_ms.items, count * sizeof *times);
    qsort(times, count, sizeof *times, compare_floats);
    for (size_t i = 0; i < count; i++)
        summary.mean_ms += times[i] / (double)count;
    summary.median_ms = (times[(count - 1) / 2] + times[count / 2]) / 2;
    summary.p99_ms = times[(count * 99 + 99) / 100 - 1];
    free(times);
    return summary;
}
