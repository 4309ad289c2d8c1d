/* Leads calls through the row of adapters. */
#include "format/container/reader.h"
#include "replay/adapt/row.h"
#include "replay/state.h"

/* Far above the ids of a trace, and below those of mirrors. */
#define FIRST_OWN_ID (UINT64_C(1) << 62)

static void plan(void *context)
{
    vkt_adapters *row = context;
    VKT_EACH (slot, row->slots)
        if (slot->ops->plan)
            slot->ops->plan(&slot->adapter);
}

vkt_adapters *vkt_adapters_create(const vkt_adapter_ops *const *list, vkt_preflight *preflight,
                                  vkt_arena *arena)
{
    vkt_adapters *row = VKT_NEW(vkt_adapters);
    row->preflight = preflight;
    row->arena = arena;
    for (; *list; list++) {
        vkt_adapter adapter = {.preflight = preflight, .arena = arena};
        if ((*list)->plan_size)
            adapter.plan = vkt_alloc(1, (*list)->plan_size);
        VKT_PUSH(row->slots, (vkt_adapter_slot){adapter, *list, row});
        if ((*list)->change_creation)
            row->commands[VKT_CMD_vkCreateBuffer] = row->commands[VKT_CMD_vkCreateImage] = true;
    }
    return row;
}

void vkt_adapters_destroy(vkt_adapters *adapters)
{
    if (!adapters)
        return;
    VKT_EACH (slot, adapters->slots) {
        if (slot->ops->release)
            slot->ops->release(slot->adapter.plan);
        free(slot->adapter.plan);
    }
    VKT_ARRAY_FREE(adapters->slots);
    vkt_names_free(&adapters->enabled);
    free(adapters);
}

void vkt_adapter_want(vkt_adapter *self, vkt_command command)
{
    vkt_adapter_slot *slot = vkt_slot_of(self);
    slot->wants[command] = slot->row->commands[command] = true;
}

void vkt_adapter_enable(vkt_adapter *self, const char *name)
{
    vkt_names_put(&vkt_slot_of(self)->row->enabled, name, true);
}

/* The check itself comes to any damage in the trace, and reports it. */
void vkt_adapter_look_ahead(vkt_adapter *self,
                            void (*read)(vkt_adapter *self, const vkt_record *call))
{
    vkt_error ignored = {0};
    vkt_reader_params params = {.skip_recorded = true, .skip_data = true};
    vkt_reader *reader = vkt_reader_open(vkt_slot_of(self)->row->trace, &params, &ignored);
    for (const vkt_record *record; (record = vkt_reader_next(reader));)
        if (record->args && vkt_record_result(record) >= VK_SUCCESS)
            read(self, record);
    vkt_reader_close(reader);
}

void vkt_adapters_enable(vkt_adapters *adapters, const char *name)
{
    vkt_names_put(&adapters->enabled, name, true);
}

const bool *vkt_adapters_commands(const vkt_adapters *adapters)
{
    return adapters->commands;
}

typedef struct covering {
    vkt_adapters *row;
    vkt_command command;
} covering;

static bool cover(void *context, const vkt_lack *lack)
{
    const covering *call = context;
    VKT_EACH (slot, call->row->slots)
        if (slot->ops->cover && slot->ops->cover(&slot->adapter, lack)) {
            call->row->has_covered_lack[call->command] = call->row->commands[call->command] = true;
            return true;
        }
    return false;
}

static void cover_lacks(vkt_adapters *row, const vkt_record *call)
{
    if (row->has_covered_lack[call->command])
        vkt_preflight_find_lacks(row->preflight, call, cover, &(covering){row, call->command});
}

static void change_creation(vkt_adapter_slot *slot, vkt_record *call)
{
    if (slot->ops->change_creation &&
        (call->command == VKT_CMD_vkCreateBuffer || call->command == VKT_CMD_vkCreateImage))
        slot->ops->change_creation(&slot->adapter, call);
}

static bool rewrite_from(vkt_adapters *row, vkt_adapter_slot *slot, vkt_record *call)
{
    for (; slot < row->slots.items + row->slots.count; slot++) {
        if (slot->wants[call->command])
            return slot->ops->rewrite(&slot->adapter, call);
        change_creation(slot, call);
    }
    if (!row->take) {
        vkt_preflight_judge(row->preflight, call, cover, &(covering){row, call->command});
        return true;
    }
    cover_lacks(row, call);
    return row->take(row->context, call);
}

bool vkt_adapters_rewrite(vkt_adapters *adapters, vkt_record *call)
{
    adapters->origin = *call;
    return rewrite_from(adapters, adapters->slots.items, call);
}

bool vkt_adapter_pass_on(vkt_adapter *self, vkt_record *call)
{
    vkt_adapter_slot *slot = vkt_slot_of(self);
    change_creation(slot, call);
    return rewrite_from(slot->row, slot + 1, call);
}

bool vkt_adapter_emit(vkt_adapter *self, vkt_command command, void *args)
{
    const vkt_record *origin = &vkt_slot_of(self)->row->origin;
    return vkt_adapter_pass_on(self, &(vkt_record){.command = command,
                                                   .spelling = origin->spelling,
                                                   .flags = vkt_commands[command].flags,
                                                   .thread = origin->thread,
                                                   .call = origin->call,
                                                   .frame = origin->frame,
                                                   .is_state = origin->is_state,
                                                   .args = args});
}

void vkt_adapters_change_creation(vkt_adapters *adapters, vkt_command command, void *args)
{
    vkt_record call = {.command = command,
                       .spelling = command,
                       .flags = vkt_commands[command].flags,
                       .args = args};
    VKT_EACH (slot, adapters->slots)
        change_creation(slot, &call);
    cover_lacks(adapters, &call);
}

uint64_t vkt_adapter_new_id(vkt_adapter *self)
{
    return FIRST_OWN_ID + vkt_slot_of(self)->row->id_count++;
}

void vkt_adapter_report(vkt_adapter *self, const vkt_record *call, vkt_verdict verdict,
                        const char *remedy)
{
    bool is_checking = !vkt_slot_of(self)->row->take;
    const char *lack = is_checking ? vkt_lacking_command(self->preflight, call->command) : NULL;
    if (lack)
        vkt_report_lack(self->preflight, verdict, lack, vkt_command_name_in(call), remedy);
}

bool vkt_adapter_refuse(vkt_adapter *self, const char *subject, const char *reason)
{
    if (self->replay)
        return vkt_replay_fail(self->replay, VKT_CANNOT_REPLAY, "%s", reason);
    vkt_preflight_say(self->preflight, VKT_VERDICT_OBSTACLE, "extension", subject, "%s", reason);
    return true;
}

void vkt_adapters_begin(vkt_adapters *adapters, vkt_replay *replay, vkt_call_taker *take,
                        void *context)
{
    adapters->take = take;
    adapters->context = context;
    adapters->id_count = 0;
    VKT_EACH (slot, adapters->slots)
        slot->adapter.replay = replay;
}

void vkt_adapters_close_device(vkt_adapters *adapters, uint64_t device)
{
    VKT_EACH (slot, adapters->slots)
        vkt_adapter_forget(&slot->adapter, VK_OBJECT_TYPE_DEVICE, device);
}

static bool take_nothing(void *context, vkt_record *call)
{
    (void)context, (void)call;
    return true;
}

void vkt_adapters_end(vkt_adapters *adapters)
{
    /* What `finish` emits now is for objects that are gone. */
    adapters->take = take_nothing;
    VKT_EACH (slot, adapters->slots) {
        vkt_adapter_forget_all(&slot->adapter);
        slot->adapter.replay = NULL;
    }
}

static void check_call(void *context, vkt_record *call)
{
    vkt_adapters *row = context;
    vkt_adapters_rewrite(row, call);
    if (call->command == VKT_CMD_vkDestroyDevice)
        vkt_adapters_close_device(row, VKT_ID(VKT_ARGS(call, vkDestroyDevice)->device));
    vkt_arena_reset(row->arena);
}

bool vkt_adapters_check(vkt_adapters *adapters, const vkt_trace *trace,
                        const vkt_progress *progress, vkt_error *error)
{
    adapters->trace = trace;
    plan(adapters);
    vkt_preflight_filter filter = {adapters, adapters->commands, plan, check_call};
    bool ok = vkt_preflight_run(adapters->preflight, trace, &filter, progress, error);
    vkt_adapters_end(adapters);
    return ok;
}
