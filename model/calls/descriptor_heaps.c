#include "model/calls/descriptor_memory.h"
#include "model/calls/effects.h"
#include "model/calls/heap_mappings.h"

#ifdef VK_EXT_descriptor_heap

static void describe_resource(vkt_given_descriptor *given, const VkResourceDescriptorInfoEXT *info)
{
    vkt_descriptor_class class = vkt_descriptor_class_of(info->type);
    bool is_structure = info->type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
    const VkDeviceAddressRangeEXT *range = NULL;
    given->type = info->type;
    if (class == VKT_DESCRIPTOR_IMAGE && info->type != VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
        info->data.pImage) {
        const VkImageViewCreateInfo *view = info->data.pImage->pView;
        given->image = VKT_ID(view->image);
        given->subresources = view->subresourceRange;
        given->layout = info->data.pImage->layout;
    } else if (class == VKT_DESCRIPTOR_TEXEL_BUFFER && info->data.pTexelBuffer) {
        range = &info->data.pTexelBuffer->addressRange;
    } else if (is_structure ||
               (class == VKT_DESCRIPTOR_BUFFER && !vkt_descriptor_is_dynamic(info->type))) {
        range = info->data.pAddressRange;
    }
    if (range && range->address) {
        given->address = range->address;
        given->range = is_structure ? 0 : range->size;
    }
}

static vkt_given_descriptor written_to(VkDevice device, const VkHostAddressRangeEXT *range)
{
    return (vkt_given_descriptor){VKT_ID(device), VK_DESCRIPTOR_TYPE_SAMPLER,
                                  .bytes = range->address,
                                  .size = range->address ? range->size : 0};
}

bool vkt_heap_descriptor_of(vkt_command command, const void *args, uint32_t index,
                            vkt_given_descriptor *given)
{
    const vkt_args_vkWriteResourceDescriptorsEXT *resources = args;
    const vkt_args_vkWriteSamplerDescriptorsEXT *samplers = args;
    if (command == VKT_CMD_vkWriteResourceDescriptorsEXT && index < resources->resourceCount) {
        *given = written_to(resources->device, &resources->pDescriptors[index]);
        describe_resource(given, &resources->pResources[index]);
        return true;
    }
    if (command != VKT_CMD_vkWriteSamplerDescriptorsEXT || index >= samplers->samplerCount)
        return false;
    *given = written_to(samplers->device, &samplers->pDescriptors[index]);
    return true;
}

static vkt_heap heap_of(const VkBindHeapInfoEXT *info)
{
    return (vkt_heap){info->heapRange.address, info->heapRange.size, info->reservedRangeOffset,
                      info->reservedRangeSize};
}

bool vkt_heap_bind_of(vkt_command command, const void *args, vkt_descriptor_bind *bind)
{
    bool has_samplers = command == VKT_CMD_vkCmdBindSamplerHeapEXT;
    if (!has_samplers && command != VKT_CMD_vkCmdBindResourceHeapEXT)
        return false;
    const VkBindHeapInfoEXT *info =
        has_samplers ? ((const vkt_args_vkCmdBindSamplerHeapEXT *)args)->pBindInfo
                     : ((const vkt_args_vkCmdBindResourceHeapEXT *)args)->pBindInfo;
    *bind = (vkt_descriptor_bind){VKT_BIND_HEAP, vkt_bind_points_of_stages(VK_SHADER_STAGE_ALL),
                                  .heap_kind =
                                      has_samplers ? VKT_HEAP_OF_SAMPLERS : VKT_HEAP_OF_RESOURCES,
                                  .heap = heap_of(info)};
    return true;
}

bool vkt_inherited_heap_of(const VkCommandBufferBeginInfo *info, vkt_heap_kind kind, vkt_heap *heap)
{
    const VkCommandBufferInheritanceDescriptorHeapInfoEXT *heaps =
        vkt_chain_find(info->pInheritanceInfo,
                       VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT);
    if (!heaps)
        return false;
    const VkBindHeapInfoEXT *found =
        kind == VKT_HEAP_OF_SAMPLERS ? heaps->pSamplerHeapBindInfo : heaps->pResourceHeapBindInfo;
    if (found)
        *heap = heap_of(found);
    return found;
}

/* The sampler's own index counts only where the mapping may have a combined image sampler. */
#define INDIRECT_INDEX(to, from, has_samplers)                                                     \
    do {                                                                                           \
        (to)->kind = VKT_MAPPING_ANY_IN_HEAP;                                                      \
        (to)->pushed_addresses[0] = (from).pushOffset;                                             \
        if ((has_samplers) && !(from).useCombinedImageSamplerIndex && !(from).pEmbeddedSampler &&  \
            (from).samplerHeapIndexStride)                                                         \
            (to)->pushed_addresses[1] = (from).samplerPushOffset;                                  \
    } while (0)

static void describe_source(vkt_heap_mapping *to, const VkDescriptorSetAndBindingMappingEXT *from)
{
    enum {
        IMAGE_INDEX_BITS = 0xFFFFF
    };
    const VkDescriptorMappingSourceDataEXT *data = &from->sourceData;
    bool has_samplers = from->resourceMask & VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
    switch (from->source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
        to->kind = VKT_MAPPING_HEAP;
        to->heap_offset = data->constantOffset.heapOffset;
        to->array_stride = data->constantOffset.heapArrayStride;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
        to->kind = VKT_MAPPING_HEAP;
        to->heap_offset = data->pushIndex.heapOffset;
        to->push_offset = data->pushIndex.pushOffset;
        to->index_mask = has_samplers && data->pushIndex.useCombinedImageSamplerIndex
                             ? IMAGE_INDEX_BITS
                             : UINT32_MAX;
        to->index_stride = data->pushIndex.heapIndexStride;
        to->array_stride = data->pushIndex.heapArrayStride;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
        INDIRECT_INDEX(to, data->indirectIndex, has_samplers);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
        INDIRECT_INDEX(to, data->indirectIndexArray, has_samplers);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT:
        to->kind = VKT_MAPPING_ANY_IN_HEAP;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
        to->kind = VKT_MAPPING_ADDRESS;
        to->pushed_addresses[0] = data->pushAddressOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
        to->kind = VKT_MAPPING_ANY_ADDRESS;
        to->pushed_addresses[0] = data->indirectAddress.pushOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT:
        to->kind = VKT_MAPPING_ANY_ADDRESS;
        break;
    default:
        break;
    }
}

void vkt_heap_mappings_each(const void *chain, VkShaderStageFlagBits stage,
                            void (*visit)(void *context, const vkt_heap_mapping *mapping),
                            void *context)
{
    const VkShaderDescriptorSetAndBindingMappingInfoEXT *info =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT);
    for (uint32_t i = 0; info && i < info->mappingCount; i++) {
        const VkDescriptorSetAndBindingMappingEXT *from = &info->pMappings[i];
        vkt_heap_mapping mapping = {.stage = stage,
                                    .set = from->descriptorSet,
                                    .first_binding = from->firstBinding,
                                    .binding_count = from->bindingCount,
                                    .push_offset = VKT_NOT_PUSHED,
                                    .pushed_addresses = {VKT_NOT_PUSHED, VKT_NOT_PUSHED}};
        describe_source(&mapping, from);
        if (from->resourceMask == VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT)
            mapping.kind = VKT_MAPPING_NO_RESOURCE;
        visit(context, &mapping);
    }
}

#else

bool vkt_heap_descriptor_of(vkt_command command, const void *args, uint32_t index,
                            vkt_given_descriptor *given)
{
    (void)command, (void)args, (void)index, (void)given;
    return false;
}

bool vkt_heap_bind_of(vkt_command command, const void *args, vkt_descriptor_bind *bind)
{
    (void)command, (void)args, (void)bind;
    return false;
}

bool vkt_inherited_heap_of(const VkCommandBufferBeginInfo *info, vkt_heap_kind kind, vkt_heap *heap)
{
    (void)info, (void)kind, (void)heap;
    return false;
}

void vkt_heap_mappings_each(const void *chain, VkShaderStageFlagBits stage,
                            void (*visit)(void *context, const vkt_heap_mapping *mapping),
                            void *context)
{
    (void)chain, (void)stage, (void)visit, (void)context;
}

#endif
