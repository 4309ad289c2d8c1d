/* Turns each vkCmd* call into entries of its command buffer's summary. */
#include "model/objects/recording.h"

#include "model/objects/descriptor_memory/uses.h"

static void end_recording(vkt_command_buffer *buffer)
{
    vkt_recording *recording = buffer->recording;
    if (!recording)
        return;
    for (size_t point = 0; point < VKT_BIND_POINT_COUNT; point++)
        for (size_t set = 0; set < VKT_MAX_SETS; set++)
            if (recording->points[point].sets[set].pushed.items)
                vkt_set_bindings_free(&recording->points[point].sets[set].pushed);
    vkt_render_pass_free(&recording->pass.rendering);
    VKT_ARRAY_FREE(recording->pass.views);
    VKT_ARRAY_FREE(recording->pass.attachments);
    vkt_map_free(&recording->seen);
    free(recording);
    buffer->recording = NULL;
}

static void reset_buffer(vkt_object *object)
{
    vkt_command_buffer *buffer = (vkt_command_buffer *)object;
    end_recording(buffer);
    buffer->summary.count = 0;
    buffer->drawn = 0;
    vkt_arena_reset(&buffer->arena);
}

static void release_buffer(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    vkt_command_buffer *buffer = (vkt_command_buffer *)object;
    end_recording(buffer);
    VKT_ARRAY_FREE(buffer->summary);
    vkt_arena_free(&buffer->arena);
}

const vkt_object_class vkt_command_buffer_class = {
    VK_OBJECT_TYPE_COMMAND_BUFFER, sizeof(vkt_command_buffer), .release = release_buffer};

static uint32_t inherited_view_mask(const vkt_objects *objects,
                                    const VkCommandBufferBeginInfo *info)
{
    const VkCommandBufferInheritanceInfo *from = info->pInheritanceInfo;
    if (!from || !(info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT))
        return 0;
    const vkt_render_pass *pass =
        vkt_objects_find(objects, VK_OBJECT_TYPE_RENDER_PASS, VKT_ID(from->renderPass));
    if (pass && from->subpass < pass->subpasses.count)
        return pass->subpasses.items[from->subpass].view_mask;
    const VkCommandBufferInheritanceRenderingInfo *rendering =
        vkt_chain_find(from->pNext, VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO);
    return rendering ? rendering->viewMask : 0;
}

static void begin_recording(vkt_objects *objects, vkt_command_buffer *buffer,
                            const VkCommandBufferBeginInfo *info)
{
    reset_buffer(&buffer->object);
    vkt_recording *recording = buffer->recording = VKT_NEW(vkt_recording);
    recording->objects = objects;
    recording->buffer = buffer;
    recording->pass.view_mask = inherited_view_mask(objects, info);
    vkt_recording_inherit_heap(recording, info);
    vkt_recording_new_epoch(recording);
}

void vkt_recording_new_epoch(vkt_recording *recording)
{
    recording->epoch++;
    recording->has_changed_buffers = recording->has_changed_index = true;
    for (size_t point = 0; point < VKT_BIND_POINT_COUNT; point++) {
        recording->points[point].changed_sets = UINT32_MAX;
        recording->points[point].has_changed_programs = true;
    }
}

vkt_step *vkt_recording_add(vkt_recording *recording, vkt_step_kind kind)
{
    vkt_command_buffer *buffer = recording->buffer;
    VKT_RESERVE(buffer->summary, buffer->summary.count + 1);
    vkt_summary_entry *entry = &buffer->summary.items[buffer->summary.count++];
    entry->set_use = NULL;
    entry->in_memory = NULL;
    entry->step.kind = kind;
    entry->step.command = recording->record->command;
    entry->step.call = recording->record->call;
    entry->step.resource = NULL;
    return &entry->step;
}

void vkt_recording_add_access(vkt_recording *recording, const vkt_access *access)
{
    vkt_step *step = vkt_recording_add(recording, VKT_STEP_ACCESS);
    step->access = *access;
    if (access->is_address &&
        !vkt_access_resolve_address(recording->objects, recording->buffer->object.device,
                                    &step->access))
        step->kind = VKT_STEP_UNRESOLVED_ACCESS;
    else if (!vkt_access_resolve(recording->objects, &step->access))
        recording->buffer->summary.count--;
}

void vkt_recording_add_barrier(vkt_recording *recording, vkt_step_kind kind,
                               const vkt_barrier *barrier)
{
    vkt_step *step = vkt_recording_add(recording, kind);
    step->barrier = *barrier;
    step->barrier.next = NULL;
    if (barrier->kind != VKT_BARRIER_MEMORY &&
        !vkt_barrier_resolve(recording->objects, &step->barrier))
        recording->buffer->summary.count--;
}

static const vkt_image_shape *on_image_shape(void *context, uint64_t image)
{
    return vkt_objects_image_shape(((vkt_recording *)context)->objects, image);
}

static void on_access(void *context, const vkt_access *access)
{
    if (access->flags & VKT_ACCESS_LATER)
        vkt_recording_bind_buffer(context, access);
    else
        vkt_recording_add_access(context, access);
}

static void on_barrier(void *context, const vkt_barrier *barrier)
{
    vkt_recording *recording = context;
    vkt_recording_add_barrier(recording, VKT_STEP_BARRIER, barrier);
    vkt_recording_new_epoch(recording);
    if (recording->objects->options.evaluates_shaders)
        recording->pass.drawn = 0;
}

static void on_reference(void *context, VkObjectType type, uint64_t id)
{
    vkt_recording *recording = context;
    const vkt_command_buffer *secondary = type == VK_OBJECT_TYPE_COMMAND_BUFFER
                                              ? vkt_objects_find(recording->objects, type, id)
                                              : NULL;
    if (!secondary)
        return;
    vkt_recording_add(recording, VKT_STEP_REFERENCE)->object = id;
    if (secondary->drawn)
        vkt_recording_draw_attachments(recording, secondary->drawn);
    vkt_recording_new_epoch(recording);
}

static void add_label(vkt_recording *recording, vkt_step_kind kind, const char *label)
{
    vkt_recording_add(recording, kind)->label = vkt_arena_strdup(&recording->buffer->arena, label);
    vkt_recording_new_epoch(recording);
}

static bool feed_label(vkt_recording *recording, const vkt_record *record)
{
    switch (record->command) {
    case VKT_CMD_vkCmdBeginDebugUtilsLabelEXT:
        add_label(recording, VKT_STEP_LABEL_BEGIN,
                  VKT_ARGS(record, vkCmdBeginDebugUtilsLabelEXT)->pLabelInfo->pLabelName);
        return true;
    case VKT_CMD_vkCmdDebugMarkerBeginEXT:
        add_label(recording, VKT_STEP_LABEL_BEGIN,
                  VKT_ARGS(record, vkCmdDebugMarkerBeginEXT)->pMarkerInfo->pMarkerName);
        return true;
    case VKT_CMD_vkCmdEndDebugUtilsLabelEXT:
    case VKT_CMD_vkCmdDebugMarkerEndEXT:
        add_label(recording, VKT_STEP_LABEL_END, NULL);
        return true;
    default:
        return false;
    }
}

static void add_event(vkt_recording *recording, vkt_step_kind kind, VkEvent event,
                      VkPipelineStageFlags2 stages)
{
    vkt_step *step = vkt_recording_add(recording, kind);
    step->event.id = VKT_ID(event);
    step->event.stages = stages;
    vkt_recording_new_epoch(recording);
}

static VkPipelineStageFlags2 source_stages(const VkDependencyInfo *info)
{
    VkPipelineStageFlags2 stages = 0;
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++)
        stages |= info->pMemoryBarriers[i].srcStageMask;
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        stages |= info->pBufferMemoryBarriers[i].srcStageMask;
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        stages |= info->pImageMemoryBarriers[i].srcStageMask;
    return stages;
}

static bool feed_event(vkt_recording *recording, const vkt_record *record)
{
    const vkt_args_vkCmdSetEvent *set = record->args;
    const vkt_args_vkCmdSetEvent2 *set2 = record->args;
    const vkt_args_vkCmdResetEvent *reset = record->args;
    const vkt_args_vkCmdResetEvent2 *reset2 = record->args;
    const vkt_args_vkCmdWaitEvents *wait = record->args;
    switch (record->command) {
    case VKT_CMD_vkCmdWaitEvents:
        for (uint32_t i = 0; recording->objects->options.evaluates_shaders && i < wait->eventCount;
             i++)
            add_event(recording, VKT_STEP_EVENT_WAIT, wait->pEvents[i], wait->srcStageMask);
        return false;
    case VKT_CMD_vkCmdSetEvent:
        add_event(recording, VKT_STEP_EVENT_SET, set->event, set->stageMask);
        return true;
    case VKT_CMD_vkCmdSetEvent2:
        add_event(recording, VKT_STEP_EVENT_SET, set2->event, source_stages(set2->pDependencyInfo));
        return true;
    case VKT_CMD_vkCmdResetEvent:
        add_event(recording, VKT_STEP_EVENT_RESET, reset->event, reset->stageMask);
        return true;
    case VKT_CMD_vkCmdResetEvent2:
        add_event(recording, VKT_STEP_EVENT_RESET, reset2->event, reset2->stageMask);
        return true;
    default:
        return false;
    }
}

static void add_queries(vkt_recording *recording, vkt_step_kind kind, VkQueryPool pool,
                        uint32_t first, uint32_t count)
{
    vkt_step *step = vkt_recording_add(recording, kind);
    step->queries.pool = VKT_ID(pool);
    step->queries.first = first;
    step->queries.count = count;
}

/* Under multiview, a query takes one index for each view. */
#define QUERY_WRITE(name)                                                                          \
    case VKT_CMD_##name:                                                                           \
        add_queries(recording, VKT_STEP_QUERY_WRITE, VKT_ARGS(record, name)->queryPool,            \
                    VKT_ARGS(record, name)->query,                                                 \
                    (uint32_t)__builtin_popcount(VKT_MAX(recording->pass.view_mask, 1)));          \
        break

static void feed_query(vkt_recording *recording, const vkt_record *record)
{
    const vkt_args_vkCmdResetQueryPool *reset = record->args;
    const vkt_args_vkCmdCopyQueryPoolResults *copy = record->args;
    const vkt_args_vkCmdWriteAccelerationStructuresPropertiesKHR *properties = record->args;
    switch (record->command) {
        QUERY_WRITE(vkCmdEndQuery);
        QUERY_WRITE(vkCmdEndQueryIndexedEXT);
        QUERY_WRITE(vkCmdWriteTimestamp);
        QUERY_WRITE(vkCmdWriteTimestamp2);
    case VKT_CMD_vkCmdWriteAccelerationStructuresPropertiesKHR:
        add_queries(recording, VKT_STEP_QUERY_WRITE, properties->queryPool, properties->firstQuery,
                    properties->accelerationStructureCount);
        break;
    case VKT_CMD_vkCmdResetQueryPool:
        add_queries(recording, VKT_STEP_QUERY_RESET, reset->queryPool, reset->firstQuery,
                    reset->queryCount);
        break;
    case VKT_CMD_vkCmdCopyQueryPoolResults:
        add_queries(recording, VKT_STEP_QUERY_READ, copy->queryPool, copy->firstQuery,
                    copy->queryCount);
        break;
    default:
        break;
    }
}

static void summarize(vkt_recording *recording, const vkt_record *record)
{
    static const vkt_effect_sink sink = {on_image_shape, on_access, on_barrier, on_reference};
    recording->record = record;
    if (recording->objects->descriptor_memory && vkt_recording_feed_descriptor_memory(recording))
        return;
    vkt_draw_state_feed(&recording->draw_state, record);
    if (vkt_recording_feed_binding(recording) || vkt_recording_feed_pass(recording) ||
        feed_label(recording, record) || feed_event(recording, record))
        return;
    feed_query(recording, record);
    vkt_effects_of(record->command, record->args, &sink, recording);
    vkt_work work = vkt_command_work(record->command);
    if (work != VKT_WORK_NONE)
        vkt_recording_work(recording, work);
    else if (vkt_command_means(record->command, VKT_MEANING_NAMES_ADDRESSES))
        vkt_recording_generated_work(recording);
}

static vkt_command_buffer *buffer_of(const vkt_objects *objects, const vkt_record *record)
{
    /* It is the first parameter of every command that comes here. */
    const VkCommandBuffer *handle = record->args;
    return vkt_objects_find(objects, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(*handle));
}

void vkt_recording_feed(vkt_objects *objects, const vkt_record *record)
{
    vkt_command command = record->command;
    if (command == VKT_CMD_vkResetCommandPool) {
        vkt_object *pool =
            vkt_objects_find(objects, VK_OBJECT_TYPE_COMMAND_POOL,
                             VKT_ID(VKT_ARGS(record, vkResetCommandPool)->commandPool));
        if (pool)
            vkt_object_each_child(pool, reset_buffer);
        return;
    }
    bool is_about_buffer =
        record->flags & VKT_IS_RECORDED || command == VKT_CMD_vkBeginCommandBuffer ||
        command == VKT_CMD_vkEndCommandBuffer || command == VKT_CMD_vkResetCommandBuffer;
    vkt_command_buffer *buffer = is_about_buffer ? buffer_of(objects, record) : NULL;
    if (!buffer)
        return;
    if (command == VKT_CMD_vkBeginCommandBuffer)
        begin_recording(objects, buffer, VKT_ARGS(record, vkBeginCommandBuffer)->pBeginInfo);
    else if (command == VKT_CMD_vkEndCommandBuffer)
        end_recording(buffer);
    else if (command == VKT_CMD_vkResetCommandBuffer)
        reset_buffer(&buffer->object);
    else if (buffer->recording)
        summarize(buffer->recording, record);
}
