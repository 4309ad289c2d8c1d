#include "tests/witness/witness.h"

const layer_hook *const layer_hooks[] = {witness_frame_hooks, witness_result_hooks, NULL};

void witness_check(VkResult result)
{
    if (result != VK_SUCCESS) {
        fprintf(stderr, "witness: a Vulkan call returned %d\n", result);
        abort();
    }
}

FILE *witness_open(const char *name, const char *mode)
{
    const char *folder = getenv("VKT_WITNESS_DIR");
    char *path = vkt_sprintf("%s/%s", folder ? folder : ".", name);
    FILE *file = fopen(path, mode);
    if (!file) {
        perror(path);
        abort();
    }
    free(path);
    return file;
}

static uint32_t coherent_type(VkDevice device, uint32_t type_bits)
{
    VkPhysicalDevice physical = layer_device_of(device)->physical;
    VkPhysicalDeviceMemoryProperties memory;
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceMemoryProperties)(physical, &memory);
    uint32_t type = 0;
    while (!(type_bits >> type & 1 &&
             memory.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        type++;
    return type;
}

witness_buffer witness_buffer_create(VkDevice device, VkDeviceSize size)
{
    witness_buffer buffer = {.size = size};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size,
                               .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    WITNESS_CALL(device, vkCreateBuffer, &info, NULL, &buffer.handle);
    VkMemoryRequirements needs;
    BELOW(device, vkGetBufferMemoryRequirements)(device, buffer.handle, &needs);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
                                       coherent_type(device, needs.memoryTypeBits)};
    WITNESS_CALL(device, vkAllocateMemory, &allocation, NULL, &buffer.memory);
    WITNESS_CALL(device, vkBindBufferMemory, buffer.handle, buffer.memory, 0);
    WITNESS_CALL(device, vkMapMemory, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes);
    return buffer;
}

void witness_buffer_destroy(VkDevice device, const witness_buffer *buffer)
{
    BELOW(device, vkDestroyBuffer)(device, buffer->handle, NULL);
    BELOW(device, vkFreeMemory)(device, buffer->memory, NULL);
}

void witness_barrier(VkCommandBuffer cmd, const VkImageMemoryBarrier *image)
{
    VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                           VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_HOST_READ_BIT};
    PFN_vkCmdPipelineBarrier barrier = BELOW(cmd, vkCmdPipelineBarrier);
    barrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
            VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0, NULL,
            image != NULL, image);
}
