/* Keeps from the program the extensions, features and versions that cannot be recorded. */
#pragma once

#include "capture/call.h"

/* `version`, or the newest that the layer was built for. */
uint32_t vkt_hide_newer_version(uint32_t version);

/* Why an extension cannot be recorded; NULL where it can. */
const char *vkt_hidden_because(const char *name);

/* For vkCreateDevice: notes what is hidden of the physical device, and takes out of `info`, a copy
 * of the program's, what the layer offers in the driver's place. Returns false, having said why,
 * where the program asks for an extension that it was not shown. */
bool vkt_hiding_prepare_device(vkt_call *call, VkPhysicalDevice physical, VkDeviceCreateInfo *info);

/* Answers a query for instance extensions from what `list` gives, which works as such a query does.
 */
typedef VkResult (*vkt_extension_lister)(const void *context, uint32_t *count,
                                         VkExtensionProperties *extensions);
VkResult vkt_list_shown_extensions(vkt_extension_lister list, const void *context, uint32_t *count,
                                   VkExtensionProperties *extensions);
