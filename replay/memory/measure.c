/* Asks the live device what a captured resource needs, by creating it on a device of the survey's
 * own. */
#include "format/codec/hash.h"
#include "model/calls/buffer_usage.h"
#include "replay/adapt/adapters.h"
#include "replay/calls/calls.h"
#include "replay/memory/shared.h"
#include "replay/memory/sparse.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>
#include <string.h>

#define WRITING_BUFFER_USAGE                                                                       \
    (VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |                       \
     VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |        \
     VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |                                           \
     VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT)
#define READING_IMAGE_USAGE                                                                        \
    (VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |                                \
     VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)

static bool refuse(vkt_replay *replay, uint64_t id, VkResult result)
{
    VKT_REPORT(replay, OBSTACLE, "memory", "creation",
               "this device cannot create resource %" PRIu64 ": %s", id,
               VKT_ENUM_NAME(VkResult, result));
    return false;
}

bool vkt_measure_buffer(vkt_replay *replay, const vkt_device *probe, const VkBufferCreateInfo *info,
                        vkt_placement *placement)
{
    const vkt_live_device *live = &probe->live;
    VkBuffer buffer;
    VkResult result = live->vk.vkCreateBuffer(live->handle, info, NULL, &buffer);
    if (result != VK_SUCCESS)
        return refuse(replay, placement->resource, result);
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    VkBufferMemoryRequirementsInfo2 which = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2,
                                             .buffer = buffer};
    if (live->vk.vkGetBufferMemoryRequirements2)
        live->vk.vkGetBufferMemoryRequirements2(live->handle, &which, &needs);
    else
        live->vk.vkGetBufferMemoryRequirements(live->handle, buffer, &needs.memoryRequirements);
    live->vk.vkDestroyBuffer(live->handle, buffer, NULL);
    placement->size = info->size;
    placement->needs = needs.memoryRequirements;
    placement->needs.size = VKT_MAX(placement->needs.size, info->size);
    placement->flags |= VKT_PLACEMENT_LINEAR | VKT_PLACEMENT_RIGID;
    placement->flags |= dedicated.requiresDedicatedAllocation ? VKT_PLACEMENT_DEDICATED : 0;
    return true;
}

static bool measure_buffer(vkt_replay *replay, const vkt_device *probe, const vkt_resource *buffer,
                           vkt_placement *placement)
{
    VkBufferCreateInfo *info = vkt_chain_copy(buffer->buffer_info, &replay->arena);
    if (!info)
        vkt_out_of_memory();
    uint64_t usage = vkt_buffer_usage_of(info);
    placement->flags |= usage & WRITING_BUFFER_USAGE ? VKT_PLACEMENT_WRITABLE : 0;
    placement->flags |=
        usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT ? VKT_PLACEMENT_ADDRESSED : 0;
    VkBuffer unused = VK_NULL_HANDLE;
    vkt_adapters_change_creation(
        replay->adapters, VKT_CMD_vkCreateBuffer,
        &(vkt_args_vkCreateBuffer){.device = VKT_HANDLE(VkDevice, probe->live.id),
                                   .pCreateInfo = info,
                                   .pBuffer = &unused});
    vkt_adapt_buffer(probe, info);
    vkt_share_creation(replay, buffer->object.id, info);
    return vkt_measure_buffer(replay, probe, info, placement);
}

static uint64_t signature_of(const VkImageCreateInfo *info, VkImageAspectFlags plane)
{
    const uint32_t words[] = {
        info->flags,         info->imageType,    info->format,    info->extent.width,
        info->extent.height, info->extent.depth, info->mipLevels, info->arrayLayers,
        info->samples,       info->tiling,       info->usage,     plane,
    };
    return vkt_xxh3(words, sizeof words, 0) | 1;
}

static bool is_same_layout(const vkt_rows *rows)
{
    return rows->captured.offset == rows->live.offset &&
           (rows->rows == 1 || rows->captured.rowPitch == rows->live.rowPitch) &&
           (rows->slices == 1 || rows->captured.depthPitch == rows->live.depthPitch);
}

static void judge_rows(const vkt_planned *planned, vkt_placement *placement, uint32_t index)
{
    placement->flags |= VKT_PLACEMENT_RIGID;
    for (uint32_t i = 0; i < planned->row_count; i++)
        if (planned->rows[i].placement == index && !is_same_layout(&planned->rows[i]))
            placement->flags &= ~VKT_PLACEMENT_RIGID;
}

/* Adds the rows of a linear image's plane, or of all of it, for the placement that is added next.
 */
static void measure_rows(vkt_surveyor *surveyor, const vkt_live_device *live,
                         const vkt_resource *image, VkImage handle, VkImageAspectFlags plane,
                         vkt_placement *placement)
{
    vkt_survey *survey = surveyor->survey;
    vkt_planned *planned = vkt_surveyor_planned(surveyor, image->object.id);
    if (!planned->rows) {
        planned->row_capacity = (uint32_t)image->linear_layouts.count;
        planned->rows = vkt_arena_alloc(&survey->arena, planned->row_capacity, sizeof(vkt_rows));
    }
    placement->flags |= VKT_PLACEMENT_LINEAR;
    VKT_EACH (captured, image->linear_layouts) {
        VkImageSubresource which = captured->subresource;
        if ((plane && which.aspectMask != plane) || !(which.aspectMask & image->shape.aspects) ||
            !vkt_aspect_name(which.aspectMask) || which.mipLevel >= image->shape.mips ||
            which.arrayLayer >= image->shape.layers || planned->row_count == planned->row_capacity)
            continue;
        VkExtent3D extent = vkt_image_extent(&image->shape, which.aspectMask, which.mipLevel);
        vkt_footprint packed =
            vkt_footprint_of(image->shape.format, which.aspectMask, extent, 1, 0, 0);
        vkt_rows *rows = &planned->rows[planned->row_count++];
        *rows = (vkt_rows){.subresource = which,
                           .captured = captured->layout,
                           .row_bytes = packed.row_bytes,
                           .rows = packed.rows,
                           .slices = packed.slices,
                           .placement = (uint32_t)survey->plan.placements.count};
        live->vk.vkGetImageSubresourceLayout(live->handle, handle, &which, &rows->live);
    }
    judge_rows(planned, placement, (uint32_t)survey->plan.placements.count);
}

void vkt_surveyor_correct_rows(vkt_surveyor *surveyor, uint64_t image, VkImageSubresource which,
                               const VkSubresourceLayout *captured)
{
    const vkt_planned *planned = vkt_survey_resource(surveyor->survey, image);
    for (uint32_t i = 0; planned && i < planned->row_count; i++) {
        vkt_rows *rows = &planned->rows[i];
        if (memcmp(&rows->subresource, &which, sizeof which) != 0 ||
            memcmp(&rows->captured, captured, sizeof *captured) == 0 ||
            rows->placement >= surveyor->survey->plan.placements.count)
            continue;
        rows->captured = *captured;
        judge_rows(planned, &surveyor->survey->plan.placements.items[rows->placement],
                   rows->placement);
    }
}

/* Some drivers, as lavapipe 25, place the planes of an image only when it is bound. */
static VkDeviceMemory bind_for_now(const vkt_surveyor *surveyor, const vkt_live_device *live,
                                   VkImage image, const vkt_placement *placement)
{
    uint32_t types = vkt_placement_types(placement, &surveyor->survey->target);
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL,
                                 placement->needs.size, types ? (uint32_t)__builtin_ctz(types) : 0};
    VkDeviceMemory memory;
    if (!types || (placement->flags & VKT_PLACEMENT_DEDICATED) ||
        live->vk.vkAllocateMemory(live->handle, &info, NULL, &memory) != VK_SUCCESS)
        return VK_NULL_HANDLE;
    live->vk.vkBindImageMemory(live->handle, image, memory, 0);
    return memory;
}

static void measure_image_needs(const vkt_live_device *live, VkImage image,
                                VkImageAspectFlags plane, vkt_placement *placement)
{
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    VkImagePlaneMemoryRequirementsInfo which_plane = {
        VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, .planeAspect = plane};
    VkImageMemoryRequirementsInfo2 which = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                            plane ? &which_plane : NULL, image};
    if (live->vk.vkGetImageMemoryRequirements2)
        live->vk.vkGetImageMemoryRequirements2(live->handle, &which, &needs);
    else
        live->vk.vkGetImageMemoryRequirements(live->handle, image, &needs.memoryRequirements);
    placement->needs = needs.memoryRequirements;
    placement->flags |=
        dedicated.requiresDedicatedAllocation && !plane ? VKT_PLACEMENT_DEDICATED : 0;
}

static bool measure_image(vkt_surveyor *surveyor, const vkt_device *probe,
                          const vkt_resource *image, VkImageAspectFlags plane,
                          vkt_placement *placement)
{
    const vkt_live_device *live = &probe->live;
    vkt_planned *planned = vkt_surveyor_planned(surveyor, image->object.id);
    VkImageCreateInfo *info =
        vkt_adapted_image(surveyor->replay, probe, image->image_info, planned->presentable);
    if (planned->is_made_whole)
        info->flags &= ~VKT_SPARSE_IMAGE_FLAGS;
    vkt_share_creation(surveyor->replay, image->object.id, info);
    VkImage handle;
    VkResult result = live->vk.vkCreateImage(live->handle, info, NULL, &handle);
    if (result != VK_SUCCESS)
        return refuse(surveyor->replay, image->object.id, result);
    measure_image_needs(live, handle, plane, placement);
    bool is_linear = info->tiling == VK_IMAGE_TILING_LINEAR;
    bool has_planes = !plane && (image->shape.aspects & VK_IMAGE_ASPECT_PLANE_1_BIT) &&
                      !(info->flags & (VK_IMAGE_CREATE_DISJOINT_BIT | VKT_SPARSE_IMAGE_FLAGS));
    VkDeviceMemory memory =
        is_linear && has_planes ? bind_for_now(surveyor, live, handle, placement) : VK_NULL_HANDLE;
    if (is_linear)
        measure_rows(surveyor, live, image, handle, plane, placement);
    if (info->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
        vkt_sparse_measure(surveyor, live, handle, planned);
    live->vk.vkDestroyImage(live->handle, handle, NULL);
    if (memory)
        live->vk.vkFreeMemory(live->handle, memory, NULL);

    /* Identical images in shared memory read it alike without being asked to. */
    if (is_linear || placement->part || (info->flags & VK_IMAGE_CREATE_ALIAS_BIT))
        placement->signature = signature_of(image->image_info, plane);
    placement->flags |=
        info->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT ? VKT_PLACEMENT_TRANSIENT : 0;
    placement->flags |=
        image->image_info->usage & ~READING_IMAGE_USAGE ? VKT_PLACEMENT_WRITABLE : 0;
    return true;
}

bool vkt_surveyor_measure(vkt_surveyor *surveyor, const vkt_resource *resource,
                          VkImageAspectFlags plane, vkt_placement *placement)
{
    const vkt_device *probe = vkt_surveyor_probe(surveyor, resource->object.device);
    placement->device = resource->object.device;
    placement->resource = resource->object.id;
    if (!probe)
        return false;
    return resource->is_image ? measure_image(surveyor, probe, resource, plane, placement)
                              : measure_buffer(surveyor->replay, probe, resource, placement);
}
