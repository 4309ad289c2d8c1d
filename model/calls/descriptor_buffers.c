#include "model/calls/descriptor_memory.h"
#include "model/calls/effects.h"

/* The members of the union that one class of types selects have one type. */
static vkt_given_descriptor descriptor_of(const vkt_args_vkGetDescriptorEXT *args)
{
    VkDescriptorType type = args->pDescriptorInfo->type;
    const VkDescriptorDataEXT *data = &args->pDescriptorInfo->data;
    vkt_given_descriptor given = {VKT_ID(args->device), type, .bytes = args->pDescriptor,
                                  .size = args->pDescriptor ? args->dataSize : 0};
    vkt_descriptor_class class = vkt_descriptor_class_of(type);
    bool has_range = (class == VKT_DESCRIPTOR_BUFFER && !vkt_descriptor_is_dynamic(type)) ||
                     class == VKT_DESCRIPTOR_TEXEL_BUFFER;
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
        given.address = data->accelerationStructure;
    } else if (class == VKT_DESCRIPTOR_SAMPLER && data->pSampler) {
        given.sampler = VKT_ID(*data->pSampler);
    } else if (class == VKT_DESCRIPTOR_IMAGE && data->pSampledImage) {
        given.view = VKT_ID(data->pSampledImage->imageView);
        given.layout = data->pSampledImage->imageLayout;
        if (type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
            given.sampler = VKT_ID(data->pSampledImage->sampler);
    } else if (has_range && data->pUniformBuffer && data->pUniformBuffer->address) {
        given.address = data->pUniformBuffer->address;
        given.range = data->pUniformBuffer->range;
    }
    return given;
}

bool vkt_given_descriptor_of(vkt_command command, const void *args, uint32_t index,
                             vkt_given_descriptor *given)
{
    if (command != VKT_CMD_vkGetDescriptorEXT)
        return vkt_heap_descriptor_of(command, args, index, given);
    if (!index)
        *given = descriptor_of(args);
    return !index;
}

/* Both spellings name their members alike. */
#define OFFSETS(from, points)                                                                      \
    ((vkt_descriptor_bind){VKT_BIND_SET_OFFSETS, points, VKT_ID((from)->layout), (from)->firstSet, \
                           (from)->setCount, .buffer_indices = (from)->pBufferIndices,             \
                           .offsets = (from)->pOffsets})
#define SAMPLERS(from, points)                                                                     \
    ((vkt_descriptor_bind){VKT_BIND_EMBEDDED_SAMPLERS, points, VKT_ID((from)->layout),             \
                           (from)->set, 1})

bool vkt_descriptor_bind_of(vkt_command command, const void *args, vkt_descriptor_bind *bind)
{
    switch (command) {
    case VKT_CMD_vkCmdBindDescriptorBuffersEXT: {
        const vkt_args_vkCmdBindDescriptorBuffersEXT *from = args;
        *bind = (vkt_descriptor_bind){VKT_BIND_DESCRIPTOR_BUFFERS, .count = from->bufferCount,
                                      .buffers = from->pBindingInfos};
        return true;
    }
    case VKT_CMD_vkCmdSetDescriptorBufferOffsetsEXT: {
        const vkt_args_vkCmdSetDescriptorBufferOffsetsEXT *from = args;
        *bind = OFFSETS(from, vkt_bind_points_of(from->pipelineBindPoint));
        return true;
    }
    case VKT_CMD_vkCmdBindDescriptorBufferEmbeddedSamplersEXT: {
        const vkt_args_vkCmdBindDescriptorBufferEmbeddedSamplersEXT *from = args;
        *bind = SAMPLERS(from, vkt_bind_points_of(from->pipelineBindPoint));
        return true;
    }
#ifdef VK_KHR_maintenance6
    case VKT_CMD_vkCmdSetDescriptorBufferOffsets2EXT: {
        const VkSetDescriptorBufferOffsetsInfoEXT *from =
            ((const vkt_args_vkCmdSetDescriptorBufferOffsets2EXT *)args)
                ->pSetDescriptorBufferOffsetsInfo;
        *bind = OFFSETS(from, vkt_bind_points_of_stages(from->stageFlags));
        return true;
    }
    case VKT_CMD_vkCmdBindDescriptorBufferEmbeddedSamplers2EXT: {
        const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *from =
            ((const vkt_args_vkCmdBindDescriptorBufferEmbeddedSamplers2EXT *)args)
                ->pBindDescriptorBufferEmbeddedSamplersInfo;
        *bind = SAMPLERS(from, vkt_bind_points_of_stages(from->stageFlags));
        return true;
    }
#endif
    default:
        return vkt_heap_bind_of(command, args, bind);
    }
}
