#include "capture/call.h"

#include "capture/entry.h"
#include "capture/hooks.h"
#include "capture/work/queues.h"

/* Ids cannot be looked up for objects that share a handle, or that have just left the table. */
static uint64_t id_of_named(void *context, VkObjectType type, uint64_t handle)
{
    vkt_caller *caller = context;
    if (caller->next_named < caller->named.count) {
        const vkt_layer_object *object = caller->named.items[caller->next_named];
        if (object->type == type && object->handle == handle) {
            caller->next_named++;
            return object->id;
        }
    }
    return vkt_layer_encoder_hooks.id_of(context, type, handle);
}

static void name_object(vkt_call *call, vkt_layer_object *object)
{
    if (object)
        VKT_TRY_PUSH(call->caller->named, object);
}

static uint64_t handle_at(const vkt_member *member, const void *handles, uint64_t index)
{
    return vkt_value_load(member->type, (const char *)handles + index * member->type->size);
}

static void add_outputs(vkt_call *call, const vkt_behavior *behavior)
{
    uint64_t count;
    const void *handles = vkt_member_elements(behavior->outputs, call->args, &count);
    VkObjectType type = behavior->outputs->type->object_type;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t handle = handle_at(behavior->outputs, handles, i);
        if (handle && behavior->creates)
            name_object(call, vkt_layer_create(call->scope, type, handle, call->parent));
        else if (handle)
            name_object(call, vkt_layer_obtain(call->scope, type, handle, call->parent));
    }
}

/* Before the driver's call: once that is made, another thread may be given the same handles. */
static void take_destroyed(vkt_call *call, const vkt_member *member)
{
    uint64_t count;
    const void *handles = vkt_member_elements(member, call->args, &count);
    for (uint64_t i = 0; i < count; i++)
        name_object(call, vkt_table_take(&call->scope->objects, member->type->object_type,
                                         handle_at(member, handles, i)));
}

static void release_destroyed(vkt_call *call)
{
    VKT_EACH (object, call->caller->named) {
        vkt_layer_release_children(call->scope, *object);
        vkt_layer_release_list(call->scope, *object);
    }
    call->caller->named.count = 0;
}

/* `publish` is vkt_recorder_commit or vkt_recorder_stage. */
static void record(vkt_call *call, void (*publish)(vkt_recorder_thread *, uint32_t))
{
    vkt_caller *caller = call->caller;
    vkt_encoder *encoder = vkt_recorder_begin(caller->out);
    encoder->self_id = 0;
    caller->next_named = 0;
    if (caller->named.count)
        encoder->hooks.id_of = id_of_named;
    vkt_encode(encoder, call->command, call->args);
    encoder->hooks.id_of = vkt_layer_encoder_hooks.id_of;
    caller->next_named = 0;
    /* An unknown struct that a query fills changes nothing at replay. */
    bool has_loss = encoder->has_loss && !vkt_behaviors[call->command].is_query;
    publish(caller->out, call->spelling);
    if (has_loss)
        vkt_session_lose_struct(caller, encoder->lost);
}

bool vkt_call_open(vkt_call *call, vkt_scope *scope, uint32_t spelling, void *args,
                   VkResult *result)
{
    *call = (vkt_call){.command = vkt_commands[spelling].command,
                       .spelling = spelling,
                       .args = args,
                       .result = result,
                       .scope = scope,
                       .device = scope->device};
    if (scope->generation != vkt_session_generation() && !vkt_instance_inherit(scope))
        return false;
    /* A call within a call is a lower layer's or the driver's, not the program's. */
    vkt_caller *caller = vkt_session_caller();
    if (!caller || caller->is_in_call)
        return false;
    call->caller = caller;
    caller->is_in_call = true;
    caller->scope = scope;
    vkt_recorder_enter(caller->out, spelling);
    return true;
}

void vkt_call_before(vkt_call *call)
{
    const vkt_behavior *behavior = &vkt_behaviors[call->command];
    if (behavior->hook.before)
        behavior->hook.before(call);
    if (!behavior->is_staged)
        return;
    if (behavior->destroyed)
        take_destroyed(call, behavior->destroyed);
    record(call, vkt_recorder_stage);
    release_destroyed(call);
}

void vkt_call_close(vkt_call *call)
{
    const vkt_behavior *behavior = &vkt_behaviors[call->command];
    vkt_caller *caller = call->caller;
    VkResult result = call->result ? *call->result : VK_SUCCESS;
    bool has_outputs = result >= VK_SUCCESS || behavior->hook.runs_on_failure;
    if (behavior->is_staged) {
        vkt_recorder_settle(caller->out, result);
    } else {
        if (behavior->outputs && has_outputs)
            add_outputs(call, behavior);
        record(call, vkt_recorder_commit);
    }
    if (behavior->hook.after && has_outputs)
        behavior->hook.after(call);
    caller->named.count = 0;
    vkt_arena_reset(&caller->scratch);
    vkt_recorder_leave(caller->out);
    caller->is_in_call = false;
}

void vkt_call_run(uint32_t spelling, void *args, VkResult *result)
{
    vkt_scope *scope = vkt_scope_of(*(void **)args);
    vkt_call call;
    if (!scope)
        return;
    if (!vkt_call_open(&call, scope, spelling, args, result)) {
        vkt_call_invoke(&call);
        return;
    }
    pthread_mutex_t *turn = vkt_queue_turn(&call);
    if (turn)
        pthread_mutex_lock(turn);
    vkt_call_before(&call);
    vkt_hook_function invoke = vkt_behaviors[call.command].hook.invoke;
    if (invoke)
        invoke(&call);
    else
        vkt_call_invoke(&call);
    vkt_call_close(&call);
    if (turn)
        pthread_mutex_unlock(turn);
}
