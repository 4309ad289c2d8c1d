/* Legal programs whose offsets, aliases or addresses suit the device that they run on and few
 * others: `replay_cases NAME...`. */
#include "tests/kit/kit.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "both.comp.inc"
#include "count.frag.inc"
#include "cover.vert.inc"
#include "follow_vk12.comp.inc"
#include "mix.comp.inc"
#include "texels.comp.inc"

#define UNIFORM VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER
#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
#define ANY_USE                                                                                    \
    (VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |                     \
     VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

static uint32_t finest_step(const kit *k)
{
    const VkPhysicalDeviceLimits *limits = &k->properties.limits;
    return VKT_MAX(
        VKT_MAX(limits->minUniformBufferOffsetAlignment, 16),
        VKT_MAX(limits->minStorageBufferOffsetAlignment, limits->minTexelBufferOffsetAlignment));
}

static kit_buffer *buffer_of(kit *k, const char *name, VkDeviceSize size, kit_memory_kind memory)
{
    return kit_buffer_create(k, &(kit_buffer_params){name, size, memory, ANY_USE});
}

static void update(VkCommandBuffer cmd, const kit_buffer *buffer, VkDeviceSize offset,
                   VkDeviceSize size, uint32_t seed)
{
    uint8_t bytes[8192];
    KIT_ASSERT(size <= sizeof bytes);
    kit_pattern(bytes, size, seed);
    kit_barrier(cmd);
    vkCmdUpdateBuffer(cmd, buffer->handle, offset, size, bytes);
    kit_barrier(cmd);
}

static void dispatch(VkCommandBuffer cmd)
{
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_barrier(cmd);
}

static kit_pipeline *mixer(kit *k, VkDescriptorType factors, VkDescriptorType sum)
{
    return kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(mix_comp), .binding_count = 3,
                                                         .bindings = {factors, STORAGE, sum}});
}

/* Each dispatch reads, as uniforms and as storage, what the earlier ones and a transfer wrote. */
static void offsets_written(kit *k)
{
    uint32_t step = finest_step(k);
    kit_buffer *data = buffer_of(k, "data", 16 * step, KIT_DEVICE);
    kit_pipeline *pipeline = mixer(k, UNIFORM, STORAGE);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, data, 0, data->size, 1);
    for (uint32_t i = 2; i < 12; i++) {
        kit_descriptor ranges[] = {
            {data, (i - 1) * step, 16}, {data, (i - 2) * step, step}, {data, i * step, 16}};
        kit_bind(cmd, pipeline, kit_set(k, pipeline, ranges));
        dispatch(cmd);
        if (i == 6)
            update(cmd, data, 6 * step + 4, 8, 2);
    }
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, data);
}

/* One command buffer runs three times, and the host changes its inputs and outputs in between. */
static void offsets_dynamic(kit *k)
{
    uint32_t step = finest_step(k);
    kit_buffer *inputs = buffer_of(k, "inputs", 16 * step, KIT_HOST);
    kit_buffer *sums = buffer_of(k, "sums", 16 * step, KIT_HOST);
    kit_pipeline *pipeline = mixer(k, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC,
                                   VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
    VkDescriptorSet written = kit_set(
        k, pipeline, (kit_descriptor[]){{inputs, step, 16}, {inputs, 3 * step}, {sums, 0, 16}});
    VkDescriptorSet set = kit_set(k, pipeline, NULL);
    for (uint32_t binding = 0; binding < 3; binding++)
        vkUpdateDescriptorSets(k->device, 0, NULL, 1,
                               &(VkCopyDescriptorSet){VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL,
                                                      written, binding, 0, set, binding, 0, 1});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    for (uint32_t i = 0; i < 8; i++) {
        vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &set, 2,
                                (uint32_t[]){i * step, i % 5 * step});
        dispatch(cmd);
    }
    KIT_CHECK(vkEndCommandBuffer(cmd));
    memset(sums->mapped, 0, sums->size);
    for (uint32_t round = 0; round < 3; round++) {
        kit_pattern(inputs->mapped, inputs->size, round);
        kit_pattern((char *)sums->mapped + round * step, 8, round);
        kit_submit(k->graphics, &(kit_submit_params){cmd});
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    }
    kit_report_buffer(k, sums);
}

static VkBufferView texel_view(kit *k, const kit_buffer *buffer, VkDeviceSize offset,
                               VkDeviceSize range)
{
    VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                   .buffer = buffer->handle, .format = VK_FORMAT_R32_UINT,
                                   .offset = offset, .range = range};
    VkBufferView view;
    KIT_CHECK(vkCreateBufferView(k->device, &info, NULL, &view));
    KIT_OWN(k, BUFFER_VIEW, view);
    return view;
}

static void offsets_of_texels(kit *k)
{
    uint32_t step = finest_step(k);
    kit_buffer *data = buffer_of(k, "texels", 8 * step, KIT_DEVICE);
    kit_pipeline *pipeline = kit_pipeline_create(
        k, &(kit_pipeline_params){KIT_SHADER(texels_comp), .binding_count = 2,
                                  .bindings = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                               VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}});
    kit_descriptor views[] = {{.texels = texel_view(k, data, 3 * step, VK_WHOLE_SIZE)},
                              {.texels = texel_view(k, data, step, 16)}};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, data, 0, data->size, 1);
    kit_bind(cmd, pipeline, kit_set(k, pipeline, views));
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, data);
}

/* Nothing can be copied inside a render pass. */
static void offsets_drawn_to(kit *k)
{
    kit_buffer *counts = buffer_of(k, "counts", 4 * finest_step(k), KIT_DEVICE);
    kit_image *target =
        kit_image_create(k, &(kit_image_params){.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){.vertex = KIT_SHADER(cover_vert),
                                                      .fragment = KIT_SHADER(count_frag),
                                                      .binding_count = 1,
                                                      .bindings = {STORAGE},
                                                      .color_format = target->format});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, counts, 0, counts->size, 1);
    kit_transition(cmd, target, VK_IMAGE_LAYOUT_UNDEFINED,
                   VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    kit_begin_rendering(k, cmd, target, NULL);
    kit_viewport(cmd, target);
    for (uint32_t i = 1; i < 3; i++) {
        kit_bind(cmd, pipeline,
                 kit_set(k, pipeline, &(kit_descriptor){counts, i * finest_step(k), 4}));
        vkCmdDraw(cmd, 3, i, 0, 0);
    }
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, counts);
}

static void offsets_of_rivals(kit *k)
{
    kit_buffer *data = buffer_of(k, "data", 8 * finest_step(k), KIT_DEVICE);
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(both_comp), .binding_count = 2,
                                                      .bindings = {STORAGE, STORAGE}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, data, 0, data->size, 1);
    kit_bind(cmd, pipeline,
             kit_set(k, pipeline, (kit_descriptor[]){{data}, {data, finest_step(k)}}));
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, data);
}

/* Buffers that overlap one alignment step apart. The last is bound after the others were written.
 */
static void close_aliases(kit *k)
{
    kit_buffer *buffers[3];
    for (size_t i = 0; i < VKT_COUNT(buffers); i++)
        buffers[i] = buffer_of(k, "alias", 4096, KIT_UNBOUND);
    VkMemoryRequirements needs = buffers[0]->needs;
    needs.size += 2 * needs.alignment;
    VkDeviceMemory memory = kit_allocate(k, needs, KIT_DEVICE, NULL);
    for (size_t i = 0; i < 2; i++)
        KIT_CHECK(
            vkBindBufferMemory(k->device, buffers[i]->handle, memory, 2 * i * needs.alignment));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, buffers[0], 0, 4096, 1);
    update(cmd, buffers[1], 2048, 2048, 2);
    kit_run(k, k->graphics, cmd);

    KIT_CHECK(vkBindBufferMemory(k->device, buffers[2]->handle, memory, needs.alignment));
    kit_pipeline *pipeline = mixer(k, UNIFORM, STORAGE);
    cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline,
             kit_set(k, pipeline,
                     (kit_descriptor[]){{buffers[0], 0, 16},
                                        {buffers[1], 1024 + finest_step(k), 16},
                                        {buffers[2], 3072, 16}}));
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    for (size_t i = 0; i < VKT_COUNT(buffers); i++)
        kit_report_buffer(k, buffers[i]);
}

/* As translation layers do: one buffer spans an allocation, and an image lies in a part of it that
 * the buffer does not use. The bytes just past the image matter. */
static void image_in_a_heap_buffer(kit *k)
{
    kit_image *image = kit_image_create(k, &(kit_image_params){"image", 64, 64,
                                                               .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
                                                               .memory = KIT_UNBOUND});
    VkDeviceSize past = kit_align(image->needs.size, k->properties.limits.bufferImageGranularity);
    kit_buffer *heap = buffer_of(k, "heap", past + 8192, KIT_UNBOUND);
    VkMemoryRequirements needs = heap->needs;
    needs.memoryTypeBits &= image->needs.memoryTypeBits;
    VkDeviceMemory memory = kit_allocate(k, needs, KIT_DEVICE, NULL);
    KIT_CHECK(vkBindBufferMemory(k->device, heap->handle, memory, 0));
    KIT_CHECK(vkBindImageMemory(k->device, image->handle, memory, 0));
    kit_buffer *kept = buffer_of(k, "kept", 8192, KIT_DEVICE);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    update(cmd, heap, past, 8192, 1);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdClearColorImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL,
                         &(VkClearColorValue){{1, 0, 1, 1}}, 1, &image->all);
    kit_barrier(cmd);
    vkCmdCopyBuffer(cmd, heap->handle, kept->handle, 1, &(VkBufferCopy){past, 0, 8192});
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, kept);
    kit_report_image(k, image, VK_IMAGE_LAYOUT_GENERAL);
}

/* The second buffer gets the first one's address, so storing it changes no byte of the table. The
 * other buffer of each round takes the place that the plan gave to the first. */
static void reused_address(kit *k)
{
    kit_buffer *table = buffer_of(k, "table", 8, KIT_HOST);
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(follow_vk12_comp),
                                                      .binding_count = 1, .bindings = {STORAGE}});
    kit_buffer_params params = {"target", 256, KIT_UNBOUND,
                                VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                       VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkDeviceMemory memory =
        kit_allocate(k, kit_buffer_create(k, &params)->needs, KIT_DEVICE, &flags);
    for (uint32_t round = 0; round < 2; round++) {
        buffer_of(k, "other", 256, KIT_DEVICE);
        kit_buffer *target = kit_buffer_create(k, &params);
        KIT_CHECK(vkBindBufferMemory(k->device, target->handle, memory, 0));
        *(VkDeviceAddress *)table->mapped = vkGetBufferDeviceAddress(
            k->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                    NULL, target->handle});
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        update(cmd, target, 0, 256, round);
        kit_bind(cmd, pipeline, kit_set(k, pipeline, &(kit_descriptor){table}));
        dispatch(cmd);
        kit_run(k, k->graphics, cmd);
        kit_report_buffer(k, target);
        kit_buffer_destroy(k, target);
    }
}

/* The program ends while the device waits for an event that only the host would set. */
static void abandoned_event(kit *k)
{
    VkEvent event = kit_event(k);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdWaitEvents(cmd, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                    NULL, 0, NULL, 0, NULL);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(k->graphics, &(kit_submit_params){cmd});
    _exit(0);
}

static const struct {
    const char *name;
    void (*run)(kit *k);
} cases[] = {
    {"offsets-written", offsets_written},
    {"offsets-dynamic", offsets_dynamic},
    {"offsets-of-texels", offsets_of_texels},
    {"offsets-drawn-to", offsets_drawn_to},
    {"offsets-of-rivals", offsets_of_rivals},
    {"close-aliases", close_aliases},
    {"image-in-a-heap-buffer", image_in_a_heap_buffer},
    {"reused-address", reused_address},
    {"abandoned-event", abandoned_event},
};

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        size_t at = 0;
        while (at < VKT_COUNT(cases) && strcmp(cases[at].name, argv[i]) != 0)
            at++;
        if (at == VKT_COUNT(cases))
            kit_fail("there is no case %s", argv[i]);
        printf("case %s\n", argv[i]);
        kit *k = kit_open(&(kit_params){.features.fragmentStoresAndAtomics = VK_TRUE,
                                        .features12.bufferDeviceAddress = VK_TRUE,
                                        .features13.dynamicRendering = VK_TRUE});
        cases[at].run(k);
        kit_close(k);
    }
    return 0;
}
