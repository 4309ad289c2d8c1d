#include "replay/gpu.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#define VALIDATION_LAYER "VK_LAYER_KHRONOS_validation"
#define GLOBAL(gpus, name) ((PFN_##name)(gpus)->get_proc(NULL, #name))

typedef struct extension_list {
    const char *names[8];
    uint32_t count, version;
} extension_list;

static bool open_loader(vkt_gpus *gpus, vkt_error *error)
{
    /* Never closed: drivers leave threads and exit handlers behind. */
    void *loader = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
    if (!loader)
        return vkt_fail(error, VKT_CANNOT_REPLAY, "there is no Vulkan loader: %s", dlerror());
    *(void **)&gpus->get_proc = dlsym(loader, "vkGetInstanceProcAddr");
    if (!gpus->get_proc || !GLOBAL(gpus, vkCreateInstance))
        return vkt_fail(error, VKT_CANNOT_REPLAY, "libvulkan.so.1 is not a Vulkan loader");
    gpus->loader_version = VK_API_VERSION_1_0;
    if (GLOBAL(gpus, vkEnumerateInstanceVersion))
        GLOBAL(gpus, vkEnumerateInstanceVersion)(&gpus->loader_version);
    /* From Vulkan 1.1 on, the loader's version does not limit that of a device. */
    gpus->version = gpus->loader_version < VK_API_VERSION_1_1 ? VK_API_VERSION_1_0
                                                              : VKT_NEWEST_VERSION & ~0xFFFu;
    return true;
}

static bool enable(extension_list *list, const VkExtensionProperties *offered, uint32_t count,
                   const char *name)
{
    for (uint32_t i = 0; i < count; i++)
        if (!strcmp(offered[i].extensionName, name)) {
            list->names[list->count++] = name;
            return true;
        }
    return false;
}

static bool choose_extensions(vkt_gpus *gpus, extension_list *list, vkt_error *error)
{
    uint32_t count = 0;
    GLOBAL(gpus, vkEnumerateInstanceExtensionProperties)(NULL, &count, NULL);
    VkExtensionProperties *offered = vkt_alloc(count, sizeof *offered);
    if (GLOBAL(gpus, vkEnumerateInstanceExtensionProperties)(NULL, &count, offered) < 0)
        count = 0;
    gpus->has_properties2_extension =
        enable(list, offered, count, VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    gpus->has_debug_utils = enable(list, offered, count, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    bool ok = !gpus->params.window ||
              (enable(list, offered, count, VK_KHR_SURFACE_EXTENSION_NAME) &&
               enable(list, offered, count, VK_KHR_XCB_SURFACE_EXTENSION_NAME)) ||
              vkt_fail(error, VKT_CANNOT_REPLAY, "no Vulkan driver can show an X11 window");
    free(offered);
    return ok;
}

static bool is_enabled(void *context, const char *origin)
{
    const extension_list *list = context;
    if (!strncmp(origin, "VK_VERSION_1_", 13))
        return strtoul(origin + 13, NULL, 10) <= VK_API_VERSION_MINOR(list->version);
    for (uint32_t i = 0; i < list->count; i++)
        if (!strcmp(list->names[i], origin))
            return true;
    return false;
}

/* vktrail asks a driver about all that it offers, of which an older layer knows only a part. */
static bool is_about_unknown_query(const char *message)
{
    return strstr(message, "vkGetPhysicalDevice") &&
           (strstr(message, "unknown VkStructureType") || strstr(message, "does not fall within"));
}

static VKAPI_ATTR VkBool32 VKAPI_CALL on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                 VkDebugUtilsMessageTypeFlagsEXT types,
                                                 const VkDebugUtilsMessengerCallbackDataEXT *data,
                                                 void *context)
{
    (void)types;
    vkt_gpus *gpus = context;
    if (is_about_unknown_query(data->pMessage))
        return VK_FALSE;
    bool is_error = severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    gpus->validation_errors += is_error;
    if (!gpus->params.say)
        return VK_FALSE;
    /* Newer layers leave out the heading that older ones put in the message. */
    char *text = strncmp(data->pMessage, "Validation ", 11)
                     ? vkt_sprintf("Validation %s: [ %s ] %s", is_error ? "Error" : "Warning",
                                   data->pMessageIdName ? data->pMessageIdName : "", data->pMessage)
                     : vkt_strdup(data->pMessage);
    for (char *at = text; (at = strchr(at, '\n'));)
        *at = ' ';
    gpus->params.say(text);
    free(text);
    return VK_FALSE;
}

static void listen_to_validation(vkt_gpus *gpus)
{
    VkDebugUtilsMessengerCreateInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = on_message,
        .pUserData = gpus,
    };
    PFN_vkCreateDebugUtilsMessengerEXT create = (PFN_vkCreateDebugUtilsMessengerEXT)gpus->get_proc(
        gpus->instance, "vkCreateDebugUtilsMessengerEXT");
    if (create)
        create(gpus->instance, &info, NULL, &gpus->messenger);
}

static bool is_validation_installed(const vkt_gpus *gpus)
{
    uint32_t count = 0;
    GLOBAL(gpus, vkEnumerateInstanceLayerProperties)(&count, NULL);
    VkLayerProperties *layers = vkt_alloc(count, sizeof *layers);
    if (GLOBAL(gpus, vkEnumerateInstanceLayerProperties)(&count, layers) < 0)
        count = 0;
    bool is_found = false;
    for (uint32_t i = 0; i < count; i++)
        is_found |= !strcmp(layers[i].layerName, VALIDATION_LAYER);
    free(layers);
    return is_found;
}

static bool create_instance(vkt_gpus *gpus, vkt_error *error)
{
    extension_list extensions = {.version = VKT_MIN(gpus->version, gpus->loader_version)};
    if (!choose_extensions(gpus, &extensions, error))
        return false;
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pApplicationName = "vktrail",
                                     .apiVersion = gpus->version};
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledLayerCount = gpus->params.validate,
        .ppEnabledLayerNames = (const char *[]){VALIDATION_LAYER},
        .enabledExtensionCount = extensions.count,
        .ppEnabledExtensionNames = extensions.names,
    };
    /* Old layers take only this struct, and new ones see shaders' accesses only by this variable.
     */
    VkValidationFeaturesEXT synchronization = {
        VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, NULL, 1,
        (VkValidationFeatureEnableEXT[]){
            VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT}};
    const char *wanted = getenv("VK_LAYER_VALIDATE_SYNC");
    if (gpus->params.validate && (!wanted || strcmp(wanted, "0") != 0)) {
        info.pNext = &synchronization;
        setenv("VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "1", false);
    }
    VkInstance instance;
    VkResult result = GLOBAL(gpus, vkCreateInstance)(&info, NULL, &instance);
    if (result == VK_ERROR_LAYER_NOT_PRESENT && gpus->params.validate)
        return vkt_fail(error, VKT_CANNOT_REPLAY, VALIDATION_LAYER " %s",
                        is_validation_installed(gpus)
                            ? "is installed, but failed to load; VK_LOADER_DEBUG=error tells why"
                            : "is not installed");
    if (result != VK_SUCCESS)
        return vkt_fail(error, VKT_CANNOT_REPLAY,
                        "no Vulkan driver works: vkCreateInstance gave %s",
                        VKT_ENUM_NAME(VkResult, result));
    gpus->instance = instance;
    vkt_dispatch_load_instance(&gpus->vk, gpus->get_proc, instance, is_enabled, &extensions);
    gpus->get_device_proc =
        (PFN_vkGetDeviceProcAddr)gpus->get_proc(instance, "vkGetDeviceProcAddr");
    if (gpus->params.validate && gpus->has_debug_utils)
        listen_to_validation(gpus);
    return true;
}

static bool list_devices(vkt_gpus *gpus, vkt_error *error)
{
    if (gpus->vk.vkEnumeratePhysicalDevices(gpus->instance, &gpus->count, NULL) < 0)
        gpus->count = 0;
    gpus->devices = vkt_alloc(gpus->count, sizeof(VkPhysicalDevice));
    if (!gpus->count ||
        gpus->vk.vkEnumeratePhysicalDevices(gpus->instance, &gpus->count, gpus->devices) < 0 ||
        !gpus->count)
        return vkt_fail(error, VKT_CANNOT_REPLAY, "no Vulkan driver offers a device");
    return true;
}

vkt_gpus *vkt_gpus_open(const vkt_gpus_params *params, vkt_error *error)
{
    vkt_gpus *gpus = VKT_NEW(vkt_gpus);
    if (params)
        gpus->params = *params;
    if (open_loader(gpus, error) && create_instance(gpus, error) && list_devices(gpus, error))
        return gpus;
    vkt_gpus_close(gpus);
    return NULL;
}

void vkt_gpus_close(vkt_gpus *gpus)
{
    if (!gpus)
        return;
    if (gpus->messenger)
        ((PFN_vkDestroyDebugUtilsMessengerEXT)gpus->get_proc(
            gpus->instance, "vkDestroyDebugUtilsMessengerEXT"))(gpus->instance, gpus->messenger,
                                                                NULL);
    if (gpus->instance)
        gpus->vk.vkDestroyInstance(gpus->instance, NULL);
    free(gpus->devices);
    free(gpus);
}

vkt_device_source vkt_gpus_source(const vkt_gpus *gpus, uint32_t index)
{
    return (vkt_device_source){
        .vk = &gpus->vk,
        .physical_device = gpus->devices[index],
        .instance_version = gpus->version,
        .properties2_extension = gpus->has_properties2_extension,
    };
}

static VkPhysicalDeviceProperties properties_of(const vkt_gpus *gpus, uint32_t index)
{
    VkPhysicalDeviceProperties properties;
    gpus->vk.vkGetPhysicalDeviceProperties(gpus->devices[index], &properties);
    return properties;
}

static bool has_name(const vkt_gpus *gpus, uint32_t index, const char *part)
{
    vkt_facts facts = {0};
    vkt_device_source source = vkt_gpus_source(gpus, index);
    if (!vkt_facts_gather(&facts, &source))
        vkt_out_of_memory();
    /* Mesa's software driver calls itself llvmpipe, and everyone else calls it lavapipe. */
    if (!strcasecmp(part, "lavapipe"))
        part = "llvmpipe";
    bool has = strcasestr(facts.properties.deviceName, part) || strcasestr(facts.driver_name, part);
    vkt_facts_free(&facts);
    return has;
}

static int preference(const VkPhysicalDeviceProperties *device,
                      const VkPhysicalDeviceProperties *captured)
{
    if (captured && device->vendorID == captured->vendorID &&
        device->deviceID == captured->deviceID)
        return 4 + !strncmp(device->deviceName, captured->deviceName, sizeof device->deviceName);
    return device->deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU     ? 3
           : device->deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU ? 2
           : device->deviceType == VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU    ? 1
                                                                          : 0;
}

static bool refuse_choice(const vkt_gpus *gpus, const char *choice, vkt_error *error)
{
    char list[800] = "";
    for (uint32_t i = 0; i < gpus->count; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%u is %s", i ? ", " : "", i,
                 properties_of(gpus, i).deviceName);
    return vkt_fail(error, VKT_BAD_INPUT, "there is no device \"%s\": %s", choice, list);
}

bool vkt_gpus_choose(const vkt_gpus *gpus, const char *choice,
                     const VkPhysicalDeviceProperties *captured, uint32_t *index, vkt_error *error)
{
    *index = 0;
    if (!choice) {
        int best = -1;
        for (uint32_t i = 0; i < gpus->count; i++) {
            VkPhysicalDeviceProperties properties = properties_of(gpus, i);
            if (preference(&properties, captured) > best) {
                best = preference(&properties, captured);
                *index = i;
            }
        }
        return true;
    }
    /* A longer number is part of a name, as 4090 is. */
    size_t length = strlen(choice);
    if (length <= 2 && strspn(choice, "0123456789") == length) {
        *index = (uint32_t)strtoul(choice, NULL, 10);
        return (length && *index < gpus->count) || refuse_choice(gpus, choice, error);
    }
    for (; *index < gpus->count; ++*index)
        if (has_name(gpus, *index, choice))
            return true;
    return refuse_choice(gpus, choice, error);
}
