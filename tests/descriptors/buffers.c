#include "tests/descriptors/scene.h"

#include <string.h>

static kit *k;
static VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes;
static VkDescriptorSetLayout set_layouts[2];
static VkDeviceSize set_offsets[2];
static VkPipelineLayout layout;
static VkPipeline pipeline;
static VkSampler sampler;

static const VkBufferUsageFlags usage = VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
                                        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;

static void describe(slot at, uint32_t element, subject what, piece pieces[2])
{
    const size_t by_slot[] = {
        sizes.uniformBufferDescriptorSize,        sizes.storageBufferDescriptorSize,
        sizes.combinedImageSamplerDescriptorSize, sizes.uniformTexelBufferDescriptorSize,
        sizes.sampledImageDescriptorSize,         sizes.samplerDescriptorSize};
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                   .type = slot_types[at], .data.pSampler = &sampler};
    VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                        .format = at == TEXELS ? VK_FORMAT_R32_UINT : 0};
    VkDescriptorImageInfo image = {sampler,
                                   .imageLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    if (what.buffer) {
        range.address = address_of(k, what.buffer);
        range.range = what.buffer->size;
        info.data.pUniformBuffer = &range;
    } else if (what.image) {
        image.imageView = kit_view(k, what.image, NULL);
        info.data.pSampledImage = &image;
    }
    KIT_FN(k, vkGetDescriptorEXT)(k->device, &info, by_slot[at], pieces->bytes);

    uint32_t set = at >= MANY_IMAGES;
    VkDeviceSize start;
    KIT_FN(k, vkGetDescriptorSetLayoutBindingOffsetEXT)
    (k->device, set_layouts[set], set ? at - MANY_IMAGES : at, &start);
    start += set_offsets[set];
    pieces[0].size = by_slot[at];
    if (at == TEXTURES && !sizes.combinedImageSamplerDescriptorSingleArray) {
        pieces[0].size = sizes.sampledImageDescriptorSize;
        pieces[1].size = sizes.samplerDescriptorSize;
        pieces[1].offset = start + 2 * pieces[0].size + element * pieces[1].size;
        memcpy(pieces[1].bytes, pieces[0].bytes + pieces[0].size, pieces[1].size);
    }
    pieces[0].offset = start + element * pieces[0].size;
}

static void bind(VkCommandBuffer cmd, const kit_buffer *descriptors)
{
    VkDescriptorBufferBindingInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                             NULL, address_of(k, descriptors), usage};
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    KIT_FN(k, vkCmdBindDescriptorBuffersEXT)(cmd, 1, &info);
    KIT_FN(k, vkCmdSetDescriptorBufferOffsetsEXT)
    (cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, (uint32_t[]){0, 0}, set_offsets);
}

static void push(VkCommandBuffer cmd, uint32_t row, uint32_t element)
{
    vkCmdPushConstants(cmd, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, 8, (uint32_t[]){row, element});
}

/* Returns its size. */
static VkDeviceSize create_set_layout(uint32_t set, slot first, const uint32_t *counts,
                                      uint32_t count)
{
    VkDescriptorSetLayoutBinding bindings[4];
    for (uint32_t i = 0; i < count; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, slot_types[first + i], counts[i],
                                                     VK_SHADER_STAGE_COMPUTE_BIT};
    VkDescriptorSetLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL,
        VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, count, bindings};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &info, NULL, &set_layouts[set]));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, set_layouts[set]);
    VkDeviceSize size;
    KIT_FN(k, vkGetDescriptorSetLayoutSizeEXT)(k->device, set_layouts[set], &size);
    return kit_align(size, sizes.descriptorBufferOffsetAlignment);
}

static void create_pipeline(void)
{
    VkPipelineLayoutCreateInfo sets = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 2,
        .pSetLayouts = set_layouts, .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, 8}};
    KIT_CHECK(vkCreatePipelineLayout(k->device, &sets, NULL, &layout));
    KIT_OWN(k, PIPELINE_LAYOUT, layout);
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = kit_shader_module(k, gather_shader), .pName = "main"},
        .layout = layout};
    KIT_CHECK(vkCreateComputePipelines(k->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    KIT_OWN(k, PIPELINE, pipeline);
}

void descriptor_buffers(bool in_order)
{
    VkPhysicalDeviceDescriptorBufferFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, NULL, VK_TRUE};
    k = kit_open(&(kit_params){.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME},
                               .features.shaderSampledImageArrayDynamicIndexing = VK_TRUE,
                               .features12.bufferDeviceAddress = VK_TRUE,
                               .next = &features});
    sizes.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
    vkGetPhysicalDeviceProperties2(
        k->physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes});
    sampler = kit_sampler(k);
    set_offsets[0] = 256;
    set_offsets[1] = set_offsets[0] + create_set_layout(0, UNIFORMS, (uint32_t[]){1, 1, 2, 1}, 4);
    VkDeviceSize end = set_offsets[1] + create_set_layout(1, MANY_IMAGES, (uint32_t[]){MANY, 1}, 2);
    create_pipeline();
    run_scene(&(method){k, usage, end, describe, bind, push}, in_order);
    kit_close(k);
}
