/* What a logical device was created with. Any thread may read one. */
#pragma once

#include "model/device/facts.h"

typedef struct vkt_device_setup {
    uint32_t version; /* as from vkt_usable_version */
    uint32_t physical_device_count;
    vkt_names extensions;
    vkt_names features; /* also those that the version and the extensions imply */
} vkt_device_setup;

/* `instance_version` is VkApplicationInfo::apiVersion. A feature that this build cannot decode
 * counts as enabled where `facts` have it. Ends the process when memory runs out. */
vkt_device_setup vkt_device_setup_read(const VkDeviceCreateInfo *info, const vkt_facts *facts,
                                       uint32_t instance_version);

/* What is left of `setup` on `target`, with promoted extensions mapped to core and back. Ends the
 * process when memory runs out. */
vkt_device_setup vkt_device_setup_move(const vkt_device_setup *setup, const vkt_facts *target);

void vkt_device_setup_free(vkt_device_setup *setup);

/* Whether `setup` has an extension, or the extension or version that took it over. */
bool vkt_device_setup_has(const vkt_device_setup *setup, const char *extension);

/* Adds the features that are true in `core`, which may be NULL, and in a pNext chain. False when
 * memory runs out. */
bool vkt_features_try_collect(vkt_names *features, const VkPhysicalDeviceFeatures *core,
                              const void *chain);
