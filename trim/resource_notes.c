/* The calls and notes that put a resource back into the state that resource_state.c followed. */
#include "trim/helper_commands.h"
#include "trim/resource_state.h"

static void save_sparse_bind(vkt_journal *journal, const vkt_resource *resource,
                             const vkt_binding *binding, VkQueue queue)
{
    uint64_t id = resource->object.id;
    VkDeviceMemory memory = VKT_HANDLE(VkDeviceMemory, binding->memory);
    VkSparseMemoryBind range = {binding->resource_offset, binding->size, memory, binding->offset,
                                binding->sparse_flags};
    VkSparseImageMemoryBind box = {binding->subresource, binding->texel_offset,
                                   binding->texel_extent, memory, binding->offset};
    bool is_box = binding->subresource.aspectMask;
    VkBindSparseInfo info = {
        .sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        .bufferBindCount = !resource->is_image,
        .pBufferBinds = &(VkSparseBufferMemoryBindInfo){VKT_HANDLE(VkBuffer, id), 1, &range},
        .imageOpaqueBindCount = resource->is_image && !is_box,
        .pImageOpaqueBinds =
            &(VkSparseImageOpaqueMemoryBindInfo){VKT_HANDLE(VkImage, id), 1, &range},
        .imageBindCount = is_box,
        .pImageBinds = &(VkSparseImageMemoryBindInfo){VKT_HANDLE(VkImage, id), 1, &box},
    };
    VKT_JOURNAL_ADD(journal, id, VKT_PHASE_SPARSE_BINDS, vkQueueBindSparse, queue, 1, &info);
}

static void save_sparse_binds(vkt_journal *journal, const vkt_resource *resource,
                              const vkt_queue *queue)
{
    VkQueue handle = VKT_HANDLE(VkQueue, queue->object.id);
    VKT_EACH (binding, resource->bindings)
        save_sparse_bind(journal, resource, binding, handle);
    VKT_JOURNAL_ADD(journal, resource->object.id, VKT_PHASE_SPARSE_BINDS, vkQueueWaitIdle, handle);
}

static void save_notes(vkt_journal *journal, const vkt_tracked *tracked)
{
    for (uint64_t at = 0; at < tracked->size;) {
        vkt_interval layout = vkt_intervals_run(&tracked->layouts, at, tracked->size);
        vkt_interval flags = vkt_intervals_run(&tracked->flags, at, layout.end);
        vkt_interval writer = vkt_intervals_run(&tracked->writers, at, flags.end);
        vkt_interval span = vkt_intervals_run(&tracked->owners, at, writer.end);
        vkt_args_vktResourceState note = {
            .layout = (VkImageLayout)layout.value,
            .ownerFamily = vkt_tracked_owner(tracked, at),
            .flags = (uint32_t)flags.value,
            .overwrittenBy = writer.value,
        };
        at = span.end;
        if (tracked->is_image) {
            note.image = VKT_HANDLE(VkImage, tracked->id);
            while (vkt_span_take_range(&tracked->shape, &span, &note.range))
                vkt_journal_add(journal, tracked->id, VKT_PHASE_RESOURCE_STATES,
                                VKT_CMD_vktResourceState, &note);
        } else if (span.value || flags.value) {
            note.buffer = VKT_HANDLE(VkBuffer, tracked->id);
            note.offset = span.begin;
            note.size = span.end - span.begin;
            vkt_journal_add(journal, tracked->id, VKT_PHASE_RESOURCE_STATES,
                            VKT_CMD_vktResourceState, &note);
        }
    }
}

/* The members of these have the same names in both versions. */
#define TRANSFER_OF(from)                                                                          \
    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT, .srcQueueFamilyIndex = (from)->source_family,     \
    .dstQueueFamilyIndex = (from)->destination_family
#define BUFFER_OF(from)                                                                            \
    TRANSFER_OF(from), .buffer = VKT_HANDLE(VkBuffer, (from)->resource), .offset = (from)->offset, \
                       .size = (from)->named_size
#define IMAGE_OF(from)                                                                             \
    TRANSFER_OF(from), .oldLayout = (from)->old_layout, .newLayout = (from)->new_layout,           \
                       .image = VKT_HANDLE(VkImage, (from)->resource),                             \
                       .subresourceRange = (from)->named_range

static void record_release(const vkt_helper_commands *commands, const vkt_barrier *release)
{
    bool is_image = release->kind == VKT_BARRIER_IMAGE;
    VkBufferMemoryBarrier buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, BUFFER_OF(release)};
    VkImageMemoryBarrier image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, IMAGE_OF(release)};
    VKT_HELPER_RECORD(commands, vkCmdPipelineBarrier, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                      VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, .bufferMemoryBarrierCount = !is_image,
                      .pBufferMemoryBarriers = &buffer, .imageMemoryBarrierCount = is_image,
                      .pImageMemoryBarriers = &image);
}

static void record_release2(const vkt_helper_commands *commands, const vkt_barrier *release)
{
    bool is_image = release->kind == VKT_BARRIER_IMAGE;
    VkBufferMemoryBarrier2 buffer = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2,
                                     .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                     BUFFER_OF(release)};
    VkImageMemoryBarrier2 image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                   .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                   IMAGE_OF(release)};
    VkDependencyInfo info = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                             .bufferMemoryBarrierCount = !is_image,
                             .pBufferMemoryBarriers = &buffer, .imageMemoryBarrierCount = is_image,
                             .pImageMemoryBarriers = &image};
    VKT_HELPER_RECORD(commands, vkCmdPipelineBarrier2, &info);
}

void vkt_resource_states_save(const vkt_resource_states *states, const vkt_resource *resource,
                              const vkt_queue *sparse_queue)
{
    const vkt_tracked *tracked = vkt_map_get(&states->by_id, resource->object.id);
    if (resource->is_sparse && resource->bindings.count && sparse_queue)
        save_sparse_binds(states->journal, resource, sparse_queue);
    if (resource->bindings.count || resource->swapchain || resource->is_sparse)
        save_notes(states->journal, tracked);
    VKT_EACH (release, tracked->releases) {
        const vkt_queue *queue =
            vkt_objects_find(states->objects, VK_OBJECT_TYPE_QUEUE, release->queue);
        if (!queue)
            continue;
        vkt_helper_commands commands =
            vkt_helper_commands_begin(states->journal, tracked->id, queue);
        (release->barrier.version2 ? record_release2 : record_release)(&commands,
                                                                       &release->barrier);
        vkt_helper_commands_run(&commands);
    }
}
