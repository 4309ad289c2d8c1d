#include "analyze/track/batches.h"

#include "analyze/hazards/hazards.h"
#include "analyze/hazards/sync.h"
#include "analyze/track/faults.h"
#include "analyze/track/labels.h"
#include "model/state/barriers.h"

static void move_to_command(vkt_analysis *a, uint64_t call, uint32_t command)
{
    a->call = call;
    a->command = command;
    a->occurrence += !a->pass;
    vkt_hazards_next_command(a);
}

static void run_step(void *context, const vkt_step *step)
{
    vkt_analysis *a = context;
    if (step->call != a->step_call) {
        vkt_barriers_flush(a->state);
        move_to_command(a, step->call, step->command);
    }
    a->step_call = step->call;
    vkt_state_step(a->state, step);
    vkt_hazards_step(a, step);

    switch (step->kind) {
    case VKT_STEP_PASS_BEGIN:
        a->pass = a->occurrence;
        a->epoch++;
        break;
    case VKT_STEP_PASS_END:
        a->pass = 0;
        a->epoch++;
        break;
    case VKT_STEP_LABEL_BEGIN:
        vkt_labels_begin(a, step->label, false);
        break;
    case VKT_STEP_LABEL_END:
        vkt_labels_end(a, false);
        break;
    case VKT_STEP_EVENT_SET:
        a->epoch++;
        break;
    case VKT_STEP_STALE_DESCRIPTOR:
        vkt_faults_report_stale(a, &step->access);
        break;
    default:
        break;
    }
}

/* Of the work that sets up a trimmed trace, only what it leaves behind counts. */
static void run_state_step(void *context, const vkt_step *step)
{
    vkt_analysis *a = context;
    vkt_state_step(a->state, step);
    if (step->kind == VKT_STEP_LABEL_BEGIN)
        vkt_labels_begin(a, step->label, false);
    else if (step->kind == VKT_STEP_LABEL_END)
        vkt_labels_end(a, false);
}

static void finish_steps(vkt_analysis *a)
{
    vkt_state_end_steps(a->state);
    vkt_hazards_step(a, &(vkt_step){VKT_STEP_PASS_END});
    a->step_call = a->pass = 0;
}

static void present(vkt_analysis *a, const VkPresentInfoKHR *info)
{
    vkt_state_present(a->state, info);
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        vkt_resource_state *image =
            vkt_state_swapchain_image(a->state, info->pSwapchains[i], info->pImageIndices[i]);
        if (!image)
            continue;
        vkt_sync_publish(a, image->id);
        vkt_sync_publish(a, VKT_ID(info->pSwapchains[i]));
    }
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        vkt_sync_publish(a, vkt_present_fence(info, i));
}

static void run_work(vkt_analysis *a, const vkt_batch *batch)
{
    bool is_state = a->record && a->record->is_state;
    if (batch->command == VKT_CMD_vkQueuePresentKHR) {
        if (batch->info && is_state)
            vkt_state_present(a->state, batch->info);
        else if (batch->info)
            present(a, batch->info);
        return;
    }
    if (!is_state) {
        vkt_emit_mark(a, VKT_EVENT_SUBMIT, a->queue->id);
        a->frame.submits++;
    }
    if (batch->command == VKT_CMD_vkQueueBindSparse && batch->info)
        vkt_objects_bind_sparse(a->objects, batch->info, a->call);
    for (uint32_t i = 0; i < batch->command_buffer_count && !a->error->status; i++) {
        vkt_execute(a->objects, vkt_batch_command_buffer(batch, i),
                    is_state ? run_state_step : run_step, a);
        finish_steps(a);
    }
}

void vkt_batches_run(void *context, const vkt_scheduled_batch *batch)
{
    vkt_analysis *a = context;
    const vkt_queue *queue = vkt_objects_find(a->objects, VK_OBJECT_TYPE_QUEUE, batch->queue);
    if (!queue || !queue->object.user)
        return;
    uint64_t call = a->call;
    uint32_t command = a->command;
    move_to_command(a, batch->call, batch->batch.command);
    vkt_labels_enter_queue(a, queue->object.user);

    vkt_state_enter_queue(a->state, queue);
    vkt_sync_begin_batch(a, batch);
    run_work(a, &batch->batch);
    move_to_command(a, batch->call, batch->batch.command);
    vkt_sync_end_batch(a, batch);
    vkt_state_enter_queue(a->state, NULL);

    vkt_labels_enter_queue(a, NULL);
    move_to_command(a, call, command);
}

void vkt_batches_acquire_image(vkt_analysis *a, const VkAcquireNextImageInfoKHR *info,
                               uint32_t index)
{
    vkt_resource_state *image = vkt_state_swapchain_image(a->state, info->swapchain, index);
    if (!image)
        return;
    vkt_region whole = vkt_region_whole(image);
    vkt_event event = vkt_region_event(a, &whole, VKT_EVENT_ACQUIRE_IMAGE, VKT_CAUSE_ACQUIRE);
    vkt_hazards_acquire(a, image, VKT_ID(info->semaphore), VKT_ID(info->fence),
                        vkt_emit(a, &event));
}
