/* Keeps from the program the extensions, features and versions that cannot be recorded. */
#pragma once

#include "format/codec/vulkan.h"

#include <stdbool.h>

/* `version`, or the newest that the layer was built for. */
uint32_t vkt_hide_newer_version(uint32_t version);

bool vkt_is_hidden_extension(const char *name);

/* Answers a query for extensions from what `list` gives, which works as such a query does. */
typedef VkResult (*vkt_extension_lister)(const void *context, uint32_t *count,
                                         VkExtensionProperties *extensions);
VkResult vkt_list_shown_extensions(vkt_extension_lister list, const void *context, uint32_t *count,
                                   VkExtensionProperties *extensions);
