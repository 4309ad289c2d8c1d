#include "analyze/track/follower.h"

#include "analyze/hazards/hazards.h"
#include "analyze/hazards/host.h"
#include "analyze/hazards/sync.h"
#include "analyze/track/batches.h"
#include "analyze/track/devices.h"
#include "analyze/track/findings.h"
#include "analyze/track/labels.h"
#include "analyze/track/listener.h"
#include "analyze/track/memory.h"
#include "analyze/track/reads.h"
#include "analyze/track/unchecked.h"
#include "model/objects/set_changes.h"
#include "model/rules/checker.h"

struct vkt_follower {
    vkt_analysis analysis;
    vkt_schedule *schedule;
    vkt_checker *checker;
    /* What the current record breaks. The object that it creates does not exist until it is fed. */
    VKT_ARRAY(vkt_violation) violations;
};

static void on_violation(void *context, const vkt_violation *violation)
{
    vkt_follower *follower = context;
    VKT_PUSH(follower->violations, *violation);
    follower->violations.items[follower->violations.count - 1].message =
        vkt_strdup(violation->message);
}

vkt_follower *vkt_follower_create(const vkt_trace_summary *summary, vkt_store *store,
                                  const vkt_frame_list *detailed_frames, vkt_error *error)
{
    vkt_follower *follower = VKT_NEW(vkt_follower);
    vkt_analysis *a = &follower->analysis;
    a->error = error;
    a->summary = summary;
    a->store = store;
    a->detailed_frames = detailed_frames;
    a->history = vkt_history_create(store);
    vkt_state_listener listener = vkt_analysis_listener(a);
    a->state = vkt_state_create(summary, &listener);
    a->objects = a->state->objects;
    vkt_set_changes_follow(a->objects, &a->state->queue);
    vkt_findings_create(a);
    vkt_hazards_create(a);
    follower->schedule = vkt_schedule_create(a->objects, vkt_batches_run, a);
    follower->checker = vkt_checker_create(a->objects, on_violation, follower);
    return follower;
}

static void end_frame(vkt_analysis *a, bool is_complete)
{
    const vkt_frame_counts *frame = &a->frame;
    if (!frame->is_open)
        return;
    vkt_memory_end_frame(a);
    VKT_INSERT(a->store, "frames", vkt_cell_number(frame->number), vkt_cell_number(is_complete),
               vkt_cell_number(frame->first_seq),
               vkt_cell_number(vkt_history_next_seq(a->history) - frame->first_seq),
               vkt_cell_number(frame->first_call), vkt_cell_number(frame->last_call),
               vkt_cell_number(frame->submits), vkt_cell_number(frame->barriers),
               vkt_cell_number(frame->transitions), vkt_cell_number(frame->transfers),
               vkt_cell_number(frame->findings[0]), vkt_cell_number(frame->findings[1]),
               vkt_cell_number(frame->findings[2]), vkt_cell_number(a->resource_count),
               vkt_cell_number(a->allocation_count), vkt_cell_number(a->memory.now.allocated),
               vkt_cell_number(a->memory.now.bound), vkt_cell_number(a->memory.now.aliased),
               vkt_cell_number(frame->spanned_reads));
    a->frame.is_open = false;
}

static void enter_frame(vkt_analysis *a, const vkt_record *record, uint64_t call)
{
    if (!a->frame.is_open || a->frame.number != record->frame) {
        end_frame(a, false);
        a->frame = (vkt_frame_counts){.number = record->frame,
                                      .first_seq = vkt_history_next_seq(a->history),
                                      .first_call = record->is_state ? 0 : call,
                                      .is_open = true};
        vkt_history_begin_frame(a->history, record->frame, call);
        vkt_reads_begin_frame(a);
    }
    a->frame.last_call = VKT_MAX(a->frame.last_call, record->call);
}

static void report_violations(vkt_follower *follower)
{
    vkt_analysis *a = &follower->analysis;
    VKT_EACH (violation, follower->violations) {
        const vkt_resource *resource = vkt_objects_resource(a->objects, violation->object);
        /* An image's limits come in a note, but it is the creation that breaks them. */
        if (resource && a->record->command == VKT_CMD_vktImageFacts) {
            a->command = VKT_CMD_vkCreateImage;
            a->call = resource->object.created_call;
        }
        vkt_problem problem = {.kind = VKT_INVALID_USAGE,
                               .vuid = violation->vuid,
                               .region = {resource ? resource->object.user : NULL},
                               .cause_call = violation->earlier_call};
        VKT_REPORT(a, &problem, "{command}: %s%s", violation->message,
                   violation->earlier_call ? "; see {cause}" : "");
        free((char *)violation->message);
    }
    follower->violations.count = 0;
}

static void label_queue(vkt_analysis *a, VkQueue handle, const VkDebugUtilsLabelEXT *begun)
{
    const vkt_object *queue = vkt_objects_find(a->objects, VK_OBJECT_TYPE_QUEUE, VKT_ID(handle));
    if (!queue)
        return;
    vkt_labels_enter_queue(a, queue->user);
    if (begun)
        vkt_labels_begin(a, begun->pLabelName, true);
    else
        vkt_labels_end(a, true);
    vkt_labels_enter_queue(a, NULL);
}

/* What a call or note that succeeded does on the host. */
static void apply_on_host(vkt_analysis *a, const vkt_record *record)
{
    switch (record->command) {
    case VKT_CMD_vkAcquireNextImageKHR: {
        const vkt_args_vkAcquireNextImageKHR *args = record->args;
        VkAcquireNextImageInfoKHR info = {
            .swapchain = args->swapchain, .semaphore = args->semaphore, .fence = args->fence};
        vkt_batches_acquire_image(a, &info, *args->pImageIndex);
        break;
    }
    case VKT_CMD_vkAcquireNextImage2KHR: {
        const vkt_args_vkAcquireNextImage2KHR *args = record->args;
        vkt_batches_acquire_image(a, args->pAcquireInfo, *args->pImageIndex);
        break;
    }
    case VKT_CMD_vkQueueBeginDebugUtilsLabelEXT: {
        const vkt_args_vkQueueBeginDebugUtilsLabelEXT *args = record->args;
        label_queue(a, args->queue, args->pLabelInfo);
        break;
    }
    case VKT_CMD_vkQueueEndDebugUtilsLabelEXT:
        label_queue(a, VKT_ARGS(record, vkQueueEndDebugUtilsLabelEXT)->queue, NULL);
        break;
    default:
        vkt_state_run_on_host(a->state);
    }
}

void vkt_follower_feed(vkt_follower *follower, const vkt_record *record)
{
    vkt_analysis *a = &follower->analysis;
    bool is_host_write =
        record->command == VKT_CMD_vktHostWrite || record->command == VKT_CMD_vktHostChange;
    /* A host write is known only at the call after it, where the device can first see it. */
    a->call = record->call + is_host_write;
    a->command = is_host_write ? VKT_CMD_vktHostWrite : record->command;
    a->record = record;
    a->occurrence += !(record->flags & VKT_IS_NOTE);
    enter_frame(a, record, record->call + !!(record->flags & VKT_IS_NOTE));

    if (record->args) {
        vkt_checker_check(follower->checker, record);
        vkt_state_feed(a->state, record);
        report_violations(follower);
    } else if (record->flags & (VKT_IS_RECORDED | VKT_ON_DEVICE) || !record->flags) {
        a->has_gaps = true;
    }
    if (record->args && !(record->flags & VKT_IS_RECORDED)) {
        VkResult result = vkt_record_result(record);
        if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR)
            apply_on_host(a, record);
        vkt_host_changes_observe(a, record);
        vkt_schedule_feed(follower->schedule, record);
        vkt_sync_observe(a, record);
        vkt_arena_reset(&a->scratch);
    }
    if (record->ends_frame)
        end_frame(a, true);
    a->record = NULL;
}

/* Batches that still wait for a signal would run after the last call. */
static void run_held_batches(vkt_follower *follower)
{
    vkt_analysis *a = &follower->analysis;
    if (!vkt_schedule_oldest_held(follower->schedule) || a->error->status)
        return;
    if (!a->frame.is_open)
        enter_frame(a, &(vkt_record){.frame = a->frame.number + 1, .call = a->call}, a->call);
    /* What they wait for never came, so neither did what they rely on. */
    a->has_gaps = true;
    vkt_schedule_flush(follower->schedule);
}

uint64_t vkt_follower_finish(vkt_follower *follower)
{
    vkt_analysis *a = &follower->analysis;
    vkt_state_end_records(a->state);
    run_held_batches(follower);
    end_frame(a, false);
    vkt_checker_destroy(follower->checker);
    vkt_schedule_destroy(follower->schedule);
    vkt_unchecked_survey(a);
    vkt_state_destroy(a->state);
    vkt_hazards_finish(a);
    vkt_unchecked_store(a);
    vkt_devices_finish(a);
    vkt_history_finish(a->history);
    vkt_findings_store(a);
    VKT_INSERT(a->store, "info", vkt_cell_text("spanned_reads"), vkt_cell_number(a->spanned_reads));
    uint64_t events = vkt_history_next_seq(a->history) - 1;

    vkt_findings_destroy(a);
    vkt_history_destroy(a->history);
    vkt_arena_free(&a->scratch);
    vkt_map_free(&a->label_ids);
    VKT_ARRAY_FREE(a->aliases);
    VKT_ARRAY_FREE(a->changed_allocations);
    VKT_ARRAY_FREE(a->changed_devices);
    VKT_ARRAY_FREE(follower->violations);
    free(follower);
    return events;
}
