#include "capture/work/queue_hash.h"

#include "format/codec/hash.h"
#include "model/calls/texel.h"

/* Long enough for any frame. Work that takes longer may be waiting for the caller. */
#define WAIT_NANOSECONDS UINT64_C(10000000000)

struct vkt_hasher {
    vkt_layer_device *device;
    bool is_pending; /* a copy has outlasted its wait */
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

static bool create_objects(vkt_hasher *hasher)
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

static vkt_hasher *create_hasher(vkt_layer_device *device, size_t size)
{
    vkt_hasher *hasher = malloc(sizeof *hasher);
    if (!hasher)
        return NULL;
    *hasher = (vkt_hasher){device, .size = size};
    if (size && device->set_loader_data && create_objects(hasher))
        return hasher;
    vkt_hasher_destroy(hasher);
    return NULL;
}

static bool await_copy(vkt_hasher *hasher, uint64_t nanoseconds)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    if (!hasher->is_pending)
        return true;
    VkResult result = vk->vkWaitForFences(device, 1, &hasher->fence, VK_TRUE, nanoseconds);
    hasher->is_pending = result == VK_TIMEOUT;
    return !result && !vk->vkResetFences(device, 1, &hasher->fence);
}

void vkt_hasher_destroy(vkt_hasher *hasher)
{
    /* What the device is still using stays, for the device's end to take. */
    if (!hasher || (!await_copy(hasher, WAIT_NANOSECONDS) && hasher->is_pending)) {
        free(hasher);
        return;
    }
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    VkDevice device = hasher->device->handle;
    vk->vkDestroyCommandPool(device, hasher->pool, NULL);
    vk->vkDestroyFence(device, hasher->fence, NULL);
    vk->vkDestroyBuffer(device, hasher->buffer, NULL);
    vk->vkFreeMemory(device, hasher->memory, NULL);
    free(hasher);
}

static bool prepare_commands(vkt_hasher *hasher, uint32_t family)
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

/* For a null image, only the barrier. */
static void transition(const vkt_hasher *hasher, VkImage image, VkImageLayout from,
                       VkImageLayout to)
{
    VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT};
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    hasher->device->scope.vk.vkCmdPipelineBarrier(
        hasher->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL,
        image ? 1 : 0, &barrier);
}

static bool record_copy(const vkt_hasher *hasher, const vkt_hash_source *source)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
    const VkImageLayout readable = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = source->extent};
    if (vk->vkBeginCommandBuffer(hasher->commands, &begin))
        return false;
    transition(hasher, source->image, source->layout, readable);
    if (source->image)
        vk->vkCmdCopyImageToBuffer(hasher->commands, source->image, readable, hasher->buffer, 1,
                                   &region);
    else
        vk->vkCmdCopyBuffer(hasher->commands, source->buffer, hasher->buffer, 1,
                            &(VkBufferCopy){source->offset, 0, source->size});
    transition(hasher, source->image, readable, source->layout);
    return !vk->vkEndCommandBuffer(hasher->commands);
}

static bool submit_copy(vkt_hasher *hasher, const vkt_hash_params *params)
{
    const vkt_dispatch *vk = &hasher->device->scope.vk;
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
    hasher->is_pending = stages && !vk->vkQueueSubmit(params->queue, 1, &submit, hasher->fence);
    free(stages);
    return hasher->is_pending;
}

static size_t size_of(const vkt_hash_source *source)
{
    if (!source->image)
        return (size_t)source->size;
    vkt_footprint rows =
        vkt_footprint_of(source->format, VK_IMAGE_ASPECT_COLOR_BIT, source->extent, 1, 0, 0);
    return (size_t)vkt_footprint_span(&rows);
}

bool vkt_queue_hash(vkt_call *call, vkt_hasher **hasher, const vkt_hash_params *params,
                    uint64_t *hash)
{
    size_t size = size_of(&params->source);
    bool ok = !*hasher || await_copy(*hasher, 0);
    if (ok && (!*hasher || (*hasher)->size < size)) {
        vkt_hasher_destroy(*hasher);
        *hasher = create_hasher(call->device, size);
    }
    ok = ok && *hasher && prepare_commands(*hasher, params->family) &&
         record_copy(*hasher, &params->source) && submit_copy(*hasher, params) &&
         await_copy(*hasher, WAIT_NANOSECONDS);
    if (ok)
        *hash = vkt_xxh3((*hasher)->texels, size, 0);
    else if (*hasher && (*hasher)->is_pending)
        vkt_session_lose(call->caller, "the checksums of frames that took over ten seconds");
    else
        vkt_session_lose(call->caller, "the checksums of frames that the driver could not copy");
    return ok;
}
