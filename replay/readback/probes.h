/* The plan for reading images back: where copies go into the replay, and when their results are
 * there. It is made from the trace alone. Internal.
 *
 * Moments are positions in the stream of records, counted from 1, since a trimmed trace has calls
 * without numbers. A probe inside a command buffer is found by its call, as vkt_step names it. */
#pragma once

#include "base/map.h"
#include "model/objects/execution.h"
#include "model/objects/schedule.h"
#include "replay/readback/outputs.h"

typedef struct vkt_probe {
    uint64_t call;  /* the copy is recorded next to this call; 0 where it is made on a queue */
    bool is_before; /* and not after */
    uint64_t image, queue;
    VkImageSubresource subresource;
    VkImageLayout layout;
    uint64_t last_run;         /* the moment of the last submit that runs the copy */
    struct vkt_probe *next;    /* at the same call */
    struct vkt_readback *copy; /* while the replay runs */
    uint64_t device;
} vkt_probe;

typedef enum vkt_result_kind {
    VKT_RESULT_REQUEST,
    VKT_RESULT_SCREENSHOT,
    VKT_RESULT_PASS,
    VKT_RESULT_BOUNDARY, /* a screenshot of an image that a frame boundary names */
} vkt_result_kind;

/* What to do with a probe's copy once the record at `moment` has been replayed. */
typedef struct vkt_probe_result {
    vkt_result_kind kind;
    vkt_probe *probe;
    uint64_t moment, frame;
    uint64_t pass, call, submit; /* of a pass: its number in the frame, and its first command */
    const char *label, *name;    /* or NULL */
    size_t order;                /* among the results as they were added */
    uint32_t index;              /* among the images of a boundary */
} vkt_probe_result;

/* {0} is empty. */
typedef struct vkt_probe_plan {
    VKT_ARRAY(vkt_probe *) probes;
    vkt_map probes_by_call;
    VKT_ARRAY(vkt_probe_result) results;
    vkt_arena arena;
} vkt_probe_plan;

/* The plan's own copy of `probe`; an equal one that is recorded already is shared. */
vkt_probe *vkt_probe_plan_add(vkt_probe_plan *plan, const vkt_probe *probe);
void vkt_probe_plan_free(vkt_probe_plan *plan);

/* Adds the request's result (plan_request.c). */
bool vkt_probe_plan_request(vkt_probe_plan *plan, const vkt_trace *trace,
                            const vkt_outputs_params *params, vkt_error *error);

/* Adds results for each pass of `passes`, and for the last picture of each of `screenshots`
 * (plan_passes.c). */
bool vkt_probe_plan_passes(vkt_probe_plan *plan, const vkt_trace *trace,
                           const vkt_frame_list *passes, const vkt_frame_list *screenshots,
                           const vkt_progress *progress, vkt_error *error);

/* Adds results for the images that the boundaries of `screenshots` name, in a trace whose frames
 * end at boundaries (plan_boundaries.c). */
bool vkt_probe_plan_boundaries(vkt_probe_plan *plan, const vkt_trace *trace,
                               const vkt_frame_list *screenshots, const vkt_progress *progress,
                               vkt_error *error);

/* The command buffer that a decoded vkCmd*, vkBeginCommandBuffer or vkEndCommandBuffer names; 0 for
 * any other record. */
uint64_t vkt_probe_command_buffer(const vkt_record *record);
