#include "model/state/lifetimes.h"

#include "model/calls/buffer_usage.h"
#include "model/calls/zero_initialized.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"
#include "model/state/presentables.h"

#include <string.h>

static bool enables_synchronization2(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan13Features *core =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
    const VkPhysicalDeviceSynchronization2Features *alone =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES);
    return (core && core->synchronization2) || (alone && alone->synchronization2);
}

/* Features go by their extension, since headers that lack a struct cannot decode it. */
static bool enables(const VkDeviceCreateInfo *info, const char *extension)
{
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        if (info->ppEnabledExtensionNames[i] &&
            strcmp(info->ppEnabledExtensionNames[i], extension) == 0)
            return true;
    return false;
}

static vkt_device_state *new_device(const vkt_record *record)
{
    vkt_device_state *device = VKT_NEW(vkt_device_state);
    if (record->command != VKT_CMD_vkCreateDevice)
        return device;
    const VkDeviceCreateInfo *info = VKT_ARGS(record, vkCreateDevice)->pCreateInfo;
    device->has_synchronization2 = enables_synchronization2(info);
    device->has_maintenance9 = enables(info, "VK_KHR_maintenance9");
    device->allows_feedback_loops = enables(info, "VK_KHR_unified_image_layouts") ||
                                    enables(info, "VK_EXT_rasterization_order_attachment_access") ||
                                    enables(info, "VK_ARM_rasterization_order_attachment_access");
    device->has_one_family = info->queueCreateInfoCount == 1;
    return device;
}

static void describe_buffer(vkt_resource_state *buffer, const VkBufferCreateInfo *info)
{
    const VkExternalMemoryBufferCreateInfo *external =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    buffer->is_external = external && external->handleTypes;
    buffer->has_address = vkt_buffer_usage_of(info) & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
}

static void describe_image(vkt_resource_state *image, const VkImageCreateInfo *info)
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

static void add_resource(vkt_state *state, vkt_resource *model)
{
    static const vkt_device_state unknown_device;
    const vkt_object *device =
        vkt_objects_find(state->objects, VK_OBJECT_TYPE_DEVICE, model->object.device);
    vkt_resource_state *resource = model->object.user = VKT_NEW(vkt_resource_state);
    resource->id = model->object.id;
    resource->model = model;
    resource->device = device ? device->user : &unknown_device;
    if (model->is_image)
        describe_image(resource, model->image_info);
    else
        describe_buffer(resource, model->buffer_info);
    resource->positions = model->is_image ? vkt_subresource_count(&resource->shape) : model->size;

    vkt_region whole = vkt_region_whole(resource);
    vkt_state_change change =
        vkt_region_change(state, &whole, VKT_CHANGE_CREATE, VKT_CAUSE_CREATION);
    change.contents = resource->is_external ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_UNWRITTEN;
    if (model->is_image)
        change.layout = model->image_info->initialLayout;
    if (model->is_image && change.layout == VKT_LAYOUT_ZERO_INITIALIZED)
        change.contents = VKT_CONTENTS_DEFINED;
    uint64_t stamp = resource->created_stamp = vkt_state_tell(state, &change);
    if (model->is_image) {
        vkt_layouts_set(
            state, &whole,
            (vkt_layout_state){change.layout, stamp, .is_unknown = resource->is_external});
        vkt_contents_set(&whole, change.contents, stamp);
    }
}

void vkt_state_object_created(void *context, vkt_object *object)
{
    vkt_state *state = context;
    if (object->type == VK_OBJECT_TYPE_DEVICE) {
        object->user = new_device(state->record);
    } else if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY) {
        vkt_allocation_state *allocation = object->user = VKT_NEW(vkt_allocation_state);
        allocation->model = (vkt_memory *)object;
    } else if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE) {
        add_resource(state, (vkt_resource *)object);
    }
    if (state->listener.created)
        state->listener.created(state->listener.context, object);
    if (object->type == VK_OBJECT_TYPE_IMAGE && ((vkt_resource *)object)->swapchain)
        vkt_presentables_add(state, object->user);
}

static void release_resource(vkt_resource_state *resource)
{
    VKT_ARRAY_FREE(resource->layouts);
    VKT_ARRAY_FREE(resource->contents);
    VKT_ARRAY_FREE(resource->owners);
    VKT_ARRAY_FREE(resource->releases);
    VKT_ARRAY_FREE(resource->noted_releases);
    VKT_ARRAY_FREE(resource->placements);
}

void vkt_state_object_destroyed(void *context, vkt_object *object)
{
    vkt_state *state = context;
    if (state->listener.destroyed)
        state->listener.destroyed(state->listener.context, object);
    if (object->type == VK_OBJECT_TYPE_IMAGE)
        vkt_presentables_remove(state, object->user);
    if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY)
        VKT_ARRAY_FREE(((vkt_allocation_state *)object->user)->vacated);
    else if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE)
        release_resource(object->user);
    else if (object->type != VK_OBJECT_TYPE_DEVICE)
        return;
    free(object->user);
    object->user = NULL;
}
