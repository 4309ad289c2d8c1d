/* What two devices have in common. Nothing here allocates, and any thread may call it. */
#pragma once

#include "model/device/facts.h"

/* Each cuts a driver's answer, with its pNext chain, down to what `other` offers too. What `other`
 * leaves unknown stays as it is. */
void vkt_narrow_features(VkPhysicalDeviceFeatures *core, void *chain, const vkt_facts *other);
void vkt_narrow_properties(VkPhysicalDeviceProperties *core, void *chain, const vkt_facts *other);
void vkt_narrow_format(VkFormat format, VkFormatProperties *core, void *chain,
                       const vkt_facts *other);

/* Returns false, having zeroed `limits`, where `other` has no such image. */
bool vkt_narrow_image_limits(const VkImageCreateInfo *info, VkImageFormatProperties *limits,
                             const vkt_facts *other);

/* Whether `other` has an extension, or what it was promoted to. Presenting counts as had, because
 * replay does that by itself. */
bool vkt_narrow_keeps_extension(const char *name, const vkt_facts *other);

/* Whether narrowing would take nothing away, so that whatever runs on `facts` runs on `other`. */
bool vkt_facts_fit_within(const vkt_facts *facts, const vkt_facts *other);

/* Whether some queue family has these abilities; true where the families are unknown. */
bool vkt_facts_offer_queue(const vkt_facts *facts, VkQueueFlags abilities);
