/* Programs with the shapes of a large engine, whose frames differ. They are for the mock driver,
 * and BENCH_SEED in the environment gives another run of the same program. */
#pragma once

#include "tests/kit/kit.h"

#define SAMPLED_LAYOUT VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL

typedef struct engine {
    kit *k;
    char **arguments; /* ended by NULL */
    uint64_t random;
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
    kit_image screens[KIT_MAX_SWAPCHAIN_IMAGES];
    VkCommandBuffer cmd, present_cmd;
    VkFence fence;
    VkSampler sampler;
    kit_image *target;
    VkImageView target_view;
    VkDeviceMemory block; /* where the next texture goes */
    VkDeviceSize block_used;
} engine;

typedef struct texture {
    kit_image image; /* with its `memory`, which it shares */
    VkDeviceSize offset;
    VkImageView view;
} texture;

/* The number at `position` after the workload's name. */
uint32_t engine_argument(const engine *e, int position, uint32_t otherwise);
uint32_t engine_random(engine *e, uint32_t limit);

/* Binds it where `t` says, or else at a new place in a large block. */
void engine_create_texture(engine *e, texture *t, uint32_t side, uint32_t mips);
void engine_destroy_texture(engine *e, const texture *t);

/* Clears the image, whatever it held, and leaves it in `layout`. */
void engine_clear(VkCommandBuffer cmd, const kit_image *image, VkImageLayout layout);

void engine_begin(VkCommandBuffer cmd);
void engine_submit(engine *e, VkCommandBuffer cmd);
void engine_begin_pass(engine *e, VkCommandBuffer cmd);

/* Ends a frame, and waits for all its work. */
void engine_present(engine *e);

/* The kit owns what these make. */
VkDescriptorSetLayout engine_set_layout(engine *e, const VkDescriptorSetLayoutBinding *bindings,
                                        uint32_t count, VkDescriptorBindingFlags flags);
VkDescriptorPool engine_pool(engine *e, uint32_t sets, uint32_t textures, uint32_t buffers);
VkDescriptorSet engine_set(engine *e, VkDescriptorPool pool, VkDescriptorSetLayout layout);
kit_pipeline *engine_pipeline(engine *e, VkDescriptorSetLayout layout, kit_shader fragment);

void run_streaming(engine *e);
void run_bindless(engine *e);
void run_aliasing(engine *e);
