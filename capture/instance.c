#include "capture/entry.h"
#include "capture/hidden_report.h"
#include "capture/hiding.h"
#include "capture/hooks.h"
#include "capture/settings.h"

static VkLayerInstanceCreateInfo *find_link(const VkInstanceCreateInfo *info)
{
    VkLayerInstanceCreateInfo *link = (void *)info;
    do
        link = vkt_chain_find(link->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    while (link && link->function != VK_LAYER_LINK_INFO);
    return link;
}

static void free_instance(vkt_layer_instance *instance)
{
    vkt_scope_release(&instance->scope);
    vkt_arena_free(&instance->creation_memory);
    free(instance);
}

/* Only what can be copied safely: a program's pNext chain may hold anything. */
static void keep_creation(vkt_layer_instance *instance, const VkInstanceCreateInfo *info)
{
    VkInstanceCreateInfo plain = *info;
    plain.pNext = NULL;
    vkt_args_vkCreateInstance args = {.pCreateInfo = &plain, .pInstance = &instance->handle};
    instance->creation = vkt_args_copy(VKT_CMD_vkCreateInstance, &args, &instance->creation_memory);
    if (instance->creation)
        instance->creation->pInstance = &instance->handle;
}

static VkResult create_below(vkt_layer_instance *instance, const VkInstanceCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    PFN_vkCreateInstance create =
        (PFN_vkCreateInstance)instance->next_proc(VK_NULL_HANDLE, "vkCreateInstance");
    VkResult result = create(info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    instance->handle = *handle;
    vkt_scope_load_functions(&instance->scope);
    if (vkt_scope_register(&instance->scope, *handle))
        return VK_SUCCESS;
    instance->scope.vk.vkDestroyInstance(*handle, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* The loader checks instance extensions against the drivers alone, so a hidden one is enabled. */
static void report_hidden(const VkInstanceCreateInfo *info, VkResult result)
{
    if (result != VK_SUCCESS) {
        vkt_hidden_report("could not create its instance: %s", VKT_ENUM_NAME(VkResult, result));
        return;
    }
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        const char *name = info->ppEnabledExtensionNames[i], *reason = vkt_hidden_because(name);
        if (reason) {
            vkt_hidden_add(name, reason, false);
            vkt_hidden_report("enabled the hidden extension %s (%s), which is not recorded", name,
                              reason);
        }
    }
}

VkResult vkt_entry_create_instance(uint32_t spelling, const VkInstanceCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkLayerInstanceCreateInfo *link = find_link(info);
    if (!link)
        return VK_ERROR_INITIALIZATION_FAILED;
    vkt_layer_instance *instance = calloc(1, sizeof *instance);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    instance->scope.instance = instance;
    instance->next_proc = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    instance->next_physical_proc = link->u.pLayerInfo->pfnNextGetPhysicalDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    VkInstanceCreateInfo shown = *info;
    VkApplicationInfo application = {0};
    if (info->pApplicationInfo) {
        application = *info->pApplicationInfo;
        shown.pApplicationInfo = &application;
    }
    bool is_captured =
        vkt_settings_get()->path && !vkt_settings_leave_alone(application.pApplicationName);
    const vkt_caller *caller = is_captured ? vkt_session_caller() : NULL;
    if (caller && !caller->is_in_call) {
        vkt_behaviors_prepare();
        instance->scope.generation = vkt_session_generation();
        application.apiVersion = vkt_hide_newer_version(application.apiVersion);
    }
    if (!vkt_scope_init(&instance->scope, application.apiVersion, info->enabledExtensionCount,
                        info->ppEnabledExtensionNames)) {
        free_instance(instance);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    vkt_args_vkCreateInstance args = {&shown, allocator, handle};
    vkt_call call;
    vkt_call_open(&call, &instance->scope, spelling, &args, &args.result);
    args.result = create_below(instance, &shown, allocator, handle);
    if (call.caller) {
        keep_creation(instance, &shown);
        report_hidden(&shown, args.result);
        vkt_call_close(&call);
    }
    if (args.result != VK_SUCCESS)
        free_instance(instance);
    return args.result;
}

void vkt_entry_destroy_instance(uint32_t spelling, VkInstance handle,
                                const VkAllocationCallbacks *allocator)
{
    vkt_scope *scope = vkt_scope_of(handle);
    if (!scope)
        return;
    vkt_args_vkDestroyInstance args = {handle, allocator};
    vkt_call call;
    if (vkt_call_open(&call, scope, spelling, &args, NULL))
        vkt_call_before(&call);
    vkt_scope_unregister(scope);
    vkt_call_invoke(&call);
    if (call.caller) {
        vkt_call_close(&call);
        vkt_session_flush();
    }
    free_instance(scope->instance);
}

static void restate_physical_devices(vkt_layer_instance *instance)
{
    VkPhysicalDevice devices[VK_MAX_DEVICE_GROUP_SIZE];
    uint32_t count = VKT_COUNT(devices);
    vkt_args_vkEnumeratePhysicalDevices args = {instance->handle, &count, devices};
    vkt_call_run(VKT_SPELLING_vkEnumeratePhysicalDevices, &args, &args.result);
}

bool vkt_instance_inherit(vkt_scope *scope)
{
    vkt_layer_instance *instance = scope->instance;
    uint32_t old = scope->generation;
    if (scope->device || !old || !instance->creation)
        return false;
    uint32_t current = vkt_session_generation();
    if (old == current || !atomic_compare_exchange_strong(&scope->generation, &old, current))
        return true;
    /* A thread that the fork left behind may have held the lock. */
    pthread_mutex_init(&scope->objects.lock, NULL);
    vkt_layer_release_list(scope, vkt_table_drain(&scope->objects));
    vkt_call call;
    if (vkt_call_open(&call, scope, VKT_SPELLING_vkCreateInstance, instance->creation, NULL))
        vkt_call_close(&call);
    restate_physical_devices(instance);
    return true;
}

vkt_device_source vkt_instance_source(const vkt_layer_instance *instance, VkPhysicalDevice physical)
{
    return (vkt_device_source){
        .vk = &instance->scope.vk,
        .physical_device = physical,
        .instance_version = instance->scope.version,
        .properties2_extension =
            vkt_scope_has(&instance->scope, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME),
    };
}
