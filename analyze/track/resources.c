#include "analyze/track/resources.h"

#include "analyze/track/contents.h"
#include "analyze/track/devices.h"
#include "analyze/track/findings.h"
#include "analyze/track/flags.h"
#include "analyze/track/layouts.h"
#include "analyze/track/sync.h"
#include "model/rules/checker.h"

static const vkt_cell no_cell;

static uint32_t buffer_usage(const VkBufferCreateInfo *info)
{
#ifdef VK_KHR_maintenance5
    const VkBufferUsageFlags2CreateInfoKHR *wide =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return (uint32_t)wide->usage;
#endif
    return info->usage;
}

static void describe_buffer(vkt_tracked *buffer, const VkBufferCreateInfo *info)
{
    const VkExternalMemoryBufferCreateInfo *external =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    buffer->is_external = external && external->handleTypes;
    buffer->has_address = buffer_usage(info) & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
}

static void describe_image(vkt_tracked *image, const VkImageCreateInfo *info)
{
    const VkExternalMemoryImageCreateInfo *external =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
    const VkImageSwapchainCreateInfoKHR *presentable =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR);
    image->is_external =
        (external && external->handleTypes) || (presentable && presentable->swapchain);
    image->is_image = true;
    image->shape = image->model->shape;
    image->is_sliced = image->device->has_maintenance9 && info->imageType == VK_IMAGE_TYPE_3D &&
                       info->flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
    if (image->is_sliced)
        image->shape.layers = VKT_MAX(image->shape.extent.depth, 1);
}

void vkt_resources_created(vkt_analysis *a, vkt_resource *model)
{
    vkt_tracked *resource = model->object.user = VKT_NEW(vkt_tracked);
    resource->id = model->object.id;
    resource->model = model;
    resource->device = vkt_devices_find(a, model->object.device);
    if (model->is_image)
        describe_image(resource, model->image_info);
    else
        describe_buffer(resource, model->buffer_info);
    resource->positions = model->is_image ? vkt_subresource_count(&resource->shape) : model->size;
    a->resource_count++;

    vkt_region whole = vkt_region_whole(resource);
    vkt_event event = vkt_region_event(a, &whole, VKT_EVENT_CREATE, VKT_CAUSE_CREATION);
    event.contents = resource->is_external ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_UNWRITTEN;
    if (model->is_image)
        event.layout = model->image_info->initialLayout;
    resource->created_seq = vkt_emit(a, &event);
    if (model->is_image) {
        vkt_layouts_assume(a, &whole, resource->is_external ? VKT_EVENT_NONE : event.layout,
                           resource->created_seq);
        vkt_contents_set(&whole, event.contents, resource->created_seq);
    }
}

/* All submitted commands that refer to an object must have completed when it is destroyed. */
static void check_idle(vkt_analysis *a, vkt_tracked *resource, const vkt_moment *last_use,
                       const char *vuid, const char *victim)
{
    if (!vkt_is_deliberate(a) || vkt_sync_host_has_seen(a, last_use))
        return;
    vkt_problem problem = {.kind = VKT_INVALID_USAGE,
                           .vuid = vuid,
                           .is_unproven = a->has_outside_waits,
                           .region = {resource},
                           .cause_seq = last_use->seq};
    VKT_REPORT(a, &problem, "{command} destroys %s, but the host has not waited for {cause}",
               victim);
}

/* The columns of resource_details that depend on its type. */
typedef struct description {
    vkt_cell format, width, height, depth, mips, layers, image_type, samples, tiling;
    vkt_cell usage, flags, sharing, initial_layout, aspects, tracked_layers;
} description;

static description cells_of_buffer(vkt_analysis *a, const VkBufferCreateInfo *info)
{
    return (description){.usage = VKT_FLAGS_CELL(a, VkBufferUsageFlagBits, buffer_usage(info)),
                         .flags = VKT_FLAGS_CELL(a, VkBufferCreateFlagBits, info->flags),
                         .sharing = VKT_ENUM_CELL(a, VkSharingMode, info->sharingMode)};
}

static description cells_of_image(vkt_analysis *a, const vkt_tracked *image)
{
    const VkImageCreateInfo *info = image->model->image_info;
    return (description){
        .format = VKT_ENUM_CELL(a, VkFormat, info->format),
        .width = vkt_cell_number(info->extent.width),
        .height = vkt_cell_number(info->extent.height),
        .depth = vkt_cell_number(info->extent.depth),
        .mips = vkt_cell_number(info->mipLevels),
        .layers = vkt_cell_number(info->arrayLayers),
        .image_type = VKT_ENUM_CELL(a, VkImageType, info->imageType),
        .samples = vkt_cell_number(info->samples),
        .tiling = VKT_ENUM_CELL(a, VkImageTiling, info->tiling),
        .usage = VKT_FLAGS_CELL(a, VkImageUsageFlagBits, info->usage),
        .flags = VKT_FLAGS_CELL(a, VkImageCreateFlagBits, info->flags),
        .sharing = VKT_ENUM_CELL(a, VkSharingMode, info->sharingMode),
        .initial_layout = VKT_ENUM_CELL(a, VkImageLayout, info->initialLayout),
        .aspects = vkt_cell_number(image->shape.aspects),
        .tracked_layers = vkt_cell_number(image->shape.layers),
    };
}

static void store_resource(vkt_analysis *a, const vkt_tracked *resource, uint64_t destroyed_seq)
{
    const vkt_resource *model = resource->model;
    const vkt_object *object = &model->object;
    description d =
        model->is_image ? cells_of_image(a, resource) : cells_of_buffer(a, model->buffer_info);
    uint64_t memory_size = 0;
    for (size_t plane = 0; plane < VKT_COUNT(model->requirements); plane++)
        memory_size += model->requirements[plane].size;
    bool was_used = resource->reads || resource->writes;
    VKT_INSERT(a->store, "resource_details", vkt_cell_number(object->id),
               vkt_cell_id(object->device), vkt_cell_text(model->is_image ? "image" : "buffer"),
               vkt_cell_text(object->name), d.format, d.width, d.height, d.depth, d.mips, d.layers,
               model->is_image ? vkt_cell_id(memory_size) : vkt_cell_number(model->size),
               vkt_cell_id(memory_size), vkt_cell_id(model->requirements[0].alignment),
               d.image_type, d.samples, d.tiling, d.usage, d.flags, d.sharing, d.initial_layout,
               d.aspects, d.tracked_layers, vkt_cell_id(model->swapchain),
               vkt_cell_if(model->swapchain, model->swapchain_index),
               vkt_cell_number(resource->created_seq), vkt_cell_number(object->created_frame),
               vkt_cell_number(object->created_call), vkt_cell_id(resource->first_use_label),
               vkt_cell_id(destroyed_seq), vkt_cell_if(destroyed_seq, a->frame.number),
               vkt_cell_if(destroyed_seq, a->call),
               vkt_cell_if(was_used, resource->first_use_frame),
               vkt_cell_if(was_used, resource->last_use_frame), vkt_cell_number(resource->reads),
               vkt_cell_number(resource->writes), vkt_cell_number(resource->transitions));
}

void vkt_resources_destroyed(vkt_analysis *a, vkt_resource *model)
{
    vkt_tracked *resource = model->object.user;
    if (!model->swapchain)
        check_idle(a, resource, &resource->last_use,
                   model->is_image ? VKT_VUID_IMAGE_IN_USE : VKT_VUID_BUFFER_IN_USE, "it");
    vkt_event event = vkt_event_at(a, resource, VKT_EVENT_DESTROY, VKT_CAUSE_NONE);
    store_resource(a, resource, vkt_is_deliberate(a) ? vkt_emit(a, &event) : 0);
    vkt_findings_keep_contents(a, resource);
    a->resource_count--;

    VKT_ARRAY_FREE(resource->layouts);
    VKT_ARRAY_FREE(resource->contents);
    VKT_ARRAY_FREE(resource->owners);
    VKT_ARRAY_FREE(resource->releases);
    VKT_ARRAY_FREE(resource->placements);
    free(resource);
    model->object.user = NULL;
}

void vkt_resources_view_created(vkt_object *view)
{
    view->user = VKT_NEW(vkt_moment);
}

static char swizzle_letter(VkComponentSwizzle swizzle, char identity)
{
    static const char letters[] = " 01rgba";
    if (swizzle == VK_COMPONENT_SWIZZLE_IDENTITY)
        return identity;
    return (uint32_t)swizzle < sizeof letters - 1 ? letters[swizzle] : '?';
}

static void store_image_view(vkt_analysis *a, const vkt_image_view *view, vkt_cell destroyed_call)
{
    const VkComponentMapping *map = &view->components;
    const char swizzle[] = {swizzle_letter(map->r, 'r'), swizzle_letter(map->g, 'g'),
                            swizzle_letter(map->b, 'b'), swizzle_letter(map->a, 'a'), 0};
    const VkImageSubresourceRange *range = &view->range;
    VKT_INSERT(a->store, "resource_views", vkt_cell_number(view->object.id),
               vkt_cell_number(view->image), vkt_cell_text(view->object.name),
               VKT_ENUM_CELL(a, VkImageViewType, view->view_type),
               VKT_ENUM_CELL(a, VkFormat, view->format), vkt_cell_text(swizzle),
               vkt_cell_number(range->aspectMask), vkt_cell_number(range->baseMipLevel),
               vkt_cell_number(range->levelCount),
               vkt_cell_number(view->slice_count ? view->first_slice : range->baseArrayLayer),
               vkt_cell_number(view->slice_count ? view->slice_count : range->layerCount), no_cell,
               no_cell, vkt_cell_number(view->object.created_call), destroyed_call);
}

static void store_buffer_view(vkt_analysis *a, const vkt_buffer_view *view, vkt_cell destroyed_call)
{
    VKT_INSERT(a->store, "resource_views", vkt_cell_number(view->object.id),
               vkt_cell_number(view->buffer), vkt_cell_text(view->object.name), no_cell,
               VKT_ENUM_CELL(a, VkFormat, view->format), no_cell, no_cell, no_cell, no_cell,
               no_cell, no_cell, vkt_cell_number(view->offset), vkt_cell_number(view->size),
               vkt_cell_number(view->object.created_call), destroyed_call);
}

void vkt_resources_view_destroyed(vkt_analysis *a, vkt_object *view)
{
    const vkt_image_view *of_image = (const vkt_image_view *)view;
    const vkt_buffer_view *of_buffer = (const vkt_buffer_view *)view;
    bool is_image = view->type == VK_OBJECT_TYPE_IMAGE_VIEW;
    const vkt_resource *viewed =
        vkt_objects_resource(a->objects, is_image ? of_image->image : of_buffer->buffer);
    if (viewed)
        check_idle(a, viewed->object.user, view->user,
                   is_image ? VKT_VUID_IMAGE_VIEW_IN_USE : VKT_VUID_BUFFER_VIEW_IN_USE,
                   "a view of it");
    vkt_cell destroyed_call = vkt_cell_if(vkt_is_deliberate(a), a->call);
    if (is_image)
        store_image_view(a, of_image, destroyed_call);
    else
        store_buffer_view(a, of_buffer, destroyed_call);
    free(view->user);
    view->user = NULL;
}
