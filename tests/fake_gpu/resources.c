/* Buffers and images: what they need, and where they may be bound. */
#include "tests/fake_gpu/fake.h"

#include <inttypes.h>

#define MAX_PLANES 3

/* A buffer, an image, or one plane of a disjoint image. Each handle has MAX_PLANES of them. */
struct fake_resource {
    uint64_t handle;
    VkMemoryRequirements needs;
    bool optimal, prefers_dedicated, requires_dedicated;
    fake_linear *linear;
    fake_memory *memory;
    VkDeviceSize offset;
};

static vkt_map resources;

void fake_check_sharing(VkSharingMode mode, uint32_t count, const uint32_t *families)
{
    if (mode != VK_SHARING_MODE_CONCURRENT)
        return;
    REQUIRE(count > 1, "concurrent sharing between fewer than two queue families");
    for (uint32_t i = 0, seen = 0; i < count; seen |= 1u << families[i++]) {
        REQUIRE(families[i] < fake_gpu()->family_count, "there is no queue family %u", families[i]);
        REQUIRE(!(seen >> families[i] & 1), "queue family %u shares with itself", families[i]);
    }
}

static VkMemoryRequirements enlarge(VkMemoryRequirements real, const fake_needs *needs, bool sparse)
{
    if (sparse) { /* keeps the driver's block size, and cannot live in imported pages */
        uint32_t local = 0;
        while (fake_gpu()->memory.memoryTypes[local].propertyFlags !=
               VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)
            local++;
        return (VkMemoryRequirements){real.size, real.alignment, 1u << local};
    }
    VkDeviceSize alignment = VKT_MAX(real.alignment, needs->alignment);
    VkDeviceSize size = real.size + real.size * needs->padding_percent / 100;
    return (VkMemoryRequirements){fake_align(size, alignment), alignment, needs->type_bits};
}

static fake_resource *add_resource(uint64_t handle)
{
    fake_resource *planes = vkt_alloc(MAX_PLANES, sizeof *planes);
    for (int i = 0; i < MAX_PLANES; i++)
        planes[i].handle = handle;
    fake_lock();
    vkt_map_put(&resources, handle, planes);
    fake_unlock();
    return planes;
}

static fake_resource *find_resource(uint64_t handle)
{
    fake_lock();
    fake_resource *resource = vkt_map_get(&resources, handle);
    fake_unlock();
    REQUIRE(resource, "the buffer or image does not exist");
    return resource;
}

static void remove_resource(VkDevice device, uint64_t handle)
{
    fake_lock();
    fake_resource *planes = vkt_map_remove(&resources, handle);
    for (int i = 0; planes && i < MAX_PLANES; i++)
        if (planes[i].memory)
            fake_resource_unbind(device, &planes[i]);
    if (planes && planes->linear)
        fake_linear_destroy(planes->linear);
    fake_unlock();
    free(planes);
}

static VkResult hook_vkCreateBuffer(VkDevice device, const VkBufferCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    fake_check_sharing(info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);
    if (info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)
        fake_device_of(device)->has_sparse_resources = true;
    VkBufferCreateInfo real = *info;
    real.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    VkResult result = BELOW(device, vkCreateBuffer)(device, &real, allocator, buffer);
    if (result != VK_SUCCESS)
        return result;
    fake_capture_replay_buffer(device, info, *buffer);
    VkMemoryRequirements needs;
    BELOW(device, vkGetBufferMemoryRequirements)(device, *buffer, &needs);
    /* Programs size the host memory that they import by the buffer, not by its requirements. */
    fake_needs rules = fake_gpu()->buffers;
    if (layer_find(info, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO))
        rules.padding_percent = 0;
    add_resource((uint64_t)*buffer)->needs =
        enlarge(needs, &rules, info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
    return VK_SUCCESS;
}

static void hook_vkDestroyBuffer(VkDevice device, VkBuffer buffer,
                                 const VkAllocationCallbacks *allocator)
{
    remove_resource(device, (uint64_t)buffer);
    fake_lock();
    fake_ray_tracing_forget_buffer(buffer);
    fake_unlock();
    BELOW(device, vkDestroyBuffer)(device, buffer, allocator);
}

static VkMemoryRequirements real_image_needs(VkDevice device, VkImage image, int disjoint_plane)
{
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    if (disjoint_plane < 0) {
        BELOW(device, vkGetImageMemoryRequirements)(device, image, &needs.memoryRequirements);
        return needs.memoryRequirements;
    }
    VkImagePlaneMemoryRequirementsInfo plane = {
        VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL,
        VK_IMAGE_ASPECT_PLANE_0_BIT << disjoint_plane};
    VkImageMemoryRequirementsInfo2 info = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                           &plane, image};
    BELOW(device, vkGetImageMemoryRequirements2)(device, &info, &needs);
    return needs.memoryRequirements;
}

static void describe_image(VkDevice device, VkImage image, const VkImageCreateInfo *info)
{
    const fake_personality *gpu = fake_gpu();
    bool disjoint = info->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    int plane_count = !disjoint ? 1 : info->format == VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM ? 3 : 2;
    fake_resource *planes = add_resource((uint64_t)image);
    for (int i = 0; i < plane_count; i++) {
        fake_resource *plane = &planes[i];
        VkMemoryRequirements real = real_image_needs(device, image, disjoint ? i : -1);
        plane->linear = fake_linear_create(device, image, info, &real.size);
        plane->optimal = info->tiling != VK_IMAGE_TILING_LINEAR;
        plane->needs = enlarge(real, plane->optimal ? &gpu->optimal_images : &gpu->linear_images,
                               info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT);
        if (info->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT)
            plane->needs.memoryTypeBits |= gpu->lazy_type_bits;
        plane->requires_dedicated = gpu->dedicates_multisampled && info->samples > 1;
        plane->prefers_dedicated =
            plane->requires_dedicated ||
            (gpu->dedicates_multisampled && info->usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    }
}

static VkResult hook_vkCreateImage(VkDevice device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkImage *image)
{
    REQUIRE(fake_has_format(info->format), "format %d is not supported", info->format);
    fake_check_sharing(info->sharingMode, info->queueFamilyIndexCount, info->pQueueFamilyIndices);
    if (info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)
        fake_device_of(device)->has_sparse_resources = true;
    VkImageCreateInfo real = *info;
    real.sharingMode = VK_SHARING_MODE_EXCLUSIVE;
    VkResult result = BELOW(device, vkCreateImage)(device, &real, allocator, image);
    if (result == VK_SUCCESS)
        describe_image(device, *image, info);
    return result;
}

static void hook_vkDestroyImage(VkDevice device, VkImage image,
                                const VkAllocationCallbacks *allocator)
{
    remove_resource(device, (uint64_t)image);
    BELOW(device, vkDestroyImage)(device, image, allocator);
}

static VkResult hook_vkCreateImageView(VkDevice device, const VkImageViewCreateInfo *info,
                                       const VkAllocationCallbacks *allocator, VkImageView *view)
{
    REQUIRE(fake_has_format(info->format), "format %d is not supported", info->format);
    return BELOW(device, vkCreateImageView)(device, info, allocator, view);
}

static void hook_vkGetImageSubresourceLayout(VkDevice device, VkImage image,
                                             const VkImageSubresource *which,
                                             VkSubresourceLayout *layout)
{
    const fake_resource *resource = find_resource((uint64_t)image);
    REQUIRE(!resource->optimal, "an image with optimal tiling has no subresource layout");
    if (resource->linear)
        *layout = fake_linear_layout(resource->linear, which);
    else
        BELOW(device, vkGetImageSubresourceLayout)(device, image, which, layout);
}

/* Requirements ------------------------------------------------------------------------------- */

static fake_resource *find_plane(VkImage image, VkImageAspectFlags aspect)
{
    int index = (aspect >= VK_IMAGE_ASPECT_PLANE_1_BIT) + (aspect >= VK_IMAGE_ASPECT_PLANE_2_BIT);
    return find_resource((uint64_t)image) + index;
}

static void state_needs(const fake_resource *resource, VkMemoryRequirements2 *needs)
{
    needs->memoryRequirements = resource->needs;
    VkMemoryDedicatedRequirements *dedicated =
        layer_find(needs, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
    if (dedicated) {
        dedicated->prefersDedicatedAllocation = resource->prefers_dedicated;
        dedicated->requiresDedicatedAllocation = resource->requires_dedicated;
    }
}

static void hook_vkGetBufferMemoryRequirements(VkDevice device, VkBuffer buffer,
                                               VkMemoryRequirements *needs)
{
    (void)device;
    *needs = find_resource((uint64_t)buffer)->needs;
}

static void hook_vkGetImageMemoryRequirements(VkDevice device, VkImage image,
                                              VkMemoryRequirements *needs)
{
    (void)device;
    *needs = find_resource((uint64_t)image)->needs;
}

static void hook_vkGetBufferMemoryRequirements2(VkDevice device,
                                                const VkBufferMemoryRequirementsInfo2 *info,
                                                VkMemoryRequirements2 *needs)
{
    (void)device;
    state_needs(find_resource((uint64_t)info->buffer), needs);
}

static void hook_vkGetImageMemoryRequirements2(VkDevice device,
                                               const VkImageMemoryRequirementsInfo2 *info,
                                               VkMemoryRequirements2 *needs)
{
    (void)device;
    const VkImagePlaneMemoryRequirementsInfo *plane =
        layer_find(info, VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
    state_needs(find_plane(info->image, plane ? plane->planeAspect : 0), needs);
}

static void hook_vkGetDeviceBufferMemoryRequirements(VkDevice device,
                                                     const VkDeviceBufferMemoryRequirements *info,
                                                     VkMemoryRequirements2 *needs)
{
    VkBuffer buffer;
    if (hook_vkCreateBuffer(device, info->pCreateInfo, NULL, &buffer) != VK_SUCCESS)
        vkt_out_of_memory();
    state_needs(find_resource((uint64_t)buffer), needs);
    hook_vkDestroyBuffer(device, buffer, NULL);
}

static void hook_vkGetDeviceImageMemoryRequirements(VkDevice device,
                                                    const VkDeviceImageMemoryRequirements *info,
                                                    VkMemoryRequirements2 *needs)
{
    VkImage image;
    if (hook_vkCreateImage(device, info->pCreateInfo, NULL, &image) != VK_SUCCESS)
        vkt_out_of_memory();
    bool disjoint = info->pCreateInfo->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    state_needs(find_plane(image, disjoint ? info->planeAspect : 0), needs);
    hook_vkDestroyImage(device, image, NULL);
}

/* Binding ------------------------------------------------------------------------------------ */

static bool ranges_meet(const fake_resource *a, const fake_resource *b, VkDeviceSize page)
{
    return a->offset / page <= (b->offset + b->needs.size - 1) / page &&
           b->offset / page <= (a->offset + a->needs.size - 1) / page;
}

/* Resources that share bytes are taken as intended aliases. Those that share only a page of
 * bufferImageGranularity alias by accident (Vulkan 12.8). */
static void check_neighbors(fake_device *state, const fake_resource *resource)
{
    VKT_EACH (other, resource->memory->residents) {
        if (ranges_meet(resource, *other, 1))
            state->overlaps++;
        else
            REQUIRE(
                resource->optimal == (*other)->optimal ||
                    !ranges_meet(resource, *other, fake_gpu()->granularity),
                "a linear and a non-linear resource share a page of the granularity, at %" PRIu64
                " and %" PRIu64,
                (*other)->offset, resource->offset);
    }
}

static void check_fit(const fake_resource *resource, const fake_memory *memory, VkDeviceSize offset,
                      VkDeviceSize size)
{
    REQUIRE(resource->needs.memoryTypeBits >> memory->type & 1,
            "memory type %u is not among the resource's type bits 0x%x", memory->type,
            resource->needs.memoryTypeBits);
    REQUIRE(offset % resource->needs.alignment == 0,
            "offset %" PRIu64 " is not aligned to %" PRIu64, offset, resource->needs.alignment);
    REQUIRE(offset <= memory->size && size <= memory->size - offset,
            "%" PRIu64 " bytes at %" PRIu64 " do not fit into an allocation of %" PRIu64, size,
            offset, memory->size);
}

static void bind(VkDevice device, fake_resource *resource, VkDeviceMemory handle,
                 VkDeviceSize offset)
{
    fake_device *state = fake_device_of(device);
    fake_lock();
    fake_memory *memory = fake_memory_of(handle);
    REQUIRE(!resource->memory, "the resource is bound already");
    check_fit(resource, memory, offset, resource->needs.size);
    REQUIRE(!resource->requires_dedicated || memory->dedicated_to,
            "the resource needs a dedicated allocation");
    REQUIRE(!memory->dedicated_to || (memory->dedicated_to == resource->handle && offset == 0),
            "the allocation is dedicated to another resource");
    resource->memory = memory;
    resource->offset = offset;
    check_neighbors(state, resource);
    VKT_PUSH(memory->residents, resource);
    state->bound += resource->needs.size;
    state->peak_bound = VKT_MAX(state->peak_bound, state->bound);
    if (resource->linear && memory->device_bytes)
        fake_linear_attach(resource->linear, memory->device_bytes + offset);
    fake_unlock();
}

void fake_resource_unbind(VkDevice device, fake_resource *resource)
{
    fake_memory *memory = resource->memory;
    VKT_EACH (resident, memory->residents)
        if (*resident == resource)
            *resident = memory->residents.items[--memory->residents.count];
    resource->memory = NULL;
    fake_device_of(device)->bound -= resource->needs.size;
    if (resource->linear)
        fake_linear_attach(resource->linear, NULL);
}

static VkResult hook_vkBindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory,
                                        VkDeviceSize offset)
{
    bind(device, find_resource((uint64_t)buffer), memory, offset);
    return BELOW(device, vkBindBufferMemory)(device, buffer, memory, offset);
}

static VkResult hook_vkBindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory,
                                       VkDeviceSize offset)
{
    fake_resource *resource = find_resource((uint64_t)image);
    bind(device, resource, memory, offset);
    return resource->linear ? VK_SUCCESS
                            : BELOW(device, vkBindImageMemory)(device, image, memory, offset);
}

static VkResult hook_vkBindBufferMemory2(VkDevice device, uint32_t count,
                                         const VkBindBufferMemoryInfo *infos)
{
    for (const VkBindBufferMemoryInfo *info = infos; info < infos + count; info++)
        bind(device, find_resource((uint64_t)info->buffer), info->memory, info->memoryOffset);
    return BELOW(device, vkBindBufferMemory2)(device, count, infos);
}

static VkResult hook_vkBindImageMemory2(VkDevice device, uint32_t count,
                                        const VkBindImageMemoryInfo *infos)
{
    VkBindImageMemoryInfo *real = vkt_alloc(count, sizeof *real);
    uint32_t real_count = 0;
    for (const VkBindImageMemoryInfo *info = infos; info < infos + count; info++) {
        const VkBindImagePlaneMemoryInfo *plane =
            layer_find(info, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);
        fake_resource *resource = find_plane(info->image, plane ? plane->planeAspect : 0);
        if (info->memory) /* else it is bound to a swapchain */
            bind(device, resource, info->memory, info->memoryOffset);
        if (!resource->linear)
            real[real_count++] = *info;
    }
    VkResult result =
        real_count ? BELOW(device, vkBindImageMemory2)(device, real_count, real) : VK_SUCCESS;
    free(real);
    return result;
}

static void check_sparse_bind(uint64_t handle, VkDeviceMemory memory, VkDeviceSize offset,
                              VkDeviceSize size)
{
    if (memory)
        check_fit(vkt_map_get(&resources, handle), fake_memory_of(memory), offset, size);
}

void fake_check_sparse_binds(const VkBindSparseInfo *info)
{
    for (uint32_t i = 0; i < info->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *list = &info->pBufferBinds[i];
        for (const VkSparseMemoryBind *b = list->pBinds; b < list->pBinds + list->bindCount; b++)
            check_sparse_bind((uint64_t)list->buffer, b->memory, b->memoryOffset, b->size);
    }
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *list = &info->pImageOpaqueBinds[i];
        for (const VkSparseMemoryBind *b = list->pBinds; b < list->pBinds + list->bindCount; b++)
            check_sparse_bind((uint64_t)list->image, b->memory, b->memoryOffset, b->size);
    }
    for (uint32_t i = 0; i < info->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *list = &info->pImageBinds[i];
        for (uint32_t j = 0; j < list->bindCount; j++)
            check_sparse_bind((uint64_t)list->image, list->pBinds[j].memory,
                              list->pBinds[j].memoryOffset, 1);
    }
}

const layer_hook fake_resource_hooks[] = {
    LAYER_HOOK(vkCreateBuffer),
    LAYER_HOOK(vkDestroyBuffer),
    LAYER_HOOK(vkCreateImage),
    LAYER_HOOK(vkDestroyImage),
    LAYER_HOOK(vkCreateImageView),
    LAYER_HOOK(vkGetImageSubresourceLayout),
    LAYER_HOOK(vkGetBufferMemoryRequirements),
    LAYER_HOOK(vkGetImageMemoryRequirements),
    LAYER_HOOK(vkGetBufferMemoryRequirements2),
    LAYER_HOOK(vkGetImageMemoryRequirements2),
    LAYER_HOOK(vkGetDeviceBufferMemoryRequirements),
    LAYER_HOOK(vkGetDeviceImageMemoryRequirements),
    LAYER_HOOK(vkBindBufferMemory),
    LAYER_HOOK(vkBindImageMemory),
    LAYER_HOOK(vkBindBufferMemory2),
    LAYER_HOOK(vkBindImageMemory2),
    {NULL},
};
