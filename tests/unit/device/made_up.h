/* Devices for tests. `names` are extensions and features, parted by spaces, or NULL. */
#pragma once

#include "base/arena.h"
#include "model/device/facts.h"

/* It has two queue families that can do everything, every feature of every format, and no limits.
 */
vkt_facts made_up_facts(uint32_t version, const char *names);

/* Enables one queue, and those of `names` that this build knows. It lives in `arena`. */
VkDeviceCreateInfo *made_up_device_info(const char *names, vkt_arena *arena);

/* Takes these features from a format, with every tiling. */
void remove_format_features(vkt_facts *facts, VkFormat format, VkFormatFeatureFlags2 features);
