#include "capture/work/image_hash.h"

#include "format/codec/hash.h"
#include "model/calls/texel.h"

struct vkt_image_hasher {
    vkt_layer_device *device;
    VkExtent2D extent;
    size_t size;
    VkBuffer buffer;
    VkDeviceMemory memory;
    void *texels;
    VkFence fence;
    VkCommandPool pool; /* of `family` */
    VkCommandBuffer commands;
    uint32_t family;
};

/* A coherent one, which every buffer can have; cached where possible. */
static uint32_t choose_type(const VkPhysicalDeviceMemoryProperties *memory, uint32_t allowed)
{
    uint32_t chosen = 0;
    int best = -1;
    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        VkMemoryPropertyFlags flags = memory->memoryTypes[i].propertyFlags;
        int score = (flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) != 0;
        if (allowed >> i & 1 && flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT && score > best) {
            chosen = i;
            best = score;
        }
    }
    return chosen;
}

static bool create_objects(vkt_image_hasher *hasher)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    VkBufferCreateInfo buffer_info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = hasher->size,
                                      .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer;
    if (vk->vkCreateBuffer(device, &buffer_info, NULL, &buffer))
        return false;
    hasher->buffer = buffer;
    VkMemoryRequirements needs;
    vk->vkGetBufferMemoryRequirements(device, buffer, &needs);
    VkMemoryAllocateInfo memory_info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                        choose_type(&hasher->device->memory, needs.memoryTypeBits)};
    VkDeviceMemory memory;
    if (vk->vkAllocateMemory(device, &memory_info, NULL, &memory))
        return false;
    hasher->memory = memory;
    VkFence fence;
    if (vk->vkCreateFence(device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL,
                          &fence))
        return false;
    hasher->fence = fence;
    return !vk->vkBindBufferMemory(device, buffer, memory, 0) &&
           !vk->vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &hasher->texels);
}

vkt_image_hasher *vkt_image_hasher_create(vkt_layer_device *device, VkFormat format,
                                          VkExtent2D extent)
{
    vkt_footprint rows = vkt_footprint_of(format, VK_IMAGE_ASPECT_COLOR_BIT,
                                          (VkExtent3D){extent.width, extent.height, 1}, 1, 0, 0);
    vkt_image_hasher *hasher = malloc(sizeof *hasher);
    if (!hasher)
        return NULL;
    *hasher = (vkt_image_hasher){device, extent, (size_t)vkt_footprint_span(&rows)};
    if (hasher->size && device->set_loader_data && create_objects(hasher))
        return hasher;
    vkt_image_hasher_destroy(hasher);
    return NULL;
}

void vkt_image_hasher_destroy(vkt_image_hasher *hasher)
{
    if (!hasher)
        return;
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    vk->vkDestroyCommandPool(device, hasher->pool, NULL);
    vk->vkDestroyFence(device, hasher->fence, NULL);
    vk->vkDestroyBuffer(device, hasher->buffer, NULL);
    vk->vkFreeMemory(device, hasher->memory, NULL);
    free(hasher);
}

static bool prepare_commands(vkt_image_hasher *hasher, uint32_t family)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    if (hasher->commands && hasher->family == family)
        return !vk->vkResetCommandPool(device, hasher->pool, 0);
    vk->vkDestroyCommandPool(device, hasher->pool, NULL);
    hasher->pool = VK_NULL_HANDLE;
    hasher->commands = VK_NULL_HANDLE;
    hasher->family = family;
    VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = family};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .commandBufferCount = 1};
    if (vk->vkCreateCommandPool(device, &pool_info, NULL, &info.commandPool))
        return false;
    hasher->pool = info.commandPool;
    /* The loader does this only for the objects that it hands out. */
    return !vk->vkAllocateCommandBuffers(device, &info, &hasher->commands) &&
           !hasher->device->set_loader_data(device, hasher->commands);
}

static void transition(const vkt_image_hasher *hasher, VkImage image, VkImageLayout from,
                       VkImageLayout to)
{
    VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    hasher->device->scope.vk.vkCmdPipelineBarrier(
        hasher->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 1,
        &barrier);
}

static bool record_copy(const vkt_image_hasher *hasher, VkImage image)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    const VkImageLayout source = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {hasher->extent.width, hasher->extent.height, 1}};
    if (vk->vkBeginCommandBuffer(hasher->commands, &begin))
        return false;
    transition(hasher, image, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, source);
    vk->vkCmdCopyImageToBuffer(hasher->commands, image, source, hasher->buffer, 1, &region);
    transition(hasher, image, source, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    return !vk->vkEndCommandBuffer(hasher->commands);
}

static bool run_copy(const vkt_image_hasher *hasher, const vkt_image_hash_params *params)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    uint32_t count = params->semaphore_count;
    VkPipelineStageFlags *stages = calloc((size_t)count + 1, sizeof *stages);
    for (uint32_t i = 0; stages && i < count; i++)
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .waitSemaphoreCount = count,
        .pWaitSemaphores = params->semaphores,
        .pWaitDstStageMask = stages,
        .commandBufferCount = 1,
        .pCommandBuffers = &hasher->commands,
        .signalSemaphoreCount = count,
        .pSignalSemaphores = params->semaphores,
    };
    bool ok = stages && !vk->vkQueueSubmit(params->queue, 1, &submit, hasher->fence) &&
              !vk->vkWaitForFences(device, 1, &hasher->fence, VK_TRUE, UINT64_MAX) &&
              !vk->vkResetFences(device, 1, &hasher->fence);
    free(stages);
    return ok;
}

bool vkt_image_hash(vkt_image_hasher *hasher, const vkt_image_hash_params *params, uint64_t *hash)
{
    if (!prepare_commands(hasher, params->family) || !record_copy(hasher, params->image) ||
        !run_copy(hasher, params))
        return false;
    *hash = vkt_xxh3(hasher->texels, hasher->size, 0);
    return true;
}
