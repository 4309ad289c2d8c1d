/* Writes the trace of a long session of a correct program, with no driver.
 *
 *     hour_trace OUT [--frames N] [--resources N] [--layers N] [--resubmit] [--vary]
 *
 * Each frame takes 49 targets and the swapchain image through 100 transitions, in labelled passes.
 *   --frames     default 216000, an hour at 60 frames a second
 *   --resources  textures and buffers that are loaded before the first frame; default 0
 *   --layers     of each target, which then also has 15 mips; default 1
 *   --resubmit   records each swapchain image's command buffer once, not in every frame
 *   --vary       puts a changing number of state commands in each pass, as a moving scene does */
#include "base/memory.h"
#include "format/container/writer.h"

#include <stdio.h>
#include <string.h>

enum {
    PASSES = 7,
    PASS_TARGETS = 7,
    TARGETS = PASSES * PASS_TARGETS,
    SWAPCHAIN_IMAGES = 3,
    RESOURCE_BYTES = 64 << 10,
    BLOCK_RESOURCES = 1024,
};

typedef struct session {
    vkt_writer *writer;
    uint64_t frames, resources, layers, resubmit, vary;
    uint64_t last_id, random;
    VkDevice device;
    VkQueue queue;
    VkSwapchainKHR swapchain;
    VkImage targets[TARGETS], backbuffers[SWAPCHAIN_IMAGES];
    VkCommandBuffer buffers[SWAPCHAIN_IMAGES];
    VkFence fences[SWAPCHAIN_IMAGES];
    VkSemaphore acquired[SWAPCHAIN_IMAGES], rendered[SWAPCHAIN_IMAGES];
} session;

#define NEW_HANDLE(s, type) VKT_HANDLE(type, ++(s)->last_id)

static void write_facts(session *s, VkPhysicalDevice physical)
{
    VkPhysicalDeviceProperties2 properties = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
        .properties = {VK_API_VERSION_1_3, .deviceName = "generated",
                       .limits = {.maxImageDimension2D = 16384,
                                  .maxImageArrayLayers = 2048,
                                  .bufferImageGranularity = 1024}}};
    VkPhysicalDeviceMemoryProperties memory = {1,
                                               {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT}},
                                               1,
                                               {{8ull << 30, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
    VKT_WRITE(s->writer, vktDeviceFacts, .physicalDevice = physical, .pProperties = &properties,
              .pMemory = &memory, .queueFamilyCount = 1,
              .pQueueFamilies = &(VkQueueFamilyProperties){VK_QUEUE_GRAPHICS_BIT, 1},
              .formatCount = 1,
              .pFormats = &(VktFormatFacts){VK_FORMAT_R8G8B8A8_UNORM, ~0u, ~0u, ~0u});
}

static void open_device(session *s)
{
    VkInstance instance = NEW_HANDLE(s, VkInstance);
    VkPhysicalDevice physical = NEW_HANDLE(s, VkPhysicalDevice);
    s->device = NEW_HANDLE(s, VkDevice);
    s->queue = NEW_HANDLE(s, VkQueue);
    VKT_WRITE(s->writer, vktProcess, .pProgram = "hour_trace", .pointerBits = 64,
              .pRecorderVersion = VKT_VERSION, .headerVersion = VK_HEADER_VERSION_COMPLETE);
    VKT_WRITE(s->writer, vkCreateInstance,
              .pCreateInfo = &(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO},
              .pInstance = &instance);
    VKT_WRITE(s->writer, vkEnumeratePhysicalDevices, instance, &(uint32_t){1}, &physical);
    write_facts(s, physical);
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue};
    VKT_WRITE(s->writer, vkCreateDevice, physical, &info, .pDevice = &s->device);
    VKT_WRITE(s->writer, vkGetDeviceQueue, s->device, .pQueue = &s->queue);
}

static void name_object(session *s, VkObjectType type, uint64_t id, const char *stem, uint64_t n)
{
    char name[64];
    snprintf(name, sizeof name, "%s %llu", stem, (unsigned long long)n);
    VKT_WRITE(s->writer, vkSetDebugUtilsObjectNameEXT, s->device,
              &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                               NULL, type, id, name});
}

static VkSemaphore create_semaphore(session *s)
{
    VkSemaphore semaphore = NEW_HANDLE(s, VkSemaphore);
    VKT_WRITE(s->writer, vkCreateSemaphore, s->device,
              &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO},
              .pSemaphore = &semaphore);
    return semaphore;
}

static void open_swapchain(session *s)
{
    s->swapchain = NEW_HANDLE(s, VkSwapchainKHR);
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .minImageCount = SWAPCHAIN_IMAGES,
                                     .imageFormat = VK_FORMAT_R8G8B8A8_UNORM,
                                     .imageExtent = {128, 128},
                                     .imageArrayLayers = 1,
                                     .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VKT_WRITE(s->writer, vkCreateSwapchainKHR, s->device, &info, .pSwapchain = &s->swapchain);
    VkCommandPool pool = NEW_HANDLE(s, VkCommandPool);
    VKT_WRITE(s->writer, vkCreateCommandPool, s->device,
              &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
              .pCommandPool = &pool);
    for (size_t i = 0; i < SWAPCHAIN_IMAGES; i++) {
        s->backbuffers[i] = NEW_HANDLE(s, VkImage);
        s->buffers[i] = NEW_HANDLE(s, VkCommandBuffer);
        s->acquired[i] = create_semaphore(s);
        s->rendered[i] = create_semaphore(s);
        s->fences[i] = NEW_HANDLE(s, VkFence);
        VKT_WRITE(s->writer, vkCreateFence, s->device,
                  &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL,
                                       VK_FENCE_CREATE_SIGNALED_BIT},
                  .pFence = &s->fences[i]);
    }
    VKT_WRITE(s->writer, vkGetSwapchainImagesKHR, s->device, s->swapchain,
              &(uint32_t){SWAPCHAIN_IMAGES}, s->backbuffers);
    VKT_WRITE(s->writer, vkAllocateCommandBuffers, s->device,
              &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                             .commandPool = pool,
                                             .commandBufferCount = SWAPCHAIN_IMAGES},
              s->buffers);
}

static VkDeviceMemory allocate(session *s, uint64_t resources)
{
    VkDeviceMemory memory = NEW_HANDLE(s, VkDeviceMemory);
    VKT_WRITE(s->writer, vkAllocateMemory, s->device,
              &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                      .allocationSize = resources * RESOURCE_BYTES},
              .pMemory = &memory);
    return memory;
}

static VkImage create_image(session *s, VkDeviceMemory memory, uint64_t slot, uint32_t layers)
{
    VkImage image = NEW_HANDLE(s, VkImage);
    uint32_t side = layers > 1 ? 16384 : 128;
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {side, side, 1},
                              .mipLevels = layers > 1 ? 15 : 1,
                              .arrayLayers = layers,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VKT_WRITE(s->writer, vkCreateImage, s->device, &info, .pImage = &image);
    VKT_WRITE(s->writer, vktImageFacts, image, 1, &(VkMemoryRequirements){RESOURCE_BYTES, 1024, 1},
              .pLimits = &(VkImageFormatProperties){{16384, 16384, 1}, 15, 2048, 1, UINT64_MAX});
    VKT_WRITE(s->writer, vkBindImageMemory, s->device, image, memory, slot * RESOURCE_BYTES);
    return image;
}

static VkBuffer create_buffer(session *s, VkDeviceMemory memory, uint64_t slot)
{
    VkBuffer buffer = NEW_HANDLE(s, VkBuffer);
    VKT_WRITE(s->writer, vkCreateBuffer, s->device,
              &(VkBufferCreateInfo){VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = RESOURCE_BYTES,
                                    .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT},
              .pBuffer = &buffer);
    VKT_WRITE(s->writer, vktBufferFacts, buffer, {RESOURCE_BYTES, 1024, 1});
    VKT_WRITE(s->writer, vkBindBufferMemory, s->device, buffer, memory, slot * RESOURCE_BYTES);
    return buffer;
}

static const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS,
                                              0, VK_REMAINING_ARRAY_LAYERS};

static void transition(session *s, VkCommandBuffer cmd, const VkImage *images, uint32_t count,
                       VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barriers[PASS_TARGETS];
    for (uint32_t i = 0; i < count; i++)
        barriers[i] = (VkImageMemoryBarrier){VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                             NULL,
                                             VK_ACCESS_MEMORY_WRITE_BIT,
                                             VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                             from,
                                             to,
                                             VK_QUEUE_FAMILY_IGNORED,
                                             VK_QUEUE_FAMILY_IGNORED,
                                             images[i],
                                             whole};
    VKT_WRITE(s->writer, vkCmdPipelineBarrier, cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
              VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, .imageMemoryBarrierCount = count,
              .pImageMemoryBarriers = barriers);
}

static void clear(session *s, VkCommandBuffer cmd, const VkImage *images, uint32_t count)
{
    transition(s, cmd, images, count, VK_IMAGE_LAYOUT_UNDEFINED,
               VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    for (uint32_t i = 0; i < count; i++)
        VKT_WRITE(s->writer, vkCmdClearColorImage, cmd, images[i],
                  VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, &(VkClearColorValue){{0}}, 1, &whole);
}

static void begin(session *s, VkCommandBuffer cmd)
{
    VKT_WRITE(s->writer, vkBeginCommandBuffer, cmd,
              &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
}

static void submit(session *s, VkCommandBuffer cmd)
{
    VKT_WRITE(s->writer, vkQueueSubmit, s->queue, 1,
              &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                              .pCommandBuffers = &cmd});
}

static void load_level(session *s)
{
    for (uint64_t first = 0; first < s->resources; first += BLOCK_RESOURCES) {
        VkDeviceMemory memory = allocate(s, BLOCK_RESOURCES);
        begin(s, s->buffers[0]);
        for (uint64_t n = first; n < VKT_MIN(s->resources, first + BLOCK_RESOURCES); n++) {
            if (n % 2) {
                VkBuffer buffer = create_buffer(s, memory, n - first);
                name_object(s, VK_OBJECT_TYPE_BUFFER, VKT_ID(buffer), "mesh", n / 2);
                VKT_WRITE(s->writer, vkCmdFillBuffer, s->buffers[0], buffer, 0, VK_WHOLE_SIZE);
            } else {
                VkImage image = create_image(s, memory, n - first, 1);
                name_object(s, VK_OBJECT_TYPE_IMAGE, VKT_ID(image), "texture", n / 2);
                clear(s, s->buffers[0], &image, 1);
            }
        }
        VKT_WRITE(s->writer, vkEndCommandBuffer, s->buffers[0]);
        submit(s, s->buffers[0]);
        VKT_WRITE(s->writer, vkQueueWaitIdle, s->queue);
    }
}

/* The last pass's targets alias the first one's. */
static void create_targets(session *s)
{
    VkDeviceMemory memory = allocate(s, TARGETS - PASS_TARGETS);
    for (uint64_t i = 0; i < TARGETS; i++) {
        s->targets[i] = create_image(s, memory, i % (TARGETS - PASS_TARGETS), (uint32_t)s->layers);
        name_object(s, VK_OBJECT_TYPE_IMAGE, VKT_ID(s->targets[i]), "target", i);
    }
}

static void record_pass(session *s, VkCommandBuffer cmd, size_t pass, VkImage backbuffer)
{
    static const char *const names[PASSES] = {"shadows",  "depth", "geometry", "occlusion",
                                              "lighting", "bloom", "tonemap"};
    const VkImage *targets = &s->targets[pass * PASS_TARGETS];
    VKT_WRITE(s->writer, vkCmdBeginDebugUtilsLabelEXT, cmd,
              &(VkDebugUtilsLabelEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, NULL, names[pass]});
    clear(s, cmd, targets, PASS_TARGETS);
    s->random = s->random * 6364136223846793005u + 1442695040888963407u;
    for (uint64_t i = s->vary ? s->random >> 61 : 0; i > 0; i--)
        VKT_WRITE(s->writer, vkCmdSetLineWidth, cmd, (float)i);
    transition(s, cmd, targets, PASS_TARGETS, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
               VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    const VkImageSubresourceLayers top = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    for (int32_t i = 0; i < PASS_TARGETS; i++)
        VKT_WRITE(s->writer, vkCmdCopyImage, cmd, targets[i], VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                  backbuffer, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1,
                  &(VkImageCopy){top, {0}, top, {16 * i, 16 * (int32_t)pass}, {16, 16, 1}});
    VKT_WRITE(s->writer, vkCmdEndDebugUtilsLabelEXT, cmd);
}

static void write_frame(session *s, uint64_t frame)
{
    uint32_t index = frame % SWAPCHAIN_IMAGES;
    VkCommandBuffer cmd = s->buffers[index];
    VKT_WRITE(s->writer, vkWaitForFences, s->device, 1, &s->fences[index], VK_TRUE, UINT64_MAX);
    VKT_WRITE(s->writer, vkResetFences, s->device, 1, &s->fences[index]);
    VKT_WRITE(s->writer, vkAcquireNextImageKHR, s->device, s->swapchain,
              .semaphore = s->acquired[index], .pImageIndex = &index);
    if (!s->resubmit || frame < SWAPCHAIN_IMAGES) {
        begin(s, cmd);
        transition(s, cmd, &s->backbuffers[index], 1, VK_IMAGE_LAYOUT_UNDEFINED,
                   VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        for (size_t pass = 0; pass < PASSES; pass++)
            record_pass(s, cmd, pass, s->backbuffers[index]);
        transition(s, cmd, &s->backbuffers[index], 1, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                   VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        VKT_WRITE(s->writer, vkEndCommandBuffer, cmd);
    }
    VKT_WRITE(s->writer, vkQueueSubmit, s->queue, 1,
              &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO, NULL, 1, &s->acquired[index],
                              &(VkPipelineStageFlags){VK_PIPELINE_STAGE_TRANSFER_BIT}, 1, &cmd, 1,
                              &s->rendered[index]},
              s->fences[index]);
    VKT_WRITE(s->writer, vkQueuePresentKHR, s->queue,
              &(VkPresentInfoKHR){VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, NULL, 1, &s->rendered[index],
                                  .swapchainCount = 1, .pSwapchains = &s->swapchain,
                                  .pImageIndices = &index});
}

static bool parse_options(session *s, char **words)
{
    for (; *words; words++) {
        uint64_t *number = !strcmp(*words, "--frames")      ? &s->frames
                           : !strcmp(*words, "--resources") ? &s->resources
                           : !strcmp(*words, "--layers")    ? &s->layers
                                                            : NULL;
        if (number && words[1])
            *number = strtoull(*++words, NULL, 10);
        else if (!strcmp(*words, "--resubmit"))
            s->resubmit = true;
        else if (!strcmp(*words, "--vary"))
            s->vary = true;
        else
            return false;
    }
    return true;
}

int main(int count, char **words)
{
    session s = {.frames = 216000, .layers = 1};
    if (count < 2 || !parse_options(&s, words + 2)) {
        fputs("usage: hour_trace OUT [--frames N] [--resources N] [--layers N] [--resubmit] "
              "[--vary]\n",
              stderr);
        return 2;
    }
    vkt_error error = {0};
    s.writer = vkt_writer_open(words[1], NULL, &error);
    if (s.writer) {
        open_device(&s);
        open_swapchain(&s);
        load_level(&s);
        create_targets(&s);
        for (uint64_t frame = 0; frame < s.frames && !error.status; frame++)
            write_frame(&s, frame);
        VKT_WRITE(s.writer, vkDeviceWaitIdle, s.device);
        vkt_writer_commit(s.writer);
    }
    if (error.status)
        fprintf(stderr, "hour_trace: %s\n", error.message);
    return error.status;
}
