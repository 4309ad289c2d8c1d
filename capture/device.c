#include "capture/entry.h"
#include "capture/hidden_report.h"
#include "capture/hiding.h"
#include "capture/hooks.h"
#include "capture/opaque_addresses.h"
#include "capture/work/descriptor_memory.h"
#include "capture/work/in_flight.h"
#include "capture/work/pooled.h"
#include "model/device/note.h"

static VkLayerDeviceCreateInfo *find_link(const VkDeviceCreateInfo *info, VkLayerFunction function)
{
    VkLayerDeviceCreateInfo *link = (void *)info;
    do
        link = vkt_chain_find(link->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    while (link && link->function != function);
    return link;
}

/* Before the driver destroys the device, since objects hold things of the layer's own on it. */
static void free_device(vkt_layer_device *device)
{
    vkt_in_flight_destroy(device);
    vkt_pooled_destroy(device);
    vkt_scope_release(&device->scope);
    pthread_mutex_destroy(&device->lock);
    pthread_mutex_destroy(&device->completion_lock);
    free(device->descriptor_sizes);
    free(device);
}

static bool enables_imageless_framebuffers(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan12Features *core =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkPhysicalDeviceImagelessFramebufferFeatures *own = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGELESS_FRAMEBUFFER_FEATURES);
    return (core && core->imagelessFramebuffer) || (own && own->imagelessFramebuffer);
}

static vkt_layer_device *prepare_device(vkt_layer_instance *instance, VkPhysicalDevice physical,
                                        const VkDeviceCreateInfo *info)
{
    vkt_layer_device *device = calloc(1, sizeof *device);
    if (!device)
        return NULL;
    VkPhysicalDeviceProperties properties;
    instance->scope.vk.vkGetPhysicalDeviceProperties(physical, &properties);
    instance->scope.vk.vkGetPhysicalDeviceMemoryProperties(physical, &device->memory);
    device->atom_size = VKT_MAX(properties.limits.nonCoherentAtomSize, 1);
    device->source = vkt_instance_source(instance, physical);
    device->has_imageless_framebuffers = enables_imageless_framebuffers(info);
    device->scope.instance = instance;
    device->scope.device = device;
    pthread_mutex_init(&device->lock, NULL);
    pthread_mutex_init(&device->completion_lock, NULL);
    if (vkt_scope_init(&device->scope, VKT_MIN(properties.apiVersion, instance->scope.version),
                       info->enabledExtensionCount, info->ppEnabledExtensionNames) &&
        vkt_descriptor_memory_open(device, info) && vkt_in_flight_create(device) &&
        vkt_pooled_create(device))
        return device;
    free_device(device);
    return NULL;
}

static void note_facts(vkt_call *call, VkPhysicalDevice physical)
{
    vkt_device_source source = vkt_instance_source(call->scope->instance, physical);
    vkt_facts facts = {0};
    vkt_args_vktDeviceFacts note = {0};
    if (vkt_session_check_memory(vkt_facts_gather(&facts, &source) &&
                                 vkt_facts_to_note(&facts, &note, &call->caller->scratch))) {
        note.physicalDevice = physical;
        vkt_session_note(call->caller, VKT_CMD_vktDeviceFacts, &note);
    }
    vkt_facts_free(&facts);
}

/* The loader lets through an instance extension of the driver's, and any of a layer's. */
static void note_hidden_in_use(vkt_call *call, const vkt_scope *scope)
{
    VKT_EACH (extension, scope->extensions)
        if (vkt_hidden_because(extension->name))
            vkt_session_lose(call->caller, "the commands of %s", extension->name);
}

static VkResult create_below(vkt_layer_device *device, vkt_args_vkCreateDevice *args)
{
    VkLayerDeviceCreateInfo *link = find_link(args->pCreateInfo, VK_LAYER_LINK_INFO);
    const VkLayerDeviceCreateInfo *data = find_link(args->pCreateInfo, VK_LOADER_DATA_CALLBACK);
    if (!link)
        return VK_ERROR_INITIALIZATION_FAILED;
    PFN_vkCreateDevice create = (PFN_vkCreateDevice)link->u.pLayerInfo->pfnNextGetInstanceProcAddr(
        device->scope.instance->handle, "vkCreateDevice");
    device->next_proc = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    device->set_loader_data = data ? data->u.pfnSetDeviceLoaderData : NULL;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    VkResult result =
        create(args->physicalDevice, args->pCreateInfo, args->pAllocator, args->pDevice);
    if (result != VK_SUCCESS)
        return result;
    device->handle = *args->pDevice;
    vkt_scope_load_functions(&device->scope);
    if (vkt_scope_register(&device->scope, device->handle))
        return VK_SUCCESS;
    device->scope.vk.vkDestroyDevice(device->handle, args->pAllocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult vkt_entry_create_device(uint32_t spelling, VkPhysicalDevice physical,
                                 const VkDeviceCreateInfo *info,
                                 const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    vkt_scope *outer = vkt_scope_of(physical);
    if (!outer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkDeviceCreateInfo passed = *info;
    vkt_args_vkCreateDevice args = {physical, &passed, allocator, handle};
    vkt_call call;
    bool is_allowed = true;
    if (vkt_call_open(&call, outer, spelling, &args, &args.result)) {
        /* Already, so that a driver that dies in this call leaves a trace. */
        vkt_session_open_file();
        note_facts(&call, physical);
        is_allowed = vkt_hiding_prepare_device(&call, physical, &passed);
    }
    vkt_layer_device *device =
        is_allowed ? prepare_device(outer->instance, physical, &passed) : NULL;
    VkDeviceCreateInfo extended = passed; /* what the layer adds is not recorded */
    if (device && call.caller) {
        device->has_opaque_addresses = vkt_opaque_addresses_enable(&call, physical, &extended);
        note_hidden_in_use(&call, outer);
        note_hidden_in_use(&call, &device->scope);
        device->scope.generation = vkt_session_generation();
        /* The device is the first object of its own scope. */
        call.scope = &device->scope;
    }
    if (device)
        args.result = create_below(
            device, &(vkt_args_vkCreateDevice){physical, &extended, allocator, handle});
    else
        args.result = is_allowed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_EXTENSION_NOT_PRESENT;
    if (call.caller)
        vkt_call_close(&call);
    if (args.result == VK_SUCCESS) {
        vkt_hidden_note_device_created();
        return VK_SUCCESS;
    }
    vkt_hidden_report("could not create its device: %s", VKT_ENUM_NAME(VkResult, args.result));
    if (device)
        free_device(device);
    return args.result;
}

void vkt_entry_destroy_device(uint32_t spelling, VkDevice handle,
                              const VkAllocationCallbacks *allocator)
{
    vkt_scope *scope = vkt_scope_of(handle);
    if (!scope)
        return;
    PFN_vkDestroyDevice destroy = scope->vk.vkDestroyDevice;
    vkt_args_vkDestroyDevice args = {handle, allocator};
    vkt_call call;
    if (vkt_call_open(&call, scope, spelling, &args, NULL))
        vkt_call_before(&call);
    vkt_scope_unregister(scope);
    /* What a forked child inherited is in whatever state the parent's other threads left it. */
    if (call.caller || !scope->generation)
        free_device(scope->device);
    destroy(handle, allocator);
    if (call.caller)
        vkt_call_close(&call);
}
