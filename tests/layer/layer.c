#include "tests/layer/layer.h"

#include "base/map.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define AS_NAME(name) #name,
static const char *const saved_names[] = {LAYER_INSTANCE_FUNCTIONS(AS_NAME)};

typedef struct layer_instance {
    VkInstance handle;
    PFN_vkGetInstanceProcAddr get_function;
    PFN_vkVoidFunction saved[VKT_COUNT(saved_names)];
} layer_instance;

/* Instances and devices, by the dispatch table that their objects start with. */
static vkt_map owners;
static pthread_mutex_t owners_lock = PTHREAD_MUTEX_INITIALIZER;

static void *owner_of(const void *handle)
{
    pthread_mutex_lock(&owners_lock);
    void *owner = vkt_map_get(&owners, *(const uintptr_t *)handle);
    pthread_mutex_unlock(&owners_lock);
    return owner;
}

static void set_owner(uintptr_t table, void *owner)
{
    pthread_mutex_lock(&owners_lock);
    free(vkt_map_remove(&owners, table));
    if (owner)
        vkt_map_put(&owners, table, owner);
    if (!owners.count)
        vkt_map_free(&owners);
    pthread_mutex_unlock(&owners_lock);
}

layer_device *layer_device_of(const void *handle)
{
    return owner_of(handle);
}

void *layer_find(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *link = chain;
    while (link && link->sType != type)
        link = link->pNext;
    return (void *)link;
}

PFN_vkVoidFunction layer_next_instance_function(const void *handle, const char *name)
{
    const layer_instance *instance = owner_of(handle);
    for (size_t i = 0; i < VKT_COUNT(saved_names); i++)
        if (strcmp(saved_names[i], name) == 0)
            return instance->saved[i];
    abort();
}

PFN_vkVoidFunction layer_next_device_function(const void *handle, const char *name)
{
    const layer_device *device = owner_of(handle);
    PFN_vkVoidFunction function = device->get_function(device->handle, name);
    if (function)
        return function;
    char alias[128];
    snprintf(alias, sizeof alias, "%sKHR", name);
    return device->get_function(device->handle, alias);
}

static VkResult create_instance(const VkInstanceCreateInfo *info,
                                const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkLayerInstanceCreateInfo *link =
        layer_find(info, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    while (link->function != VK_LAYER_LINK_INFO)
        link = layer_find(link->pNext, link->sType);
    PFN_vkGetInstanceProcAddr get_function = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    VkResult result =
        ((PFN_vkCreateInstance)get_function(NULL, "vkCreateInstance"))(info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    layer_instance *instance = VKT_NEW(layer_instance);
    *instance = (layer_instance){*handle, get_function};
    for (size_t i = 0; i < VKT_COUNT(saved_names); i++)
        instance->saved[i] = get_function(*handle, saved_names[i]);
    set_owner(*(uintptr_t *)*handle, instance);
    return VK_SUCCESS;
}

static void destroy_instance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    uintptr_t table = *(uintptr_t *)instance;
    BELOW_INSTANCE(instance, vkDestroyInstance)(instance, allocator);
    set_owner(table, NULL);
}

static VkLayerDeviceCreateInfo *device_link(const VkDeviceCreateInfo *info, VkLayerFunction kind)
{
    VkLayerDeviceCreateInfo *link = layer_find(info, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    while (link->function != kind)
        link = layer_find(link->pNext, link->sType);
    return link;
}

VkResult layer_create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkDevice *device)
{
    const layer_instance *instance = owner_of(physical);
    VkLayerDeviceCreateInfo *link = device_link(info, VK_LAYER_LINK_INFO);
    VkLayerDeviceLink next = *link->u.pLayerInfo;
    link->u.pLayerInfo = next.pNext;
    PFN_vkCreateDevice create =
        (PFN_vkCreateDevice)next.pfnNextGetInstanceProcAddr(instance->handle, "vkCreateDevice");
    VkResult result = create(physical, info, allocator, device);
    if (result != VK_SUCCESS)
        return result;
    layer_device made = {*device, physical, next.pfnNextGetDeviceProcAddr,
                         device_link(info, VK_LOADER_DATA_CALLBACK)->u.pfnSetDeviceLoaderData};
    set_owner(*(uintptr_t *)*device, vkt_memdup(&made, sizeof made));
    return VK_SUCCESS;
}

void layer_destroy_device(VkDevice device, const VkAllocationCallbacks *allocator)
{
    PFN_vkDestroyDevice destroy = BELOW(device, vkDestroyDevice);
    set_owner(*(uintptr_t *)device, NULL);
    destroy(device, allocator);
}

static PFN_vkVoidFunction find_in(const layer_hook *hook, const char *name)
{
    for (; hook->name; hook++) {
        size_t length = strlen(hook->name);
        if (strncmp(name, hook->name, length) == 0 &&
            (!name[length] || strcmp(name + length, "KHR") == 0))
            return hook->function;
    }
    return NULL;
}

static PFN_vkVoidFunction get_instance_function(VkInstance handle, const char *name);
static PFN_vkVoidFunction get_device_function(VkDevice handle, const char *name);

static PFN_vkVoidFunction find_hook(const char *name)
{
    static const layer_hook defaults[] = {
        {"vkGetInstanceProcAddr", (PFN_vkVoidFunction)get_instance_function},
        {"vkGetDeviceProcAddr", (PFN_vkVoidFunction)get_device_function},
        {"vkCreateInstance", (PFN_vkVoidFunction)create_instance},
        {"vkDestroyInstance", (PFN_vkVoidFunction)destroy_instance},
        {"vkCreateDevice", (PFN_vkVoidFunction)layer_create_device},
        {"vkDestroyDevice", (PFN_vkVoidFunction)layer_destroy_device},
        {NULL},
    };
    PFN_vkVoidFunction found = NULL;
    for (const layer_hook *const *table = layer_hooks; *table && !found; table++)
        found = find_in(*table, name);
    return found ? found : find_in(defaults, name);
}

static PFN_vkVoidFunction get_instance_function(VkInstance handle, const char *name)
{
    PFN_vkVoidFunction hook = find_hook(name);
    if (hook || !handle)
        return hook;
    const layer_instance *instance = owner_of(handle);
    return instance->get_function(handle, name);
}

static PFN_vkVoidFunction get_device_function(VkDevice handle, const char *name)
{
    PFN_vkVoidFunction next = layer_device_of(handle)->get_function(handle, name);
    PFN_vkVoidFunction hook = next ? find_hook(name) : NULL;
    return hook ? hook : next;
}

__attribute__((visibility("default"))) VkResult
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = get_instance_function;
    pVersionStruct->pfnGetDeviceProcAddr = get_device_function;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
    return VK_SUCCESS;
}
