/* bench_engine streaming|bindless|aliasing [NUMBER...]. Each workload's file lists its numbers. */
#include "tests/bench/engine/engine.h"

#include <string.h>

#include "corner.vert.inc"

enum {
    BLOCK_SIZE = 256 << 20,
    SCREEN_SIDE = 16,
};

uint32_t engine_argument(const engine *e, int position, uint32_t otherwise)
{
    for (int i = 0; i <= position; i++)
        if (!e->arguments[i])
            return otherwise;
    return (uint32_t)strtoul(e->arguments[position], NULL, 10);
}

uint32_t engine_random(engine *e, uint32_t limit)
{
    e->random = e->random * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((e->random >> 32) * limit >> 32);
}

static void place(engine *e, texture *t)
{
    VkMemoryRequirements needs = t->image.needs;
    t->offset = kit_align(e->block_used, needs.alignment);
    if (!e->block || t->offset + needs.size > BLOCK_SIZE) {
        e->block = kit_allocate(e->k, (VkMemoryRequirements){BLOCK_SIZE, 1, needs.memoryTypeBits},
                                KIT_DEVICE, NULL);
        t->offset = 0;
    }
    t->image.memory = e->block;
    e->block_used = t->offset + needs.size;
}

void engine_create_texture(engine *e, texture *t, uint32_t side, uint32_t mips)
{
    VkDevice device = e->k->device;
    kit_image *image = &t->image;
    image->all = (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, mips, 0, 1};
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = VK_FORMAT_R8G8B8A8_UNORM,
                              .extent = {side, side, 1},
                              .mipLevels = mips,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage =
                                  VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    KIT_CHECK(vkCreateImage(device, &info, NULL, &image->handle));
    vkGetImageMemoryRequirements(device, image->handle, &image->needs);
    if (!image->memory)
        place(e, t);
    KIT_CHECK(vkBindImageMemory(device, image->handle, image->memory, t->offset));
    VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image->handle,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = info.format,
                                  .subresourceRange = image->all};
    KIT_CHECK(vkCreateImageView(device, &view, NULL, &t->view));
}

void engine_destroy_texture(engine *e, const texture *t)
{
    vkDestroyImageView(e->k->device, t->view, NULL);
    vkDestroyImage(e->k->device, t->image.handle, NULL);
}

void engine_clear(VkCommandBuffer cmd, const kit_image *image, VkImageLayout layout)
{
    const VkImageLayout clearing = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, clearing);
    vkCmdClearColorImage(cmd, image->handle, clearing, &(VkClearColorValue){{0.5f}}, 1,
                         &image->all);
    kit_transition(cmd, image, clearing, layout);
}

void engine_begin(VkCommandBuffer cmd)
{
    KIT_CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
}

void engine_submit(engine *e, VkCommandBuffer cmd)
{
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(e->k->graphics, &(kit_submit_params){cmd});
}

void engine_begin_pass(engine *e, VkCommandBuffer cmd)
{
    const VkImageLayout drawing = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    kit_transition(cmd, e->target, VK_IMAGE_LAYOUT_UNDEFINED, drawing);
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = e->target_view, .imageLayout = drawing,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                                .renderArea.extent = {SCREEN_SIDE, SCREEN_SIDE},
                                                .layerCount = 1, .colorAttachmentCount = 1,
                                                .pColorAttachments = &color});
    kit_viewport(cmd, e->target);
}

static void wait_for_fence(engine *e)
{
    kit_wait(e->k, e->fence);
    KIT_CHECK(vkResetFences(e->k->device, 1, &e->fence));
}

void engine_present(engine *e)
{
    uint32_t index;
    KIT_CHECK(vkAcquireNextImageKHR(e->k->device, e->swapchain, UINT64_MAX, VK_NULL_HANDLE,
                                    e->fence, &index));
    wait_for_fence(e);
    engine_begin(e->present_cmd);
    engine_clear(e->present_cmd, &e->screens[index], VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    KIT_CHECK(vkEndCommandBuffer(e->present_cmd));
    kit_submit(e->k->graphics, &(kit_submit_params){e->present_cmd, .fence = e->fence});
    wait_for_fence(e);
    VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, .swapchainCount = 1,
                             .pSwapchains = &e->swapchain, .pImageIndices = &index};
    KIT_CHECK(vkQueuePresentKHR(e->k->graphics.handle, &info));
}

VkDescriptorSetLayout engine_set_layout(engine *e, const VkDescriptorSetLayoutBinding *bindings,
                                        uint32_t count, VkDescriptorBindingFlags flags)
{
    const VkDescriptorBindingFlags each[] = {flags, flags};
    KIT_ASSERT(count <= VKT_COUNT(each));
    VkDescriptorSetLayoutBindingFlagsCreateInfo listed = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, count, each};
    VkDescriptorSetLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &listed,
        flags ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT : 0, count, bindings};
    VkDescriptorSetLayout layout;
    KIT_CHECK(vkCreateDescriptorSetLayout(e->k->device, &info, NULL, &layout));
    KIT_OWN(e->k, DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

VkDescriptorPool engine_pool(engine *e, uint32_t sets, uint32_t textures, uint32_t buffers)
{
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, textures},
                                          {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffers}};
    VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       NULL,
                                       VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT,
                                       sets,
                                       buffers ? 2 : 1,
                                       sizes};
    VkDescriptorPool pool;
    KIT_CHECK(vkCreateDescriptorPool(e->k->device, &info, NULL, &pool));
    KIT_OWN(e->k, DESCRIPTOR_POOL, pool);
    return pool;
}

VkDescriptorSet engine_set(engine *e, VkDescriptorPool pool, VkDescriptorSetLayout layout)
{
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool,
                                        1, &layout};
    VkDescriptorSet set;
    KIT_CHECK(vkAllocateDescriptorSets(e->k->device, &info, &set));
    return set;
}

kit_pipeline *engine_pipeline(engine *e, VkDescriptorSetLayout layout, kit_shader fragment)
{
    return kit_pipeline_create(e->k, &(kit_pipeline_params){.vertex = KIT_SHADER(corner_vert),
                                                            .fragment = fragment,
                                                            .set_layout = layout,
                                                            .color_format = e->target->format});
}

/* It needs no display, and lets a frame have several submits. */
static void create_headless_swapchain(engine *e)
{
    kit *k = e->k;
    PFN_vkCreateHeadlessSurfaceEXT create_surface =
        (PFN_vkCreateHeadlessSurfaceEXT)vkGetInstanceProcAddr(k->instance,
                                                              "vkCreateHeadlessSurfaceEXT");
    VkHeadlessSurfaceCreateInfoEXT surface = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    KIT_CHECK(create_surface(k->instance, &surface, NULL, &e->surface));
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .surface = e->surface,
                                     .minImageCount = 4,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = {SCREEN_SIDE, SCREEN_SIDE},
                                     .imageArrayLayers = 1,
                                     .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    KIT_CHECK(vkCreateSwapchainKHR(k->device, &info, NULL, &e->swapchain));
    VkImage images[KIT_MAX_SWAPCHAIN_IMAGES];
    uint32_t count = 0;
    KIT_CHECK(vkGetSwapchainImagesKHR(k->device, e->swapchain, &count, NULL));
    KIT_ASSERT(count <= VKT_COUNT(images));
    KIT_CHECK(vkGetSwapchainImagesKHR(k->device, e->swapchain, &count, images));
    for (uint32_t i = 0; i < count; i++)
        e->screens[i] = (kit_image){images[i], .all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
}

int main(int count, char **words)
{
    const char *name = count > 1 ? words[1] : "";
    void (*run)(engine *) = !strcmp(name, "streaming")  ? run_streaming
                            : !strcmp(name, "bindless") ? run_bindless
                            : !strcmp(name, "aliasing") ? run_aliasing
                                                        : NULL;
    if (!run)
        kit_fail("there is no workload named %s", name);
    kit *k = kit_open(
        &(kit_params){.instance_extensions = {"VK_KHR_surface", "VK_EXT_headless_surface"},
                      .extensions = {"VK_KHR_swapchain"},
                      .features12 = {.runtimeDescriptorArray = VK_TRUE,
                                     .descriptorBindingPartiallyBound = VK_TRUE,
                                     .descriptorBindingSampledImageUpdateAfterBind = VK_TRUE,
                                     .descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE},
                      .features13.dynamicRendering = VK_TRUE});
    const char *seed = getenv("BENCH_SEED");
    engine e = {k,
                words + 2,
                seed ? strtoull(seed, NULL, 10) : 1,
                .cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY),
                .present_cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY),
                .fence = kit_fence(k),
                .sampler = kit_sampler(k),
                .target = kit_image_create(
                    k, &(kit_image_params){.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT})};
    e.target_view = kit_view(k, e.target, NULL);
    create_headless_swapchain(&e);
    run(&e);
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    vkDestroySwapchainKHR(k->device, e.swapchain, NULL);
    vkDestroySurfaceKHR(k->instance, e.surface, NULL);
    kit_close(k);
    return 0;
}
