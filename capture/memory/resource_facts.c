/* What a resource needs of its memory, recorded whether or not the program asks. */
#include "capture/memory/resources.h"
#include "model/calls/buffer_usage.h"
#include "model/calls/zero_initialized.h"

static bool can_ask_for_dedication(const vkt_scope *scope)
{
    return vkt_scope_has(scope, "VK_VERSION_1_1") ||
           vkt_scope_has(scope, VK_KHR_DEDICATED_ALLOCATION_EXTENSION_NAME);
}

void vkt_buffer_describe(vkt_call *call, vkt_layer_resource *buffer, const VkBufferCreateInfo *info)
{
    VkBuffer handle = VKT_HANDLE(VkBuffer, buffer->base.handle);
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    VkBufferMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2,
                                             NULL, handle};
    const vkt_dispatch *vk = &call->scope->vk;
    if (can_ask_for_dedication(call->scope))
        vk->vkGetBufferMemoryRequirements2(call->device->handle, &query, &needs);
    else
        vk->vkGetBufferMemoryRequirements(call->device->handle, handle, &needs.memoryRequirements);
    VKT_NOTE(call->caller, vktBufferFacts, handle, needs.memoryRequirements,
             dedicated.requiresDedicatedAllocation);

    buffer->sizes[0] = info->size;
    buffer->is_followed = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
    buffer->tiling = buffer->is_followed ? VKT_SPARSE : VKT_LINEAR;
    if (!buffer->is_followed &&
        vkt_buffer_usage_of(info) & VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR)
        buffer->tiling = VKT_LINEAR_STORAGE;
}

/* `plane` is 0 unless the image is disjoint. */
static VkMemoryRequirements image_needs(vkt_call *call, VkImage image, VkImageAspectFlagBits plane,
                                        VkBool32 *requires_dedication)
{
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkImagePlaneMemoryRequirementsInfo of_plane = {
        VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL, plane};
    VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                            plane ? &of_plane : NULL, image};
    const vkt_dispatch *vk = &call->scope->vk;
    needs.pNext = can_ask_for_dedication(call->scope) ? &dedicated : NULL;
    if (needs.pNext || plane)
        vk->vkGetImageMemoryRequirements2(call->device->handle, &query, &needs);
    else
        vk->vkGetImageMemoryRequirements(call->device->handle, image, &needs.memoryRequirements);
    *requires_dedication |= dedicated.requiresDedicatedAllocation;
    return needs.memoryRequirements;
}

void vkt_image_read_layouts(vkt_call *call, vkt_layer_resource *image)
{
    image->layouts.count = 0;
    uint64_t count = vkt_subresource_count(&image->shape);
    for (uint64_t i = 0; i < count; i++) {
        VktSubresourceLayout entry = {vkt_subresource_at(&image->shape, i)};
        call->scope->vk.vkGetImageSubresourceLayout(call->device->handle,
                                                    VKT_HANDLE(VkImage, image->base.handle),
                                                    &entry.subresource, &entry.layout);
        VKT_TRY_PUSH(image->layouts, entry);
    }
}

void vkt_image_describe(vkt_call *call, vkt_layer_resource *image, const VkImageCreateInfo *info)
{
    image->shape = vkt_image_shape_of(info);
    image->tiling = VKT_OPTIMAL;
    if (info->tiling == VK_IMAGE_TILING_LINEAR) {
        bool keeps_contents = vkt_layout_is_initialized(info->initialLayout);
        image->tiling = keeps_contents ? VKT_LINEAR : VKT_LINEAR_UNDEFINED;
        vkt_image_read_layouts(call, image);
        call->device->has_linear_images = true;
    }

    VkMemoryRequirements needs[VKT_COUNT(image->sizes)];
    VkImageFormatProperties limits;
    const vkt_texel_format *format = vkt_texel_format_of(info->format);
    bool is_disjoint = info->flags & VK_IMAGE_CREATE_DISJOINT_BIT && format && format->plane_count;
    vkt_args_vktImageFacts note = {
        .image = VKT_HANDLE(VkImage, image->base.handle),
        .planeCount = is_disjoint ? format->plane_count : 1,
        .pRequirements = needs,
        .layoutCount = (uint32_t)image->layouts.count,
        .pLayouts = image->layouts.items,
        .pLimits = vkt_device_image_limits(&call->device->source, info, &limits) ? &limits : NULL,
    };
    VkImageAspectFlags first_plane = info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT
                                         ? VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT
                                         : VK_IMAGE_ASPECT_PLANE_0_BIT;
    for (uint32_t i = 0; i < note.planeCount; i++) {
        needs[i] = image_needs(call, note.image, is_disjoint ? first_plane << i : 0,
                               &note.requiresDedicated);
        image->sizes[i] = needs[i].size;
    }
    vkt_session_note(call->caller, VKT_CMD_vktImageFacts, &note);
}
