/* What a physical device offers, whether learnt from the device, a trace or a profile.
 *
 * Nothing here aborts, so the layer may call it. Facts are read-only once filled, and then safe
 * from many threads. A function that fills facts wants them zeroed, and returns false when memory
 * runs out; release them with vkt_facts_free either way. */
#pragma once

#include "format/codec/dispatch.h"
#include "model/device/names.h"

#include <vulkan/vulkan_core.h>

enum {
    VKT_MAX_FACTS = 4096 /* entries of each list that are read from a file; devices have hundreds */
};

/* It is newer than the oldest headers that we build with. */
#define VKT_FORMAT_FEATURE_HOST_TRANSFER 0x400000000000u

typedef struct vkt_format_support {
    VkFormat format;
    VkFormatFeatureFlags2 linear, optimal, buffer;
} vkt_format_support;

/* How to ask a live device. A layer must have loaded `vk` within vkCreateInstance: later, the
 * loader answers with the functions of the topmost layer. */
typedef struct vkt_device_source {
    const vkt_dispatch *vk;
    VkPhysicalDevice physical_device;
    uint32_t instance_version;  /* VkApplicationInfo::apiVersion; 0 is 1.0 */
    bool properties2_extension; /* VK_KHR_get_physical_device_properties2 is enabled */
} vkt_device_source;

typedef struct vkt_facts {
    VkPhysicalDeviceProperties properties;
    char driver_name[VK_MAX_DRIVER_NAME_SIZE], driver_info[VK_MAX_DRIVER_INFO_SIZE];
    VkPhysicalDeviceMemoryProperties memory; /* counts are in range; a profile has none */
    VKT_ARRAY(VkQueueFamilyProperties) families;
    VKT_ARRAY(vkt_format_support) formats; /* sorted by format */
    vkt_names extensions;                  /* with their versions */
    vkt_names features;                    /* those supported, by member name: "geometryShader" */
    vkt_names values; /* whole-number properties beyond Vulkan 1.0: "maxPushDescriptors" */
    /* A profile that states requirements, not one device, says nothing of the formats that it
     * leaves out. In any facts, a limit of 0 and an empty list of families are unknown. */
    bool partial;
} vkt_facts;

bool vkt_facts_gather(vkt_facts *facts, const vkt_device_source *source);
void vkt_facts_free(vkt_facts *facts);

/* Copies the name and description of the driver, where `properties` has them in its chain. */
void vkt_facts_take_driver(vkt_facts *facts, const VkPhysicalDeviceProperties2 *properties);

/* The features of a format; all zero where the device has none. */
vkt_format_support vkt_facts_format(const vkt_facts *facts, VkFormat format);

/* Those with a tiling; all of them where that is unknown. */
VkFormatFeatureFlags2 vkt_facts_image_features(const vkt_facts *facts, VkFormat format,
                                               VkImageTiling tiling);

static inline bool vkt_exceeds(uint64_t value, uint64_t limit)
{
    return limit && value > limit;
}

/* Whether the device has a feature, or a version or an extension that implies it. */
bool vkt_facts_offer_feature(const vkt_facts *facts, const char *name);

/* Adds or replaces. */
bool vkt_facts_try_put_format(vkt_facts *facts, vkt_format_support support);

/* The live device's "Image Creation Limits" for one image. False where it has no such image. */
bool vkt_device_image_limits(const vkt_device_source *source, const VkImageCreateInfo *info,
                             VkImageFormatProperties *limits);

/* The same, as far as limits and format features tell. */
bool vkt_facts_image_limits(const vkt_facts *facts, const VkImageCreateInfo *info,
                            VkImageFormatProperties *limits);
