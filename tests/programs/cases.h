/* Small legal Vulkan programs, each doing one thing that a tracer can get wrong: `cases NAME...`.
 * What the GPU computed is reported through the kit, and depends on that one thing. */
#pragma once

#include "tests/kit/kit.h"

typedef struct test_case {
    const char *name;
    void (*run)(void);
} test_case;

/* Each ends in a null name. */
extern const test_case descriptor_cases[], device_cases[], device_write_cases[], ignored_cases[],
    linear_cases[], maintenance_cases[], mapped_cases[], mock_only_cases[], pipeline_cases[],
    placement_cases[], planar_cases[], queue_cases[], reach_cases[], rendering_cases[],
    sparse_cases[], spelling_cases[], swapchain_cases[], sync_cases[], vulkan14_cases[];

#define RGBA VK_FORMAT_R8G8B8A8_UNORM
#define UNDEFINED VK_IMAGE_LAYOUT_UNDEFINED
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define ATTACHED VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

extern const kit_shader digest_shader, uniform_shader, texture_shader, rectangle_shader,
    fill_shader, swap_shader;

/* A running checksum that the GPU keeps, of all the buffer contents that it has been shown. */
typedef struct digest {
    kit *k;
    kit_pipeline *pipeline; /* reads binding 0, and updates binding 1 */
    kit_buffer *sum;
} digest;

digest digest_create(kit *k);
/* Dispatches what is bound, between two barriers. */
void dispatch(VkCommandBuffer cmd);
void digest_record(const digest *d, VkCommandBuffer cmd, const kit_buffer *source);
/* Submits one digest_record, and waits. */
void digest_run(const digest *d, const kit_buffer *source);
/* Reports the sum, and closes the kit. */
void digest_finish(const digest *d);

/* A mapped, coherent buffer that holds kit_pattern(seed), and can be a uniform buffer too. */
kit_buffer *patterned_buffer(kit *k, VkDeviceSize size, uint32_t seed);
/* Points consecutive storage bindings at whole buffers. */
void write_buffers(kit *k, VkDescriptorSet set, uint32_t first_binding, uint32_t count,
                   const kit_buffer *const *buffers);
/* Copies a pattern into mip 0 of a color image, and leaves the image in GENERAL. */
void record_upload(kit *k, VkCommandBuffer cmd, const kit_image *image, uint32_t seed);

/* A 16 x 16 color attachment, in its attachment layout. */
kit_image *color_target(kit *k, VkCommandBuffer cmd);
/* One subpass that clears and stores such a target. */
VkRenderPass simple_render_pass(kit *k);
VkFramebuffer create_framebuffer(kit *k, VkRenderPass pass, const VkImageView *views,
                                 uint32_t count);
void begin_render_pass(VkCommandBuffer cmd, VkRenderPass pass, VkFramebuffer framebuffer,
                       VkSubpassContents contents);

/* Fills in the shaders that are missing from `params`, and RGBA as the color format. */
kit_pipeline *rectangle_pipeline(kit *k, kit_pipeline_params params);
/* Each number has its own place, color and depth. Edges lie between pixels, so that all drivers
 * draw the same. */
void push_rectangle(VkCommandBuffer cmd, const kit_pipeline *pipeline, uint32_t number);
void draw_rectangle(VkCommandBuffer cmd, const kit_pipeline *pipeline, uint32_t number);
