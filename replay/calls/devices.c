/* Devices, their queues, command pools and debug names. */
#include "replay/adapt/adapters.h"
#include "replay/addresses/addresses.h"
#include "replay/calls/calls.h"
#include "replay/descriptors/translation.h"
#include "replay/memory/staging.h"
#include "replay/memory/store.h"
#include "replay/ray_tracing/device.h"
#include "replay/survey.h"

#include <string.h>

#define PATIENCE_NS UINT64_C(2000000000)

vkt_queue_map vkt_device_map_queues(const vkt_replay *replay, const vkt_record *record,
                                    uint32_t sparse_families)
{
    const vkt_args_vkCreateDevice *args = record->args;
    const vkt_facts *captured = vkt_replay_captured_facts(replay, VKT_ID(args->physicalDevice));
    vkt_family_request requests[VKT_MAX_FAMILIES] = {0};
    for (uint32_t i = 0; i < args->pCreateInfo->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *queues = &args->pCreateInfo->pQueueCreateInfos[i];
        uint32_t family = queues->queueFamilyIndex;
        if (family >= VKT_MIN(captured->families.count, VKT_MAX_FAMILIES))
            continue;
        vkt_family_request *request = &requests[family];
        request->captured = captured->families.items[family];
        request->captured.queueCount = queues->queueCount;
        request->needs =
            vkt_preflight_family_needs(replay->preflight, VKT_ID(*args->pDevice), family) &
            (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT);
        if (sparse_families >> family & 1)
            request->needs |= VK_QUEUE_SPARSE_BINDING_BIT;
    }
    return vkt_queue_map_make(requests, replay->target->families.items,
                              replay->target->families.count);
}

typedef struct enabled_set {
    const vkt_replay *replay;
    const VkDeviceCreateInfo *info;
} enabled_set;

static bool is_enabled(void *context, const char *origin)
{
    const enabled_set *set = context;
    const vkt_gpus *gpus = set->replay->gpus;
    uint32_t version = VKT_MIN(gpus->version, set->replay->target->properties.apiVersion);
    if (!strncmp(origin, "VK_VERSION_1_", 13))
        return strtoul(origin + 13, NULL, 10) <= VK_API_VERSION_MINOR(version);
    if (!strcmp(origin, VK_EXT_DEBUG_UTILS_EXTENSION_NAME))
        return gpus->has_debug_utils;
    for (uint32_t i = 0; i < set->info->enabledExtensionCount; i++)
        if (!strcmp(set->info->ppEnabledExtensionNames[i], origin))
            return true;
    return false;
}

static bool separates_depth_and_stencil(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan12Features *core =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkPhysicalDeviceSeparateDepthStencilLayoutsFeatures *extension = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES);
    return (core && core->separateDepthStencilLayouts) ||
           (extension && extension->separateDepthStencilLayouts);
}

static vkt_live_queue get_queue(const vkt_device *device, uint32_t family, uint32_t index)
{
    vkt_live_queue queue = {.device = &device->live, .family = family};
    device->live.vk.vkGetDeviceQueue(device->live.handle, family, index, &queue.handle);
    return queue;
}

static void request_queues(const vkt_queue_map *map, VkDeviceCreateInfo *info, vkt_arena *arena)
{
    float *priorities = vkt_arena_alloc(arena, VKT_MAX_FAMILY_QUEUES, sizeof *priorities);
    for (size_t i = 0; i < VKT_MAX_FAMILY_QUEUES; i++)
        priorities[i] = 1;
    VkDeviceQueueCreateInfo *queues = vkt_arena_alloc(arena, VKT_MAX_FAMILIES, sizeof *queues);
    info->pQueueCreateInfos = queues;
    info->queueCreateInfoCount = 0;
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (map->queue_count[family])
            queues[info->queueCreateInfoCount++] = (VkDeviceQueueCreateInfo){
                .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                .queueFamilyIndex = family,
                .queueCount = map->queue_count[family],
                .pQueuePriorities = priorities,
            };
}

bool vkt_device_open(vkt_replay *replay, const vkt_record *record, vkt_device *device)
{
    const vkt_args_vkCreateDevice *args = record->args;
    VkDeviceCreateInfo info = *args->pCreateInfo;
    const char *wanted[3] = {0}, **next = wanted;
    if (replay->params.window)
        *next++ = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
    if (replay->survey && replay->survey->keeps_addresses)
        *next = "bufferDeviceAddressCaptureReplay";
    vkt_adapters_change_device(replay->adapters, &info, wanted);
    vkt_chain_remove(&info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    info.enabledLayerCount = 0;
    request_queues(&device->queues, &info, &replay->arena);

    vkt_live_device *live = &device->live;
    live->id = VKT_ID(*args->pDevice);
    live->physical = replay->source.physical_device;
    live->vk = replay->gpus->vk;
    live->facts = replay->target;
    live->separate_depth_stencil_layouts = separates_depth_and_stencil(&info);
    VkDevice handle;
    if (!VKT_TRY(replay, device, vkCreateDevice, live->physical, &info, NULL, &handle))
        return false;
    live->handle = handle;
    device->object.handle = VKT_ID(handle);
    device->object.device = device;
    vkt_dispatch_load_device(&live->vk, replay->gpus->get_device_proc, handle, is_enabled,
                             &(enabled_set){replay, &info});
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        for (uint32_t index = 0; index < device->queues.queue_count[family]; index++)
            VKT_PUSH(device->all_queues, get_queue(device, family, index));
    live->queue = get_queue(device, device->queues.own_family, 0);
    return true;
}

void vkt_device_close(vkt_device *device)
{
    if (device->live.handle)
        device->live.vk.vkDestroyDevice(device->live.handle, NULL);
    VKT_ARRAY_FREE(device->all_queues);
}

static void set_all_events(const vkt_device *device)
{
    for (const vkt_live *child = device->object.first_child; child; child = child->next)
        if (child->type == VK_OBJECT_TYPE_EVENT)
            device->live.vk.vkSetEvent(device->live.handle, VKT_HANDLE(VkEvent, child->handle));
}

static void free_from_events(const vkt_device *device, VkQueue queue)
{
    const vkt_live_device *live = &device->live;
    VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    if (live->vk.vkCreateFence(live->handle, &info, NULL, &fence) != VK_SUCCESS)
        return;
    if (live->vk.vkQueueSubmit(queue, 0, NULL, fence) == VK_SUCCESS)
        while (live->vk.vkWaitForFences(live->handle, 1, &fence, true, PATIENCE_NS) == VK_TIMEOUT)
            set_all_events(device);
    live->vk.vkDestroyFence(live->handle, fence, NULL);
}

bool vkt_device_finish(vkt_replay *replay, vkt_device *device)
{
    if (!device->live.handle)
        return true;
    if (vkt_trace_use(replay->trace, VKT_CMD_vkCmdWaitEvents).count ||
        vkt_trace_use(replay->trace, VKT_CMD_vkCmdWaitEvents2).count)
        VKT_EACH (queue, device->all_queues)
            free_from_events(device, queue->handle);
    return VKT_TRY(replay, device, vkDeviceWaitIdle, device->live.handle);
}

bool vkt_replay_wait_idle(vkt_replay *replay)
{
    for (vkt_live *child = replay->root.first_child; child; child = child->next)
        if (child->type == VK_OBJECT_TYPE_DEVICE &&
            !VKT_TRY(replay, child->device, vkDeviceWaitIdle, child->device->live.handle))
            return false;
    return true;
}

vkt_live_queue vkt_replay_family_queue(const vkt_live_device *device, uint32_t captured_family)
{
    const vkt_device *owner = vkt_device_of(device);
    uint32_t family = vkt_queue_map_family(&owner->queues, captured_family);
    if (family == VK_QUEUE_FAMILY_IGNORED)
        return device->queue;
    return get_queue(owner, family, vkt_queue_map_index(&owner->queues, captured_family, 0));
}

static void release_device(vkt_replay *replay, vkt_live *object)
{
    (void)replay;
    vkt_destroy_retired(object->device, 0);
    VKT_ARRAY_FREE(object->device->retired);
    vkt_staging_destroy(object->device);
    vkt_ray_device_close(object->device);
    vkt_addresses_close_device(object->device);
    vkt_device_close(object->device);
}

bool vkt_device_destroy(vkt_replay *replay, vkt_device *device)
{
    vkt_device_finish(replay, device);
    VKT_EACH (observer, replay->observers)
        if (observer->device_closing && device->live.handle)
            observer->device_closing(observer->context, replay, &device->live);
    vkt_adapters_close_device(replay->adapters, device->object.id);
    vkt_translation_close_device(replay->translation, device);
    device->is_closing = true;
    vkt_live_destroy_children(replay, &device->object);
    vkt_live_memory_close_device(replay, device);
    vkt_live_destroy(replay, &device->object);
    return !replay->error->status;
}

static bool create_device(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkCreateDevice *args = record->args;
    vkt_device *device = VKT_LIVE_ADD(replay, DEVICE, *args->pDevice, NULL, vkt_device);
    if (!device)
        return false;
    device->object.device = device;
    device->object.release = release_device;
    device->queues = vkt_device_map_queues(
        replay, record, vkt_survey_sparse_families(replay->survey, device->object.id));
    if (!vkt_device_open(replay, record, device))
        return false;
    vkt_addresses_open_device(replay, device);
    return true;
}

static bool destroy_device(vkt_replay *replay, vkt_record *record)
{
    vkt_device *device = vkt_live_find(replay, VK_OBJECT_TYPE_DEVICE,
                                       VKT_ID(VKT_ARGS(record, vkDestroyDevice)->device));
    return !device || vkt_device_destroy(replay, device);
}

static bool add_queue(vkt_replay *replay, VkDevice device_id, uint32_t captured_family,
                      uint32_t index, VkQueue id)
{
    vkt_device *device = VKT_NEED(replay, DEVICE, device_id);
    if (!device || !id || vkt_live_find(replay, VK_OBJECT_TYPE_QUEUE, VKT_ID(id)))
        return device;
    uint32_t family = vkt_queue_map_family(&device->queues, captured_family);
    if (family == VK_QUEUE_FAMILY_IGNORED)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "the device has no queue of family %u",
                               captured_family);
    vkt_queue_object *queue = VKT_LIVE_ADD(replay, QUEUE, id, &device->object, vkt_queue_object);
    if (!queue)
        return false;
    queue->live =
        get_queue(device, family, vkt_queue_map_index(&device->queues, captured_family, index));
    queue->object.handle = VKT_ID(queue->live.handle);
    return true;
}

static bool get_device_queue(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkGetDeviceQueue *args = record->args;
    return add_queue(replay, args->device, args->queueFamilyIndex, args->queueIndex, *args->pQueue);
}

static bool get_device_queue2(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkGetDeviceQueue2 *args = record->args;
    return add_queue(replay, args->device, args->pQueueInfo->queueFamilyIndex,
                     args->pQueueInfo->queueIndex, *args->pQueue);
}

static bool create_command_pool(vkt_replay *replay, vkt_record *record)
{
    VkCommandPoolCreateInfo *info = (void *)VKT_ARGS(record, vkCreateCommandPool)->pCreateInfo;
    const vkt_live_device *device = &replay->subject->device->live;
    uint32_t captured_family = info->queueFamilyIndex;
    info->queueFamilyIndex = vkt_replay_family_queue(device, captured_family).family;
    vkt_commands_object *pool = vkt_call_create_sized(replay, record, sizeof *pool);
    if (pool) {
        pool->live = (vkt_live_commands){.device = device, .family = info->queueFamilyIndex};
        pool->captured_family = captured_family;
    }
    return !replay->error->status;
}

static bool allocate_command_buffers(vkt_replay *replay, vkt_record *record)
{
    vkt_args_vkAllocateCommandBuffers *args = record->args;
    uint32_t count = args->pAllocateInfo->commandBufferCount;
    vkt_commands_object *pool = VKT_NEED(replay, COMMAND_POOL, args->pAllocateInfo->commandPool);
    const VkCommandBuffer *ids =
        vkt_arena_memdup(&replay->arena, args->pCommandBuffers, count * sizeof(VkCommandBuffer));
    if (!pool || !vkt_call_translate(replay, record) || !vkt_call_driver(replay, record))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        vkt_commands_object *commands =
            VKT_LIVE_ADD(replay, COMMAND_BUFFER, ids[i], &pool->object, vkt_commands_object);
        if (!commands)
            return false;
        commands->live = pool->live;
        commands->live.handle = args->pCommandBuffers[i];
        commands->object.handle = VKT_ID(commands->live.handle);
        commands->captured_family = pool->captured_family;
    }
    return true;
}

static bool free_command_buffers(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkFreeCommandBuffers *args = record->args;
    for (uint32_t i = 0; i < args->commandBufferCount; i++) {
        vkt_commands_object *commands =
            vkt_live_find(replay, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(args->pCommandBuffers[i]));
        if (!commands)
            continue;
        vkt_args_vkFreeCommandBuffers one = {
            commands->live.device->handle,
            VKT_HANDLE(VkCommandPool, commands->object.parent->handle), 1, &commands->live.handle};
        vkt_invoke(&commands->live.device->vk, record->command, &one);
        vkt_live_destroy(replay, &commands->object);
    }
    return true;
}

/* Names help whoever reads the validation layer's messages, or runs a profiler on the replay. */
static bool set_name(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkSetDebugUtilsObjectNameEXT *args = record->args;
    VkDebugUtilsObjectNameInfoEXT info = *args->pNameInfo;
    vkt_live *object = vkt_live_find(replay, info.objectType, info.objectHandle);
    if (!object || !object->handle)
        return true;
    if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE) {
        vkt_resource_object *resource = (vkt_resource_object *)object;
        free(resource->name);
        resource->name = vkt_strdup(info.pObjectName);
    }
    const vkt_live_device *device = &object->device->live;
    info.objectHandle = object->handle;
    if (device->vk.vkSetDebugUtilsObjectNameEXT)
        device->vk.vkSetDebugUtilsObjectNameEXT(device->handle, &info);
    return true;
}

const vkt_handler vkt_device_handlers[] = {
    VKT_WITH_IDS(vkCreateDevice, create_device),
    VKT_WITH_IDS(vkDestroyDevice, destroy_device),
    VKT_WITH_IDS(vkGetDeviceQueue, get_device_queue),
    VKT_WITH_IDS(vkGetDeviceQueue2, get_device_queue2),
    VKT_WITH_HANDLES(vkCreateCommandPool, create_command_pool),
    VKT_WITH_IDS(vkAllocateCommandBuffers, allocate_command_buffers),
    VKT_WITH_IDS(vkFreeCommandBuffers, free_command_buffers),
    VKT_WITH_IDS(vkSetDebugUtilsObjectNameEXT, set_name),
    {0},
};
