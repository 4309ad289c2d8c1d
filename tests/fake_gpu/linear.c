#include "tests/fake_gpu/fake.h"

#include <string.h>

typedef struct subresource {
    VkImageSubresource which;
    VkSubresourceLayout real, fake;
    uint32_t rows, slices;
} subresource;

struct fake_linear {
    VkDevice device;
    VkDeviceMemory memory;
    uint8_t *real_bytes, *fake_bytes;
    uint8_t *agreed; /* the bytes as both sides last had them, in the driver's layout */
    VKT_ARRAY(subresource) subresources;
};

static vkt_map attached; /* used as a set */

/* 0 for the formats that keep the driver's layout. */
static uint32_t count_planes(VkFormat format)
{
    if (format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM)
        return 2;
    if (format == VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM)
        return 3;
    return format < VK_FORMAT_D16_UNORM;
}

/* Each row gets at least one byte more than the driver gives it. */
static VkDeviceSize add_subresource(fake_linear *linear, VkImage image, VkImageSubresource which,
                                    VkExtent3D extent, VkDeviceSize offset)
{
    uint32_t halvings = which.mipLevel + (which.aspectMask > VK_IMAGE_ASPECT_PLANE_0_BIT);
    subresource added = {which, .rows = VKT_MAX(extent.height >> halvings, 1),
                         .slices = VKT_MAX(extent.depth >> which.mipLevel, 1)};
    BELOW(linear->device, vkGetImageSubresourceLayout)(linear->device, image, &which, &added.real);
    VkDeviceSize row = fake_align(added.real.rowPitch + 1, fake_gpu()->row_alignment);
    added.fake = (VkSubresourceLayout){offset, row * added.rows * added.slices, row,
                                       .depthPitch = row * added.rows};
    VKT_PUSH(linear->subresources, added);
    return offset + added.fake.size;
}

static void give_own_memory(fake_linear *linear, VkImage image)
{
    VkDevice device = linear->device;
    VkMemoryRequirements needs;
    BELOW(device, vkGetImageMemoryRequirements)(device, image, &needs);
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size};
    void *bytes;
    if (BELOW(device, vkAllocateMemory)(device, &info, NULL, &linear->memory) ||
        BELOW(device, vkBindImageMemory)(device, image, linear->memory, 0) ||
        BELOW(device, vkMapMemory)(device, linear->memory, 0, VK_WHOLE_SIZE, 0, &bytes))
        vkt_out_of_memory();
    linear->real_bytes = memset(bytes, 0, needs.size);
    linear->agreed = vkt_alloc(1, needs.size);
}

fake_linear *fake_linear_create(VkDevice device, VkImage image, const VkImageCreateInfo *info,
                                VkDeviceSize *size)
{
    uint32_t planes = count_planes(info->format);
    if (info->tiling != VK_IMAGE_TILING_LINEAR || !planes ||
        info->flags & VK_IMAGE_CREATE_DISJOINT_BIT)
        return NULL;
    fake_linear *linear = VKT_NEW(fake_linear);
    linear->device = device;
    give_own_memory(linear, image);

    /* Each layer holds all of its mips, where the software drivers have it the other way round. */
    *size = 0;
    for (uint32_t layer = 0; layer < info->arrayLayers; layer++) {
        for (uint32_t part = 0; part < planes * info->mipLevels; part++) {
            VkImageSubresource which = {VK_IMAGE_ASPECT_COLOR_BIT, part / planes, layer};
            if (planes > 1)
                which.aspectMask = VK_IMAGE_ASPECT_PLANE_0_BIT << part % planes;
            *size = add_subresource(linear, image, which, info->extent, *size);
        }
    }
    VKT_EACH (each, linear->subresources)
        each->fake.arrayPitch = *size / info->arrayLayers;
    return linear;
}

void fake_linear_destroy(fake_linear *linear)
{
    vkt_map_remove(&attached, (uintptr_t)linear);
    BELOW(linear->device, vkFreeMemory)(linear->device, linear->memory, NULL);
    VKT_ARRAY_FREE(linear->subresources);
    free(linear->agreed);
    free(linear);
}

void fake_linear_attach(fake_linear *linear, uint8_t *bytes)
{
    linear->fake_bytes = bytes;
    if (bytes)
        vkt_map_put(&attached, (uintptr_t)linear, linear);
    else
        vkt_map_remove(&attached, (uintptr_t)linear);
}

VkSubresourceLayout fake_linear_layout(const fake_linear *linear, const VkImageSubresource *which)
{
    VKT_EACH (each, linear->subresources)
        if (memcmp(&each->which, which, sizeof *which) == 0)
            return each->fake;
    fake_stop("the image has no such subresource");
}

static void merge_row(uint8_t *real, uint8_t *fake, uint8_t *agreed, size_t size)
{
    if (memcmp(real, agreed, size) == 0 && memcmp(fake, agreed, size) == 0)
        return;
    for (size_t i = 0; i < size; i++) {
        if (fake[i] != agreed[i])
            real[i] = agreed[i] = fake[i];
        else if (real[i] != agreed[i])
            fake[i] = agreed[i] = real[i];
    }
}

static void merge(const fake_linear *linear, const subresource *part)
{
    for (uint32_t slice = 0; slice < part->slices; slice++) {
        for (uint32_t row = 0; row < part->rows; row++) {
            const VkSubresourceLayout *real = &part->real, *fake = &part->fake;
            VkDeviceSize real_at = real->offset + slice * real->depthPitch + row * real->rowPitch;
            VkDeviceSize fake_at = fake->offset + slice * fake->depthPitch + row * fake->rowPitch;
            merge_row(linear->real_bytes + real_at, linear->fake_bytes + fake_at,
                      linear->agreed + real_at, real->rowPitch);
        }
    }
}

void fake_linear_synchronize(void)
{
    VKT_MAP_EACH (entry, &attached) {
        const fake_linear *linear = entry->value;
        VKT_EACH (part, linear->subresources)
            merge(linear, part);
    }
}
