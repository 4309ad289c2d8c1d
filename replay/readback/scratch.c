#include "replay/readback/scratch.h"

#include "model/calls/texel.h"

bool vkt_scratch_check(VkResult result, const char *command, vkt_error *error)
{
    return result == VK_SUCCESS ||
           vkt_fail(error, VKT_CANNOT_REPLAY, "cannot copy contents: %s gave %s", command,
                    VKT_ENUM_NAME(VkResult, result));
}

/* Returns VK_MAX_MEMORY_TYPES where no type fits. */
static uint32_t find_memory_type(const vkt_live_device *device, uint32_t allowed,
                                 VkMemoryPropertyFlags wanted)
{
    VkPhysicalDeviceMemoryProperties memory;
    device->vk.vkGetPhysicalDeviceMemoryProperties(device->physical, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; type++)
        if (allowed >> type & 1 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted)
            return type;
    return VK_MAX_MEMORY_TYPES;
}

static bool allocate(VkDeviceMemory *memory, const vkt_live_device *device,
                     const VkMemoryRequirements *needs, VkMemoryPropertyFlags required,
                     VkMemoryPropertyFlags preferred, const void *next, vkt_error *error)
{
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = next,
        .allocationSize = needs->size,
        .memoryTypeIndex = find_memory_type(device, needs->memoryTypeBits, required | preferred),
    };
    if (info.memoryTypeIndex == VK_MAX_MEMORY_TYPES)
        info.memoryTypeIndex = find_memory_type(device, needs->memoryTypeBits, required);
    if (info.memoryTypeIndex == VK_MAX_MEMORY_TYPES)
        return vkt_fail(error, VKT_CANNOT_REPLAY, "cannot copy contents: no memory type fits");
    return VKT_SCRATCH_CALL(device, error, vkAllocateMemory, &info, NULL, memory);
}

bool vkt_scratch_buffer_create(vkt_scratch_buffer *buffer, const vkt_live_device *device,
                               size_t size, VkBufferUsageFlags usage, vkt_error *error)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    if (!VKT_SCRATCH_CALL(device, error, vkCreateBuffer, &info, NULL, &buffer->handle))
        return false;
    buffer->size = size;
    VkMemoryRequirements needs;
    device->vk.vkGetBufferMemoryRequirements(device->handle, buffer->handle, &needs);
    /* The specification promises every ordinary buffer a visible and coherent type. */
    return allocate(&buffer->memory, device, &needs,
                    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                    VK_MEMORY_PROPERTY_HOST_CACHED_BIT, NULL, error) &&
           VKT_SCRATCH_CALL(device, error, vkBindBufferMemory, buffer->handle, buffer->memory, 0) &&
           VKT_SCRATCH_CALL(device, error, vkMapMemory, buffer->memory, 0, VK_WHOLE_SIZE, 0,
                            &buffer->bytes);
}

void vkt_scratch_buffer_destroy(vkt_scratch_buffer *buffer, const vkt_live_device *device)
{
    device->vk.vkDestroyBuffer(device->handle, buffer->handle, NULL);
    device->vk.vkFreeMemory(device->handle, buffer->memory, NULL);
    *buffer = (vkt_scratch_buffer){0};
}

static bool is_supported(const vkt_live_device *device, const VkImageCreateInfo *info)
{
    VkImageFormatProperties limits;
    return device->vk.vkGetPhysicalDeviceImageFormatProperties(
               device->physical, info->format, info->imageType, info->tiling, info->usage, 0,
               &limits) == VK_SUCCESS &&
           limits.sampleCounts & info->samples && limits.maxArrayLayers >= info->arrayLayers;
}

static bool needs_own_allocation(const vkt_live_device *device, VkImage image)
{
    VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    VkImageMemoryRequirementsInfo2 info = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                           .image = image};
    if (device->vk.vkGetImageMemoryRequirements2)
        device->vk.vkGetImageMemoryRequirements2(device->handle, &info, &needs);
    return dedicated.requiresDedicatedAllocation;
}

bool vkt_scratch_image_create(vkt_scratch_image *image, const vkt_live_device *device,
                              const vkt_pixels *shape, uint32_t other_family, vkt_error *error)
{
    const uint32_t families[] = {device->queue.family, other_family};
    bool shared = other_family != device->queue.family;
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = shape->format,
        .extent = {shape->width, shape->height, 1},
        .mipLevels = 1,
        .arrayLayers = shape->depth,
        .samples = shape->samples,
        .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                 VK_IMAGE_USAGE_SAMPLED_BIT,
        .sharingMode = shared ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = shared ? 2 : 0,
        .pQueueFamilyIndices = families,
    };
    image->whole =
        (VkImageSubresourceRange){vkt_texel_aspects(shape->format), 0, 1, 0, shape->depth};
    if (!is_supported(device, &info))
        return vkt_fail(error, VKT_CANNOT_REPLAY,
                        "cannot decode the image: this device does not sample %s with %u sample(s)",
                        VKT_ENUM_NAME(VkFormat, shape->format), shape->samples);
    return VKT_SCRATCH_CALL(device, error, vkCreateImage, &info, NULL, &image->handle) &&
           vkt_scratch_image_bind(image, device, error);
}

bool vkt_scratch_image_bind(vkt_scratch_image *image, const vkt_live_device *device,
                            vkt_error *error)
{
    VkMemoryRequirements needs;
    device->vk.vkGetImageMemoryRequirements(device->handle, image->handle, &needs);
    VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                               .image = image->handle};
    return allocate(&image->memory, device, &needs, 0, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
                    needs_own_allocation(device, image->handle) ? &dedicated : NULL, error) &&
           VKT_SCRATCH_CALL(device, error, vkBindImageMemory, image->handle, image->memory, 0);
}

void vkt_scratch_image_open(const vkt_scratch_image *image, const vkt_live_commands *commands)
{
    vkt_scratch_transition(commands, image->handle, image->whole, VK_IMAGE_LAYOUT_UNDEFINED,
                           VK_IMAGE_LAYOUT_GENERAL);
}

void vkt_scratch_image_destroy(vkt_scratch_image *image, const vkt_live_device *device)
{
    device->vk.vkDestroyImage(device->handle, image->handle, NULL);
    device->vk.vkFreeMemory(device->handle, image->memory, NULL);
    *image = (vkt_scratch_image){0};
}

void vkt_scratch_transition(const vkt_live_commands *commands, VkImage image,
                            VkImageSubresourceRange range, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = range,
    };
    commands->device->vk.vkCmdPipelineBarrier(commands->handle, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                              VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                                              NULL, 1, &barrier);
}
