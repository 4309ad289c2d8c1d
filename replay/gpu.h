/* The Vulkan loader, an instance and its devices. The loader is opened at run time, so that a
 * machine without one can run the commands that need no device. Failures are VKT_CANNOT_REPLAY. */
#pragma once

#include "format/codec/dispatch.h"
#include "model/device/facts.h"

#include <stdatomic.h>

typedef struct vkt_gpus_params {
    bool validate; /* with the Khronos validation layer */
    bool window;   /* with XCB surfaces */
    /* Takes each warning and error of the validation layer, on any thread. May be NULL. */
    void (*say)(const char *message);
} vkt_gpus_params;

typedef struct vkt_gpus {
    PFN_vkGetInstanceProcAddr get_proc;
    PFN_vkGetDeviceProcAddr get_device_proc;
    VkInstance instance;
    uint32_t version; /* VkApplicationInfo::apiVersion: the newest that a device may use */
    uint32_t loader_version;
    vkt_dispatch vk; /* the instance's commands */
    bool has_properties2_extension, has_debug_utils;
    uint32_t count;            /* at least 1 */
    VkPhysicalDevice *devices; /* in the order of --device */
    _Atomic uint64_t validation_errors;

    vkt_gpus_params params;
    VkDebugUtilsMessengerEXT messenger;
} vkt_gpus;

/* `params` may be NULL. Fails where there is no loader, driver or device. */
vkt_gpus *vkt_gpus_open(const vkt_gpus_params *params, vkt_error *error);
void vkt_gpus_close(vkt_gpus *gpus);

/* For vkt_facts_gather. */
vkt_device_source vkt_gpus_source(const vkt_gpus *gpus, uint32_t index);

/* `choice` is a number from 0, or part of a device's or driver's name in any letter case; one that
 * matches nothing is VKT_BAD_INPUT. NULL takes the device that `captured` (which may be NULL)
 * describes, or else the first discrete, integrated, virtual or other one. */
bool vkt_gpus_choose(const vkt_gpus *gpus, const char *choice,
                     const VkPhysicalDeviceProperties *captured, uint32_t *index, vkt_error *error);
