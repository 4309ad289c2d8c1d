/* A large set whose descriptors all lead to mapped memory. */
#include "tests/mapped/mapped.h"

#include <stdio.h>
#include <string.h>

enum {
    SLICE = 256,
    SLICE_WORDS = SLICE / 4,
    ROUNDS = 40,
};

static void describe(kit *k, VkDescriptorSet set, uint32_t binding, uint32_t element,
                     const kit_buffer *buffer, uint32_t slice)
{
    VkDescriptorBufferInfo info = {buffer->handle, (VkDeviceSize)slice * SLICE, SLICE};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = set,
                                  .dstBinding = binding,
                                  .dstArrayElement = element,
                                  .descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  .pBufferInfo = &info};
    vkUpdateDescriptorSets(k->device, 1, &write, 0, NULL);
}

static VkDescriptorSet create_set(kit *k, uint32_t count, VkDescriptorSetLayout *layout)
{
    VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
        {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count}};
    VkDescriptorSetLayoutCreateInfo layout_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 2,
        .pBindings = bindings};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &layout_info, NULL, layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, *layout);
    VkDescriptorPoolCreateInfo pool_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1, .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, count + 1}};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorSetCount = 1, .pSetLayouts = layout};
    KIT_CHECK(vkCreateDescriptorPool(k->device, &pool_info, NULL, &info.descriptorPool));
    KIT_OWN(k, DESCRIPTOR_POOL, info.descriptorPool);
    VkDescriptorSet set;
    KIT_CHECK(vkAllocateDescriptorSets(k->device, &info, &set));
    return set;
}

/* COUNT SCATTERED RUNS. Times writing them. With RUNS, the one that the shader uses then moves
 * through new buffers, and the host checks each result. */
void run_descriptors(void)
{
    kit *k = kit_open(&(kit_params){0});
    uint32_t count = argument(0, 100000), *order = kit_scratch(k, count * sizeof *order);
    kit_buffer *all =
        kit_buffer_create(k, &(kit_buffer_params){"all", (VkDeviceSize)count * SLICE, KIT_HOST});
    uint64_t seed = 1;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = argument(1, 1) ? random_below(&seed, i + 1) : i;
        order[i] = order[other];
        order[other] = i;
    }
    kit_pipeline_params params = {step_shader()};
    VkDescriptorSet set = create_set(k, count, &params.set_layout);
    double start = cpu_seconds();
    for (uint32_t i = 0; i < count; i++)
        describe(k, set, 1, order[i], all, order[i]);
    printf("seconds %f\n", cpu_seconds() - start);

    kit_pipeline *pipeline = argument(2, 0) ? kit_pipeline_create(k, &params) : NULL;
    for (uint32_t round = 0; pipeline && round < ROUNDS; round++) {
        kit_buffer *used = kit_buffer_create(k, &(kit_buffer_params){"used", 4 * SLICE, KIT_HOST});
        uint32_t *words = (uint32_t *)memset(used->mapped, 0, used->size) + round % 4 * SLICE_WORDS;
        words[0] = round;
        words[1] = 5;
        describe(k, set, 0, 0, used, round % 4);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        record_step(cmd, pipeline, set, &(step){0, 1, 2}, sizeof(step), 1);
        kit_run(k, k->graphics, cmd);
        KIT_ASSERT(words[2] == step_result(round, 5));
        kit_buffer_destroy(k, used);
    }
    kit_close(k);
}
