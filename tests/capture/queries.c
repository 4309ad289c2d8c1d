/* What a program is shown, and what it can hand to the layer that a trace cannot hold. */
#include "tests/capture/subject.h"

static void offers(char **arguments)
{
    (void)arguments;
    static VkExtensionProperties extensions[1024];
    uint32_t count = VKT_COUNT(extensions), total, one = 1;
    kit *k = kit_open(&(kit_params){0});
    KIT_CHECK(vkEnumerateDeviceExtensionProperties(k->physical, NULL, &total, NULL));
    KIT_ASSERT(vkEnumerateDeviceExtensionProperties(k->physical, NULL, &one, extensions) ==
               VK_INCOMPLETE);
    KIT_CHECK(vkEnumerateDeviceExtensionProperties(k->physical, NULL, &count, extensions));
    KIT_ASSERT(count == total && one == 1);
    for (uint32_t i = 0; i < count; i++)
        printf("%s 1\n", extensions[i].extensionName);

    VkPhysicalDeviceDescriptorIndexingFeatures shown = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES};
    VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT hidden = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT, &shown};
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &hidden};
    VkPhysicalDeviceCornerSampledImageFeaturesNV corners = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CORNER_SAMPLED_IMAGE_FEATURES_NV};
    shown.pNext = &corners;
    vkGetPhysicalDeviceFeatures2(k->physical, &features);
    KIT_ASSERT(features.pNext == &hidden && hidden.pNext == &shown && shown.pNext == &corners);
    printf("cornerSampledImage %u\nruntimeDescriptorArray %u\n", corners.cornerSampledImage,
           shown.runtimeDescriptorArray);
    printf("minor %u\nheaders %u\n", VK_API_VERSION_MINOR(k->properties.apiVersion),
           VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE));
    kit_close(k);
}

static void unknown_struct(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){0});
    VkDedicatedAllocationBufferCreateInfoNV vendors = {
        VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV};
    VkBaseInStructure unknown = {(VkStructureType)1000999000};
    for (int i = 0; i < 4; i++)
        kit_buffer_create(
            k, &(kit_buffer_params){NULL, 64, .next = i % 2 ? &unknown : (void *)&vendors});
    kit_close(k);
}

/* For the layer of quirks.c. */
static void same_handles(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){0}), *other = kit_open(&(kit_params){0});
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    VkSampler first, second, foreign;
    VkEvent event;
    KIT_CHECK(vkCreateSampler(k->device, &info, NULL, &first));
    KIT_CHECK(vkCreateSampler(k->device, &info, NULL, &second));
    KIT_CHECK(vkCreateSampler(other->device, &info, NULL, &foreign));
    KIT_CHECK(vkCreateEvent(k->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO},
                            NULL, &event));
    KIT_ASSERT(first == second && first == foreign && (uint64_t)first == (uint64_t)event);
    vkDestroySampler(k->device, first, NULL);
    KIT_NAME(k, SAMPLER, second, "survivor");
    vkDestroyEvent(k->device, event, NULL);
    vkDestroySampler(other->device, foreign, NULL);
    vkDestroySampler(k->device, second, NULL);
    kit_close(other);
    kit_close(k);
}

static void map_a_part(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){0});
    VkDeviceMemory memory = kit_allocate(k, (VkMemoryRequirements){4096, 1, ~0u}, KIT_HOST, NULL);
    for (uint32_t round = 0; round < 2; round++) {
        void *part;
        KIT_CHECK(vkMapMemory(k->device, memory, 1024, 256, 0, &part));
        kit_pattern(part, 256, round);
        vkUnmapMemory(k->device, memory);
    }
    kit_close(k);
}

const mode query_modes[] = {
    {"map-a-part", map_a_part},
    {"offers", offers},
    {"unknown-struct", unknown_struct},
    {"same_handles", same_handles},
    {0},
};
