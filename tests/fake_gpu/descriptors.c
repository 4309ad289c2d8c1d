/* Descriptor pools that hold exactly what they were made for. Lavapipe's never run out. */
#include "tests/fake_gpu/fake.h"

/* A count for each descriptor type of Vulkan 1.0, then the number of sets. */
#define SETS (VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT + 1)

typedef struct amounts {
    int64_t of[SETS + 1];
} amounts;

typedef struct pool_state {
    amounts capacity, used;
} pool_state;

/* Entries stay until the driver gives the handle out again. */
static vkt_map layouts, sets; /* -> amounts */
static vkt_map pools;         /* -> pool_state */

static void remember(vkt_map *map, uint64_t handle, const void *value, size_t size)
{
    fake_lock();
    free(vkt_map_remove(map, handle));
    vkt_map_put(map, handle, vkt_memdup(value, size));
    fake_unlock();
}

static void *recall(const vkt_map *map, uint64_t handle)
{
    fake_lock();
    void *value = vkt_map_get(map, handle);
    fake_unlock();
    return value;
}

static void add(amounts *sum, const amounts *more, int sign)
{
    for (int i = 0; i <= SETS; i++)
        sum->of[i] += sign * more->of[i];
}

static VkResult hook_vkCreateDescriptorSetLayout(VkDevice device,
                                                 const VkDescriptorSetLayoutCreateInfo *info,
                                                 const VkAllocationCallbacks *allocator,
                                                 VkDescriptorSetLayout *layout)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        layer_find(info, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    amounts needs = {.of[SETS] = 1};
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        bool variable =
            flags && flags->bindingCount &&
            flags->pBindingFlags[i] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
        if (info->pBindings[i].descriptorType < SETS && !variable)
            needs.of[info->pBindings[i].descriptorType] += info->pBindings[i].descriptorCount;
    }
    VkResult result = BELOW(device, vkCreateDescriptorSetLayout)(device, info, allocator, layout);
    if (result == VK_SUCCESS)
        remember(&layouts, (uint64_t)*layout, &needs, sizeof needs);
    if (result == VK_SUCCESS)
        fake_lay_out_set(device, *layout, info);
    return result;
}

static VkResult hook_vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo *info,
                                            const VkAllocationCallbacks *allocator,
                                            VkDescriptorPool *pool)
{
    pool_state state = {.capacity.of[SETS] = info->maxSets};
    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        if (info->pPoolSizes[i].type < SETS)
            state.capacity.of[info->pPoolSizes[i].type] += info->pPoolSizes[i].descriptorCount;
    VkResult result = BELOW(device, vkCreateDescriptorPool)(device, info, allocator, pool);
    if (result == VK_SUCCESS)
        remember(&pools, (uint64_t)*pool, &state, sizeof state);
    return result;
}

static VkResult hook_vkResetDescriptorPool(VkDevice device, VkDescriptorPool pool,
                                           VkDescriptorPoolResetFlags flags)
{
    pool_state *state = recall(&pools, (uint64_t)pool);
    state->used = (amounts){0};
    return BELOW(device, vkResetDescriptorPool)(device, pool, flags);
}

static VkResult hook_vkAllocateDescriptorSets(VkDevice device,
                                              const VkDescriptorSetAllocateInfo *info,
                                              VkDescriptorSet *allocated)
{
    pool_state *pool = recall(&pools, (uint64_t)info->descriptorPool);
    amounts used = pool->used;
    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        add(&used, recall(&layouts, (uint64_t)info->pSetLayouts[i]), 1);
        allocated[i] = VK_NULL_HANDLE;
    }
    for (int i = 0; i <= SETS; i++)
        if (used.of[i] > pool->capacity.of[i])
            return VK_ERROR_OUT_OF_POOL_MEMORY;
    VkResult result = BELOW(device, vkAllocateDescriptorSets)(device, info, allocated);
    if (result != VK_SUCCESS)
        return result;
    pool->used = used;
    for (uint32_t i = 0; i < info->descriptorSetCount; i++)
        remember(&sets, (uint64_t)allocated[i], recall(&layouts, (uint64_t)info->pSetLayouts[i]),
                 sizeof(amounts));
    return VK_SUCCESS;
}

static VkResult hook_vkFreeDescriptorSets(VkDevice device, VkDescriptorPool pool, uint32_t count,
                                          const VkDescriptorSet *freed)
{
    pool_state *state = recall(&pools, (uint64_t)pool);
    for (uint32_t i = 0; i < count; i++)
        if (freed[i])
            add(&state->used, recall(&sets, (uint64_t)freed[i]), -1);
    return BELOW(device, vkFreeDescriptorSets)(device, pool, count, freed);
}

const layer_hook fake_descriptor_hooks[] = {
    LAYER_HOOK(vkCreateDescriptorSetLayout), LAYER_HOOK(vkCreateDescriptorPool),
    LAYER_HOOK(vkResetDescriptorPool),       LAYER_HOOK(vkAllocateDescriptorSets),
    LAYER_HOOK(vkFreeDescriptorSets),        {NULL},
};
