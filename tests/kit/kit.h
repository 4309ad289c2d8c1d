/* Makes a Vulkan test program a few dozen lines. Link vkt_test_kit.
 *
 *     kit *k = kit_open(&(kit_params){0});
 *     kit_buffer *data = kit_buffer_create(k, &(kit_buffer_params){"data", 256});
 *     VkCommandBuffer cmd = kit_begin(k, k->graphics);
 *     vkCmdFillBuffer(cmd, data->handle, 0, VK_WHOLE_SIZE, 7);
 *     kit_run(k, k->graphics, cmd);
 *     kit_report_buffer(k, data);
 *     kit_close(k);
 *
 * Nothing here returns an error: a failure ends the program with a message and status 1, or with
 * KIT_UNSUPPORTED where the device lacks something. The kit owns what it makes until kit_close.
 * Any thread may call it, but threads must take turns at a queue. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <vulkan/vulkan.h>

#define KIT_UNSUPPORTED 77

_Noreturn void kit_fail(const char *format, ...) VKT_PRINTF(1, 2);
_Noreturn void kit_unsupported(const char *what);
void kit_check(VkResult result, const char *call);

#define KIT_CHECK(call) kit_check(call, #call)
#define KIT_ASSERT(test) ((test) ? (void)0 : kit_fail("%s:%d: %s", __FILE__, __LINE__, #test))
/* An extension's function: KIT_FN(k, vkCmdPushDescriptorSetKHR)(cmd, ...). */
#define KIT_FN(k, name) ((PFN_##name)vkGetDeviceProcAddr((k)->device, #name))

/* Devices ------------------------------------------------------------------------------------ */

typedef struct kit_params {
    uint32_t api_version; /* default 1.3; the features of later versions are then left out */
    const char *instance_extensions[4], *extensions[8];
    VkPhysicalDeviceFeatures features;
    VkPhysicalDeviceVulkan11Features features11; /* the kit sets sType and pNext of these three */
    VkPhysicalDeviceVulkan12Features features12;
    VkPhysicalDeviceVulkan13Features features13;
    void *next;  /* further feature structs */
    bool window; /* enables what kit_window_create needs */
} kit_params;

typedef struct kit_queue {
    VkQueue handle;
    uint32_t family;
} kit_queue;

typedef struct kit {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    /* From specialized families where the device has them, else equal to `graphics`. */
    kit_queue graphics, compute, transfer;
    struct kit_objects *objects;
} kit;

kit *kit_open(const kit_params *params);
/* Waits for the device, and destroys all that the kit owns, newest first. */
void kit_close(kit *k);

/* Hands an object to the kit; destroys one that the kit owns, now; gives one a debug name. `type`
 * is the end of a VK_OBJECT_TYPE_ name: KIT_OWN(k, SAMPLER, sampler). */
#define KIT_OWN(k, type, handle) kit_own(k, VK_OBJECT_TYPE_##type, (uint64_t)(handle))
#define KIT_DESTROY(k, type, handle) kit_destroy(k, VK_OBJECT_TYPE_##type, (uint64_t)(handle))
#define KIT_NAME(k, type, handle, name) kit_name(k, VK_OBJECT_TYPE_##type, (uint64_t)(handle), name)
void kit_own(kit *k, VkObjectType type, uint64_t handle);
void kit_destroy(kit *k, VkObjectType type, uint64_t handle);
void kit_name(kit *k, VkObjectType type, uint64_t handle, const char *name);

/* Zeroed host memory that lives until kit_close. */
void *kit_scratch(kit *k, size_t size);

/* Memory, buffers and images ----------------------------------------------------------------- */

typedef enum kit_memory_kind {
    KIT_DEVICE,  /* device-local */
    KIT_HOST,    /* mappable and coherent */
    KIT_CACHED,  /* mappable, and not coherent where the device has such a type */
    KIT_LAZY,    /* lazily allocated where the device has such a type */
    KIT_UNBOUND, /* none: the caller binds the resource */
} kit_memory_kind;

uint32_t kit_memory_type(const kit *k, uint32_t type_bits, kit_memory_kind kind);
VkDeviceMemory kit_allocate(kit *k, VkMemoryRequirements needs, kit_memory_kind kind,
                            const void *next);
void *kit_map(kit *k, VkDeviceMemory memory);
/* Both take the whole mapping, which must start at offset 0. */
void kit_flush(kit *k, VkDeviceMemory memory);
void kit_invalidate(kit *k, VkDeviceMemory memory);

static inline VkDeviceSize kit_align(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

typedef struct kit_buffer_params {
    const char *name; /* NULL for none */
    VkDeviceSize size;
    kit_memory_kind memory;
    VkBufferUsageFlags usage; /* default storage; transfers are always allowed */
    VkBufferCreateFlags flags;
    bool concurrent; /* shared between the kit's queue families, where there are several */
    const void *next;
} kit_buffer_params;

typedef struct kit_buffer {
    VkBuffer handle;
    const char *name;
    VkDeviceSize size;
    VkMemoryRequirements needs;
    VkDeviceMemory memory; /* its own allocation, unless KIT_UNBOUND */
    void *mapped;          /* for KIT_HOST and KIT_CACHED */
} kit_buffer;

kit_buffer *kit_buffer_create(kit *k, const kit_buffer_params *params);
/* Destroys the buffer and its own allocation before kit_close. */
void kit_buffer_destroy(kit *k, kit_buffer *buffer);

typedef struct kit_image_params {
    const char *name;
    uint32_t width, height;       /* default 16 */
    VkFormat format;              /* default R8G8B8A8_UNORM */
    VkImageUsageFlags usage;      /* transfers are added, except to a transient attachment */
    uint32_t mips, layers, depth; /* default 1; a greater depth makes a 3D image */
    VkSampleCountFlagBits samples;
    VkImageCreateFlags flags;
    kit_memory_kind memory;
    bool linear, preinitialized, concurrent;
    const void *next;
} kit_image_params;

typedef struct kit_image {
    VkImage handle;
    const char *name;
    VkFormat format;
    VkExtent3D extent;
    VkImageSubresourceRange all;
    VkMemoryRequirements needs; /* zero for a disjoint image */
    VkDeviceMemory memory;
    void *mapped;
} kit_image;

kit_image *kit_image_create(kit *k, const kit_image_params *params);
void kit_image_destroy(kit *k, kit_image *image);

/* A 2D, 2D array or 3D view of `range`, or of the whole image where that is NULL. */
VkImageView kit_view(kit *k, const kit_image *image, const VkImageSubresourceRange *range);
/* Nearest texel, clamped. */
VkSampler kit_sampler(kit *k);

/* Commands ----------------------------------------------------------------------------------- */

/* Each command buffer has a pool of its own, and may be reset and submitted again. */
VkCommandBuffer kit_command_buffer(kit *k, kit_queue queue, VkCommandBufferLevel level);
VkCommandBuffer kit_begin(kit *k, kit_queue queue);

typedef struct kit_submit_params {
    VkCommandBuffer cmd; /* ended already; may be null */
    VkSemaphore wait, signal;
    uint64_t wait_value, signal_value; /* for timeline semaphores */
    VkFence fence;
} kit_submit_params;

void kit_submit(kit_queue queue, const kit_submit_params *params);
/* Ends the command buffer, submits it and waits for its fence. */
void kit_run(kit *k, kit_queue queue, VkCommandBuffer cmd);

VkFence kit_fence(kit *k);
void kit_wait(kit *k, VkFence fence);
VkSemaphore kit_semaphore(kit *k);
VkSemaphore kit_timeline(kit *k, uint64_t value);
VkEvent kit_event(kit *k);

/* Orders all earlier work before all later work and before the host's reads. */
void kit_barrier(VkCommandBuffer cmd);
/* A barrier that changes the layout of the whole image. */
void kit_transition(VkCommandBuffer cmd, const kit_image *image, VkImageLayout from,
                    VkImageLayout to);
/* Records `barrier` between all earlier and all later work. The kit sets sType and the access
 * masks; where the two families are equal there is no ownership transfer. */
void kit_image_barrier(VkCommandBuffer cmd, VkImageMemoryBarrier barrier);
void kit_buffer_barrier(VkCommandBuffer cmd, VkBufferMemoryBarrier barrier);

void kit_label_begin(kit *k, VkCommandBuffer cmd, const char *name);
void kit_label_end(kit *k, VkCommandBuffer cmd);

/* Pipelines ---------------------------------------------------------------------------------- */

typedef struct kit_shader {
    const uint32_t *code;
    size_t size;
} kit_shader;

/* For an array that vkt_add_shaders made. */
#define KIT_SHADER(array) ((kit_shader){array, sizeof(array)})

VkShaderModule kit_shader_module(kit *k, kit_shader shader);

#define KIT_MAX_BINDINGS 8
#define KIT_PUSH_SIZE 64

/* Set 0 has one descriptor at each binding. All stages see it and KIT_PUSH_SIZE bytes of push
 * constants. */
typedef struct kit_pipeline_params {
    kit_shader compute, vertex, fragment; /* the first, or the second and perhaps the third */
    uint32_t binding_count;
    VkDescriptorType bindings[KIT_MAX_BINDINGS];
    VkDescriptorSetLayoutCreateFlags set_flags; /* update-after-bind goes for every binding */
    VkDescriptorSetLayout set_layout;           /* in place of the three members above */
    VkPipelineCache cache;
    /* Graphics: triangle lists, with dynamic viewport and scissor. */
    VkFormat color_format, depth_format; /* for dynamic rendering; they also say what is attached */
    VkRenderPass render_pass;
    uint32_t subpass;
    VkSampleCountFlagBits samples;
    const VkPipelineVertexInputStateCreateInfo *vertex_input;
    /* May change the create info just before it is used. */
    void (*adjust)(VkGraphicsPipelineCreateInfo *info);
} kit_pipeline_params;

typedef struct kit_pipeline {
    VkPipeline handle;
    VkPipelineBindPoint bind_point;
    VkPipelineLayout layout;
    VkDescriptorSetLayout set_layout;
    kit_pipeline_params params;
} kit_pipeline;

kit_pipeline *kit_pipeline_create(kit *k, const kit_pipeline_params *params);

typedef struct kit_descriptor {
    const kit_buffer *buffer;
    VkDeviceSize offset, range; /* default: the whole buffer */
    VkImageView view;
    VkImageLayout layout; /* default GENERAL for storage images, else SHADER_READ_ONLY_OPTIMAL */
    VkSampler sampler;    /* default: a kit_sampler */
    VkBufferView texels;
} kit_descriptor;

/* A set with one element of `descriptors` for each binding; NULL leaves it unwritten. */
VkDescriptorSet kit_set(kit *k, const kit_pipeline *pipeline, const kit_descriptor *descriptors);
/* `set` may be null. */
void kit_bind(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDescriptorSet set);
void kit_push(VkCommandBuffer cmd, const kit_pipeline *pipeline, const void *data, uint32_t size);

/* Sets viewport and scissor to the whole image. */
void kit_viewport(VkCommandBuffer cmd, const kit_image *image);
/* Begins dynamic rendering, which the device must have enabled. The images are in their
 * attachment layouts, and get cleared and stored. `depth` may be NULL. */
void kit_begin_rendering(kit *k, VkCommandBuffer cmd, const kit_image *color,
                         const kit_image *depth);

/* Data and results --------------------------------------------------------------------------- */

/* Fills memory with bytes that depend only on `seed`. */
void kit_pattern(void *data, size_t size, uint32_t seed);

/* Each of these prints "result NAME HASH" for what the graphics queue reads from the resource.
 * Under the witness layer, a replay gives the same list of hashes. */
void kit_report_buffer(kit *k, const kit_buffer *buffer);
/* All mips and layers of a color image with 4 bytes a texel, which stays in `layout`. */
void kit_report_image(kit *k, const kit_image *image, VkImageLayout layout);
/* As kit_report_buffer, and fails unless the buffer starts with these bytes. */
void kit_expect_buffer(kit *k, const kit_buffer *buffer, const void *expected, size_t size);

/* Windows ------------------------------------------------------------------------------------ */

#define KIT_MAX_SWAPCHAIN_IMAGES 8

typedef struct kit_window {
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
    uint32_t image_count;
    kit_image images[KIT_MAX_SWAPCHAIN_IMAGES]; /* color attachments and transfer destinations */
    struct xcb_connection_t *connection;
    uint32_t id;
} kit_window;

/* An X11 window with a swapchain. Destroy it before kit_close. */
kit_window *kit_window_create(kit *k, uint32_t width, uint32_t height);
void kit_window_destroy(kit *k, kit_window *window);
/* Resizes the window, which leaves the swapchain out of date until it is renewed. */
void kit_window_resize(kit_window *window, uint32_t width, uint32_t height);
void kit_window_renew_swapchain(kit *k, kit_window *window);
/* Waits for an image. NULL where the swapchain is out of date. */
kit_image *kit_acquire(kit *k, kit_window *window);
/* The work that left the image in PRESENT_SRC_KHR must have completed. */
VkResult kit_present(kit *k, kit_window *window, const kit_image *image);
