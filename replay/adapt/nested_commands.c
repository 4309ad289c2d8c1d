/* Secondary command buffers that another secondary executes, or a subpass with inline commands too.
 * Their commands are recorded again in place. All state is undefined after an execution, so the
 * program cannot tell. */
#include "replay/adapt/recordings.h"

#ifdef VK_EXT_nested_command_buffer

enum {
    MAX_COMMANDS = 1 << 22 /* in one secondary; nesting can double their number with each level */
};

typedef struct nesting_plan {
    const char *lack;
    bool is_used;
} nesting_plan;

typedef struct kept_call {
    vkt_command command;
    const void *args;
} kept_call;

typedef struct recording {
    vkt_adapted_recording base;
    bool is_mixed; /* the current subpass */
    vkt_arena arena;
    VKT_ARRAY(kept_call) calls;
} recording;

static void plan(vkt_adapter *self)
{
    nesting_plan *nesting = self->plan;
    if (!nesting->lack)
        nesting->lack = vkt_lacking_feature(self->preflight, "nestedCommandBuffer");
    if (!nesting->lack)
        nesting->lack = vkt_lacking_feature(self->preflight, "nestedCommandBufferRendering");
    if (!nesting->lack)
        nesting->lack = vkt_lacking_feature(self->preflight, "maintenance7");
    if (!nesting->lack)
        return;
    vkt_want_recordings(self);
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command, VKT_MEANING_STEPS_PASS))
            vkt_adapter_want(self, command);
}

/* Only a program with secondaries pays for each command. */
static void want_all_commands(vkt_adapter *self)
{
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_args_types[command] && vkt_commands[command].flags & VKT_IS_RECORDED)
            vkt_adapter_want(self, command);
}

static bool make_contents_inline(void *context, const vkt_visit *visit)
{
    recording *commands = context;
    if (visit->type == &vkt_type_VkSubpassContents) {
        VkSubpassContents *contents = visit->value;
        commands->is_mixed =
            commands->base.is_secondary ||
            *contents == VK_SUBPASS_CONTENTS_INLINE_AND_SECONDARY_COMMAND_BUFFERS_EXT;
        if (commands->is_mixed)
            *contents = VK_SUBPASS_CONTENTS_INLINE;
    } else if (visit->type == &vkt_type_VkRenderingFlags) {
        VkRenderingFlags *flags = visit->value;
        commands->is_mixed =
            commands->base.is_secondary || *flags & VK_RENDERING_CONTENTS_INLINE_BIT_EXT;
        if (commands->is_mixed)
            *flags &= ~(VK_RENDERING_CONTENTS_INLINE_BIT_EXT |
                        VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    }
    return true;
}

static bool refuse(vkt_adapter *self)
{
    return vkt_adapter_refuse(self, ((const nesting_plan *)self->plan)->lack,
                              "the device lacks nested command buffers, and these are too large, "
                              "or execute themselves");
}

static void keep(const vkt_adapter *self, recording *commands, vkt_command command,
                 const void *args)
{
    if (commands->base.is_secondary &&
        (!self->replay || ((const nesting_plan *)self->plan)->is_used))
        VKT_PUSH(commands->calls,
                 (kept_call){command, vkt_copy_of_args(command, args, &commands->arena)});
}

static bool record_in_place(vkt_adapter *self, recording *commands,
                            const vkt_args_vkCmdExecuteCommands *args)
{
    nesting_plan *nesting = self->plan;
    nesting->is_used = true;
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, nesting->lack, "vkCmdExecuteCommands",
                    "the secondary's commands are recorded in place");
    for (uint32_t i = 0; i < args->commandBufferCount; i++) {
        const recording *inner =
            vkt_adapter_find(self, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(args->pCommandBuffers[i]));
        if (!inner || inner == commands ||
            inner->calls.count + commands->calls.count > MAX_COMMANDS)
            return refuse(self);
        VKT_EACH (call, inner->calls) {
            VkCommandBuffer *copy = vkt_copy_of_args(call->command, call->args, self->arena);
            *copy = args->commandBuffer;
            keep(self, commands, call->command, copy);
            if (!vkt_adapter_emit(self, call->command, copy))
                return false;
        }
    }
    return true;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    vkt_follow_recordings(self, call, 0, sizeof(recording));
    bool begins = call->command == VKT_CMD_vkBeginCommandBuffer;
    recording *commands =
        begins || call->flags & VKT_IS_RECORDED ? vkt_recording_of(self, call) : NULL;
    if (!commands)
        return vkt_adapter_pass_on(self, call);
    if (call->command == VKT_CMD_vkCmdExecuteCommands &&
        (commands->base.is_secondary || commands->is_mixed))
        return record_in_place(self, commands, call->args);
    if (begins) {
        commands->is_mixed = false;
        commands->calls.count = 0;
        vkt_arena_reset(&commands->arena);
        if (commands->base.is_secondary)
            want_all_commands(self);
    }
    /* After a mixed pass, secondaries are still recorded in place, which does no harm. */
    if (begins || vkt_command_means(call->command, VKT_MEANING_STEPS_PASS))
        vkt_walk(vkt_args_types[call->command], call->args, make_contents_inline, commands);
    if (!begins)
        keep(self, commands, call->command, call->args);
    return vkt_adapter_pass_on(self, call);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    (void)self;
    if (type != VK_OBJECT_TYPE_COMMAND_BUFFER)
        return;
    recording *commands = state;
    VKT_ARRAY_FREE(commands->calls);
    vkt_arena_free(&commands->arena);
}

const vkt_adapter_ops vkt_nested_commands_adapter = {
    .plan_size = sizeof(nesting_plan), .plan = plan, .rewrite = rewrite, .finish = finish};
#else
const vkt_adapter_ops vkt_nested_commands_adapter = {0};
#endif
