/* The device, and small helpers around it. Any failure ends the program with a message. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <vulkan/vulkan.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CHECK(call) gpu_check(call, #call)

#define DEVICE_FUNCTION(g, name) ((PFN_##name)vkGetDeviceProcAddr((g)->device, #name))

_Noreturn void fail(const char *message);
void gpu_check(VkResult result, const char *call);

typedef struct gpu_queue {
    VkQueue handle;
    uint32_t family;
    VkCommandPool pool;
} gpu_queue;

typedef struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    gpu_queue graphics;
    gpu_queue transfer; /* the graphics queue again where there is no transfer-only family */
    bool omit_names;
    bool traces_rays; /* set before it is opened */
} gpu;

/* Opens the first device, which must have Vulkan 1.3. */
void gpu_open(gpu *g, bool window);
void gpu_close(gpu *g);

/* Names and labels are what vktrail shows in place of handles and call numbers. */
void gpu_name(const gpu *g, VkObjectType type, uint64_t handle, const char *name);
void gpu_label_begin(const gpu *g, VkCommandBuffer cmd, const char *name);
void gpu_label_end(const gpu *g, VkCommandBuffer cmd);

VkDeviceMemory gpu_allocate(const gpu *g, VkMemoryRequirements needs, VkMemoryPropertyFlags flags);

typedef struct gpu_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    void *mapped;
} gpu_buffer;

gpu_buffer gpu_buffer_create(const gpu *g, const char *name, VkDeviceSize size,
                             VkBufferUsageFlags usage, bool mapped);
void gpu_buffer_destroy(const gpu *g, gpu_buffer *buffer);

typedef struct gpu_image {
    const char *name;
    VkFormat format;
    VkExtent2D size;
    VkImageUsageFlags usage;
    VkImageSubresourceRange range; /* all of it; six layers make a cube map */
    VkImage handle;
    VkImageView view;
    VkDeviceMemory memory; /* null where the memory belongs to someone else */
} gpu_image;

#define COLOR_RANGE(mips, layers)                                                                  \
    ((VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, mips, 0, layers})

/* Makes the image that the first five members describe, with its own memory and a view. */
void gpu_image_create(const gpu *g, gpu_image *image);
/* The same in two steps, between which the caller binds memory. */
void gpu_image_create_unbound(const gpu *g, gpu_image *image);
void gpu_image_create_view(const gpu *g, gpu_image *image);
void gpu_image_destroy(const gpu *g, gpu_image *image);

/* One way of using an image. */
typedef struct gpu_use {
    VkImageLayout layout;
    VkPipelineStageFlags2 stages;
    VkAccessFlags2 access;
} gpu_use;

extern const gpu_use use_nothing, use_color_target, use_depth_target, use_sampled, use_copy_source,
    use_copy_target, use_present;

VkImageMemoryBarrier2 gpu_image_barrier(VkImage image, VkImageSubresourceRange range, gpu_use from,
                                        gpu_use to);
void gpu_transition(VkCommandBuffer cmd, VkImage image, VkImageSubresourceRange range, gpu_use from,
                    gpu_use to);
void gpu_memory_barrier(VkCommandBuffer cmd, gpu_use from, gpu_use to);

VkCommandBuffer gpu_command_buffer(const gpu *g, const gpu_queue *queue);
void gpu_begin(VkCommandBuffer cmd);
/* Ends `cmd` and submits it. Each of the last three may be null. */
void gpu_submit(const gpu_queue *queue, VkCommandBuffer cmd, VkSemaphore wait, VkSemaphore signal,
                VkFence fence);
VkSemaphore gpu_semaphore(const gpu *g);
