/* Descriptor buffers with other sizes and offsets than the driver's. The program gets a number in
 * place of each descriptor, and the driver a buffer of the layer's own with its real ones. */
#include "tests/fake_gpu/fake.h"

#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

enum {
    REAL_SIZE = 256, /* the most that the driver's descriptors have */
    REAL_BUFFER_SIZE = 64 << 20,
    MOST_SETS = 32,
    MOST_BUFFERS = 32,
};

typedef struct traits {
    uint32_t sampler, image, texel_buffer, buffer, alignment;
    bool parts_arrays;
} traits;

typedef struct binding {
    uint32_t number, count, size, real_size;
    VkDescriptorType type;
    VkDeviceSize offset, real_offset;
} binding;

typedef struct set_layout {
    VkDeviceSize size, real_size;
    uint32_t count;
    binding bindings[];
} set_layout;

typedef struct placed_set {
    const set_layout *layout;
    VkDeviceAddress address;
    VkDeviceSize real_offset;
} placed_set;

typedef struct real_descriptor {
    uint8_t bytes[REAL_SIZE];
} real_descriptor;

/* For one device at a time. Layouts stay, as recordings outlive them. */
static struct {
    VkPhysicalDeviceDescriptorBufferPropertiesEXT real;
    VKT_ARRAY(real_descriptor) descriptors;
    VKT_ARRAY(placed_set) sets;
    vkt_map set_layouts, pipeline_layouts, bound_buffers;
    uint32_t salt;
    VkDevice device;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *bytes;
    VkDeviceAddress address;
    VkDeviceSize used;
} all;

static const traits *own(void)
{
    static const traits nvidia = {4, 4, 16, 16, 64}, amd = {16, 32, 16, 16, 4},
                        tiler = {32, 128, 128, 64, 256, true};
    const char *key = fake_gpu()->key;
    return !strcmp(key, "nvidia") ? &nvidia : !strcmp(key, "amd") ? &amd : &tiler;
}

/* The first is the layer's, and the second the driver's. */
typedef struct sizes {
    uint32_t own, real;
} sizes;

static sizes sizes_of(VkDescriptorType type)
{
#define SIZES(size, name) ((sizes){size, (uint32_t)all.real.name##DescriptorSize})
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return SIZES(own()->sampler, sampler);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        return SIZES(own()->image + own()->sampler, combinedImageSampler);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return SIZES(own()->texel_buffer, uniformTexelBuffer);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return SIZES(own()->buffer, uniformBuffer);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return SIZES(own()->buffer, accelerationStructure);
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        return (sizes){1, 1};
    default:
        REQUIRE(type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT, "a mutable type in a descriptor buffer");
        return SIZES(own()->image, sampledImage);
    }
}

void fake_describe_descriptors(void *properties_chain)
{
    VkPhysicalDeviceDescriptorBufferPropertiesEXT *has = layer_find(
        properties_chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT);
    if (!has || !has->samplerDescriptorSize)
        return;
    has->combinedImageSamplerDescriptorSingleArray = !own()->parts_arrays;
    has->descriptorBufferOffsetAlignment = own()->alignment;
    has->samplerDescriptorSize = own()->sampler;
    has->combinedImageSamplerDescriptorSize = own()->image + own()->sampler;
    has->sampledImageDescriptorSize = has->storageImageDescriptorSize =
        has->inputAttachmentDescriptorSize = own()->image;
    has->uniformTexelBufferDescriptorSize = has->robustUniformTexelBufferDescriptorSize =
        has->storageTexelBufferDescriptorSize = has->robustStorageTexelBufferDescriptorSize =
            own()->texel_buffer;
    has->uniformBufferDescriptorSize = has->robustUniformBufferDescriptorSize =
        has->storageBufferDescriptorSize = has->robustStorageBufferDescriptorSize =
            has->accelerationStructureDescriptorSize = own()->buffer;
}

static void open_device(VkDevice device)
{
    if (all.device == device)
        return;
    REQUIRE(!all.device, "only one device at a time can use descriptor buffers here");
    all.device = device;
    all.salt = (uint32_t)(time(NULL) * 7919 + getpid()) % 0x10000 + 1;
    all.real = (VkPhysicalDeviceDescriptorBufferPropertiesEXT){
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    VkPhysicalDevice physical = layer_device_of(device)->physical;
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceProperties2)
    (physical,
     &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &all.real});
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = REAL_BUFFER_SIZE,
                               .usage = VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
                                        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                                        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, info.size};
    REQUIRE(
        !BELOW(device, vkCreateBuffer)(device, &info, NULL, &all.buffer) &&
            !BELOW(device, vkAllocateMemory)(device, &allocation, NULL, &all.memory) &&
            !BELOW(device, vkBindBufferMemory)(device, all.buffer, all.memory, 0) &&
            !BELOW(device, vkMapMemory)(device, all.memory, 0, info.size, 0, (void **)&all.bytes),
        "no memory for descriptors");
    all.address = (uintptr_t)all.bytes; /* as lavapipe has it */
}

void fake_close_descriptor_buffers(VkDevice device)
{
    if (all.device != device)
        return;
    BELOW(device, vkDestroyBuffer)(device, all.buffer, NULL);
    BELOW(device, vkFreeMemory)(device, all.memory, NULL);
    all.device = VK_NULL_HANDLE;
    all.sets.count = all.descriptors.count = all.used = 0;
}

/* The last binding comes first, unless it may have a variable size. */
void fake_lay_out_set(VkDevice device, VkDescriptorSetLayout handle,
                      const VkDescriptorSetLayoutCreateInfo *info)
{
    if (!(info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT))
        return;
    fake_lock();
    open_device(device);
    set_layout *layout = vkt_alloc(1, sizeof *layout + info->bindingCount * sizeof(binding));
    bool keeps_order =
        layer_find(info, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *from =
            &info->pBindings[keeps_order ? i : info->bindingCount - 1 - i];
        sizes size = sizes_of(from->descriptorType);
        binding *to = &layout->bindings[layout->count++];
        *to = (binding){from->binding, from->descriptorCount, size.own,
                        size.real,     from->descriptorType,  layout->size};
        layout->size += fake_align((VkDeviceSize)to->count * to->size, 16);
        BELOW(device, vkGetDescriptorSetLayoutBindingOffsetEXT)
        (device, handle, to->number, &to->real_offset);
    }
    BELOW(device, vkGetDescriptorSetLayoutSizeEXT)(device, handle, &layout->real_size);
    vkt_map_put(&all.set_layouts, (uint64_t)handle, layout);
    fake_unlock();
}

static const set_layout *layout_of(VkDescriptorSetLayout handle)
{
    fake_lock();
    const set_layout *layout = vkt_map_get(&all.set_layouts, (uint64_t)handle);
    fake_unlock();
    REQUIRE(layout, "the set layout is not for descriptor buffers");
    return layout;
}

static void hook_vkGetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout layout,
                                                 VkDeviceSize *size)
{
    (void)device;
    *size = layout_of(layout)->size;
}

static void hook_vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice device,
                                                          VkDescriptorSetLayout handle,
                                                          uint32_t number, VkDeviceSize *offset)
{
    (void)device;
    const set_layout *layout = layout_of(handle);
    for (uint32_t i = 0; i < layout->count; i++)
        if (layout->bindings[i].number == number)
            *offset = layout->bindings[i].offset;
}

static VkResult hook_vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo *info,
                                            const VkAllocationCallbacks *allocator,
                                            VkPipelineLayout *layout)
{
    VkResult result = BELOW(device, vkCreatePipelineLayout)(device, info, allocator, layout);
    fake_lock();
    if (result == VK_SUCCESS && all.device) {
        const set_layout **sets = vkt_alloc(MOST_SETS, sizeof(set_layout *));
        for (uint32_t i = 0; i < info->setLayoutCount && i < MOST_SETS; i++)
            sets[i] = vkt_map_get(&all.set_layouts, (uint64_t)info->pSetLayouts[i]);
        free(vkt_map_get(&all.pipeline_layouts, (uint64_t)*layout));
        vkt_map_put(&all.pipeline_layouts, (uint64_t)*layout, sets);
    }
    fake_unlock();
    return result;
}

/* Each word is the descriptor's place in the list, plus the salt. */
static void hook_vkGetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info,
                                    size_t size, void *bytes)
{
    fake_lock();
    open_device(device);
    sizes expected = sizes_of(info->type);
    REQUIRE(size == expected.own, "a descriptor of type %d has %u bytes, not %zu", info->type,
            expected.own, size);
    real_descriptor real = {0};
    BELOW(device, vkGetDescriptorEXT)(device, info, expected.real, real.bytes);
    uint32_t word = (uint32_t)all.descriptors.count + all.salt;
    VKT_PUSH(all.descriptors, real);
    fake_unlock();
    for (size_t at = 0; at < size; at += sizeof word)
        memcpy((uint8_t *)bytes + at, &word, sizeof word);
}

static void hook_vkCmdBindDescriptorBuffersEXT(VkCommandBuffer cmd, uint32_t count,
                                               const VkDescriptorBufferBindingInfoEXT *infos)
{
    fake_lock();
    VkDeviceAddress *bound = vkt_map_get(&all.bound_buffers, (uint64_t)cmd);
    if (!bound)
        vkt_map_put(&all.bound_buffers, (uint64_t)cmd,
                    bound = vkt_alloc(MOST_BUFFERS, sizeof *bound));
    for (uint32_t i = 0; i < count && i < MOST_BUFFERS; i++)
        bound[i] = infos[i].address;
    fake_unlock();
    BELOW(cmd, vkCmdBindDescriptorBuffersEXT)
    (cmd, 1, &(VkDescriptorBufferBindingInfoEXT){infos->sType, NULL, all.address, infos->usage});
}

static VkDeviceSize place_set(const set_layout *layout, VkDeviceAddress address)
{
    REQUIRE(layout, "the set is not in a descriptor buffer");
    VKT_EACH (set, all.sets)
        if (set->layout == layout && set->address == address)
            return set->real_offset;
    VKT_PUSH(all.sets, (placed_set){layout, address, all.used});
    all.used += fake_align(layout->real_size, REAL_SIZE);
    REQUIRE(all.used <= REAL_BUFFER_SIZE, "too many sets are in descriptor buffers");
    return all.sets.items[all.sets.count - 1].real_offset;
}

static void hook_vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer cmd, VkPipelineBindPoint point,
                                                    VkPipelineLayout layout, uint32_t first,
                                                    uint32_t count, const uint32_t *indices,
                                                    const VkDeviceSize *offsets)
{
    const uint32_t zeroes[MOST_SETS] = {0};
    VkDeviceSize real[MOST_SETS];
    fake_lock();
    const VkDeviceAddress *bound = vkt_map_get(&all.bound_buffers, (uint64_t)cmd);
    const set_layout *const *sets = vkt_map_get(&all.pipeline_layouts, (uint64_t)layout);
    REQUIRE(bound && sets && first + count <= MOST_SETS, "no descriptor buffer is bound");
    for (uint32_t i = 0; i < count; i++) {
        REQUIRE(offsets[i] % own()->alignment == 0, "a set's offset is not aligned");
        real[i] = place_set(sets[first + i], bound[indices[i]] + offsets[i]);
    }
    fake_unlock();
    BELOW(cmd, vkCmdSetDescriptorBufferOffsetsEXT)(cmd, point, layout, first, count, zeroes, real);
}

static void fetch_binding(const binding *from, const uint8_t *set, size_t size, uint8_t *real_set)
{
    if (from->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        memcpy(real_set + from->real_offset, set + from->offset, from->count);
        return;
    }
    bool is_parted = own()->parts_arrays && from->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    size_t stride = is_parted ? own()->image : from->size;
    for (size_t i = 0; i < from->count && from->offset + (i + 1) * stride <= size; i++) {
        size_t first = from->offset + i * stride;
        size_t end = is_parted ? from->offset + from->count * stride + (i + 1) * own()->sampler
                               : first + stride;
        uint32_t word, last;
        memcpy(&word, set + first, sizeof word);
        memcpy(&last, set + end - sizeof last, sizeof last);
        if (word == last && word - all.salt < all.descriptors.count)
            memcpy(real_set + from->real_offset + i * from->real_size,
                   all.descriptors.items[word - all.salt].bytes, from->real_size);
    }
}

/* The driver's addresses are pointers. Those of freed memory may lead nowhere. */
void fake_fetch_descriptors(void)
{
    VKT_EACH (set, all.sets) {
        uint8_t *bytes = vkt_alloc(set->layout->size + 1, 1);
        struct iovec to = {bytes, set->layout->size};
        struct iovec from = {(void *)(uintptr_t)set->address, set->layout->size};
        ssize_t size = process_vm_readv(getpid(), &to, 1, &from, 1, 0);
        for (uint32_t i = 0; size > 0 && i < set->layout->count; i++)
            fetch_binding(&set->layout->bindings[i], bytes, (size_t)size,
                          all.bytes + set->real_offset);
        free(bytes);
    }
}

const layer_hook fake_descriptor_buffer_hooks[] = {
    LAYER_HOOK(vkGetDescriptorSetLayoutSizeEXT),
    LAYER_HOOK(vkGetDescriptorSetLayoutBindingOffsetEXT),
    LAYER_HOOK(vkCreatePipelineLayout),
    LAYER_HOOK(vkGetDescriptorEXT),
    LAYER_HOOK(vkCmdBindDescriptorBuffersEXT),
    LAYER_HOOK(vkCmdSetDescriptorBufferOffsetsEXT),
    {NULL},
};
