/* Asks a driver that has bufferDeviceAddressCaptureReplay what it needs to give the same device
 * addresses again. The answers are recorded as if the program had chained them to its
 * vkCreateBuffer and vkAllocateMemory. The program's own structs are never written to. */
#pragma once

#include "capture/hooks.h"

extern const vkt_layer_module vkt_opaque_address_module;

/* Adds the feature to `info`, a copy of the program's, and returns true; unless the program takes
 * no addresses, or the device lacks it. */
bool vkt_opaque_addresses_enable(vkt_call *call, VkPhysicalDevice physical,
                                 VkDeviceCreateInfo *info);
