/* Command buffers, and the way of a vkCmd* through the layer. That way takes no lock and writes
 * only to its own thread and its own command buffer. */
#pragma once

#include "capture/hooks.h"
#include "capture/work/pipelines.h"
#include "model/calls/binds.h"

enum {
    VKT_RECENT_REACHES = 256,
    /* A slot for each stage of a shader object, and this one. */
    VKT_PIPELINE_SLOT = 8,
};

typedef struct vkt_layer_bind_point {
    vkt_shader_writes writes;         /* of the shaders that are bound */
    uint32_t sets[VKT_FOLLOWED_SETS]; /* for each set that is bound, its place in `reaches` + 1 */
    bool has_changed;                 /* since the last draw or dispatch, where `writes` has any */

    /* The bound shaders that follow pointers, and what has changed since they were last asked. */
    const vkt_layer_pipeline *with_pointers[VKT_PIPELINE_SLOT + 1];
    uint32_t pointer_slots;
    bool has_new_shaders;
    uint64_t changed_words;
} vkt_layer_bind_point;

typedef struct vkt_layer_commands {
    vkt_layer_object base;
    vkt_scope *scope;
    uint32_t caller_number; /* of the thread that recorded last */
    bool is_secondary, has_events;
    bool has_frame_end; /* the label of boundaries.h */

    VKT_ARRAY(vkt_reach) reaches; /* in order, as far as events part them */
    VKT_ARRAY(vkt_offset_bounds) bounds;
    uint64_t written_bindings; /* of any set, by any shader */
    uint32_t last_write;       /* for results.h: its place in `reaches` + 1 */
    bool has_results, resets_queries;
    bool uses_described; /* see pooled.h */

    /* While recording. A reach is merged with an earlier one that is found through `recent`. */
    vkt_layer_bind_point points[VKT_BIND_POINT_COUNT];
    uint32_t first_mergeable;
    uint32_t recent[VKT_RECENT_REACHES];
    vkt_push_constants pushed[VKT_BIND_POINT_COUNT];
} vkt_layer_commands;

/* Counts freed command buffers, which is when a thread must forget its last one. */
extern _Atomic uint32_t vkt_commands_epoch;

vkt_caller *vkt_commands_find(VkCommandBuffer buffer);

/* Starts a vkCmd*. NULL where it is not to be recorded. */
VKT_HOT vkt_caller *vkt_commands_enter(VkCommandBuffer buffer, uint32_t spelling)
{
    vkt_caller *caller = vkt_this_caller;
    if (!caller || caller->last_handle != buffer ||
        caller->last_epoch != atomic_load_explicit(&vkt_commands_epoch, memory_order_relaxed) ||
        caller->last_commands->caller_number != caller->number) {
        caller = vkt_commands_find(buffer);
        if (!caller)
            return NULL;
    }
    caller->scope = caller->last_commands->scope;
    caller->out->encoder.self_id = caller->last_commands->base.id;
    vkt_recorder_enter(caller->out, spelling);
    return caller;
}

/* Ends a vkCmd* that has been encoded. */
VKT_HOT void vkt_commands_leave(vkt_caller *caller, uint32_t spelling, vkt_command command,
                                const void *args)
{
    vkt_recorder_thread *out = caller->out;
    vkt_recorder_commit_recorded(out, spelling);
    if (out->encoder.has_loss)
        vkt_session_lose_struct(caller, out->encoder.lost);
    if (vkt_behaviors[command].hook.recorded)
        vkt_behaviors[command].hook.recorded(caller->last_commands, command, args);
    vkt_recorder_leave(out);
}

/* For a vkCmd* that no module hooks: follows its effects, where it has any. */
vkt_hook vkt_commands_default_hook(vkt_command command);

/* Adds what a command reaches to `commands`, which may also be a zeroed one with a scope, for a
 * command that the host runs. Release such a one with vkt_commands_clear. */
void vkt_commands_follow(vkt_layer_commands *commands, vkt_command command, const void *args);
void vkt_commands_clear(vkt_layer_commands *commands);

VKT_HOT uint32_t *vkt_commands_recent(vkt_layer_commands *commands, uint64_t id, uint8_t access)
{
    return &commands->recent[(id * 2 + !!(access & VKT_REACH_WRITES)) % VKT_RECENT_REACHES];
}

/* An earlier reach of the object that a new one can be merged with, or NULL. */
VKT_HOT vkt_reach *vkt_commands_recall(vkt_layer_commands *commands, uint64_t id, uint8_t access)
{
    uint32_t at = *vkt_commands_recent(commands, id, access);
    if (at < commands->first_mergeable || at >= commands->reaches.count)
        return NULL;
    vkt_reach *earlier = &commands->reaches.items[at];
    return earlier->ref.id == id && earlier->access == access ? earlier : NULL;
}

/* NULL where memory runs out. */
vkt_reach *vkt_commands_append(vkt_layer_commands *commands, const vkt_reach *reach);

/* Merges it with an earlier one where it can. */
void vkt_commands_add(vkt_layer_commands *commands, const vkt_reach *reach);

/* `size` may be VK_WHOLE_SIZE, for up to the buffer's end. The second is for bytes anywhere in the
 * address's buffer, or in any buffer if it has none. */
void vkt_commands_add_address(vkt_layer_commands *commands, uint64_t address, uint64_t size,
                              uint8_t access);
void vkt_commands_add_around(vkt_layer_commands *commands, uint64_t address, uint8_t access);

/* For the next: adds what the bound shaders reach through pointers. */
void vkt_commands_follow_pointers(vkt_layer_commands *commands, vkt_bind_point point);

/* At a draw or a dispatch: marks the bindings that its shaders write. */
void vkt_commands_run_shaders(vkt_layer_commands *commands, vkt_bind_point point);

/* Adds an event, after which work may run much later than the work before it. */
void vkt_commands_add_event(vkt_layer_commands *commands, vkt_reach_kind kind, VkEvent event);
