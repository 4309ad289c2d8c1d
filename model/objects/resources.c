/* Allocations, buffers, images, their views, and swapchains. */
#include "model/calls/zero_initialized.h"
#include "model/objects/tracker.h"

static void initialize_memory(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                              uint32_t index)
{
    (void)objects, (void)index;
    vkt_memory *memory = (vkt_memory *)object;
    const VkMemoryAllocateInfo *info = VKT_ARGS(record, vkAllocateMemory)->pAllocateInfo;
    memory->size = info->allocationSize;
    memory->type_index = info->memoryTypeIndex;
    const VkMemoryAllocateFlagsInfo *flags =
        vkt_chain_find(info, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
    memory->is_zeroed = flags && flags->flags & VKT_ALLOCATE_ZERO_INITIALIZE;
    const VkMemoryDedicatedAllocateInfo *dedicated =
        vkt_chain_find(info, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    if (dedicated)
        memory->dedicated_to =
            dedicated->image ? VKT_ID(dedicated->image) : VKT_ID(dedicated->buffer);
}

static void release_memory(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    VKT_ARRAY_FREE(((vkt_memory *)object)->resources);
}

static void initialize_buffer(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                              uint32_t index)
{
    (void)objects, (void)index;
    vkt_resource *buffer = (vkt_resource *)object;
    const VkBufferCreateInfo *info = VKT_ARGS(record, vkCreateBuffer)->pCreateInfo;
    buffer->buffer_info = vkt_object_keep_chain(object, info);
    buffer->size = info->size;
    buffer->is_sparse = info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
    buffer->is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT;
}

static void describe_image(vkt_resource *image, const VkImageCreateInfo *info)
{
    image->is_image = true;
    image->image_info = vkt_object_keep_chain(&image->object, info);
    image->shape = vkt_image_shape_of(info);
    image->is_sparse = info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT;
    image->is_concurrent = info->sharingMode == VK_SHARING_MODE_CONCURRENT;
}

/* The table of "equivalent" parameters under vkCreateSwapchainKHR. */
static VkImageCreateInfo equivalent_image(const VkSwapchainCreateInfoKHR *info)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = is_mutable
                     ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT
                     : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = info->imageArrayLayers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = info->imageUsage,
        .sharingMode = info->imageSharingMode,
        .queueFamilyIndexCount = info->queueFamilyIndexCount,
        .pQueueFamilyIndices = info->pQueueFamilyIndices,
    };
}

static void initialize_image(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                             uint32_t index)
{
    vkt_resource *image = (vkt_resource *)object;
    if (record->command == VKT_CMD_vkCreateImage) {
        describe_image(image, VKT_ARGS(record, vkCreateImage)->pCreateInfo);
        return;
    }
    vkt_swapchain *swapchain =
        vkt_objects_find(objects, VK_OBJECT_TYPE_SWAPCHAIN_KHR, object->parent);
    VkImageCreateInfo info = equivalent_image(swapchain->info);
    VkImageFormatListCreateInfo formats;
    const VkImageFormatListCreateInfo *listed =
        vkt_chain_find(swapchain->info, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    if (listed) {
        formats = *listed;
        formats.pNext = NULL;
        info.pNext = &formats;
    }
    describe_image(image, &info);
    image->swapchain = object->parent;
    image->swapchain_index = index;
    while (swapchain->images.count <= index)
        VKT_PUSH(swapchain->images, 0);
    swapchain->images.items[index] = object->id;
}

static void release_resource(vkt_objects *objects, vkt_object *object)
{
    vkt_resource *resource = (vkt_resource *)object;
    vkt_buffer_address_end(objects, resource);
    VKT_ARRAY_FREE(resource->bindings);
    VKT_ARRAY_FREE(resource->linear_layouts);
}

static void initialize_image_view(vkt_objects *objects, vkt_object *object,
                                  const vkt_record *record, uint32_t index)
{
    (void)index;
    vkt_image_view *view = (vkt_image_view *)object;
    const VkImageViewCreateInfo *info = VKT_ARGS(record, vkCreateImageView)->pCreateInfo;
    view->image = VKT_ID(info->image);
    view->view_type = info->viewType;
    view->format = info->format;
    view->components = info->components;
    const vkt_resource *image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, view->image);
    if (!image)
        return;
    view->range = info->subresourceRange;
    if (image->shape.type == VK_IMAGE_TYPE_3D && info->viewType == VK_IMAGE_VIEW_TYPE_3D) {
        view->range.layerCount = VK_REMAINING_ARRAY_LAYERS;
    } else if (image->shape.type == VK_IMAGE_TYPE_3D) {
        uint32_t depth = vkt_image_extent(&image->shape, 0, view->range.baseMipLevel).depth;
        view->first_slice = VKT_MIN(view->range.baseArrayLayer, depth - 1);
        view->slice_count = VKT_MIN(view->range.layerCount, depth - view->first_slice);
    }
    vkt_range_resolve(&image->shape, &view->range);
}

static void initialize_buffer_view(vkt_objects *objects, vkt_object *object,
                                   const vkt_record *record, uint32_t index)
{
    (void)index;
    vkt_buffer_view *view = (vkt_buffer_view *)object;
    const VkBufferViewCreateInfo *info = VKT_ARGS(record, vkCreateBufferView)->pCreateInfo;
    view->buffer = VKT_ID(info->buffer);
    view->format = info->format;
    const vkt_resource *buffer = vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, view->buffer);
    if (buffer) {
        view->offset = VKT_MIN(info->offset, buffer->size);
        view->size = VKT_MIN(info->range, buffer->size - view->offset);
    }
}

static void initialize_swapchain(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                                 uint32_t index)
{
    (void)objects;
    ((vkt_swapchain *)object)->info = vkt_object_keep_chain(
        object, record->command == VKT_CMD_vkCreateSwapchainKHR
                    ? VKT_ARGS(record, vkCreateSwapchainKHR)->pCreateInfo
                    : &VKT_ARGS(record, vkCreateSharedSwapchainsKHR)->pCreateInfos[index]);
}

static void release_swapchain(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    VKT_ARRAY_FREE(((vkt_swapchain *)object)->images);
}

const vkt_object_class vkt_memory_class = {VK_OBJECT_TYPE_DEVICE_MEMORY, sizeof(vkt_memory),
                                           initialize_memory, release_memory};
const vkt_object_class vkt_buffer_class = {VK_OBJECT_TYPE_BUFFER, sizeof(vkt_resource),
                                           initialize_buffer, release_resource};
const vkt_object_class vkt_image_class = {VK_OBJECT_TYPE_IMAGE, sizeof(vkt_resource),
                                          initialize_image, release_resource};
const vkt_object_class vkt_image_view_class = {VK_OBJECT_TYPE_IMAGE_VIEW, sizeof(vkt_image_view),
                                               initialize_image_view};
const vkt_object_class vkt_buffer_view_class = {VK_OBJECT_TYPE_BUFFER_VIEW, sizeof(vkt_buffer_view),
                                                initialize_buffer_view};
const vkt_object_class vkt_swapchain_class = {VK_OBJECT_TYPE_SWAPCHAIN_KHR, sizeof(vkt_swapchain),
                                              initialize_swapchain, release_swapchain};

static void note_buffer(vkt_objects *objects, const vkt_args_vktBufferFacts *facts)
{
    vkt_resource *buffer = vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(facts->buffer));
    if (buffer)
        buffer->requirements[0] = facts->requirements;
}

static void note_image(vkt_objects *objects, const vkt_args_vktImageFacts *facts)
{
    vkt_resource *image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, VKT_ID(facts->image));
    if (!image)
        return;
    for (uint32_t i = 0; i < facts->planeCount && i < VKT_COUNT(image->requirements); i++)
        image->requirements[i] = facts->pRequirements[i];
    image->linear_layouts.count = 0;
    for (uint32_t i = 0; i < facts->layoutCount; i++)
        VKT_PUSH(image->linear_layouts,
                 (vkt_linear_layout){facts->pLayouts[i].subresource, facts->pLayouts[i].layout});
}

static void set_mapped(vkt_objects *objects, VkDeviceMemory handle, bool is_mapped)
{
    vkt_memory *memory = vkt_objects_find(objects, VK_OBJECT_TYPE_DEVICE_MEMORY, VKT_ID(handle));
    if (memory)
        memory->is_mapped = is_mapped;
}

void vkt_resources_feed(vkt_objects *objects, const vkt_record *record)
{
    switch (record->command) {
    case VKT_CMD_vktBufferFacts:
        note_buffer(objects, record->args);
        break;
    case VKT_CMD_vktImageFacts:
        note_image(objects, record->args);
        break;
    case VKT_CMD_vkMapMemory:
        set_mapped(objects, VKT_ARGS(record, vkMapMemory)->memory, true);
        break;
    case VKT_CMD_vkUnmapMemory:
        set_mapped(objects, VKT_ARGS(record, vkUnmapMemory)->memory, false);
        break;
#ifdef VK_KHR_map_memory2
    case VKT_CMD_vkMapMemory2KHR:
        set_mapped(objects, VKT_ARGS(record, vkMapMemory2KHR)->pMemoryMapInfo->memory, true);
        break;
    case VKT_CMD_vkUnmapMemory2KHR:
        set_mapped(objects, VKT_ARGS(record, vkUnmapMemory2KHR)->pMemoryUnmapInfo->memory, false);
        break;
#endif
    default:
        break;
    }
}

bool vkt_resource_is_linear(const vkt_resource *resource)
{
    return !resource->is_image || resource->image_info->tiling == VK_IMAGE_TILING_LINEAR;
}

bool vkt_resource_subresource_bytes(const vkt_resource *image, VkImageSubresource subresource,
                                    vkt_interval *bytes)
{
    VKT_EACH (known, image->linear_layouts) {
        if (known->subresource.aspectMask == subresource.aspectMask &&
            known->subresource.mipLevel == subresource.mipLevel &&
            known->subresource.arrayLayer == subresource.arrayLayer) {
            *bytes = (vkt_interval){known->layout.offset,
                                    vkt_end_of(known->layout.offset, known->layout.size)};
            return true;
        }
    }
    return false;
}
