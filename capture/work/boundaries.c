#include "capture/work/boundaries.h"

#include "capture/offering.h"
#include "capture/work/results.h"
#include "model/calls/submission.h"

#include <string.h>

#define FRAME_END_LABEL "vr-marker,frame_end,type,application"

enum {
    BY_STRUCT = 1,
    BY_LABEL = 2,
};

/* These spare every other program the search. */
static _Atomic bool has_labels, has_labels_in_secondaries;

/* The one way in which the last frame was marked, or 0 where it was marked in both. */
static _Atomic uint32_t last_way;

static bool is_frame_end(const VkDebugUtilsLabelEXT *label)
{
    return label->pLabelName && !strcmp(label->pLabelName, FRAME_END_LABEL);
}

static void on_label(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    if (!is_frame_end(((const vkt_args_vkCmdInsertDebugUtilsLabelEXT *)args)->pLabelInfo))
        return;
    commands->has_frame_end = true;
    has_labels = true;
    if (commands->is_secondary)
        has_labels_in_secondaries = true;
}

static bool runs_label(vkt_scope *scope, const vkt_layer_commands *commands)
{
    if (!commands || commands->has_frame_end || !has_labels_in_secondaries)
        return commands && commands->has_frame_end;
    VKT_EACH (reach, commands->reaches)
        if (reach->kind == VKT_REACH_SECONDARY &&
            runs_label(scope, vkt_ref_resolve(scope, VK_OBJECT_TYPE_COMMAND_BUFFER, reach->ref)))
            return true;
    return false;
}

static bool batch_runs_label(vkt_scope *scope, const vkt_batch *batch)
{
    for (uint32_t i = 0; has_labels && i < batch->command_buffer_count; i++)
        if (runs_label(scope, VKT_LIVE(scope, COMMAND_BUFFER, vkt_batch_command_buffer(batch, i))))
            return true;
    return false;
}

static void withhold_structs(vkt_call *call, const vkt_submission *submission)
{
    size_t size = vkt_struct_find(((const VkBaseInStructure *)submission->batches)->sType)->size;
    char *copies = vkt_caller_scratch(call->caller, submission->batch_count, size);
    if (!copies)
        return;
    memcpy(copies, submission->batches, submission->batch_count * size);
    for (uint32_t i = 0; i < submission->batch_count; i++) {
        VkBaseInStructure *batch = (void *)(copies + i * size);
        batch->pNext =
            vkt_chain_without(call->caller, batch->pNext, VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT);
    }
    if (call->command == VKT_CMD_vkQueueSubmit)
        VKT_ARGS(call, vkQueueSubmit)->pSubmits = (void *)copies;
    else if (call->command == VKT_CMD_vkQueueSubmit2)
        VKT_ARGS(call, vkQueueSubmit2)->pSubmits = (void *)copies;
    else if (call->command == VKT_CMD_vkQueueBindSparse)
        VKT_ARGS(call, vkQueueBindSparse)->pBindInfo = (void *)copies;
    else
        VKT_ARGS(call, vkQueuePresentKHR)->pPresentInfo = (void *)copies;
}

void vkt_boundaries_before(vkt_call *call)
{
    vkt_submission submission;
    vkt_submission_of(call->command, call->args, &submission);
    bool has_structs = false;
    for (uint32_t i = 0; i < submission.batch_count; i++) {
        vkt_batch batch = vkt_submission_batch(&submission, i);
        const VkFrameBoundaryEXT *boundary =
            vkt_chain_find(batch.info, VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT);
        has_structs |= boundary != NULL;
        if (boundary && boundary->flags & VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT)
            call->frame_boundary = boundary;
        /* Once submitted, a command buffer may be reset by another thread. */
        call->runs_frame_end_label |= batch_runs_label(call->scope, &batch);
    }
    if (has_structs && !vkt_scope_has(call->scope, VK_EXT_FRAME_BOUNDARY_EXTENSION_NAME))
        withhold_structs(call, &submission);
}

/* An engine may mark a frame by the struct, and its OpenXR runtime the same frame by the label. */
static bool repeats_last_end(uint32_t ways)
{
    uint32_t way = ways == (BY_STRUCT | BY_LABEL) ? 0 : ways;
    uint32_t other = ways ^ (BY_STRUCT | BY_LABEL);
    if (way && atomic_compare_exchange_strong(&last_way, &other, 0))
        return true;
    last_way = way;
    return false;
}

static void end_frame(vkt_call *call, const VkFrameBoundaryEXT *boundary, bool has_label)
{
    static _Atomic bool has_boundaries;
    uint32_t ways = (boundary ? BY_STRUCT : 0) | (has_label ? BY_LABEL : 0);
    if (!ways && !has_boundaries && vkt_command_means(call->command, VKT_MEANING_SUBMITS))
        vkt_results_note(call, NULL);
    if (!ways || repeats_last_end(ways))
        return;
    has_boundaries = true;
    vkt_args_vktFrameBoundary note = {0};
    if (boundary) {
        note.frameID = boundary->frameID;
        note.imageCount = boundary->pImages ? boundary->imageCount : 0;
        note.pImages = boundary->pImages;
    }
    vkt_results_note(call, boundary);
    vkt_session_note_boundary(call->caller, &note, call->device->has_swapchains);
}

void vkt_boundaries_after(vkt_call *call)
{
    end_frame(call, call->frame_boundary, call->runs_frame_end_label);
}

static void after_queue_label(vkt_call *call)
{
    end_frame(call, NULL,
              is_frame_end(VKT_ARGS(call, vkQueueInsertDebugUtilsLabelEXT)->pLabelInfo));
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCmdInsertDebugUtilsLabelEXT, .recorded = on_label},
    {VKT_CMD_vkQueueInsertDebugUtilsLabelEXT, .after = after_queue_label},
    {VKT_CMD_vkQueueBindSparse, .after = vkt_boundaries_after},
    {0},
};

const vkt_layer_module vkt_boundary_module = {hooks, NULL};
