/* The program for the 32-bit layer. It needs only the loader: the device copies what the host wrote
 * to mapped memory, and the host reads it back. */
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

#define CHECK(call) ((call) < 0 ? abort() : (void)0)

enum {
    SIZE = 8192
};

static VkDevice create_device(void)
{
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue};
    CHECK(vkCreateInstance(&(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL,
                           &instance));
    CHECK(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical));
    CHECK(vkCreateDevice(physical, &info, NULL, &device));
    return device;
}

static void copy_to_second_half(VkDevice device, VkBuffer buffer)
{
    VkCommandBufferAllocateInfo wanted = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                          .commandBufferCount = 1};
    VkCommandBuffer cmd;
    VkQueue queue;
    CHECK(vkCreateCommandPool(
        device, &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO}, NULL,
        &wanted.commandPool));
    CHECK(vkAllocateCommandBuffers(device, &wanted, &cmd));
    CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdCopyBuffer(cmd, buffer, buffer, 1, &(VkBufferCopy){0, SIZE / 2, SIZE / 2});
    CHECK(vkEndCommandBuffer(cmd));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &cmd};
    vkGetDeviceQueue(device, 0, 0, &queue);
    CHECK(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(queue));
}

int main(void)
{
    VkDevice device = create_device();
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = SIZE,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                        VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    /* lavapipe has one memory type, and it is coherent. */
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, SIZE};
    VkBuffer buffer;
    VkDeviceMemory memory;
    char *mapped;
    CHECK(vkCreateBuffer(device, &info, NULL, &buffer));
    CHECK(vkAllocateMemory(device, &allocation, NULL, &memory));
    CHECK(vkBindBufferMemory(device, buffer, memory, 0));
    CHECK(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&mapped));
    for (int i = 0; i < SIZE / 2; i++)
        mapped[i] = (char)(i * 7);
    copy_to_second_half(device, buffer);
    return memcmp(mapped, mapped + SIZE / 2, SIZE / 2) != 0;
}
