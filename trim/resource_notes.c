#include "trim/resource_notes.h"

#include "model/state/extents.h"
#include "model/state/layouts.h"
#include "model/state/ownership.h"
#include "model/state/trimmed.h"
#include "trim/helper_commands.h"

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

static void save_note(void *journal, const vkt_args_vktResourceState *note)
{
    vkt_journal_add(journal, note->image ? VKT_ID(note->image) : VKT_ID(note->buffer),
                    VKT_PHASE_RESOURCE_STATES, VKT_CMD_vktResourceState, note);
}

typedef struct noted_object {
    vkt_journal *journal;
    uint64_t id;
} noted_object;

static void save_object_note(void *context, const vkt_args_vktResourceState *note)
{
    const noted_object *object = context;
    vkt_journal_add(object->journal, object->id, VKT_PHASE_RESOURCE_STATES,
                    VKT_CMD_vktResourceState, note);
}

void vkt_resource_notes_save_object(vkt_journal *journal, const vkt_state *state,
                                    const vkt_object *object)
{
    vkt_trimmed_describe_object(state, object, save_object_note,
                                &(noted_object){journal, object->id});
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

void vkt_resource_notes_save(vkt_journal *journal, vkt_state *state, vkt_resource_state *resource,
                             const vkt_queue *sparse_queue)
{
    const vkt_resource *model = resource->model;
    if (!model->bindings.count && !model->swapchain && !model->is_sparse)
        return;
    if (model->is_sparse && model->bindings.count && sparse_queue)
        save_sparse_binds(journal, model, sparse_queue);
    vkt_trimmed_describe(state, resource, save_note, journal);
    VKT_EACH (release, resource->releases) {
        const vkt_queue *queue =
            vkt_objects_find(state->objects, VK_OBJECT_TYPE_QUEUE, release->queue);
        if (!queue || !vkt_trimmed_repeats(release))
            continue;
        vkt_helper_commands commands = vkt_helper_commands_begin(journal, resource->id, queue);
        (release->barrier.version2 ? record_release2 : record_release)(&commands,
                                                                       &release->barrier);
        vkt_helper_commands_run(&commands);
    }
}

void vkt_resource_notes_keep_host_write(vkt_journal *journal, vkt_state *state,
                                        const vkt_args_vktHostWrite *write)
{
    vkt_extents written = vkt_extents_of_host_write(state, write);
    VKT_EACH (extent, written) {
        const vkt_resource_state *image = extent->region.resource;
        if (!image->is_image || !vkt_resource_is_linear(image->model) ||
            vkt_layouts_get(state, &extent->region).layout != VK_IMAGE_LAYOUT_PREINITIALIZED)
            continue;
        vkt_args_vktHostWrite part = *write;
        part.pData = (const uint8_t *)write->pData + (extent->begin - write->offset);
        part.offset = extent->begin;
        part.dataSize = extent->end - extent->begin;
        vkt_journal_add(journal, image->id, VKT_PHASE_HOST_WRITES, VKT_CMD_vktHostWrite, &part);
    }
}

void vkt_resource_notes_drop_host_writes(vkt_journal *journal, const vkt_state *state,
                                         vkt_resource_state *image)
{
    if (!image->is_image || !vkt_resource_is_linear(image->model))
        return;
    VKT_EACH (run, image->layouts)
        if (vkt_layouts_decode(state, run->value).layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
            return;
    vkt_ownership_sweep_releases(image);
    VKT_EACH (release, image->releases)
        if (release->old_layout == VK_IMAGE_LAYOUT_PREINITIALIZED)
            return;
    vkt_journal_drop(journal, image->id, VKT_PHASE_HOST_WRITES);
}
