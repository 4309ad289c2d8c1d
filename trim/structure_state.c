#include "trim/structure_state.h"

#include "model/calls/ray_tracing.h"
#include "replay/ray_tracing/kept_build.h"

/* The notes of a trace that was trimmed before have no calls of their own. */
#define NOTE_CALL(structure) ((structure) | UINT64_C(1) << 63)

typedef struct contents {
    uint64_t id;
    uint64_t call, built; /* the build, and its destination; no call where it was deserialized */
    uint64_t position;
    bool is_copy;
    struct contents *next; /* of the same call */
    vkt_kept_build *kept;
} contents;

void vkt_structure_state_free(vkt_structure_state *state)
{
    VKT_MAP_EACH (entry, &state->by_id) {
        vkt_kept_build_destroy(((contents *)entry->value)->kept);
        free(entry->value);
    }
    vkt_map_free(&state->by_id);
    vkt_map_free(&state->copied_builds);
    vkt_map_free(&state->wanted_calls);
}

void vkt_structure_state_forget(vkt_structure_state *state, uint64_t id)
{
    free(vkt_map_remove(&state->by_id, id));
}

static void set_contents(vkt_structure_state *state, contents value)
{
    vkt_structure_state_forget(state, value.id);
    if (value.id)
        vkt_map_put(&state->by_id, value.id, vkt_memdup(&value, sizeof value));
}

void vkt_structure_state_feed(vkt_structure_state *state, const vkt_record *record)
{
    if (record->command != VKT_CMD_vktAccelerationStructureContents)
        return;
    uint64_t id =
        VKT_ID(VKT_ARGS(record, vktAccelerationStructureContents)->pInfo->dstAccelerationStructure);
    set_contents(state, (contents){id, NOTE_CALL(id), id});
}

static void note_run(vkt_structure_state *state, uint64_t call, uint64_t position)
{
    vkt_map_put(&state->copied_builds, call, (void *)(uintptr_t)(position + 1));
}

static void copy(vkt_structure_state *state, uint64_t id)
{
    const contents *source = vkt_map_get(&state->by_id, state->last_read);
    if (!source) {
        vkt_structure_state_forget(state, id);
        return;
    }
    if (!vkt_map_get(&state->copied_builds, source->call))
        note_run(state, source->call, source->position);
    set_contents(state, (contents){id, source->call, source->built, source->position, true});
}

void vkt_structure_state_step(vkt_structure_state *state, const vkt_step *step, uint64_t position)
{
    if (step->kind != VKT_STEP_ACCESS)
        return;
    if (step->access.use == VKT_USE_SERIALIZED && !state->first_serialized)
        state->first_serialized = position + 1;
    if (step->access.use != VKT_USE_STRUCTURE)
        return;
    uint64_t id = step->access.view;
    if (!(step->access.flags & VKT_ACCESS_WRITE)) {
        state->last_read = id;
    } else if (step->command == VKT_CMD_vkCmdCopyAccelerationStructureKHR) {
        copy(state, id);
    } else if (step->command == VKT_CMD_vkCmdCopyMemoryToAccelerationStructureKHR) {
        set_contents(state, (contents){id});
    } else {
        set_contents(state, (contents){id, step->call, id, position});
        if (vkt_map_get(&state->copied_builds, step->call))
            note_run(state, step->call, position);
    }
}

uint64_t vkt_structure_state_end_past(vkt_structure_state *state, vkt_journal *journal)
{
    uint64_t origin = UINT64_MAX;
    VKT_MAP_EACH (entry, &state->by_id) {
        contents *each = entry->value;
        uintptr_t last_run = (uintptr_t)vkt_map_get(&state->copied_builds, each->call);
        if (!each->call)
            origin = VKT_MIN(origin, state->first_serialized - 1);
        else if (each->is_copy && last_run != each->position + 1)
            origin = VKT_MIN(origin, each->position);
        vkt_journal_need(journal, each->id);
        each->next = vkt_map_get(&state->wanted_calls, each->call);
        vkt_map_put(&state->wanted_calls, each->call, each);
    }
    return origin;
}

uint64_t vkt_structure_state_origin(const vkt_structure_state *state, const vkt_step *step)
{
    bool deserializes = step->kind == VKT_STEP_ACCESS && step->access.use == VKT_USE_SERIALIZED &&
                        step->access.flags & VKT_ACCESS_READ;
    return deserializes ? state->first_serialized - 1 : UINT64_MAX;
}

bool vkt_structure_state_watch(vkt_structure_state *state, vkt_replay *replay,
                               const vkt_record *record)
{
    vkt_build build;
    if (!record->args || !vkt_build_of(record->command, record->args, 0, &build))
        return true;
    uint64_t call = record->flags & VKT_IS_NOTE
                        ? NOTE_CALL(VKT_ID(build.info->dstAccelerationStructure))
                        : record->call;
    for (contents *each = vkt_map_get(&state->wanted_calls, call); each; each = each->next)
        if (!each->kept && !(each->kept = vkt_kept_build_create(replay, record, each->built)))
            return false;
    return true;
}

/* Bottom-level structures go first, as the others refer to them. */
static int compare_contents(const void *left, const void *right)
{
    const contents *a = *(contents *const *)left, *b = *(contents *const *)right;
    VkAccelerationStructureTypeKHR type = vkt_kept_build_note(a->kept)->pInfo->type;
    if (type != vkt_kept_build_note(b->kept)->pInfo->type)
        return type == VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

bool vkt_structure_state_write(const vkt_structure_state *state, vkt_writer *writer)
{
    VKT_ARRAY(contents *) all = {0};
    VKT_MAP_EACH (entry, &state->by_id)
        if (((contents *)entry->value)->kept)
            VKT_PUSH(all, entry->value);
    if (all.count)
        qsort(all.items, all.count, sizeof *all.items, compare_contents);
    bool ok = true;
    for (size_t i = 0; ok && i < all.count; i++) {
        vkt_args_vktAccelerationStructureContents *note = vkt_kept_build_note(all.items[i]->kept);
        ((VkAccelerationStructureBuildGeometryInfoKHR *)note->pInfo)->dstAccelerationStructure =
            VKT_HANDLE(VkAccelerationStructureKHR, all.items[i]->id);
        ok = vkt_writer_add(writer, VKT_CMD_vktAccelerationStructureContents, note);
    }
    VKT_ARRAY_FREE(all);
    return ok;
}

void vkt_structure_state_close_device(vkt_structure_state *state, const vkt_live_device *device)
{
    VKT_MAP_EACH (entry, &state->by_id) {
        contents *each = entry->value;
        if (each->kept && vkt_kept_build_device(each->kept) == device) {
            vkt_kept_build_destroy(each->kept);
            each->kept = NULL;
        }
    }
}
