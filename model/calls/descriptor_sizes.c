#include "model/calls/descriptor_sizes.h"

#include "base/memory.h"

static bool enables_robust_access(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceFeatures2 *chained =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
    const VkPhysicalDeviceFeatures *features =
        chained ? &chained->features : info->pEnabledFeatures;
    return features && features->robustBufferAccess;
}

vkt_descriptor_sizes vkt_descriptor_sizes_of(const vkt_dispatch *vk, VkPhysicalDevice physical,
                                             const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT has = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    vk->vkGetPhysicalDeviceProperties2(
        physical,
        &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &has});
    bool is_robust = enables_robust_access(info);
#define SIZE(type, name) [VK_DESCRIPTOR_TYPE_##type] = (uint32_t)has.name##DescriptorSize
#define SIZES(type, name, robust_name)                                                             \
    [VK_DESCRIPTOR_TYPE_##type] =                                                                  \
        (uint32_t)(is_robust ? has.robust_name##DescriptorSize : has.name##DescriptorSize)
    return (vkt_descriptor_sizes){
        has,
        {
            SIZE(SAMPLER, sampler),
            SIZE(COMBINED_IMAGE_SAMPLER, combinedImageSampler),
            SIZE(SAMPLED_IMAGE, sampledImage),
            SIZE(STORAGE_IMAGE, storageImage),
            SIZE(INPUT_ATTACHMENT, inputAttachment),
            SIZES(UNIFORM_TEXEL_BUFFER, uniformTexelBuffer, robustUniformTexelBuffer),
            SIZES(STORAGE_TEXEL_BUFFER, storageTexelBuffer, robustStorageTexelBuffer),
            SIZES(UNIFORM_BUFFER, uniformBuffer, robustUniformBuffer),
            SIZES(STORAGE_BUFFER, storageBuffer, robustStorageBuffer),
            [VKT_ACCELERATION_STRUCTURE_TYPE_INDEX] =
                (uint32_t)has.accelerationStructureDescriptorSize,
        }};
#undef SIZE
#undef SIZES
}

uint32_t vkt_descriptor_size(const vkt_descriptor_sizes *sizes, uint32_t types)
{
    uint32_t largest = 0;
    for (types &= (1u << VKT_DESCRIPTOR_TYPE_INDICES) - 1; types; types &= types - 1)
        largest = VKT_MAX(largest, sizes->by_type[__builtin_ctz(types)]);
    return largest;
}

VktBindingPlace vkt_binding_place_of(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBinding *binding = &info->pBindings[index];
    VktBindingPlace place = {binding->binding, binding->descriptorType, binding->descriptorCount,
                             vkt_descriptor_type_bit(binding->descriptorType)};
    const VkMutableDescriptorTypeCreateInfoEXT *mutable =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
    if (place.descriptorType != VK_DESCRIPTOR_TYPE_MUTABLE_EXT || !mutable ||
        index >= mutable->mutableDescriptorTypeListCount)
        return place;
    const VkMutableDescriptorTypeListEXT *list = &mutable->pMutableDescriptorTypeLists[index];
    for (uint32_t i = 0; i < list->descriptorTypeCount; i++)
        place.types |= vkt_descriptor_type_bit(list->pDescriptorTypes[i]);
    return place;
}

void vkt_binding_place_measure(VktBindingPlace *place, const vkt_descriptor_sizes *sizes,
                               const vkt_dispatch *vk, VkDevice device,
                               VkDescriptorSetLayout layout)
{
    vk->vkGetDescriptorSetLayoutBindingOffsetEXT(device, layout, place->binding, &place->offset);
    place->descriptorSize = place->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
                                ? 1
                                : vkt_descriptor_size(sizes, place->types);
    bool is_parted = place->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
                     place->descriptorCount > 1 &&
                     !sizes->properties.combinedImageSamplerDescriptorSingleArray;
    place->imageSize = is_parted ? sizes->by_type[VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE] : 0;
}
