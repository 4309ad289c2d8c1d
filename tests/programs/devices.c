/* Instances, devices and threads, and what programs ask of them. */
#include "tests/programs/cases.h"

#include <pthread.h>
#include <string.h>

#define THREADS 6

static void devices_together(void)
{
    digest pair[] = {digest_create(kit_open(&(kit_params){0})),
                     digest_create(kit_open(&(kit_params){.api_version = VK_API_VERSION_1_1}))};
    kit_buffer *sources[] = {patterned_buffer(pair[0].k, 512, 0),
                             patterned_buffer(pair[1].k, 512, 0)};
    for (uint32_t round = 0; round < 6; round++) {
        kit_pattern(sources[round % 2]->mapped, 512, round);
        digest_run(&pair[round % 2], sources[round % 2]);
    }
    digest_finish(&pair[0]);
    digest_run(&pair[1], sources[1]);
    digest_finish(&pair[1]);
}

/* The loader unloads the layers between one instance and the next. */
static void devices_in_turn(void)
{
    for (uint32_t round = 0; round < 3; round++) {
        kit *k = kit_open(&(kit_params){0});
        kit_report_buffer(k, patterned_buffer(k, 512, round));
        kit_close(k);
    }
}

static void no_teardown(void)
{
    static kit *k;
    k = kit_open(&(kit_params){0});
    kit_report_buffer(k, patterned_buffer(k, 512, 1));
}

typedef struct worker {
    kit *k;
    pthread_mutex_t *queue_lock;
    const kit_buffer *all;
    uint32_t index;
    pthread_t thread;
} worker;

/* Each round frees its objects, so the driver gives their handles to other threads. */
static void *work(void *data)
{
    const worker *w = data;
    kit *k = w->k;
    VkCommandBuffer cmd = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    for (uint32_t round = 0; round < 40; round++) {
        uint32_t slot = round * THREADS + w->index;
        kit_buffer *staging = patterned_buffer(k, 64, slot);
        VkFence done = kit_fence(k);
        VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        KIT_CHECK(vkBeginCommandBuffer(cmd, &begin));
        vkCmdCopyBuffer(cmd, staging->handle, w->all->handle, 1, &(VkBufferCopy){0, 64 * slot, 64});
        KIT_CHECK(vkEndCommandBuffer(cmd));
        pthread_mutex_lock(w->queue_lock);
        kit_submit(k->graphics, &(kit_submit_params){cmd, .fence = done});
        pthread_mutex_unlock(w->queue_lock);
        kit_wait(k, done);
        KIT_DESTROY(k, FENCE, done);
        kit_buffer_destroy(k, staging);
    }
    return NULL;
}

static void threads(void)
{
    kit *k = kit_open(&(kit_params){0});
    pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;
    kit_buffer *all = kit_buffer_create(k, &(kit_buffer_params){"all", 64 * 40 * THREADS});
    worker workers[THREADS];
    for (uint32_t i = 0; i < THREADS; i++) {
        workers[i] = (worker){k, &queue_lock, all, i};
        KIT_ASSERT(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    }
    for (uint32_t i = 0; i < THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    kit_report_buffer(k, all);
    kit_close(k);
}

static void fail_to_create_a_device(kit *k)
{
    const float priority = 1;
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &priority};
    VkPhysicalDeviceFeatures features = {.sparseResidency16Samples = VK_TRUE};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue, .pEnabledFeatures = &features};
    VkDevice device;
    KIT_ASSERT(vkCreateDevice(k->physical, &info, NULL, &device) == VK_ERROR_FEATURE_NOT_PRESENT);
}

/* Allocates until the device refuses, which only one that keeps count does. */
static void exhaust_a_heap(kit *k)
{
    if (k->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU)
        return;
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 1 << 30,
                                 kit_memory_type(k, UINT32_MAX, KIT_DEVICE)};
    VkDeviceMemory blocks[16];
    memset(blocks, 0xAB, sizeof blocks);
    uint32_t count = 0;
    while (vkAllocateMemory(k->device, &info, NULL, &blocks[count]) == VK_SUCCESS)
        KIT_ASSERT(++count < VKT_COUNT(blocks));
    while (count)
        vkFreeMemory(k->device, blocks[--count], NULL);
}

/* The driver may make the pipeline, or may answer that it would have to compile it. */
static void avoid_compiling(const digest *d)
{
    kit *k = d->k;
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = kit_shader_module(k, digest_shader), .pName = "main"},
        .layout = d->pipeline->layout};
    VkPipeline pipeline;
    VkResult result = vkCreateComputePipelines(k->device, NULL, 1, &info, NULL, &pipeline);
    KIT_ASSERT(result == VK_SUCCESS || result == VK_PIPELINE_COMPILE_REQUIRED);
    vkDestroyPipeline(k->device, pipeline, NULL);
}

static void failing_calls(void)
{
    digest d =
        digest_create(kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE,
                                             .features13.pipelineCreationCacheControl = VK_TRUE}));
    kit *k = d.k;
    fail_to_create_a_device(k);
    exhaust_a_heap(k);
    avoid_compiling(&d);

    VkImageFormatProperties limits;
    KIT_ASSERT(vkGetPhysicalDeviceImageFormatProperties(k->physical, VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                                        VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
                                                        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0,
                                                        &limits) == VK_ERROR_FORMAT_NOT_SUPPORTED);
    VkExtensionProperties first;
    KIT_ASSERT(vkEnumerateDeviceExtensionProperties(k->physical, NULL, &(uint32_t){1}, &first) ==
               VK_INCOMPLETE);

    /* Nothing will ever signal these two. */
    VkFence fence = kit_fence(k);
    VkSemaphore timeline = kit_timeline(k, 0);
    VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, .semaphoreCount = 1,
                                .pSemaphores = &timeline, .pValues = &(uint64_t){1}};
    KIT_ASSERT(vkGetFenceStatus(k->device, fence) == VK_NOT_READY);
    KIT_ASSERT(vkWaitForFences(k->device, 1, &fence, VK_TRUE, 1000) == VK_TIMEOUT);
    KIT_ASSERT(vkWaitSemaphores(k->device, &wait, 1000) == VK_TIMEOUT);

    vkDestroyBuffer(k->device, VK_NULL_HANDLE, NULL);
    vkFreeMemory(k->device, VK_NULL_HANDLE, NULL);
    digest_run(&d, patterned_buffer(k, 512, 1));
    digest_finish(&d);
}

/* Enables what lavapipe has and SwiftShader lacks, and uses none of it. */
static void unused_features(void)
{
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, NULL, VK_TRUE};
    digest d = digest_create(kit_open(
        &(kit_params){.extensions = {"VK_KHR_push_descriptor", "VK_EXT_transform_feedback"},
                      .features = {.geometryShader = VK_TRUE,
                                   .tessellationShader = VK_TRUE,
                                   .shaderFloat64 = VK_TRUE},
                      .features12.shaderInt8 = VK_TRUE,
                      .next = &feedback}));
    digest_run(&d, patterned_buffer(d.k, 512, 1));
    digest_finish(&d);
}

/* A Vulkan 1.1 program that has, as extensions, what later versions made core. */
static void promoted_extensions(void)
{
    VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, NULL, VK_TRUE};
    VkPhysicalDeviceSynchronization2Features barriers = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, &timelines, VK_TRUE};
    digest d = digest_create(
        kit_open(&(kit_params){VK_API_VERSION_1_1,
                               .extensions = {"VK_KHR_timeline_semaphore",
                                              "VK_KHR_synchronization2", "VK_KHR_copy_commands2"},
                               .next = &barriers}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 512, 1);
    kit_buffer *copy = kit_buffer_create(k, &(kit_buffer_params){"copy", 512});
    VkSemaphore timeline = kit_timeline(k, 0);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    VkBufferCopy2 region = {VK_STRUCTURE_TYPE_BUFFER_COPY_2, .size = copy->size};
    VkCopyBufferInfo2 info = {
        VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, NULL, source->handle, copy->handle, 1, &region};
    KIT_FN(k, vkCmdCopyBuffer2KHR)(cmd, &info);
    VkDependencyInfo nothing = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO};
    KIT_FN(k, vkCmdPipelineBarrier2KHR)(cmd, &nothing);
    digest_record(&d, cmd, copy);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(k->graphics, &(kit_submit_params){cmd, .signal = timeline, .signal_value = 5});
    VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, .semaphoreCount = 1,
                                .pSemaphores = &timeline, .pValues = &(uint64_t){5}};
    KIT_CHECK(KIT_FN(k, vkWaitSemaphoresKHR)(k->device, &wait, UINT64_MAX));
    digest_finish(&d);
}

const test_case device_cases[] = {
    {"devices-together", devices_together},
    {"devices-in-turn", devices_in_turn},
    {"no-teardown", no_teardown},
    {"threads", threads},
    {"failing-calls", failing_calls},
    {"unused-features", unused_features},
    {"promoted-extensions", promoted_extensions},
    {NULL},
};
