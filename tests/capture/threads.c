/* Threads that create, map, record, submit and destroy at once, and hand command buffers on. */
#include "tests/capture/subject.h"

#include <pthread.h>

enum {
    THREADS = 4,
    ROUNDS = 40,
    SLICE = 1 << 16,
};

static struct {
    kit *k;
    kit_buffer *shared;
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkSemaphore timeline;
    pthread_mutex_t lock; /* for the queue and for what follows */
    uint64_t value;
    VkCommandBuffer relay;
    uint32_t relayed;
} all = {.lock = PTHREAD_MUTEX_INITIALIZER};

static VkDescriptorSet allocate_set(VkDescriptorPool pool, const kit_buffer *buffer)
{
    VkDescriptorSet set;
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool,
                                        1, &all.set_layout};
    KIT_CHECK(vkAllocateDescriptorSets(all.k->device, &info, &set));
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = set, .descriptorCount = 1,
        .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pBufferInfo = &(VkDescriptorBufferInfo){buffer->handle, 0, VK_WHOLE_SIZE}};
    vkUpdateDescriptorSets(all.k->device, 1, &write, 0, NULL);
    return set;
}

static void run_round(uint32_t thread, uint32_t round, VkDescriptorPool pool)
{
    kit *k = all.k;
    kit_buffer *own = kit_buffer_create(k, &(kit_buffer_params){"own", SLICE, KIT_HOST});
    VkDescriptorSet set = allocate_set(pool, own);
    kit_pattern((char *)all.shared->mapped + thread * SLICE, 256, thread * ROUNDS + round);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, all.layout, 0, 1, &set, 0, NULL);
    vkCmdCopyBuffer(cmd, all.shared->handle, own->handle, 1,
                    &(VkBufferCopy){thread * SLICE, 0, SLICE});
    KIT_CHECK(vkEndCommandBuffer(cmd));
    VkFence fence = kit_fence(k);

    pthread_mutex_lock(&all.lock);
    kit_submit(k->graphics, &(kit_submit_params){cmd, .signal = all.timeline,
                                                 .signal_value = ++all.value, .fence = fence});
    pthread_mutex_unlock(&all.lock);
    for (int i = 0; i < 8; i++) {
        pthread_mutex_lock(&all.lock);
        vkCmdSetStencilReference(all.relay, VK_STENCIL_FACE_FRONT_BIT, all.relayed++);
        pthread_mutex_unlock(&all.lock);
    }
    kit_wait(k, fence);
    KIT_CHECK(vkResetDescriptorPool(k->device, pool, 0));
    KIT_DESTROY(k, FENCE, fence);
    kit_buffer_destroy(k, own);
}

static void *work(void *thread)
{
    VkDescriptorPool pool;
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1, .poolSizeCount = 1,
        .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}};
    KIT_CHECK(vkCreateDescriptorPool(all.k->device, &info, NULL, &pool));
    for (uint32_t round = 0; round < ROUNDS; round++)
        run_round(*(uint32_t *)thread, round, pool);
    vkDestroyDescriptorPool(all.k->device, pool, NULL);
    return NULL;
}

static void create_layouts(kit *k)
{
    VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                            VK_SHADER_STAGE_COMPUTE_BIT};
    VkDescriptorSetLayoutCreateInfo set_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                .bindingCount = 1, .pBindings = &binding};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &set_info, NULL, &all.set_layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, all.set_layout);
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                       .setLayoutCount = 1, .pSetLayouts = &all.set_layout};
    KIT_CHECK(vkCreatePipelineLayout(k->device, &info, NULL, &all.layout));
    KIT_OWN(k, PIPELINE_LAYOUT, all.layout);
}

static void threads(char **arguments)
{
    (void)arguments;
    kit *k = all.k = kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE});
    all.shared = kit_buffer_create(k, &(kit_buffer_params){"shared", THREADS * SLICE, KIT_HOST});
    all.timeline = kit_timeline(k, 0);
    all.relay = kit_begin(k, k->graphics);
    create_layouts(k);
    pthread_t workers[THREADS];
    uint32_t numbers[THREADS];
    for (uint32_t i = 0; i < THREADS; i++) {
        numbers[i] = i;
        pthread_create(&workers[i], NULL, work, &numbers[i]);
    }
    for (uint32_t i = 0; i < THREADS; i++)
        pthread_join(workers[i], NULL);
    KIT_CHECK(vkEndCommandBuffer(all.relay));
    kit_close(k);
}

const mode thread_modes[] = {
    {"threads", threads},
    {0},
};
