/* The loop over the records of one run. */
#include "format/container/run.h"
#include "base/clock.h"
#include "format/codec/get.h"
#include "replay/adapt/adapters.h"
#include "replay/addresses/arguments.h"
#include "replay/calls/calls.h"
#include "replay/descriptors/translation.h"
#include "replay/memory/copies.h"
#include "replay/memory/mirrors.h"
#include "replay/memory/offsets.h"
#include "replay/memory/store.h"
#include "replay/supervisor.h"

typedef struct run {
    vkt_replay *replay;
    vkt_reader *reader;
    bool watches, watches_recorded; /* some observer wants records; vkCmd* too */
    const bool *is_adapted;         /* by vkt_command */
    bool is_in_state, is_over;
    uint64_t last_call; /* that ended the last frame, once that has come */
    double started, frame_started;
} run;

/* A call that failed did nothing, with two exceptions: a rejected present still waits for its
 * semaphores, and a submit that lost the device is what the trace was taken to show. */
static bool had_effect(const vkt_record *record)
{
    VkResult result = vkt_record_result(record);
    return result >= VK_SUCCESS || (record->flags & VKT_IS_PRESENT) ||
           ((record->flags & VKT_IS_SUBMIT) && result == VK_ERROR_DEVICE_LOST);
}

static inline bool run_with_handles(const run *r, vkt_record *record, const vkt_handler *handler)
{
    vkt_replay *replay = r->replay;
    replay->subject = NULL;
    void *const *first = vkt_reader_decode(r->reader, vkt_live_handle, replay);
    if (!first || replay->error->status)
        return false;
    if (!*first)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "its first argument is null");
    return (!handler->takes_addresses || vkt_translate_addresses(replay, record)) &&
           handler->run(replay, record);
}

static bool run_with_ids(vkt_replay *replay, vkt_record *record)
{
    const vkt_handler *handler = &replay->handlers[record->command];
    replay->subject = NULL;
    return !handler->run || ((handler->takes_ids || vkt_call_translate(replay, record)) &&
                             handler->run(replay, record));
}

/* Batches that are held back must be the adapted ones. */
static bool run_adapted(void *context, vkt_record *call)
{
    vkt_replay *replay = context;
    if (!replay->held || (call->flags & (VKT_IS_RECORDED | VKT_IS_NOTE)))
        return run_with_ids(replay, call);
    vkt_record kept = *call;
    kept.args = vkt_args_copy(call->command, call->args, &replay->arena);
    if (!kept.args)
        vkt_out_of_memory();
    return run_with_ids(replay, call) && vkt_held_feed(replay->held, &kept);
}

static bool run_handler(const run *r, vkt_record *record)
{
    vkt_replay *replay = r->replay;
    if (record->command == VKT_CMD_UNKNOWN)
        return (record->flags & VKT_IS_NOTE) ||
               vkt_replay_fail(replay, VKT_CANNOT_REPLAY, "this build does not know the command");
    const vkt_handler *handler = &replay->handlers[record->command];
    bool is_adapted = r->is_adapted[record->command];
    if ((!handler->run && !is_adapted) || !had_effect(record))
        return true;
    if (!handler->takes_ids && !is_adapted && !replay->offsets)
        return run_with_handles(r, record, handler);

    replay->subject = NULL;
    if (!vkt_reader_decode(r->reader, NULL, NULL))
        return false;
    if (replay->offsets)
        vkt_offsets_feed(replay->offsets, record);
    return is_adapted ? vkt_adapters_rewrite(replay->adapters, record)
                      : run_with_ids(replay, record);
}

static bool tell_observers(vkt_replay *replay, const vkt_record *record, bool is_before)
{
    VKT_EACH (observer, replay->observers) {
        if ((record->flags & VKT_IS_RECORDED) && !observer->wants_recorded)
            continue;
        bool (*callback)(void *, vkt_replay *, const vkt_record *) =
            is_before ? observer->before : observer->after;
        if (callback && !callback(observer->context, replay, record))
            return false;
    }
    return true;
}

static void note_frame_end(run *r, const vkt_record *record)
{
    vkt_replay *replay = r->replay;
    double ended = vkt_now();
    VKT_PUSH(replay->frame_ms, (float)((ended - r->frame_started) * 1000));
    r->frame_started = ended;
    if (record->frame == replay->params.last_frame)
        r->last_call = record->call;
}

static bool leave_state(run *r)
{
    r->is_in_state = false;
    bool ok = vkt_mirrors_refresh(r->replay);
    r->started = r->frame_started = vkt_now();
    return ok;
}

static bool step(run *r, vkt_record *record)
{
    vkt_replay *replay = r->replay;
    bool is_recorded = record->flags & VKT_IS_RECORDED;
    bool is_watched = is_recorded ? r->watches_recorded : r->watches;
    bool is_scheduled =
        replay->held && !is_recorded &&
        (!r->is_adapted[record->command] || (record->flags & VKT_IS_NOTE) || !had_effect(record));
    /* Handlers change the arguments, so those who look on get a copy. */
    vkt_record seen = *record;
    if ((is_watched || is_scheduled) && record->command != VKT_CMD_UNKNOWN &&
        !vkt_record_decode(&seen, &replay->arena, NULL, NULL, replay->error))
        return false;
    if (is_watched && !tell_observers(replay, &seen, true))
        return false;
    if (replay->is_stopped)
        return true;
    if (replay->translation && !vkt_translation_prepare(replay->translation, record))
        return false;
    if ((r->is_in_state && !record->is_state && !leave_state(r)) || !run_handler(r, record))
        return false;
    if (replay->copies && is_recorded)
        vkt_copies_record(replay, record->call);
    if (is_scheduled && seen.args && !vkt_held_feed(replay->held, &seen))
        return false;
    if (is_watched && !tell_observers(replay, &seen, false))
        return false;

    replay->summary.calls += !record->is_state && !(record->flags & VKT_IS_NOTE);
    if (record->ends_frame && !record->is_state)
        note_frame_end(r, record);
    uint64_t held = r->last_call ? vkt_replay_oldest_held(replay) : 0;
    r->is_over = r->last_call && (!held || held > r->last_call);
    vkt_arena_reset(&replay->arena);
    return true;
}

/* Does the vkCmd* that follow `record`, as run_with_handles would, with less set-up for each. */
static __attribute__((noinline)) bool run_commands(const run *r, vkt_record *record,
                                                   vkt_whereabouts *where)
{
    vkt_replay *replay = r->replay;
    vkt_run *commands = vkt_reader_run(r->reader);
    vkt_decoder decoder = {.arena = &replay->arena, .map = vkt_live_handle, .context = replay};
    const bool *is_adapted = r->is_adapted;
    uint64_t first = record->call;
    bool ok = true;
    while (ok && vkt_run_next(commands, record)) {
        vkt_whereabouts_enter(where, record);
        vkt_arena_reset(&replay->arena);
        const vkt_handler *handler = &replay->handlers[record->command];
        replay->subject = NULL;
        decoder.end = record->payload + record->payload_size;
        decoder.allocated = decoder.lost_count = 0;
        decoder.lost = NULL;
        void *const *args = record->args =
            handler->run && !handler->takes_addresses && !is_adapted[record->command]
                ? vkt_command_decoders[record->command](&decoder, record->payload)
                : NULL;
        if (!args || !*args || replay->error->status)
            ok = !replay->error->status && run_handler(r, record);
        else if (handler->run != vkt_call_driver || record->flags & VKT_HAS_RESULT ||
                 !vkt_invoke(&replay->subject->device->live.vk, record->command, record->args))
            ok = handler->run(replay, record);
    }
    replay->summary.calls += record->call - first;
    return ok;
}

static void run_records(run *r)
{
    vkt_replay *replay = r->replay;
    vkt_whereabouts *where = vkt_whereabouts_get();
    bool is_plain =
        !r->watches_recorded && !replay->offsets && !replay->copies && !replay->translation;
    bool ok = true;
    for (vkt_record *record;
         ok && !replay->is_stopped && !r->is_over && (record = vkt_reader_next(r->reader));) {
        vkt_whereabouts_enter(where, record);
        replay->record = record;
        const vkt_handler *handler = &replay->handlers[record->command];
        /* Nearly all calls are vkCmd* that need nothing but live handles. */
        if (is_plain && (record->flags & VKT_IS_RECORDED) && handler->run && !r->is_in_state &&
            !r->is_adapted[record->command]) {
            ok = run_with_handles(r, record, handler) && run_commands(r, record, where);
            replay->summary.calls++;
        } else {
            ok = step(r, record);
        }
    }
    replay->record = NULL;
    where->spelling = 0;
    if (!ok)
        vkt_fail(replay->error, VKT_CANNOT_REPLAY, "the replay failed");
}

static void finish(run *r)
{
    vkt_replay *replay = r->replay;
    for (vkt_live *child = replay->root.first_child; child; child = child->next)
        if (child->type == VK_OBJECT_TYPE_DEVICE && !replay->error->status)
            vkt_device_finish(replay, child->device);
    replay->summary.seconds += vkt_now() - r->started;
    VKT_EACH (observer, replay->observers)
        if (observer->ended && !replay->error->status)
            observer->ended(observer->context, replay);
    for (vkt_live *child; (child = replay->root.first_child);) {
        if (child->type == VK_OBJECT_TYPE_DEVICE)
            vkt_device_destroy(replay, child->device);
        else
            vkt_live_destroy(replay, child);
    }
}

static bool refuse(const vkt_replay *replay)
{
    size_t count = vkt_preflight_count(replay->preflight, VKT_VERDICT_OBSTACLE), all;
    if (!count)
        return vkt_fail(replay->error, VKT_CANNOT_REPLAY, "a profile cannot replay a trace");
    return vkt_fail(replay->error, VKT_CANNOT_REPLAY, "%s cannot replay this trace: %s%s",
                    replay->target->properties.deviceName,
                    vkt_preflight_items(replay->preflight, &all)->message,
                    count > 1 ? ", and more" : "");
}

bool vkt_replay_run(vkt_replay *replay)
{
    if (replay->is_cancelled)
        return true;
    if (!replay->gpus || vkt_preflight_count(replay->preflight, VKT_VERDICT_OBSTACLE))
        return refuse(replay);
    vkt_whereabouts_get()->is_watched = true;
    replay->is_stopped = false;
    replay->store = vkt_live_memory_create(replay->survey);
    replay->held = replay->survey->waits_before_signals ? vkt_held_create(replay) : NULL;
    replay->translation = vkt_translation_create(replay);
    replay->offsets = replay->mirrors ? vkt_offsets_create(replay, true) : NULL;

    vkt_reader_params params = {
        .undecoded = true, .progress = replay->params.progress, .stage = "replaying"};
    run r = {.replay = replay,
             .reader = vkt_reader_open(replay->trace, &params, replay->error),
             .is_adapted = vkt_adapters_commands(replay->adapters),
             .is_in_state = vkt_trace_summarize(replay->trace)->is_trimmed};
    VKT_EACH (observer, replay->observers) {
        r.watches |= observer->before || observer->after;
        r.watches_recorded |= observer->wants_recorded;
    }
    vkt_adapters_begin(replay->adapters, replay, run_adapted, replay);
    r.started = r.frame_started = vkt_now();
    run_records(&r);
    vkt_reader_close(r.reader);
    finish(&r);
    vkt_adapters_end(replay->adapters);

    vkt_translation_destroy(replay->translation);
    replay->translation = NULL;
    vkt_offsets_destroy(replay->offsets);
    vkt_held_destroy(replay->held);
    vkt_live_memory_destroy(replay->store);
    replay->offsets = NULL;
    replay->held = NULL;
    replay->store = NULL;
    vkt_whereabouts_get()->is_watched = false;
    return !replay->error->status;
}

void vkt_replay_stop(vkt_replay *replay)
{
    replay->is_stopped = true;
}
