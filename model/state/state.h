/* The layouts, owners, contents and aliases of a trace's buffers and images, in execution order.
 *
 *     vkt_state_feed(state, record);
 *     vkt_state_run_on_host(state);
 *     vkt_schedule_feed(schedule, record);
 *
 * The schedule's runner calls vkt_state_enter_queue, then gives each command buffer's steps to
 * vkt_state_step and ends them with vkt_state_end_steps. What the trace cannot prove is kept as
 * unproven. One thread at a time. Ends the process when memory runs out. */
#pragma once

#include "base/map.h"
#include "format/container/trace.h"
#include "model/state/listener.h"

typedef struct vkt_state {
    vkt_objects *objects;
    const vkt_trace_summary *summary;
    const vkt_record *record; /* the one that was fed last */
    const vkt_queue *queue;   /* NULL on the host */
    vkt_arena scratch;        /* reset with each step and each record */

    /* The program may learn of completion where the trace cannot see. */
    bool has_outside_waits;
    /* A shader or a build may have written any buffer that has an address. */
    bool has_unresolved_writes;

    /* Private to this folder. */
    vkt_state_listener listener;
    bool is_restoring;                  /* the record is part of a trimmed trace's state */
    uint64_t pass, pass_count;          /* `pass` is 0 outside a render pass instance */
    uint64_t transition_count;          /* layouts.c */
    VKT_ARRAY(uint32_t) layout_codes;   /* layouts.c */
    VKT_ARRAY(struct vkt_piece) pieces; /* region.c */
    VKT_ARRAY(vkt_step) barriers;       /* barriers.c: those of the command in hand */
    uint64_t release_count;             /* ownership.c */
    vkt_map presentables;               /* presentables.c */
} vkt_state;

/* `summary` must outlive it. Destroying it destroys its objects, and tells the listener of that. */
vkt_state *vkt_state_create(const vkt_trace_summary *summary, const vkt_state_listener *listener);
void vkt_state_destroy(vkt_state *state);

/* Takes the place of vkt_objects_feed. The record must last while its work runs. */
void vkt_state_feed(vkt_state *state, const vkt_record *record);

/* Applies what that record does on the host: maps, writes, copies, transitions and state notes. */
void vkt_state_run_on_host(vkt_state *state);

/* No record follows. Batches that were held back may still run. */
void vkt_state_end_records(vkt_state *state);

/* NULL returns to the host. */
static inline void vkt_state_enter_queue(vkt_state *state, const vkt_queue *queue)
{
    state->queue = queue;
}

/* A command's barriers take effect together: at the next command's step, or at vkt_barriers_flush.
 */
void vkt_state_step(vkt_state *state, const vkt_step *step);
void vkt_state_end_steps(vkt_state *state);

/* The current queue presents these images. */
void vkt_state_present(vkt_state *state, const VkPresentInfoKHR *info);

/* NULL where there is no such image or allocation. */
vkt_resource_state *vkt_state_swapchain_image(const vkt_state *state, VkSwapchainKHR swapchain,
                                              uint32_t index);
vkt_allocation_state *vkt_state_allocation(const vkt_state *state, uint64_t memory);

/* For this folder: they tell the listener, and the first two return its stamp. */
uint64_t vkt_state_tell(vkt_state *state, const vkt_state_change *change);
uint64_t vkt_state_tell_use(vkt_state *state, const vkt_resource_use *use, bool is_write,
                            vkt_contents contents);
#define VKT_STATE_TELLS(state, callback) ((state)->listener.callback && !(state)->is_restoring)
#define VKT_STATE_TELL(state, callback, ...)                                                       \
    (VKT_STATE_TELLS(state, callback)                                                              \
         ? (state)->listener.callback((state)->listener.context, __VA_ARGS__)                      \
         : (void)0)
