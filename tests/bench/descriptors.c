/* Frames that each write 10,000 descriptors into a mapped descriptor buffer. */
#include "tests/kit/kit.h"

#include <stdio.h>

enum {
    DESCRIPTORS = 10000,
    RANGE = 256,
    RANGES = 3 * DESCRIPTORS, /* a ring, so that no frame repeats the one before */
};

static VkDeviceAddress address_of(const kit *k, const kit_buffer *buffer)
{
    return vkGetBufferDeviceAddress(
        k->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                                .buffer = buffer->handle});
}

int main(int argc, char **argv)
{
    uint32_t frames = argc > 1 ? (uint32_t)strtoul(argv[1], NULL, 10) : 1;
    VkPhysicalDeviceDescriptorBufferFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME},
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .next = &features});
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    vkGetPhysicalDeviceProperties2(
        k->physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes});
    size_t size = sizes.uniformBufferDescriptorSize;
    VkDescriptorBufferBindingInfoEXT bound = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
        .usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT};
    kit_buffer *descriptors = kit_buffer_create(
        k, &(kit_buffer_params){NULL, DESCRIPTORS * size, KIT_HOST,
                                bound.usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    bound.address = address_of(k, descriptors);
    VkDeviceAddress uniforms = address_of(
        k,
        kit_buffer_create(k, &(kit_buffer_params){NULL, (VkDeviceSize)RANGES * RANGE, KIT_DEVICE,
                                                  VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                                      VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}));
    PFN_vkGetDescriptorEXT get = KIT_FN(k, vkGetDescriptorEXT);
    VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                        .range = RANGE};
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                   .type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                   .data.pUniformBuffer = &range};
    for (uint64_t frame = 0; frame < frames; frame++) {
        for (uint64_t i = 0; i < DESCRIPTORS; i++) {
            range.address = uniforms + (frame * (DESCRIPTORS + 1) + i) % RANGES * RANGE;
            get(k->device, &info, size, (uint8_t *)descriptors->mapped + i * size);
        }
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        KIT_FN(k, vkCmdBindDescriptorBuffersEXT)(cmd, 1, &bound);
        kit_run(k, k->graphics, cmd);
    }
    printf("count %u\n", frames);
    kit_close(k);
    return 0;
}
