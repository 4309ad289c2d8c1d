/* How a driver lays out descriptors in descriptor buffers. Nothing here allocates. */
#pragma once

#include "format/codec/dispatch.h"

enum {
    VKT_ACCELERATION_STRUCTURE_TYPE_INDEX = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT + 1,
    VKT_DESCRIPTOR_TYPE_INDICES,
    /* Drivers have up to 256 bytes, and that for each of three planes. */
    VKT_LARGEST_DESCRIPTOR = 1024,
};

/* For sets of types, as VktBindingPlace::types. 0 for a type that has no bytes of its own. */
static inline uint32_t vkt_descriptor_type_bit(VkDescriptorType type)
{
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
        return 1u << VKT_ACCELERATION_STRUCTURE_TYPE_INDEX;
    return (uint32_t)type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? 1u << type : 0;
}

typedef struct vkt_descriptor_sizes {
    VkPhysicalDeviceDescriptorBufferPropertiesEXT properties;
    uint32_t by_type[VKT_DESCRIPTOR_TYPE_INDICES];
} vkt_descriptor_sizes;

/* For the device that `info` creates, which must have VK_EXT_descriptor_buffer. */
vkt_descriptor_sizes vkt_descriptor_sizes_of(const vkt_dispatch *vk, VkPhysicalDevice physical,
                                             const VkDeviceCreateInfo *info);

/* Of the largest of a set of types. */
uint32_t vkt_descriptor_size(const vkt_descriptor_sizes *sizes, uint32_t types);

/* The first four members of the place of binding number `index` of `info`. */
VktBindingPlace vkt_binding_place_of(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index);

/* Fills in the others, as the driver has them. An inline uniform block has descriptors of one byte.
 */
void vkt_binding_place_measure(VktBindingPlace *place, const vkt_descriptor_sizes *sizes,
                               const vkt_dispatch *vk, VkDevice device,
                               VkDescriptorSetLayout layout);

/* Where the bytes of one element lie in the set: in one part, unless the array has its images
 * apart from its samplers. The second size is then not 0. */
typedef struct vkt_descriptor_parts {
    uint64_t offsets[2];
    uint32_t sizes[2];
} vkt_descriptor_parts;

static inline vkt_descriptor_parts vkt_descriptor_parts_of(const VktBindingPlace *place,
                                                           uint64_t element)
{
    uint32_t first = place->imageSize ? place->imageSize : place->descriptorSize;
    uint32_t second = place->descriptorSize - first;
    return (vkt_descriptor_parts){
        {place->offset + element * first,
         place->offset + (uint64_t)place->descriptorCount * first + element * second},
        {first, second}};
}
