#include "tests/kit/kit.h"

#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define COHERENT VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT

uint32_t kit_memory_type(const kit *k, uint32_t type_bits, kit_memory_kind kind)
{
    /* A first and a second choice for each kind. */
    static const struct {
        VkMemoryPropertyFlags with, without;
    } choices[][2] = {
        [KIT_DEVICE] = {{LOCAL, LAZY}, {0, LAZY}},
        [KIT_HOST] = {{VISIBLE | COHERENT, LOCAL}, {VISIBLE | COHERENT, 0}},
        [KIT_CACHED] = {{VISIBLE, COHERENT}, {VISIBLE, 0}},
        [KIT_LAZY] = {{LAZY, 0}, {LOCAL, 0}},
    };
    KIT_ASSERT(kind < VKT_COUNT(choices));
    for (int rank = 0; rank < 2; rank++) {
        VkMemoryPropertyFlags with = choices[kind][rank].with;
        VkMemoryPropertyFlags mask = with | choices[kind][rank].without;
        for (uint32_t i = 0; i < k->memory.memoryTypeCount; i++)
            if (type_bits >> i & 1 && (k->memory.memoryTypes[i].propertyFlags & mask) == with)
                return i;
    }
    kit_unsupported("a memory type");
}

VkDeviceMemory kit_allocate(kit *k, VkMemoryRequirements needs, kit_memory_kind kind,
                            const void *next)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, needs.size,
                                 kit_memory_type(k, needs.memoryTypeBits, kind)};
    VkDeviceMemory memory;
    KIT_CHECK(vkAllocateMemory(k->device, &info, NULL, &memory));
    KIT_OWN(k, DEVICE_MEMORY, memory);
    return memory;
}

void *kit_map(kit *k, VkDeviceMemory memory)
{
    void *mapped;
    KIT_CHECK(vkMapMemory(k->device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    return mapped;
}

void kit_flush(kit *k, VkDeviceMemory memory)
{
    VkMappedMemoryRange all = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, .memory = memory,
                               .size = VK_WHOLE_SIZE};
    KIT_CHECK(vkFlushMappedMemoryRanges(k->device, 1, &all));
}

void kit_invalidate(kit *k, VkDeviceMemory memory)
{
    VkMappedMemoryRange all = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, .memory = memory,
                               .size = VK_WHOLE_SIZE};
    KIT_CHECK(vkInvalidateMappedMemoryRanges(k->device, 1, &all));
}

static uint32_t list_families(const kit *k, uint32_t families[3])
{
    uint32_t count = 0;
    families[count++] = k->graphics.family;
    if (k->compute.family != k->graphics.family)
        families[count++] = k->compute.family;
    if (k->transfer.family != k->graphics.family)
        families[count++] = k->transfer.family;
    return count;
}

kit_buffer *kit_buffer_create(kit *k, const kit_buffer_params *params)
{
    uint32_t families[3], family_count = list_families(k, families);
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, params->next, params->flags, params->size,
        (params->usage ? params->usage : VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) |
            VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    if (params->concurrent && family_count > 1) {
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
        info.queueFamilyIndexCount = family_count;
        info.pQueueFamilyIndices = families;
    }
    kit_buffer *buffer = kit_scratch(k, sizeof *buffer);
    *buffer = (kit_buffer){.name = params->name, .size = params->size};
    KIT_CHECK(vkCreateBuffer(k->device, &info, NULL, &buffer->handle));
    KIT_NAME(k, BUFFER, buffer->handle, params->name);
    vkGetBufferMemoryRequirements(k->device, buffer->handle, &buffer->needs);
    if (params->memory != KIT_UNBOUND) {
        VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                           .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
        bool addressed = info.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
        buffer->memory = kit_allocate(k, buffer->needs, params->memory, addressed ? &flags : NULL);
        KIT_CHECK(vkBindBufferMemory(k->device, buffer->handle, buffer->memory, 0));
    }
    if (params->memory == KIT_HOST || params->memory == KIT_CACHED)
        buffer->mapped = kit_map(k, buffer->memory);
    KIT_OWN(k, BUFFER, buffer->handle);
    return buffer;
}

void kit_buffer_destroy(kit *k, kit_buffer *buffer)
{
    KIT_DESTROY(k, BUFFER, buffer->handle);
    if (buffer->memory)
        KIT_DESTROY(k, DEVICE_MEMORY, buffer->memory);
}

static VkImageAspectFlags format_aspects(VkFormat format)
{
    if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return (format != VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format >= VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

static VkImageCreateInfo describe_image(const kit_image_params *params)
{
    VkImageCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = params->next,
        .flags = params->flags,
        .imageType = params->depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = params->format ? params->format : VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {params->width ? params->width : 16, params->height ? params->height : 16,
                   VKT_MAX(params->depth, 1)},
        .mipLevels = VKT_MAX(params->mips, 1),
        .arrayLayers = VKT_MAX(params->layers, 1),
        .samples = params->samples ? params->samples : VK_SAMPLE_COUNT_1_BIT,
        .tiling = params->linear ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL,
        .usage = params->usage,
        .initialLayout =
            params->preinitialized ? VK_IMAGE_LAYOUT_PREINITIALIZED : VK_IMAGE_LAYOUT_UNDEFINED};
    if (!(info.usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT))
        info.usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    return info;
}

/* Its own allocation is a dedicated one where the device demands that. */
static void bind_image(kit *k, kit_image *image, kit_memory_kind kind)
{
    VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                            .image = image->handle};
    VkMemoryDedicatedRequirements demands = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &demands};
    PFN_vkGetImageMemoryRequirements2 get = KIT_FN(k, vkGetImageMemoryRequirements2);
    if (get)
        get(k->device, &query, &needs);
    VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                               .image = image->handle};
    image->memory = kit_allocate(k, image->needs, kind,
                                 demands.requiresDedicatedAllocation ? &dedicated : NULL);
    KIT_CHECK(vkBindImageMemory(k->device, image->handle, image->memory, 0));
    if (kind == KIT_HOST || kind == KIT_CACHED)
        image->mapped = kit_map(k, image->memory);
}

kit_image *kit_image_create(kit *k, const kit_image_params *params)
{
    uint32_t families[3], family_count = list_families(k, families);
    VkImageCreateInfo info = describe_image(params);
    if (params->concurrent && family_count > 1) {
        info.sharingMode = VK_SHARING_MODE_CONCURRENT;
        info.queueFamilyIndexCount = family_count;
        info.pQueueFamilyIndices = families;
    }
    kit_image *image = kit_scratch(k, sizeof *image);
    *image =
        (kit_image){.name = params->name,
                    .format = info.format,
                    .extent = info.extent,
                    .all = {format_aspects(info.format), 0, info.mipLevels, 0, info.arrayLayers}};
    KIT_CHECK(vkCreateImage(k->device, &info, NULL, &image->handle));
    KIT_NAME(k, IMAGE, image->handle, params->name);
    if (!(info.flags & VK_IMAGE_CREATE_DISJOINT_BIT))
        vkGetImageMemoryRequirements(k->device, image->handle, &image->needs);
    if (params->memory != KIT_UNBOUND)
        bind_image(k, image, params->memory);
    KIT_OWN(k, IMAGE, image->handle);
    return image;
}

void kit_image_destroy(kit *k, kit_image *image)
{
    KIT_DESTROY(k, IMAGE, image->handle);
    if (image->memory)
        KIT_DESTROY(k, DEVICE_MEMORY, image->memory);
}

VkImageView kit_view(kit *k, const kit_image *image, const VkImageSubresourceRange *range)
{
    VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image->handle,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = image->format,
                                  .subresourceRange = range ? *range : image->all};
    if (image->extent.depth > 1)
        info.viewType = VK_IMAGE_VIEW_TYPE_3D;
    else if (info.subresourceRange.layerCount > 1)
        info.viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    VkImageView view;
    KIT_CHECK(vkCreateImageView(k->device, &info, NULL, &view));
    KIT_OWN(k, IMAGE_VIEW, view);
    return view;
}

VkSampler kit_sampler(kit *k)
{
    VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .maxLod = VK_LOD_CLAMP_NONE};
    VkSampler sampler;
    KIT_CHECK(vkCreateSampler(k->device, &info, NULL, &sampler));
    KIT_OWN(k, SAMPLER, sampler);
    return sampler;
}
