#include "capture/work/commands.h"

#include "capture/work/descriptors.h"
#include "capture/work/results.h"
#include "capture/work/views.h"
#include "model/calls/effects.h"
#include "model/calls/zero_initialized.h"

#include <string.h>

enum {
    /* Comparing a gap between two reads costs less than keeping them apart, up to here. */
    READ_GAP = 1024,
    /* Past this, writes to a buffer that the host has never mapped are kept as one range. */
    EXACT_REACHES = 64,
    ATTACHMENT_ACCESS = VKT_REACH_READ | VKT_REACH_MAY_WRITE,
};

_Alignas(64) _Atomic uint32_t vkt_commands_epoch;

vkt_caller *vkt_commands_find(VkCommandBuffer buffer)
{
    vkt_scope *scope = vkt_scope_of(buffer);
    if (scope->generation != vkt_session_generation())
        return NULL;
    vkt_caller *caller = vkt_session_caller();
    vkt_layer_commands *commands = VKT_LIVE(scope, COMMAND_BUFFER, buffer);
    if (!caller || !commands || caller->is_in_call)
        return NULL;
    if (commands->caller_number != caller->number)
        vkt_recorder_tick(caller->out);
    commands->caller_number = caller->number;
    caller->last_handle = buffer;
    caller->last_commands = commands;
    caller->last_epoch = vkt_commands_epoch;
    return caller;
}

vkt_reach *vkt_commands_append(vkt_layer_commands *commands, const vkt_reach *reach)
{
    *vkt_commands_recent(commands, reach->ref.id, reach->access) =
        (uint32_t)commands->reaches.count;
    vkt_reach *place = VKT_TRY_APPEND(commands->reaches);
    if (place)
        *place = *reach;
    return place;
}

/* `is_loose` lets the range grow over any gap. */
static void add(vkt_layer_commands *commands, const vkt_reach *reach, bool is_loose)
{
    if (!reach->ref.id)
        return;
    vkt_reach *earlier = vkt_commands_recall(commands, reach->ref.id, reach->access);
    uint64_t gap = is_loose ? UINT64_MAX : reach->access & VKT_REACH_WRITES ? 0 : READ_GAP;
    if (earlier && earlier->extra == reach->extra &&
        reach->begin <= vkt_end_of(earlier->end, gap) &&
        earlier->begin <= vkt_end_of(reach->end, gap)) {
        earlier->begin = VKT_MIN(earlier->begin, reach->begin);
        earlier->end = VKT_MAX(earlier->end, reach->end);
    } else {
        earlier = vkt_commands_append(commands, reach);
    }
    if (earlier && reach->access & VKT_REACH_WRITES &&
        (reach->can_be_hashed || reach->kind == VKT_REACH_ADDRESS))
        commands->last_write = (uint32_t)(earlier - commands->reaches.items) + 1;
}

void vkt_commands_add(vkt_layer_commands *commands, const vkt_reach *reach)
{
    add(commands, reach, false);
}

typedef struct follower {
    vkt_layer_commands *commands;
    uint8_t extra_access;
} follower;

static const vkt_image_shape *on_image_shape(void *context, uint64_t handle)
{
    const vkt_layer_resource *image =
        VKT_LIVE(((follower *)context)->commands->scope, IMAGE, handle);
    return image && image->shape.mips ? &image->shape : NULL;
}

static uint8_t access_of(const vkt_access *access)
{
    if (!(access->flags & VKT_ACCESS_WRITE))
        return VKT_REACH_READ;
    bool is_exact = !access->is_image && !access->rows.row_bytes &&
                    (access->flags & (VKT_ACCESS_WHOLE | VKT_ACCESS_BOUND | VKT_ACCESS_OPEN_ENDED |
                                      VKT_ACCESS_AROUND)) == VKT_ACCESS_WHOLE;
    if (is_exact)
        return VKT_REACH_OVERWRITE;
    return VKT_REACH_MAY_WRITE | (access->is_image ? VKT_REACH_LOOK : VKT_REACH_READ);
}

static void add_by_address(vkt_layer_commands *commands, const vkt_access *access, uint8_t flags)
{
    if (flags & VKT_REACH_WRITES &&
        (access->use == VKT_USE_BUILD_SCRATCH || access->use == VKT_USE_SERIALIZED))
        flags |= VKT_REACH_UNSTABLE;
    if (access->flags & VKT_ACCESS_AROUND)
        vkt_commands_add_around(commands, access->offset, flags);
    else
        vkt_commands_add_address(
            commands, access->offset,
            access->flags & VKT_ACCESS_OPEN_ENDED ? VK_WHOLE_SIZE : access->size, flags);
}

static void on_access(void *context, const vkt_access *access)
{
    const follower *f = context;
    vkt_layer_commands *commands = f->commands;
    if (access->is_address) {
        add_by_address(commands, access, access_of(access) | f->extra_access);
        return;
    }
    VkObjectType type = access->is_image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
    const vkt_layer_resource *resource =
        (void *)vkt_table_find(&commands->scope->objects, type, access->resource).object;
    if (!resource || !resource->is_followed)
        return;
    uint8_t flags = access_of(access) | f->extra_access;
    if (flags & VKT_REACH_MAY_WRITE && resource->tiling != VKT_OPTIMAL &&
        (access->is_image ||
         (access->offset | access->rows.row_bytes | access->rows.row_pitch) % 4))
        commands->scope->device->stores_parts_of_words = true;
    bool is_loose = commands->reaches.count >= EXACT_REACHES && resource->home &&
                    !atomic_load_explicit(&resource->home->is_exposed, memory_order_relaxed);
    if (is_loose && flags & VKT_REACH_OVERWRITE)
        flags = VKT_REACH_READ | VKT_REACH_MAY_WRITE | f->extra_access;
    vkt_reach reach = vkt_reach_of(resource, access->offset, access->size, flags);
    reach.can_be_hashed &= !access->range.baseMipLevel && !access->range.baseArrayLayer;
    add(commands, &reach, is_loose);
}

/* The host's writes to a linear image must be in the trace before it changes its layout. */
static void on_barrier(void *context, const vkt_barrier *barrier)
{
    vkt_layer_commands *commands = ((follower *)context)->commands;
    if (barrier->kind != VKT_BARRIER_IMAGE)
        return;
    if (commands->has_results)
        vkt_results_follow_barrier(commands, barrier);
    bool keeps = vkt_layout_is_initialized(barrier->old_layout);
    vkt_reach reach = vkt_reach_of(VKT_LIVE(commands->scope, IMAGE, barrier->resource), 0, 0,
                                   keeps ? VKT_REACH_READ : VKT_REACH_LOOK);
    add(commands, &reach, false);
}

static void on_reference(void *context, VkObjectType type, uint64_t handle)
{
    vkt_layer_commands *commands = ((follower *)context)->commands;
    const vkt_layer_object *object = vkt_table_find(&commands->scope->objects, type, handle).object;
    if (!object)
        return;
    if (type == VK_OBJECT_TYPE_COMMAND_BUFFER) {
        vkt_commands_append(commands,
                            &(vkt_reach){vkt_ref_of(object), .kind = VKT_REACH_SECONDARY});
    } else if (type == VK_OBJECT_TYPE_IMAGE_VIEW) {
        vkt_reach reach = vkt_image_view_reach(commands->scope, VKT_HANDLE(VkImageView, handle),
                                               ATTACHMENT_ACCESS);
        add(commands, &reach, false);
    } else if (type == VK_OBJECT_TYPE_FRAMEBUFFER) {
        VKT_EACH (attachment, ((const vkt_layer_framebuffer *)object)->followed) {
            vkt_reach reach = *attachment;
            reach.access = ATTACHMENT_ACCESS;
            reach.extra = 0;
            add(commands, &reach, false);
        }
    }
}

static void on_push_descriptor(void *context, const VkWriteDescriptorSet *write)
{
    vkt_layer_commands *commands = ((follower *)context)->commands;
    for (uint32_t i = 0; i < write->descriptorCount; i++) {
        vkt_reach reach = vkt_descriptor_reach(commands->scope, write, i);
        /* A later element may have run over into another binding. */
        if (reach.access & VKT_REACH_MAY_WRITE && i == 0) {
            reach.access |= VKT_REACH_PUSHED;
            reach.extra = write->dstBinding;
        }
        add(commands, &reach, false);
    }
}

void vkt_commands_follow(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    static const vkt_effect_sink sink = {.image_shape = on_image_shape,
                                         .access = on_access,
                                         .barrier = on_barrier,
                                         .reference = on_reference,
                                         .push_descriptor = on_push_descriptor};
    bool is_unstable = command == VKT_CMD_vkCmdCopyQueryPoolResults;
    vkt_effects_of(command, args, &sink,
                   &(follower){commands, is_unstable ? VKT_REACH_UNSTABLE : 0});
}

static void follow_barriers(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    if (commands->has_results ||
        atomic_load_explicit(&commands->scope->device->has_linear_images, memory_order_relaxed))
        vkt_commands_follow(commands, command, args);
}

/* To the end of the buffer. These come with nearly every draw, so they go around vkt_effects_of. */
VKT_HOT void read_geometry(vkt_layer_commands *commands, VkBuffer handle, VkDeviceSize offset)
{
    const vkt_layer_resource *buffer = VKT_LIVE(commands->scope, BUFFER, handle);
    if (!buffer || !buffer->is_followed)
        return;
    vkt_reach *earlier = vkt_commands_recall(commands, buffer->base.id, VKT_REACH_READ);
    if (earlier && earlier->end == UINT64_MAX) {
        earlier->begin = VKT_MIN(earlier->begin, offset);
        return;
    }
    vkt_reach reach = vkt_reach_of(buffer, offset, VK_WHOLE_SIZE, VKT_REACH_READ);
    vkt_commands_append(commands, &reach);
}

static void follow_vertex_buffers(vkt_layer_commands *commands, vkt_command command,
                                  const void *args)
{
    (void)command;
    const vkt_args_vkCmdBindVertexBuffers *bind = args;
    for (uint32_t i = 0; i < bind->bindingCount; i++)
        read_geometry(commands, bind->pBuffers[i], bind->pOffsets[i]);
}

static void follow_index_buffer(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command;
    const vkt_args_vkCmdBindIndexBuffer *bind = args;
    read_geometry(commands, bind->buffer, bind->offset);
}

static void follow_plain_draw(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    (void)command, (void)args;
    if (commands->points[VKT_BIND_POINT_GRAPHICS].has_changed)
        vkt_commands_run_shaders(commands, VKT_BIND_POINT_GRAPHICS);
}

static void follow_work(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    vkt_commands_run_shaders(commands, vkt_work_bind_point(vkt_command_work(command)));
    vkt_commands_follow(commands, command, args);
}

vkt_hook vkt_commands_default_hook(vkt_command command)
{
    vkt_work work = vkt_command_work(command);
    bool has_effects = vkt_command_has_effects(command);
    if (work == VKT_WORK_NONE)
        return (vkt_hook){command, .recorded = has_effects ? vkt_commands_follow : NULL};
    bool is_plain_draw = vkt_work_bind_point(work) == VKT_BIND_POINT_GRAPHICS && !has_effects;
    return (vkt_hook){command, .recorded = is_plain_draw ? follow_plain_draw : follow_work};
}

/* The first parameters of both versions of each command are the same. */
static void follow_wait_events(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    const vkt_args_vkCmdWaitEvents *wait = args;
    for (uint32_t i = 0; i < wait->eventCount; i++)
        vkt_commands_add_event(commands, VKT_REACH_WAIT_EVENT, wait->pEvents[i]);
    follow_barriers(commands, command, args);
}

static void follow_pass(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    vkt_commands_follow(commands, command, args);
    if (commands->has_results)
        vkt_results_follow_pass(commands,
                                ((const vkt_args_vkCmdBeginRenderPass *)args)->pRenderPassBegin);
}

static void follow_query_reset(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    commands->resets_queries = true;
    vkt_commands_follow(commands, command, args);
}

static void follow_event(vkt_layer_commands *commands, vkt_command command, const void *args)
{
    bool sets = command == VKT_CMD_vkCmdSetEvent || command == VKT_CMD_vkCmdSetEvent2;
    vkt_commands_add_event(commands, sets ? VKT_REACH_SET_EVENT : VKT_REACH_RESET_EVENT,
                           ((const vkt_args_vkCmdSetEvent *)args)->event);
}

static void before_allocate(vkt_call *call)
{
    const vkt_args_vkAllocateCommandBuffers *args = call->args;
    call->parent = VKT_LIVE(call->scope, COMMAND_POOL, args->pAllocateInfo->commandPool);
}

static void after_allocate(vkt_call *call)
{
    const vkt_args_vkAllocateCommandBuffers *args = call->args;
    for (uint32_t i = 0; i < args->pAllocateInfo->commandBufferCount; i++) {
        vkt_layer_commands *commands = VKT_CREATED(call, args->pCommandBuffers[i]);
        if (commands) {
            commands->scope = call->scope;
            commands->is_secondary =
                args->pAllocateInfo->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;
        }
    }
}

static void after_begin(vkt_call *call)
{
    vkt_layer_commands *commands =
        VKT_LIVE(call->scope, COMMAND_BUFFER, VKT_ARGS(call, vkBeginCommandBuffer)->commandBuffer);
    if (!commands)
        return;
    commands->caller_number = call->caller->number;
    commands->reaches.count = commands->bounds.count = 0;
    commands->written_bindings = commands->first_mergeable = commands->last_write = 0;
    commands->resets_queries = false;
    commands->has_results = vkt_results_are_wanted(call->device);
    commands->has_events = commands->has_frame_end = commands->uses_described = false;
    for (size_t point = 0; point < VKT_BIND_POINT_COUNT; point++)
        commands->pushed[point].set_words = 0;
    memset(commands->points, 0, sizeof commands->points);
}

void vkt_commands_clear(vkt_layer_commands *commands)
{
    VKT_ARRAY_FREE(commands->reaches);
    VKT_ARRAY_FREE(commands->bounds);
}

static void release_commands(vkt_scope *scope, void *object)
{
    (void)scope;
    vkt_commands_epoch++;
    vkt_commands_clear(object);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkAllocateCommandBuffers, .before = before_allocate, .after = after_allocate},
    {VKT_CMD_vkBeginCommandBuffer, .after = after_begin},
    {VKT_CMD_vkCmdBindVertexBuffers, .recorded = follow_vertex_buffers},
    {VKT_CMD_vkCmdBindIndexBuffer, .recorded = follow_index_buffer},
    {VKT_CMD_vkCmdPipelineBarrier, .recorded = follow_barriers},
    {VKT_CMD_vkCmdPipelineBarrier2, .recorded = follow_barriers},
    {VKT_CMD_vkCmdBeginRenderPass, .recorded = follow_pass},
    {VKT_CMD_vkCmdBeginRenderPass2, .recorded = follow_pass},
    {VKT_CMD_vkCmdWaitEvents, .recorded = follow_wait_events},
    {VKT_CMD_vkCmdWaitEvents2, .recorded = follow_wait_events},
    {VKT_CMD_vkCmdResetQueryPool, .recorded = follow_query_reset},
    {VKT_CMD_vkCmdSetEvent, .recorded = follow_event},
    {VKT_CMD_vkCmdSetEvent2, .recorded = follow_event},
    {VKT_CMD_vkCmdResetEvent, .recorded = follow_event},
    {VKT_CMD_vkCmdResetEvent2, .recorded = follow_event},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_COMMAND_BUFFER, sizeof(vkt_layer_commands), release_commands},
    {0},
};

const vkt_layer_module vkt_commands_module = {hooks, kinds};
