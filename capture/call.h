/* The way of every call through the layer, other than vkCmd* (see work/commands.h). */
#pragma once

#include "capture/session.h"
#include "format/codec/record.h"

typedef struct vkt_call {
    vkt_command command;
    uint32_t spelling;
    void *args;       /* for VKT_ARGS */
    VkResult *result; /* in `args`; NULL where the command returns none */
    vkt_caller *caller;
    vkt_scope *scope;
    vkt_layer_device *device; /* NULL for a call on an instance */
    vkt_layer_object *parent; /* a `before` hook sets it, for what the call creates */
    /* How a submission ends a frame: see work/boundaries.h. */
    const struct VkFrameBoundaryEXT *frame_boundary;
    bool runs_frame_end_label;
} vkt_call;

/* Records the call around the driver's. `args` starts with a dispatchable handle. */
void vkt_call_run(uint32_t spelling, void *args, VkResult *result);

/* The same in segments, for entry points that call the driver themselves:
 *
 *     if (vkt_call_open(&call, scope, ...)) vkt_call_before(&call);
 *     ...the driver's call, its result stored in the arguments...
 *     if (call.caller) vkt_call_close(&call);
 *
 * vkt_call_open returns false, and leaves `caller` NULL, where the call is not to be recorded. */
bool vkt_call_open(vkt_call *call, vkt_scope *scope, uint32_t spelling, void *args,
                   VkResult *result);
void vkt_call_before(vkt_call *call);
void vkt_call_close(vkt_call *call);

/* Passes the call to the next layer, for an `invoke` hook. */
static inline void vkt_call_invoke(vkt_call *call)
{
    vkt_invoke(&call->scope->vk, call->command, call->args);
}
