#include "analyze/track/resources.h"

#include "analyze/hazards/sync.h"
#include "analyze/track/devices.h"
#include "analyze/track/findings.h"
#include "analyze/track/flags.h"
#include "analyze/track/reads.h"
#include "format/codec/hash.h"
#include "model/calls/buffer_usage.h"
#include "model/rules/checker.h"

static const vkt_cell no_cell;

void vkt_resources_created(vkt_analysis *a, vkt_resource *model)
{
    vkt_state_of(model)->user = VKT_NEW(vkt_resource_figures);
    a->resource_count++;
}

/* All submitted commands that refer to an object must have completed when it is destroyed. */
static void check_idle(vkt_analysis *a, vkt_resource_state *resource, const vkt_moment *last_use,
                       const char *vuid, const char *victim)
{
    if (!vkt_is_deliberate(a) || vkt_sync_host_has_seen(a, last_use))
        return;
    vkt_problem problem = {.kind = VKT_INVALID_USAGE,
                           .vuid = vuid,
                           .is_unproven = a->state->has_outside_waits,
                           .region = {resource},
                           .cause_seq = last_use->seq};
    VKT_REPORT(a, &problem, "{command} destroys %s, but the host has not waited for {cause}",
               victim);
}

/* The columns of `descriptions` that depend on the type. */
typedef struct description {
    vkt_cell format, width, height, depth, mips, layers, image_type, samples, tiling;
    vkt_cell usage, flags, sharing, initial_layout, aspects, tracked_layers;
} description;

static description cells_of_buffer(vkt_analysis *a, const VkBufferCreateInfo *info)
{
    return (description){
        .usage = VKT_FLAGS_CELL(a, VkBufferUsageFlagBits, (uint32_t)vkt_buffer_usage_of(info)),
        .flags = VKT_FLAGS_CELL(a, VkBufferCreateFlagBits, info->flags),
        .sharing = VKT_ENUM_CELL(a, VkSharingMode, info->sharingMode)};
}

static description cells_of_image(vkt_analysis *a, const vkt_resource_state *image)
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

static uint64_t hash_description(const vkt_resource_state *resource)
{
    const VkImageCreateInfo *image = resource->model->image_info;
    const VkBufferCreateInfo *buffer = resource->model->buffer_info;
    if (!resource->model->is_image) {
        const uint64_t words[] = {vkt_buffer_usage_of(buffer), buffer->flags, buffer->sharingMode};
        return vkt_xxh3(words, sizeof words, 0);
    }
    const uint32_t words[] = {image->format,         image->extent.width,
                              image->extent.height,  image->extent.depth,
                              image->mipLevels,      image->arrayLayers,
                              image->imageType,      image->samples,
                              image->tiling,         image->usage,
                              image->flags,          image->sharingMode,
                              image->initialLayout,  resource->shape.aspects,
                              resource->shape.layers};
    return vkt_xxh3(words, sizeof words, 0);
}

static uint64_t store_description(vkt_analysis *a, const vkt_resource_state *resource)
{
    const vkt_resource *model = resource->model;
    uint64_t id;
    if (!vkt_store_number(a->store, "descriptions", hash_description(resource), &id))
        return id;
    description d =
        model->is_image ? cells_of_image(a, resource) : cells_of_buffer(a, model->buffer_info);
    VKT_INSERT(a->store, "descriptions", vkt_cell_number(id),
               vkt_cell_text(model->is_image ? "image" : "buffer"), d.format, d.width, d.height,
               d.depth, d.mips, d.layers, d.image_type, d.samples, d.tiling, d.usage, d.flags,
               d.sharing, d.initial_layout, d.aspects, d.tracked_layers);
    return id;
}

static void store_resource(vkt_analysis *a, const vkt_resource_state *resource,
                           uint64_t destroyed_seq)
{
    const vkt_resource *model = resource->model;
    const vkt_object *object = &model->object;
    uint64_t description_id = store_description(a, resource), memory_size = 0;
    for (size_t plane = 0; plane < VKT_COUNT(model->requirements); plane++)
        memory_size += model->requirements[plane].size;
    const vkt_resource_figures *figures = vkt_figures_of(resource);
    bool was_used = figures->reads || figures->writes;
    VKT_INSERT(a->store, "resource_records", vkt_cell_number(object->id),
               vkt_cell_id(object->device), vkt_cell_number(description_id),
               vkt_cell_text(object->name),
               model->is_image ? vkt_cell_id(memory_size) : vkt_cell_number(model->size),
               vkt_cell_id(memory_size), vkt_cell_id(model->requirements[0].alignment),
               vkt_cell_id(model->swapchain), vkt_cell_if(model->swapchain, model->swapchain_index),
               vkt_cell_number(resource->created_stamp), vkt_cell_number(object->created_frame),
               vkt_cell_number(object->created_call), vkt_cell_id(figures->first_use_label),
               vkt_cell_id(destroyed_seq), vkt_cell_if(destroyed_seq, a->frame.number),
               vkt_cell_if(destroyed_seq, a->call), vkt_cell_if(was_used, figures->first_use_frame),
               vkt_cell_if(was_used, figures->last_use_frame), vkt_cell_number(figures->reads),
               vkt_cell_number(figures->writes), vkt_cell_number(figures->transitions),
               vkt_cell_number(figures->is_aliased));
}

void vkt_resources_destroyed(vkt_analysis *a, vkt_resource *model)
{
    vkt_resource_state *resource = model->object.user;
    if (!model->swapchain)
        check_idle(a, resource, &vkt_figures_of(resource)->last_use,
                   model->is_image ? VKT_VUID_IMAGE_IN_USE : VKT_VUID_BUFFER_IN_USE, "it");
    vkt_reads_end_span(a, resource);
    vkt_event event = vkt_event_at(a, resource, VKT_EVENT_DESTROY, VKT_CAUSE_NONE);
    store_resource(a, resource, vkt_is_deliberate(a) ? vkt_emit(a, &event) : 0);
    vkt_findings_keep_contents(a, resource);
    a->resource_count--;
    vkt_access_map_clear(&vkt_figures_of(resource)->accesses);
    free(resource->user);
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
