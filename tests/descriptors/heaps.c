#include "tests/descriptors/scene.h"

#ifdef VK_EXT_descriptor_heap

/* The push data are the shader's two numbers, an index for the textures, and the address of the
 * uniforms. The samplers have a heap of their own. */
enum {
    STRIDE = 256,
    INDEX_OFFSET = 8,
    ADDRESS_OFFSET = 16,
    FIRST_TEXTURE = 4,
    FIRST_OF_MANY = 8,
    DESCRIPTOR_BYTES = (FIRST_OF_MANY + MANY) * STRIDE,
};

static kit *k;
static VkPhysicalDeviceDescriptorHeapPropertiesEXT sizes;
static VkPipeline pipeline;
static kit_buffer *samplers;
static VkDeviceAddress uniforms;

static void describe(slot at, uint32_t element, subject what, piece pieces[2])
{
    static const uint32_t places[] = {
        [RESULTS] = 1, [TEXELS] = 2, [TEXTURES] = FIRST_TEXTURE, [MANY_IMAGES] = FIRST_OF_MANY};
    if (at == UNIFORMS) {
        uniforms = address_of(k, what.buffer);
        return;
    }
    if (at == SAMPLER) {
        KIT_CHECK(KIT_FN(k, vkWriteSamplerDescriptorsEXT)(
            k->device, 1, &nearest_sampler, &(VkHostAddressRangeEXT){samplers->mapped, STRIDE}));
        return;
    }
    VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
                                        .type = slot_types[at == TEXTURES ? MANY_IMAGES : at]};
    VkTexelBufferDescriptorInfoEXT texels = {VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT,
                                             .format = VK_FORMAT_R32_UINT};
    VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = VK_FORMAT_R32_UINT};
    VkImageDescriptorInfoEXT image = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &view,
                                      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    if (what.image) {
        view.image = what.image->handle;
        view.subresourceRange = what.image->all;
        info.data.pImage = &image;
    } else {
        texels.addressRange =
            (VkDeviceAddressRangeEXT){address_of(k, what.buffer), what.buffer->size};
        if (at == TEXELS)
            info.data.pTexelBuffer = &texels;
        else
            info.data.pAddressRange = &texels.addressRange;
    }
    pieces->offset = (VkDeviceSize)(places[at] + element) * STRIDE;
    pieces->size = STRIDE;
    KIT_CHECK(KIT_FN(k, vkWriteResourceDescriptorsEXT)(
        k->device, 1, &info, &(VkHostAddressRangeEXT){pieces->bytes, STRIDE}));
}

static VkBindHeapInfoEXT heap_of(const kit_buffer *buffer, VkDeviceSize reserved)
{
    return (VkBindHeapInfoEXT){VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
                               NULL,
                               {address_of(k, buffer), buffer->size},
                               buffer->size - reserved,
                               reserved};
}

static void bind(VkCommandBuffer cmd, const kit_buffer *descriptors)
{
    const VkBindHeapInfoEXT heaps[] = {heap_of(descriptors, sizes.minResourceHeapReservedRange),
                                       heap_of(samplers, sizes.minSamplerHeapReservedRange)};
    KIT_FN(k, vkCmdBindResourceHeapEXT)(cmd, &heaps[0]);
    KIT_FN(k, vkCmdBindSamplerHeapEXT)(cmd, &heaps[1]);
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
}

static void push(VkCommandBuffer cmd, uint32_t row, uint32_t element)
{
    const uint32_t words[] = {
        row, element, FIRST_TEXTURE, 0, (uint32_t)uniforms, (uint32_t)(uniforms >> 32)};
    KIT_FN(k, vkCmdPushDataEXT)
    (cmd,
     &(VkPushDataInfoEXT){VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {words, sizeof words}});
}

#define MAPPING(set, binding, from, ...)                                                           \
    ((VkDescriptorSetAndBindingMappingEXT){                                                        \
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,                                  \
        NULL,                                                                                      \
        set,                                                                                       \
        binding,                                                                                   \
        1,                                                                                         \
        VK_SPIRV_RESOURCE_TYPE_ALL_EXT,                                                            \
        VK_DESCRIPTOR_MAPPING_SOURCE_##from##_EXT,                                                 \
        {__VA_ARGS__}})

static void create_pipeline(void)
{
    const VkDescriptorSetAndBindingMappingEXT mappings[] = {
        MAPPING(0, 0, PUSH_ADDRESS, .pushAddressOffset = ADDRESS_OFFSET),
        MAPPING(0, 1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {STRIDE}),
        MAPPING(0, 2, HEAP_WITH_PUSH_INDEX, .pushIndex = {0, INDEX_OFFSET, STRIDE, STRIDE}),
        MAPPING(0, 3, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {2 * STRIDE}),
        MAPPING(1, 0, HEAP_WITH_CONSTANT_OFFSET,
                .constantOffset = {FIRST_OF_MANY * STRIDE, STRIDE}),
        MAPPING(1, 1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0}),
    };
    VkShaderDescriptorSetAndBindingMappingInfoEXT mapped = {
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, NULL,
        VKT_COUNT(mappings), mappings};
    VkPipelineCreateFlags2CreateInfo flags = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
                                              NULL, VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &flags,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &mapped,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = kit_shader_module(k, gather_shader), .pName = "main"}};
    KIT_CHECK(vkCreateComputePipelines(k->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    KIT_OWN(k, PIPELINE, pipeline);
}

void descriptor_heaps(void)
{
    VkPhysicalDeviceDescriptorHeapFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT, NULL, VK_TRUE};
    k = kit_open(&(kit_params){
        .extensions = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_EXTENSION_NAME},
        .features.shaderSampledImageArrayDynamicIndexing = VK_TRUE,
        .features12.bufferDeviceAddress = VK_TRUE,
        .next = &features});
    sizes.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT;
    vkGetPhysicalDeviceProperties2(
        k->physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes});
    samplers = kit_buffer_create(
        k, &(kit_buffer_params){"samplers", STRIDE + sizes.minSamplerHeapReservedRange, KIT_HOST,
                                VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT |
                                    VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    create_pipeline();
    run_scene(&(method){k, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT,
                        DESCRIPTOR_BYTES + sizes.minResourceHeapReservedRange, describe, bind,
                        push},
              true);
    kit_close(k);
}

#else

void descriptor_heaps(void)
{
    kit_unsupported("the Vulkan headers");
}

#endif
