/* Mistakes that lavapipe forgives and a fake GPU must not: `violations NAME`. The last few are not
 * violations, and fail by getting wrong results. */
#include "tests/kit/kit.h"

#include <string.h>

static kit_buffer *buffer_in(kit *k, kit_memory_kind memory)
{
    return kit_buffer_create(k, &(kit_buffer_params){"buffer", 1024, memory});
}

static VkDeviceMemory block_of(kit *k, VkDeviceSize size, kit_memory_kind kind)
{
    return kit_allocate(k, (VkMemoryRequirements){size, 1, UINT32_MAX}, kind, NULL);
}

static void bind_image(kit *k, kit_image_params params, VkDeviceMemory memory, VkDeviceSize offset)
{
    params.memory = KIT_UNBOUND;
    vkBindImageMemory(k->device, kit_image_create(k, &params)->handle, memory, offset);
}

static void bind_buffer(kit *k, VkDeviceMemory memory, VkDeviceSize offset)
{
    vkBindBufferMemory(k->device, buffer_in(k, KIT_UNBOUND)->handle, memory, offset);
}

static void unknown_type(kit *k)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 64, 9};
    vkAllocateMemory(k->device, &info, NULL, &(VkDeviceMemory){0});
}

static void too_many_allocations(kit *k)
{
    for (int i = 0; i < 1025; i++)
        block_of(k, 64, KIT_DEVICE);
}

static void map_device_memory(kit *k)
{
    kit_map(k, block_of(k, 64, KIT_DEVICE));
}

static void map_twice(kit *k)
{
    kit_map(k, buffer_in(k, KIT_HOST)->memory);
}

static void map_past_the_end(kit *k)
{
    vkMapMemory(k->device, block_of(k, 64, KIT_HOST), 32, 64, 0, &(void *){0});
}

static void unmap_unmapped(kit *k)
{
    vkUnmapMemory(k->device, block_of(k, 64, KIT_HOST));
}

static void flush_unmapped(kit *k)
{
    kit_flush(k, block_of(k, 1024, KIT_CACHED));
}

static void flush_half_an_atom(kit *k)
{
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL,
                                 buffer_in(k, KIT_CACHED)->memory, 0, 32};
    vkFlushMappedMemoryRanges(k->device, 1, &range);
}

static void wrong_type(kit *k)
{
    bind_image(k, (kit_image_params){0}, block_of(k, 1 << 20, KIT_HOST), 0);
}

static void lazy_for_a_buffer(kit *k)
{
    bind_buffer(k, block_of(k, 1 << 20, KIT_LAZY), 0);
}

static void misaligned(kit *k)
{
    bind_buffer(k, block_of(k, 1 << 20, KIT_DEVICE), 64);
}

static void too_small(kit *k)
{
    bind_image(k, (kit_image_params){0}, block_of(k, 16 * 16 * 4, KIT_DEVICE), 0);
}

static void bind_twice(kit *k)
{
    const kit_buffer *buffer = buffer_in(k, KIT_DEVICE);
    vkBindBufferMemory(k->device, buffer->handle, buffer->memory, 0);
}

static void shared_granule(kit *k)
{
    VkDeviceMemory memory = block_of(k, 1 << 20, KIT_DEVICE);
    bind_buffer(k, memory, 0);
    bind_image(k, (kit_image_params){0}, memory, 4096);
}

static void not_dedicated(kit *k)
{
    kit_image_params params = {.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, .samples = 4};
    bind_image(k, params, block_of(k, 1 << 20, KIT_DEVICE), 0);
}

static void dedicated_to_another(kit *k)
{
    const kit_buffer *owner = buffer_in(k, KIT_UNBOUND);
    VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                               .buffer = owner->handle};
    bind_buffer(k, kit_allocate(k, owner->needs, KIT_DEVICE, &dedicated), 0);
}

static void missing_format(kit *k)
{
    kit_image_create(k, &(kit_image_params){.format = VK_FORMAT_D24_UNORM_S8_UINT});
}

static void layout_of_optimal_image(kit *k)
{
    vkGetImageSubresourceLayout(k->device, kit_image_create(k, &(kit_image_params){0})->handle,
                                &(VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT},
                                &(VkSubresourceLayout){0});
}

static void share_with_itself(kit *k)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .size = 64,
                               .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                               .sharingMode = VK_SHARING_MODE_CONCURRENT,
                               .queueFamilyIndexCount = 2,
                               .pQueueFamilyIndices = (uint32_t[]){0, 0}};
    vkCreateBuffer(k->device, &info, NULL, &(VkBuffer){0});
}

static void unrequested_queue(kit *k)
{
    vkGetDeviceQueue(k->device, k->graphics.family, 1, &(VkQueue){0});
}

static void pool_of_unknown_family(kit *k)
{
    kit_begin(k, (kit_queue){.family = 7});
}

static void submit_to_another_family(kit *k)
{
    kit_run(k, k->compute, kit_begin(k, k->graphics));
}

static void render_on_compute(kit *k)
{
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {1, 1},
                            .layerCount = 1};
    vkCmdBeginRendering(kit_begin(k, k->compute), &info);
}

static void compute_stage_on_transfer(kit *k)
{
    vkCmdPipelineBarrier(kit_begin(k, k->transfer), VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, 0, 0, NULL, 0, NULL, 0, NULL);
}

static void hand_to_compute(kit *k, kit_queue queue)
{
    VkCommandBuffer cmd = kit_begin(k, queue);
    kit_buffer_barrier(cmd, (VkBufferMemoryBarrier){.srcQueueFamilyIndex = k->graphics.family,
                                                    .dstQueueFamilyIndex = k->compute.family,
                                                    .buffer = buffer_in(k, KIT_DEVICE)->handle,
                                                    .size = VK_WHOLE_SIZE});
    kit_run(k, queue, cmd);
}

static void acquire_unreleased(kit *k)
{
    hand_to_compute(k, k->compute);
}

static void transfer_by_a_third(kit *k)
{
    hand_to_compute(k, k->transfer);
}

static void foreign_cache(kit *k)
{
    VkPipelineCacheHeaderVersionOne header = {sizeof header, VK_PIPELINE_CACHE_HEADER_VERSION_ONE};
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                      .initialDataSize = sizeof header, .pInitialData = &header};
    vkCreatePipelineCache(k->device, &info, NULL, &(VkPipelineCache){0});
}

static void use_after_unmap(kit *k)
{
    const kit_buffer *buffer = buffer_in(k, KIT_HOST);
    vkUnmapMemory(k->device, buffer->memory);
    *(volatile char *)buffer->mapped = 1;
}

static void no_flush(kit *k)
{
    const kit_buffer *buffer = buffer_in(k, KIT_CACHED);
    kit_pattern(buffer->mapped, buffer->size, 1);
    kit_expect_buffer(k, buffer, buffer->mapped, buffer->size);
}

static void no_invalidate(kit *k)
{
    const kit_buffer *buffer = buffer_in(k, KIT_CACHED);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, 7);
    kit_run(k, k->graphics, cmd);
    KIT_ASSERT(*(uint32_t *)buffer->mapped == 7);
}

static void assumed_pitch(kit *k)
{
    const kit_image *image =
        kit_image_create(k, &(kit_image_params){.memory = KIT_HOST, .linear = true});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdClearColorImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL,
                         &(VkClearColorValue){{1, 1, 1, 1}}, 1, &image->all);
    kit_run(k, k->graphics, cmd);
    for (int i = 0; i < 16 * 16; i++)
        KIT_ASSERT(((uint32_t *)image->mapped)[i] == UINT32_MAX);
}

static void overfull_pool(kit *k)
{
    VkDescriptorSetLayoutCreateInfo empty = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO};
    VkDescriptorSetLayout layout;
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &empty, NULL, &layout));
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorSetCount = 1, .pSetLayouts = &layout};
    KIT_CHECK(vkCreateDescriptorPool(k->device, &pool, NULL, &info.descriptorPool));
    for (int i = 0; i < 2; i++)
        KIT_CHECK(vkAllocateDescriptorSets(k->device, &info, &(VkDescriptorSet){0}));
}

#define MISTAKE(function)                                                                          \
    {                                                                                              \
#function, function                                                                        \
    }

static const struct {
    const char *name;
    void (*make)(kit *k);
} mistakes[] = {
    MISTAKE(unknown_type),
    MISTAKE(too_many_allocations),
    MISTAKE(map_device_memory),
    MISTAKE(map_twice),
    MISTAKE(map_past_the_end),
    MISTAKE(unmap_unmapped),
    MISTAKE(flush_unmapped),
    MISTAKE(flush_half_an_atom),
    MISTAKE(wrong_type),
    MISTAKE(lazy_for_a_buffer),
    MISTAKE(misaligned),
    MISTAKE(too_small),
    MISTAKE(bind_twice),
    MISTAKE(shared_granule),
    MISTAKE(not_dedicated),
    MISTAKE(dedicated_to_another),
    MISTAKE(missing_format),
    MISTAKE(layout_of_optimal_image),
    MISTAKE(share_with_itself),
    MISTAKE(unrequested_queue),
    MISTAKE(pool_of_unknown_family),
    MISTAKE(submit_to_another_family),
    MISTAKE(render_on_compute),
    MISTAKE(compute_stage_on_transfer),
    MISTAKE(acquire_unreleased),
    MISTAKE(transfer_by_a_third),
    MISTAKE(foreign_cache),
    MISTAKE(use_after_unmap),
    MISTAKE(no_flush),
    MISTAKE(no_invalidate),
    MISTAKE(assumed_pitch),
    MISTAKE(overfull_pool),
};

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 2 && i < VKT_COUNT(mistakes); i++) {
        if (strcmp(mistakes[i].name, argv[1]) == 0) {
            mistakes[i].make(kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE}));
            return 0;
        }
    }
    return 2;
}
