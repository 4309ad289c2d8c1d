/* Runs the steps of submitted command buffers on the host, ahead of the device. */
#include "replay/descriptors/state.h"

/* Secondaries may run each other. These bound what a damaged trace makes of that. */
enum {
    MOST_NESTING = 8,
    MOST_SECONDARY_RUNS = 1 << 20,
};

typedef struct position {
    uint32_t batch, command_buffer;
} position;

typedef struct submitting {
    vkt_translation *translation;
    const vkt_submission *submission;
    vkt_submitter *submit;
    position given, at; /* what the driver has, and what is being filled */
    const vkt_descriptor_region *region;
    uint32_t secondary_runs;
} submitting;

/* Of one batch: its waits go with its first part, and its signals with the last. */
static void cut_batch(void *batch, uint32_t first, uint32_t end, bool is_last)
{
    VkSubmitInfo *info = batch;
    VkSubmitInfo2 *info2 = batch;
    if (info->sType == VK_STRUCTURE_TYPE_SUBMIT_INFO) {
        vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
        info->pCommandBuffers = first ? info->pCommandBuffers + first : info->pCommandBuffers;
        info->commandBufferCount = end - first;
        info->waitSemaphoreCount *= !first;
        info->signalSemaphoreCount *= is_last;
    } else {
        info2->pCommandBufferInfos =
            first ? info2->pCommandBufferInfos + first : info2->pCommandBufferInfos;
        info2->commandBufferInfoCount = end - first;
        info2->waitSemaphoreInfoCount *= !first;
        info2->signalSemaphoreInfoCount *= is_last;
    }
}

static bool give_until(submitting *self, position end)
{
    vkt_replay *replay = self->translation->replay;
    const vkt_submission *whole = self->submission;
    for (; self->given.batch <= end.batch && self->given.batch < whole->batch_count;
         self->given = (position){self->given.batch + 1}) {
        vkt_batch batch = vkt_submission_batch(whole, self->given.batch);
        bool is_last = self->given.batch < end.batch;
        if (!is_last && end.command_buffer == self->given.command_buffer)
            break;
        vkt_submission part = *whole;
        void *copy = vkt_chain_copy(batch.info, &replay->arena);
        if (!copy)
            vkt_out_of_memory();
        cut_batch(copy, self->given.command_buffer,
                  is_last ? batch.command_buffer_count : end.command_buffer, is_last);
        part.batches = copy;
        part.batch_count = 1;
        part.fence = is_last && self->given.batch + 1 == whole->batch_count ? whole->fence : 0;
        if (!self->submit(replay, &part))
            return false;
    }
    self->given = end;
    return true;
}

static void finish_earlier_work(void *context)
{
    submitting *self = context;
    vkt_replay *replay = self->translation->replay;
    if (self->region->filled_for == self->translation->primaries)
        vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                        "a transfer replaces descriptors between two uses of them, in one command "
                        "buffer and its secondaries, which replay cannot translate");
    else if (!replay->error->status && give_until(self, self->at))
        vkt_replay_wait_idle(replay);
}

static void run_commands(submitting *self, uint64_t id, int depth)
{
    vkt_translation *translation = self->translation;
    vkt_descriptor_memory *memory = translation->memory;
    vkt_translated_commands *commands = vkt_map_get(&translation->commands, id);
    if (!commands || commands->is_running || depth > MOST_NESTING)
        return;
    commands->is_running = true;
    VKT_EACH (step, commands->steps) {
        if (step->move) {
            vkt_buffer_bytes_move(&memory->bytes, memory->objects, step->move);
        } else if (step->region) {
            self->region = step->region;
            vkt_region_fill(translation->replay, commands, step->region, finish_earlier_work, self);
            step->region->filled_for = translation->primaries;
        } else if (self->secondary_runs++ < MOST_SECONDARY_RUNS) {
            run_commands(self, step->secondary, depth + 1);
        }
    }
    commands->is_running = false;
}

bool vkt_translation_submit(vkt_translation *translation, const vkt_submission *submission,
                            vkt_submitter *submit)
{
    submitting self = {translation, submission, submit};
    for (uint32_t i = 0; i < submission->batch_count; i++) {
        vkt_batch batch = vkt_submission_batch(submission, i);
        for (uint32_t j = 0; j < batch.command_buffer_count; j++) {
            self.at = (position){i, j};
            translation->primaries++;
            run_commands(&self, vkt_batch_command_buffer(&batch, j), 0);
        }
    }
    if (translation->replay->error->status)
        return false;
    return self.given.batch || self.given.command_buffer
               ? give_until(&self, (position){submission->batch_count})
               : submit(translation->replay, submission);
}
