#include "replay/calls/interruptions.h"

#include "model/calls/command_state.h"
#include "replay/calls/calls.h"
#include "replay/supervisor.h"

/* A live command buffer, and what the host does after it. */
typedef struct segment {
    VkCommandBuffer handle;
    vkt_host_step *step; /* NULL for the last */
    const void *context;
    size_t size;
} segment;

/* The live object names the segment that is being recorded, and at other times the first. */
typedef struct recording {
    vkt_commands_object *commands;
    void (*release)(vkt_replay *replay, vkt_live *object); /* that the object had before */
    VkCommandBufferLevel level;
    VKT_ARRAY(segment) segments; /* none, unless it is interrupted */
    VKT_ARRAY(vkt_record) state; /* the calls that set some, as their handlers take them */
    const VkCommandBufferBeginInfo *begin;
    vkt_arena arena;
} recording;

typedef struct vkt_interruptions {
    vkt_handler inner[VKT_COMMAND_LIMIT]; /* that the handlers here stand before */
    vkt_map by_id;
    vkt_map interrupted; /* by the first handle */
} vkt_interruptions;

static bool run_inner(vkt_replay *replay, vkt_record *record)
{
    return replay->interruptions->inner[record->command].run(replay, record);
}

static recording *recording_of(const vkt_replay *replay, const vkt_record *record)
{
    uint64_t id = replay->interruptions->inner[record->command].takes_ids
                      ? VKT_ID(*(const VkCommandBuffer *)record->args)
                      : replay->subject->id;
    return vkt_map_get(&replay->interruptions->by_id, id);
}

static const recording *find_interrupted(const vkt_replay *replay, uint64_t handle)
{
    return vkt_map_get(&replay->interruptions->interrupted, handle);
}

static void *copy_args(const vkt_record *record, vkt_arena *arena)
{
    void *copy = vkt_args_copy(record->command, record->args, arena);
    if (!copy)
        vkt_out_of_memory();
    return copy;
}

static void point_at(recording *self, VkCommandBuffer handle)
{
    self->commands->live.handle = handle;
    self->commands->object.handle = VKT_ID(handle);
}

static VkCommandPool pool_of(const recording *self)
{
    return VKT_HANDLE(VkCommandPool, self->commands->object.parent->handle);
}

/* Frees the segments but the one that the live object names. */
static void clear(vkt_replay *replay, recording *self)
{
    const vkt_live_commands *live = &self->commands->live;
    if (self->segments.count)
        vkt_map_remove(&replay->interruptions->interrupted, VKT_ID(self->segments.items->handle));
    VKT_EACH (part, self->segments)
        if (part->handle != live->handle)
            live->device->vk.vkFreeCommandBuffers(live->device->handle, pool_of(self), 1,
                                                  &part->handle);
    self->segments.count = self->state.count = 0;
    self->begin = NULL;
    vkt_arena_reset(&self->arena);
}

static void release_recording(vkt_replay *replay, vkt_live *object)
{
    recording *self = vkt_map_remove(&replay->interruptions->by_id, object->id);
    clear(replay, self);
    if (self->release)
        self->release(replay, object);
    VKT_ARRAY_FREE(self->segments);
    VKT_ARRAY_FREE(self->state);
    vkt_arena_free(&self->arena);
    free(self);
}

static bool allocate(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkAllocateCommandBuffers *args = copy_args(record, &replay->arena);
    if (!run_inner(replay, record))
        return false;
    for (uint32_t i = 0; i < args->pAllocateInfo->commandBufferCount; i++) {
        vkt_commands_object *commands = VKT_NEED(replay, COMMAND_BUFFER, args->pCommandBuffers[i]);
        recording *self = VKT_NEW(recording);
        *self = (recording){commands, commands->object.release, args->pAllocateInfo->level};
        commands->object.release = release_recording;
        vkt_map_put(&replay->interruptions->by_id, commands->object.id, self);
    }
    return true;
}

static bool begin(vkt_replay *replay, vkt_record *record)
{
    recording *self = recording_of(replay, record);
    if (self)
        clear(replay, self);
    if (!run_inner(replay, record))
        return false;
    const vkt_args_vkBeginCommandBuffer *args = self ? copy_args(record, &self->arena) : NULL;
    if (args)
        self->begin = args->pBeginInfo;
    return true;
}

static bool end(vkt_replay *replay, vkt_record *record)
{
    recording *self = recording_of(replay, record);
    bool ok = run_inner(replay, record);
    if (self && self->segments.count)
        point_at(self, self->segments.items->handle);
    if (self)
        self->begin = NULL;
    return ok;
}

static bool keep_state(vkt_replay *replay, vkt_record *record)
{
    recording *self = recording_of(replay, record);
    if (self) {
        VKT_PUSH(self->state, *record);
        self->state.items[self->state.count - 1].args = copy_args(record, &self->arena);
    }
    return run_inner(replay, record);
}

static bool restore_state(vkt_replay *replay, const recording *self)
{
    VKT_EACH (kept, self->state) {
        vkt_record call = *kept;
        call.args = copy_args(kept, &replay->arena);
        replay->subject = &self->commands->object;
        if (!replay->interruptions->inner[call.command].takes_ids)
            *(VkCommandBuffer *)call.args = self->commands->live.handle;
        if (!run_inner(replay, &call))
            return false;
    }
    replay->subject = &self->commands->object;
    return true;
}

bool vkt_interrupt(vkt_replay *replay, uint64_t command_buffer, vkt_host_step *step,
                   const void *context, size_t size)
{
    recording *self =
        replay->interruptions ? vkt_map_get(&replay->interruptions->by_id, command_buffer) : NULL;
    if (!self || !self->begin)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "the command buffer is not being recorded");
    const vkt_device *device = self->commands->object.device;
    VkCommandBuffer ended = self->commands->live.handle, next;
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL,
                                        pool_of(self), self->level, 1};
    if (!VKT_TRY(replay, device, vkEndCommandBuffer, ended) ||
        !VKT_TRY(replay, device, vkAllocateCommandBuffers, device->live.handle, &info, &next))
        return false;
    if (self->segments.count)
        self->segments.count--;
    else
        vkt_map_put(&replay->interruptions->interrupted, VKT_ID(ended), self);
    VKT_PUSH(self->segments,
             (segment){ended, step, vkt_arena_memdup(&self->arena, context, size), size});
    VKT_PUSH(self->segments, (segment){next});
    point_at(self, next);
    return VKT_TRY(replay, device, vkBeginCommandBuffer, next, self->begin) &&
           restore_state(replay, self);
}

/* A secondary's steps become its caller's. No state outlasts this command. */
static bool execute(vkt_replay *replay, vkt_record *record)
{
    recording *self = recording_of(replay, record);
    if (replay->interruptions->inner[record->command].takes_ids || !self)
        return run_inner(replay, record);
    const vkt_args_vkCmdExecuteCommands *args = record->args;
    self->state.count = 0;
    bool has_steps = false;
    for (uint32_t i = 0; i < args->commandBufferCount; i++)
        has_steps |= find_interrupted(replay, VKT_ID(args->pCommandBuffers[i])) != NULL;
    if (!has_steps)
        return run_inner(replay, record);
    const vkt_live_commands *live = &self->commands->live;
    for (uint32_t i = 0; i < args->commandBufferCount; i++) {
        const recording *called = find_interrupted(replay, VKT_ID(args->pCommandBuffers[i]));
        if (called == self)
            return vkt_replay_fail(replay, VKT_BAD_INPUT, "a command buffer executes itself");
        if (!called) {
            live->device->vk.vkCmdExecuteCommands(live->handle, 1, &args->pCommandBuffers[i]);
            continue;
        }
        VKT_EACH (part, called->segments) {
            live->device->vk.vkCmdExecuteCommands(live->handle, 1, &part->handle);
            if (part->step && !vkt_interrupt(replay, self->commands->object.id, part->step,
                                             part->context, part->size))
                return false;
        }
    }
    return true;
}

void vkt_interruptions_enable(vkt_replay *replay)
{
    if (replay->interruptions)
        return;
    vkt_interruptions *self = replay->interruptions = VKT_NEW(vkt_interruptions);
    vkt_handler *handlers = replay->handlers;
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        self->inner[command] = handlers[command];
        if (handlers[command].run && vkt_command_sets_state(command))
            handlers[command].run = keep_state;
    }
    handlers[VKT_CMD_vkAllocateCommandBuffers].run = allocate;
    handlers[VKT_CMD_vkBeginCommandBuffer].run = begin;
    handlers[VKT_CMD_vkEndCommandBuffer].run = end;
    handlers[VKT_CMD_vkCmdExecuteCommands].run = execute;
}

void vkt_interruptions_destroy(vkt_interruptions *interruptions)
{
    if (!interruptions)
        return;
    vkt_map_free(&interruptions->by_id);
    vkt_map_free(&interruptions->interrupted);
    free(interruptions);
}

bool vkt_submission_is_interrupted(const vkt_replay *replay, const vkt_submission *submission)
{
    for (uint32_t i = 0; replay->interruptions && i < submission->batch_count; i++) {
        vkt_batch batch = vkt_submission_batch(submission, i);
        for (uint32_t j = 0; j < batch.command_buffer_count; j++)
            if (find_interrupted(replay, vkt_batch_command_buffer(&batch, j)))
                return true;
    }
    return false;
}

/* A batch, as it is given to the driver in parts. */
typedef struct divided_batch {
    vkt_replay *replay;
    vkt_live_queue queue;
    vkt_batch whole;
    bool has_waited;
    VKT_ARRAY(VkCommandBuffer) next;
} divided_batch;

/* The first part has the batch's waits, and the last its signals. */
static bool submit_part(divided_batch *batch, bool is_last)
{
    vkt_replay *replay = batch->replay;
    const vkt_device *device = vkt_device_of(batch->queue.device);
    uint32_t count = (uint32_t)batch->next.count;
    uint32_t waits = batch->has_waited ? 0 : batch->whole.wait_count;
    uint32_t signals = is_last ? batch->whole.signal_count : 0;
    batch->has_waited = true;
    batch->next.count = 0;
    if (batch->whole.command == VKT_CMD_vkQueueSubmit) {
        VkSubmitInfo info = *(const VkSubmitInfo *)batch->whole.info;
        vkt_chain_remove(&info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
        info.waitSemaphoreCount = waits;
        info.signalSemaphoreCount = signals;
        info.commandBufferCount = count;
        info.pCommandBuffers = batch->next.items;
        return VKT_TRY(replay, device, vkQueueSubmit, batch->queue.handle, 1, &info,
                       VK_NULL_HANDLE);
    }
    VkCommandBufferSubmitInfo *parts = vkt_arena_alloc(&replay->arena, count, sizeof *parts);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = (VkCommandBufferSubmitInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL,
                                               batch->next.items[i]};
    VkSubmitInfo2 info = *(const VkSubmitInfo2 *)batch->whole.info;
    info.waitSemaphoreInfoCount = waits;
    info.signalSemaphoreInfoCount = signals;
    info.commandBufferInfoCount = count;
    info.pCommandBufferInfos = parts;
    return VKT_TRY(replay, device, vkQueueSubmit2, batch->queue.handle, 1, &info, VK_NULL_HANDLE);
}

static bool add_command_buffer(divided_batch *batch, uint64_t handle)
{
    vkt_replay *replay = batch->replay;
    const recording *self = find_interrupted(replay, handle);
    if (!self) {
        VKT_PUSH(batch->next, VKT_HANDLE(VkCommandBuffer, handle));
        return true;
    }
    VKT_EACH (part, self->segments) {
        VKT_PUSH(batch->next, part->handle);
        if (part->step && !(submit_part(batch, false) &&
                            VKT_TRY(replay, self->commands->object.device, vkQueueWaitIdle,
                                    batch->queue.handle) &&
                            part->step(replay, batch->queue, part->context)))
            return false;
        vkt_whereabouts_get()->steps++;
    }
    return true;
}

bool vkt_submit_interrupted(vkt_replay *replay, vkt_live_queue queue,
                            const vkt_submission *submission, VkFence fence)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < submission->batch_count; i++) {
        divided_batch batch = {replay, queue, vkt_submission_batch(submission, i)};
        for (uint32_t j = 0; ok && j < batch.whole.command_buffer_count; j++)
            ok = add_command_buffer(&batch, vkt_batch_command_buffer(&batch.whole, j));
        ok = ok && submit_part(&batch, true);
        VKT_ARRAY_FREE(batch.next);
    }
    return ok && (!fence || VKT_TRY(replay, vkt_device_of(queue.device), vkQueueSubmit,
                                    queue.handle, 0, NULL, fence));
}
