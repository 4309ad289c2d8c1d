/* Replays a trace on one device of this machine. One thread at a time.
 *
 *     vkt_replay *replay = vkt_replay_create(trace, &(vkt_replay_params){0}, error);
 *     bool ok = replay && vkt_replay_run(replay);
 *     vkt_replay_destroy(replay);
 *
 * A driver can crash or hang on what a trace holds, so do all of this inside vkt_supervise. */
#pragma once

#include "format/container/trace.h"
#include "replay/gpu.h"
#include "replay/preflight/preflight.h"

typedef struct vkt_replay vkt_replay;

typedef struct vkt_replay_params {
    const char *device; /* a number or part of a name, for vkt_gpus_choose; NULL for the best */
    /* Only checks the trace against these facts, with no driver; it cannot be run. Borrowed. */
    const vkt_facts *profile;
    bool validate; /* enables the Khronos validation layer */
    bool window;   /* shows each presented image in an X11 window */
    bool verify;   /* compares the trace's checksums; the first that differs is VKT_DIFFERS */
    /* Any image can be copied from and to, and a multisampled one sampled and drawn to, where its
     * format allows. Always so for a trimmed trace. Buffers and swapchain images always can. */
    bool readable;
    uint64_t last_frame; /* stops when this frame has ended; 0 runs to the end */
    vkt_progress progress;
    void (*say)(const char *message); /* takes warnings, as the validation layer's; may be NULL */
} vkt_replay_params;

/* Opens the device, runs the preflight and plans memory. An obstacle is no failure yet. `trace`
 * and `error` must outlive the replay: every later failure is recorded in `error`. */
vkt_replay *vkt_replay_create(const vkt_trace *trace, const vkt_replay_params *params,
                              vkt_error *error);
void vkt_replay_destroy(vkt_replay *replay);

/* What was adapted, and what stands in the way. */
const vkt_preflight *vkt_replay_preflight(const vkt_replay *replay);

/* The device, or the profile. */
const vkt_facts *vkt_replay_target(const vkt_replay *replay);

/* Makes the calls, waits for the device and destroys every object, so it can be run again. Fails
 * with VKT_CANNOT_REPLAY, before the first call, where the preflight found an obstacle. */
bool vkt_replay_run(vkt_replay *replay);

/* Counts are over all runs, and leave out the state of a trimmed trace. */
typedef struct vkt_replay_summary {
    uint64_t frames, calls;
    double seconds;
    double mean_ms, median_ms, p99_ms; /* from one frame's end to the next; 0 with no frame */
    uint64_t checksums;                /* that were compared */
    uint64_t validation_errors;
    /* The plan, at their peaks: what the bound resources need on this device, what is allocated
     * for them, and in how many allocations. */
    uint64_t needed_bytes, allocated_bytes, allocations;
} vkt_replay_summary;

vkt_replay_summary vkt_replay_summarize(const vkt_replay *replay);
